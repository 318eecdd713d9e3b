import * as v from 'valibot';
import { Stored } from '../model/stored';
import type { Project } from './project';

const JOB = v.object({
  file: v.string(),
  directory: v.string(),
  prerequisites: v.array(v.string()),
  start: v.number(),
  end: v.number(),
  isMeasured: v.boolean(),
  /** Its end was not measured and its last line did not write its file, so `end` is only when that line started. */
  isOpenEnded: v.boolean(),
  failed: v.boolean(),
});

const BUILD = v.object({
  /** In milliseconds since the epoch. All other times are seconds from it. */
  startedAt: v.number(),
  seconds: v.number(),
  configuration: v.string(),
  /** How many jobs make was allowed at once, unless the user's own arguments said so. */
  slots: v.optional(v.number()),
  jobs: v.array(JOB),
});

export type RecordedJob = v.InferOutput<typeof JOB>;
export type RecordedBuild = v.InferOutput<typeof BUILD>;

/** The last build that made anything. */
export const lastBuildOf = ({ host, id }: Project): Stored<RecordedBuild> => new Stored(host, id, 'jobs', 3, BUILD);

/** How many seconds each file took when it was last made, in whichever build that was. */
export const durationsOf = ({ host, id }: Project): Stored<Record<string, number>> =>
  new Stored(host, id, 'durations', 1, v.record(v.string(), v.number()));

/** A build may run make several times. The jobs of a later run join those that have the same `startedAt`. */
export function noteBuild(project: Project, build: RecordedBuild): void {
  const stored = lastBuildOf(project).read();
  const earlier = stored?.startedAt === build.startedAt ? stored : { ...build, jobs: [] };
  lastBuildOf(project).write({
    ...earlier,
    seconds: build.seconds,
    slots: build.slots && Math.max(build.slots, earlier.slots ?? 1),
    jobs: [...earlier.jobs, ...build.jobs],
  });
  const timed = build.jobs.filter(({ failed, isOpenEnded, start, end }) => !failed && (end > start || !isOpenEnded));
  durationsOf(project).write({
    ...durationsOf(project).read(),
    ...Object.fromEntries(timed.map(({ file, start, end }) => [file, end - start])),
  });
}
