import type { Read } from '../../make/side-effects';
import { readUsage, type Usage } from '../queries/usage';

/** The kind of work that a command does. With the last three, its files are not all known. */
export type Work =
  /** `true`, `sleep`, `export`. */
  | 'none'
  | 'prints'
  /** Shows files or its input, whole or changed: `cat`, `sort`, `tee`. */
  | 'filters'
  /** Its exit status is its answer: `cmp`, `grep`, `test`. */
  | 'compares'
  | 'searches'
  | 'tests'
  /** Any other command that only reads. */
  | 'queries'
  /** Creates, copies or removes files, whatever they hold. */
  | 'arranges'
  /** A compiler, assembler, linker or archiver. */
  | 'builds'
  /** Makes one file of another: `objcopy`, `bison`, `gzip`. */
  | 'generates'
  /** Unpacks, patches or downloads. */
  | 'unpacks'
  /** Writes a report on a run, as `gcov` does. */
  | 'reports'
  | 'unknown';

export interface Copy {
  from: string;
  /** A file, or the folder that gets one. */
  to: string;
}

/** What one command does. Files are named as the command spells them. */
export interface Effects {
  work: Work;
  /** It fails without these. */
  reads: readonly string[];
  /** What else it may look at. */
  consults: readonly Omit<Read, 'directory'>[];
  /** It writes these from the start. */
  writes: readonly string[];
  /** It changes these where they are. */
  updates: readonly string[];
  removes: readonly string[];
  folders: readonly string[];
  /** Those of its writes that are another file, whole or stripped. */
  copies: readonly Copy[];
  /** It fails if one of these exists, as `ln` does without `-f`. */
  needsAbsent: readonly string[];
  /** It removes or copies all that lies below a folder too. */
  isRecursive?: boolean;
  /** It may leave a file that it writes as it is, or give it an old date. */
  isSparing?: boolean;
  readsInput?: boolean;
  /** The script or program that does the work, where that is a file which the command names. */
  starts?: string;
}

const NO_FILES = { reads: [], consults: [], writes: [], updates: [], removes: [], folders: [], copies: [] };

export const doing = (work: Work, effects: Partial<Effects> = {}): Effects => ({
  work,
  ...NO_FILES,
  needsAbsent: [],
  ...effects,
});

/** A program's row in the table. Undefined for a form of the command that is not known. */
export type EffectsRow = (args: readonly string[]) => Effects | undefined;

/** A key names one program, or several with spaces between them. */
export type Table = Readonly<Record<string, EffectsRow>>;

export interface Given {
  operands: string[];
  has: (...options: string[]) => boolean;
  valuesOf: (...options: string[]) => string[];
}

/** The row of a program that takes just these options. */
export function withUsage(usage: Usage, effectsOf: (given: Given) => Effects | undefined): EffectsRow {
  return (args) => {
    const reading = readUsage(usage, args);
    const valuesOf = (...names: string[]): string[] =>
      reading?.options.flatMap(({ name, value }) => (names.includes(name) ? value : [])) ?? [];
    return (
      reading && effectsOf({ operands: reading.operands, valuesOf, has: (...names) => valuesOf(...names).length > 0 })
    );
  };
}
