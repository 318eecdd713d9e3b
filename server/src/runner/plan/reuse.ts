/** Which files of an earlier build are put back in place of running their recipes. */
import path from 'node:path';
import { distinct } from '../../basics/collections';
import { listedInputsOf, inputsOf } from '../../model/graph';
import { Model } from '../../model/model';
import { effectsOfCall } from '../../model/step-effects';
import type { Step, RecipeCall } from '../../model/steps';
import { ObjectStore } from '../../record/object-store';
import { isIncidental } from '../../shell/effects/effects';
import { dependencyFileOf } from '../../toolchain/dependency-files';
import { isSource, isHeader } from '../../toolchain/tools';
import { Project } from '../../workspace/project';
import type { Version, Input } from '../../workspace/record/version';
import type { BuildScope } from './scope';

/** These write a second file that has to match the first. */
const WRITES_MORE =
  /^(--coverage|-ftest-coverage|-fprofile-arcs|-gsplit-dwarf|-fstack-usage|-fmodules|-save-temps|-Wa,-a)|^(-Wl,.*)?--?(Map|out-implib)/;

export interface Reuse {
  versions: Map<string, Version>;
  /** The generated files that those were made from, as they were then. */
  expected: Map<string, Input>;
  /** What else they rest on that a recipe may write on the side: kconfig's `.config`, or a header that a stamp stands for. */
  listed: Set<string>;
}

export const isGenerator = ({ tools, subMakes, commands, job }: Step): boolean =>
  tools.length + subMakes.length === 0 && commands.length > 0 && !job.target.phony;

/** A recipe may go on to copy, strip or run its program. Sorting out the compiler's list of headers is no such work. */
function onlyLinks({ calls, tools, file, writes }: Step): boolean {
  const lists = tools.flatMap((tool) => (tool.kind === 'compile' && dependencyFileOf(tool)) || []);
  const names = ({ words, directory }: RecipeCall, among: readonly string[]): boolean =>
    words.some((word) => among.includes(path.resolve(directory, word)));
  const isAboutLists = (call: RecipeCall): boolean =>
    names(call, lists) || (effectsOfCall(call).removes.length > 0 && names(call, writes) && !names(call, [file]));
  return (
    (writes.length === 0 || lists.length > 0) &&
    calls.every((call) => call.tools.length > 0 || isIncidental(call) || isAboutLists(call))
  );
}

/** Gives the test of whether a step's whole work is its file, and worth a copy: an object, or a program that saves a compile. */
export function storableIn(model: Model): (step: Step) => boolean {
  const buildTools = new Set(model.steps.filter(isGenerator).flatMap(listedInputsOf));
  return (step) => {
    const { tools, file, subMakes } = step;
    const makesOnlyIt = tools.every(
      (tool) =>
        tool.kind !== 'archive' && tool.output === file && !tool.arguments.some((word) => WRITES_MORE.test(word)),
    );
    if (tools.length === 0 || subMakes.length > 0 || !makesOnlyIt) return false;
    if (tools.every(({ kind }) => kind === 'compile')) return /\.(o|lo|obj)$/.test(file);
    const savesCompile = tools.some(({ kind }) => kind === 'compile') || buildTools.has(file);
    return savesCompile && !step.calls.some(({ libtool }) => libtool) && onlyLinks(step);
  };
}

/** `forced` come prerequisites first, and `replaced` are all the files that the build may write anew. */
export function planReuse(
  project: Project,
  { model, judge }: BuildScope,
  forced: ReadonlySet<Step>,
  replaced: ReadonlySet<string>,
): Reuse {
  const reuse: Reuse = { versions: new Map(), expected: new Map(), listed: new Set() };
  if (forced.size === 0) return reuse;
  const store = new ObjectStore(project);
  const isStorable = storableIn(model);
  for (const step of forced) {
    if (!isStorable(step) || !project.files.status(step.file)) continue;
    const linked = step.tools.flatMap((tool) => (tool.kind === 'link' ? inputsOf(model, tool) : []));
    const sources = new Set(step.tools.flatMap((tool) => (tool.kind === 'compile' ? tool.source : [])));
    if (linked.some((file) => replaced.has(file) && !reuse.versions.has(file) && !sources.has(file))) continue;
    const versions = project.records.outputs.get(step.file) ?? [];
    const version = versions.find((each) => each.origin === 'made' && store.holds(each) && judge.willFit(step, each));
    if (!version) continue;
    reuse.versions.set(step.file, version);
    for (const file of listedInputsOf(step))
      if (!isSource(file) && !isHeader(file) && !model.producerOf(file)?.commands.length) reuse.listed.add(file);
  }
  const named = new Set(
    model.steps
      .filter((step) => step.tools.length === 0 && replaced.has(step.file))
      .flatMap(({ calls, writes }) => [
        ...writes,
        ...calls.flatMap(({ words, directory }) => words.filter(isHeader).map((word) => path.resolve(directory, word))),
      ]),
  );
  for (const input of distinct([...reuse.versions.values()].flatMap(({ inputs }) => inputs))) {
    const producer = replaced.has(input[0]) ? model.producerOf(input[0]) : undefined;
    if (producer && isGenerator(producer)) reuse.expected.set(input[0], input);
    else if (named.has(input[0])) reuse.listed.add(input[0]);
  }
  return reuse;
}
