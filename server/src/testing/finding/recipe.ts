/** The tests of one recipe, each with the commands around it that belong to it. */
import path from 'node:path';
import { distinct } from '../../basics/collections';
import { shellOf } from '../../make/expand/shell';
import type { Job } from '../../make/plan/walker';
import { toolsWithin } from '../../model/graph';
import type { RecipeCall } from '../../model/steps';
import { placeOf } from '../../model/targets';
import { filesNamed, isWhollyKnown, type Starts } from '../../run/launch/starts';
import type { Call } from '../../shell/state';
import { INHERITED, quoteWord } from '../../shell/streams';
import { adjust, type Adjustment } from '../../toolchain/adjustment';
import type { Chore } from '../test';
import {
  callsMake,
  compares,
  filesWritten,
  isCondition,
  laysOutFiles,
  onlyTalks,
  removes,
  searches,
  onlyFilters,
  type TestSubject,
} from './calls';
import type { FoundTest } from './found';
import type { PlayedLine } from './recipe-lines';

/** A call, a pipeline or a whole line. */
interface Part extends Chore {
  line: PlayedLine;
  /** What it comes to. */
  calls: RecipeCall[];
  judges: boolean;
  test?: { subject: TestSubject; call: RecipeCall; isDirect: boolean };
}

/** The shell and its options, for a script that follows. */
export function recipeShell(job: Job): string[] {
  const { make } = job;
  return make.expander.inScope(job.recipeScope(), () => make.attempt(() => shellOf(make))) ?? ['/bin/sh', '-c'];
}

export function plainCall(words: string[], directory: string): Call {
  return { words, directory, environment: {}, writes: [], streams: INHERITED, certain: true };
}

function withoutModel({ words, directory, environment, streams }: Call): Call {
  return { ...plainCall(words, directory), environment, streams };
}

function pipelinesOf(calls: readonly RecipeCall[]): RecipeCall[][] {
  const pipelines: RecipeCall[][] = [];
  for (const call of calls) {
    const last = pipelines.at(-1);
    const feeds = call.streams.feeder?.includes(quoteWord(last?.at(-1)?.words[0] ?? ''));
    if (last && feeds) last.push(call);
    else pipelines.push([call]);
  }
  return pipelines;
}

class RecipeParts {
  readonly parts: Part[] = [];

  constructor(
    private readonly job: Job,
    private readonly adjustment: Adjustment | undefined,
  ) {}

  read(line: PlayedLine): void {
    const { calls, subjects, canSplit } = line;
    const compiles = calls.some((call) => call.tools.length > 0) && calls.every(isWhollyKnown);
    if (subjects.size > 0 ? canSplit : compiles) for (const pipeline of pipelinesOf(calls)) this.split(line, pipeline);
    else if (!calls.some((call) => callsMake(call, this.job))) this.whole(line);
  }

  private add(part: Omit<Part, 'id'>): void {
    this.parts.push({
      ...part,
      id: JSON.stringify([this.job.make.directory, this.job.name, this.parts.length, part.text]),
    });
  }

  private whole(line: PlayedLine): void {
    const { calls, subjects, command } = line;
    const judges =
      (line.fails && !command.ignoresErrors) ||
      calls.some((call) => compares(call) || searches(call)) ||
      (calls.some(isCondition) && !calls.some(laysOutFiles));
    if (!judges && calls.every(onlyTalks)) return;
    const [first] = subjects;
    this.add({
      line,
      calls,
      judges,
      call: plainCall([...recipeShell(this.job), command.text], this.job.make.directory),
      text: command.text,
      ignoresErrors: !judges && (command.ignoresErrors || calls.every((call) => laysOutFiles(call) || onlyTalks(call))),
      test: first && { call: first[0], subject: first[1], isDirect: false },
    });
  }

  private split(line: PlayedLine, pipeline: RecipeCall[]): void {
    const isJudge = (call: RecipeCall): boolean => compares(call) || (searches(call) && line.needsMatches);
    const started = pipeline.findLast((call) => line.subjects.has(call));
    const subject = started && line.subjects.get(started);
    const previous = this.parts.findLast((part) => part.test && part.line === line)?.test;
    // The status of `./app | tee log` is tee's, and would hide a failure.
    const isRead = pipeline.some((call) => call !== started && filesWritten(call).length > 0);
    const last = pipeline.at(-1);
    const isExamined = last !== undefined && !onlyFilters(last);
    const end = pipeline.findLast((call) => isJudge(call) || (call === started && !isRead && !isExamined)) ?? last;
    if (!end || callsMake(end, this.job)) return;
    const common = { line, calls: pipeline, text: end.words.join(' '), judges: isJudge(end) };
    if (started && subject) {
      // Either branch of `if … valgrind ./app; else ./app` may be taken, and the second needs no tool.
      if (!started.certain && previous?.subject.words.join() === subject.words.join()) return;
      const isBare = subject.isBuilt && (!started.certain || /^(c?gdb|lldb)/.test(started.words[0] ?? ''));
      const call = withoutModel(end === started && isBare ? { ...end, words: subject.words } : end);
      return this.add({
        ...common,
        call,
        ignoresErrors: false,
        test: { subject, call: started, isDirect: end === started },
      });
    }
    const testsOutput = isCondition(end) && /^-[sfe]$/.test(end.words[1] ?? '') && previous !== undefined;
    const judges = common.judges || (testsOutput && filesOf([previous.call]).includes(filesNamed(end)[0] ?? ''));
    const isTaken = end.certain || (previous?.call.certain === false && judges) || end.tools.length > 0;
    if (!isTaken || !isWhollyKnown(end) || (!judges && onlyTalks(end))) return;
    const [tool] = end.tools;
    const words = tool ? adjust({ ...tool, arguments: end.words }, this.adjustment).arguments : end.words;
    this.add({ ...common, judges, call: withoutModel({ ...end, words }), ignoresErrors: !judges && !tool });
  }
}

function filesOf(calls: readonly RecipeCall[]): string[] {
  return calls.flatMap((call) => [...filesNamed(call), ...filesWritten(call)]);
}

function comparedFiles(calls: readonly RecipeCall[], made: readonly string[]): FoundTest['compares'] {
  const [first, second, ...more] = calls.filter(compares).flatMap(filesNamed);
  if (!first || !second || more.length > 0 || made.includes(first) === made.includes(second)) return undefined;
  return made.includes(first) ? { actual: first, expected: second } : { actual: second, expected: first };
}

const choreOf = ({ id, call, text, ignoresErrors }: Part): Chore => ({ id, call, text, ignoresErrors });

/** A test with the calls that tell what it reads and writes. */
export interface RecipeTest {
  found: FoundTest;
  line: PlayedLine;
  calls: RecipeCall[];
  before: RecipeCall[];
}

function partsOf(job: Job, lines: readonly PlayedLine[], adjustment: Adjustment | undefined): Part[] {
  const recipe = new RecipeParts(job, adjustment);
  for (const line of lines) recipe.read(line);
  return recipe.parts;
}

/** A recipe may run all its programs first, and then compare what each has written. */
function withChecksInPlace(parts: readonly Part[]): Part[] {
  const groups: Part[][] = [[]];
  for (const part of parts) {
    const read = part.judges && !part.test ? part.calls.flatMap(filesNamed) : [];
    const writes = ({ calls }: Part): boolean =>
      calls.some((call) => [...filesWritten(call), ...outputsNamed(call)].some((file) => read.includes(file)));
    if (part.test) groups.push([part]);
    else (groups.findLast((group) => group[0]?.test && group.some(writes)) ?? groups.at(-1))?.push(part);
  }
  return groups.flat();
}

/** Of lines that run no test. */
export function choresOf(job: Job, lines: readonly PlayedLine[], adjustment: Adjustment | undefined): Chore[] {
  return partsOf(job, lines, adjustment).map(choreOf);
}

export function testsOfRecipe(
  { model }: Starts,
  job: Job,
  lines: readonly PlayedLine[],
  adjustment: Adjustment | undefined,
): RecipeTest[] {
  const parts = withChecksInPlace(partsOf(job, lines, adjustment));
  const positions = parts.flatMap((part, index) => (part.test ? index : []));
  const tearDown = parts
    .slice((positions.at(-1) ?? 0) + 1)
    .filter(({ calls }) => calls.some(removes) && calls.every((call) => removes(call) || onlyTalks(call)));
  const earlier: Part[] = [];
  let from = 0;

  return positions.flatMap((position, count): RecipeTest[] => {
    const part = parts[position];
    if (!part?.test) return [];
    const { subject, call, isDirect } = part.test;
    const following = parts.slice(position + 1, positions[count + 1]).filter((other) => !tearDown.includes(other));
    const isLast = count === positions.length - 1;
    const checks = isLast ? following : following.slice(0, following.findLastIndex(({ judges }) => judges) + 1);
    const own = parts.slice(from, position);
    from = position + 1 + checks.length;
    const starts = distinct(part.calls.flatMap((other) => part.line.subjects.get(other)?.program ?? []));
    const within = new Set(starts.flatMap((program) => toolsWithin(model, program).map(({ output }) => output)));
    const outputsOf = ({ calls }: Part): string[] => calls.flatMap(({ tools }) => tools.map(({ output }) => output));
    const rebuilt = own.flatMap(outputsOf);
    const isWanted = (other: Part): boolean => {
      const outputs = outputsOf(other);
      return !subject.isBuilt || outputs.length === 0 || outputs.some((output) => within.has(output));
    };
    const shared = earlier.filter((other) => !outputsOf(other).some((output) => rebuilt.includes(output)));
    const setUp = [...shared, ...own].filter(isWanted);
    const serves = (other: Part): boolean =>
      count === 0 || outputsOf(other).length > 0 || other.calls.some(({ words }) => words[0] === 'mkdir');
    earlier.push(...own.filter(serves));
    const logs = distinct(part.calls.flatMap(filesWritten));
    const checking = checks.flatMap(({ calls }) => calls);
    const found: FoundTest = {
      job,
      // A line that has to run whole is not the test of any one of its programs.
      name: part.line.canSplit || starts.length === 1 ? undefined : job.name,
      program: subject.program,
      bare: withoutModel({ ...call, words: subject.words }),
      call: part.call,
      starts,
      isDirect,
      place: placeOf(part.line.command.line.location),
      dependsOn: [],
      setUp: setUp.map(choreOf),
      checks: checks.map(choreOf),
      tearDown: tearDown.map(choreOf),
      logs,
      compares: comparedFiles([...part.calls, ...checking], [...logs, ...outputsNamed(call)]),
    };
    return [{ found, line: part.line, calls: [...part.calls, ...checking], before: own.flatMap(({ calls }) => calls) }];
  });
}

/** As in `./app -o out.txt`. */
export function outputsNamed({ words, directory }: Call): string[] {
  return words.flatMap((word, index) =>
    /^(-o|--out(put)?)$/.test(words[index - 1] ?? '') ? path.resolve(directory, word) : [],
  );
}
