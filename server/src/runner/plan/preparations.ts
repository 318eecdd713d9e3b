/** What plain make would do on its way to a target, as far as the target needs it although no rule says so. */
import path from 'node:path';
import { distinct } from '../../basics/collections';
import { inputsOf, stepsBehind, callersOf } from '../../model/graph';
import { Model } from '../../model/model';
import { effectsOfStep, onlyMakesFolders, createsFolder } from '../../model/step-effects';
import { fileOf, type Step } from '../../model/steps';
import { kindOfJob } from '../../model/targets';
import { Project } from '../../workspace/project';
import type { BuildScope } from './scope';

/** The files that the steps read and the folders that they write into, and those without which they are sure to fail. */
async function needsOf(
  project: Project,
  model: Model,
  steps: readonly Step[],
  withHeaders: boolean,
): Promise<{ possible: string[]; sure: string[] }> {
  const tools = steps.flatMap((step) => step.tools);
  const compiles = withHeaders ? tools.filter((tool) => tool.kind === 'compile') : [];
  if (compiles.length > 0) await project.scan(compiles, model);
  const effects = steps.map(effectsOfStep);
  const sure = distinct([
    ...tools.flatMap((tool) => [...inputsOf(model, tool), ...(tool.kind === 'link' ? tool.libraryDirectories : [])]),
    ...steps.map(({ job }) => job.make.directory),
    ...compiles.flatMap((command) => project.headers.of(command) ?? []),
    ...effects.flatMap(({ starts, writes }) => [...starts, ...writes.map((file) => path.dirname(file))]),
    ...steps.flatMap(({ job }) =>
      job.needs.flatMap((need) => (need.job.target.hasRule || need.job.target.phony ? [] : fileOf(need.job))),
    ),
  ]);
  return { sure, possible: [...sure, ...effects.flatMap(({ reads }) => reads)] };
}

/**
 * The steps that plain make runs before the scope's, and that write a file or make a folder which those need. One whose
 * effects are not known counts only if something is missing that no other makes. A step that only makes folders counts
 * wherever the default goal has it.
 */
export async function preparationsFor(project: Project, scope: BuildScope, hasOwnJobs: boolean): Promise<Step[]> {
  const { order, configuration, model, steps, judge } = scope;
  const isWhole = order.targets.length + configuration.goals.length === 0;
  if (order.action === 'clean' || (isWhole && !hasOwnJobs)) return [];
  const exists = (file: string): boolean => project.files.status(file) !== undefined;
  const plain =
    configuration.goals.length > 0 ? project.partialModel({ ...configuration, goals: [] }).complete('goal') : model;
  const all = stepsBehind(plain, plain.goals);
  const own = new Set(steps.map(({ file }) => file));
  const end = all.findLastIndex(({ file, commands }) => own.has(file) && commands.length > 0);
  const isDue = (step: Step): boolean =>
    plain === model
      ? (judge.holds.plainMake.reasonToRun(step.job) ?? judge.of(step)) !== undefined
      : !exists(step.file);
  const callers = new Set(distinct(steps.map(({ instance }) => instance)).flatMap(callersOf));
  const candidates = all.filter((step, index) => {
    // Beside the user's own number of jobs, nothing else keeps the order. Such a recipe then runs twice.
    if (own.has(step.file))
      return (
        hasOwnJobs &&
        kindOfJob(model, step.job) === 'phony' &&
        onlyMakesFolders(step) &&
        effectsOfStep(step).needsAbsent.length === 0
      );
    return (index < end || onlyMakesFolders(step) || callers.has(step)) && step.commands.length > 0 && isDue(step);
  });
  if (candidates.length === 0) return [];

  const withHeaders = candidates.some((step) => {
    const { writes, unknown } = effectsOfStep(step);
    return step.tools.length === 0 && writes.length + unknown.length > 0;
  });
  const { sure, possible } = await needsOf(project, model, steps, withHeaders);
  const makes = (step: Step, file: string): boolean =>
    effectsOfStep(step).writes.includes(file) || createsFolder(step, file);
  const others = steps.filter((step) => !candidates.includes(step));
  const isLacking = (file: string): boolean =>
    !exists(file) && !model.producerOf(file) && !others.some((step) => makes(step, file));
  const lacking = sure.filter(isLacking);
  const isUnexplained = lacking.some((file) => !candidates.some((step) => makes(step, file)));
  const needs = new Set(possible);
  const chosen: Step[] = [];
  for (const step of candidates.toReversed()) {
    const { writes, updates, unknown } = effectsOfStep(step);
    const isNeeded =
      [step.file, ...writes, ...updates].some((file) => needs.has(file)) || lacking.some((file) => makes(step, file));
    if (!isNeeded && !(isUnexplained && unknown.length > 0 && step.tools.length === 0)) continue;
    chosen.unshift(step);
    const further = await needsOf(project, plain, stepsBehind(plain, [step.job]), withHeaders);
    for (const file of further.possible) needs.add(file);
    lacking.push(...further.sure.filter(isLacking));
  }
  return chosen;
}
