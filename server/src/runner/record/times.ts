/** The times of a round's jobs, for the timeline. */
import { listedInputsOf } from '../../model/graph';
import type { Step } from '../../model/steps';
import { jobOf, type ObservedJob } from '../../record/journal';
import { noteBuild, type RecordedJob } from '../../workspace/last-build';
import { Project } from '../../workspace/project';
import { failedFiles } from '../plan/shipped';
import type { EndedRound } from './record-round';

type Timed = Omit<RecordedJob, 'failed'>;

function observedTimes(
  { files }: Project,
  { plan, jobs, writes }: EndedRound,
  failed: ReadonlySet<string>,
  modelled: ReadonlySet<string>,
): Timed[] {
  // kbuild starts every recipe, and most expand to nothing.
  const seesLines = plan.requests.timesAll && jobs.some(({ isMeasured }) => isMeasured);
  const didSomething = ({ file, commands }: ObservedJob): boolean =>
    commands.length > 0 ||
    failed.has(file) ||
    writes.has(file) ||
    (!seesLines && files.status(file)?.isDirectory !== false);
  return jobs.filter(didSomething).flatMap(({ earlier, lastStart, file, ...job }) =>
    [...earlier, { ...job, start: lastStart }].map(({ directory, prerequisites, start, end, isMeasured }, index) => ({
      file,
      directory,
      prerequisites: [
        ...prerequisites.filter((each) => modelled.has(each) || !modelled.has(file)),
        ...(plan.jobs.waits?.get(file) ?? []),
      ],
      start,
      end,
      isMeasured,
      isOpenEnded: !isMeasured && (index < earlier.length || (files.status(file)?.modified ?? 0) < end),
    })),
  );
}

/** Of a make that is not observed, only the dates of files tell. A job has started once its slot was free and its inputs were made. */
function estimatedTimes({ files }: Project, { plan, jobs, writes }: EndedRound, steps: readonly Step[]): Timed[] {
  const timeOf = (file: string): number =>
    writes.has(file) && !writes.isFromStore(file) ? (files.status(file)?.modified ?? 0) : 0;
  const observed = new Map(jobs.map((job) => [job.file, job]));
  const isUnseen = (step: Step): boolean =>
    step.commands.length > 0 &&
    step.subMakes.length === 0 &&
    timeOf(step.file) > 0 &&
    !jobOf(step, observed) &&
    !files.status(step.file)?.isDirectory;
  const unseen = steps.filter(isUnseen).sort((one, other) => timeOf(one.file) - timeOf(other.file));
  return unseen.map((step, index) => {
    const [prerequisites, end] = [listedInputsOf(step).filter((file) => timeOf(file) > 0), timeOf(step.file)];
    const freedAt = timeOf(unseen[index - (plan.jobs.count ?? 1)]?.file ?? '');
    const start = Math.min(end, Math.max(writes.startedAt, freedAt, ...prerequisites.map(timeOf)));
    return {
      file: step.file,
      directory: step.job.make.directory,
      prerequisites,
      start,
      end,
      isMeasured: false,
      isOpenEnded: false,
    };
  });
}

/** `origin` is the start of the build. */
export function noteTimes(project: Project, round: EndedRound, steps: readonly Step[], origin: number): void {
  const { plan, writes } = round;
  const failed = new Set(failedFiles(round.failed));
  const modelled = new Set(steps.map(({ file }) => file));
  const all = [...observedTimes(project, round, failed, modelled), ...estimatedTimes(project, round, steps)];
  const lastRuns = new Map(all.map((job) => [job.file, job]));
  noteBuild(project, {
    startedAt: origin,
    seconds: (writes.endedAt - origin) / 1000,
    configuration: plan.configuration.name,
    slots: plan.jobs.count,
    jobs: all.map((job) => ({
      ...job,
      start: (job.start - origin) / 1000,
      end: (job.end - origin) / 1000,
      failed: failed.has(job.file) && lastRuns.get(job.file) === job,
    })),
  });
}
