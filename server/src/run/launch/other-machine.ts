import path from 'node:path';
import { UserError } from '../../basics/user-error';
import { findProgram } from '../../host/find-program';
import type { Job } from '../../make/plan/walker';
import { toolsWithin } from '../../model/graph';
import { actionsBehind } from '../../model/runs';
import type { GdbServer, LaunchInfo, LaunchRequest, TargetReference } from '../../protocol';
import { behindWrappers } from '../../shell/effects/starters';
import { isBareMetal } from '../../toolchain/freestanding';
import { isMachineProgram, machineOf, type Machine } from '../../toolchain/machines';
import type { Configuration } from '../../workspace/configurations/configuration';
import { withoutGoals } from '../../workspace/configurations/user';
import { buildFor, neededBy, referencesTo } from './prerequisites';
import { commandOf } from './recipe-command';
import { isWhollyKnown, type Start, type Starts } from './starts';

type Parts = Partial<Pick<LaunchInfo, 'targets' | 'command' | 'isEmulated' | 'server' | 'cross' | 'obstacle'>>;

/** The best first: one that can be started as it is, an emulator before a board, and one made for the purpose. */
function ranked(candidates: Start[], debug: boolean): Start[] {
  const score = ({ call, machine, job }: Start): number =>
    8 * Number(isWhollyKnown(call)) +
    4 * Number(machine?.kind !== 'board') +
    2 * Number((machine?.address !== undefined) === debug) +
    Number(/^(run|qemu|emu|sim)\w*$/.test(job.name));
  const canDebug = ({ machine }: Start): boolean => machine?.address !== undefined || machine?.kind !== 'simulator';
  return candidates
    .filter((start) => (debug ? canDebug(start) : start.machine?.plain))
    .sort((a, b) => score(b) - score(a));
}

function serverOf(starts: Starts, start: Start, configuration: Configuration): GdbServer {
  const { kind, address, plain = [] } = start.machine ?? {};
  const listens = kind === 'qemu-system' || kind === 'qemu-user' ? kind : undefined;
  return {
    name: start.job.name,
    command: commandOf(starts, start, listens ? plain : start.call.words, configuration.adjustment),
    ...(listens ? { listens } : { address }),
    isBoard: kind === 'board',
  };
}

/** The user has named this target, so make runs it whole. The program is built by then, with our flags. */
function namedServer(
  starts: Starts,
  name: string,
  program: string,
  configuration: Configuration,
): [GdbServer, TargetReference[]] {
  const { project, model } = starts;
  const found = project
    .targets(model)
    .find((target) => target.name === name || target.file === path.resolve(project.directory, name));
  if (!found) throw new UserError(`The makefile has no target "${name}", which launch.json names as serverTarget.`);
  const machineIn = (job: Job): Machine[] =>
    model.everyCall(job, true).flatMap(({ words }) => machineOf(behindWrappers(words, isMachineProgram) ?? []) ?? []);
  const machine = actionsBehind(model, found.job)
    .flatMap(machineIn)
    .find(({ address }) => address);
  const invocation =
    found.instance === model.top ? project.invocationOf(configuration) : found.instance.make.invocation;
  const built = ['-o', starts.programs.get(program)?.name ?? program];
  const env = Object.entries(invocation.environment).filter(([key, value]) => value !== project.host.environment[key]);
  const server = {
    name,
    command: {
      program: invocation.program,
      args: [...withoutGoals(invocation.arguments).arguments.filter((arg) => arg !== '--'), ...built, found.name],
      cwd: invocation.directory,
      env: Object.fromEntries(env),
      redirections: [],
      shell: '/bin/sh',
    },
    address: machine?.address,
    isBoard: (machine?.kind ?? 'board') === 'board',
  };
  // With the program held back by `-o`, make would not bring its images up to date.
  const jobs = [...neededBy(starts, found.job, 'board'), ...[starts.programs.get(program)?.job ?? []].flat()];
  return [server, referencesTo(starts, jobs)];
}

/** Linux starts a program of another processor by itself where QEMU is registered for it. */
function isRunByKernel({ project, model }: Starts, program: string, prefix: string): boolean {
  const entry = `/proc/sys/fs/binfmt_misc/qemu-${path.basename(prefix).split('-')[0]}`;
  return !toolsWithin(model, program).some(isBareMetal) && project.host.files.status(entry) !== undefined;
}

/** What a launch needs for a program that an emulator or a board runs. Nothing for one that runs here. */
export function onOtherMachine(
  starts: Starts,
  program: string,
  chosen: Start | undefined,
  configuration: Configuration,
  { debug, remote, serverTarget }: LaunchRequest,
): Parts {
  const { project, model } = starts;
  const cross = starts.crossTargetOf(program);
  const name = path.basename(program);
  const missing = (tool: string, directory: string, role: string, variables = {}): string | undefined =>
    findProgram(project.host.files, tool, directory, { ...project.environment, ...variables })
      ? undefined
      : `${tool}, which ${role}, is not installed or not on the PATH.`;

  if (debug && serverTarget !== undefined) {
    const [server, targets] = namedServer(starts, serverTarget, program, configuration);
    const isLost = (remote ?? server.address) === undefined;
    const obstacle = `${serverTarget} does not show where it waits for gdb. Give its address as "remote" in launch.json.`;
    return {
      cross,
      targets,
      server: { ...server, address: remote ?? server.address },
      obstacle: isLost ? obstacle : undefined,
    };
  }
  if ((debug && remote !== undefined) || !starts.isHostless(program)) return { cross };
  const [start] = ranked(chosen ? [chosen].filter(({ machine }) => machine) : starts.machinesFor(program), debug);
  if (!start) {
    if (!cross || (!debug && isRunByKernel(starts, program, cross.prefix))) return { cross };
    const advice = debug
      ? 'no target starts QEMU or a gdb server for it. Add one, or set "remote" in launch.json'
      : 'no target runs it in an emulator. Add one that starts QEMU';
    return {
      cross,
      obstacle: `${name} is built for ${cross.processor} and cannot run on this machine, and ${advice}.`,
    };
  }
  const server = debug ? serverOf(starts, start, configuration) : undefined;
  const command = server?.command ?? commandOf(starts, start, start.machine?.plain ?? [], configuration.adjustment);
  const [link] = toolsWithin(model, program);
  const obstacle =
    (link && missing(link.arguments[0] ?? '', link.directory, `builds ${name}`, command.env)) ??
    missing(command.program, command.cwd, `the target ${start.job.name} starts`, command.env);
  return { cross, obstacle, ...buildFor(starts, start), ...(server ? { server } : { command, isEmulated: true }) };
}
