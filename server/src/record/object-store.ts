import path from 'node:path';
import { copyPrivately, copyAnew } from '../host/build-files';
import { digest as digestOf, projectCache } from '../model/stored';
import type { RecordedTree } from '../workspace/record/build-records';
import type { Version } from '../workspace/record/version';

/** For each project. It holds a few configurations of any but the very largest. */
const MOST_BYTES = 1024 ** 3;

/** Copies of the objects, tools and generated sources that builds have made, by their digest, so that going back to a configuration compiles nothing. */
export class ObjectStore {
  private readonly folder: string;

  constructor(private readonly project: RecordedTree) {
    this.folder = path.join(projectCache(project.host, project.id), 'objects');
  }

  /** Gives whether it could. Without the copy, the file is made again. */
  add(file: string): boolean {
    const digest = this.project.records.digestOf(file);
    try {
      if (digest) copyPrivately(file, this.pathOf(digest));
      return digest !== undefined;
    } catch {
      return false;
    }
  }

  holds({ digest, companions = [] }: Version): boolean {
    const digests = [digest, ...companions.map(([, own]) => own)];
    return digests.every((each) => this.project.host.files.status(this.pathOf(each)));
  }

  /** Gives whether it could. The file is then as new as if it had just been compiled. */
  restore(file: string, { digest, companions = [] }: Pick<Version, 'digest' | 'companions'>): boolean {
    try {
      const copies = [...companions, [file, digest] as const];
      const isWhole = (wanted: string): boolean =>
        digestOf(this.project.host.files.readBytes(this.pathOf(wanted)) ?? '') === wanted;
      if (!copies.every(([, wanted]) => isWhole(wanted))) return false;
      for (const [name, wanted] of copies) copyAnew(this.pathOf(wanted), name);
      return true;
    } catch {
      return false;
    }
  }

  /** Drops the copies that the record no longer names, and the oldest of those that are over the bound. */
  prune(): void {
    const { records, host } = this.project;
    const versions = [...records.outputs.values()].flat();
    const digests = versions.flatMap(({ digest, companions = [] }) => [digest, ...companions.map(([, own]) => own)]);
    const wanted = new Set(digests.map((digest) => this.pathOf(digest)));
    const copies = (host.files.list(this.folder) ?? [])
      .map(({ name }) => path.join(this.folder, name))
      .map((file) => ({ file, modified: 0, size: 0, ...host.files.status(file) }))
      .sort((one, other) => other.modified - one.modified);
    let bytes = 0;
    for (const { file, size } of copies) if (!wanted.has(file) || (bytes += size) > MOST_BYTES) host.files.remove(file);
  }

  /** Some file systems do not tell upper from lower case. */
  private pathOf(digest: string): string {
    return path.join(this.folder, Buffer.from(digest).toString('hex'));
  }
}
