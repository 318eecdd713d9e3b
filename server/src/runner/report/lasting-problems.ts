import { addTo } from '../../basics/collections';
import type { Problem } from '../../protocol';
import { isText } from '../../toolchain/tools';
import { Project } from '../../workspace/project';
import { isSameTime } from '../../workspace/record/build-records';
import { failedFiles } from '../plan/shipped';
import { keyOfProblem, type FinishedBuild } from './result';

interface Lasting {
  problem: Problem;
  /** The outputs of the jobs that it came from, with their dates after that build. */
  outputs: Map<string, number | undefined>;
  /** The files that it is about, as far as they existed. */
  sources: string[];
}

/** A problem holds until its job is run again, by whomever, or its source is gone. */
export class LastingProblems {
  private lasting: Lasting[] = [];

  get all(): Problem[] {
    return this.lasting.map(({ problem }) => problem);
  }

  /** Gives whether any went. */
  dropOutdated({ files, records }: Project): boolean {
    const holds = ({ outputs, sources }: Lasting): boolean =>
      sources.every((file) => files.status(file)) &&
      (outputs.size === 0 || [...outputs].some(([file, date]) => isSameTime(records.status(file)?.modified, date)));
    const count = this.lasting.length;
    this.lasting = this.lasting.filter(holds);
    return this.lasting.length < count;
  }

  addBuild(project: Project, { problems, steps, failedTargets, compiledSources, cancelled }: FinishedBuild): void {
    this.dropOutdated(project);
    const failed = failedFiles(failedTargets);
    const reached = new Set(steps.map(({ file }) => file));
    const compiled = new Set(compiledSources);
    const repeated = new Set(problems.map(keyOfProblem));
    // A failed job is tried again by each build that reaches it, and a finished one only if it is stale.
    const isSettled = ({ problem, outputs, sources }: Lasting): boolean =>
      sources.some((file) => compiled.has(file)) ||
      (!cancelled &&
        (outputs.size === 0 ||
          (problem.severity === 'error' && [...outputs.keys()].some((file) => reached.has(file)))));
    const earlier = this.lasting.filter((each) => !repeated.has(keyOfProblem(each.problem)) && !isSettled(each));

    const makers = new Map<string, string[]>();
    for (const { file, tools } of steps)
      for (const tool of tools) if (tool.kind === 'compile') addTo(makers, tool.source, file);
    const found = problems.map((problem): Lasting => {
      const places = [
        problem.file,
        ...problem.related.flatMap(({ file, message }) => (message === 'included from here' ? file : [])),
      ];
      const sources = places.filter((file) => isText(file) && project.files.status(file));
      const own = sources.flatMap((file) => makers.get(file) ?? []);
      const ownFailed = own.filter((file) => failed.includes(file));
      const outputs = problem.severity !== 'error' ? own : ownFailed.length > 0 ? ownFailed : failed;
      return {
        problem,
        sources,
        outputs: new Map(outputs.map((file) => [file, project.records.status(file)?.modified])),
      };
    });
    this.lasting = [...found, ...earlier];
  }
}
