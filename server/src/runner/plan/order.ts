/** Plans the rounds of an order: its own, and those that catch up with what it has changed. */
import path from 'node:path';
import { distinct } from '../../basics/collections';
import { UserError } from '../../basics/user-error';
import { stepsOfJob } from '../../model/graph';
import { Model } from '../../model/model';
import { isGoneFromList } from '../../model/roles';
import { fileOf, type Step } from '../../model/steps';
import { findJob } from '../../model/targets';
import { isSource } from '../../toolchain/tools';
import { Project } from '../../workspace/project';
import { learnNoise } from '../../workspace/record/noise';
import { scanUnrecorded } from '../../workspace/record/unrecorded';
import { tryGuesses } from '../record/generators';
import { recordHeld } from '../record/record-round';
import { BuildTransaction } from '../transaction/transaction';
import { spread } from './forcing';
import { scopeUpTo } from './generators-first';
import { hasOwnJobs } from './jobs';
import { preparationsFor } from './preparations';
import {
  planEarlyRound,
  planRound,
  dueSteps,
  heldIn,
  topmostOf,
  remadeByMake,
  type Settled,
  type RoundPlan,
} from './round';
import { configurationFor, referenceTo, scopeOf, type BuildScope, type BuildOrder } from './scope';
import { recordShipped } from './shipped';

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

/** A generator may need a tool, whose sources another generates. Deeper than this, the store is not waited for. */
const MOST_LEVELS_OF_GENERATORS = 4;

function planGenerators(project: Project, plan: RoundPlan, settled: Settled, level = 0): RoundPlan | undefined {
  const { pinned, pretends, order } = plan;
  const awaited = new Set([...plan.awaited].filter(({ file }) => !settled.generated.has(file)));
  const mayRun =
    awaited.size > 0 && pinned.size === 0 && !pretends && order.action === 'build' && level < MOST_LEVELS_OF_GENERATORS;
  const scope = mayRun ? scopeUpTo(plan, awaited) : undefined;
  if (!scope) return undefined;
  const first = planRound(project, scope, dueSteps(project, scope, settled), settled);
  return planGenerators(project, first, settled, level + 1) ?? { ...first, early: 'generators' };
}

function withEarlyRound(project: Project, plan: RoundPlan, settled: Settled): RoundPlan {
  recordHeld(project, plan);
  const early = planEarlyRound(project, plan) ?? planGenerators(project, plan, settled);
  if (!early) return plan;
  // After that round make may have its own reason to run these, and no copies would be kept. With their old dates, the files
  // below a held target give it none.
  for (const { file } of plan.forcing.reached) settled.owed.add(file);
  return early;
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
  if (!settled.dueByMake) {
    const readAgain = (): Model => (project.revalidate(), scopeOf(project, order, configuration).model);
    learnNoise(project.records, scope.model, project.host.now(), readAgain);
    scope = scopeOf(project, order, configuration);
  }
  const outdated = ofMovedSources(project, scope);
  if (outdated.length > 0) {
    transaction.takeAway(outdated);
    scope = scopeOf(project, order, configuration);
  }
  const first = await preparationsFor(project, scope, hasOwnJobs(scope));
  if (first.length > 0) scope = scopeOf(project, order, configuration, first);
  await scanUnrecorded(project, scope.judge, scope.steps);
  if (order.action === 'build' && (await tryGuesses(project, scope, settled)))
    scope = scopeOf(project, order, configuration, first);
  settled.dueByMake ??= new Set([...remadeByMake(scope)].map(({ file }) => file));
  if (order.action === 'remake') allowRemaking(scope, settled);
  const plan = planRound(project, scope, dueSteps(project, scope, settled), settled);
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
  const plan = withEarlyRound(project, planRound(project, scope, dueSteps(project, scope, settled), settled), settled);
  for (const reason of plan.early ? [] : found) reasons.add(reason);
  return plan;
}
