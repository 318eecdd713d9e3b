import path from 'node:path';
import type { CancellationToken } from 'vscode-languageserver/node';
import { INTERRUPT_KEY, type Host, type Terminal, type ProcessRequest } from '../../host/host';
import type { Turn } from '../../host/turns';
import type { BuildInput, BuildProgress, BuildRequest, BuildResult, ServerNotifications } from '../../protocol';
import { RoundRunner, WAITING_NOTE, turnToBuild } from '../../runner/execute/round-runner';
import { BuildScreen } from '../../runner/execute/screen';
import { quoteWord } from '../../shell/interpreter';
import type { EngineNews } from '../messages';
import type { EngineThread } from './engine-thread';
import type { FileEvents } from './file-events';

/** What VS Code's terminals are. */
const TERMINAL_TYPE = 'xterm-256color';

type Notify = <Method extends keyof ServerNotifications>(method: Method, params: ServerNotifications[Method]) => void;

interface Build {
  request: BuildRequest;
  screen: BuildScreen;
  cancellation: AbortController;
  terminal: Terminal | undefined;
  /** None before it has the turn. */
  running?: RoundRunner;
}

/** Runs builds on the main thread, where output, input and Cancel never wait for the engine. */
export class BuildProcesses {
  private readonly builds = new Map<string, Build>();

  constructor(
    private readonly engine: EngineThread,
    private readonly host: Host,
    private readonly fileEvents: FileEvents,
    private readonly notify: Notify,
  ) {}

  async run(request: BuildRequest, token: CancellationToken): Promise<BuildResult> {
    const { id } = request;
    const terminal = request.terminal && { ...request.terminal, type: TERMINAL_TYPE };
    const show = (text: string): void => void (text && this.notify('makewright/buildOutput', { id, text }));
    const screen = new BuildScreen(show, terminal !== undefined);
    const cancellation = new AbortController();
    const build = { request, screen, cancellation, terminal };
    this.builds.set(id, build);
    const subscription = token.onCancellationRequested(() => cancellation.abort());
    if (token.isCancellationRequested) cancellation.abort();
    const onWaiting = (): void => {
      screen.note(WAITING_NOTE);
      this.notify('makewright/buildProgress', { id, progress: { phase: 'waiting' } });
    };
    const turn = await turnToBuild(this.host, path.dirname(request.project), onWaiting, cancellation.signal);
    try {
      if (turn) return await this.fileEvents.holding((letGo) => this.make(build, turn, letGo));
      return { ok: false, cancelled: true, seconds: 0, programs: [], built: [], problems: [], failedTargets: [] };
    } finally {
      turn?.release();
      subscription.dispose();
      this.builds.delete(id);
    }
  }

  input({ id, text = '', end, size }: BuildInput): void {
    const build = this.builds.get(id);
    if (!build) return;
    const { running } = build;
    if (size) build.terminal &&= { ...build.terminal, ...size };
    if (size) running?.resize(size);
    if (text) running?.write(text);
    if (end) running?.endInput();
    if (!running && text.includes(INTERRUPT_KEY)) build.cancellation.abort();
  }

  note({ id, text }: EngineNews['buildNote']): void {
    this.builds.get(id)?.screen.note(text);
  }

  async runRound({ id, round }: EngineNews['round']): Promise<void> {
    const { engine } = this;
    const running = this.builds.get(id)?.running?.run(round, {
      enter: (directory) => engine.tell('buildStep', { id, directory }),
      write: (text, stream) => engine.tell('buildOutput', { id, text, stream }),
      counts: () => engine.ask('countsOfBuild', { id }),
      loneAction: () => engine.ask('loneActionOfBuild', { id }),
      handOver: () => engine.ask('handOverBuild', { id }),
    });
    const ending = await running?.catch((error: unknown) => this.note({ id, text: String(error) }));
    engine.tell('roundEnded', { id, ending: ending ?? { ok: false, cancelled: false } });
  }

  private async make(build: Build, turn: Turn, letEventsGo: () => void): Promise<BuildResult> {
    const { request, screen, cancellation, terminal } = build;
    const { id } = request;
    let shown = '';
    const show = (progress: BuildProgress): void => {
      // The user goes on editing while a server runs.
      if (progress.phase === 'running') letEventsGo();
      if (shown !== (shown = JSON.stringify(progress))) this.notify('makewright/buildProgress', { id, progress });
    };
    const starting = ({ program, arguments: args, directory }: ProcessRequest): void => {
      const folder = path.relative(path.dirname(request.project), directory);
      screen.note(`$ ${folder ? `cd ${quoteWord(folder)} && ` : ''}${[program, ...args].map(quoteWord).join(' ')}`);
    };
    const running = (build.running = new RoundRunner(this.host.processes, screen, { terminal, turn, show, starting }));
    cancellation.signal.addEventListener('abort', () => running.stop());
    if (cancellation.signal.aborted) running.stop();
    show({ phase: 'building', done: 0, planned: 0 });
    try {
      return await this.engine.ask('build', request);
    } finally {
      // The engine may have died under it.
      running.stop();
      screen.end();
    }
  }
}
