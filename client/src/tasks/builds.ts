import { randomUUID } from 'node:crypto';
import * as vscode from 'vscode';
import type {
  BuildProgress,
  BuildRequest,
  BuildResult,
  Problem,
  ProjectInfo,
  TerminalSize,
} from '../../../server/src/protocol';
import type { Connection } from '../workspace/connection';
import { openPlace } from '../workspace/places';
import { requireTrust } from '../workspace/trust';
import { firstFailure, summaryOf } from './summary';

export interface WantedBuild extends Omit<BuildRequest, 'id' | 'project' | 'terminal'> {
  project: ProjectInfo;
}

export interface BuildHandle {
  /** Never rejects: a failure to build at all is printed, and counts as a failed build. */
  readonly result: Promise<BuildResult>;
  progress?: BuildProgress;
  type(keys: string): void;
  resize(size: TerminalSize): void;
  cancel(): void;
}

const GREEN = 32;
const RED = 31;
const coloured = (colour: number, text: string): string => `\x1b[1;${colour}m${text}\x1b[0m`;

/** The builds that are running, whether a task or a command started them. */
export class Builds implements vscode.Disposable {
  private readonly running = new Set<BuildHandle>();
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly finished = new vscode.EventEmitter<{ job: WantedBuild; result: BuildResult }>();
  private failure?: Problem;
  private failedProject?: string;
  private readonly listening: vscode.Disposable;

  readonly onBusyChanged = this.changed.event;
  readonly onFinished = this.finished.event;

  constructor(private readonly server: Connection) {
    this.listening = server.onBuildErrors(({ project, errors }) => {
      if (!this.failure || project !== this.failedProject) return;
      this.failure = errors[0];
      this.changed.fire();
    });
  }

  /** Where the builds stand that have not ended, the oldest first. */
  get progress(): BuildProgress[] {
    return [...this.running].map(({ progress }) => progress ?? { phase: 'building', done: 0, planned: 0 });
  }

  /** An action that keeps running does not count. */
  get isBusy(): boolean {
    return this.progress.some(({ phase }) => phase !== 'running');
  }

  /** The first real failure of the last build, until a terminal has built its file or that has left the build. */
  get firstFailure(): Problem | undefined {
    return this.failure;
  }

  /** `write` gets text that is ready for a terminal. Given the size of that, recipes get a terminal too. */
  start(job: WantedBuild, write: (text: string) => void, terminal?: TerminalSize): BuildHandle {
    const id = randomUUID();
    const cancellation = new vscode.CancellationTokenSource();
    const print = (text: string): void => write(text.replace(/\r?\n/g, '\r\n'));
    const listening = vscode.Disposable.from(
      cancellation,
      this.server.onBuildOutput((chunk) => chunk.id === id && (terminal ? write : print)(chunk.text)),
      this.server.onBuildProgress((news) => {
        if (news.id !== id) return;
        build.progress = news.progress;
        this.announceBusy();
      }),
    );
    const request = { ...job, id, project: job.project.id, terminal };
    const build: BuildHandle = {
      type: (text) => this.server.notify('makewright/buildInput', { id, text }),
      resize: (size) => this.server.notify('makewright/buildInput', { id, size }),
      cancel: () => cancellation.cancel(),
      result: this.request(request, print, cancellation.token).then((result) => {
        listening.dispose();
        this.running.delete(build);
        this.summarise(job, result, print);
        this.announceBusy();
        this.finished.fire({ job, result });
        return result;
      }),
    };
    this.running.add(build);
    this.announceBusy();
    return build;
  }

  /** Ends the builds, waiting ones too. If there are none, it ends the actions that keep running. */
  cancel(): void {
    const { isBusy } = this;
    for (const build of this.running) if (!isBusy || build.progress?.phase !== 'running') build.cancel();
  }

  async goToFirstFailure(): Promise<void> {
    if (this.failure) await openPlace(this.failure);
    else void vscode.window.showInformationMessage('The last build reported no error.');
  }

  dispose(): void {
    for (const build of this.running) build.cancel();
    this.listening.dispose();
    this.changed.dispose();
    this.finished.dispose();
  }

  private announceBusy(): void {
    void vscode.commands.executeCommand('setContext', 'makewright.building', this.isBusy);
    void vscode.commands.executeCommand('setContext', 'makewright.cancellable', this.running.size > 0);
    this.changed.fire();
  }

  private async request(
    request: BuildRequest,
    print: (text: string) => void,
    token: vscode.CancellationToken,
  ): Promise<BuildResult> {
    const started = Date.now();
    try {
      requireTrust();
      return await this.server.request('makewright/build', request, token);
    } catch (error) {
      const cancelled = token.isCancellationRequested;
      if (!cancelled) print(`${(error as Error).message}\n`);
      const seconds = (Date.now() - started) / 1000;
      return { ok: false, cancelled, seconds, programs: [], built: [], problems: [], failedTargets: [] };
    }
  }

  private summarise(job: WantedBuild, result: BuildResult, print: (text: string) => void): void {
    print(`\n${coloured(result.ok ? GREEN : RED, summaryOf(job.action, result, job.project.directory))}\n`);
    this.failure = firstFailure(result);
    this.failedProject = job.project.id;
    if (!this.failure) return;
    // The terminal makes a link of the place.
    const { file, line, column = 1, message } = this.failure;
    print(`First failure: ${vscode.workspace.asRelativePath(file, false)}:${line}:${column}\n  ${message}\n`);
  }
}
