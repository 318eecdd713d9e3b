import os from 'node:os';
import path from 'node:path';
import { distinct, remembered } from '../basics/collections';
import { UserError } from '../basics/user-error';
import { makeUniqueFolder, removeFolder, writeAnew } from '../host/build-files';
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
  /** Exact for a compile or a link. Otherwise when its file was written, or failing that when it started. */
  end: number;
  /** As the compiler named them, from the folder in which it ran. Undefined where it listed none. */
  headers?: string[];
  /** By when its recipe had surely ended: at its own end, or when a job that needs it started. */
  endedBy: number;
  /** Whether it has called a wrapper that supplies flags. */
  isWrapped?: boolean;
  /** These three are known of compiles, and of recipes that only link. */
  commands: string[];
  status?: number;
  messages: string;
  /** Other recipes of the same file that ran before: that of a sub-make's caller, or of a double-colon rule. */
  earlier: Pick<ObservedJob, 'directory' | 'prerequisites' | 'start' | 'end'>[];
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
    for (const [parent, prefix] of Journal.places(project)) {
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

    const all = new Set(names);
    const unfinished = new Set<ObservedJob>();
    const byFile = new Map<string, ObservedJob>();
    // Two makes that start a line at the same moment may take the same number.
    const byNumber = new Map<number, ObservedJob[]>();
    for (const entry of names.filter((name) => name.endsWith('.start')).sort((a, b) => parseInt(a) - parseInt(b))) {
      const start = timeOf(entry);
      const jobs = this.rowsOf(entry).map(([directory = '', name = '', listed]) => {
        const file = path.resolve(directory, name);
        const fresh = {
          directory,
          name,
          file,
          prerequisites: [],
          start,
          end: start,
          endedBy: Infinity,
          commands: [],
          messages: '',
        };
        const isFirst = !byFile.has(file);
        const job = remembered(byFile, file, (): ObservedJob => ({
          ...fresh,
          makefiles: [],
          earlier: [],
          lastStart: start,
        }));
        // A sub-make may have a rule for the very file that it was started for, and is then the one that makes it.
        const own = { prerequisites: this.filesIn(directory, listed), makefiles: makefiles.get(directory) ?? [] };
        const { directory: before, prerequisites, lastStart, end } = job;
        if (!isFirst && (before !== directory || prerequisites.join() !== own.prerequisites.join())) {
          job.earlier.push({ directory: before, prerequisites, start: lastStart, end });
          job.lastStart = start;
        }
        return Object.assign(job, own, { directory, name, end: start });
      });
      byNumber.set(parseInt(entry), distinct(jobs));
    }
    for (const entry of names.filter((name) => !name.endsWith('.start')).sort((a, b) => timeOf(a) - timeOf(b))) {
      const [job, other] = byNumber.get(parseInt(entry)) ?? [];
      if (job && !other) this.addDetail(job, entry, timeOf(entry));
      // A line has its file of messages from its start.
      if (job && entry.endsWith('.messages') && !all.has(entry.replace(/messages$/, 'end'))) unfinished.add(job);
    }
    for (const job of byFile.values()) {
      if (unfinished.has(job)) job.status = undefined;
      const status = this.files.status(job.file);
      // A folder has the date of the last file that any job put into it.
      const written = status && !status.isDirectory ? status.modified : 0;
      if (job.status === undefined && written <= Date.now()) job.end = Math.max(job.end, written);
      if (job.status !== undefined) job.endedBy = Math.min(job.endedBy, job.end);
      for (const needed of job.prerequisites.flatMap((file) => byFile.get(file) ?? []))
        if (needed.lastStart <= job.lastStart) needed.endedBy = Math.min(needed.endedBy, job.lastStart);
    }
    return [...byFile.values()];
  }

  private addDetail(job: ObservedJob, entry: string, time: number): void {
    const text = this.files.readText(path.join(this.folder, entry)) ?? '';
    if (entry.endsWith('.messages')) job.messages += text;
    else if (entry.endsWith('.wrapped')) job.isWrapped = true;
    else if (entry.endsWith('.headers')) {
      const rules = text.replace(/\\\r?\n/g, ' ').split(/\r?\n/);
      if (text !== '') job.headers = distinct([...(job.headers ?? []), ...rules.flatMap(parseDependencies)]);
    } else {
      job.commands.push(text.slice(text.indexOf('\n') + 1));
      job.status = parseInt(text);
      job.end = Math.max(job.end, time);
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
