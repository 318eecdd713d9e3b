import { UserError } from '../../basics/user-error';
import { concludeLog, diagnosisFor } from '../../diagnose/failures/conclude';
import { FixSearches } from '../../diagnose/failures/fix-searches';
import type { Host } from '../../host/host';
import { NO_TURN, type Turn } from '../../host/turns';
import { createBuildReader } from '../../messages/reader';
import { WorkspaceFiles } from '../../model/workspace-files';
import type { BuildResult, Problem } from '../../protocol';
import { build } from '../../runner/build';
import { turnToBuild, WAITING_NOTE } from '../../runner/execute/round-runner';
import { IdleBuild } from '../../runner/idle-build';
import { loadBundledParser } from '../../syntax/bundled';
import { rootIn } from '../../workspace/discovery';
import { terminalToLend, inConsole } from '../build-console';
import { projectOf, shown, type CliCommand, type CommandLine } from '../command';

declare const MAKEWRIGHT_VERSION: string;

function describeProblem({ file, line, column, severity, message, related }: Problem): string[] {
  const details = related.map((place) => `    ${shown(place.file)}:${place.line}: ${place.message}`);
  return [`${shown(file)}:${line}${column ? `:${column}` : ''}: ${severity}: ${message}`, ...details];
}

/** The compiler's warnings are on the screen already. Those of our own, which have a check's code, are not. */
const isWorthRepeating = ({ severity, code }: Problem): boolean => severity === 'error' || /^[a-z]/.test(code ?? '');

function jobCountOf(given: string | undefined): number | undefined {
  if (given === undefined || /^[1-9]\d*$/.test(given)) return given === undefined ? undefined : Number(given);
  throw new UserError(`-j takes a number above 0, not ${given}.`);
}

/** Undefined where there is something to do after all. */
async function buildIdly(idle: IdleBuild, line: CommandLine, host: Host): Promise<BuildResult | undefined> {
  const startedAt = host.now();
  const known = idle.recall();
  if (!known) return undefined;
  const ending = await inConsole(host, line, {}, (runner) => runner.run({ processes: known.makes }));
  if (!ending.cancelled && !(ending.ok && known.stillHolds())) return undefined;
  return { ...ending, ...known.outcome, problems: [], failedTargets: [], seconds: (host.now() - startedAt) / 1000 };
}

async function buildFully(idle: IdleBuild, line: CommandLine, given: Host, turn: Turn): Promise<BuildResult> {
  const project = projectOf(line, idle.notingHost());
  const targets = line.operands.map((name) => ({ name, directory: project.directory }));
  const action = line.options.has('remake') ? 'remake' : 'build';
  if (action === 'remake' && targets.length === 0)
    throw new UserError('--remake needs the targets whose recipes are to run again.');
  const order = { action, targets, jobs: jobCountOf(line.options.get('jobs')) } as const;
  const searches = new FixSearches();
  const diagnosis = diagnosisFor(project, loadBundledParser, searches);
  const options = { terminal: terminalToLend(line, given), turn };
  const result = await inConsole(given, line, options, (runner) => build(project, order, runner, diagnosis));
  const interruption = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => interruption.abort());
  if (!result.cancelled) await searches.run(result.problems, interruption.signal);
  if (result.idleMakes) idle.remember(result.idleMakes, result);
  return result;
}

export const buildCommand: CliCommand = {
  usage: '[GOAL…]',
  summary: 'Run make, and list the problems',
  options: {
    jobs: ['N', 'Also -j N. By default, jobs that cannot meet run on all processors'],
    remake: ['', "Run the goals' own recipes again, even those that a build leaves alone"],
  },
  operands: [0, Infinity],
  async run(line, host) {
    const directory = host.files.realPath(line.directory) ?? line.directory;
    const options = [...line.options].filter(([name]) => name !== 'json');
    const idle = new IdleBuild(host, directory, [MAKEWRIGHT_VERSION, line.operands, line.makeArguments, options]);
    const turn = (await turnToBuild(host, directory, () => process.stderr.write(`${WAITING_NOTE}\n`))) ?? NO_TURN;
    const building = async (): Promise<BuildResult> =>
      (await buildIdly(idle, line, host)) ?? buildFully(idle, line, host, turn);
    const { ok, cancelled, programs, built, description, problems, seconds, failedTargets } = await building().finally(
      () => {
        turn.release();
        process.stdin.destroy();
      },
    );
    const failed = failedTargets.map(({ name }) => name).join(', ');
    const summary = `${ok ? 'Built' : cancelled ? 'Cancelled' : `Failed${failed && ` at ${failed}`}`} in ${seconds.toFixed(1)} s${ok && description ? `: ${description}` : ''}.`;
    return {
      json: { ok, programs, built, problems },
      failed: !ok,
      lines: () => [...problems.filter(isWorthRepeating).flatMap(describeProblem), summary],
    };
  },
};

export const problems: CliCommand = {
  usage: '',
  summary: 'List the problems in a build log on standard input',
  operands: [0, 0],
  async run(line, host) {
    const directory = host.files.realPath(line.directory) ?? line.directory;
    const root = rootIn(new WorkspaceFiles(host.files), directory);
    const project =
      line.makeArguments.includes('-f') || (root && !root.unconfigured) ? projectOf(line, host) : undefined;
    const reader = createBuildReader({ host, directory, makefile: project?.id });
    for await (const chunk of process.stdin.setEncoding('utf8')) reader.write(String(chunk));
    const found = (project ? await concludeLog(reader, project, loadBundledParser) : reader.end()).problems;
    return {
      json: found,
      failed: found.some(({ severity }) => severity === 'error'),
      lines: () => found.flatMap(describeProblem),
    };
  },
};
