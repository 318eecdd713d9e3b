import os from 'node:os';
import path from 'node:path';
import { distinct, addTo } from '../basics/collections';
import { UserError } from '../basics/user-error';
import { makeUniqueFolder, removeFolder, writeAnew, freeBytesIn } from '../host/build-files';
import { isAlive } from '../host/file-transaction';
import type { Files } from '../host/host';
import { withDriveLetters, withForwardSlashes } from '../host/paths';
import type { Step } from '../model/steps';
import { digest, projectCache } from '../model/stored';
import { parseDependencies } from '../toolchain/dependency-files';
import type { RecordedTree } from '../workspace/record/build-records';

/** A recipe that make really ran. Times are those of the file system, in milliseconds. */
export interface ObservedJob {
  /** Where its make ran. */
  directory: string;
  name: string;
  file: string;
  prerequisites: string[];
  /** Those that the makes in its folder read. */
  makefiles: string[];
  start: number;
  /** Where it is not measured: when its file was written, or failing that when it started. */
  end: number;
  isMeasured: boolean;
  /** As the compiler named them, from the folder in which it ran. Undefined where it listed none. */
  headers?: string[];
  /** By when its recipe had surely ended: at its own end, or when a job that needs it started. */
  endedBy: number;
  /** Whether it has called a wrapper that supplies flags. */
  isWrapped?: boolean;
  /** Its lines as they ran. */
  commands: string[];
  /** These two are known of compiles, and of recipes that only link. */
  status?: number;
  messages: string;
  /** Other recipes of the same file that ran before: that of a sub-make's caller, or of a double-colon rule. */
  earlier: Pick<ObservedJob, 'directory' | 'prerequisites' | 'start' | 'end' | 'isMeasured'>[];
  /** When the last of its recipes started. */
  lastStart: number;
}

/** Two file systems may give one moment dates that are this far apart. */
const TICK_MILLISECONDS = 20;

/** Whether a file has been written since its own recipe ended, and so by somebody else. */
export function isNewerThanJob(job: ObservedJob | undefined, modified: number): boolean {
  return job !== undefined && modified > job.endedBy + TICK_MILLISECONDS && modified <= Date.now() + 1;
}

/** One run of a recipe may write all the targets of its rule, and make then has no need to run it for the others. */
export function jobOf({ file, job, tools }: Step, observed: ReadonlyMap<string, ObservedJob>): ObservedJob | undefined {
  const { target, make } = job;
  const others = tools.length > 0 ? [] : (target.alsoMakes?.map(({ name }) => name) ?? target.rule?.targets ?? []);
  return observed.get(file) ?? others.flatMap((name) => observed.get(path.resolve(make.directory, name)) ?? [])[0];
}

/** For the journal of a few thousand jobs. */
const LEAST_FREE_BYTES = 64 * 1024 ** 2;
/** `MAKEFILES` and `.SHELLFLAGS` have no quoting. */
const PLAIN_PATH = /^[\w./:+@-][\w./:+@~-]*$/;

/** A folder in which the makes of one build note each job as they start it. It outlasts a build that is killed. */
export class Journal {
  private constructor(
    private readonly files: Files,
    readonly folder: string,
  ) {}

  private static places({ host, id }: RecordedTree): [parent: string, prefix: string][] {
    const parents = [projectCache(host, id), os.tmpdir(), '/tmp']
      .map(withForwardSlashes)
      .filter((each) => PLAIN_PATH.test(each));
    return distinct(parents).map((parent) => [parent, `makewright-journal-${digest(id)}-`]);
  }

  static create(project: RecordedTree): Journal {
    let failure: unknown = 'its path has a space or another special character';
    // make stops where it cannot write, so a full cache comes last.
    const places = Journal.places(project);
    const roomy = places
      .slice(project.records.failure ? 1 : 0)
      .filter(([parent]) => freeBytesIn(parent) > LEAST_FREE_BYTES);
    for (const [parent, prefix] of [...roomy, ...places]) {
      try {
        return new Journal(
          project.host.files,
          withForwardSlashes(makeUniqueFolder(parent, `${prefix}${process.pid}-`)),
        );
      } catch (error) {
        failure = error;
      }
    }
    throw new UserError(
      `Nothing was built, since neither the cache nor the temporary folder can be used (${String(failure)}).`,
    );
  }

  /** Those of builds that were killed. The process `dead` counts as gone, though its parent may not have noticed yet. */
  static abandoned(project: RecordedTree, dead?: number): Journal[] {
    const { files } = project.host;
    const [parent = '', prefix = ''] = Journal.places(project)[0] ?? [];
    const isGone = (id: number): boolean => id === dead || !isAlive(id);
    return (files.list(parent) ?? [])
      .filter(({ name }) => name.startsWith(prefix) && isGone(parseInt(name.slice(prefix.length))))
      .map(({ name }) => new Journal(files, path.join(parent, name)));
  }

  write(name: string, text: string): void {
    writeAnew(path.join(this.folder, name), text);
  }

  has(name: string): boolean {
    return this.files.status(path.join(this.folder, name)) !== undefined;
  }

  remove(): void {
    removeFolder(this.folder);
  }

  /** In the order of their start. */
  read(): ObservedJob[] {
    const names = (this.files.list(this.folder) ?? []).map(({ name }) => name).filter((name) => /^\d/.test(name));
    const timeOf = (name: string): number => this.files.status(path.join(this.folder, name))?.modified ?? 0;
    const makefiles = new Map<string, string[]>();
    for (const [directory = '', list] of this.rowsOf('makes'))
      makefiles.set(directory, distinct([...(makefiles.get(directory) ?? []), ...this.filesIn(directory, list)]));

    const details = new Map<number, string[]>();
    for (const name of names) if (!name.endsWith('.start')) addTo(details, parseInt(name), name);
    const unfinished = new Set<ObservedJob>();
    const byFile = new Map<string, ObservedJob>();
    for (const entry of names.filter((name) => name.endsWith('.start')).sort((a, b) => parseInt(a) - parseInt(b))) {
      const start = timeOf(entry);
      // Two makes that start a line at the same moment may take the same number. A line then belongs to the target that it names.
      const jobs = distinct(this.rowsOf(entry).map((row) => this.started(byFile, row, start, makefiles)));
      const own = (details.get(parseInt(entry)) ?? []).map((name) => [name, timeOf(name)] as const);
      const has = (name: string): boolean => own.some(([other]) => other === name);
      // A line has its first file from its start, and its second from its end.
      const isOpen = ([name]: readonly [string, number]): boolean =>
        /\.(messages|line)$/.test(name) && !has(name.replace(/messages$/, 'end').replace(/line$/, 'over'));
      const lineOf = (name: string): string =>
        ['end', 'line']
          .map((kind) => this.files.readText(path.join(this.folder, name.replace(/\w+$/, kind))) ?? '')
          .join('');
      for (const detail of own.sort(([, one], [, other]) => one - other)) {
        const [name, time] = detail;
        const isShared = jobs.length === 1 || name.endsWith('.wrapped');
        const owners = isShared ? jobs : jobs.filter((job) => lineOf(name).includes(job.name));
        for (const job of isShared || owners.length === 1 ? owners : []) this.addDetail(job, name, time);
        for (const job of isOpen(detail) ? jobs : []) unfinished.add(job);
      }
    }
    for (const job of byFile.values()) {
      if (unfinished.has(job)) Object.assign(job, { status: undefined, isMeasured: false });
      const status = job.isMeasured ? undefined : this.files.status(job.file);
      // A folder has the date of the last file that any job put into it.
      if (status && !status.isDirectory && status.modified <= Date.now()) job.end = Math.max(job.end, status.modified);
      if (job.isMeasured) job.endedBy = Math.min(job.endedBy, job.end);
      for (const needed of job.prerequisites.flatMap((file) => byFile.get(file) ?? []))
        if (needed.lastStart <= job.lastStart) needed.endedBy = Math.min(needed.endedBy, job.lastStart);
    }
    return [...byFile.values()];
  }

  /** The job of one row, which make writes for each line of a recipe. */
  private started(
    byFile: Map<string, ObservedJob>,
    [directory = '', name = '', listed]: readonly string[],
    start: number,
    makefiles: ReadonlyMap<string, string[]>,
  ): ObservedJob {
    const file = path.resolve(directory, name);
    const prerequisites = this.filesIn(directory, listed);
    const own = {
      directory,
      name,
      prerequisites,
      makefiles: makefiles.get(directory) ?? [],
      end: start,
      isMeasured: false,
    };
    const job = byFile.get(file);
    if (!job) {
      const first = {
        ...own,
        file,
        start,
        lastStart: start,
        endedBy: Infinity,
        commands: [],
        messages: '',
        earlier: [],
      };
      byFile.set(file, first);
      return first;
    }
    // A sub-make may have a rule for the very file that it was started for, and is then the one that makes it.
    if (job.directory !== directory || job.prerequisites.join() !== prerequisites.join()) {
      const { end, isMeasured } = job;
      job.earlier.push({
        directory: job.directory,
        prerequisites: job.prerequisites,
        start: job.lastStart,
        end,
        isMeasured,
      });
      job.lastStart = start;
    }
    return Object.assign(job, own);
  }

  private addDetail(job: ObservedJob, entry: string, time: number): void {
    const text = /\.(over|wrapped)$/.test(entry) ? '' : (this.files.readText(path.join(this.folder, entry)) ?? '');
    if (/\.(over|end)$/.test(entry)) Object.assign(job, { end: Math.max(job.end, time), isMeasured: true });
    if (entry.endsWith('.messages')) job.messages += text;
    else if (entry.endsWith('.line')) job.commands.push(text);
    else if (entry.endsWith('.wrapped')) job.isWrapped = true;
    else if (entry.endsWith('.headers')) {
      const rules = text.replace(/\\\r?\n/g, ' ').split(/\r?\n/);
      if (text !== '') job.headers = distinct([...(job.headers ?? []), ...rules.flatMap(parseDependencies)]);
    } else if (entry.endsWith('.end')) {
      job.commands.push(text.slice(text.indexOf('\n') + 1));
      job.status = parseInt(text);
    }
  }

  private rowsOf(name: string): string[][] {
    const lines = withDriveLetters(this.files.readText(path.join(this.folder, name)) ?? '').split(/\r?\n/);
    return lines.filter((line) => line.includes('\t')).map((line) => line.split('\t'));
  }

  private filesIn(directory: string, list = ''): string[] {
    return list.split(' ').flatMap((name) => (name ? path.resolve(directory, name) : []));
  }
}

/** A job of an earlier build, as far as its messages need it. */
export function jobThatPrinted({ file, job }: Step, messages: string): ObservedJob {
  const times = { start: 0, lastStart: 0, end: 0, endedBy: 0, isMeasured: false };
  const lists = { prerequisites: [], makefiles: [], commands: [], earlier: [] };
  return { ...times, ...lists, file, directory: job.make.directory, name: job.target.name, status: 0, messages };
}
