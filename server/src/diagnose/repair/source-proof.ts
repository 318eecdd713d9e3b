/** Proves an edit of C or C++ with the project's own compiler and flags, and with the symbols that come out. */
import { distinct } from '../../basics/collections';
import { applyFixes } from '../../edit/apply';
import { identifierOf } from '../../messages/source-search';
import type { Fix } from '../../protocol';
import type { CompileCommand, LinkCommand } from '../../toolchain/commands';
import type { BinarySymbol } from '../../toolchain/symbols';
import type { Inventory } from '../failures/inventory';
import { withObjects } from '../failures/trial-compile';

/** A header may have hundreds of includers. Those that name the symbol are tried first. */
const MOST_COMPILES = 12;

export interface SymbolGoal {
  link: LinkCommand;
  /** Demangled. It has to end up with one definition, or with no user. */
  symbol: string;
  /** A weak definition is not enough. */
  needsStrong?: boolean;
  /** What else the link has complained of, and may go on lacking. */
  missing: readonly string[];
}

const isDefinition = ({ role }: BinarySymbol): boolean => role === 'strong' || role === 'weak';

function meets(
  { symbol, needsStrong, missing }: SymbolGoal,
  old: readonly BinarySymbol[],
  now: readonly BinarySymbol[],
): boolean {
  const isNamesake = ({ demangled }: BinarySymbol): boolean => identifierOf(demangled) === identifierOf(symbol);
  const defined = new Set(now.filter(isDefinition).map(({ name }) => name));
  const lost = new Set(old.filter(isDefinition).map(({ name }) => name));
  const lacks = (found: BinarySymbol): boolean =>
    found.demangled === symbol || lost.has(found.name) || (isNamesake(found) && !missing.includes(found.demangled));
  if (now.some((found) => found.type === 'U' && !defined.has(found.name) && lacks(found))) return false;
  // A common symbol may repeat.
  const strong = now.filter((found) => found.role === 'strong' && found.type !== 'C' && isNamesake(found));
  const names = strong.map(({ name }) => name);
  return distinct(names).length === names.length && (!needsStrong || names.includes(symbol));
}

export async function provesInSources(
  inventory: Inventory,
  fix: Fix,
  goal: SymbolGoal,
  signal?: AbortSignal,
): Promise<boolean> {
  const { host, sources, disk } = inventory;
  const { link } = goal;
  if (!fix.edits.every(({ file }) => disk.has(file))) return false;
  const { contents } = applyFixes([fix], (file) => host.files.readBytes(file));
  const word = identifierOf(goal.symbol) ?? '';
  const linked = await inventory.compilesLinkedBy(link);
  const namesIt = ({ source }: CompileCommand): boolean => sources.text(source).includes(word);
  const isEdited = ({ source }: CompileCommand): boolean =>
    sources.withHeaders([source]).some((file) => contents.has(file));
  const all = inventory.commands.filter((command) => command.kind === 'compile');
  const affected = distinct([
    ...linked.filter(({ source }) => contents.has(source)),
    ...linked.filter(namesIt),
    ...linked.filter(isEdited),
    ...all.filter((command) => inventory.isOnTheWay(command) && isEdited(command)),
  ]);
  const commands = affected.slice(0, MOST_COMPILES);
  const objectsOf = (some: readonly CompileCommand[]): string[] =>
    some.flatMap(({ output }) => (inventory.makerOf(output)?.kind === 'compile' ? output : []));
  const readyMade = (await inventory.inputsOf(link)).flatMap(({ file = '', binaries }) =>
    inventory.makerOf(file) ? [] : binaries,
  );
  const { symbols } = await inventory.symbolsOf([...objectsOf(linked), ...readyMade], link);
  const [replaced, untried] = [commands, affected.slice(MOST_COMPILES)].map((some) => new Set(objectsOf(some)));
  const kept = symbols.filter(
    ({ file, demangled }) => !replaced?.has(file) && !(untried?.has(file) && demangled === goal.symbol),
  );
  return withObjects(inventory, { commands, contents, signal }, async (objects) => {
    if (objects.length === 0 || objects.includes(undefined)) return false;
    const own = objects.flatMap((object, index) =>
      object && linked.some((command) => command === commands[index]) ? object : [],
    );
    const { symbols: fresh, failure } = await inventory.symbolsOf(own, link);
    return !failure && meets(goal, symbols, [...kept, ...fresh]);
  });
}
