import path from 'node:path';
import { narrow } from '../../basics/collections';
import type { LinkFailure } from '../../messages/reader';
import type { LinkCommand } from '../../toolchain/commands';
import { foreignObject } from './causes/foreign-object';
import {
  missingDependency,
  missingFile,
  missingFramework,
  missingLibrary,
  type Precedes,
} from './causes/missing-input';
import { multipleDefinition } from './causes/multiple-definition';
import { needsPic } from './causes/needs-pic';
import { regionOverflow } from './causes/region-overflow';
import { runtimePath } from './causes/runtime-path';
import { undefinedSymbol } from './causes/undefined-symbol';
import type { Diagnosis } from './diagnosis';
import type { Inventory } from './inventory';
import { LinkEvidence } from './link-evidence';

/** The command that failed, or that linked the program that did not start. */
export function linkOf({ links }: Inventory, failure: LinkFailure): LinkCommand | undefined {
  const { program, target, sites, library, directory } = failure;
  if (program) {
    const named = links.filter(({ output }) => path.basename(output) === path.basename(program));
    return narrow(named, ({ output }) => output === program)[0];
  }
  const output = target && path.resolve(target.directory, target.name);
  const exact = links.find((link) => link.output === output);
  // The messages of links that run at once are mixed, so the target may be that of the other link.
  const namesLibrary = ({ inputs }: LinkCommand): boolean =>
    inputs.some((input) => input.kind === 'library' && input.name === library);
  if (exact && (failure.kind !== 'library-not-found' || namesLibrary(exact))) return exact;
  // The recipe of a phony target links a file of another name.
  const files = sites.flatMap((site) => [site.file, site.place?.file]);
  const isBlamed = ({ inputs }: LinkCommand): boolean =>
    inputs.some((input) => (input.kind === 'library' ? input.name === library : files.includes(input.path)));
  const fitting = narrow(links, (link) => link.directory === directory, isBlamed);
  return (
    fitting.find(isBlamed) ?? (fitting.length === 1 && fitting[0]?.directory === directory ? fitting[0] : undefined)
  );
}

/** Explains the failures of one link. Its symbols are read once, and only if a failure is about one. */
export function createDiagnoser(
  inventory: Inventory,
  command: LinkCommand,
  failures: readonly LinkFailure[],
  precedes: Precedes,
): (failure: LinkFailure) => Promise<Diagnosis | undefined> {
  const missing = failures.flatMap(({ symbol }) => symbol ?? []);
  const unusable = failures.flatMap(({ kind, sites }) => (kind === 'unusable-input' && sites[0]?.file) || []);
  const search = { inventory, command, precedes };
  let gathered: Promise<LinkEvidence | string> | undefined;

  return async ({ kind, symbol = '', library = '', sites, overflow }) => {
    switch (kind) {
      case 'library-not-found':
        // A site is a library of that name which the linker has passed over.
        return sites[0]?.file ? foreignObject(inventory, command, sites[0].file) : missingLibrary(search, library);
      case 'framework-not-found':
        return missingFramework(search, library);
      case 'file-not-found':
        return missingFile(search, sites[0]?.file ?? '');
      case 'dependency-not-found':
        return missingDependency(search, library);
      case 'library-not-loaded':
        return runtimePath(inventory, command, library);
      case 'unusable-input':
        return foreignObject(inventory, command, sites[0]?.file ?? '');
      case 'region-overflow':
        return regionOverflow(inventory, command, overflow?.region ?? '', overflow?.section);
      case 'needs-pic':
        return needsPic(inventory, command, sites);
      case 'multiple-definition':
        return multipleDefinition(inventory, symbol, sites, command);
      case 'undefined-symbol':
      case 'dso-missing':
      case 'symbol-lookup': {
        const evidence = await (gathered ??= LinkEvidence.gather(inventory, command, missing));
        if (typeof evidence === 'string') return { explanation: evidence };
        const ignored = evidence.definers(symbol).find(({ file }) => unusable.includes(file));
        if (ignored)
          return { explanation: `${inventory.nameOf(ignored.file)} defines it, but the linker cannot use that file.` };
        // The loader may have opened another copy of a library than the linker did.
        const wasLinked = evidence.definers(symbol).some(({ file }) => evidence.inputHolding(file));
        return kind === 'symbol-lookup' && wasLinked ? undefined : undefinedSymbol(evidence, symbol, sites);
      }
    }
  };
}
