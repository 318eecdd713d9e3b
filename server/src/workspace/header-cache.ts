import path from 'node:path';
import * as v from 'valibot';
import { remembered } from '../basics/collections';
import type { Host } from '../host/host';
import { digest, Stored } from '../model/stored';
import type { WorkspaceFiles } from '../model/workspace-files';
import type { CompileCommand } from '../toolchain/commands';
import { readOnlyArguments } from '../toolchain/read-only';
import { includeFoldersOf, preprocessorLines } from '../toolchain/scan';

const SCHEMA = v.object({
  /** Path, time, size and the digest of the preprocessor lines. */
  files: v.array(v.tuple([v.string(), v.number(), v.number(), v.string()])),
  /** The command's digest, the state's digest, and indexes into `files`. */
  scans: v.array(v.tuple([v.string(), v.string(), v.array(v.number())])),
});

interface Fingerprint {
  modified: number;
  size: number;
  lines: string;
}

/** The headers that each compile command gave, with enough about the files to tell whether that still holds. */
export class HeaderCache {
  private readonly stored: Stored<v.InferOutput<typeof SCHEMA>>;
  private readonly fingerprints = new Map<string, Fingerprint>();
  private readonly scans = new Map<string, { state: string; headers: string[] }>();
  private readonly keys = new WeakMap<CompileCommand, string>();
  private readonly rivals = new Map<string, Map<string, string>>();
  /** Of the files, when the rivals were looked for. */
  private generation = 0;
  private changed = false;

  constructor(
    host: Host,
    private readonly files: WorkspaceFiles,
    project: string,
  ) {
    this.stored = new Stored(host, project, 'headers', 2, SCHEMA);
    const content = this.stored.read();
    for (const [file, modified, size, lines] of content?.files ?? [])
      this.fingerprints.set(file, { modified, size, lines });
    for (const [key, state, indexes] of content?.scans ?? []) {
      this.scans.set(key, { state, headers: indexes.map((index) => content?.files[index]?.[0] ?? '') });
    }
  }

  keyOf(command: CompileCommand): string {
    return remembered(this.keys, command, () =>
      digest(
        [command.directory, ...readOnlyArguments(command), ...Object.entries(command.environment ?? {})].join('\0'),
      ),
    );
  }

  /** The last result, which may be out of date. */
  last(command: CompileCommand): string[] | undefined {
    return this.scans.get(this.keyOf(command))?.headers;
  }

  isCurrent(command: CompileCommand): boolean {
    const scan = this.scans.get(this.keyOf(command));
    return scan ? scan.state === this.stateOf(command, scan.headers) : false;
  }

  /** A result that is not `current` is kept to be shown, and is scanned again. */
  record(command: CompileCommand, headers: string[], current: boolean): void {
    this.scans.set(this.keyOf(command), { headers, state: current ? this.stateOf(command, headers) : '' });
    this.changed = true;
  }

  /** All that the headers of a source rest on. */
  stateOf(command: CompileCommand, headers: readonly string[]): string {
    const folders = [path.dirname(command.source), ...includeFoldersOf(command)];
    const key = folders.join('\0');
    if (this.generation !== this.files.generation) this.rivals.clear();
    this.generation = this.files.generation;
    const known = this.rivals.get(key) ?? new Map<string, string>();
    this.rivals.set(key, known);
    let state = this.linesOf(command.source);
    for (const header of headers) {
      let rivals = known.get(header);
      if (rivals === undefined) known.set(header, (rivals = this.rivalsOf(header, folders)));
      state += this.linesOf(header) + rivals;
    }
    return digest(state);
  }

  /** Keeps the newest scans, those of a few configurations. */
  save(wanted: number): void {
    if (!this.changed) return;
    this.changed = false;
    for (const key of [...this.scans.keys()].slice(0, -(4 * wanted + 100))) this.scans.delete(key);
    const indexes = new Map([...this.fingerprints.keys()].map((file, index) => [file, index]));
    this.stored.write({
      files: [...this.fingerprints].map(([file, { modified, size, lines }]) => [file, modified, size, lines]),
      scans: [...this.scans].map(([key, { state, headers }]) => [
        key,
        state,
        headers.flatMap((header) => indexes.get(header) ?? []),
      ]),
    });
  }

  /** A new file of the same name in another include folder may be found first. */
  private rivalsOf(header: string, folders: string[]): string {
    const spellings = folders
      .filter((folder) => header.startsWith(folder + path.sep))
      .map((folder) => header.slice(folder.length));
    return folders.map((folder) => spellings.filter((rest) => this.files.status(folder + rest)).length).join('');
  }

  private linesOf(file: string): string {
    const { modified = 0, size = -1 } = this.files.status(file) ?? {};
    let known = this.fingerprints.get(file);
    if (known?.modified !== modified || known.size !== size) {
      const text = this.files.disk.readText(file);
      known = { modified, size, lines: text === undefined ? 'missing' : digest(preprocessorLines(text).join('\n')) };
      this.fingerprints.set(file, known);
      this.changed = true;
    }
    return known.lines;
  }
}
