import * as vscode from 'vscode';
import { LanguageClient, RevealOutputChannelOn, State, TransportKind } from 'vscode-languageclient/node';
import type {
  ClientNotifications,
  InitializationOptions,
  Requests,
  Selection,
  ServerNotifications,
  TestCallbacks,
} from '../../../server/src/protocol';

const DOCUMENTS = [
  ...['makefile', 'c', 'cpp', 'cuda-cpp', 'objective-c', 'objective-cpp'].map((language) => ({ language })),
  // Assembler has no language id of its own until some extension gives it one.
  { pattern: '**/*.{s,S,sx,asm}' },
].map((filter) => ({ scheme: 'file', ...filter }));

/** The language server, with the custom messages typed. The language client restarts it after a crash. */
export class Connection implements vscode.Disposable {
  private readonly client: LanguageClient;
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly buildOutput = new vscode.EventEmitter<ServerNotifications['makewright/buildOutput']>();
  private readonly buildProgress = new vscode.EventEmitter<ServerNotifications['makewright/buildProgress']>();
  private readonly buildErrors = new vscode.EventEmitter<ServerNotifications['makewright/buildErrors']>();
  private readonly subscriptions: vscode.Disposable[];

  /** Whatever is shown should be asked for again. Also fires when the server starts or stops. */
  readonly onChanged = this.changed.event;
  readonly onBuildOutput = this.buildOutput.event;
  readonly onBuildProgress = this.buildProgress.event;
  readonly onBuildErrors = this.buildErrors.event;

  constructor(
    cli: string,
    readonly log: vscode.LogOutputChannel,
    selections: () => Record<string, Selection>,
  ) {
    this.client = new LanguageClient(
      'makewright',
      'Makewright',
      { module: cli, args: ['lsp'], transport: TransportKind.stdio },
      {
        documentSelector: DOCUMENTS,
        outputChannel: log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        diagnosticCollectionName: 'makewright',
        initializationOptions: (): InitializationOptions => ({
          trusted: vscode.workspace.isTrusted,
          selections: selections(),
        }),
        synchronize: { configurationSection: ['makewright', 'makefile'] },
      },
    );
    this.subscriptions = [
      this.changed,
      this.buildOutput,
      this.client.onNotification('makewright/changed', () => this.changed.fire()),
      this.client.onNotification('makewright/buildOutput', (output: ServerNotifications['makewright/buildOutput']) =>
        this.buildOutput.fire(output),
      ),
      this.buildProgress,
      this.client.onNotification('makewright/buildProgress', (news: ServerNotifications['makewright/buildProgress']) =>
        this.buildProgress.fire(news),
      ),
      this.buildErrors,
      this.client.onNotification('makewright/buildErrors', (news: ServerNotifications['makewright/buildErrors']) =>
        this.buildErrors.fire(news),
      ),
      this.client.onDidChangeState(({ newState }) => newState !== State.Starting && this.changed.fire()),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.notify('makewright/trustGranted', {})),
    ];
  }

  get isStopped(): boolean {
    return this.client.state !== State.Running && this.client.state !== State.Starting;
  }

  async start(): Promise<void> {
    if (this.client.isRunning()) await this.client.stop().catch((error: Error) => this.log.warn(error.message));
    await this.client.start();
  }

  async request<Method extends keyof Requests>(
    method: Method,
    params: Requests[Method]['params'],
    token?: vscode.CancellationToken,
  ): Promise<Requests[Method]['result']> {
    if (this.isStopped) throw new Error('The Makewright server is not running. Run "Makewright: Restart Server".');
    return token ? this.client.sendRequest(method, params, token) : this.client.sendRequest(method, params);
  }

  /** For what is shown unasked: a failure goes to the log, not to a pop-up. */
  async ask<Method extends keyof Requests>(
    method: Method,
    params: Requests[Method]['params'],
  ): Promise<Requests[Method]['result'] | undefined> {
    if (this.isStopped) return undefined;
    return this.request(method, params).catch((error: Error) => void this.log.warn(`${method}: ${error.message}`));
  }

  listen<Method extends keyof ServerNotifications>(
    method: Method,
    listener: (params: ServerNotifications[Method]) => void,
  ): vscode.Disposable {
    return this.client.onNotification(method, listener);
  }

  /** For the server's own requests. */
  answer<Method extends keyof TestCallbacks>(
    method: Method,
    handler: (params: TestCallbacks[Method]['params']) => Promise<TestCallbacks[Method]['result']>,
  ): vscode.Disposable {
    return this.client.onRequest<unknown, unknown>(method, handler);
  }

  notify<Method extends keyof ClientNotifications>(method: Method, params: ClientNotifications[Method]): void {
    this.client.sendNotification(method, params).catch((error: Error) => this.log.warn(`${method}: ${error.message}`));
  }

  async dispose(): Promise<void> {
    vscode.Disposable.from(...this.subscriptions).dispose();
    if (this.client.isRunning()) await this.client.dispose();
  }
}
