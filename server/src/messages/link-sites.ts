import path from 'node:path';
import { distinct, narrow } from '../basics/collections';
import { isWithin } from '../host/paths';
import type { Place } from '../protocol';
import { isSource } from '../toolchain/tools';
import type { Disk } from './disk';
import type { ReportedSite } from './reports';
import { identifierOf, offsetsOfWord, type SearchedSource } from './source-search';
import { SourceTexts } from './sources';
import type { Steps } from './steps';

/** An object, archive member or shared library that needs or defines a symbol. */
export interface LinkSite {
  /** Absent when the linker named only the source line, as gold does with debug information. */
  file?: string;
  member?: string;
  function?: string;
  /** In the source. */
  place?: Place;
}

export interface SiteQuestion {
  symbol?: string;
  role: 'use' | 'definition';
  /** Where the linker ran. */
  directory: string;
  /** What it was linking. */
  output?: string;
}

/** Leads from what a linker names to a place in the source. */
export class LinkSites {
  constructor(
    private readonly disk: Disk,
    private readonly steps: Steps,
    private readonly sources = new SourceTexts(disk),
  ) {}

  resolve(site: ReportedSite, question: SiteQuestion): LinkSite {
    const file = site.file && path.resolve(question.directory, site.file);
    const word = question.symbol && identifierOf(question.symbol);
    const sources = this.sourcesOf(site, file, question);
    const place = site.line
      ? this.atLine(sources[0], site.line, word)
      : this.search(sources, word, site.function && identifierOf(site.function), question.role);
    return {
      ...(file && { file }),
      ...(site.member && { member: site.member }),
      ...(site.function && { function: site.function }),
      ...(place && { place }),
    };
  }

  private atLine(file: string | undefined, line: number, word: string | undefined): Place | undefined {
    if (!file) return undefined;
    const [offset] = offsetsOfWord(this.disk.line(file, line) ?? '', word ?? '');
    return { file, line, ...(offset !== undefined && { column: offset + 1 }) };
  }

  private sourcesOf(site: ReportedSite, file: string | undefined, question: SiteQuestion): readonly string[] {
    const { disk, steps } = this;
    const { source, member } = site;
    if (source && path.isAbsolute(source) && disk.has(source)) return [path.normalize(source)];
    const objects = member
      ? steps.writing(member).flatMap((step) => step.output ?? [])
      : distinct(file ? [file, disk.realPath(file)] : []);
    const whole = member && file ? steps.sourcesOf(file) : [];
    const built = narrow(
      objects.flatMap((object) => steps.sourcesOf(object)),
      (found) => whole.includes(found),
    );
    const linked = question.output ? steps.sourcesOf(question.output) : [];
    // Link-time optimisation leaves only a temporary object and the source `<artificial>`.
    if (source?.startsWith('<')) return linked;
    if (!source && built.length > 0) return built;
    const stem = path.parse(member ?? file ?? '').name;
    // clang calls the object of a source that it compiles and links at once `main-1a2b3c.o`.
    const compiled = linked.filter((found) => path.parse(found).name === /^(.+)-[\da-f]{6}$/.exec(stem)?.[1]);
    if (!source && compiled.length > 0) return compiled;
    // The C library's start-up objects have no source here, whatever the project's files are called.
    if (!source && file && !isWithin(disk.root, file)) return [];
    const names = source ? [path.basename(source)] : ['.c', '.cpp', '.cc', '.cxx'].map((ending) => stem + ending);
    const known = built.filter((found) => names.includes(path.basename(found)));
    if (known.length > 0) return known;
    const folders = [path.dirname(file ?? question.directory), question.directory];
    const near = folders.flatMap((folder) => (source ? [source] : names).map((name) => path.resolve(folder, name)));
    const far = narrow(
      names.flatMap((name) => disk.named(name)),
      (found) => linked.includes(found),
    );
    return distinct([...near, ...far]).filter((found) => disk.has(found));
  }

  /** Goes from the most exact evidence to the least, through the sources and then the headers that they include. */
  private search(
    sources: readonly string[],
    word: string | undefined,
    inside: string | undefined,
    role: SiteQuestion['role'],
  ): Place | undefined {
    const name = word ?? '';
    const ways: ((text: SearchedSource) => number | undefined)[] =
      role === 'definition'
        ? [(text) => text.definition(name)]
        : [
            (text) => (inside ? text.uses(name, inside)[0] : undefined),
            // The call may have been inlined from another function.
            (text) => text.uses(name)[0],
            (text) => text.useInData(name),
            // A macro, an operator or a constructor may hide it.
            (text) => text.functionNamed(inside ?? ''),
          ];
    const files = this.sources.withHeaders(sources);
    for (const way of ways) {
      for (const file of files) {
        const source = this.sources.read(file);
        const offset = way(source);
        if (offset !== undefined) return { file, ...source.position(offset) };
      }
    }
    const [only] = sources;
    return only && sources.length === 1 && isSource(only) ? { file: only, line: 1 } : undefined;
  }
}
