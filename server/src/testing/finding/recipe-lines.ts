/** Plays the lines of a recipe as they go once the programs are built and every test passes. */
import path from 'node:path';
import type { Command } from '../../make/plan/recipe';
import { RecipeReader, type RecipeCall, type Step } from '../../model/steps';
import { isWhollyKnown, type Starts } from '../../run/launch/starts';
import type { Call, ShellWorld, Status } from '../../shell/state';
import { unwrap } from '../../toolchain/wrappers';
import { compares, filesWritten, isCondition, runnerIn, searches, subjectIn, type TestSubject } from './calls';

export interface PlayedLine {
  command: Command;
  calls: RecipeCall[];
  subjects: Map<RecipeCall, TestSubject>;
  /** Whether its calls, run one by one, give the verdicts that it means. `! ./app` does not. */
  canSplit: boolean;
  /** Apart from the lists of loops. Only the shell can expand it, once the files are there. */
  hasWildcard: boolean;
  /** False where a `grep` only filters. */
  needsMatches: boolean;
  /** Whether it fails even if every test passes, as `exit 1` does. */
  fails: boolean;
}

interface Play extends Pick<PlayedLine, 'calls' | 'subjects'> {
  status: Status;
  /** Whether the line succeeds when its tests do, and all that judges them is known. */
  isClear: boolean;
  knowsSubjects: boolean;
}

const WILDCARD = /\s[^\s-][^\s*]*\*|\s\*\S/;
/** As in `./app || test $? = 77`. */
const ACCEPTS_STATUS = /\$\?"?\s+(-eq|==?|-l[et])\s+"?[1-9]/;
const NO_OPERAND = /'[^']*'|"[^"]*"|\$\{[^}]*\}|\b(for\s+\w+\s+in|rm|case)\s[^;]*/g;

type Files = ReturnType<ShellWorld['filesIn']>;

function withPrograms(files: Files, directory: string, programs: readonly string[]): Files {
  const holdsProgram = (name: string): boolean =>
    programs.some((program) => program.startsWith(path.resolve(directory, name) + path.sep));
  return {
    read: (name) => files.read(name),
    exists: (name) => files.exists(name) || programs.includes(path.resolve(directory, name)),
    isDirectory: (name) => files.isDirectory(name) || (name !== '' && holdsProgram(name)),
    list(folder, patterns) {
      const own = programs.filter((program) => path.dirname(program) === path.resolve(directory, folder));
      const listed = files.list(folder, patterns);
      if (own.length === 0) return listed;
      return new Map([...(listed ?? []), ...own.map((program) => [path.basename(program), 'file'] as const)]);
    },
  };
}

export function playLines(starts: Starts, step: Step): PlayedLine[] {
  const reader = new RecipeReader(step.instance);
  const programs = [...starts.programs.keys()];

  /** `ofSearch` is the status that `grep` is taken to end with. */
  function play(command: Command, ofSearch: number, asks: boolean): Play {
    const subjectOf = (call: RecipeCall): TestSubject | undefined =>
      subjectIn(call, step.job, starts.paths, starts.project.directory) ?? runnerIn(call);
    const tested = new Set<Call>();
    const statusOf = (call: Call, world: ShellWorld): Status => {
      if (unwrap(call, world).some((inner) => subjectOf({ ...inner, command, tools: [] }))) tested.add(call);
      return searches(call) ? ofSearch : tested.has(call) || compares(call) ? 0 : undefined;
    };
    const assume = (world: ShellWorld): ShellWorld => {
      tested.clear();
      return {
        ...world,
        filesIn: (directory) => withPrograms(world.filesIn(directory), directory, programs),
        statusOf: (call) => statusOf(call, world),
      };
    };
    const calls = reader.everyCall({ ...step, commands: [command] }, asks, assume);
    const subjects = new Map<RecipeCall, TestSubject>();
    for (const call of calls) {
      const subject = subjectOf(call);
      if (subject) subjects.set(call, subject);
    }
    // A call that the line does not make itself is inside a substitution, which takes its output.
    const isCaptured = [...tested].some((call) => !reader.lastPlayed?.calls.includes(call));
    const judges = calls.filter((call) => compares(call) || searches(call) || isCondition(call));
    const status = reader.lastPlayed?.status;
    const isClear = !status && !isCaptured && judges.every(isWhollyKnown);
    return { calls, subjects, status, isClear, knowsSubjects: [...subjects.keys()].every(isWhollyKnown) };
  }

  return step.commands.map((command) => {
    const first = play(command, 0, false);
    // What a query says now must not stand in for what a condition finds once the test has run.
    const asks = !first.knowsSubjects || (first.subjects.size === 0 && !first.calls.every(isWhollyKnown));
    const { calls, subjects, status, isClear, knowsSubjects } = asks ? play(command, 0, true) : first;
    const unmatched = calls.some(searches) ? play(command, 1, asks) : undefined;
    const needsMatches = unmatched !== undefined && unmatched.status !== 0;
    const writtenBy = (among: RecipeCall[]): string => among.flatMap(filesWritten).join();
    // A later line reads the verdict from the file.
    const notesVerdict = unmatched !== undefined && !needsMatches && writtenBy(unmatched.calls) !== writtenBy(calls);
    const hasWildcard = WILDCARD.test(command.text.replace(NO_OPERAND, ''));
    const judgesItself = notesVerdict || ACCEPTS_STATUS.test(command.text);
    const canSplit = isClear && !judgesItself && knowsSubjects && !(hasWildcard && subjects.size === 1);
    return { command, calls, subjects, canSplit, hasWildcard, needsMatches, fails: Boolean(status) };
  });
}
