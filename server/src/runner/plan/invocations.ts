import path from 'node:path';
import { distinct } from '../../basics/collections';
import { Job } from '../../make/plan/walker';
import { stepsBehind, partsOf } from '../../model/graph';
import { Model } from '../../model/model';
import { isForce } from '../../model/roles';
import type { Instance, Step } from '../../model/steps';
import { findJob } from '../../model/targets';
import type { TargetReference } from '../../protocol';
import { Holds } from '../../workspace/record/holds';

/** One start of make. No goals means that make's own. */
export interface MakeInvocation {
  instance: Instance;
  goals: string[];
  /** Those of its goals, where the model has them. */
  jobs?: Job[];
  /** The target whose variables its goals inherit, with those of the targets above it. */
  under?: Job;
}

export interface BuildPlan {
  invocations: MakeInvocation[];
  jobs: Job[];
}

/** Its own make alone. The recipes above it may unpack or clean its folder, and must not run again. */
export function startDirectly({ instance, job }: Pick<Step, 'instance' | 'job'>): MakeInvocation {
  return { instance, goals: [job.target.name], jobs: [job], under: job.parent };
}

/** What the makes above would have done before they called this one. */
function invocationsAbove({ caller }: Instance): MakeInvocation[] {
  if (!caller) return [];
  const jobs = caller.job.needs.map(({ job }) => job).filter((job) => !isForce(job));
  const own = { instance: caller.instance, goals: jobs.map(({ target }) => target.name), jobs, under: caller.job };
  return [...invocationsAbove(caller.instance), ...(jobs.length > 0 ? [own] : [])];
}

function isStartedBy({ make, caller }: Instance, job: Job): boolean {
  return make === job.make || (caller !== undefined && isStartedBy(caller.instance, job));
}

/** Files that another sub-make builds, such as a sibling's library: this one cannot make them itself. */
function foreignInputs(model: Model, job: Job): Step[] {
  const own = stepsBehind(model, [job]).filter(({ instance }) => isStartedBy(instance, job));
  const read = own.flatMap(({ tools }) => tools.flatMap(({ output }) => partsOf(model, output)));
  const madeHere = new Set(own.map(({ file }) => file));
  const producers = read.filter((file) => !madeHere.has(file)).flatMap((file) => model.producerOf(file) ?? []);
  return distinct(producers).filter(({ instance }) => !isStartedBy(instance, job));
}

function invocationsFor(model: Model, instance: Instance, job: Job, planned: Set<Job>): MakeInvocation[] {
  if (planned.has(job)) return [];
  planned.add(job);
  const own = startDirectly({ instance, job });
  if (instance === model.top) return [own];
  return [
    ...foreignInputs(model, job).flatMap((step) => invocationsFor(model, step.instance, step.job, planned)),
    ...invocationsAbove(instance),
    own,
  ];
}

/**
 * make does not run `lib: ; $(MAKE) -C lib` once the folder exists, nor such a rule for a stamp, and the rest of the recipe
 * may unpack or clone the folder. Where one of the `due` steps is behind a held recipe, its sub-make is started directly.
 */
export function bypassingInvocations(model: Model, due: ReadonlySet<Step>, holds: Holds): MakeInvocation[] {
  const instancesAbove = (instance: Instance): Instance[] =>
    instance.caller ? [...instancesAbove(instance.caller.instance), instance] : [];
  return distinct([...due].flatMap(({ instance }) => instancesAbove(instance))).flatMap((instance) => {
    const subMakes = instance.caller && holds.isHeld(instance.caller) ? instance.caller.subMakes : [];
    const goals = subMakes.flatMap((subMake) => (subMake.instance === instance ? subMake.goals : []));
    const isWanted = (job: Job): boolean => stepsBehind(model, [job]).some((step) => due.has(step));
    return goals.filter(isWanted).map((job) => startDirectly({ instance, job }));
  });
}

/** A goal such as `release: ; $(MAKE) CFLAGS=-O2` reads the same makefile again, and that make is the one to ask. */
function findInConfiguration(model: Model, target: TargetReference, hasGoals: boolean): ReturnType<typeof findJob> {
  const found = findJob(model, target);
  if (!found || !hasGoals || found.instance !== model.top || model.goals.includes(found.job)) return found;
  const instance = model.instances.findLast(
    ({ make, role, caller }) =>
      role === 'goal' &&
      caller?.instance === model.top &&
      make.directory === model.top.make.directory &&
      make.trace.includes[0]?.name === model.top.make.trace.includes[0]?.name,
  );
  const job = instance && model.jobFor(instance, target.name);
  return job ? { job, instance } : found;
}

/**
 * How to make some targets. A sub-make's target is made by that sub-make with the variables that its parent hands
 * down, so it gets the same flags as in a whole build.
 */
export function planBuild(model: Model, targets: readonly TargetReference[], hasGoals: boolean): BuildPlan {
  if (targets.length === 0)
    return { invocations: [{ instance: model.top, goals: [], jobs: model.goals }], jobs: model.goals };
  const planned = new Set<Job>();
  const invocations: MakeInvocation[] = [];
  for (const target of targets) {
    const found = findInConfiguration(model, target, hasGoals);
    const goals = [path.relative(model.top.make.directory, path.resolve(target.directory, target.name))];
    invocations.push(
      ...(found ? invocationsFor(model, found.instance, found.job, planned) : [{ instance: model.top, goals }]),
    );
  }
  const seen = new Set<string>();
  const isNew = ({ instance, goals }: MakeInvocation): boolean =>
    seen.size < seen.add(JSON.stringify([model.instances.indexOf(instance), goals])).size;
  return { invocations: invocations.filter(isNew), jobs: [...planned] };
}
