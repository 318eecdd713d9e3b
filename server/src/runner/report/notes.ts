import { effectsOfStep } from '../../model/step-effects';
import type { Step } from '../../model/steps';
import type { Staleness } from '../../workspace/record/staleness';
import type { RoundPlan } from '../plan/round';

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** The forced steps that make would have skipped, each with its reason. Ask before any file is dated back. */
export function beyondMake({ forcing, judge }: RoundPlan): Map<Step, Staleness> {
  const reasons = new Map<Step, Staleness>();
  for (const step of forcing.forced) {
    const staleness = judge.of(step);
    if (staleness && !judge.holds.plainMake.causeOf(step.job)?.certain) reasons.set(step, staleness);
  }
  return reasons;
}

/** Why make is asked for more than it would have done, or for less at once. */
export function notesBefore({ reuse, jobs, unforeseen }: RoundPlan, reasons: ReadonlyMap<Step, Staleness>): string[] {
  const summaries = [...reasons].flatMap(([step, { summary }]) => (reuse.has(step.file) ? [] : summary));
  return [
    summaries.length > 0 &&
      `Rebuilding ${counted(summaries.length, 'file')} that make would keep, since ${summaries[0]}.`,
    reuse.size > 0 && `Reusing ${counted(reuse.size, 'file')} that an earlier build made in just this way.`,
    unforeseen.stale.length > 0 &&
      `Flags or inputs have changed for ${counted(unforeseen.stale.length, 'file')} that a script's own make builds.`,
    jobs.obstacle && `Partly one job at a time, since ${jobs.obstacle}.`,
  ].filter((note) => typeof note === 'string');
}

/** The checks that would have a terminal's make get right what the plan works around. */
export function checksFor({ forcing }: RoundPlan, reasons: ReadonlyMap<Step, Staleness>): string[] {
  const relinks = [...forcing.reached].some((step) =>
    effectsOfStep(step).needsAbsent.some((file) => forcing.takenAway.includes(file)),
  );
  return [
    ...([...reasons.values()].some(({ isUnlisted }) => isUnlisted) ? ['untracked-header', 'unlisted-input'] : []),
    ...(relinks ? ['link-once'] : []),
  ];
}
