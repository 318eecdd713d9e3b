/** What the tools said, as they said it. A path here is still relative to a folder that may not be known yet. */

export interface ReportedPlace {
  path: string;
  line: number;
  column?: number;
}

export interface SymbolMention extends ReportedPlace {
  message: string;
}

/** Lines and byte columns start at 1, and the end is exclusive. */
export interface FixHint {
  path: string;
  start: { line: number; column: number };
  end: { line: number; column: number };
  text: string;
}

/** The source line that a compiler showed under its message. */
export interface Quote {
  text: string;
  /** gcc and newer clangs put the line's number before it. */
  numbered: boolean;
  caret?: number;
}

/** Where a linker saw a symbol. */
export interface ReportedSite {
  file?: string;
  member?: string;
  function?: string;
  /** Without debug information this is a bare name, with no folder. */
  source?: string;
  line?: number;
}

export type LinkFailureKind =
  | 'undefined-symbol'
  | 'multiple-definition'
  | 'library-not-found'
  | 'framework-not-found'
  | 'file-not-found'
  | 'dependency-not-found'
  | 'needs-pic'
  | 'unusable-input'
  | 'region-overflow'
  | 'dso-missing'
  | 'library-not-loaded'
  | 'symbol-lookup';

/** A memory region of the linker script that is too small. */
export interface Overflow {
  region: string;
  /** The first that does not fit. */
  section?: string;
  bytes?: string;
}

export interface ReportedLink {
  overflow?: Overflow;
  kind?: LinkFailureKind;
  symbol?: string;
  library?: string;
  program?: string;
  sites: ReportedSite[];
}

export interface Report {
  origin: 'compiler' | 'linker' | 'loader' | 'make' | 'sanitizer' | 'test';
  severity: 'error' | 'warning';
  message: string;
  code?: string;
  at?: ReportedPlace;
  quote?: Quote;
  /** The input of the command that the report is about: the source being compiled, or an object being linked. */
  unit?: string;
  related: SymbolMention[];
  /** The hints of one fix apply together. `note` is the note that offered them. */
  fixes?: { note?: string; hints: FixHint[] }[];
  link?: ReportedLink;
  /** It only looks like a test's failure, so it counts only where something has failed. */
  isGuess?: true;
  /** The same for all reports from one run of a linker. */
  run?: number;
}

/** An error in a makefile does not say which make read it, so it may be from any sub-make. */
export const UNKNOWN_LEVEL = Number.MAX_SAFE_INTEGER;

/** A line in which make gave up on a target, or stopped altogether. */
export interface Failure {
  /** The depth of the sub-make. */
  level: number;
  target?: string;
  /** The prerequisite that no rule makes. */
  missing?: string;
  at?: ReportedPlace;
  message: string;
  kind: 'recipe' | 'ignored' | 'stop';
  status?: number;
}

export interface EchoedCommand {
  /** Where `cd` went before the tool ran, from make's folder. */
  folder: string;
  tool: string;
  output?: string;
  /** Files, and libraries as `-lname`. */
  inputs: string[];
}

export interface EnteredFolder {
  directory: string;
  level: number;
}

export interface Moment {
  order: number;
  /** The folders that make had entered and not left, the latest first. */
  open: readonly EnteredFolder[];
}

export type Timed<Item> = Item & Moment;

/** Reads one stream's lines. `read` answers whether the line was its own. */
export interface LineParser {
  read(line: string): boolean;
  end?(): void;
}
