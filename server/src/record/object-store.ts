import path from 'node:path';
import { copyAnew, copyPrivately } from '../host/build-files';
import { digest as digestOf, projectCache, reasonOf } from '../model/stored';
import type { RecordedTree } from '../workspace/record/build-records';
import type { Input, Manifest } from '../workspace/record/manifest';

/** For each project. It holds a few configurations of any but the very largest. */
const MOST_BYTES = 1024 ** 3;

type Contents = Pick<Manifest, 'digest' | 'companions' | 'otherOutputs'>;

export const besideOutput = ({ companions = [], otherOutputs = [] }: Contents): Input[] => [
  ...otherOutputs,
  ...companions,
];

/** Copies of what jobs have made, by their digest, so that nothing is compiled twice. */
export class ObjectStore {
  /** Why a copy could not be made. */
  failure: string | undefined;
  private readonly folder: string;

  constructor(
    private readonly project: RecordedTree,
    private readonly mostBytes = MOST_BYTES,
  ) {
    this.folder = path.join(projectCache(project.host, project.id), 'objects');
  }

  /** Gives whether the store has this content now. Without it, the file is made again. */
  add({ file, digest }: Input): boolean {
    const { files } = this.project.host;
    const { size } = files.status(file) ?? {};
    if (size === undefined || size === files.status(this.pathOf(digest))?.size) return size !== undefined;
    try {
      // A file that has changed since its manifest was taken is found out when it is to come back.
      copyPrivately(file, this.pathOf(digest));
      return true;
    } catch (error) {
      this.failure = reasonOf(error);
      return false;
    }
  }

  holds(contents: Contents): boolean {
    return [contents, ...besideOutput(contents)].every(({ digest }) =>
      this.project.host.files.status(this.pathOf(digest)),
    );
  }

  /** Gives whether it could. The file is then as new as if it had just been compiled. */
  restore(file: string, contents: Contents): boolean {
    const { files } = this.project.host;
    const copies = [...besideOutput(contents), { file, digest: contents.digest }];
    try {
      const damaged = copies.filter(({ digest }) => digestOf(files.readBytes(this.pathOf(digest)) ?? '\0') !== digest);
      for (const { digest } of damaged) files.remove(this.pathOf(digest));
      for (const copy of damaged.length > 0 ? [] : copies) copyAnew(this.pathOf(copy.digest), copy.file);
      return damaged.length === 0;
    } catch {
      return false;
    }
  }

  /** Drops the copies that no manifest names, and those beyond the limit that were used least lately. One that waits for its place stays. */
  prune(): void {
    const { records, host } = this.project;
    const usedAt = new Map<string, number>();
    const note = (digest: string | undefined, time: number): void =>
      void (digest && usedAt.set(nameOf(digest), Math.max(time, usedAt.get(nameOf(digest)) ?? 0)));
    for (const manifest of [...records.outputs.values()].flat())
      for (const { digest } of [manifest, ...besideOutput(manifest)]) note(digest, manifest.madeAt ?? 0);
    for (const { digest, standIn } of records.setAside.values())
      for (const each of [digest, standIn]) note(each, Number.MAX_VALUE);
    const names = (host.files.list(this.folder) ?? []).map(({ name }) => name);
    let bytes = 0;
    for (const name of names.sort((one, other) => (usedAt.get(other) ?? 0) - (usedAt.get(one) ?? 0))) {
      const file = path.join(this.folder, name);
      bytes += usedAt.has(name) ? (host.files.status(file)?.size ?? 0) : 0;
      try {
        if (!usedAt.has(name) || (bytes > this.mostBytes && usedAt.get(name) !== Number.MAX_VALUE))
          host.files.remove(file);
      } catch (error) {
        this.failure = reasonOf(error);
      }
    }
  }

  private pathOf(digest: string): string {
    return path.join(this.folder, nameOf(digest));
  }
}

/** Some file systems do not tell upper from lower case. */
const nameOf = (digest: string): string => Buffer.from(digest).toString('hex');
