/** What part a call has in a recipe that runs tests. */
import path from 'node:path';
import { isWithin } from '../../host/paths';
import type { Job } from '../../make/plan/walker';
import { runsIn, type ProgramPaths } from '../../model/runs';
import type { RecipeCall } from '../../model/steps';
import { effectsOf } from '../../shell/effects/effects';
import { isTestRunner, behindWrappers, isInterpreter, isOfAutotools } from '../../shell/effects/starters';
import type { Work } from '../../shell/effects/types';
import { isKnown, type Call } from '../../shell/state';
import { UTILITIES } from '../../shell/utilities';
import { isMakeProgram } from '../../toolchain/tools';

/** A program or a script that a call puts to the test. */
export interface TestSubject {
  program: string;
  /** The program and its arguments, without wrappers. */
  words: string[];
  /** Whether the project builds it, and this machine runs it as it is. */
  isBuilt: boolean;
}

const SCRIPT = /\.(sh|bash|py|pl|rb|js|mjs|tcl|lua|exp|bats|test|t)$/;

const workOf = (call: Call): Work => effectsOf(call).work;

export const laysOutFiles = (call: Call): boolean => /^(arranges|unpacks)$/.test(workOf(call));
export const compares = (call: Call): boolean => workOf(call) === 'compares';
export const searches = (call: Call): boolean => workOf(call) === 'searches';
export const isCondition = (call: Call): boolean => workOf(call) === 'tests';

export function removes(call: Call): boolean {
  const effects = effectsOf(call);
  return effects.removes.length > 0 && effects.writes.length === 0;
}

export function callsMake({ words: [program = ''] }: Call, { make }: Job): boolean {
  return program === make.invocation.program || isMakeProgram(program);
}

export function filesWritten({ streams }: Call): string[] {
  return streams.redirections.flatMap(({ operator, target }) =>
    /^>>?$/.test(operator) && !target.startsWith('/dev/') ? target : [],
  );
}

/** It prints, filters or reports on coverage, and no result depends on it. */
export function onlyTalks(call: Call): boolean {
  const isTalk = UTILITIES.has(call.words[0] ?? '') || /^(none|prints|filters|reports)$/.test(workOf(call));
  return isTalk && filesWritten(call).length === 0;
}

/** Any other program at the end of a pipeline, such as awk, may give the verdict. */
export const onlyFilters = (call: Call): boolean => /^(prints|filters|searches|reports)$/.test(workOf(call));

/** Such as `pytest`, which finds its tests by itself. */
export function runnerIn({ words }: Call): TestSubject | undefined {
  return isTestRunner(words) ? { program: words[0] ?? '', words, isBuilt: false } : undefined;
}

function scriptIn(call: Call, programs: ProgramPaths, root: string): TestSubject | undefined {
  const resolved = (word: string): string => path.resolve(call.directory, word);
  const isOwn = (word: string): boolean =>
    /^[^-].*\//s.test(word.replace(/^\//, './')) && (!path.isAbsolute(word) || isWithin(root, word));
  // A loop over a wildcard also meets objects and data, and passes them over with `test -x`.
  const isStarted = (word: string): boolean =>
    SCRIPT.test(word) ? word.includes('/') : isOwn(word) && call.certain && word === call.words[0];
  const words = behindWrappers(call.words, (word) => isInterpreter(word) || isStarted(word));
  if (!words) return undefined;
  const hasInterpreter = isInterpreter(words[0] ?? '') && !isOwn(words[0] ?? '');
  const named = words.findIndex((word, at) => at > 0 && (SCRIPT.test(word) || programs.has(resolved(word))));
  const first = /^[^-]/.test(words[1] ?? '') ? 1 : -1;
  const index = hasInterpreter ? (named > 0 ? named : first) : 0;
  const script = words[index];
  if (script === undefined || isOfAutotools(script)) return undefined;
  return { program: resolved(script), words: [resolved(script), ...words.slice(index + 1)], isBuilt: false };
}

/** `root` is the project's folder. */
export function subjectIn(call: RecipeCall, job: Job, programs: ProgramPaths, root: string): TestSubject | undefined {
  if (call.tools.length > 0 || callsMake(call, job) || !isKnown(call.directory)) return undefined;
  const [run] = runsIn(job, [call], programs);
  return run ? { program: run.program, words: run.call.words, isBuilt: true } : scriptIn(call, programs, root);
}
