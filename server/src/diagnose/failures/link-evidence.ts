import { addTo, distinct } from '../../basics/collections';
import type { LinkSite } from '../../messages/link-sites';
import { identifierOf } from '../../messages/source-search';
import type { LinkCommand, ToolCommand } from '../../toolchain/commands';
import type { BinarySymbol } from '../../toolchain/symbols';
import { qualifiedNameOf, CXX_NAME } from './declarations';
import type { Pointer } from './diagnosis';
import type { FoundDeclaration, Inventory } from './inventory';
import type { ResolvedInput } from './libraries';
import { SystemLibraries } from './system-libraries';
import { withObjects } from './trial-compile';

/** How many sources are compiled to see what they define. */
const MOST_CANDIDATES = 4;

/** One link, with the symbols of its inputs and of everything else that the project has built. */
export class LinkEvidence {
  /** The sources behind the inputs, those of the project's libraries too. */
  readonly linkedSources: string[];
  /** Where each source that is left out should go, so that all of its symbols get one repair. */
  readonly homes = new Map<string, ToolCommand>();
  private readonly byName = new Map<string, BinarySymbol[]>();
  private readonly byFile = new Map<string, BinarySymbol[]>();
  /** What sources without an object turn out to define. */
  private readonly compiled = new Map<string, BinarySymbol[]>();
  private unread?: string[];

  private constructor(
    readonly inventory: Inventory,
    readonly link: LinkCommand,
    readonly inputs: readonly ResolvedInput[],
    readonly system: SystemLibraries,
    symbols: readonly BinarySymbol[],
  ) {
    this.linkedSources = distinct(inputs.flatMap(({ file }) => (file ? inventory.sourcesOf(file) : [])));
    for (const symbol of symbols) {
      addTo(this.byName, qualifiedNameOf(symbol.demangled), symbol);
      addTo(this.byFile, symbol.file, symbol);
    }
  }

  /** `missing` are the symbols that will be asked about. The answer is a message when nm gave no evidence. */
  static async gather(
    inventory: Inventory,
    link: LinkCommand,
    missing: readonly string[],
  ): Promise<LinkEvidence | string> {
    const inputs = await inventory.inputsOf(link);
    const files = [...inputs.flatMap((input) => input.binaries), ...inventory.binaries()];
    const { symbols, failure } = await inventory.symbolsOf(files, link);
    if (failure) return failure;
    const evidence = new LinkEvidence(inventory, link, inputs, new SystemLibraries(inventory, link, missing), symbols);
    await evidence.compileCandidates(missing.filter((symbol) => symbol.includes('(')));
    return evidence;
  }

  /** Text does not tell `f(long)` from `f(int)`, which a typedef may spell alike. The compiler does. */
  private async compileCandidates(functions: readonly string[]): Promise<void> {
    const { inventory, link } = this;
    const found = functions.flatMap((symbol) => inventory.namesakesIn(this.sourcesWithoutObject(), symbol));
    const sources = distinct(
      found.flatMap(({ file, isDefinition }) => (isDefinition && CXX_NAME.test(file) ? file : [])),
    );
    const sibling = (await inventory.compilesLinkedBy(link)).find(({ source }) => CXX_NAME.test(source));
    const commands = sources
      .slice(0, MOST_CANDIDATES)
      .flatMap((source) => inventory.compilesOf(source)[0] ?? (sibling ? { ...sibling, source } : []));
    await withObjects(inventory, { commands }, async (objects) => {
      const { symbols } = await inventory.symbolsOf(
        objects.flatMap((object) => object ?? []),
        link,
      );
      for (const [index, { source }] of commands.entries()) {
        const own = symbols.filter(
          ({ file, role }) => file === objects[index] && (role === 'strong' || role === 'weak'),
        );
        if (objects[index])
          this.compiled.set(
            source,
            own.map((symbol) => ({ ...symbol, file: source })),
          );
      }
    });
  }

  /** False once the source has been compiled and gave no such symbol. */
  mayDefine(source: string, symbol: string): boolean {
    return this.compiled.get(source)?.some(({ demangled }) => demangled === symbol) ?? true;
  }

  /** The project's C++ definitions with the symbol's last name, but another scope or other parameters. */
  nearDefinitions(symbol: string): BinarySymbol[] {
    const word = identifierOf(symbol) ?? '';
    return [...this.byFile.values(), ...this.compiled.values()]
      .flat()
      .filter(({ role, demangled }) => role === 'strong' && demangled.includes(word) && demangled !== symbol)
      .filter(
        ({ demangled, file, member }) =>
          identifierOf(demangled) === word && this.inventory.sourcesOf(file, member).length > 0,
      );
  }

  private sourcesWithoutObject(): string[] {
    const { inventory } = this;
    return (this.unread ??= inventory
      .allSources()
      .filter((source) => !inventory.objectsOf(source).some((object) => inventory.disk.has(object))));
  }

  /** Every definition with the symbol's name, whatever its parameters, language or visibility. */
  namesakes(symbol: string): BinarySymbol[] {
    return (this.byName.get(qualifiedNameOf(symbol)) ?? []).filter(({ role }) => role !== 'undefined');
  }

  /** The definitions that another file can use. */
  definers(symbol: string): BinarySymbol[] {
    return this.namesakes(symbol).filter(({ demangled, role }) => demangled === symbol && role !== 'local');
  }

  users(symbol: string): BinarySymbol[] {
    const named = this.byName.get(qualifiedNameOf(symbol)) ?? [];
    return named.filter(({ demangled, role }) => demangled === symbol && role === 'undefined');
  }

  symbolsIn({ binaries }: ResolvedInput): BinarySymbol[] {
    return binaries.flatMap((file) => this.byFile.get(file) ?? []);
  }

  inputHolding(file: string | undefined): ResolvedInput | undefined {
    const { files } = this.inventory.host;
    const real = file && files.realPath(file);
    if (!file || !real) return undefined;
    return (
      this.inputs.find(({ binaries }) => binaries.includes(file)) ??
      this.inputs.find(
        ({ kind, binaries }) => kind !== 'object' && binaries.some((other) => files.realPath(other) === real),
      )
    );
  }

  /** The inputs that the linker blamed. It names a temporary object, or none, for a source on the command line. */
  inputsAt(sites: readonly LinkSite[]): ResolvedInput[] {
    const bySource = (source: string | undefined): ResolvedInput | undefined =>
      this.inputs.find(({ file }) => file && source && this.inventory.sourcesOf(file).includes(source));
    return distinct(sites.flatMap((site) => this.inputHolding(site.file) ?? bySource(site.place?.file) ?? []));
  }

  /** The definitions in sources that have no object to ask. */
  writtenDefinitions(symbol: string): FoundDeclaration[] {
    return this.inventory.declarations(this.sourcesWithoutObject(), symbol).filter(({ isDefinition }) => isDefinition);
  }

  /** Leads to a binary's definition in its source. */
  pointTo({ file, member, demangled }: BinarySymbol, message: string): Pointer[] {
    const { inventory } = this;
    const files = inventory.sources.withHeaders(inventory.sourcesOf(file, member));
    const found = inventory.declarations(files, demangled).find(({ isDefinition }) => isDefinition);
    return found ? [{ ...inventory.placeOf(found), message }] : [];
  }
}
