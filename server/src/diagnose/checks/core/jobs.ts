import path from 'node:path';
import { distinct } from '../../../basics/collections';
import { isWithin } from '../../../host/paths';
import type { Job } from '../../../make/plan/walker';
import { stepsOfJob } from '../../../model/graph';
import type { Model } from '../../../model/model';
import { isForce } from '../../../model/roles';
import { effectsOfStep, effectsOfCall } from '../../../model/step-effects';
import { fileOf, type RecipeCall, type Step } from '../../../model/steps';
import { isUnderstood } from '../../../shell/effects/effects';
import { isInterpreter } from '../../../shell/effects/starters';
import type { ToolCommand } from '../../../toolchain/commands';
import { argumentsOf } from '../../../toolchain/options';
import type { Subject } from './subject';

/** A walk of the graph for one question gives up here, so that a check stays linear on the largest projects. */
const MOST_VISITS = 3_000_000;

/** Walks prerequisites on a budget that lasts for a whole check. */
export class PrerequisiteSearch {
  private visits = 0;
  /** One command can compile thousands of sources, and each of them asks about the same job. */
  private last: { job: Job; near: Set<string>; all?: Set<string> } | undefined;

  /** The job and all that it needs, nearest first. Undefined once the budget is spent. */
  behind(job: Job, enters: (job: Job) => boolean = () => true): Set<Job> | undefined {
    const found = new Set([job]);
    for (const current of found) {
      if (current !== job && !enters(current)) continue;
      if ((this.visits += current.needs.length + 1) > MOST_VISITS) return undefined;
      for (const need of current.needs) found.add(need.job);
    }
    return found;
  }

  /** Those of the files that the job does not depend on. */
  unlisted(job: Job, files: readonly string[]): string[] {
    if (files.length === 0) return [];
    if (this.last?.job !== job) this.last = { job, near: new Set(job.needs.map((need) => fileOf(need.job))) };
    const { last } = this;
    const rest = distinct(files).filter((file) => !last.near.has(file));
    const behind = rest.length > 0 && !last.all ? this.behind(job) : undefined;
    if (behind) last.all = new Set([...behind].map(fileOf));
    return rest.filter((file) => last.all?.has(file) === false);
  }
}

function callers({ model }: Subject): Map<Job, Step> {
  const found = new Map<Job, Step>();
  for (const step of model.steps)
    for (const goal of step.subMakes.flatMap(({ goals }) => goals)) if (!found.has(goal)) found.set(goal, step);
  return found;
}

/** A job and those that first asked for it, up through the makes above. */
export function lineageOf(subject: Subject, first: Job): Job[] {
  const jobs = new Set([first]);
  for (const job of jobs) {
    const next = job.parent ?? subject.get(callers).get(job)?.job;
    if (next) jobs.add(next);
  }
  return [...jobs];
}

/** Whether make runs the recipe every time. */
export function isAlwaysRemade({ target, needs }: Job): boolean {
  return target.phony || needs.some(({ job, orderOnly }) => !orderOnly && (job.target.phony || isForce(job)));
}

const ACTION =
  /^(all|build|default|compile|rebuild|re|\w*clean\w*|clobber|mrproper|(un)?install|check|tests?|run|dist|help|debug|release|docs?|lint|format|fmt|flash|upload|deploy|bench(mark)?|coverage|valgrind|depend|setup|prepare)([-_][\w-]+)?$/;

/** Whether the name is usual for something to do, rather than for a file. */
export function isActionName(name: string): boolean {
  return ACTION.test(name);
}

/** The folders that a step creates, with those on the way to them. */
export function foldersMadeBy(step: Step): string[] {
  const { directory } = step.job.make;
  const withParents = (folder: string): string[] =>
    isWithin(folder, directory) ? [] : [...withParents(path.dirname(folder)), folder];
  return effectsOfStep(step).folders.flatMap(withParents);
}

export function makesItsFolder(model: Model, job: Job): boolean {
  return stepsOfJob(model, job).some((step) => foldersMadeBy(step).includes(step.file));
}

/** Whether a call creates no file, or only a compiler's or linker's output. */
export function createsOnlyToolOutputs(call: RecipeCall): boolean {
  if (call.tools.length > 0) return true;
  const effects = effectsOfCall(call);
  return isUnderstood(effects) && effects.writes.length === 0;
}

/** The files that a step's scripts and text tools are handed, apart from its own. */
export function filesNamedBy({ calls, file, writes }: Step): string[] {
  return calls.flatMap((call) => {
    const { work, reads, starts } = effectsOfCall(call);
    const isScript = starts !== undefined && isInterpreter(call.words[0] ?? '');
    return (isScript ? call.words.slice(1) : work === 'builds' ? [] : reads)
      .filter((arg) => /^[\w./][\w./-]*\.\w+$/.test(arg))
      .map((arg) => path.resolve(call.directory, arg))
      .filter((named) => named !== file && !writes.includes(named));
  });
}

export function* toolCalls(subject: Subject): Generator<[ToolCommand, RecipeCall, Step]> {
  for (const step of subject.steps)
    for (const call of step.calls) for (const tool of call.tools) yield [tool, call, step];
}

/** Whether the call compiles without linking. A link comes behind the call's compilations. */
export function onlyCompiles({ tools }: RecipeCall): boolean {
  return tools.at(-1)?.kind === 'compile';
}

/** A tool's arguments, each option joined with its value. */
export function optionsAndOperands({ arguments: words }: ToolCommand): string[] {
  return argumentsOf(words).map(({ start, end }) =>
    end > start + 1 ? words.slice(start, end).join(' ') : (words[start] ?? ''),
  );
}

/** A path as the step's makefile would spell it. */
export function nameIn({ job }: Step, file: string): string {
  return path.relative(job.make.directory, file).replaceAll(path.sep, '/');
}

/** Whether make stops at the job, unless an earlier one has written its file. */
export function isMissing({ target, make, name }: Job): boolean {
  if (target.rule ?? target.entries ?? target.found) return false;
  return !target.hasRule && !target.phony && !/[(]/.test(name) && !make.directories.exists(name);
}
