import path from 'node:path';
import { addTo, distinct } from '../../basics/collections';
import { identifierOf } from '../../messages/source-search';
import type { LinkCommand } from '../../toolchain/commands';
import type { Inventory } from './inventory';
import { binariesOf, fileNamesOf, findLibrary, libraryNameOf } from './libraries';

/** The parts of the C library and of the compiler's support that have to be asked for. */
const STANDARD = ['m', 'pthread', 'dl', 'rt', 'util', 'resolv', 'crypt', 'atomic', 'quadmath'];
/** Sanitizers and debugging aids define other libraries' functions, to intercept them. */
const INTERPOSERS = /^(?:(?:a|hwa|l|t|ub)san|c_malloc_debug|memusage|clang_rt.*)$/;

/** Which installed libraries define the symbols that a link misses. Each group of libraries is read at most once. */
export class SystemLibraries {
  private standard?: Promise<Map<string, string[]>>;
  private others?: Promise<Map<string, string[]>>;

  constructor(
    private readonly inventory: Inventory,
    private readonly link: LinkCommand,
    private readonly missing: readonly string[],
  ) {}

  /** Names for `-l`. */
  async standardDefining(symbol: string): Promise<string[]> {
    return distinct((await (this.standard ??= this.index(STANDARD))).get(symbol) ?? []);
  }

  async othersDefining(symbol: string): Promise<string[]> {
    this.others ??= this.installed().then((names) => this.index(names));
    return distinct((await this.others).get(symbol) ?? []).sort((one, other) => one.length - other.length);
  }

  private async installed(): Promise<string[]> {
    const { inventory } = this;
    const directories = [...this.link.libraryDirectories, ...(await inventory.linkerOf(this.link)).directories];
    const entries = directories.flatMap((directory) => inventory.host.files.list(directory) ?? []);
    return distinct(entries.flatMap(({ name }) => libraryNameOf(name) ?? [])).filter((name) => !INTERPOSERS.test(name));
  }

  private async index(names: readonly string[]): Promise<Map<string, string[]>> {
    const { inventory, link } = this;
    const linker = await inventory.linkerOf(link);
    const directories = [...link.libraryDirectories, ...linker.directories];
    const owners = new Map<string, string[]>();
    for (const name of names) {
      const file = findLibrary(inventory.host, fileNamesOf(name, linker.isApple), directories);
      for (const binary of file ? binariesOf(inventory.host, file, directories) : []) {
        addTo(owners, path.normalize(binary), name);
      }
    }
    const words = new Set(this.missing.flatMap((symbol) => identifierOf(symbol) ?? []));
    // A mangled name holds each identifier after its length.
    const mangled = this.missing
      .filter((symbol) => /[(:]/.test(symbol))
      .flatMap((symbol) => identifierOf(symbol) ?? []);
    const parts = distinct(mangled).map((word) => `${word.length}${word}`);
    const wanted = (name: string): boolean => words.has(name) || parts.some((part) => name.includes(part));
    const { symbols } = await inventory.symbolsOf([...owners.keys()], link, wanted);
    const definers = new Map<string, string[]>();
    for (const { demangled, role, file } of symbols) {
      if (role !== 'undefined' && role !== 'local')
        owners.get(file)?.forEach((name) => addTo(definers, demangled, name));
    }
    return definers;
  }
}
