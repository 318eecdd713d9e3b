import path from 'node:path';
import type { Step } from '../../model/steps';
import { codeGenerationOf, isOptimised } from '../../toolchain/code-generation';
import type { ToolCommand } from '../../toolchain/commands';
import { isFreestanding } from '../../toolchain/freestanding';
import { hasStrippingOption, stripsAfterwards } from '../../toolchain/stripping';
import type { Configuration } from './configuration';

export function isAssembly(source: string): boolean {
  return /\.(s|S|sx)$/.test(source);
}

/** Whether a debugger can show the locals of what this command makes, as far as the code allows. */
export function isFitToDebug(tool: ToolCommand, keepsOptimiser: boolean): boolean {
  if (tool.kind !== 'compile') return tool.kind === 'archive' || !hasStrippingOption(tool.arguments);
  const generation = codeGenerationOf(tool.arguments);
  return isAssembly(tool.source) || (generation.debugInformation && (keepsOptimiser || !isOptimised(generation)));
}

/** Whether the recipe strips the file, which is its own target unless another is named. */
export function strips({ calls, file: target }: Step, file = target): boolean {
  return calls.some(
    ({ words, directory }) =>
      stripsAfterwards(words) && words.slice(1).some((word) => path.resolve(directory, word) === file),
  );
}

/** `M=` calls the kernel's own makefiles for a module. They may be beyond following. */
export function buildsFreestanding({ tools, subMakes }: Step): boolean {
  const isForModule = (words: string[]): boolean =>
    words.some((word) => /^(M|SUBDIRS)=\//.test(word)) && words.some((word) => word.startsWith('-C'));
  return tools.some(isFreestanding) || subMakes.some(({ call }) => isForModule(call.words));
}

/** The configuration, with what it lacks for these steps supplied. */
export function supplying(configuration: Configuration, steps: readonly Step[]): Configuration {
  const { fallback, adjustment } = configuration;
  const compiles = steps.flatMap(({ tools }) =>
    tools.filter((tool) => tool.kind === 'compile' && !isAssembly(tool.source)),
  );
  const isFit = (tool: ToolCommand): boolean =>
    fallback?.optimises ? isOptimised(codeGenerationOf(tool.arguments)) : isFitToDebug(tool, isFreestanding(tool));
  if (!fallback || compiles.every(isFit)) return configuration;
  const flags = [...fallback.flags, ...(adjustment?.flags ?? [])];
  return { ...configuration, fallback: undefined, adjustment: { ...adjustment, ...fallback, flags } };
}
