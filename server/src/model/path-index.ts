import path from 'node:path';
import { addTo } from '../basics/collections';
import { isWithin } from '../host/paths';
import { hasWildcard, wildcardTest } from '../make/text/glob';

/** Values by path, where a folder stands for all that is in it and a name may be a shell pattern. */
export class PathIndex<T> {
  private readonly exact = new Map<string, T[]>();
  private readonly below = new Map<string, T[]>();
  private readonly patterns: { folder: string; fits: (file: string) => boolean; value: T }[] = [];

  add(file: string, value: T): void {
    if (hasWildcard(file)) this.patterns.push({ folder: folderOf(file), fits: wildcardTest(file), value });
    else addTo(this.exact, file, value);
    for (const folder of foldersAbove(file))
      if (this.below.get(folder)?.at(-1) !== value) addTo(this.below, folder, value);
  }

  /** Those of the file itself, and of the folders that hold it. */
  covering(file: string): T[] {
    const names = [file, ...foldersAbove(file)];
    const matching = this.patterns.filter(({ fits }) => names.some(fits));
    return [...names.flatMap((name) => this.exact.get(name) ?? []), ...matching.map(({ value }) => value)];
  }

  /** Those of the file itself, and of all that is in it. */
  within(file: string): T[] {
    return hasWildcard(file) ? this.meeting(file) : [...(this.exact.get(file) ?? []), ...(this.below.get(file) ?? [])];
  }

  /** Those that have any file in common with this file, folder or pattern. */
  meeting(file: string): T[] {
    if (!hasWildcard(file)) return [...this.covering(file), ...(this.below.get(file) ?? [])];
    const [folder, fits] = [folderOf(file), wildcardTest(file)];
    return [
      ...this.covering(folder),
      ...[...this.exact, ...this.below].flatMap(([name, values]) => (fits(name) ? values : [])),
      ...this.patterns.flatMap((other) =>
        isWithin(folder, other.folder) || isWithin(other.folder, folder) ? other.value : [],
      ),
    ];
  }
}

const folderOf = (pattern: string): string => path.dirname(pattern.replace(/[*?[].*/s, '_'));

/** The nearest first. */
export function foldersAbove(file: string): string[] {
  const folders: string[] = [];
  for (let folder = path.dirname(file); folder !== (folders.at(-1) ?? file); folder = path.dirname(folder))
    folders.push(folder);
  return folders;
}
