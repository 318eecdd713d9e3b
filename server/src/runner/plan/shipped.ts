import path from 'node:path';
import { Job } from '../../make/plan/walker';
import type { BuildOutcome } from '../../messages/outcome';
import { edgesOf, stepsOfJob } from '../../model/graph';
import { Model } from '../../model/model';
import type { Step } from '../../model/steps';
import type { TargetReference } from '../../protocol';
import { isText } from '../../toolchain/tools';
import { AS_WRITTEN } from '../../workspace/configurations/configuration';
import { Project } from '../../workspace/project';
import type { Manifest } from '../../workspace/record/manifest';
import { filesOf } from '../../workspace/record/signature';
import { planRound, type RoundPlan } from './round';
import { isPlain, scopeOf, type BuildOrder } from './scope';

const NAMES_AN_ABSENT_FILE = /No such file|not found/;

export function failedFiles(targets: readonly TargetReference[]): string[] {
  return targets.map(({ name, directory }) => path.resolve(directory, name));
}

/** The files of a step and of all below it. If one of them were remade, make would run the step. */
function filesBelow(model: Model, step: Step): string[] {
  const jobs = new Set<Job>([step.job]);
  for (const job of jobs) for (const edge of edgesOf(model, job)) if (edge.kind !== 'order-only') jobs.add(edge.job);
  return [...jobs].flatMap((job) => stepsOfJob(model, job).flatMap(filesOf));
}

/** A header that no rule names has been edited since, so the file is stale rather than shipped. */
async function wasEdited(project: Project, model: Model, step: Step, { problems }: BuildOutcome): Promise<boolean> {
  const built = project.files.status(step.file)?.modified ?? 0;
  const isNewer = (file: string): boolean => (project.files.status(file)?.modified ?? 0) > built;
  const errors = problems.filter(({ severity, file }) => severity === 'error' && isText(file));
  const compiles = step.tools.filter((tool) => tool.kind === 'compile');
  if (compiles.length === 0) return false;
  if (errors.some(({ file }) => isNewer(file))) return true;
  if (errors.every(({ message }) => NAMES_AN_ABSENT_FILE.test(message))) return false;
  await project.scan(compiles, model);
  return compiles.some((command) => project.headers.of(command)?.some(isNewer));
}

/**
 * The failed steps of a round that has been undone, if each of them may have come with the project: make would not
 * have run it, and no build of ours has ever made its file.
 */
export async function possiblyShipped(project: Project, plan: RoundPlan, outcome: BuildOutcome): Promise<Step[]> {
  const { model, configuration, steps, forcing } = plan;
  if (forcing.forced.size === 0) return [];
  const survey = plan.judge.holds.plainMake;
  const programs = steps.filter(({ tools }) =>
    tools.some((tool) => tool.kind === 'link' && tool.product === 'program'),
  );
  const found: Step[] = [];
  for (const file of failedFiles(outcome.failedTargets)) {
    const step = steps.find(
      (candidate) =>
        candidate.file === file || path.resolve(candidate.job.make.directory, candidate.job.target.name) === file,
    );
    if (!step || !forcing.kept.includes(step.file) || survey.causeOf(step.job)?.certain) return [];
    const { records } = project;
    if (filesOf(step).some((own) => records.outputs.get(own)?.some(({ origin }) => origin === 'made'))) return [];
    // One that could be compiled when it was found in the tree has been broken by an edit.
    const isBroken = (manifest: Manifest): boolean =>
      manifest.origin === 'found' && (!manifest.lackedInput || plan.judge.changedInput(manifest) !== undefined);
    const compiles = step.tools.some(({ kind }) => kind === 'compile');
    if (plan.judge.trustsMake && (compiles || programs.includes(step)) && records.manifestsOf(step.file).some(isBroken))
      return [];
    // The configuration was asked for the sake of this program.
    const isTheGoal = programs.includes(step) && (programs.length === 1 || model.goals.includes(step.job));
    if ((isTheGoal && !isPlain(configuration)) || (await wasEdited(project, model, step, outcome))) return [];
    found.push(step);
  }
  return found;
}

/** Has plain make remake the step's file. Undefined where it has no rule for it. */
export function planPlainTrial(project: Project, order: BuildOrder, { file }: Step): RoundPlan | undefined {
  if (!project.model(AS_WRITTEN).producerOf(file)) return undefined;
  const target = { name: path.relative(project.directory, file), directory: project.directory };
  const scope = scopeOf(project, { ...order, action: 'build', targets: [target], isAfresh: true }, AS_WRITTEN);
  return planRound(project, scope, new Set(scope.steps.filter((step) => step.file === file)));
}

/** Notes these steps' files as shipped, with all that goes into them. Gives those files. */
export function recordShipped({ records }: Project, { model, judge }: RoundPlan, steps: readonly Step[]): string[] {
  const files = steps.flatMap((step) => filesBelow(model, step));
  for (const file of files) {
    const step = model.producerOf(file);
    records.add(file, { origin: 'shipped', configuration: judge.key, command: step ? judge.signatures.of(step) : '' });
  }
  records.save();
  return files;
}
