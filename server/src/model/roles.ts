/** What a target is for, as its effects tell. */
import path from 'node:path';
import { isWithin } from '../host/paths';
import { Job, type Need } from '../make/plan/walker';
import { isOfAutotools } from '../shell/effects/starters';
import { edgesOf, isFromList } from './graph';
import { Model } from './model';
import { effectsOfStep, changesOf } from './step-effects';
import type { Step } from './steps';
import { kindOfJob } from './targets';

const CHORES = new WeakMap<Job, boolean>();

/** A target such as `FORCE`, which is no file and does nothing: its only purpose is to have others remade. */
export function isForce({ target, needs, make, name }: Job): boolean {
  const isEmpty = !target.entries && needs.length === 0 && !target.rule?.recipe?.some(({ text }) => text.trim() !== '');
  return isEmpty && (target.phony || (target.hasRule && !make.directories.exists(name)));
}

/** Whether the recipe only removes files, and perhaps says so. */
export function cleans(step: Step): boolean {
  const { removes, writes, unknown } = effectsOfStep(step);
  return removes.length > 0 && writes.length + unknown.length === 0;
}

/** Whether the recipe copies files out of the project, and starts nothing of the project's. */
function installs({ top }: Model, step: Step): boolean {
  const { copies, starts } = effectsOfStep(step);
  const isOutside = (file: string): boolean => !isWithin(path.dirname(top.make.directory), file);
  return copies.some(({ to }) => isOutside(to)) && step.tools.length === 0 && starts.every(isOfAutotools);
}

/** An action that cleans or installs, by itself or through those that it leads to, and does nothing else of note. */
export function isChore(model: Model, job: Job): boolean {
  const known = CHORES.get(job);
  if (known !== undefined || kindOfJob(model, job.owner ?? job) !== 'phony') return known ?? false;
  // Sub-makes may form a circle.
  CHORES.set(job, false);
  const steps = (job.entries ?? [job]).flatMap((entry) => model.stepAsRun(entry) ?? []);
  const working = steps.filter((step) => {
    const effects = effectsOfStep(step);
    return effects.unknown.length + changesOf(effects).length > 0;
  });
  const parts = edgesOf(model, job).filter((edge) => !isForce(edge.job));
  const isOne =
    working.length > 0
      ? working.every(
          (step) => installs(model, step) || (cleans(step) && parts.every((edge) => isChore(model, edge.job))),
        )
      : parts.length > 0 && parts.every((edge) => isChore(model, edge.job));
  if (model.isComplete) CHORES.set(job, isOne);
  else CHORES.delete(job);
  return isOne;
}

/** A file that is gone, and that only a compiler's list of headers still names. */
export function isGoneFromList(need: Need): boolean {
  const { target, make, name } = need.job;
  return (
    isFromList(need) &&
    !target.hasRule &&
    !target.rule &&
    !target.found &&
    !target.phony &&
    !make.directories.exists(name)
  );
}
