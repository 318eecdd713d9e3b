import path from 'node:path';
import { addTo, distinct, narrow } from '../basics/collections';
import { isWithin } from '../host/paths';
import { isQuoteOf } from './columns';
import type { Disk } from './disk';
import { identityOf } from './log';
import type { Owners } from './owners';
import { UNKNOWN_LEVEL, type EnteredFolder, type Failure, type Report, type Timed } from './reports';
import { MAKEFILE_NAMES } from './rule-places';
import type { Steps } from './steps';

const MOST_FOLDERS_OUTSIDE = 50;

/**
 * Where a tool or a make ran. The journal of a build says so for each compile and link, and the rest is worked out.
 * "Entering directory" is only a hint: it may be silenced, several folders are open at once under `-j`, and it comes on
 * another stream than the errors, so possibly after them.
 */
export class Folders {
  private readonly outside: string[];
  private readonly byLevel = new Map<number, string[]>();
  private readonly known = new Map<Report, readonly string[]>();
  private readonly taken = new Set<string>();

  constructor(
    private readonly disk: Disk,
    private readonly steps: Steps,
    entered: readonly EnteredFolder[],
    private readonly owners: Owners,
  ) {
    for (const { directory, level } of entered) addTo(this.byLevel, level, directory);
    const all = distinct(entered.map(({ directory }) => directory));
    this.outside = all.filter((directory) => !isWithin(disk.root, directory)).slice(0, MOST_FOLDERS_OUTSIDE);
  }

  /** The folders in which the report's file exists and holds the quoted line, the likeliest first. */
  ofReport(report: Timed<Report>): readonly string[] {
    const folders = this.known.get(report) ?? this.search(report);
    this.known.set(report, folders);
    return folders;
  }

  /** Settles on one folder. The same words about the same source twice are about two files, where two fit. */
  choose(report: Timed<Report>, makeFolder: string | undefined): string {
    const keyOf = (folder: string): string => `${folder} ${report.unit} ${identityOf(report)}`;
    const commandFolders = this.commandFolders(report);
    const [chosen = this.disk.root] = narrow(
      this.ofReport(report),
      (folder) => makeFolder !== undefined && isWithin(makeFolder, folder),
      (folder) => commandFolders.includes(folder),
      (folder) => folder === makeFolder,
      (folder) => report.open.some(({ directory, level }) => level > 0 && directory === folder),
      (folder) => !this.taken.has(keyOf(folder)),
    );
    this.taken.add(keyOf(chosen));
    return chosen;
  }

  /** The folders in which the make that failed may have run. `hints` serve when make names no folder or makefile. */
  ofFailure(failure: Timed<Failure>, hints: readonly string[]): readonly string[] {
    const { disk } = this;
    const { at, level, target } = failure;
    const failed = narrow(this.owners.failing(failure), ({ status }) => status !== undefined);
    if (level > 0 && failed.length > 0) return distinct(failed.map(({ directory }) => directory));
    const atLevel = this.byLevel.get(level) ?? [];
    if (level === 0) return atLevel.length > 0 ? atLevel : [disk.root];
    const open = failure.open.filter((folder) => level === UNKNOWN_LEVEL || folder.level === level);
    const announced = distinct([...open.map(({ directory }) => directory), ...atLevel]);
    const fits = (folder: string): boolean => !at || this.holdsLine(path.resolve(folder, at.path), at.line, failure);
    if (announced.some(fits)) return announced.filter(fits);
    const makefiles = at ? [at.path] : MAKEFILE_NAMES;
    const guesses = [
      ...hints,
      ...(target ? this.steps.writing(target).map((step) => step.directory) : []),
      ...makefiles.flatMap((makefile) => (path.isAbsolute(makefile) ? [] : disk.foldersHolding(makefile))),
    ];
    return narrow(distinct([...announced, ...guesses, ...this.outside, disk.root]), fits);
  }

  private holdsLine(makefile: string, line: number, failure: Failure): boolean {
    const text = this.disk.line(makefile, line);
    return text !== undefined && (failure.kind === 'stop' || /^[\t>]|[;$]/.test(text));
  }

  private commandFolders({ unit }: Report): string[] {
    if (!unit) return [];
    const reads = ({ directory, inputs }: { directory: string; inputs: string[] }): boolean =>
      inputs.includes(unit.startsWith('-l') ? unit : path.resolve(directory, unit));
    return distinct(
      this.steps
        .reading(unit)
        .filter(reads)
        .map((step) => step.directory),
    );
  }

  private search(report: Timed<Report>): readonly string[] {
    const { disk } = this;
    const { at, quote, unit } = report;
    // A recipe that changes its folder leaves the search to be done.
    const owners = this.owners
      .of(report)
      .map(({ directory }) => directory)
      .filter((folder) => !at || disk.has(path.resolve(folder, at.path)));
    if (owners.length > 0) return distinct(owners);
    const near = distinct([
      ...report.open.map(({ directory }) => directory),
      ...this.commandFolders(report),
      disk.root,
    ]);
    const names = distinct([at?.path ?? [], unit ?? []].flat()).filter((name) => !path.isAbsolute(name));
    const [name] = names;
    if (!name || name.startsWith('-l')) return near;
    const exists = (folder: string): boolean => disk.has(path.resolve(folder, name));
    const unitExists = (folder: string): boolean => names.every((other) => disk.has(path.resolve(folder, other)));
    const showsLine = (folder: string): boolean => {
      if (!at) return true;
      const line = disk.line(path.resolve(folder, at.path), at.line);
      return line !== undefined && (!quote || isQuoteOf(quote, line));
    };
    const fitting = near.filter((folder) => unitExists(folder) && showsLine(folder));
    if (fitting.length > 0) return fitting;
    const anywhere = distinct([...near, ...disk.foldersHolding(name), ...this.outside]);
    return anywhere.some(exists) ? narrow(anywhere, exists, showsLine, unitExists) : near;
  }
}
