import { firstTime } from '../../basics/collections';
import type { Step } from '../../model/steps';
import type { Problem } from '../../protocol';
import { compilesOf } from '../../record/job-inputs';
import { jobThatPrinted } from '../../record/journal';
import { isText } from '../../toolchain/tools';
import { Project } from '../../workspace/project';
import { isSameTime } from '../../workspace/record/build-records';
import { filesOf } from '../../workspace/record/signature';
import { failedFiles } from '../plan/shipped';
import { problemsOfJobs } from './job-problems';
import { keyOfProblem, type FinishedBuild } from './result';

/** A problem that no manifest holds: an error, or what make or an unobserved job has said. */
interface Unrecorded {
  problem: Problem;
  /** The targets of the jobs that it came from. */
  origins: string[];
  /** The dates of the files whose remaking, by whomever, ends it. */
  dates: Map<string, number | undefined>;
  /** The source that it is about, if that existed. */
  source: string | undefined;
  /** Whether the selected configuration has had a job of its origins. A script's make has its own. */
  wasModelled: boolean;
}

/** The problems of a project's builds: the messages in its outputs' manifests, and those of the jobs that have failed. */
export class BuildProblems {
  /** When the job started that gave each problem. */
  readonly starts = new WeakMap<Problem, number>();
  private unrecorded: Unrecorded[] = [];
  private parsed = new Map<string, Problem[]>();

  /** Those of them that no manifest holds. */
  get ofBuilds(): Problem[] {
    return this.unrecorded.map(({ problem }) => problem);
  }

  /** All that hold now. Without `isWhole`, the model may have more steps than these. */
  current(project: Project, steps: readonly Step[], isWhole: boolean): Problem[] {
    const { files, records } = project;
    const targets = new Set(this.unrecorded.length > 0 ? steps.flatMap((step) => [step.file, ...filesOf(step)]) : []);
    this.unrecorded = this.unrecorded.filter((each) => {
      const { origins, dates, source, wasModelled } = each;
      const isModelled = origins.some((file) => targets.has(file));
      each.wasModelled ||= isModelled;
      const isRemade = [...dates].some(([file, date]) => !isSameTime(records.status(file)?.modified, date));
      return !isRemade && !(isWhole && wasModelled && !isModelled) && (source === undefined || files.status(source));
    });
    const isNew = firstTime<string>();
    return [...this.ofBuilds, ...this.recorded(project, steps)].filter((problem) => isNew(keyOfProblem(problem)));
  }

  addBuild(project: Project, build: FinishedBuild, startedAt: number): void {
    const { records, files } = project;
    const { problems, steps, failedTargets, cancelled } = build;
    const reached = new Set(steps.map(({ file }) => file));
    const repeated = new Set(problems.map(keyOfProblem));
    // A failed job is tried again by each build that reaches it, and a finished one only if it is stale.
    const isSettled = ({ problem, origins }: Unrecorded): boolean =>
      repeated.has(keyOfProblem(problem)) ||
      (!cancelled &&
        (origins.length === 0 || (problem.severity === 'error' && origins.some((file) => reached.has(file)))));
    const programs = steps.flatMap(({ tools }) => tools.flatMap(({ kind, output }) => (kind === 'link' ? output : [])));
    const found = problems.flatMap((problem): Unrecorded[] => {
      const isError = problem.severity === 'error';
      const known = build.origins.get(problem) ?? [];
      const origins = known.length > 0 || !isError ? known : failedFiles(failedTargets);
      if (!isError && origins.length > 0 && origins.every((file) => records.recordOf(file)?.messages)) return [];
      this.starts.set(problem, startedAt);
      // An action has no file. Its error is over once somebody has made the programs anew.
      const isFile = (file: string): boolean => !steps.some((step) => step.file === file && step.job.target.phony);
      const watched = origins.some(isFile) || !isError ? origins : programs;
      const dates = new Map(watched.map((file) => [file, records.status(file)?.modified]));
      const source = isText(problem.file) && files.status(problem.file) ? problem.file : undefined;
      return [{ problem, origins, dates, source, wasModelled: false }];
    });
    this.unrecorded = [...found, ...this.unrecorded.filter((each) => !isSettled(each))];
  }

  /** A manifest's messages hold until its job is run again, by whomever, or its source is gone. */
  private recorded(project: Project, steps: readonly Step[]): Problem[] {
    const { records, files } = project;
    const failed = new Set(
      this.unrecorded.flatMap(({ problem, origins }) => (problem.severity === 'error' ? origins : [])),
    );
    const parsed = new Map<string, Problem[]>();
    for (const step of steps.filter(
      ({ file }) => records.outputs.get(file)?.some(({ messages }) => messages) && !failed.has(file),
    )) {
      const manifest = records.recordOf(step.file);
      if (!manifest?.messages || !compilesOf(step).every(({ source }) => files.status(source))) continue;
      const { messages, ranAt = 0, madeAt, inputs } = manifest;
      const isCurrent = inputs.every((input) => records.holds(input));
      if (!isCurrent && !isSameTime(madeAt, records.status(step.file)?.modified)) continue;
      const key = `${step.file} ${ranAt} ${madeAt}`;
      const problems = this.parsed.get(key) ?? problemsOfJobs(project, [step], [jobThatPrinted(step, messages)]);
      if (!this.parsed.has(key))
        for (const problem of problems) this.starts.set(problem, isCurrent ? project.host.now() : ranAt);
      parsed.set(key, problems);
    }
    this.parsed = parsed;
    return [...parsed.values()].flat();
  }
}
