import { IS_WINDOWS } from '../host/paths';

/** The installed make, as far as evaluation depends on it. */
export interface Dialect {
  version: string;
  /** `MAKE_HOST`. */
  host: string;
  /** 403 for 4.3, 381 for 3.81. */
  release: number;
  /** Both kinds of make on Windows know drive letters. That of MSYS2 or Cygwin has a POSIX shell. */
  system: 'posix' | 'windows' | 'msys';
}

export function dialectOf(version: string, host: string): Dialect {
  const [major = 0, minor = 0] = version.split('.').map((part) => parseInt(part, 10));
  const system = /^windows32$|mingw/i.test(host) ? 'windows' : /msys|cygwin/.test(host) ? 'msys' : 'posix';
  return { version, host, release: major * 100 + minor, system };
}

/** Assumed when make cannot be asked. */
export const DEFAULT_DIALECT = dialectOf('4.3', IS_WINDOWS ? 'Windows32' : 'x86_64-pc-linux-gnu');

/** The make that macOS ships. */
export function isApples({ release, host }: Dialect): boolean {
  return release < 382 && host.includes('-apple-');
}

/** make for Windows and Apple's make cut a file's time to its second. */
export const comparesWholeSeconds = (dialect: Dialect): boolean => dialect.system === 'windows' || isApples(dialect);

/** A file's time as this make compares it. */
export function timeFor(dialect: Dialect, milliseconds: number | undefined): number | undefined {
  return milliseconds !== undefined && comparesWholeSeconds(dialect)
    ? Math.floor(milliseconds / 1000) * 1000
    : milliseconds;
}

/** Whether the colon at `index` is that of `C:/` or `C:\`, to this make. */
export function isDriveColon({ system }: Dialect, text: string, index: number): boolean {
  return system !== 'posix' && /^[\s(:;]?[a-z]:[/\\]$/i.test(text.slice(Math.max(0, index - 2), index + 2));
}

const FEATURES: readonly (readonly [name: string, since: number])[] = [
  ['target-specific', 0],
  ['order-only', 0],
  ['second-expansion', 0],
  ['else-if', 0],
  ['shortest-stem', 382],
  ['undefine', 382],
  ['oneshell', 400],
  ['nocomment', 403],
  ['grouped-target', 403],
  ['extra-prereqs', 403],
  ['notintermediate', 404],
  ['shell-export', 404],
  ['archives', 0],
  ['jobserver', 0],
  ['jobserver-fifo', 404],
  ['output-sync', 400],
  ['check-symlink', 0],
  ['load', 400],
];

export function featuresOf(dialect: Dialect): string {
  return FEATURES.flatMap(([name, since]) => (dialect.release >= since ? [name] : [])).join(' ');
}
