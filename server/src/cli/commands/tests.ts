import path from 'node:path';
import { build } from '../../runner/build';
import { UserError } from '../../basics/user-error';
import { diagnosisFor } from '../../diagnose/failures/conclude';
import type { BuildResult, FileCoverage, TestBuild, TestChoice, TestEvent, TestResult } from '../../protocol';
import { turnToBuild, WAITING_NOTE, RoundRunner } from '../../runner/execute/round-runner';
import { BuildScreen } from '../../runner/execute/screen';
import { quoteWord } from '../../shell/streams';
import { describeTest, planTests, planToRun } from '../../testing/finding/plan';
import { runTests } from '../../testing/running/test-run';
import type { Test } from '../../testing/test';
import type { Project } from '../../workspace/project';
import { evaluatedProject, shown, table, type CliCommand } from '../command';

const NO_TESTS = 'No tests were found: the makefile has no goal such as check or test.';

export const tests: CliCommand = {
  usage: '',
  summary: 'List the tests that check, test and their kind run',
  operands: [0, 0],
  run(line, host) {
    const project = evaluatedProject(line, host);
    const found = planTests(project, project.configuration()).tests.map(describeTest);
    const rows = found.flatMap(({ name, program, arguments: args, cases }) => [
      [name, [path.isAbsolute(program) ? shown(program) : program, ...args].map(quoteWord).join(' ')],
      ...cases.map((each) => [`  ${each.name}`, '']),
    ]);
    return { json: found, lines: () => (found.length > 0 ? table(rows) : [NO_TESTS]) };
  },
};

/** A name that no source shows may still be a case that only its program knows. */
function choicesFor(all: readonly Test[], names: readonly string[]): { chosen: TestChoice[]; cases: string[] } {
  const isNamed = ({ name, program }: Test, given: string): boolean =>
    name === given || (!all.some((other) => other.name === given) && path.basename(program) === given);
  const cases = names.filter((given) => !all.some((test) => isNamed(test, given)));
  const shows = (test: Test, given: string): boolean => test.cases.some(({ name }) => name === given);
  const mayHave = (test: Test, given: string): boolean =>
    shows(test, given) || (test.canOpen && !all.some((other) => shows(other, given)));
  const chosen = all.flatMap((test): TestChoice[] => {
    if (names.length === 0 || names.some((given) => isNamed(test, given))) return [{ test: test.name }];
    return cases.some((given) => mayHave(test, given)) ? [{ test: test.name, cases }] : [];
  });
  return { chosen, cases };
}

/** Standard output is kept for the results. */
async function buildForTests(project: Project, wanted: TestBuild, signal: AbortSignal): Promise<BuildResult | null> {
  const screen = new BuildScreen((text) => process.stderr.write(text), false);
  const turn = await turnToBuild(project.host, project.directory, () => screen.note(WAITING_NOTE), signal);
  if (!turn) return null;
  try {
    // Tests and other builds have written files since the last look.
    project.files.lookAgain();
    project.revalidate();
    const runner = new RoundRunner(project.host.processes, screen);
    const stop = (): void => runner.stop();
    signal.addEventListener('abort', stop);
    runner.endInput();
    const building = build(project, { action: 'build', ...wanted }, runner, diagnosisFor(project));
    return await building.finally(() => signal.removeEventListener('abort', stop));
  } finally {
    screen.end();
    turn.release();
  }
}

function secondsOf(given: string | undefined): number | undefined {
  if (given === undefined || Number(given) > 0) return given === undefined ? undefined : Number(given);
  throw new UserError(`--timeout takes a number of seconds above 0, not ${given}.`);
}

function describeResult(name: string, { status, failures }: TestResult): string[] {
  const details = failures.map(
    ({ place, message }) => `${place ? `${shown(place.file)}:${place.line}: ` : ''}${message}`,
  );
  return [`${status.padEnd(7)}  ${name}`, ...details.map((text) => text.replace(/^/gm, '    '))];
}

function describeCoverage(coverage: readonly FileCoverage[]): string[] {
  const share = (counts: number[], what: string): string =>
    `${counts.filter(Boolean).length} of ${counts.length} ${what}`;
  if (coverage.length === 0) return ['No program that was built with --coverage has run to its end.'];
  return table(
    coverage.map(({ file, lines }) => [
      shown(file),
      share(
        lines.map(({ count }) => count),
        'lines',
      ),
      share(
        lines.flatMap(({ branches }) => branches),
        'branches',
      ),
    ]),
  );
}

export const test: CliCommand = {
  usage: '[NAME…]',
  summary: 'Build and run the tests, or those of these names',
  options: {
    coverage: ['', 'Also measure which lines and branches run'],
    timeout: ['SECONDS', 'Stop and fail a test that takes longer'],
  },
  operands: [0, Infinity],
  async run(line, host) {
    const timeoutSeconds = secondsOf(line.options.get('timeout'));
    const mode = line.options.has('coverage') ? 'coverage' : 'run';
    const project = evaluatedProject(line, host);
    const plan = planToRun(project, { mode, configuration: line.options.get('config') });
    if (plan.tests.length === 0) throw new UserError(NO_TESTS);
    const { chosen, cases } = choicesFor(plan.tests, line.operands);
    const stopper = new AbortController();
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stopper.abort());
    const ended: (TestResult & { name: string; test: string })[] = [];
    const tell = (event: TestEvent): void => {
      if (event.kind !== 'ended') return;
      const name = event.case ?? event.test;
      ended.push({ ...event.result, name, test: event.test });
      if (!line.options.has('json')) process.stdout.write(`${describeResult(name, event.result).join('\n')}\n`);
    };
    const { signal } = stopper;
    const coverage = await runTests(
      host,
      plan,
      { mode, chosen, signal, timeoutSeconds },
      { tell, build: (wanted) => buildForTests(project, wanted, signal) },
    );

    const ok = !signal.aborted && ended.every(({ status }) => status !== 'failed');
    const unknown = cases.find(
      (given) => ![...ended, ...plan.tests.flatMap((each) => each.cases)].some(({ name }) => name === given),
    );
    if (ok && unknown !== undefined)
      throw new UserError(`There is no test named ${unknown}. makewright tests lists them.`);
    const results = ended.map(({ name, status, test: owner, seconds, failures }) => {
      const [{ place, ...first } = {}] = failures;
      return { name, status, file: place?.file, line: place?.line, ...first, test: owner, seconds, failures };
    });
    const counts = ['passed', 'failed', 'skipped'].map(
      (wanted) => `${ended.filter(({ status }) => status === wanted).length} ${wanted}`,
    );
    return {
      json: { ok, results, ...(mode === 'coverage' && { coverage }) },
      failed: !ok,
      lines: () => [
        ...(mode === 'coverage' ? describeCoverage(coverage) : []),
        `${signal.aborted ? 'Cancelled: ' : ''}${counts.join(', ')}.`,
      ],
    };
  },
};
