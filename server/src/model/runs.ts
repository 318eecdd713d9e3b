/** What the recipes of actions run: the project's programs, each as the recipe starts it. */
import path from 'node:path';
import { distinct } from '../basics/collections';
import type { Environment } from '../host/host';
import { environmentOf } from '../make/expand/environment';
import type { Job } from '../make/plan/walker';
import { wildcardTest } from '../make/text/glob';
import { behindWrappers } from '../shell/effects/starters';
import { isKnown } from '../shell/state';
import { edgesOf } from './graph';
import type { Model } from './model';
import { isChore } from './roles';
import { effectsOfStep } from './step-effects';
import type { RecipeCall, Step } from './steps';
import { kindOfJob } from './targets';

export interface Run {
  /** The action whose recipe has the call. */
  job: Job;
  /** The program's absolute path. */
  program: string;
  /** Without its wrappers: the first word is the absolute path of the program, or of a copy of it. */
  call: RecipeCall;
  /** What the recipe does before. */
  earlier: RecipeCall[];
}

/** By each path under which a program can be started: the program, and the step that copies it there. */
export type ProgramPaths = ReadonlyMap<string, { program: string; copier?: Step }>;

/** The action, and the actions that it leads to through prerequisites and sub-makes, in the order in which they run. */
export function actionsBehind(model: Model, action: Job, seen = new Set<Job>()): Job[] {
  if (seen.has(action) || isChore(model, action) || kindOfJob(model, action) !== 'phony') return [];
  seen.add(action);
  return [
    ...edgesOf(model, action).flatMap(({ job }) => actionsBehind(model, job, seen)),
    ...(action.entries ?? [action]),
  ];
}

/** What make puts into the environment of a recipe's commands. */
export function recipeEnvironment(job: Job): Environment {
  const { make } = job;
  return make.expander.inScope(job.recipeScope(), () => make.attempt(() => environmentOf(make))) ?? {};
}

/** The programs, and the copies and links that recipes make of them short of installing. */
export function programPaths(model: Model, programs: Iterable<string>): ProgramPaths {
  const paths = new Map<string, { program: string; copier?: Step }>(
    [...programs].map((program) => [program, { program }]),
  );
  for (const copier of model.steps) {
    if (copier.calls.every(({ tools }) => tools.length > 0)) continue;
    for (const { from, to } of effectsOfStep(copier).copies) {
      const program = paths.get(from)?.program;
      if (program === undefined || isChore(model, copier.job)) continue;
      // The destination may be a folder that does not exist yet.
      for (const copy of [to, path.join(to, path.basename(from))])
        if (!paths.has(copy)) paths.set(copy, { program, copier });
    }
  }
  return paths;
}

/** A wildcard that is left matches programs that are not built yet. */
function programsNamed(word: string, call: RecipeCall, job: Job, programs: ProgramPaths): string[] {
  if (!isKnown(word) || !isKnown(call.directory)) return [];
  const file = path.resolve(call.directory, word);
  if (/[*?[]/.test(word)) return [...programs.keys()].filter(wildcardTest(file));
  const isBare = !/[\\/]/.test(word) && [...programs.keys()].some((program) => path.basename(program) === word);
  const searchPath = isBare ? (call.environment.PATH ?? recipeEnvironment(job).PATH ?? '') : undefined;
  const onPath = searchPath?.split(path.delimiter).map((folder) => path.resolve(call.directory, folder, word)) ?? [];
  // A wrapper also looks in the folder, but the shell does not.
  const here = isBare && word === call.words[0] ? [] : [file, `${file}.exe`];
  return distinct([...here, ...onPath].filter((candidate) => programs.has(candidate))).slice(0, 1);
}

/** The runs of `programs` in one recipe, whose calls are those of `Model.everyCall`. */
export function runsIn(job: Job, calls: readonly RecipeCall[], programs: ProgramPaths): Run[] {
  return calls.flatMap((call, index) => {
    const named = (word: string): string[] => programsNamed(word, call, job, programs);
    const [word, ...args] = behindWrappers(call.words, (candidate) => named(candidate).length > 0) ?? [];
    return (word === undefined ? [] : named(word)).map((file) => ({
      job,
      program: programs.get(file)?.program ?? file,
      call: { ...call, words: [file, ...args] },
      earlier: calls.slice(0, index),
    }));
  });
}
