/** The round that runs generators before the main make, so that what comes out the same remakes nothing. */
import { isWithin } from '../../host/paths';
import { fateOf } from '../../model/fate';
import { callersOf, stepsBehind } from '../../model/graph';
import { isOfChain } from '../../model/order/waits';
import { isForce } from '../../model/roles';
import { onlyMakesFolders, effectsOfStep, createsFolder, changesOf } from '../../model/step-effects';
import { fileOf, type Step } from '../../model/steps';
import { startDirectly, type MakeInvocation } from './invocations';
import { topmostOf, type RoundPlan } from './round';
import type { BuildScope } from './scope';

/** The main make has then no reason to run it again, or does no harm if it has. */
function canRunFirst({ judge }: RoundPlan, step: Step): boolean {
  const { job } = step;
  if (onlyMakesFolders(step) && effectsOfStep(step).needsAbsent.length === 0) return true;
  // A prerequisite that is its own folder is newer after each run.
  const { kind } = judge.holds.plainMake.reasonToRun(job) ?? {};
  const isSettledThen =
    fateOf(step, false) === 'written' || createsFolder(step, step.file) || judge.holds.isRepeatable(step);
  return (
    !job.target.phony &&
    !job.owner &&
    !isOfChain(job) &&
    !job.needs.some(
      (need) =>
        !need.orderOnly && (need.job.target.phony || isForce(need.job) || isWithin(fileOf(need.job), step.file)),
    ) &&
    kind !== 'forced' &&
    kind !== 'always' &&
    isSettledThen
  );
}

/** Whether its recipe does nothing of its own, beside starting sub-makes. */
function isIdle(step: Step): boolean {
  const effects = effectsOfStep(step);
  return effects.unknown.length + effects.folders.length + changesOf(effects).length === 0 && !effects.asks;
}

/** One make for each run of steps that inherit from the same target. */
function invocationsFor(steps: readonly Step[]): MakeInvocation[] {
  const invocations: MakeInvocation[] = [];
  for (const own of steps.map(startDirectly)) {
    const last = invocations.at(-1);
    if (last?.instance !== own.instance || last.under !== own.under) invocations.push(own);
    else
      Object.assign(last, { goals: [...last.goals, ...own.goals], jobs: [...(last.jobs ?? []), ...(own.jobs ?? [])] });
  }
  return invocations;
}

/**
 * The scope of all that plain make would run up to the last of the `awaited` steps, in its order, apart from compiles that none
 * of it needs. It ends before a recipe that would run a second time in the main make. Undefined where none of them is left.
 */
export function scopeUpTo(plan: RoundPlan, awaited: ReadonlySet<Step>): BuildScope | undefined {
  const { steps, model, judge, running } = plan;
  const starts = (step: Step): boolean =>
    step.commands.length > 0 &&
    !isIdle(step) &&
    (running.has(step) || judge.holds.plainMake.reasonToRun(step.job) !== undefined);
  const isCompile = ({ tools }: Step): boolean => tools.length > 0 && tools.every(({ kind }) => kind === 'compile');
  const isUnsafe = (step: Step): boolean => starts(step) && (!canRunFirst(plan, step) || step.subMakes.length > 0);
  // What a recipe does before it starts its sub-make would be left out.
  const isBlocked = (step: Step): boolean => isUnsafe(step) || (starts(step) && callersOf(step.instance).some(starts));
  const end = steps.findIndex(isBlocked);
  const possible = steps.slice(0, end < 0 ? undefined : end);
  // What make would not run at all has no place in its order.
  const unordered = [...awaited].filter(
    (step) => !judge.holds.plainMake.reasonToRun(step.job) && !stepsBehind(model, [step.job]).some(isUnsafe),
  );
  const wanted = new Set(
    possible
      .slice(0, possible.findLastIndex((step) => awaited.has(step)) + 1)
      .filter((step) => awaited.has(step) || (starts(step) && !isCompile(step))),
  );
  const first = topmostOf(plan, (step) => wanted.has(step) || unordered.includes(step));
  const behind = stepsBehind(
    model,
    first.map(({ job }) => job),
  );
  if (first.length === 0 || behind.some(isUnsafe)) return undefined;
  return { ...plan, steps: behind, invocations: invocationsFor(first), unreached: [] };
}
