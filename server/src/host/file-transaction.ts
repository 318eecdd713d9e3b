import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { copyKeepingHoles } from './build-files';

/** 3 January 1980: every file system can store it. */
export const DATED_BACK = Date.UTC(1980, 0, 3);
export const HEARTBEAT_MILLISECONDS = 250;
/** A guard that is silent for this long is dead. It allows for a slow start on a busy machine. */
const SILENCE_MILLISECONDS = 3000;
/** Time for a guard to end make and put the files back, or to fall silent. */
const PATIENCE_MILLISECONDS = 8000;

/** Released versions have left lists of these in users' caches, so a new field must be optional. */
const ENTRY = v.object({
  file: v.string(),
  /** Without it, and without `link`, only the date is kept. */
  copy: v.optional(v.string()),
  /** What the file pointed to, if it is a symbolic link. */
  link: v.optional(v.string()),
  /** Another name for the same file, if it has hard links. */
  original: v.optional(v.string()),
  /** Nanoseconds. */
  modified: v.string(),
  /** Its inode and size. */
  identity: v.string(),
  /** The copy is not thrown away when the file is replaced. */
  isLasting: v.optional(v.boolean()),
});

type Entry = v.InferOutput<typeof ENTRY>;

/** Whether a file that has changed gets its old content back. One that is missing has no `status`. */
export type Undoes = (file: string, now: { copy?: string; status?: { modified: number; changed: number } }) => boolean;

export function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

export function isAlive(id: number): boolean {
  return succeeds(() => process.kill(id, 0));
}

function succeeds(work: () => void): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}

/** Of the name itself. Nothing here follows a link. */
function statusOf(file: string): fs.BigIntStats | undefined {
  let status: fs.BigIntStats | undefined;
  succeeds(() => (status = fs.lstatSync(file, { bigint: true, throwIfNoEntry: false })));
  return status;
}

const identityOf = (status: fs.BigIntStats): string => `${status.ino} ${status.isFile() ? status.size : ''}`;
const isDatedBack = (file: string): boolean => Number(statusOf(file)?.mtimeMs) === DATED_BACK;
const isLinked = (status?: fs.BigIntStats): boolean =>
  !!status && (status.isSymbolicLink() || (status.isFile() && status.nlink > 1));

/** Node sets whole microseconds. Rounding down would make a file older than a prerequisite of the same moment. */
const microsecondsOf = (nanoseconds: string | bigint = 0n): number => Number((BigInt(nanoseconds) + 999n) / 1000n);
const hasTime = (file: string, time: string): boolean =>
  microsecondsOf(statusOf(file)?.mtimeNs) === microsecondsOf(time);

function setTime(file: string, nanoseconds: string): void {
  fs.lutimesSync(file, new Date(), (microsecondsOf(nanoseconds) + 0.5) / 1e6);
}

function isUntouched({ file, modified, identity }: Entry): boolean {
  const status = statusOf(file);
  return status !== undefined && identityOf(status) === identity && String(status.mtimeNs) === modified;
}

/** Gives the name a new file in one step, so that it is whole at every moment and no other name of the old one changes. */
function replace(file: string, create: (draft: string) => void): void {
  const draft = `${file}.makewright-draft`;
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.rmSync(draft, { force: true });
  create(draft);
  fs.renameSync(draft, file);
  // Renaming one hard link onto another leaves both.
  fs.rmSync(draft, { force: true });
}

function restore({ file, copy, link, original, modified }: Entry): void {
  if (link !== undefined) replace(file, (draft) => fs.symlinkSync(link, draft));
  else if (original !== undefined && fs.existsSync(original)) replace(file, (draft) => fs.linkSync(original, draft));
  else if (copy !== undefined) replace(file, (draft) => (copyKeepingHoles(copy, draft), setTime(draft, modified)));
}

/**
 * Every change that a build makes to the user's files. It first copies them into a folder that says where they belong.
 * A guard process puts them back if this one dies, and the next build does if both die.
 */
export class FileTransaction {
  private release: (() => void) | undefined;
  private entries: Entry[] | undefined;
  /** The files that have a new content and their old date. */
  private readonly redated = new Set<string>();

  constructor(readonly folder: string) {}

  /** Holds the id of the make that is running, for the guard. */
  get idFile(): string {
    return path.join(this.folder, 'make.pid');
  }

  /** The id of the process that builds. */
  get owner(): number {
    return parseInt(path.basename(this.folder).slice('kept-'.length));
  }

  private get list(): string {
    return path.join(this.folder, 'files.json');
  }

  /** `guardArguments` follow the folder's name. */
  static open(parent: string, guardArguments: readonly string[]): FileTransaction {
    fs.mkdirSync(parent, { recursive: true });
    const transaction = new FileTransaction(fs.mkdtempSync(path.join(parent, `kept-${process.pid}-`)));
    transaction.startGuard(guardArguments);
    return transaction;
  }

  /** Settles what killed builds left. `busy`: a build that keeps files is still running. */
  static recover(parent: string, undoes: Undoes): 'free' | 'busy' {
    const folders = fs.existsSync(parent) ? fs.readdirSync(parent).map((name) => path.join(parent, name)) : [];
    const deadline = Date.now() + PATIENCE_MILLISECONDS;
    for (const left of folders.map((folder) => new FileTransaction(folder))) {
      if (isAlive(left.owner) && !fs.existsSync(left.list)) continue;
      const lastBeat = (): number => fs.statSync(left.folder, { throwIfNoEntry: false })?.mtimeMs ?? 0;
      while (Math.abs(Date.now() - lastBeat()) < SILENCE_MILLISECONDS) {
        if (Date.now() > deadline) return 'busy';
        sleep(HEARTBEAT_MILLISECONDS / 5);
      }
      // What was written after the build died is the user's, and stays.
      const died = lastBeat() + SILENCE_MILLISECONDS;
      left.settle((file, now) => (now.status?.changed ?? 0) <= died && undoes(file, now));
      left.close();
    }
    return 'free';
  }

  /**
   * Call this before any of the files is touched. A file of the same moment as one of them has to stay so when dates are
   * put back, or make would take one for newer: `others` are those to look at.
   */
  keep(files: readonly string[], others: readonly string[], isLasting: (file: string) => boolean): void {
    const known = new Set(this.kept().map(({ file }) => file));
    const isNew = (file: string): boolean => known.size < known.add(file).size;
    const added = files.flatMap((file) => (isNew(file) && this.entryOf(file, known.size, isLasting(file))) || []);
    const moments = new Set(added.map(({ modified }) => modified));
    const peers = others.filter((file) => moments.has(String(statusOf(file)?.mtimeNs)) && isNew(file));
    this.entries = [...this.kept(), ...added, ...peers.flatMap((file) => this.entryOf(file) ?? [])];
    fs.writeFileSync(`${this.list}.draft`, JSON.stringify(this.entries));
    fs.renameSync(`${this.list}.draft`, this.list);
    // A recipe may write into the file, which must not reach its other names.
    for (const { file, original } of added)
      if (original !== undefined) succeeds(() => (fs.linkSync(file, original), this.detach(file)));
  }

  /** Gives whether it could. */
  dateBack(file: string): boolean {
    return succeeds(() => (this.detach(file), fs.lutimesSync(file, new Date(), DATED_BACK / 1000)));
  }

  /** Gives whether it could. */
  takeAway(file: string): boolean {
    return succeeds(() => fs.unlinkSync(file));
  }

  beat(): void {
    succeeds(() => fs.utimesSync(this.folder, new Date(), new Date()));
  }

  /**
   * Ends the keeping. A file that is only dated back is as it was, and a changed or missing one if `undoes` says so. Any
   * other for which `keepsDate` holds stays, with its old date. With `goesOn`, the copies stay, and a later call can still put them back. Gives the files that could not be put back.
   */
  settle(undoes: Undoes, keepsDate: (file: string) => boolean = () => false, goesOn = false): string[] {
    const entries = this.kept();
    const untouched = new Set(entries.filter((entry) => isUntouched(entry) && !this.redated.has(entry.file)));
    const rounded = new Set<string>();
    const settleOne = (entry: Entry): void => {
      this.beat();
      if (!untouched.has(entry)) this.settleChanged(entry, undoes, keepsDate(entry.file));
      if (!untouched.has(entry) && !isUntouched(entry) && hasTime(entry.file, entry.modified))
        rounded.add(entry.modified);
      if (!goesOn && entry.original !== undefined && entry.link === undefined)
        fs.rmSync(entry.original, { force: true });
    };
    const lost = entries.filter((entry) => !succeeds(() => settleOne(entry)));
    for (const entry of entries)
      if (rounded.has(entry.modified) && isUntouched(entry)) succeeds(() => setTime(entry.file, entry.modified));
    if (goesOn) return lost.map(({ file }) => file);
    this.redated.clear();
    this.entries = lost;
    if (lost.length > 0) fs.writeFileSync(this.list, JSON.stringify(lost));
    else for (const done of [this.list, ...entries.flatMap(({ copy }) => copy ?? [])]) fs.rmSync(done, { force: true });
    return lost.map(({ file }) => file);
  }

  /** Ends the guard. Copies that could not be put back stay for the next try. */
  close(): void {
    if (!fs.existsSync(this.list)) fs.rmSync(this.folder, { recursive: true, force: true });
    this.release?.();
  }

  private settleChanged(entry: Entry, undoes: Undoes, keepsDate: boolean): void {
    const { file, copy, link, original, modified, identity, isLasting } = entry;
    const status = statusOf(file);
    if (status && isDatedBack(file) && identityOf(status) === identity) return setTime(file, modified);
    if ((copy ?? link) === undefined) return;
    const isOnlyDetached =
      (link ?? original) !== undefined && (isDatedBack(file) || (hasTime(file, modified) && !this.redated.has(file)));
    const now = status && { modified: Number(status.mtimeNs) / 1e6, changed: Number(status.ctimeMs) };
    if (isOnlyDetached || undoes(file, { copy, status: now })) return restore(entry);
    if (keepsDate && status && !status.isSymbolicLink() && this.redated.add(file)) setTime(file, modified);
    if (isLasting && copy !== undefined) this.preserve(copy);
  }

  private kept(): Entry[] {
    if (!this.entries)
      succeeds(() => (this.entries = v.parse(v.array(ENTRY), JSON.parse(fs.readFileSync(this.list, 'utf8')))));
    return this.entries ?? [];
  }

  /** Puts a file of its own in the place of a link. */
  private detach(file: string): void {
    const status = isLinked(statusOf(file)) ? fs.statSync(file, { bigint: true }) : undefined;
    if (status) replace(file, (draft) => (copyKeepingHoles(file, draft), setTime(draft, String(status.mtimeNs))));
  }

  private preserve(copy: string): void {
    const folder = path.join(this.folder, '..', '..', 'replaced');
    const text = fs.readFileSync(copy);
    const name = `${createHash('sha1').update(text).digest('hex').slice(0, 8)}-${path.basename(copy).replace(/^\d+-/, '')}`;
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    fs.writeFileSync(path.join(folder, name), text);
  }

  /** Without a number, no copy is made. */
  private entryOf(file: string, number?: number, isLasting?: boolean): Entry | undefined {
    const status = statusOf(file);
    const entry = status && { file, modified: String(status.mtimeNs), identity: identityOf(status) };
    if (!entry || number === undefined) return entry;
    if (status.isSymbolicLink()) return { ...entry, link: fs.readlinkSync(file) };
    if (!status.isFile()) return entry;
    const copy = path.join(this.folder, `${number}-${path.basename(file).slice(-100)}`);
    copyKeepingHoles(file, copy);
    const beside = path.join(path.dirname(file), `.${path.basename(this.folder)}-${number}`);
    return { ...entry, copy, isLasting, original: status.nlink > 1 ? beside : undefined };
  }

  private startGuard(more: readonly string[]): void {
    const guard = spawn(process.execPath, [path.join(__dirname, 'guard.js'), this.folder, ...more], {
      env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' },
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
      windowsHide: true,
    });
    for (const source of [guard, guard.stdin]) source.on('error', () => undefined);
    guard.unref();
    this.release = () => guard.kill('SIGKILL');
  }
}
