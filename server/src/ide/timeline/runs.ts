import { addTo, distinct, remembered } from '../../basics/collections';
import type { Job } from '../../make/plan/walker';
import { edgesOf, callersOf } from '../../model/graph';
import type { Model } from '../../model/model';
import { fileOf, type Instance, type Step, type RecipeCall } from '../../model/steps';
import { isIncidental } from '../../shell/effects/effects';
import type { RecordedBuild, RecordedJob } from '../../workspace/last-build';

/** A recorded job, joined with what the model knows of it. */
export interface JobRun extends RecordedJob {
  step?: Step;
  lane: number;
  /** The earlier jobs that it could not start without. */
  waitsFor: JobRun[];
  /** Of a part of a recipe that also starts sub-makes: their jobs. */
  inner?: JobRun[];
}

/** The record's times are dates of files, which come in ticks of up to 10 ms. */
export const TICK_SECONDS = 0.01;
/** make starts the next job within this time of the end of one. */
const HANDOVER_SECONDS = 0.03;
/** An end is seen a little after it has come, and later on a busy machine. */
const MOST_SECONDS_LATE = 0.1;
/** A shorter pause between the jobs of a sub-make is make's own. */
const LEAST_SECONDS_OF_CALLER = 0.1;
const INSTANT = /^(printf|echo|mkdir|rm|ln|mv|touch|chmod|test|\[|true|:)$/;

const keyOf = (directory: string, file: string): string => `${directory}\0${file}`;
const keyOfJob = (job: Job): string => keyOf(job.make.directory, fileOf(job));

/** What is done before a sub-make starts: its caller's prerequisites, and the sub-makes earlier in the same recipe. */
function jobsBefore(instance: Instance): Job[] {
  const { caller } = instance;
  if (!caller) return [];
  const position = caller.subMakes.findIndex((subMake) => subMake.instance === instance);
  return [
    ...caller.job.needs.map(({ job }) => job),
    ...caller.subMakes.slice(0, Math.max(position, 0)).flatMap(({ goals }) => goals),
    ...jobsBefore(caller.instance),
  ];
}

/** make turns to a double-colon rule and its prerequisites only when the rule before it is done. */
function earlierRules(job: Job | undefined): Job[] {
  const entries = job?.owner?.entries ?? [];
  return job ? [...entries.slice(0, entries.indexOf(job)), ...earlierRules(job.parent)] : [];
}

/** The record lacks order-only prerequisites, and targets without a recipe. The model has them. */
function connect(model: Model, runs: readonly JobRun[]): void {
  const [byKey, byFile] = [new Map<string, JobRun>(), new Map<string, JobRun>()];
  const parts = new Map<Step, JobRun>();
  const behind = new Map<Job, JobRun[]>();
  const beforeMakes = new Map<Instance, JobRun[]>();
  const nearest = (job: Job): JobRun[] => {
    const run = byKey.get(keyOfJob(job));
    if (run) return [run];
    // The empty list ends a circle.
    if (!behind.has(job)) behind.set(job, []).set(job, below(job));
    return behind.get(job) ?? [];
  };
  const below = (job: Job): JobRun[] => distinct(edgesOf(model, job).flatMap((edge) => nearest(edge.job)));
  for (const run of runs) {
    const { step } = run;
    const before = step && remembered(beforeMakes, step.instance, () => jobsBefore(step.instance).flatMap(nearest));
    const listed = run.prerequisites.flatMap((file) => byFile.get(file) ?? []);
    const own = run.inner
      ? [...run.inner, ...(step?.job.needs.flatMap(({ job }) => nearest(job)) ?? [])]
      : step && below(step.job);
    const above = step ? callersOf(step.instance).flatMap((caller) => parts.get(caller) ?? []) : [];
    run.waitsFor = distinct([
      ...listed,
      ...(own ?? []),
      ...earlierRules(step?.job).flatMap(nearest),
      ...(before ?? []),
      ...above,
    ]);
    if (step && run.inner) parts.set(step, run);
    if (run.inner?.some(({ start }) => start > run.start)) continue;
    byKey.set(keyOf(run.directory, run.file), run);
    byFile.set(run.file, run);
  }
}

function mayTakeLong({ isOpenEnded, step }: JobRun): boolean {
  const last = step?.calls.filter(({ command }) => command === step.commands.at(-1));
  return isOpenEnded && !last?.every(({ words: [program = ''] }) => INSTANT.test(program));
}

/**
 * Where no end was measured, that of a job that writes no file is not recorded. It is over once a job starts that needs it or its slot. If
 * no other job has just ended then, it is the one that make was waiting for.
 */
function estimateEnds(runs: readonly JobRun[], { slots = Infinity, seconds }: RecordedBuild): void {
  const open = new Set<JobRun>();
  let running: JobRun[] = [];
  let lastEnd = -Infinity;
  const advance = (time: number): void => {
    const isOver = (run: JobRun): boolean => !open.has(run) && run.end <= time + TICK_SECONDS;
    lastEnd = Math.max(lastEnd, ...running.filter(isOver).map(({ end }) => end));
    running = running.filter((run) => !isOver(run));
  };
  const close = (run: JobRun | undefined, time: number): void => {
    if (!run || !open.delete(run)) return;
    running = running.filter((other) => other !== run);
    const isExplained = time - lastEnd < HANDOVER_SECONDS && lastEnd > run.end;
    if (!isExplained && time > run.end) run.end = time;
  };
  for (const run of runs) {
    advance(run.start);
    for (const needed of run.waitsFor) close(needed, run.start);
    if (running.length >= slots) close([...open][0], run.start);
    running.push(run);
    if (mayTakeLong(run)) open.add(run);
  }
  advance(seconds);
  for (const run of [...open]) close(run, seconds);
}

/** A recipe takes no slot while it waits for a sub-make. Its parts are the stretches in which it does work of its own. */
function partsOf(run: JobRun, step: Step, all: readonly JobRun[]): JobRun[] {
  const works = (call: RecipeCall): boolean =>
    !step.subMakes.some((subMake) => subMake.call === call) && (!isIncidental(call) || call.words[0] === 'sleep');
  if (!step.calls.some(works)) return [];
  const isInner = (other: JobRun): boolean =>
    other.start >= run.start && other.step?.subMakes.length === 0 && callersOf(other.step.instance).includes(step);
  const inner = all.filter(isInner);
  const parts: JobRun[] = [];
  let start = run.start;
  for (const next of [...inner, { start: run.end, end: run.end }]) {
    const links = next.start === run.end && step.tools.length > 0;
    if (next.start - start >= LEAST_SECONDS_OF_CALLER || links)
      parts.push({ ...run, start: Math.min(start, next.start), end: next.start, inner });
    start = Math.max(start, next.end);
  }
  return parts;
}

/** In the order of their start. */
export function runsOf(model: Model, build: RecordedBuild): JobRun[] {
  const steps = new Map<string, Step[]>();
  for (const step of model.steps) if (step.commands.length > 0) addTo(steps, keyOfJob(step.job), step);
  const runs = build.jobs
    .map((job): JobRun => {
      const start = Math.max(job.start, 0);
      const known = steps.get(keyOf(job.directory, job.file)) ?? [];
      // Double-colon rules run in the order in which they are written.
      const step = known[0]?.job.owner && known.length > 1 ? known.shift() : known[0];
      return { ...job, start, end: Math.max(job.end, start), step, lane: 0, waitsFor: [] };
    })
    .sort((a, b) => a.start - b.start)
    .flatMap((run, _, all) => (run.step?.subMakes.length ? partsOf(run, run.step, all) : run))
    .sort((a, b) => a.start - b.start);
  connect(model, runs);
  // A later job, such as one that strips the file, may have given it its date.
  for (const run of runs)
    for (const needed of run.waitsFor)
      if (
        needed.start <= run.start &&
        needed.end > run.start &&
        (run.prerequisites.includes(needed.file) || needed.end - run.start < MOST_SECONDS_LATE)
      )
        needed.end = run.start;
  estimateEnds(runs, build);
  for (const run of runs) run.waitsFor = run.waitsFor.filter(({ end }) => end <= run.start + TICK_SECONDS);
  return runs;
}
