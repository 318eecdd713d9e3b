import type { ConfigureChoices, Problem, TargetReference } from '../protocol';

export interface BuildRequest {
  /** Chosen by the client, to match output and input to this build. */
  id: string;
  project: string;
  /** None means the configuration's default goal. */
  targets: TargetReference[];
  /** `configure` runs the configure script, and generates that first if there is none. `remake` runs the targets' own recipes, even those that a build holds. */
  action: 'build' | 'clean' | 'rebuild' | 'remake' | 'configure';
  configure?: ConfigureChoices;
  /** Defaults to the selected one. */
  configuration?: string;
  makeArguments?: string[];
  /** Recipes get a terminal of this size, and the output is ready to be shown in one. Without it, they get pipes. */
  terminal?: TerminalSize;
}

export interface TerminalSize {
  columns: number;
  rows: number;
}

/** Where a build that has not ended stands. */
export type BuildProgress =
  /** Another build of the project has the turn. */
  | { phase: 'waiting' }
  /** It counts the recipes that make files. */
  | { phase: 'building'; done: number; planned: number }
  /** All is built, and an action keeps running. Other builds need not wait for it. */
  | { phase: 'running'; action: string };

export interface BuildInput {
  id: string;
  /** Keys, where the build has a terminal. */
  text?: string;
  end?: boolean;
  size?: TerminalSize;
}

/** A program or a library, as a build has left it. */
export interface BuiltFile {
  file: string;
  isProgram: boolean;
  /** Each level that its objects have, such as `-O2`. */
  optimisation: string[];
  debugInformation: boolean;
  sanitizers: string[];
  /** Some of its objects were built elsewhere, so their levels and sanitizers are only what the makefile would give them. */
  isEstimated: boolean;
}

export interface BuildResult {
  ok: boolean;
  cancelled: boolean;
  seconds: number;
  programs: string[];
  built: BuiltFile[];
  /** What they are, in a line. */
  description?: string;
  /** The first real failure comes first. The server also publishes them as diagnostics. */
  problems: Problem[];
  failedTargets: TargetReference[];
}
