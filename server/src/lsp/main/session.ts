import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  DidChangeConfigurationNotification,
  DidChangeWatchedFilesNotification,
  FileChangeType,
  MessageType,
  ShowMessageNotification,
  TextDocuments,
  type CancellationToken,
  type ClientCapabilities,
  type Connection,
  type InitializeParams,
} from 'vscode-languageserver/node';
import type { Host } from '../../host/host';
import type { InitializationOptions, Selection } from '../../protocol';
import { loadBundledParser } from '../../syntax/bundled';
import type { SyntaxDocument } from '../../syntax/document';
import { otherSettingsIn } from '../../workspace/makefile-tools';
import { readSettings } from '../../workspace/settings';
import type { Folder } from '../../workspace/workspace';
import { Documents } from '../documents';
import type { EngineNews, Listeners } from '../messages';
import type { EngineRequests } from '../worker/handlers';
import { BuildProcesses } from './builds';
import { Diagnostics } from './diagnostics';
import { EngineThread } from './engine-thread';
import { FileEvents } from './file-events';
import { Paths } from './paths';
import { Progress } from './progress';
import { SavedViews } from './saved-views';

const EVENT_KINDS = {
  [FileChangeType.Created]: 'created',
  [FileChangeType.Changed]: 'changed',
  [FileChangeType.Deleted]: 'deleted',
} as const;

/** Neovim calls the language `make`. */
const isMakefile = ({ languageId }: TextDocument): boolean => languageId === 'makefile' || languageId === 'make';

/** The main thread's state for one client: its folders, settings and open documents, kept in step with the engine. */
export class Session {
  readonly paths: Paths;
  readonly engine: EngineThread;
  readonly diagnostics: Diagnostics;
  readonly fileEvents: FileEvents;
  readonly builds: BuildProcesses;
  readonly capabilities: ClientCapabilities;
  private readonly savedViews: SavedViews;
  private readonly texts = new TextDocuments(TextDocument);
  private readonly progress: Progress;
  private readonly search: Progress;
  private folderUris: string[];
  private trusted: boolean;
  private parsed: Promise<Documents> | undefined;
  private configured: Promise<void>;
  private markInitialized = (): void => undefined;
  private readonly complaints = new Set<string>();

  constructor(
    readonly connection: Connection,
    readonly host: Host,
    params: InitializeParams,
  ) {
    const options = (params.initializationOptions ?? {}) as InitializationOptions;
    const rootUri = (params as { rootUri: string | null }).rootUri;
    this.capabilities = params.capabilities;
    this.trusted = options.trusted ?? true;
    this.folderUris = params.workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []);
    this.paths = new Paths(host.files);
    this.paths.setFolders(this.folderUris);
    const selections = Object.entries(options.selections ?? {}).map(([id, selection]): [string, Selection] => [
      this.paths.inward(id),
      this.paths.inward(selection),
    ]);
    this.savedViews = new SavedViews(host);
    this.engine = new EngineThread(Object.fromEntries(selections), this.listeners());
    this.diagnostics = new Diagnostics(connection, this.paths);
    this.fileEvents = new FileEvents((events) => this.engine.tell('files', { events }));
    this.builds = new BuildProcesses(this.engine, host, this.fileEvents, (method, params) => {
      void connection.sendNotification(method, params);
    });
    this.progress = new Progress(connection, 'Scanning headers', () => this.engine.tell('stopScan', {}));
    this.search = new Progress(connection, 'Looking for fixes', () => this.engine.tell('stopSearch', {}));
    this.configured = new Promise((resolve) => (this.markInitialized = resolve));
    this.followDocuments();
  }

  /** Call this once the client has said `initialized`. */
  start(): void {
    const { connection, capabilities } = this;
    this.markInitialized();
    this.configure();
    connection.onDidChangeConfiguration(() => this.configure());
    connection.onDidChangeWatchedFiles(({ changes }) => {
      for (const { uri, type } of changes)
        this.fileEvents.add({ file: this.paths.fileOf(uri), kind: EVENT_KINDS[type] });
    });
    if (capabilities.workspace?.didChangeConfiguration?.dynamicRegistration) {
      void connection.client.register(DidChangeConfigurationNotification.type, { section: ['makewright', 'makefile'] });
    }
    if (capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration) {
      void connection.client.register(DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: '**/*' }] });
    }
    if (!capabilities.workspace?.workspaceFolders) return;
    connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      this.folderUris = [
        ...this.folderUris.filter((uri) => !removed.some((folder) => folder.uri === uri)),
        ...added.map(({ uri }) => uri),
      ];
      this.configure();
    });
  }

  grantTrust(): void {
    this.trusted = true;
    this.configure();
  }

  /** Asks the engine once it has the current settings. */
  async ask<Method extends keyof EngineRequests>(
    method: Method,
    params: EngineRequests[Method]['params'],
    token?: CancellationToken,
  ): Promise<EngineRequests[Method]['result']> {
    await this.configured;
    return this.engine.ask(method, params, token);
  }

  /** As `ask`, for a request of the client's own. Just after a start, the saved tree may answer it. */
  async askForClient(method: keyof EngineRequests, params: unknown, token: CancellationToken): Promise<unknown> {
    await this.configured;
    // Saved rows would hide what the user has just asked for.
    if (/select|refresh|allowCommand/.test(method)) this.savedViews.discard();
    return this.savedViews.answer(method, params, () => this.ask(method, params as never, token));
  }

  /** The path of an open makefile. C and C++ documents are synchronised only to be scanned first. */
  makefileOf(uri: string): string | undefined {
    const text = this.texts.get(uri);
    return text && isMakefile(text) ? this.paths.fileOf(uri) : undefined;
  }

  /** The editor's text of a file, under whichever name it was opened. */
  openDocument(file: string): TextDocument | undefined {
    const realOf = (name: string): string => this.host.files.realPath(name) ?? name;
    const real = realOf(file);
    return this.texts.all().find(({ uri }) => uri.startsWith('file:') && realOf(this.paths.fileOf(uri)) === real);
  }

  /** An open makefile's structure, which never waits for the engine. */
  async syntaxOf(uri: string): Promise<SyntaxDocument | undefined> {
    const documents = await (this.parsed ??= loadBundledParser().then((parser) => new Documents(parser)));
    const text = this.texts.get(uri);
    return text && isMakefile(text) ? documents.get(uri, text.getText()) : undefined;
  }

  private followDocuments(): void {
    const { texts, engine, paths } = this;
    const tellSources = (closed?: TextDocument): void => {
      const sources = texts.all().filter((text) => text !== closed && !isMakefile(text));
      engine.tell('openSources', { files: sources.map(({ uri }) => paths.fileOf(uri)) });
    };
    texts.onDidOpen(({ document }) => {
      if (!isMakefile(document)) tellSources();
    });
    texts.onDidChangeContent(({ document }) => {
      const file = paths.fileOf(document.uri);
      if (isMakefile(document)) engine.setMakefile(file, document.getText());
    });
    texts.onDidSave(({ document }) => {
      const file = paths.fileOf(document.uri);
      if (isMakefile(document)) engine.setMakefile(file, document.getText());
      this.fileEvents.add({ file, kind: 'changed' });
    });
    texts.onDidClose(({ document }) => {
      void this.parsed?.then((documents) => documents.close(document.uri));
      if (isMakefile(document)) engine.setMakefile(paths.fileOf(document.uri), undefined);
      else tellSources(document);
    });
    texts.listen(this.connection);
  }

  private configure(): void {
    const next = async (): Promise<void> => {
      const paths = this.paths.setFolders(this.folderUris);
      const folders = await Promise.all(this.folderUris.map((uri, index) => this.folderAt(uri, paths[index] ?? '')));
      this.savedViews.configure(paths, [folders, this.trusted]);
      this.engine.tell('configure', { folders, trusted: this.trusted });
    };
    this.configured = this.configured.then(next);
  }

  private async folderAt(scopeUri: string, path: string): Promise<Folder> {
    const pull = async (sections: string[]): Promise<unknown[]> =>
      this.capabilities.workspace?.configuration && sections.length > 0
        ? this.connection.workspace.getConfiguration(sections.map((section) => ({ scopeUri, section }))).catch(() => [])
        : [];
    const [ours, makefileTools] = await pull(['makewright', 'makefile']);
    const names = otherSettingsIn(makefileTools);
    const values = await pull(names);
    const { settings, complaints } = readSettings(ours, makefileTools, {
      folder: path,
      isDirectory: (file) => this.host.files.status(file)?.isDirectory ?? false,
      environment: this.host.environment,
      others: Object.fromEntries(names.map((name, index) => [name, values[index]])),
    });
    for (const text of complaints.filter((complaint) => !this.complaints.has(complaint))) this.complain(text);
    return { path, settings };
  }

  private listeners(): Listeners<EngineNews> {
    const { connection } = this;
    return {
      changed: () => {
        const { codeLens, inlayHint } = this.capabilities.workspace ?? {};
        if (codeLens?.refreshSupport) connection.sendRequest('workspace/codeLens/refresh').catch(() => undefined);
        if (inlayHint?.refreshSupport) connection.languages.inlayHint.refresh().catch(() => undefined);
        void connection.sendNotification('makewright/changed', {});
      },
      walked: ({ readings }) => {
        this.savedViews.noteRead();
        connection.tracer.log(`The model is complete. Makes read: ${readings}.`);
      },
      markers: ({ owner, markers }) => this.diagnostics.set(owner, markers),
      progress: ({ done, total }) => this.progress.update(done, total),
      searching: ({ isActive }) => (isActive ? void this.search.begin() : this.search.end()),
      round: (news) => void this.builds.runRound(news),
      buildErrors: (news) => void connection.sendNotification('makewright/buildErrors', news),
      buildNote: (news) => this.builds.note(news),
      log: ({ text }) => connection.console.error(text),
      complaint: ({ text }) => this.complain(text),
    };
  }

  private complain(text: string): void {
    this.complaints.add(text);
    // A notification turns `[text](target)` into a link, and this text can hold the user's.
    void this.connection.sendNotification(ShowMessageNotification.type, {
      type: MessageType.Warning,
      message: text.replaceAll('](', '] ('),
    });
  }
}
