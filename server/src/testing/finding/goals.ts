/** Follows `check`, `test` and their kind through prerequisites and sub-makes, to the recipes that run tests. */
import path from 'node:path';
import { distinct } from '../../basics/collections';
import type { Job } from '../../make/plan/walker';
import { stepsOfJob } from '../../model/graph';
import type { Model } from '../../model/model';
import { isChore } from '../../model/roles';
import type { Instance, RecipeCall, Step, SubMake } from '../../model/steps';
import { kindOfJob, placeOfJob } from '../../model/targets';
import type { Starts } from '../../run/launch/starts';
import type { Adjustment } from '../../toolchain/adjustment';
import { automakeTests, isAutomake } from './automake';
import { callsMake, compares, filesWritten, isCondition, laysOutFiles, onlyTalks, runnerIn } from './calls';
import { noteDependencies } from './dependencies';
import type { FoundTest, EarlierJob, ReachedTest } from './found';
import { choresOf, plainCall, testsOfRecipe } from './recipe';
import { playLines, type PlayedLine } from './recipe-lines';

const MAIN_GOAL = /^(check|(run[-_]?)?(all[-_]?)?(unit[-_]?)?tests?|test[-_]?suite)$/i;
const OTHER_GOAL = /^(check|test|run[-_]test)s?[-_][\w-]+$|^([\w-]+[-_]|self|smoke)(test|check)s?$/i;
/** Such goals repeat the tests in another build, or touch more than the project. */
const OF_ANOTHER_KIND =
  /install|dist|cov|valgrind|mem|san\b|sanit|debug|gdb|bench|perf|fuzz|update|regen|watch|docker|latest/i;
const CHECKS = /test|check|lint|verify|tidy|style/i;
/** Such an action serves the tests, even if it runs a program. Words of the second kind may also name what is tested. */
const PREPARES = /(^|[-_.])(build|compile|set-?up|prepare|fixtures?)($|[-_])/i;
const PROVIDES = /(^|[-_.])(all|gen(erate)?|data|dep(end)?s?|dirs?|env|init|version)$|^gen(erate)?[-_]/i;
/** A file that only records that a test has run. */
const STAMP = /[.-](ok|pass(ed)?|run|ran|log|res(ults?)?|out(put)?|test(ed)?|check(ed)?|done|stamp|diff|success)$/;
/** A server is started with `&`, or detaches itself and is killed later. */
const IN_BACKGROUND = /(?<![&<>|])&(?![&>])|\bp?kill(all)?\s/;

/** What make has behind it when it comes to a job. */
interface Way {
  goal: Job;
  above: Job[];
  needs: EarlierJob[];
  assignments: string[];
}

interface Behind {
  tests: ReachedTest[];
  needs: EarlierJob[];
}

function wholeGoal(job: Job): FoundTest {
  const { directory, invocation } = job.make;
  const bare = plainCall([invocation.program, job.name], directory);
  const place = placeOfJob(job);
  return { job, name: job.name, program: invocation.program, bare, starts: [], isDirect: false, place, dependsOn: [] };
}

function onlyServes(model: Model, job: Job): boolean {
  const { name, make } = job;
  // The default goal of `$(MAKE) -C tests` often runs them.
  if (name === 'all') return make.level === 0 || isAutomake(make) || !/test|^t$/i.test(path.basename(make.directory));
  return isChore(model, job) || PREPARES.test(name) || (PROVIDES.test(name) && !/test|check|^run/i.test(name));
}

/** Only make can run such a recipe faithfully. */
function isInseparable({ job, subMakes, unknown }: Step, lines: readonly PlayedLine[]): boolean {
  const isLost = subMakes.some(({ instance }) => !instance);
  const isTangled = ({ command, calls, subjects, canSplit }: PlayedLine): boolean =>
    IN_BACKGROUND.test(command.text.replace(/'[^']*'|"[^"]*"/g, '')) ||
    (subjects.size > 0 && !canSplit && calls.some((call) => callsMake(call, job)));
  // All is built before any command of the recipe runs, so none may have to come before a build.
  const calls = lines
    .slice(0, lines.findLastIndex(({ subjects }) => subjects.size > 0) + 1)
    .flatMap((line) => line.calls);
  const beforeMake = calls.slice(0, calls.findLastIndex((call) => callsMake(call, job)) + 1);
  const isInterleaved = beforeMake.some((call) => !onlyTalks(call) && !callsMake(call, job));
  // There is no telling which of the earlier programs' files a wildcard will match.
  const isScenario = lines
    .filter(({ subjects }) => subjects.size > 0)
    .some(
      (line, index) =>
        index > 0 &&
        line.hasWildcard &&
        lines.some((other) => other.calls.some((call) => filesWritten(call).length > 0)),
    );
  return isLost || isInterleaved || isScenario || unknown !== undefined || lines.some(isTangled);
}

/** Whether a recipe that shows no test is one itself. */
function judges(job: Job, lines: readonly PlayedLine[]): boolean {
  const calls = lines.flatMap((line) => line.calls);
  const acts = (call: RecipeCall): boolean =>
    isCondition(call) || !(call.tools.length > 0 || callsMake(call, job) || laysOutFiles(call) || onlyTalks(call));
  if (calls.some((call) => compares(call) || runnerIn(call))) return true;
  return CHECKS.test(job.name) && !PROVIDES.test(job.name) && calls.some(acts);
}

/** A stamp of a test, or a program that its own recipe runs. */
function isTestFile({ job, file }: Step, lines: readonly PlayedLine[]): boolean {
  const programs = lines.flatMap(({ subjects }) => [...subjects.values()].map(({ program }) => program));
  const isStamp = STAMP.test(job.name) || MAIN_GOAL.test(job.name);
  return (
    programs.includes(file) || (isStamp && (programs.length > 0 || lines.some(({ calls }) => calls.some(compares))))
  );
}

class TestSearch {
  private readonly known = new Map<Job, Behind>();

  constructor(
    private readonly starts: Starts,
    private readonly adjustment: Adjustment | undefined,
  ) {}

  visit(job: Job, way: Way = { goal: job, above: [], needs: [], assignments: [] }): Behind {
    const known = this.known.get(job);
    if (known) return known;
    const behind: Behind = { tests: [], needs: [...way.needs] };
    this.known.set(job, behind);
    if (onlyServes(this.starts.model, job)) return behind;
    for (const entry of job.entries ?? [job]) this.read(entry, { ...way, above: [...way.above, job] }, behind);
    return behind;
  }

  private read(job: Job, way: Way, behind: Behind): void {
    const { starts, adjustment } = this;
    const isAction = kindOfJob(starts.model, job.owner ?? job) === 'phony';
    const step = starts.model.stepAsRun(job);
    const isGenerated = isAutomake(job.make) && /^check(-am|-recursive|-TESTS)?$/.test(job.name);
    const lines = step && !isGenerated ? playLines(starts, step) : [];
    if (!isAction && !(step && isTestFile(step, lines))) return;
    const add = (tests: FoundTest[]): void => {
      const reached = { goal: way.goal, way: way.above, needs: [...behind.needs], assignments: way.assignments };
      behind.tests.push(...tests.map((test) => Object.assign(test, reached)));
    };
    if (isGenerated && job.name === 'check-TESTS') return add(automakeTests(starts, job));
    const before = job.needs.flatMap((need) => this.follow(need.job, way, behind).tests);
    if (!step) return;
    const last = lines.findLastIndex(({ subjects }) => subjects.size > 0);
    const showsTests = lines.some(({ subjects }) => [...subjects.keys()].some((call) => !runnerIn(call)));
    if (!isGenerated && isInseparable(step, lines))
      return add(showsTests || CHECKS.test(job.name) ? [wholeGoal(job)] : []);

    const lineOf = ({ call }: SubMake): number => step.commands.indexOf(call.command);
    for (const subMake of step.subMakes.filter((each) => lineOf(each) <= last)) this.enter(subMake, job, way, behind);
    if (showsTests) {
      const tests = testsOfRecipe(starts, job, lines, adjustment);
      noteDependencies(starts, tests);
      for (const { found } of tests) {
        // The prerequisites of `check` are only a list, while `test-read: test-write` gives an order.
        if (!MAIN_GOAL.test(job.name)) found.dependsOn.push(...before);
        if (!isAction && !starts.programs.has(step.file)) found.stamp = step.file;
      }
      add(tests.map(({ found }) => found));
    } else if (judges(job, lines.slice(Math.max(0, ...step.subMakes.map(lineOf))))) return add([wholeGoal(job)]);
    const count = behind.tests.length;
    for (const subMake of step.subMakes.filter((each) => lineOf(each) > last)) {
      const chores = choresOf(job, lines.slice(last + 1, lineOf(subMake)), adjustment);
      for (const test of this.enter(subMake, job, way, behind)) test.setUp = [...chores, ...(test.setUp ?? [])];
    }
    if (!showsTests && behind.tests.length === count && judges(job, lines)) add([wholeGoal(job)]);
  }

  private follow(next: Job, way: Way, behind: Behind): Behind {
    const inner = this.visit(next, { ...way, needs: behind.needs });
    behind.tests.push(...inner.tests);
    const isNeed = inner.tests.length === 0 && !isChore(this.starts.model, next);
    if (isNeed) behind.needs.push({ job: next, assignments: way.assignments });
    return inner;
  }

  /** What one sub-make builds, the tests of the next may use. */
  private enter({ call, goals, instance }: SubMake, caller: Job, way: Way, behind: Behind): ReachedTest[] {
    // A make in another folder gets its variables from the makefile in any build.
    const own =
      instance?.make.directory === caller.make.directory ? call.words.filter((word) => /^\w+[+:]?=/.test(word)) : [];
    return goals.flatMap((goal) => {
      const { tests, needs } = this.follow(goal, { ...way, assignments: [...way.assignments, ...own] }, behind);
      if (tests.length > 0) behind.needs = distinct([...behind.needs, ...needs]);
      return tests;
    });
  }
}

function goalsOf({ make, walker }: Instance, pattern: RegExp): Job[] {
  const goals = [...walker.jobs.values()].filter(
    ({ name, target }) => pattern.test(name) && (target.hasRule || target.entries),
  );
  const rank = ({ name }: Job): number => (name === 'check' ? 0 : name === 'test' ? 1 : 2);
  return goals.filter(({ name }) => name === 'check' || !isAutomake(make)).sort((a, b) => rank(a) - rank(b));
}

/** The top make, unless only makes below it have such goals. Then the highest of those. */
function makesWithGoals({ top, instances }: Model): Instance[] {
  const having = instances.filter((instance) => instance.role !== 'variant' && goalsOf(instance, MAIN_GOAL).length > 0);
  const level = Math.min(...having.map(({ make }) => make.level));
  return having.includes(top) ? [top] : [top, ...having.filter(({ make }) => make.level === level)];
}

/** In the order in which make would run them. */
export function testsBehindGoals(starts: Starts, adjustment: Adjustment | undefined): ReachedTest[] {
  const { model } = starts;
  const search = new TestSearch(starts, adjustment);
  const makes = makesWithGoals(model);
  const main = makes.flatMap((instance) => goalsOf(instance, MAIN_GOAL));
  const others = makes
    .flatMap((instance) => goalsOf(instance, OTHER_GOAL))
    .filter((job) => !main.includes(job) && !OF_ANOTHER_KIND.test(job.name));
  const found = new Set<ReachedTest>();
  const keyOf = ({ bare: { words, directory, environment, streams } }: FoundTest): string =>
    JSON.stringify([
      words,
      directory,
      environment,
      streams.feeder,
      streams.redirections.filter(({ descriptor }) => descriptor === 0),
    ]);
  for (const goal of [...main, ...others]) {
    const ofEarlierGoals = new Set([...found].map(keyOf));
    // What a further goal does unseen may be anything, and is no part of "run all".
    const isWanted = ({ call }: FoundTest): boolean => call !== undefined || main.includes(goal) || main.length === 0;
    for (const test of search.visit(goal).tests)
      if (!ofEarlierGoals.has(keyOf(test)) && isWanted(test)) found.add(test);
  }
  // Beside other tests, a goal such as `tests` may only build them.
  const serving = new Set([...found].flatMap(({ needs }) => needs.map(({ job }) => job)));
  const passesOn = (goal: Job): boolean => stepsOfJob(model, goal).some(({ subMakes }) => subMakes.length > 0);
  const silent = main.filter((goal) => kindOfJob(model, goal) !== 'program' && search.visit(goal).tests.length === 0);
  const whole = found.size > 0 ? silent.filter((goal) => passesOn(goal) && !serving.has(goal)) : silent.slice(0, 1);
  return [...found, ...whole.map((goal) => ({ ...wholeGoal(goal), goal, way: [goal], needs: [], assignments: [] }))];
}
