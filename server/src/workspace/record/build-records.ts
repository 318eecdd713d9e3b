import path from 'node:path';
import * as v from 'valibot';
import { distinct, remembered } from '../../basics/collections';
import type { FileStatus, Host } from '../../host/host';
import { digest as digestOfContent, projectCache, Stored } from '../../model/stored';
import type { WorkspaceFiles } from '../../model/workspace-files';
import { isBinary } from '../../toolchain/code-generation';
import type { ToolCommand } from '../../toolchain/commands';
import { withoutClockReadings } from './clock-readings';
import { signatureOfTools } from './signature';
import type { Input, Version, SetAside } from './version';

/** A project's files with their record. That needs no makefile, so a guard can work with it too. */
export interface RecordedTree {
  host: Host;
  id: string;
  files: WorkspaceFiles;
  records: BuildRecords;
}

type Stamp = [modified: number, changed: number, size: number, digest: string];

interface Content {
  stamps: Record<string, Stamp>;
  inputs: Input[];
  outputs: Record<string, (Omit<Version, 'inputs'> & { inputs: number[] })[]>;
  resting: Record<string, SetAside>;
}

/** The file is ours and is written atomically, and checking each of its numbers would take longer than a small build. */
const SCHEMA = v.custom<Content>((content) =>
  v.is(
    v.object({ stamps: v.object({}), inputs: v.instance(Array), outputs: v.object({}), resting: v.object({}) }),
    content,
  ),
);
/** The outputs of a build that has not ended, with their times before it, and their `restsAt`. */
const UNFINISHED = v.record(v.string(), v.tuple([v.nullable(v.number()), v.nullable(v.number())]));

const MOST_CONFIGURATIONS = 6;
/** The one before the last is what a cancelled build puts back. */
const MOST_CONTENTS_OF_A_CONFIGURATION = 2;
/** A file's dates are coarser than the clock, so one that is this new may change again without showing it. */
const SETTLING_MILLISECONDS = 20;
/** Putting a file back rounds its time to a microsecond. No two writes are this close. */
const TIME_TOLERANCE_MILLISECONDS = 0.05;
/** Above this size, as of a disk image, the date stands for the content. */
const MOST_BYTES_TO_READ = 256 * 1024 * 1024;

export function isSameTime(one: number | undefined, other: number | undefined): boolean {
  return one === undefined || other === undefined ? one === other : Math.abs(one - other) < TIME_TOLERANCE_MILLISECONDS;
}

const contentOf = ({ digest, companions = [] }: Version): string => [digest, ...companions.flat()].join();

/** What made each output, and from what. Files are known by their content, so no change of a date misleads it. */
export class BuildRecords {
  private readonly stored: Stored<Content>;
  private readonly unfinished: Stored<v.InferOutput<typeof UNFINISHED>>;
  private readonly stamps = new Map<string, Stamp>();
  /** Digests that hold as long as the status that they were read with is remembered. */
  private readonly digests = new WeakMap<FileStatus, string>();
  private readonly timelessDigests = new WeakMap<FileStatus, string>();
  private readonly binaries = new WeakMap<FileStatus, boolean>();
  private known = new Map<string, Version[]>();
  private aside = new Map<string, SetAside>();
  private loadedAt: number | undefined;
  private isChecked = false;
  private isChanged = false;

  constructor(
    private readonly host: Host,
    private readonly files: WorkspaceFiles,
    private readonly project: string,
  ) {
    this.stored = new Stored(host, project, 'outputs', 3, SCHEMA);
    this.unfinished = new Stored(host, project, 'unfinished', 2, UNFINISHED);
  }

  /** Another window or the command line may have built since. */
  revalidate(): void {
    this.isChecked = false;
  }

  get outputs(): ReadonlyMap<string, readonly Version[]> {
    return this.load();
  }

  get setAside(): ReadonlyMap<string, SetAside> {
    this.load();
    return this.aside;
  }

  noteSetAside(files: Map<string, SetAside>): void {
    this.isChanged ||= this.setAside.size + files.size > 0;
    this.aside = files;
  }

  /** The status that the file has during a build of ours. */
  status(file: string): FileStatus | undefined {
    const status = this.files.status(file);
    const aside = this.setAside.get(file);
    if (!aside) return status;
    if (!status) return aside.digest ? { isDirectory: false, modified: aside.date, size: 0 } : undefined;
    const isAside = this.isStandIn(file) || isSameTime(status.modified, this.recordOf(file)?.restsAt);
    return isAside ? { ...status, modified: aside.date } : status;
  }

  /** Of what the file holds during a build of ours. Undefined for a folder, and for a file that is missing. */
  digestOf(file: string): string | undefined {
    return !this.files.status(file) || this.isStandIn(file) ? this.setAside.get(file)?.digest : this.digestOnDisk(file);
  }

  /** Whether the makefile's own version lies in the place of another configuration's, and no terminal has made it anew. */
  isStandIn(file: string): boolean {
    const { standIn, date } = this.setAside.get(file) ?? {};
    return (
      standIn !== undefined &&
      isSameTime(this.files.status(file)?.modified, date) &&
      standIn === this.digestOnDisk(file)
    );
  }

  private digestOnDisk(file: string): string | undefined {
    const status = this.files.status(file);
    if (!status || status.isDirectory) return undefined;
    this.load();
    const { modified, changed = 0, size } = status;
    const stamp = this.stamps.get(file);
    if (stamp?.[0] === modified && stamp[1] === changed && stamp[2] === size) return stamp[3];
    return remembered(this.digests, status, () => {
      // A pipe or a device has no size, and reading one may never end.
      const bytes = size > 0 && size <= MOST_BYTES_TO_READ ? this.files.readBytes(file) : undefined;
      const digest = bytes
        ? digestOfContent(bytes)
        : size === 0
          ? digestOfContent('')
          : `${size}-${Math.round(modified)}`;
      if (this.host.now() - changed > SETTLING_MILLISECONDS) this.stamp(file, status, digest);
      return digest;
    });
  }

  /** Whether it is a program, a library or an object. One that waits in the cache counts as such. */
  holdsCode(file: string): boolean {
    const status = this.files.status(file);
    if (!status) return this.setAside.get(file)?.digest !== undefined;
    if (status.size === 0 || status.size > MOST_BYTES_TO_READ) return false;
    return remembered(this.binaries, status, () => isBinary(this.files.readBytes(file) ?? new Uint8Array()));
  }

  /** The digest of a text, leaving out the time at which it was written. */
  timelessDigestOf(file: string): string | undefined {
    const status = this.files.status(file);
    if (!status) return undefined;
    return remembered(this.timelessDigests, status, () => {
      const text = Buffer.from(this.files.readBytes(file) ?? []).toString('latin1');
      return digestOfContent(Buffer.from(withoutClockReadings(text, status.modified), 'latin1'));
    });
  }

  /** Whether the file still has the content that counts. */
  holds([file, digest, timeless]: Input): boolean {
    return this.digestOf(file) === digest || (timeless !== undefined && this.timelessDigestOf(file) === timeless);
  }

  /** What each file held when it was last looked at. */
  lastDigests(): Map<string, string> {
    return new Map([...this.stamps].map(([file, stamp]) => [file, stamp[3]]));
  }

  /** Changes a file's dates through `work`, without having to read it again. */
  redate(file: string, work: () => void): void {
    const digest = this.digestOnDisk(file);
    work();
    const status = this.host.files.status(file);
    if (digest && status) this.stamp(file, status, digest);
  }

  /** The ways in which the file has come to hold what it holds now, the latest first. */
  versionsOf(file: string): Version[] {
    const versions = this.outputs.get(file);
    const digest = versions && this.digestOf(file);
    const isThere = (companion: Input): boolean => this.holds(companion);
    return versions?.filter((version) => version.digest === digest && (version.companions ?? []).every(isThere)) ?? [];
  }

  recordOf(file: string): Version | undefined {
    return this.versionsOf(file)[0];
  }

  /** Whether a build of ours made the file as it is now, with these commands. */
  confirms(file: string, tools: readonly ToolCommand[]): boolean {
    const record = this.recordOf(file);
    return record?.origin === 'made' && record.tools === signatureOfTools(tools);
  }

  /** Notes how the file has come to be as it is now. */
  add(file: string, facts: Pick<Version, 'origin'> & Partial<Version>): void {
    const digest = facts.digest ?? this.digestOf(file);
    if (digest === undefined) return;
    const added = { target: file, configuration: '', command: '', tools: '', inputs: [], ...facts, digest };
    const isSuperseded = (other: Version): boolean =>
      contentOf(other) === contentOf(added) &&
      (added.origin === 'unfinished' ||
        other.origin !== 'made' ||
        (other.target === added.target && other.configuration === added.configuration));
    const all = [added, ...(this.load().get(file) ?? []).filter((other) => !isSuperseded(other))];
    const wanted = distinct(all.map(({ configuration }) => configuration))
      .slice(0, MOST_CONFIGURATIONS)
      .flatMap((key) => {
        const own = all.filter(({ configuration }) => configuration === key);
        const digests = distinct(own.map(contentOf)).slice(0, MOST_CONTENTS_OF_A_CONFIGURATION);
        return own.filter((version) => digests.includes(contentOf(version)));
      });
    this.known.set(
      file,
      all.filter((version) => wanted.includes(version)),
    );
    this.isChanged = true;
  }

  /** Changes what becomes of the file between builds. */
  setRestsAt(version: Version, restsAt: number | undefined): void {
    this.isChanged ||= version.restsAt !== restsAt;
    version.restsAt = restsAt;
  }

  /** Call this before make starts, so that a killed build leaves a trace. */
  begin(outputs: readonly (readonly [file: string, restsAt: number | undefined])[]): void {
    const timeOf = (file: string): number | null => this.files.status(file)?.modified ?? null;
    this.unfinished.write(
      Object.fromEntries(outputs.map(([file, restsAt]) => [file, [timeOf(file), restsAt ?? null]])),
    );
  }

  end(): void {
    this.save();
    this.unfinished.write({});
  }

  /** What a build wrote without ending may be half written, or of another configuration. */
  distrustUnfinished(): void {
    const outputs = Object.entries(this.unfinished.read() ?? {});
    for (const [file, [time, restsAt]] of outputs) {
      const isWritten = !isSameTime(this.files.status(file)?.modified, time ?? undefined);
      if (isWritten && !this.recordOf(file)) this.add(file, { origin: 'unfinished', restsAt: restsAt ?? undefined });
    }
    if (outputs.length > 0) this.end();
  }

  save(): void {
    if (!this.isChanged) return;
    const indexes = new Map<string, number>();
    const inputs: Input[] = [];
    const indexOf = (input: Input): number => remembered(indexes, input.join(), () => inputs.push(input) - 1);
    // The record of a deleted output stays while its folder does, since going back to a configuration may need it.
    const outputs = [...this.known]
      .filter(([file]) => this.files.status(path.dirname(file)))
      .map(
        ([file, versions]) => [file, versions.map((each) => ({ ...each, inputs: each.inputs.map(indexOf) }))] as const,
      );
    const used = new Set([...outputs, ...inputs].map(([file]) => file));
    this.stored.write({
      stamps: Object.fromEntries([...this.stamps].filter(([file]) => used.has(file))),
      inputs,
      outputs: Object.fromEntries(outputs),
      resting: Object.fromEntries(this.aside),
    });
    this.loadedAt = this.storedAt();
    this.isChanged = false;
  }

  private stamp(file: string, { modified, changed = 0, size }: FileStatus, digest: string): void {
    this.stamps.set(file, [modified, changed, size, digest]);
    this.isChanged = true;
  }

  private storedAt(): number | undefined {
    return this.host.files.status(path.join(projectCache(this.host, this.project), 'outputs.json'))?.modified;
  }

  private load(): Map<string, Version[]> {
    if (this.isChecked) return this.known;
    this.isChecked = true;
    const storedAt = this.storedAt();
    if (storedAt === this.loadedAt) return this.known;
    this.loadedAt = storedAt;
    const { stamps = {}, inputs = [], outputs = {}, resting = {} } = this.stored.read() ?? {};
    for (const [file, stamp] of Object.entries(stamps)) this.stamps.set(file, stamp);
    this.aside = new Map(Object.entries(resting));
    const inputAt = (index: number): Input => inputs[index] ?? ['', ''];
    return (this.known = new Map(
      Object.entries(outputs).map(([file, versions]) => [
        file,
        versions.map((version) => ({ ...version, inputs: version.inputs.map(inputAt) })),
      ]),
    ));
  }
}
