/** How make is brought to run the repeatable recipes that it would skip, and no others. */
import { addTo, distinct } from '../../basics/collections';
import { DATED_BACK } from '../../host/file-transaction';
import { comparesWholeSeconds } from '../../make/dialect';
import { Job } from '../../make/plan/walker';
import { edgesOf, inputsOf, stepsOfJob } from '../../model/graph';
import { effectsOfStep } from '../../model/step-effects';
import { fileOf, type Step } from '../../model/steps';
import { Project } from '../../workspace/project';
import { filesOf } from '../../workspace/record/signature';
import { planArchives, type ArchivePlan } from './archives';
import { lacksPrerequisites } from './hidden-libraries';
import type { BuildScope } from './scope';

export interface Forcing {
  /** The steps that make might skip, and must not. */
  forced: ReadonlySet<Step>;
  /** Those, and the ones that use what they make. */
  reached: ReadonlySet<Step>;
  /** The steps that would be among them if they were repeatable. */
  held: ReadonlySet<Step>;
  /** Every file that may be replaced as a result. */
  kept: string[];
  datedBack: string[];
  /** No date makes make remake a target that has no prerequisites, and a plain `ln -s` fails where its link exists. */
  takenAway: string[];
  archives: ArchivePlan;
}

/** FAT counts in steps of two seconds. */
const COARSEST_MILLISECONDS = 2000;

/** Under `.SECONDARY`, a rule such as `FORCE:` forces nothing, since make does not miss an intermediate file. */
const isInert = ({ target, needs }: Job): boolean => target.intermediate && !target.phony && needs.length === 0;

/** `roots` are those of the reached steps that make would not run by itself. */
export function spread(
  { model, steps }: BuildScope,
  forced: ReadonlySet<Step>,
  isHeld: (step: Step) => boolean,
): { reached: Set<Step>; roots: Set<Step>; held: Set<Step> } {
  const found = { reached: new Set(forced), roots: new Set(forced), held: new Set<Step>() };
  const users = new Map<Job, Job[]>();
  const callers = new Map<Job, Job[]>();
  const readers = new Map<string, Step[]>();
  const all = new Set(forced.size > 0 ? steps.map(({ job }) => job) : []);
  for (const job of all) {
    for (const entry of job.entries ?? []) addTo(users, entry, job);
    for (const edge of edgesOf(model, job)) {
      all.add(edge.job);
      if (edge.kind !== 'order-only') addTo(edge.kind === 'sub-make' ? callers : users, edge.job, job);
    }
    const step = model.stepOf(job);
    const read =
      step && (step.tools.length > 0 ? step.tools.flatMap((tool) => inputsOf(model, tool)) : effectsOfStep(step).reads);
    for (const file of read ?? []) if (step) addTo(readers, file, step);
  }

  const jobs = new Set([...forced].map(({ job }) => job));
  /** Gives whether the job is to run. */
  const reach = (job: Job, isRoot: boolean): boolean => {
    const own = stepsOfJob(model, job);
    const runs = !own.some(isHeld);
    for (const step of own) (runs ? found.reached : found.held).add(step);
    for (const step of runs && isRoot ? own : []) found.roots.add(step);
    if (runs) jobs.add(job);
    return runs;
  };
  for (const job of jobs) {
    for (const user of users.get(job) ?? []) reach(user, false);
    for (const caller of callers.get(job) ?? []) {
      if (reach(caller, true)) continue;
      // Its sub-make is started directly. What waits for it has to run all the same.
      for (const user of users.get(caller) ?? []) reach(user, true);
    }
    // A command may read a file that its rule does not list.
    for (const file of stepsOfJob(model, job).flatMap(filesOf))
      for (const reader of readers.get(file) ?? [])
        if (reader.job !== job && !users.get(job)?.includes(reader.job)) reach(reader.job, true);
  }
  return found;
}

export function planForcing(
  project: Project,
  scope: BuildScope,
  forced: ReadonlySet<Step>,
  isHeld: (step: Step) => boolean,
): Forcing {
  const { files, host } = project;
  const { model, judge } = scope;
  const { reached, roots, held } = spread(scope, forced, isHeld);
  const replaced = [...reached].filter((step) => judge.holds.isRepeatable(step));
  const archives = planArchives(project, model, replaced);
  const [datedBack, takenAway] = [[...archives.trims.keys()], new Array<string>()];
  const exists = (file: string): boolean => files.status(file) !== undefined;
  const position = new Map(scope.steps.map((step, index) => [step, index]));
  for (const step of replaced.toSorted((one, other) => (position.get(one) ?? 0) - (position.get(other) ?? 0))) {
    const { job, file } = step;
    const { needsAbsent, writes, removes } = effectsOfStep(step);
    takenAway.push(...needsAbsent.filter((each) => writes.includes(each) && !removes.includes(each) && exists(each)));
    const status = job.target.phony || takenAway.includes(file) ? undefined : files.status(file);
    if (!status) continue;
    // With whole seconds, a prerequisite that is made now may be no newer than a file of a moment ago.
    const isCoarse = comparesWholeSeconds(job.make.invocation.dialect) || status.modified % 1000 === 0;
    // make does not miss an intermediate file that is taken away, unless what needs it is due.
    const isRoot =
      roots.has(step) || job.needs.some((need) => need.job.target.intermediate && takenAway.includes(fileOf(need.job)));
    if (!isRoot && status.modified < host.now() - (isCoarse ? COARSEST_MILLISECONDS : 0)) continue;
    const hasNewer = job.needs.some(
      (need) =>
        !need.orderOnly &&
        (files.status(fileOf(need.job))?.modified ?? (isInert(need.job) ? 0 : Infinity)) > DATED_BACK,
    );
    if (hasNewer && !lacksPrerequisites(step)) datedBack.push(file);
    else if (!status.isDirectory && !archives.foreign.has(file)) takenAway.push(file);
  }
  const kept = distinct([...replaced.flatMap(filesOf), ...takenAway]).filter(exists);
  return { forced, reached, held, kept, datedBack, takenAway, archives };
}

/** After an ordinary edit make does all that is needed, and nothing has to be touched or kept aside. */
export function makeSuffices({ judge }: BuildScope, { forced, datedBack, takenAway, archives }: Forcing): boolean {
  const isDue = ({ job }: Step): boolean => !job.usesNewer && judge.holds.plainMake.reasonToRun(job)?.kind === 'newer';
  const own = new Set([...forced].map(({ file }) => file));
  return (
    archives.trims.size === 0 && [...forced].every(isDue) && [...datedBack, ...takenAway].every((file) => own.has(file))
  );
}
