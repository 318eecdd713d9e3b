/** A file, and the digest of what it held. A generated header with the time in it has a second one, without that. */
export type Input = readonly [file: string, digest: string, timeless?: string];

/** One content that an output has had, and how it came about. */
export interface Version {
  digest: string;
  /** The target whose recipe wrote it. */
  target: string;
  /** The key of the configuration. */
  configuration: string;
  /** The signatures of the whole recipe and of its compilers' calls. Empty where they are not known. */
  command: string;
  tools: string;
  inputs: readonly Input[];
  /**
   * `made` by a recipe of the model, or by an `unforeseen` one. `found` in the tree, and accepted by make. `shipped`:
   * it could not be made, and is used as it is. `unfinished`: it may be half written.
   */
  origin: 'made' | 'unforeseen' | 'found' | 'shipped' | 'unfinished';
  /** Of an archive: the members that the makefile builds. */
  members?: string[];
  /** Of a file that was found: whether its compiler or one of its headers was missing then. */
  lackedInput?: boolean;
  /** The files that hold its code, where it is only a text that names them. */
  companions?: Input[];
  /** The other files that its generator wrote, as it left them. */
  sideFiles?: Input[];
  /** Of a file that no compiler or linker wrote: its date then. */
  madeAt?: number;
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
