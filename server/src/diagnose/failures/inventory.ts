import path from 'node:path';
import { addTo, distinct } from '../../basics/collections';
import { filesOf } from '../../edit/proof/tool-commands';
import type { Host, Environment } from '../../host/host';
import { Disk } from '../../messages/disk';
import { LinkSites } from '../../messages/link-sites';
import { identifierOf } from '../../messages/source-search';
import { SourceTexts } from '../../messages/sources';
import { Steps } from '../../messages/steps';
import { sourceFolders } from '../../model/folders';
import type { Model } from '../../model/model';
import type { FileEdit, Place, TextPosition } from '../../protocol';
import type { CompileCommand, LinkCommand, ToolCommand } from '../../toolchain/commands';
import { readSymbols, SHARED_LIBRARY, type SymbolListing, type SymbolRequest } from '../../toolchain/symbols';
import { SOURCE_NAME } from '../../toolchain/tools';
import { declarationsOf, declarationsNamed, type Declaration } from './declarations';
import { probeLinker, resolveInputs, type Linker, type ResolvedInput } from './libraries';

export type FoundDeclaration = Declaration & { file: string };

export const LIBRARY_FILE = /\.(?:a|dylib|so(?:\.\d+)*)$/;
const MOST_SOURCES = 10_000;

/** What a project builds and holds: its commands, binaries and sources. */
export class Inventory {
  readonly disk: Disk;
  readonly sources: SourceTexts;
  readonly sites: LinkSites;
  readonly links: LinkCommand[];
  readonly commands: ToolCommand[];
  private readonly steps: Steps;
  private readonly makers = new Map<string, ToolCommand[]>();
  private readonly compiles = new Map<string, CompileCommand[]>();
  private readonly probes = new Map<LinkCommand, Promise<Linker>>();

  constructor(
    readonly host: Host,
    private readonly model: Model,
  ) {
    this.commands = model.steps.flatMap(({ tools }) => tools);
    this.disk = new Disk(host.files, model.top.make.directory);
    this.steps = new Steps(this.disk, this.commands, []);
    this.sources = new SourceTexts(this.disk);
    this.sites = new LinkSites(this.disk, this.steps, this.sources);
    this.links = this.commands.filter((command) => command.kind === 'link');
    for (const command of this.commands) {
      addTo(this.makers, command.output, command);
      if (command.kind === 'compile') addTo(this.compiles, command.source, command);
    }
  }

  /** The command that writes the file: the link, where one command compiles and links. */
  makerOf(file: string): ToolCommand | undefined {
    const makers = this.makers.get(file) ?? this.makers.get(this.host.files.realPath(file) ?? file) ?? [];
    return makers.find((command) => command.kind !== 'compile') ?? makers[0];
  }

  /** By any recipe, such as one that makes a symbolic link. */
  canMake(file: string): boolean {
    return (this.model.producerOf(file)?.commands.length ?? 0) > 0;
  }

  compilesOf(source: string): readonly CompileCommand[] {
    return this.compiles.get(source) ?? [];
  }

  objectsOf(source: string): string[] {
    return this.compilesOf(source).flatMap(({ output }) => (this.makerOf(output)?.kind === 'compile' ? output : []));
  }

  /** The sources that go into a binary, or into one member of an archive. */
  sourcesOf(file: string, member?: string): string[] {
    const maker = this.makerOf(file);
    const object = maker?.kind === 'archive' && maker.members.find((other) => path.basename(other) === member);
    return this.steps.sourcesOf(object || (maker?.output ?? file));
  }

  /** The compilations that go into an object, an archive or a link. */
  compilesBehind(file: string | undefined, seen = new Set<string>()): CompileCommand[] {
    const maker = file && !seen.has(file) && seen.add(file) && this.makerOf(file);
    if (!maker) return [];
    const own = (this.makers.get(maker.output) ?? []).filter((command) => command.kind === 'compile');
    return [...own, ...filesOf(maker).flatMap((input) => this.compilesBehind(input, seen))];
  }

  /** The same for a link, with the libraries that it finds by name. */
  async compilesLinkedBy(link: LinkCommand): Promise<CompileCommand[]> {
    const seen = new Set<string>();
    const files = [link.output, ...(await this.inputsOf(link)).map(({ file }) => file)];
    return distinct(files.flatMap((file) => this.compilesBehind(file, seen)));
  }

  /** Whether the goals lead to it. Another target's source may not even compile on this machine. */
  isOnTheWay({ output }: ToolCommand): boolean {
    return this.model.producerOf(output)?.role === 'goal' || this.disk.has(output);
  }

  get environment(): Environment {
    return this.model.top.make.invocation.environment;
  }

  /** Those that the makefile can build, whether they exist or not, and then those that only lie in the tree. */
  libraries(): string[] {
    return distinct([
      ...[...this.makers.keys(), ...this.model.steps.map(({ file }) => file)].filter(
        (file) => LIBRARY_FILE.test(file) && this.canMake(file),
      ),
      ...this.disk.matching(LIBRARY_FILE),
    ]);
  }

  /** Objects and libraries. */
  binaries(): string[] {
    const objects = [...this.makers.keys()].filter((file) => this.makerOf(file)?.kind === 'compile');
    const given = this.links.flatMap(({ inputs }) =>
      inputs.flatMap((input) => (input.kind === 'file' ? input.path : [])),
    );
    // `libx.so.1` and `libx.so` are usually one file.
    const realFiles = new Set<string>();
    return distinct([...objects, ...given, ...this.libraries()]).filter((file) => {
      const real = SHARED_LIBRARY.test(file) ? (this.host.files.realPath(file) ?? file) : file;
      return this.disk.has(file) && !realFiles.has(real) && realFiles.add(real);
    });
  }

  allSources(): string[] {
    const { root } = this.disk;
    const disks = sourceFolders(this.model, root).map((top) =>
      top === root ? this.disk : new Disk(this.host.files, top),
    );
    return distinct([...this.compiles.keys(), ...disks.flatMap((disk) => disk.matching(SOURCE_NAME))]).slice(
      0,
      MOST_SOURCES,
    );
  }

  linkerOf(link: LinkCommand): Promise<Linker> {
    const probe = this.probes.get(link) ?? probeLinker(this.host, link, this.environment);
    this.probes.set(link, probe);
    return probe;
  }

  async inputsOf(link: LinkCommand): Promise<ResolvedInput[]> {
    return resolveInputs(this.host, link, await this.linkerOf(link));
  }

  symbolsOf(files: readonly string[], link?: LinkCommand, wanted?: SymbolRequest['wanted']): Promise<SymbolListing> {
    const { environment } = this;
    const compiler = (link ?? this.commands.find(({ kind }) => kind !== 'archive'))?.arguments[0];
    return readSymbols(this.host, { files, compiler, environment, wanted });
  }

  declarations(files: readonly string[], symbol: string): FoundDeclaration[] {
    const word = identifierOf(symbol);
    return files
      .filter((file) => word && this.sources.text(file).includes(word))
      .flatMap((file) => declarationsOf(this.sources.read(file), symbol).map((found) => ({ ...found, file })));
  }

  /** Everything that has the symbol's last name, in whatever scope and with whatever parameters. */
  namesakesIn(files: readonly string[], symbol: string): FoundDeclaration[] {
    const word = identifierOf(symbol);
    return files
      .filter((file) => word && this.sources.text(file).includes(word))
      .flatMap((file) => declarationsNamed(this.sources.read(file), word ?? '').map((found) => ({ ...found, file })));
  }

  /** Adds a paragraph at the end of a source. */
  append(file: string, text: string): FileEdit {
    const old = this.sources.text(file);
    return this.edit(file, old.length, old.length, `${old.endsWith('\n') ? '' : '\n'}\n${text}\n`);
  }

  placeOf({ file, offset }: { file: string; offset: number }): Place {
    return { file, ...this.sources.read(file).position(offset) };
  }

  /** An edit of a source, by offsets. New lines end as the file's do. */
  edit(file: string, start: number, end: number, text: string): FileEdit {
    const position = (offset: number): TextPosition => {
      const { line, column } = this.sources.read(file).position(offset);
      return { line: line - 1, character: column - 1 };
    };
    const newText = this.host.files.readText(file)?.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text;
    return { file, range: { start: position(start), end: position(end) }, newText };
  }

  /** For messages. */
  nameOf(file: string, member?: string): string {
    const relative = path.relative(this.disk.root, file) || '.';
    return (relative.startsWith(`..${path.sep}..`) ? file : relative) + (member ? `(${member})` : '');
  }
}

/** A path as the command would have to spell it. */
export function pathFrom({ directory }: { directory: string }, file: string): string {
  return path.relative(directory, file).replaceAll(path.sep, '/') || '.';
}
