/** Starts the processes of a build, and connects them with the user. */
import path from 'node:path';
import {
  INTERRUPT_KEY,
  type ProcessRequest,
  type Terminal,
  type Host,
  type RunningProcess,
  type Processes,
  type OutputListener,
} from '../../host/host';
import { forTerminal } from '../../host/text';
import { NO_TURN, takeTurn, type Turn } from '../../host/turns';
import { projectCache } from '../../model/stored';
import type { Problem } from '../../protocol';
import { watchEnds } from '../../record/job-ends';
import type { Counts, LoneAction } from './progress';
import { BuildScreen } from './screen';
import { watchProcess, type Watcher } from './watch';

/** Processes to run in order, until one fails. */
export interface Round {
  processes: ProcessRequest[];
  /** The journal's folder. */
  journal?: string;
  /** What the jobs had printed whose work has come from the store. */
  messages?: string;
  /** Lines that make will echo, each with the form that shows the flags which are supplied. */
  echoes?: [written: string, shown: string][];
  /** Wrappers that make's echo names, each with the program that it stands for. */
  aliases?: [wrapper: string, program: string][];
}

export interface Ending {
  ok: boolean;
  cancelled: boolean;
}

/** What the build wants to know, and can tell, while a round runs. */
export interface RoundListener {
  /** A process is about to start in this folder. */
  enter(directory: string): void;
  write(text: string, stream: 'stdout' | 'stderr'): void;
  counts(): Promise<Counts | undefined>;
  loneAction(): Promise<LoneAction | undefined>;
  /** Ends the building while an action keeps running, so that another build can start. */
  handOver(): Promise<void>;
}

/** How a build reaches the user and the system. */
export interface BuildDriver {
  note(text: string): void;
  run(round: Round, listener?: RoundListener): Promise<Ending>;
  /** Runs work on the model again if an edit interrupts it. */
  settled<T>(work: () => T | Promise<T>): Promise<T>;
  /** Takes the bookkeeping that no result waits for. It has to end before the next build. Without this, the build does it. */
  later?(work: () => Promise<void>): void;
  /** Shows the problems so far, while an action keeps running. */
  showProblems?(problems: Problem[]): void;
}

export interface RunOptions extends Partial<Watcher> {
  /** The processes get a terminal like this one. Without it, they get pipes. */
  terminal?: Terminal;
  starting?(request: ProcessRequest): void;
}

export const WAITING_NOTE = 'Waiting for another build of this project to end.';

/** Two makes in one tree collide, whichever editor or command line starts them. Gives nothing if the signal came first. */
export function turnToBuild(
  host: Host,
  directory: string,
  onWaiting: () => void,
  signal?: AbortSignal,
): Promise<Turn | undefined> {
  // A build that a recipe starts would wait for the very build that waits for it.
  if (host.files.status(host.environment.MAKEWRIGHT_BUILD ?? '')) return Promise.resolve(NO_TURN);
  const folder = path.join(projectCache(host, host.files.realPath(directory) ?? directory), 'turns');
  return takeTurn(folder, onWaiting, signal);
}

export class RoundRunner implements BuildDriver {
  private current: RunningProcess | undefined;
  private cancelled = false;
  private inputEnded = false;
  /** What was piped in while no process ran. Keys are not kept, since they answer no question that has been seen. */
  private unread = '';

  constructor(
    private readonly processes: Processes,
    private readonly screen: BuildScreen,
    private readonly options: RunOptions = {},
  ) {}

  note(text: string): void {
    this.screen.note(text);
  }

  async settled<T>(work: () => T | Promise<T>): Promise<T> {
    return work();
  }

  async run({ processes, journal, messages, echoes, aliases = [] }: Round, listener?: RoundListener): Promise<Ending> {
    const lines = new Map(echoes);
    const shown = (text: string): string =>
      aliases
        .reduce((result, [wrapper, program]) => result.replaceAll(wrapper, () => program), text)
        .replace(/^.+$/gm, (line) => lines.get(line) ?? line);
    if (messages) {
      listener?.write(messages, 'stderr');
      this.screen.output(this.options.terminal ? forTerminal(messages) : messages, 'stderr');
    }
    const endWatch = journal ? watchEnds(journal) : undefined;
    try {
      for (const request of processes) {
        if (this.cancelled || !(await this.start(request, request === processes.at(-1), shown, listener)))
          return { ok: false, cancelled: this.cancelled };
      }
    } finally {
      endWatch?.();
    }
    return { ok: !this.cancelled, cancelled: this.cancelled };
  }

  write(text: string): void {
    if (this.current) this.current.write(text);
    else if (this.options.terminal) this.cancelled ||= text.includes(INTERRUPT_KEY);
    else this.unread += text;
  }

  endInput(): void {
    this.inputEnded = true;
    this.current?.endInput();
  }

  resize(size: Terminal): void {
    this.options.terminal &&= { ...this.options.terminal, ...size };
    this.current?.resize?.(size);
  }

  stop(): void {
    this.cancelled = true;
    this.current?.stop();
  }

  private async start(
    request: ProcessRequest,
    isLast: boolean,
    shown: (text: string) => string,
    listener?: RoundListener,
  ): Promise<boolean> {
    const { terminal, turn = NO_TURN, show } = this.options;
    const output: OutputListener = (given, stream) => {
      const text = stream === 'stdout' ? shown(given) : given;
      listener?.write(text, stream);
      this.screen.output(text, stream);
    };
    this.options.starting?.(request);
    listener?.enter(request.directory);
    const running = (this.current = this.processes.start({ ...request, terminal }, output));
    if (this.unread) running.write(this.unread);
    this.unread = '';
    if (this.inputEnded) running.endInput();
    const [{ status, failure }] = await Promise.all([
      running.finished,
      listener && watchProcess(running, listener, { turn, show }, isLast),
    ]);
    this.current = undefined;
    this.cancelled ||= failure === 'cancelled';
    if (failure === 'not-found') output(`${request.program} could not be started in ${request.directory}.\n`, 'stderr');
    return status === 0;
  }
}
