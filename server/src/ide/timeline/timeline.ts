import path from 'node:path';
import { UserError } from '../../basics/user-error';
import type { Model } from '../../model/model';
import { placeOfJob } from '../../model/targets';
import type { Timeline, TimelineJob } from '../../protocol';
import { counted } from '../../runner/report/notes';
import { isSource } from '../../toolchain/tools';
import { lastBuildOf } from '../../workspace/last-build';
import type { Project } from '../../workspace/project';
import { idleStretches } from './idle';
import { fitIntoLanes } from './lanes';
import { runsOf, type JobRun } from './runs';
import { chainSerialMakes } from './serial-makes';
import { inSeconds, rounded } from './wording';

/** As many as can be taken in at a glance. */
const SLOWEST_COUNT = 10;

const lengthOf = ({ start, end }: JobRun): number => end - start;

function modelOf(project: Project, configuration: string): Model {
  try {
    return project.model(project.configuration(configuration));
  } catch (error) {
    if (error instanceof UserError) return project.model();
    throw error;
  }
}

/** The longest chain of jobs that wait for each other. No number of slots makes the build shorter than that. */
function criticalPathOf(runs: readonly JobRun[]): JobRun[] {
  const chains = new Map<JobRun, { seconds: number; previous?: JobRun }>();
  const secondsTo = (run: JobRun | undefined): number => (run && chains.get(run)?.seconds) ?? -1;
  const longest = (among: readonly JobRun[]): JobRun | undefined =>
    among.reduce<JobRun | undefined>((best, run) => (secondsTo(run) >= secondsTo(best) ? run : best), undefined);
  for (const run of runs) {
    const previous = longest(run.waitsFor);
    chains.set(run, { seconds: Math.max(secondsTo(previous), 0) + lengthOf(run), previous });
  }
  const chain: JobRun[] = [];
  for (let run = longest(runs); run; run = chains.get(run)?.previous) chain.push(run);
  return chain.reverse();
}

function jobOf(project: Project, run: JobRun, isCritical: boolean): TimelineJob {
  const { file, step, prerequisites, lane, failed, isMeasured } = run;
  const compiled = step ? step.tools.flatMap((tool) => (tool.kind === 'compile' ? tool.source : [])) : prerequisites;
  const [source, other] = compiled.filter(isSource);
  const links = step?.tools.some(({ kind }) => kind !== 'compile');
  return {
    file,
    name: path.relative(project.directory, file) || '.',
    kind: links ? 'link' : source ? 'compile' : 'other',
    start: rounded(run.start),
    end: rounded(run.end),
    lane,
    isCritical: isCritical || undefined,
    failed: failed || undefined,
    isEstimate: isMeasured ? undefined : true,
    source: other === undefined ? source : undefined,
    rule: step && placeOfJob(step.job),
  };
}

/** The last build that made anything. */
export function timelineOf(project: Project): Timeline {
  const build = lastBuildOf(project).read();
  if (!build) throw new UserError('No build of this project has been recorded yet. Build it with Makewright first.');
  const runs = runsOf(modelOf(project, build.configuration), build);
  const slots = fitIntoLanes(runs, build.slots);
  const serial = chainSerialMakes(runs);
  const seconds = runs.reduce((latest, { end }) => Math.max(latest, end), build.seconds);
  const critical = new Set(criticalPathOf(runs));
  const idle = idleStretches({ runs, serial, slots, seconds, root: project.directory });
  const slowest = runs.toSorted((a, b) => lengthOf(b) - lengthOf(a)).slice(0, SLOWEST_COUNT);
  const sumOf = (some: Iterable<JobRun>): string => inSeconds([...some].reduce((sum, run) => sum + lengthOf(run), 0));
  const estimated = runs.filter(({ isMeasured }) => !isMeasured).length;
  return {
    summary:
      `${counted(runs.length, 'job')} with ${sumOf(runs)} of work took ${inSeconds(seconds)} in ${counted(slots, 'slot')}. ` +
      `The critical path takes ${sumOf(critical)}.` +
      (estimated > 0
        ? ` The times of ${counted(estimated, 'job')} are estimates, since make could not be observed there.`
        : ''),
    startedAt: build.startedAt,
    configuration: build.configuration,
    seconds: rounded(seconds),
    slots,
    jobs: runs.map((run) => jobOf(project, run, critical.has(run))),
    criticalPath: [...critical].map(({ file }) => file),
    slowest: slowest.map((run) => runs.indexOf(run)),
    idle: idle.map((stretch) => ({
      ...stretch,
      start: rounded(stretch.start),
      end: rounded(stretch.end),
      slotSeconds: rounded(stretch.slotSeconds),
    })),
  };
}
