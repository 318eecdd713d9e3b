import { distinct } from '../../basics/collections';
import type { ProcessRequest } from '../../host/host';
import type { Step } from '../../model/steps';
import type { BuildResult, Problem } from '../../protocol';
import { isSource, isHeader } from '../../toolchain/tools';
import type { RoundResult } from '../execute/round';

export interface FinishedBuild extends BuildResult {
  compiledSources: string[];
  origins: ReadonlyMap<Problem, string[]>;
  /** All that the build could have run. */
  steps: readonly Step[];
  /** The makes of a build that had nothing to do, if starting them again is all that another such build needs. */
  idleMakes?: ProcessRequest[];
}

/** Whatever make, a driver or a linker says as it is being ended lands on a makefile. */
const mayBeOfCancel = ({ severity, file }: Problem): boolean =>
  severity === 'error' && !isSource(file) && !isHeader(file);

export const keyOfProblem = ({ file, line, column, message }: Problem): string =>
  JSON.stringify([file, line, column, message]);

/** The last round decides. The warnings of the others stay, since their objects do. What a cancel has ended has not failed. */
export function resultOf(rounds: readonly Pick<RoundResult, 'ending' | 'outcome' | 'compiled'>[]): FinishedBuild {
  const { ending = { ok: false, cancelled: false }, outcome } = rounds.at(-1) ?? {};
  const found = outcome?.problems.filter((problem) => !(ending.cancelled && mayBeOfCancel(problem))) ?? [];
  const keys = new Set(found.map(keyOfProblem));
  const isNew = (problem: Problem): boolean =>
    problem.severity !== 'error' && keys.size < keys.add(keyOfProblem(problem)).size;
  return {
    ...ending,
    seconds: 0,
    programs: [],
    built: [],
    problems: [...found, ...rounds.toReversed().flatMap((round) => round.outcome.problems.filter(isNew))],
    failedTargets: ending.cancelled ? [] : (outcome?.failedTargets ?? []),
    compiledSources: distinct(rounds.flatMap((round) => [...round.outcome.compiledSources, ...round.compiled])),
    origins: new Map(rounds.flatMap((round) => [...round.outcome.origins])),
    steps: [],
  };
}
