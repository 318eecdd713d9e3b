import path from 'node:path';
import { distinct, remembered } from '../../basics/collections';
import { UserError } from '../../basics/user-error';
import { toolsWithin } from '../../model/graph';
import { recipeEnvironment } from '../../model/runs';
import type { TestInfo, TestRunRequest } from '../../protocol';
import { Starts } from '../../run/launch/starts';
import type { ToolCommand } from '../../toolchain/commands';
import { COVERAGE, type Configuration } from '../../workspace/configurations/configuration';
import type { Project } from '../../workspace/project';
import type { Test, TestPlan, TestProgram } from '../test';
import type { FoundTest, ReachedTest } from './found';
import { testsBehindGoals } from './goals';
import { namesOf, numbered } from './names';
import { TestPrerequisites } from './prerequisites';
import { recipeShell } from './recipe';
import { mayUseFramework, readSources } from './sources';

/** Only the action knows the program's input, its variables, or how to compile it. */
function launchOf(starts: Starts, { job, program, bare, way }: ReachedTest): TestProgram['launch'] | undefined {
  const target = starts.programs.get(program);
  if (!target) return undefined;
  const hasInput =
    bare.streams.feeder !== undefined || bare.streams.redirections.some(({ descriptor }) => descriptor === 0);
  const action = way.find((above) => above.target.variables) ?? job;
  const needsAction = hasInput || action.target.variables !== undefined || target.job === job;
  const keyOf = ({ words, streams }: FoundTest['bare']): string => JSON.stringify([words, streams]);
  const run = needsAction ? starts.of(action).findIndex(({ call }) => keyOf(call) === keyOf(bare)) : -1;
  return run < 0
    ? { target: { name: target.name, directory: target.directory } }
    : { target: { name: action.name, directory: action.make.directory }, run: run + 1 };
}

function programOf(starts: Starts, found: ReachedTest, tools: readonly ToolCommand[]): TestProgram | undefined {
  const launch = starts.crossTargetOf(found.program) ? undefined : launchOf(starts, found);
  if (!launch) return undefined;
  const { program, bare } = found;
  const compiles = tools.filter((tool) => tool.kind === 'compile');
  const libraries = tools.filter(({ output }) => output.endsWith('.la'));
  return {
    files: [program, path.join(path.dirname(program), '.libs', path.basename(program))],
    call: bare,
    libraryDirectories: distinct(libraries.map(({ output }) => path.join(path.dirname(output), '.libs'))),
    compileDirectories: distinct(compiles.map(({ directory }) => directory)),
    sources: distinct(compiles.map(({ source }) => source)),
    compiler: compiles[0]?.arguments[0] ?? 'gcc',
    launch,
  };
}

/** The project's tests in one configuration. It starts none of them. */
export function planTests(project: Project, configuration: Configuration): TestPlan {
  const model = project.model(configuration);
  const starts = new Starts(project, model);
  const all = testsBehindGoals(starts, configuration.adjustment);
  const names = namesOf(all, project.directory);
  const nameOf = new Map<FoundTest, string | undefined>(all.map((found, index) => [found, names[index]]));
  const prerequisites = new TestPrerequisites(starts, all);
  const feeding = new Set(all.flatMap(({ dependsOn }) => dependsOn.filter(({ logs = [] }) => logs.length > 0)));
  const read = new Map<string, ReturnType<typeof readSources>>();

  const tests = all.map((found): Test => {
    const { job, program, bare, call, checks = [] } = found;
    const tools = starts.programs.has(program) ? toolsWithin(model, program) : [];
    const built = programOf(starts, found, tools);
    const canOpen =
      built !== undefined &&
      found.isDirect &&
      mayUseFramework(tools) &&
      !feeding.has(found) &&
      checks.every(({ ignoresErrors }) => ignoresErrors);
    const { main, cases } = remembered(read, program, () => readSources(project, tools));
    const caseNames = numbered(cases.map(({ name }) => name));
    const isOnlyUse = all.every((other) => other === found || other.program !== program);
    const script = call && !built && project.files.status(program) ? { file: program, line: 1 } : undefined;
    const target = built && starts.programs.get(program);
    return {
      name: nameOf.get(found) ?? '',
      program,
      arguments: bare.words.slice(1),
      directory: bare.directory,
      goal: found.goal.name,
      place: (isOnlyUse ? (main ?? script) : undefined) ?? found.place ?? cases[0]?.place,
      target: target && { name: target.name, directory: target.directory },
      cases: canOpen ? cases.map((each, index) => ({ ...each, name: caseNames[index] ?? each.name })) : [],
      prerequisites: prerequisites.of(found),
      call,
      shell: recipeShell(job).findLast((word) => /sh(\.exe)?$/.test(word)) ?? '/bin/sh',
      environment: { ...recipeEnvironment(job), PWD: call?.directory ?? bare.directory },
      built,
      isDirect: found.isDirect,
      canOpen,
      dependsOn: found.dependsOn.flatMap((other) => nameOf.get(other) ?? []),
      setUp: found.setUp ?? [],
      checks,
      tearDown: found.tearDown ?? [],
      logs: found.logs ?? [],
      compares: found.compares,
      stamp: found.stamp,
      automake: found.automake,
    };
  });
  return { directory: project.directory, configuration: configuration.name, tests };
}

export function planToRun(
  project: Project,
  { mode, configuration }: Pick<TestRunRequest, 'mode' | 'configuration'>,
): TestPlan {
  if (project.settings.shell === 'never')
    throw new UserError(
      'No test runs while no process may start. Trust the folder, and use a shell mode other than never.',
    );
  return planTests(project, project.configuration(configuration ?? (mode === 'coverage' ? COVERAGE : undefined)));
}

export function describeTest({
  name,
  program,
  arguments: args,
  directory,
  goal,
  place,
  target,
  cases,
}: Test): TestInfo {
  return { name, program, arguments: args, directory, goal, place, target, cases };
}
