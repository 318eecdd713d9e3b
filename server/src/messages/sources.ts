import path from 'node:path';
import type { Disk } from './disk';
import { SearchedSource } from './source-search';

const MOST_FILES_SEARCHED = 200;
const INCLUDE = /^[ \t]*#[ \t]*include[ \t]*["<]([^">\n]+)[">]/gm;

/** The project's C and C++ files. Each is read once. */
export class SourceTexts {
  private readonly texts = new Map<string, string>();
  private readonly parsed = new Map<string, SearchedSource>();

  constructor(private readonly disk: Disk) {}

  text(file: string): string {
    const text = this.texts.get(file) ?? this.disk.text(file);
    this.texts.set(file, text);
    return text;
  }

  read(file: string): SearchedSource {
    const source = this.parsed.get(file) ?? new SearchedSource(this.text(file));
    this.parsed.set(file, source);
    return source;
  }

  /** The includes that plainly name one of the project's files. */
  includesOf(file: string): { file: string; offset: number }[] {
    return [...this.text(file).matchAll(INCLUDE)].flatMap(({ 1: name = '', index: offset }) => {
      const beside = path.resolve(path.dirname(file), name);
      if (this.disk.has(beside)) return [{ file: beside, offset }];
      const folders = this.disk.foldersHolding(name);
      return folders.length === 1 ? folders.map((folder) => ({ file: path.resolve(folder, name), offset })) : [];
    });
  }

  withHeaders(sources: readonly string[]): string[] {
    const files = new Set(sources);
    for (const file of files) {
      if (files.size >= MOST_FILES_SEARCHED) break;
      for (const header of this.includesOf(file)) files.add(header.file);
    }
    return [...files];
  }
}
