import { createHash } from 'node:crypto';
import path from 'node:path';
import * as v from 'valibot';
import type { Host } from '../host/host';

export function digest(content: string | Uint8Array): string {
  return createHash('sha1').update(content).digest('base64url').slice(0, 16);
}

export function projectCache(host: Host, project: string): string {
  return path.join(host.cacheDirectory, 'projects', digest(project));
}

/** A cache file of one project. It is written whole and atomically, so two windows can share it, and only the user can read it. */
export class Stored<T> {
  constructor(
    private readonly host: Host,
    private readonly project: string,
    private readonly name: string,
    private readonly version: number,
    private readonly schema: v.GenericSchema<unknown, T>,
  ) {}

  private get file(): string {
    return path.join(projectCache(this.host, this.project), `${this.name}.json`);
  }

  /** Undefined when it is missing, damaged or of another version. */
  read(): T | undefined {
    try {
      const stored: unknown = JSON.parse(this.host.files.readText(this.file) ?? '');
      return v.parse(v.object({ version: v.literal(this.version), content: this.schema }), stored).content;
    } catch {
      return undefined;
    }
  }

  /** Gives why it could not. Without most caches the next start is slower, and nothing else. */
  write(content: T): string | undefined {
    try {
      this.host.files.write(this.file, JSON.stringify({ version: this.version, content }), { isPrivate: true });
      return undefined;
    } catch (error) {
      return reasonOf(error);
    }
  }
}

/** What the system says against a write, such as "no space left on device". */
export const reasonOf = (error: unknown): string => /E[A-Z]+: ([^,]+)/.exec(String(error))?.[1] ?? String(error);
