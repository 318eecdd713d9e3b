import type { MessagePort, Worker } from 'node:worker_threads';
import {
  createMessageConnection,
  PortMessageReader,
  PortMessageWriter,
  SharedArrayReceiverStrategy,
  SharedArraySenderStrategy,
  type MessageConnection,
  type MessageStrategy,
} from 'vscode-jsonrpc/node';
import type { Finding } from '../diagnose/finding';
import type { Basis } from '../edit/basis';
import type { Selection, ServerNotifications } from '../protocol';
import type { Ending, Round } from '../runner/execute/round-runner';
import type { FileEvent, Folder } from '../workspace/workspace';

/** What passes between the server's two threads. */

export interface Marker extends Finding<string | undefined> {
  source: string;
  /** Where the basis is unsaved text: what was on disk at the time. */
  onDisk: Basis;
  /** In which its fixes are to be proven. */
  project?: string;
  /** They are, for the text of the basis. */
  isProven?: boolean;
  /** The search for its fixes has not ended. */
  awaitsFixes?: boolean;
}

export interface WorkerData {
  /** Counts the edits that have been sent. Work stops when it is ahead of those that have arrived. */
  edits: Int32Array;
  editsSoFar: number;
  selections: Record<string, Selection>;
}

export interface EngineNotifications {
  configure: { folders: Folder[]; trusted: boolean };
  /** Without text, the makefile was closed. */
  makefile: { file: string; text?: string; edit: number };
  openSources: { files: string[] };
  files: { events: FileEvent[] };
  stopScan: object;
  stopSearch: object;
  buildOutput: { id: string; text: string; stream: 'stdout' | 'stderr' };
  buildStep: { id: string; directory: string };
  roundEnded: { id: string; ending: Ending };
}

/** The notifications of the worker. */
export interface EngineNews {
  changed: object;
  /** Every project has been walked to its end, for which this many makes had to read their makefiles. */
  walked: { readings: number };
  /** They replace the earlier ones of that owner. */
  markers: { owner: string; markers: Marker[] };
  progress: { done: number; total: number };
  /** For the fixes of a build's problems. */
  searching: { isActive: boolean };
  /** A build wants these processes run. `roundEnded` answers it. */
  round: { id: string; round: Round };
  buildErrors: ServerNotifications['makewright/buildErrors'];
  buildNote: { id: string; text: string };
  log: { text: string };
  complaint: { text: string };
}

export type Listeners<Table> = { [Method in keyof Table]: (params: Table[Method]) => void };
export type Sender<Table> = <Method extends keyof Table & string>(method: Method, params: Table[Method]) => void;

/** JSON-RPC would turn a bare `undefined` into `null`. */
export interface EngineAnswer<Result> {
  result: Result;
}

/** Cancellation passes through shared memory, since a thread in synchronous work reads no messages. */
export function connectThreads(port: MessagePort | Worker, messageStrategy?: MessageStrategy): MessageConnection {
  const cancellationStrategy = { sender: new SharedArraySenderStrategy(), receiver: new SharedArrayReceiverStrategy() };
  return createMessageConnection(new PortMessageReader(port), new PortMessageWriter(port), undefined, {
    cancellationStrategy,
    messageStrategy,
  });
}

export type HandlersFor<Table extends { [Method in keyof Table]: { params: unknown; result: unknown } }> = {
  [Method in keyof Table]: (
    params: Table[Method]['params'],
  ) => Table[Method]['result'] | Promise<Table[Method]['result']>;
};
