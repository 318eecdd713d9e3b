import type { LinkSite } from '../../../messages/link-sites';
import { SHARED_LIBRARY } from '../../../toolchain/symbols';
import type { Diagnosis, LinkRepair } from '../diagnosis';
import type { LinkEvidence } from '../link-evidence';
import { cxxWithCDriver } from './cxx-driver';
import { definitionMismatch } from './definition-mismatch';
import { internalLinkage, notExported } from './internal-linkage';
import { languageLinkage } from './language-linkage';
import { libraryOrder } from './library-order';
import { missingMain } from './missing-main';
import { missingVtable } from './missing-vtable';
import { inlineNotDefined, staticMemberUndefined, templateNotInstantiated } from './not-emitted';
import { notLinked, providersOf } from './not-linked';
import { filesOfNeeders, type Question, type Theory } from './question';
import { systemLibrary } from './system-library';

/** The first that answers is right: an exact definition counts for more than one that is hidden or spelt otherwise. */
const THEORIES: Theory[] = [
  libraryOrder,
  missingMain,
  cxxWithCDriver,
  notExported,
  notLinked,
  languageLinkage,
  internalLinkage,
  inlineNotDefined,
  templateNotInstantiated,
  staticMemberUndefined,
  missingVtable,
  systemLibrary,
  definitionMismatch,
];

function unresolvedInLibrary(question: Question, library: string): Diagnosis {
  const { evidence, symbol } = question;
  const { inventory, link: command } = evidence;
  const argument = '-Wl,--allow-shlib-undefined';
  const repairs: LinkRepair[] = [
    { title: `Link with ${argument}`, changes: [{ kind: 'add-option', command, argument }] },
  ];
  const [declaration] = inventory.declarations(filesOfNeeders(question), symbol);
  if (declaration && !declaration.hasCLinkage) {
    const { file, start } = declaration;
    repairs.push({
      title: `Declare ${symbol} as weak`,
      edits: [inventory.edit(file, start, start, '__attribute__((weak)) ')],
    });
  }
  return {
    cause: 'shared-library-undefined',
    explanation:
      `${library} needs it and nothing defines it. All of a shared library's symbols must resolve, even those in ` +
      `functions that ${inventory.nameOf(command.output)} never calls. Define it; or, if that code never runs, split ` +
      `it into a library of its own, give the symbol a weak stub, or link with ${argument}.`,
    repairs,
  };
}

/** A library that names what it needs spares every program the same repair. */
function inLibrary({ inventory, link }: LinkEvidence, library: string, repair: LinkRepair): LinkRepair[] {
  const command = inventory.makerOf(library);
  const added = 'changes' in repair ? repair.changes.find((change) => change.kind === 'add-library') : undefined;
  if (command?.kind !== 'link' || !added || !('changes' in repair)) return [];
  if (command.directory !== link.directory && repair.changes.length > 1) return [];
  const title = `Link ${inventory.nameOf(library)} with ${added.arguments.join(' ')}, and then rebuild it`;
  return [{ title, changes: repair.changes.map((change) => ({ ...change, command })) }];
}

/** What is known when no cause is. */
function facts({ evidence, symbol }: Question): Diagnosis | undefined {
  const { inventory } = evidence;
  const [elsewhere] = providersOf(evidence, symbol);
  if (elsewhere) {
    return {
      explanation: `Only ${inventory.nameOf(elsewhere.file)} defines it, which has a main of its own.`,
      related: elsewhere.related,
    };
  }
  if (evidence.definers(symbol).length > 0) return undefined;
  const [written] = inventory
    .declarations(inventory.sources.withHeaders(evidence.linkedSources), symbol)
    .filter((found) => found.isDefinition);
  const other = evidence.namesakes(symbol).find(({ role, file }) => role !== 'local' && evidence.inputHolding(file));
  // The text cannot tell an overload from the definition.
  if (written && !other) {
    return {
      explanation: `${inventory.nameOf(written.file)} has a definition, but no linked object holds it.`,
      related: [{ ...inventory.placeOf(written), message: 'this definition is in no linked object' }],
    };
  }
  const nearest = other ? ` ${inventory.nameOf(other.file, other.member)} defines ${other.demangled}.` : '';
  return {
    explanation: `No object or library of the project defines it.${nearest}`,
    related: other && evidence.pointTo(other, `${other.demangled} is defined here`),
  };
}

export async function undefinedSymbol(
  evidence: LinkEvidence,
  symbol: string,
  sites: readonly LinkSite[],
): Promise<Diagnosis | undefined> {
  const blamed = evidence.inputsAt(sites);
  // With link-time optimisation the linker blames only a temporary file.
  const needers = blamed.length > 0 ? blamed : evidence.inputsAt(evidence.users(symbol));
  // The messages of links that run at once are mixed, so this one may be about the other link.
  const isProjectFile = ({ file }: LinkSite): boolean =>
    file !== undefined && evidence.inventory.canMake(file) && !SHARED_LIBRARY.test(file);
  if (needers.length === 0 && sites.some(isProjectFile)) return undefined;
  const question = { evidence, symbol, sites, needers };
  const library = needers.every(({ kind }) => kind === 'shared') ? needers[0]?.file : undefined;
  const name = library && evidence.inventory.nameOf(library);
  for (const theory of THEORIES) {
    const diagnosis = await theory(question);
    if (!diagnosis) continue;
    if (!library || !['object-not-linked', 'missing-system-library'].includes(diagnosis.cause ?? '')) return diagnosis;
    const explanation = `${name} was linked without it. ${diagnosis.explanation}`;
    const repairs = diagnosis.repairs?.flatMap((repair) => [repair, ...inLibrary(evidence, library, repair)]);
    return { ...diagnosis, cause: 'shared-library-undefined', explanation, repairs };
  }
  return name ? unresolvedInLibrary(question, name) : facts(question);
}
