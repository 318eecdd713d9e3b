import { shorten } from '../basics/text';

/** What keeps the time linear and the memory bounded, whatever the log holds. */
export const LIMITS = {
  /** Characters. The rest of a longer line is not read. */
  lineLength: 16_384,
  messageLength: 2_000,
  errors: 2_000,
  warnings: 5_000,
  failures: 1_000,
  commands: 50_000,
  folders: 5_000,
  openFolders: 64,
  /** For each problem: related places, references to a symbol, and hints of a fix. */
  related: 50,
  /** Characters kept for each of errors, warnings, failures and commands. */
  characters: 16_000_000,
} as const;

export function clip(message: string): string {
  return shorten(message, LIMITS.messageLength);
}

export function pushLimited<Item>(list: Item[], item: Item): void {
  if (list.length < LIMITS.related) list.push(item);
}
