import path from 'node:path';
import { addTo } from '../basics/collections';
import type { Files } from '../host/host';
import { inTrueCase } from '../host/paths';
import { decodeText } from '../host/text';

const SKIPPED_FOLDER = /^\.(?:git|hg|svn)$|^node_modules$/;
const MOST_ENTRIES = 200_000;
const LARGEST_FILE = 16_000_000;
const MOST_CACHED_BYTES = 64_000_000;

/** The project's files as they are when a build ends. Each is looked at once. */
export class Disk {
  private readonly existing = new Map<string, boolean>();
  /** One character for each byte, since compilers count bytes. */
  private readonly rawLines = new Map<string, string[]>();
  private cachedBytes = 0;
  private index?: { byName: Map<string, string[]>; folders: string[] };
  private readonly holders = new Map<string, string[]>();

  constructor(
    private readonly files: Files,
    readonly root: string,
  ) {}

  has(file: string): boolean {
    const exists = this.existing.get(file) ?? this.files.status(file)?.isDirectory === false;
    this.existing.set(file, exists);
    return exists;
  }

  inTrueCase(file: string): string {
    return inTrueCase(this.files, file);
  }

  realPath(file: string): string {
    return this.files.realPath(file) ?? file;
  }

  text(file: string): string {
    return decodeText(Buffer.from(this.read(file).join('\n'), 'latin1'));
  }

  lineBytes(file: string, line: number): Buffer | undefined {
    const raw = this.read(file)[line - 1];
    return raw === undefined ? undefined : Buffer.from(raw, 'latin1');
  }

  line(file: string, line: number): string | undefined {
    const bytes = this.lineBytes(file, line);
    return bytes && decodeText(bytes);
  }

  /** The files of that name below the root, the shallowest first. */
  named(name: string): readonly string[] {
    return this.walk().byName.get(name) ?? [];
  }

  /** The files below the root whose name fits. */
  matching(pattern: RegExp): string[] {
    return [...this.walk().byName].flatMap(([name, files]) => (pattern.test(name) ? files : []));
  }

  /** The folders below the root from which `relative` leads to a file. */
  foldersHolding(relative: string): readonly string[] {
    const known = this.holders.get(relative);
    if (known) return known;
    const normal = path.normalize(relative);
    const ending = path.sep + normal.replace(/^(?:\.\.[/\\])+/, '');
    const matches = this.named(path.basename(normal)).filter((file) => file.endsWith(ending));
    const folders =
      normal.startsWith('..') && matches.length > 0
        ? this.walk().folders.filter((folder) => matches.includes(path.join(folder, normal)))
        : matches.map((file) => file.slice(0, -ending.length));
    this.holders.set(relative, folders);
    return folders;
  }

  private read(file: string): string[] {
    const known = this.rawLines.get(file);
    if (known) return known;
    // A log can name anything. A device or a pipe has no size, and reading it might never end.
    const size = this.files.status(file)?.size ?? 0;
    const bytes = size > 0 && size <= LARGEST_FILE ? this.files.readBytes(file) : undefined;
    const raw = Buffer.from(bytes ?? []).toString('latin1');
    const lines = raw ? raw.replace(/^\xef\xbb\xbf/, '').split(/\r?\n/) : [];
    this.cachedBytes += raw.length;
    if (this.cachedBytes > MOST_CACHED_BYTES) {
      this.rawLines.clear();
      this.cachedBytes = raw.length;
    }
    this.rawLines.set(file, lines);
    return lines;
  }

  private walk(): { byName: Map<string, string[]>; folders: string[] } {
    if (this.index) return this.index;
    const byName = new Map<string, string[]>();
    const folders = [this.root];
    let entries = 0;
    for (const folder of folders) {
      if (entries > MOST_ENTRIES) break;
      for (const { name, kind } of this.files.list(folder) ?? []) {
        entries++;
        if (kind !== 'directory') addTo(byName, name, path.join(folder, name));
        else if (!SKIPPED_FOLDER.test(name)) folders.push(path.join(folder, name));
      }
    }
    return (this.index = { byName, folders });
  }
}
