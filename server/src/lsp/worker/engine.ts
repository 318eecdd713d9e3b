import { AsyncLocalStorage } from 'node:async_hooks';
import type { CancellationToken } from 'vscode-jsonrpc/node';
import { UserError } from '../../basics/user-error';
import type { Host } from '../../host/host';
import type { Editor } from '../../ide/editor';
import { LIMITS } from '../../make/limits';
import type { Model } from '../../model/model';
import type { Project } from '../../workspace/project';
import { Workspace } from '../../workspace/workspace';
import type { SyntaxDocument } from '../../syntax/document';
import type { SyntaxParser } from '../../syntax/parser';
import { Documents } from '../documents';
import type { EngineNews, Sender, WorkerData } from '../messages';

/** Thrown out of any work that a newer edit or a cancellation has made pointless. */
export class Superseded extends Error {}

const MILLISECONDS_BETWEEN_TURNS = 25;

function stopIfCancelled(token: CancellationToken | 'uninterrupted' | undefined): void {
  if (token !== 'uninterrupted' && token?.isCancellationRequested) throw new UserError('The request was cancelled.');
}

interface MainThread {
  send: Sender<EngineNews>;
  /** Lets every message that has arrived be taken up. */
  takeMessages: () => Promise<void>;
}

/** The worker thread's state: the workspace, and the means to give way to newer edits and to other requests. */
export class Engine implements Editor {
  readonly workspace: Workspace;
  readonly send: MainThread['send'];
  readonly takeMessages: MainThread['takeMessages'];
  readonly openMakefiles = new Map<string, string>();
  openSources = new Set<string>();
  private readonly documents: Documents;
  /** Of the request that the running code serves. */
  private readonly token = new AsyncLocalStorage<CancellationToken | 'uninterrupted' | undefined>();
  private edits: number;

  constructor(
    readonly host: Host,
    readonly parser: SyntaxParser,
    private readonly data: WorkerData,
    mainThread: MainThread,
  ) {
    this.send = mainThread.send;
    this.takeMessages = mainThread.takeMessages;
    this.edits = data.editsSoFar;
    this.documents = new Documents(parser);
    this.workspace = new Workspace(host, data.selections, () => {
      const token = this.token.getStore();
      if (token !== 'uninterrupted' && (this.isBehind() || token?.isCancellationRequested)) throw new Superseded();
    });
  }

  documentOf(file: string): SyntaxDocument | undefined {
    const text = this.openMakefiles.get(file) ?? this.workspace.files.readText(file)?.replace(/^\ufeff/, '');
    return text === undefined || text.length > LIMITS.makefileBytes ? undefined : this.documents.get(file, text);
  }

  /** Gives whether answers may have changed. */
  setMakefile(file: string, text: string | undefined, edit: number): boolean {
    this.edits = edit;
    if (text === undefined) this.openMakefiles.delete(file);
    else this.openMakefiles.set(file, text);
    return this.workspace.setText(file, text);
  }

  /** Runs `work` again until no edit interrupts it, or until it is cancelled. */
  async settled<T>(work: () => T | Promise<T>, token: CancellationToken): Promise<T> {
    for (;;) {
      while (this.isBehind()) await this.takeMessages();
      stopIfCancelled(token);
      try {
        return await this.token.run(token, work);
      } catch (error) {
        if (!(error instanceof Superseded)) throw error;
      }
    }
  }

  /** Runs work that cannot be begun again. */
  uninterrupted<T>(work: () => T): T {
    return this.token.run('uninterrupted', work);
  }

  /** Runs work that serves more than the current request, and so is not cancelled with it. */
  shared<T>(work: () => T): T {
    return this.token.run(undefined, work);
  }

  /**
   * Walks a project's model in turns, so that other requests are answered meanwhile. A cancelled request leaves
   * between two pieces, and the others keep what has been walked.
   */
  async walk(project: Project, goesOn: () => boolean = () => true): Promise<Model> {
    for (let turn = this.host.now(); ;) {
      stopIfCancelled(this.token.getStore());
      const model = this.shared(() => project.partialModel());
      if (!this.shared(() => model.advance()) || !goesOn()) return model;
      if (this.host.now() - turn < MILLISECONDS_BETWEEN_TURNS) continue;
      await this.takeMessages();
      turn = this.host.now();
    }
  }

  private isBehind(): boolean {
    return Atomics.load(this.data.edits, 0) !== this.edits;
  }
}
