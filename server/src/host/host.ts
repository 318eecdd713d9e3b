/** Everything that the engine needs from the world. All paths are absolute. */
export interface Host {
  readonly files: Files;
  readonly processes: Processes;
  readonly environment: Environment;
  /** A folder outside the workspace, for what may be rebuilt. */
  readonly cacheDirectory: string;
  readonly processorCount: number;
  now(): number;
}

export type Environment = Readonly<Record<string, string>>;

export interface FileStatus {
  isDirectory: boolean;
  /** Milliseconds, with their fraction. */
  modified: number;
  /** When its content or dates were last touched. Unlike `modified`, no program can set it back. */
  changed?: number;
  /** When it was created, where the file system keeps that. A compiler creates its output anew, and `touch` does not. */
  created?: number;
  size: number;
}

export interface DirectoryEntry {
  name: string;
  kind: 'file' | 'directory' | 'link';
}

/** A reading method answers `undefined` for what is missing or unreadable. A writing method throws. */
export interface Files {
  readBytes(file: string): Uint8Array | undefined;
  /** Decoded as `decodeText` does. */
  readText(file: string): string | undefined;
  /** Follows symbolic links. */
  status(file: string): FileStatus | undefined;
  list(directory: string): readonly DirectoryEntry[] | undefined;
  realPath(file: string): string | undefined;
  /** False for a file that is marked read-only, even where this user could override that. */
  isWritable(file: string): boolean;
  /** For a user's file: it keeps its mode, owner and links, and has its old content again after a failure. */
  rewrite(file: string, content: Uint8Array): void;
  /** For a file of our own: atomic, and creates the folders on the way. */
  write(file: string, content: string | Uint8Array, options?: { executable?: boolean; isPrivate?: boolean }): void;
  remove(file: string): void;
  /** For a folder of our own, with all that is in it. */
  removeFolder(folder: string): void;
}

export interface Terminal {
  columns: number;
  rows: number;
  /** The value for `TERM`, where the environment's own is not the right one. */
  type?: string;
}

export const INTERRUPT_KEY = '\x03';

export interface ProcessRequest {
  program: string;
  arguments: readonly string[];
  directory: string;
  environment: Environment;
  input?: string;
  timeoutSeconds?: number;
  /** In bytes. */
  outputLimit?: number;
  /** Holds the process's id while it runs, so that it can be ended after this one has died. */
  idFile?: string;
  /** For `start`: it gets a terminal. Input is then keys, and output is ready to be shown in one. */
  terminal?: Terminal;
}

export interface ProcessResult {
  /** 128 plus the signal's number when one ended it, and 127 when it could not start. */
  status: number;
  stdout: string;
  stderr: string;
  failure?: 'not-found' | 'timeout' | 'output-limit' | 'cancelled' | 'forbidden';
}

export interface RunningProcess {
  /** Its `stdout` and `stderr` are empty: the output has gone to the listener. */
  readonly finished: Promise<ProcessResult>;
  write(text: string): void;
  endInput(): void;
  resize?(size: Terminal): void;
  /** Ends all that it has started. */
  stop(): void;
  /** The names of the programs that it is running now, where the system tells. */
  programs(): string[];
}

export type OutputListener = (text: string, stream: 'stdout' | 'stderr') => void;

export interface Processes {
  runSync(request: ProcessRequest): ProcessResult;
  run(request: ProcessRequest, signal?: AbortSignal): Promise<ProcessResult>;
  /** A background child does not keep it from finishing. */
  start(request: ProcessRequest, onOutput: OutputListener): RunningProcess;
}
