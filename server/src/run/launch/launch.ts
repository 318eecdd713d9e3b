import path from 'node:path';
import { distinct } from '../../basics/collections';
import { UserError } from '../../basics/user-error';
import type { Job } from '../../make/plan/walker';
import { toolsWithin } from '../../model/graph';
import type { ProjectTarget } from '../../model/targets';
import type { LaunchInfo, LaunchRequest, TargetReference } from '../../protocol';
import type { ToolCommand } from '../../toolchain/commands';
import { isFreestanding } from '../../toolchain/freestanding';
import type { Configuration } from '../../workspace/configurations/configuration';
import { isFitToDebug, strips } from '../../workspace/configurations/fitness';
import { counterpartIn } from '../../workspace/counterparts';
import type { Project } from '../../workspace/project';
import { onOtherMachine } from './other-machine';
import { buildFor } from './prerequisites';
import { commandOf, labelOf } from './recipe-command';
import { Starts, type Start } from './starts';

/** In the order in which Debug tries them. */
const DEBUG_CONFIGURATIONS = ['debug', 'debug-any', 'debug-optimised'];

function canBeDebugged(project: Project, configuration: Configuration, { file }: ProjectTarget): boolean {
  const model = project.model(configuration);
  const tools = toolsWithin(model, file);
  const keepsOptimiser = tools.some(isFreestanding);
  if (keepsOptimiser && configuration.adjustment?.flags.includes('-O0')) return false;
  const steps = [file, ...tools.map(({ output }) => output)].flatMap((part) => model.producerOf(part) ?? []);
  const isStripped = !configuration.adjustment?.keepsSymbols && steps.some((step) => strips(step));
  return !isStripped && tools.every((tool) => isFitToDebug(tool, keepsOptimiser));
}

/** libtool puts a script in a program's place when it uses a shared library that is not installed yet. */
function realProgram(file: string, tools: readonly ToolCommand[], project: Project): string {
  const hidden = path.join(path.dirname(file), '.libs', path.basename(file));
  const link = tools.find((tool) => tool.kind === 'link' && tool.output === file);
  const usesShared =
    tools.some(({ output, arguments: args }) => output.endsWith('.la') && args.includes('-rpath')) &&
    tools.some(({ arguments: args }) => args.includes('-DPIC'));
  const isDirect = link?.arguments.some((arg) => /^-(no-install|static|all-static)$/.test(arg));
  return (usesShared && !isDirect) || project.files.status(hidden) ? hidden : file;
}

function actionOf({ project, model }: Starts, { name, directory }: TargetReference): Job | undefined {
  const file = path.resolve(directory, name);
  return project.targets(model).find((target) => target.file === file && target.kind === 'phony')?.job;
}

function startsOfAction(starts: Starts, target: TargetReference): Start[] {
  const action = actionOf(starts, target);
  return action ? starts.of(action) : [];
}

export function runChoices(
  project: Project,
  action: TargetReference,
  name?: string,
): { label: string; action: string }[] {
  const starts = new Starts(project, project.model(project.configuration(name)), true);
  return startsOfAction(starts, action).map((start) => ({ label: labelOf(start), action: start.job.name }));
}

/** To debug, it moves to a configuration with debug information if need be. */
function configurationFor(
  project: Project,
  file: string,
  { debug, configuration: name }: LaunchRequest,
): [Configuration, ProjectTarget | undefined] {
  let configuration = project.configuration(name);
  let program = counterpartIn(project, configuration, file);
  const mayMove = debug && name === undefined && configuration.origin !== 'user';
  const isFit = program !== undefined && debug && canBeDebugged(project, configuration, program);
  const choices = (mayMove && !isFit ? DEBUG_CONFIGURATIONS : []).filter((other) =>
    project.catalogue.all().some((known) => known.name === other),
  );
  for (const [index, other] of choices.entries()) {
    const next = project.configuration(other);
    const found = counterpartIn(project, next, file);
    const fits = found !== undefined && canBeDebugged(project, next, found);
    if (found && (fits || index === 0)) [configuration, program] = [next, found];
    if (fits) break;
  }
  return [configuration, program];
}

/** What to build and start for a program, or for one run of a program in an action's recipes. */
export function launchInfo(project: Project, request: LaunchRequest): LaunchInfo {
  const { target, run = 0 } = request;
  const startsIn = (within: Configuration): Starts => new Starts(project, project.model(within), true);
  const first = startsIn(project.configuration(request.configuration));
  const clicked = startsOfAction(first, target)[run];
  const [configuration, program] = configurationFor(
    project,
    clicked?.program ?? path.resolve(target.directory, target.name),
    request,
  );
  if (!program)
    throw new UserError(`${target.name} is no program in the configuration ${configuration.name}, and runs none.`);
  const starts = startsIn(configuration);
  const again = clicked && startsOfAction(starts, target)[run];
  // Building an action that both links and runs a program would run it once more.
  const own =
    program.job.target.name === program.name
      ? undefined
      : starts.in(program.job).find((start) => start.program === program.file);
  // A configuration's goal may build the program elsewhere than the action looks for it.
  const start = clicked ? { ...(again?.program === program.file ? again : clicked), program: program.file } : own;
  const tools = toolsWithin(project.model(configuration), program.file);
  const libraries = tools
    .filter((tool) => tool.kind === 'link' && tool.product === 'shared-library')
    .map(({ output }) => output);
  const others = project
    .targets(project.model(configuration))
    .filter(({ kind }) => kind === 'shared-library')
    .map((library) => library.file);
  const folders = [...libraries, ...others].map((library) =>
    path.join(path.dirname(library), library.endsWith('.la') ? '.libs' : ''),
  );
  const file = realProgram(program.file, tools, project);
  const built = { name: program.name, directory: program.directory };
  const copy = start?.call.words
    .slice(0, 1)
    .find((word) => word !== program.file && starts.paths.get(word)?.program === program.file);
  const isDirect = start !== undefined && !start.machine;
  return {
    configuration: configuration.name,
    target: built,
    ...(isDirect ? buildFor(starts, start, actionOf(starts, target)) : { targets: [built] }),
    command: isDirect
      ? commandOf(starts, start, [copy ?? file, ...start.call.words.slice(1)], configuration.adjustment)
      : undefined,
    program: file,
    directory: program.directory,
    libraries,
    libraryDirectories: distinct(folders),
    ...onOtherMachine(starts, program.file, start, configuration, request),
  };
}
