/** Which files of an earlier build are put back in place of running their recipes. */
import path from 'node:path';
import { remembered } from '../../basics/collections';
import { fateOf } from '../../model/fate';
import { listedInputsOf, writtenInputsOf } from '../../model/graph';
import { isOfChain } from '../../model/order/waits';
import { foldersAbove } from '../../model/path-index';
import { effectsOfCall, effectsOfStep, createsFolder } from '../../model/step-effects';
import type { Step, RecipeCall } from '../../model/steps';
import { ObjectStore } from '../../record/object-store';
import { SystemFiles } from '../../record/system-files';
import { isIncidental } from '../../shell/effects/effects';
import { dependencyFileOf, mayBeDependencyFile } from '../../toolchain/dependency-files';
import { Project } from '../../workspace/project';
import type { Manifest, Input } from '../../workspace/record/manifest';
import { sideFilesOf } from '../../workspace/record/side-files';
import { filesOf } from '../../workspace/record/signature';
import type { BuildScope } from './scope';

export interface Reuse {
  /** By file, prerequisites first. */
  manifests: Map<string, Manifest>;
  /** What has to run before more can be told: generators of inputs, and the makers of folders. */
  awaited: Set<Step>;
}

export const isGenerator = ({ tools, subMakes, commands, job }: Step): boolean =>
  tools.length + subMakes.length === 0 && commands.length > 0 && !job.target.phony;

const listsOf = ({ tools }: Step): string[] =>
  tools.flatMap((tool) => (tool.kind === 'compile' && dependencyFileOf(tool)) || []);

const names = ({ words, directory }: RecipeCall, among: readonly string[]): boolean =>
  words.some((word) => among.includes(path.resolve(directory, word)));

/** Whether a program that is not known does more than sort out the compiler's list of headers, as kbuild's `fixdep` does. */
export const runsMore = (step: Step): boolean =>
  effectsOfStep(step).unknown.some((call) => !names(call, listsOf(step)));

/** A recipe may go on to copy, strip or run its program. */
function onlyLinks(step: Step): boolean {
  const { calls, file, writes } = step;
  const indexes = (call: RecipeCall): boolean => /ranlib(\.exe)?$/.test(call.words[0] ?? '') && names(call, [file]);
  const isAboutLists = (call: RecipeCall): boolean =>
    names(call, listsOf(step)) ||
    (effectsOfCall(call).removes.length > 0 && names(call, writes) && !names(call, [file]));
  return (
    (writes.length === 0 || listsOf(step).length > 0) &&
    calls.every((call) => call.tools.length > 0 || isIncidental(call) || isAboutLists(call) || indexes(call))
  );
}

/** Whether a step's work is worth a copy: an object, or an archive or program with which its recipe does nothing more. */
export function isStorable(step: Step): boolean {
  const { tools, file, subMakes } = step;
  if (tools.length === 0 || subMakes.length > 0 || tools.some(({ output }) => output !== file)) return false;
  if (tools.every(({ kind }) => kind === 'compile')) return /\.(o|lo|obj)$/.test(file);
  return !step.calls.some(({ libtool }) => libtool) && onlyLinks(step);
}

/** By file, the steps that will write it, as their target or on the side. */
function writersAmong(steps: readonly Step[]): Map<string, Step> {
  return new Map(
    steps.flatMap((step) =>
      [...(step.tools.length > 0 ? [] : sideFilesOf(step)), ...filesOf(step)].map((file) => [file, step] as const),
    ),
  );
}

/**
 * A file comes back only if its manifest holds with the tree as it is. `running` are the steps that will run otherwise,
 * prerequisites first. `isDueByMake` tells those that plain make would have run.
 */
export function planReuse(
  project: Project,
  { judge, steps }: BuildScope,
  running: readonly Step[],
  isDueByMake: (step: Step) => boolean,
): Reuse {
  const { records, files } = project;
  const reuse: Reuse = { manifests: new Map(), awaited: new Set() };
  const known = running.filter(({ file, tools }) => tools.length > 0 && records.outputs.has(file));
  if (known.length === 0) return reuse;
  const [store, system] = [new ObjectStore(project), new SystemFiles(project)];
  const writers = writersAmong(running);
  /** The step that has yet to write the file. */
  const writerOf = (file: string): Step | undefined => (reuse.manifests.has(file) ? undefined : writers.get(file));
  const makersOf = new Map<string, Step[]>();
  /** Another recipe that makes a folder may do more, and may do so only while it is missing. */
  const folderMakersOf = (folder: string): Step[] =>
    remembered(makersOf, folder, () => {
      const missing = [folder, ...foldersAbove(folder)].filter((each) => !files.status(each));
      const makes = (step: Step): boolean =>
        step.tools.length > 0
          ? effectsOfStep(step).needsAbsent.some((each) => missing.includes(each))
          : step.commands.length > 0 && missing.some((each) => step.file === each || createsFolder(step, each));
      return missing.length > 0 ? steps.filter(makes) : [];
    });

  for (const step of known.filter((each) => isStorable(each) && judge.holds.isRepeatable(each))) {
    const exists = files.status(step.file) !== undefined;
    // make would not keep an intermediate file.
    if (!exists && isOfChain(step.job)) continue;
    const isDue = isDueByMake(step);
    const isLink = step.tools.some(({ kind }) => kind !== 'compile');
    // An archive that is not as a build left it may hold members that exist nowhere else.
    const { origin: made, gaps: known } = records.recordOf(step.file) ?? {};
    if (exists && step.tools.some(({ kind }) => kind === 'archive') && (made !== 'made' || known?.includes('inputs')))
      continue;
    const listed = writtenInputsOf(step).filter(
      (file) => !mayBeDependencyFile(file) && records.digestOf(file) !== undefined,
    );
    const command = judge.signatures.of(step);
    const isUsable = ({ origin, gaps = [], inputs, ...manifest }: Manifest): boolean =>
      origin === 'made' &&
      manifest.command === command &&
      !gaps.some((gap) => gap === 'inputs' || (gap === 'outputs' ? !exists : isDue)) &&
      listed.every((file) => inputs.some((input) => input.file === file) || effectsOfStep(step).writes.includes(file));
    const holds = (input: Input): boolean => {
      const restored = reuse.manifests.get(input.file);
      if (restored) return restored.digest === input.digest;
      // Where make would compile, the time in a header is to be the new one.
      return (
        records.holds(input) &&
        !(isDue && input.timeless !== undefined && records.digestOf(input.file) !== input.digest)
      );
    };
    const isThere = (manifest: Manifest): boolean =>
      store.holds(manifest) && step.tools.every((tool) => system.lastChangeFor(tool) < (manifest.ranAt ?? 0));
    const candidates = records.outputs.get(step.file)?.filter(isUsable) ?? [];
    const mayFit = candidates.find(
      (each) => each.inputs.every((input) => holds(input) || writerOf(input.file)) && isThere(each),
    );
    if (!mayFit) continue;
    const before = [...mayFit.inputs.map(({ file }) => file), ...listedInputsOf(step)].flatMap(
      (file) => writerOf(file) ?? [],
    );
    const folder = path.dirname(step.file);
    const folders = [folder, ...effectsOfStep(step).folders].flatMap(folderMakersOf);
    const hasPlace = folders.length === 0 && (files.status(folder) !== undefined || createsFolder(step, folder));
    if (!isLink || before.every(({ tools }) => tools.length === 0))
      for (const other of [...before, ...folders]) if (other !== step) reuse.awaited.add(other);
    const manifest = candidates.find((each) => each.inputs.every(holds) && isThere(each));
    // make would remake it all the same behind a prerequisite that is sure to be written. It makes an intermediate one only for a target that is due.
    const isInVain = listedInputsOf(step).some((file) => {
      const writer = writerOf(file);
      return writer?.file === file && (fateOf(writer, false) === 'written' || writer.job.target.intermediate);
    });
    if (manifest && hasPlace && !isInVain && !(isLink && before.some(({ tools }) => tools.length > 0)))
      reuse.manifests.set(step.file, manifest);
  }
  system.save();
  return reuse;
}
