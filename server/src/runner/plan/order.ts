/** Plans the rounds of an order: its own, and those that catch up with what it has changed. */
import path from 'node:path';
import { distinct } from '../../basics/collections';
import { UserError } from '../../basics/user-error';
import { stepsOfJob } from '../../model/graph';
import { isGoneFromList } from '../../model/roles';
import { fileOf, type Step } from '../../model/steps';
import { findJob } from '../../model/targets';
import { isSource } from '../../toolchain/tools';
import { Project } from '../../workspace/project';
import { recordHeld } from '../record/record-round';
import { BuildTransaction } from '../transaction/transaction';
import { spread } from './forcing';
import { hasOwnJobs } from './jobs';
import { preparationsFor } from './preparations';
import { planEarlyRound, planRound, dueSteps, heldIn, topmostOf, type Settled, type RoundPlan } from './round';
import { configurationFor, referenceTo, scopeOf, type BuildScope, type BuildOrder } from './scope';
import { recordShipped } from './shipped';

/** An object that no record knows is judged by the dates of its headers. */
async function scanUnrecorded(project: Project, { steps, judge, model }: BuildScope): Promise<void> {
  const isUnrecorded = (file: string): boolean =>
    !project.records.outputs.has(file) && project.files.status(file) !== undefined;
  const compiles = steps.flatMap(({ tools }) => tools.filter((tool) => tool.kind === 'compile'));
  const commands = judge.trustsMake ? compiles.filter(({ output }) => isUnrecorded(output)) : [];
  if (commands.length > 0) await project.scan(commands, model);
}

/** The objects whose `.d` file names a source that is gone, with that file. It would keep make from the right rule. */
function ofMovedSources({ files }: Project, { model, invocations, steps }: BuildScope): string[] {
  const jobs = [...invocations.flatMap((each) => each.jobs ?? []), ...steps.map(({ job }) => job)];
  return distinct(
    jobs.flatMap((job) => [job, ...job.needs.flatMap((need) => (model.stepOf(need.job) ? [] : need.job))]),
  ).flatMap((job) => {
    const list = job.needs.find((need) => isSource(need.job.name) && isGoneFromList(need))?.rule?.location?.source;
    const isOptional = list && job.make.trace.includes.some(({ source, optional }) => source === list && optional);
    const isOwn = isOptional && path.parse(list.path).name.includes(path.parse(job.name).name);
    return isOwn ? [list.path, fileOf(job)].filter((file) => files.status(file)) : [];
  });
}

/** The user has asked for these very recipes. */
function allowRemaking({ order, model, judge }: BuildScope, { owed }: Settled): void {
  for (const target of order.targets) {
    const found = findJob(model, target);
    const steps = found ? stepsOfJob(model, found.job) : [];
    if (steps.length === 0) throw new UserError(`${target.name} has no recipe to run again.`);
    for (const step of steps) {
      judge.holds.allow(step);
      owed.add(step.file);
    }
  }
}

function withEarlyRound(project: Project, plan: RoundPlan, { owed }: Settled): RoundPlan {
  recordHeld(project, plan);
  const early = planEarlyRound(project, plan);
  // With their old dates, the early files no longer tell make to remake what else uses them.
  for (const { file } of early ? plan.forcing.reached : []) owed.add(file);
  return early ?? plan;
}

/** The next round of the user's own order. */
export async function planOrder(
  project: Project,
  transaction: BuildTransaction,
  given: BuildOrder,
  settled: Settled,
): Promise<RoundPlan> {
  const configuration = configurationFor(project, given);
  // Where one file is shipped there are often many, and one more round should find them all.
  const order = {
    ...given,
    makeArguments: [...(given.makeArguments ?? []), ...(settled.shipped.size > 0 ? ['-k'] : [])],
  };
  let scope = scopeOf(project, order, configuration);
  const outdated = ofMovedSources(project, scope);
  if (outdated.length > 0) {
    transaction.takeAway(outdated);
    scope = scopeOf(project, order, configuration);
  }
  const first = await preparationsFor(project, scope, hasOwnJobs(scope));
  if (first.length > 0) scope = scopeOf(project, order, configuration, first);
  await scanUnrecorded(project, scope);
  if (order.action === 'remake') allowRemaking(scope, settled);
  const plan = planRound(project, scope, dueSteps(project, scope, settled));
  const wouldBeLost = plan.forcing.archives.destructive.filter(
    ({ job, file }) => !settled.shipped.has(file) && !plan.judge.holds.plainMake.causeOf(job)?.certain,
  );
  for (const file of recordShipped(project, plan, wouldBeLost)) settled.shipped.add(file);
  if (wouldBeLost.length > 0) return planOrder(project, transaction, given, settled);
  return withEarlyRound(project, plan, settled);
}

/**
 * The round for the files that are stale after a build, if any. What is stale again for a reason among `reasons` changes in
 * every round, as a header with the time in it does.
 */
export function planCatchUp(
  project: Project,
  whole: BuildScope,
  settled: Settled,
  reasons: Set<string>,
): RoundPlan | undefined {
  const { order, configuration, judge } = whole;
  const stale = dueSteps(project, whole, settled);
  const found = [...stale].map((step) => step.file + (judge.of(step)?.message ?? ''));
  if (settled.owed.size === 0 && found.every((reason) => reasons.has(reason))) return undefined;
  const { reached } = spread(whole, stale, heldIn(project, whole));
  const makesFile = (step: Step): boolean =>
    step.tools.length > 0 || (!step.job.target.phony && project.files.status(step.file)?.isDirectory === false);
  const isWanted = (step: Step): boolean =>
    stale.has(step) || (reached.has(step) && makesFile(step) && judge.holds.isRepeatable(step));
  const targets = topmostOf(whole, isWanted).map(({ job }) => referenceTo(job));
  if (targets.length === 0) return undefined;
  const scope = scopeOf(project, { ...order, targets }, configuration);
  const plan = withEarlyRound(project, planRound(project, scope, dueSteps(project, scope, settled)), settled);
  for (const reason of plan.isEarly ? [] : found) reasons.add(reason);
  return plan;
}
