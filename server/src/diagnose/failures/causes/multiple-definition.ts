import path from 'node:path';
import { distinct, narrow } from '../../../basics/collections';
import type { LinkSite } from '../../../messages/link-sites';
import type { LinkCommand } from '../../../toolchain/commands';
import { isSource } from '../../../toolchain/tools';
import { CXX_NAME } from '../declarations';
import type { Diagnosis, LinkRepair } from '../diagnosis';
import type { FoundDeclaration, Inventory } from '../inventory';

const cause = 'multiple-definition';

function makeInline(inventory: Inventory, definition: FoundDeclaration, symbol: string): LinkRepair {
  const { file } = definition;
  const isCxx = symbol.includes('(');
  // C refuses a static definition after a prototype that is not.
  const declarations = isCxx ? [definition] : inventory.declarations([file], symbol);
  const edits = declarations.map(({ start, specifiers }) => {
    const prefix = /^template\s*<\s*>\s*/.exec(specifiers)?.[0].length ?? 0;
    const replaced = /^(?:(?:extern|inline)\s+)*/.exec(specifiers)?.[0].length ?? 0;
    return inventory.edit(file, start + prefix, start + prefix + replaced, isCxx ? 'inline ' : 'static inline ');
  });
  return { title: `Make ${symbol} ${isCxx ? 'inline' : 'static inline'}`, edits };
}

function defineOnce(inventory: Inventory, definition: FoundDeclaration, includers: readonly string[]): LinkRepair[] {
  const { file, start, end, offset, qualifiedName, specifiers } = definition;
  const { code, text } = inventory.sources.read(file);
  const declarator = /^\w+\s*(?:\[[^\]]+\]\s*)*(?=[=;])/.exec(code.slice(offset, end + 1))?.[0].trimEnd();
  const hasSeveral = code
    .slice(start, end)
    .replace(/\{[^]*\}|\([^]*\)/g, '')
    .includes(',');
  const [home] = narrow(includers, (source) => path.parse(source).name === path.parse(file).name);
  const isPlain = /\w/.test(specifiers) && !/\bextern\b/.test(specifiers) && !qualifiedName.includes('::');
  if (!home || !declarator || hasSeveral || !isPlain) return [];

  const edits = [inventory.edit(file, start, end, `extern ${text.slice(start, offset)}${declarator}`)];
  if (!inventory.declarations(includers, qualifiedName).some(({ isDefinition }) => isDefinition)) {
    const include = inventory.sources
      .includesOf(home)
      .find((found) => inventory.sources.withHeaders([found.file]).includes(file));
    const rest = inventory.sources.text(home).slice(include?.offset);
    const after = (include?.offset ?? 0) + (/^.*(?:\n\s*#\s*include.*)*/.exec(rest)?.[0].length ?? 0);
    edits.push(inventory.edit(home, after, after, `\n\n${text.slice(start, end)};`));
  }
  return [{ title: `Declare ${qualifiedName} as extern, and define it in ${inventory.nameOf(home)}`, edits }];
}

export function multipleDefinition(
  inventory: Inventory,
  symbol: string,
  sites: readonly LinkSite[],
  link: LinkCommand,
): Diagnosis {
  const blamed = distinct(sites.flatMap(({ file, member }) => (file ? inventory.sourcesOf(file, member) : [])));
  const sources = blamed.length > 1 ? blamed : inventory.sourcesOf(link.output);
  const includersOf = (file: string): string[] =>
    sources.filter((source) => inventory.sources.withHeaders([source]).includes(file));
  const shared = inventory
    .declarations(inventory.sources.withHeaders(sources), symbol)
    .find(
      ({ isDefinition, specifiers, file }) =>
        isDefinition && !/\bstatic\b/.test(specifiers) && includersOf(file).length > 1,
    );
  if (!shared) {
    if (sites[0]?.file && sites.every(({ file, member }) => file === sites[0]?.file && member === sites[0]?.member))
      return { cause, explanation: 'The same code is linked twice. Name it only once in the link command.' };
    const holders = distinct(sites.flatMap(({ file }) => (file ? inventory.nameOf(file) : [])));
    const [source] = blamed;
    if (
      source &&
      blamed.length === 1 &&
      sites.every(({ file, member }) => file && inventory.sourcesOf(file, member).length > 0)
    ) {
      const whole = link.arguments.some((word) => word.includes('whole-archive'))
        ? ', and --whole-archive links every copy'
        : '';
      const explanation = `${holders.join(' and ')} hold the same code, that of ${inventory.nameOf(source)}${whole}. Leave it out of one of them.`;
      const maker = inventory.makerOf(sites.find(({ member }) => member)?.file ?? '') ?? link;
      const argument = maker.arguments.find(
        (word) =>
          inventory.sourcesOf(path.resolve(maker.directory, word)).join() === source &&
          word !== path.basename(maker.output),
      );
      return { cause, explanation, culprit: argument ? { command: maker, argument } : undefined };
    }
    const advice =
      symbol === 'main'
        ? 'A program has one main: link each into a program of its own.'
        : 'Keep one definition, or make each static if they are separate things.';
    return { cause, explanation: `More than one linked file defines it. ${advice}` };
  }
  const name = inventory.nameOf(shared.file);
  const related = [{ ...inventory.placeOf(shared), message: 'defined here, once for each file that includes this' }];
  if (isSource(shared.file)) {
    const includes = sources.flatMap((file) =>
      inventory.sources
        .includesOf(file)
        .flatMap(({ file: included, offset }) => (included === shared.file ? { file, offset } : [])),
    );
    return {
      cause,
      explanation: `${name} is a source that is also included, so its code is linked twice. Include a header instead.`,
      related: includes.map((include) => ({ ...inventory.placeOf(include), message: `${name} is included here` })),
    };
  }
  const fact = `${name} defines it, so each source that includes the header has a copy.`;
  if (shared.parameters !== undefined) {
    const repair = makeInline(inventory, shared, symbol);
    return { cause, explanation: `${fact} ${repair.title}, or move it to one source.`, related, repairs: [repair] };
  }
  const inline = sources.every((source) => CXX_NAME.test(source)) ? ', or make it inline' : '';
  return {
    cause,
    explanation: `${fact} Declare it as extern there and define it in one source${inline}.`,
    related,
    repairs: defineOnce(inventory, shared, includersOf(shared.file)),
  };
}
