/** A file as a job read it, or left it. */
export interface Input {
  readonly file: string;
  readonly digest: string;
  /** Of a generated text with the time in it: the digest without that. */
  readonly timeless?: string;
  /** Where its `#include` lines were looked up in vain. A file that appears there is found first. */
  readonly missed?: readonly string[];
  /** Its rule lists it, and no command is known to read it. */
  readonly isOnlyListed?: boolean;
}

/** The digest of a file that was looked for and not found. */
export const MISSING = '';
/** No file has this digest. It stands for one that changed after its job had started. */
export const CHANGED_MEANWHILE = 'changed';

/** The project's files that a script may have read without naming them. */
export interface DataState {
  /** Their paths, with a NUL between them. */
  files: string;
  /** When the last of them had changed. */
  newest: number;
}

/**
 * What a manifest cannot tell of its job. Without its `inputs`, the store never gives its file back, and without its `outputs`
 * only over an old one. With `effects`, such as the time in an object or a script's own work, not where make would run it.
 */
export type Gap = 'inputs' | 'outputs' | 'effects';

/** One run of a job. Staleness, `why`, the store and Problems are all views of it. */
export interface Manifest {
  /** Of the output. */
  digest: string;
  /** The target whose recipe wrote it. */
  target: string;
  /** The key of the configuration. */
  configuration: string;
  /** The recipe as `Signatures` gives it, and the digest of its compilers' calls. Empty where they are not known. */
  command: string;
  tools: string;
  inputs: readonly Input[];
  /**
   * `made` by a recipe of the model, or by an `unforeseen` one. `found` in the tree, and accepted by make. `shipped`:
   * it could not be made, and is used as it is. `unfinished`: it may be half written.
   */
  origin: 'made' | 'unforeseen' | 'found' | 'shipped' | 'unfinished';
  /** When the job started, and the date that it or the store gave the file. */
  ranAt?: number;
  madeAt?: number;
  /** What its compiler or linker printed. */
  messages?: string;
  gaps?: Gap[];
  /** Of an archive: the members that the makefile builds. */
  members?: string[];
  /** Of a file that was found: whether its compiler or one of its headers was missing then. */
  lackedInput?: boolean;
  /** The files that hold its code, where it is only a text that names them. */
  companions?: readonly Input[];
  /** What else its compiler wrote, such as a `.d` file. These come back from the store with it. */
  otherOutputs?: readonly Input[];
  /** The other files that its generator wrote, as it left them. */
  sideFiles?: readonly Input[];
  /** Of a script's output. */
  data?: DataState;
  /** Whether the script was seen to give another text each time, or to fail the second time. */
  varies?: boolean;
  /** Of a file of another configuration: the date that it has between builds, so that a terminal's make replaces it. */
  restsAt?: number;
}

/** A file that a terminal's make must not use, between builds. */
export interface SetAside {
  /** Its true date. */
  date: number;
  /** Of its content, if that is in the store and not in the tree. */
  digest?: string;
  /** The digest of what lies in its place. */
  standIn?: string;
}

/** In place of a date, for a file that no date would make make remake. */
export const TAKEN_AWAY = 0;
/** In place of a date, for a file that make would not even miss. The makefile's own version lies in its place. */
export const REPLACED = -1;
