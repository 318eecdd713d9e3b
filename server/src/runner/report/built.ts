/** What the programs and libraries of a build really are. */
import path from 'node:path';
import { remembered, distinct, addTo } from '../../basics/collections';
import { compilationsWithin } from '../../model/graph';
import { Model } from '../../model/model';
import { effectsOfStep } from '../../model/step-effects';
import type { Step } from '../../model/steps';
import { kindOfJob } from '../../model/targets';
import { WorkspaceFiles } from '../../model/workspace-files';
import type { BuiltFile } from '../../protocol';
import { isKnown } from '../../shell/state';
import { hasDebugSection } from '../../toolchain/binaries';
import { codeGenerationOf, type CodeGeneration } from '../../toolchain/code-generation';
import type { CompileCommand } from '../../toolchain/commands';
import { libtoolFilesOf } from '../../toolchain/libtool';
import { toolOf } from '../../toolchain/tools';
import { isAssembly } from '../../workspace/configurations/fitness';
import { Project } from '../../workspace/project';

const SANITIZER_NAMES: Partial<Record<string, string>> = {
  address: 'AddressSanitizer',
  undefined: 'UBSan',
  thread: 'ThreadSanitizer',
};
/** With more files than this, the last line gives their number. */
const MOST_NAMES = 3;

/** Where the recipes have left a file. */
function placeAfter(steps: readonly Step[], files: WorkspaceFiles, start: string): string | undefined {
  const places = new Set([start]);
  for (const place of places) {
    if (files.status(place)?.isDirectory === false) return place;
    for (const { from, to } of steps.flatMap((step) => effectsOfStep(step).copies))
      if (from === place)
        places.add(files.status(to)?.isDirectory && to !== place ? path.join(to, path.basename(place)) : to);
  }
  return undefined;
}

/** What the step links or archives, each with whether it is a program. A script may do the linking. */
function productsOf(model: Model, { tools, job, file }: Step): [string, boolean][] {
  if (tools.length === 0)
    return model.producerOf(file)?.job === job && kindOfJob(model, job) === 'program' ? [[file, true]] : [];
  return tools.flatMap((tool): [string, boolean][] =>
    tool.kind === 'archive'
      ? [[tool.output, false]]
      : tool.kind === 'link' && tool.product !== 'object'
        ? [[tool.output, tool.product === 'program']]
        : [],
  );
}

/** Those that the steps link or archive. */
export function builtBy({ files, records }: Project, model: Model, steps: readonly Step[]): BuiltFile[] {
  const generations = new Map<CompileCommand, CodeGeneration & { origin: string | undefined }>();
  const generationOf = (command: CompileCommand): CodeGeneration & { origin: string | undefined } =>
    remembered(generations, command, () => {
      // An object that make has removed was made for the file in hand.
      const origin = files.status(command.output) ? records.recordOf(command.output)?.origin : 'made';
      // A script may add flags, and so may a command in backticks.
      const { calls = [] } = model.producerOf(command.output) ?? {};
      const isOpen = calls.some(
        ({ tools, words }) => tools.includes(command) && !(words.every(isKnown) && toolOf(words[0] ?? '')),
      );
      return { ...codeGenerationOf(command.arguments), origin: isOpen && origin === 'made' ? 'found' : origin };
    });
  const products = new Map(steps.flatMap((step) => productsOf(model, step)));
  return [...products].flatMap(([output, isProgram]): BuiltFile[] => {
    const file = /\.(gch|pch)$/.test(output) ? undefined : placeAfter(steps, files, output);
    if (file === undefined) return [];
    const all = compilationsWithin(model, output)
      .filter(({ source }) => !isAssembly(source))
      .map(generationOf);
    const own = all.filter(({ origin }) => origin !== 'shipped');
    const isEstimated = all.some(({ origin }) => origin !== 'made');
    const mayHaveIt = isEstimated || own.some(({ debugInformation }) => debugInformation);
    // A recipe may have stripped it.
    const shown = mayHaveIt ? hasDebugSection(files.readBytes(libtoolFilesOf(files, file)[0] ?? file)) : false;
    return [
      {
        file,
        isProgram,
        optimisation: distinct(own.map(({ level }) => `-O${level}`)).sort(),
        debugInformation: shown ?? own.some(({ debugInformation }) => debugInformation),
        sanitizers: distinct(own.flatMap(({ sanitizers }) => sanitizers)).sort(),
        isEstimated,
      },
    ];
  });
}

/** Such as `app (debug: -O0, debug information, AddressSanitizer)`. Libraries are named only where there is no program. */
export function describeBuilt(
  built: readonly BuiltFile[],
  configuration: string,
  directory: string,
): string | undefined {
  const programs = built.filter(({ isProgram }) => isProgram);
  const groups = new Map<string, string[]>();
  for (const { file, optimisation, debugInformation, sanitizers, isEstimated } of programs.length > 0
    ? programs
    : built) {
    const levels = optimisation.length > 0 ? optimisation.join(' and ') + (isEstimated ? ' as far as known' : '') : [];
    const checks = sanitizers.map((name) => SANITIZER_NAMES[name] ?? `-fsanitize=${name}`);
    const facts = [levels, debugInformation ? 'debug information' : 'no debug information', checks].flat();
    addTo(groups, facts.join(', '), path.relative(directory, file));
  }
  const parts = [...groups].map(([facts, names]) => {
    const shown = names.length > MOST_NAMES ? `${names[0]} and ${names.length - 1} more` : names.join(', ');
    return `${shown} (${configuration}: ${facts})`;
  });
  return parts.join(', ') || undefined;
}
