import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import * as v from 'valibot';
import { distinct, remembered } from '../../basics/collections';
import type { FileStatus, Host } from '../../host/host';
import { digest as digestOfContent, Stored } from '../../model/stored';
import type { WorkspaceFiles } from '../../model/workspace-files';
import { isBinary } from '../../toolchain/code-generation';
import type { ToolCommand } from '../../toolchain/commands';
import { withoutClockReadings } from './clock-readings';
import { MISSING, type Input, type Manifest, type SetAside } from './manifest';
import { RecordFile, emptyRecord, type KeptAnswer, type RecordContent } from './record-file';
import { signatureOfTools } from './signature';

/** A project's files with their record. That needs no makefile, so a guard can work with it too. */
export interface RecordedTree {
  host: Host;
  id: string;
  files: WorkspaceFiles;
  records: BuildRecords;
}

/** The outputs of a build that has not ended, with their times before it, and their `restsAt`. */
const UNFINISHED = v.record(v.string(), v.tuple([v.nullable(v.number()), v.nullable(v.number())]));

const MOST_CONFIGURATIONS = 6;
/** Enough for a few branches. The one before the last is also what a cancelled build puts back. */
const MOST_MANIFESTS_OF_A_CONFIGURATION = 4;
/** A file's dates are coarser than the clock, so one that is this new may change again without showing it. */
const SETTLING_MILLISECONDS = 20;
/** Putting a file back rounds its time to a microsecond. No two writes are this close. */
const TIME_TOLERANCE_MILLISECONDS = 0.05;
/** Above this size, as of a disk image, the date stands for the content. */
const MOST_BYTES_TO_READ = 256 * 1024 * 1024;

export function isSameTime(one: number | undefined, other: number | undefined): boolean {
  return one === undefined || other === undefined ? one === other : Math.abs(one - other) < TIME_TOLERANCE_MILLISECONDS;
}

const isSameList = (one: readonly Input[] = [], other: readonly Input[] = []): boolean =>
  one.length === other.length &&
  one.every(({ file, digest }, index) => digest === other[index]?.digest && file === other[index].file);

/** What made each output, and from what. Files are known by their content, so no change of a date misleads it. */
export class BuildRecords {
  /** Why the cache has last refused a write. Files that no manifest knows may then be ours, with any flags. */
  failure: string | undefined;
  private readonly file: RecordFile;
  private readonly unfinished: Stored<v.InferOutput<typeof UNFINISHED>>;
  /** Digests that hold as long as the status that they were read with is remembered. */
  private readonly digests = new WeakMap<FileStatus, string>();
  private readonly timelessDigests = new WeakMap<FileStatus, string>();
  private readonly binaries = new WeakMap<FileStatus, boolean>();
  /** Many manifests share one input. This holds for one generation of the files. */
  private changes = { generation: -1, of: new Map<Input, string | undefined>() };
  private content = emptyRecord();
  private loadedAt: number | undefined;
  private isChecked = false;
  private isChanged = false;

  constructor(
    private readonly host: Host,
    private readonly files: WorkspaceFiles,
    project: string,
  ) {
    this.file = new RecordFile(host, project);
    this.unfinished = new Stored(host, project, 'unfinished', 2, UNFINISHED);
  }

  /** Another window or the command line may have built since. */
  revalidate(): void {
    this.isChecked = false;
  }

  get outputs(): ReadonlyMap<string, readonly Manifest[]> {
    return this.load().outputs;
  }

  get setAside(): ReadonlyMap<string, SetAside> {
    return this.load().aside;
  }

  get answers(): ReadonlyMap<string, KeptAnswer> {
    return this.load().answers;
  }

  noteAnswers(answers: Map<string, KeptAnswer>): void {
    this.isChanged ||= !isDeepStrictEqual(answers, this.answers);
    this.content.answers = answers;
  }

  noteSetAside(files: Map<string, SetAside>): void {
    this.isChanged ||= this.setAside.size + files.size > 0;
    this.content.aside = files;
    this.changes.generation = -1;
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
    const { modified, changed = 0, size } = status;
    const stamp = this.load().stamps.get(file);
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
  holds(input: Input): boolean {
    return this.changeOf(input) === undefined;
  }

  /** The file itself if it differs, or one that has appeared in front of a header that it includes. */
  changeOf(input: Input): string | undefined {
    const { generation } = this.files;
    if (this.changes.generation !== generation) this.changes = { generation, of: new Map() };
    return remembered(this.changes.of, input, () => {
      const { file, digest, timeless, missed } = input;
      const isSame =
        (this.digestOf(file) ?? MISSING) === digest ||
        (timeless !== undefined && this.timelessDigestOf(file) === timeless);
      return isSame ? missed?.find((place) => this.files.status(place)?.isDirectory === false) : file;
    });
  }

  /** What each file held when it was last looked at. */
  lastDigests(): Map<string, string> {
    return new Map([...this.load().stamps].map(([file, stamp]) => [file, stamp[3]]));
  }

  /** Changes a file's dates through `work`, without having to read it again. */
  redate(file: string, work: () => void): void {
    const digest = this.digestOnDisk(file);
    work();
    const status = this.host.files.status(file);
    if (digest && status) this.stamp(file, status, digest);
  }

  /** The ways in which the file has come to hold what it holds now, the latest first. */
  manifestsOf(file: string): Manifest[] {
    const manifests = this.outputs.get(file);
    const digest = manifests && this.digestOf(file);
    const isThere = (companion: Input): boolean => this.holds(companion);
    return (
      manifests?.filter((manifest) => manifest.digest === digest && (manifest.companions ?? []).every(isThere)) ?? []
    );
  }

  recordOf(file: string): Manifest | undefined {
    return this.manifestsOf(file)[0];
  }

  /** Whether a build of ours made the file as it is now, with these commands. */
  confirms(file: string, tools: readonly ToolCommand[]): boolean {
    const record = this.recordOf(file);
    return record?.origin === 'made' && record.tools === signatureOfTools(tools);
  }

  /** Notes how the file has come to be as it is now. */
  add(file: string, facts: Pick<Manifest, 'origin'> & Partial<Manifest>): void {
    const digest = facts.digest ?? this.digestOf(file);
    if (digest === undefined) return;
    const added = { target: file, configuration: '', command: '', tools: '', inputs: [], ...facts, digest };
    const isSuperseded = (other: Manifest): boolean =>
      other.digest === digest &&
      isSameList(other.companions, added.companions) &&
      (added.origin === 'unfinished' ||
        other.origin !== 'made' ||
        (other.target === added.target &&
          other.configuration === added.configuration &&
          // A generator is never taken from the store, so only its last run counts.
          (added.data !== undefined || (other.command === added.command && isSameList(other.inputs, added.inputs)))));
    const { outputs } = this.load();
    const all = [added, ...(outputs.get(file) ?? []).filter((other) => !isSuperseded(other))];
    const wanted = distinct(all.map(({ configuration }) => configuration))
      .slice(0, MOST_CONFIGURATIONS)
      .flatMap((key) =>
        all.filter(({ configuration }) => configuration === key).slice(0, MOST_MANIFESTS_OF_A_CONFIGURATION),
      );
    outputs.set(
      file,
      all.filter((manifest) => wanted.includes(manifest)),
    );
    this.isChanged = true;
  }

  /** Changes what a manifest says. */
  revise(manifest: Manifest, facts: Partial<Manifest>): void {
    this.isChanged ||= Object.entries(facts).some(([name, value]) => manifest[name as keyof Manifest] !== value);
    Object.assign(manifest, facts);
  }

  /** Call this before make starts, so that a killed build leaves a trace. */
  begin(outputs: readonly (readonly [file: string, restsAt: number | undefined])[]): void {
    const timeOf = (file: string): number | null => this.files.status(file)?.modified ?? null;
    this.failure = this.unfinished.write(
      Object.fromEntries(outputs.map(([file, restsAt]) => [file, [timeOf(file), restsAt ?? null]])),
    );
  }

  end(): void {
    this.save();
    // Without their manifests, the next build has to distrust these files.
    if (!this.isChanged) this.unfinished.write({});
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
    const { outputs } = this.content;
    // The manifest of a deleted output stays while its source does, since the store can bring it back.
    for (const [file, [latest]] of outputs)
      if (!this.files.status(path.dirname(file)) && !this.files.status(latest?.inputs[0]?.file ?? file))
        outputs.delete(file);
    const failure = this.file.write(this.content);
    this.failure ??= failure;
    this.loadedAt = this.file.modified;
    this.isChanged = failure !== undefined;
  }

  /** Tries whether the cache takes a write. */
  probe(): void {
    this.failure = this.unfinished.write(this.unfinished.read() ?? {});
  }

  private stamp(file: string, { modified, changed = 0, size }: FileStatus, digest: string): void {
    this.content.stamps.set(file, [modified, changed, size, digest]);
    this.isChanged = true;
  }

  private load(): RecordContent {
    if (this.isChecked) return this.content;
    this.isChecked = true;
    const { modified } = this.file;
    if (modified === this.loadedAt) return this.content;
    this.loadedAt = modified;
    this.changes.generation = -1;
    return (this.content = this.file.read());
  }
}
