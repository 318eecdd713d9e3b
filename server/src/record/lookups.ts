/** What a compiler or linker looks for beyond the files that it lists. All of it follows from their texts. */
import path from 'node:path';
import { distinct, remembered } from '../basics/collections';
import type { Files } from '../host/host';
import { isWithin } from '../host/paths';
import { effectsOf } from '../shell/effects/effects';
import { outlineOf } from '../shell/outline';
import { isKnown } from '../shell/state';
import type { CompileCommand, LinkCommand } from '../toolchain/commands';
import { standaloneArguments } from '../toolchain/environment';
import { argumentsOf, passedWords, valuesOf } from '../toolchain/options';
import { includeFoldersOf } from '../toolchain/scan';

/** What one source or header says about other files. */
interface TextFacts {
  includes: { name: string; isQuoted: boolean; isAsked: boolean }[];
  /** It has the assembler or the preprocessor take in a file as it is. */
  embeds: boolean;
  usesClock: boolean;
  /** `-MMD` leaves out what it includes. */
  isSystemHeader: boolean;
}

/** Where the `#include` lines of one file lead. */
export interface Lookup {
  missed: string[];
  found: string[];
  /** Each of those with the files of its name that lie behind it. */
  hidden: [found: string, behind: string[]][];
  /** Those that count even if the compiler does not list them. */
  unlisted: string[];
}

/** How one compile finds its headers. */
export interface Searches {
  lookupOf: (file: string) => Lookup;
  /** The places with no file that may have been tried before this header was found. */
  inFrontOf: (header: string) => string[];
}

const INCLUDE =
  /^[ \t\ufeff]*#[ \t]*(?:include|import)[ \t]*(["<])([^">\n]+)|__has_include\w*\s*\(\s*(["<])([^">\n]+)/gm;
const EMBEDS = /\.incbin\b|\.include\s+\\?"|^[ \t]*#[ \t]*embed\b/m;
const CLOCK = /__(DATE|TIME|TIMESTAMP)__/;
const SYSTEM_HEADER = /#[ \t]*pragma[ \t]+(GCC|clang)[ \t]+system_header/;
/** What may be a file's name in quotes, in a text or in a `-D`. */
const QUOTED_NAME = /(?<=["<])[^"<>\\\n\0]{1,200}(?=\\?"|>)/g;
/** A larger file is no linker script. */
const MOST_SCRIPT_BYTES = 1024 ** 2;

/** It lasts while no file changes. */
export class Lookups {
  private readonly facts = new Map<string, TextFacts>();
  private readonly lookups = new Map<string, Map<string, Lookup>>();

  private readonly scripts = new Map<string, string[]>();

  constructor(private readonly files: Pick<Files, 'status' | 'readBytes'>) {}

  factsOf(file: string): TextFacts {
    return remembered(this.facts, file, () => {
      const text = this.textOf(file);
      const includes = Array.from(text.matchAll(INCLUDE), ([, mark, name, askedMark, asked = '']) => ({
        name: name ?? asked,
        isQuoted: (mark ?? askedMark) === '"',
        isAsked: name === undefined,
      }));
      return {
        includes,
        embeds: EMBEDS.test(text),
        usesClock: CLOCK.test(text),
        isSystemHeader: SYSTEM_HEADER.test(text),
      };
    });
  }

  /** `isFollowed` leaves out the system's folders. */
  within(command: CompileCommand, isFollowed: (file: string) => boolean): Searches {
    const all = includeFoldersOf(command).filter((folder) => isFollowed(folder + path.sep));
    const forQuotes = valuesOf(argumentsOf(standaloneArguments(command)), '-iquote').map((folder) =>
      path.resolve(command.directory, folder),
    );
    const known = remembered(this.lookups, [...forQuotes, '', ...all].join('\0'), () => new Map<string, Lookup>());
    const inFrontOf = (header: string): string[] =>
      all.flatMap((folder, index) => {
        const earlier = isWithin(folder, header)
          ? [command.directory, path.dirname(command.source), ...all.slice(0, index)]
          : [];
        return earlier
          .map((other) => path.join(other, path.relative(folder, header)))
          .filter((place) => !this.files.status(place));
      });
    const lookupOf = (file: string): Lookup =>
      remembered(known, file, () => {
        const lookup: Lookup = { missed: [], found: [], hidden: [], unlisted: [] };
        const { includes, isSystemHeader } = this.factsOf(file);
        for (const { name, isQuoted, isAsked } of includes) {
          const folders = isQuoted ? [path.dirname(file), ...all] : all.filter((folder) => !forQuotes.includes(folder));
          const places = distinct(folders.map((folder) => path.resolve(folder, name)));
          const found = places.find((place) => this.isFile(place));
          lookup.missed.push(...places.slice(0, found === undefined ? undefined : places.indexOf(found)));
          const behind =
            found === undefined ? [] : places.slice(places.indexOf(found) + 1).filter((place) => this.isFile(place));
          if (found !== undefined && behind.length > 0) lookup.hidden.push([found, behind]);
          if (found !== undefined) (isAsked || isSystemHeader ? lookup.unlisted : lookup.found).push(found);
        }
        return lookup;
      });
    return { lookupOf, inFrontOf };
  }

  /** A macro may put the name beside its `.incbin`, so any file counts that the texts or the command name in quotes. */
  embeddedBy(command: CompileCommand, texts: readonly string[]): string[] {
    const passed = argumentsOf(command.arguments).flatMap((arg) => (arg.name === '-Wa,' ? passedWords(arg) : []));
    const folders = [
      command.directory,
      path.dirname(command.source),
      ...includeFoldersOf(command),
      ...passed.map((word) => path.resolve(command.directory, word.replace(/^-I/, ''))),
    ];
    const quoted = [command.arguments.join('\n'), ...texts.map((file) => this.textOf(file))].flatMap(
      (text) => text.match(QUOTED_NAME) ?? [],
    );
    // So it may put a folder in front.
    for (const name of distinct(quoted).filter((each) => /\w/.test(each)))
      if (this.files.status(path.resolve(command.directory, name))?.isDirectory)
        folders.push(path.resolve(command.directory, name));
    const namedIn = (text: string): string[] => this.existing(text.match(QUOTED_NAME) ?? [], folders);
    const found = new Set(this.existing(quoted, folders));
    // The assembler's own `.include` may go on.
    for (const file of found)
      if (this.isSmall(file) && this.factsOf(file).embeds)
        for (const other of namedIn(this.textOf(file))) found.add(other);
    return [...found].filter((file) => !texts.includes(file));
  }

  /** The files that these linker scripts take in. */
  includedByScripts({ directory, libraryDirectories }: LinkCommand, scripts: readonly string[]): string[] {
    const found = new Set(scripts);
    for (const script of found) {
      const text = this.isSmall(script) ? this.textOf(script) : '';
      const lists = text.includes('\0')
        ? []
        : text.matchAll(/\bINCLUDE\s+(\S+)|\b(?:INPUT|GROUP|STARTUP)\s*\(([^)]*)/g);
      const names = [...lists].flatMap(([, one, several = '']) => (one ?? several).match(/[^\s",;(]+/g) ?? []);
      for (const file of this.existing(names, [directory, path.dirname(script), ...libraryDirectories]))
        found.add(file);
    }
    return [...found].slice(scripts.length);
  }

  /** The files that a shell script in the place of a compiler takes its settings from. */
  readByScript(script: string, directory: string): string[] {
    return remembered(this.scripts, `${directory}\0${script}`, () => {
      const text = this.isSmall(script) ? this.textOf(script) : '';
      const { commands, inputs } = outlineOf(/^#!.*sh\b/.test(text) ? text : '');
      const read = commands.flatMap((command) =>
        /^(\.|source)$/.test(command.words[0] ?? '') ? command.words.slice(1, 2) : effectsOf(command).reads,
      );
      // Its own folder is often put in front.
      const names = [...inputs, ...read].map((name) => (isKnown(name) ? name : path.basename(name))).filter(isKnown);
      return this.existing(names, [directory, path.dirname(script)]);
    });
  }

  private existing(names: readonly string[], folders: readonly string[]): string[] {
    const places = distinct(names).flatMap((name) => folders.map((folder) => path.resolve(folder, name)));
    return distinct(places).filter((place) => this.isFile(place));
  }

  private isFile(file: string): boolean {
    return this.files.status(file)?.isDirectory === false;
  }

  private isSmall(file: string): boolean {
    return (this.files.status(file)?.size ?? 0) <= MOST_SCRIPT_BYTES;
  }

  /** A pipe or a device has no size, and reading one may never end. */
  private textOf(file: string): string {
    const bytes = this.files.status(file)?.size ? this.files.readBytes(file) : undefined;
    return bytes ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString() : '';
  }
}
