import path from 'node:path';
import * as vscode from 'vscode';
import type { LaunchInfo } from '../../../server/src/protocol';
import { programInHand, selectedTarget } from '../targets/choice';
import type { Services } from '../workspace/services';
import type { Launcher } from './launcher';
import { rememberedOptions } from './program-options';

/** Giving nothing makes VS Code drop the launch or the task. */
type Variable = () => Promise<string | string[] | undefined>;

const MAKEFILE_TOOLS = 'ms-vscode.makefile-tools';

/** The `${command:…}` variables of launch.json and tasks.json: ours, and those of Makefile Tools. */
function variablesOf({ projects }: Services, launcher: Launcher): Record<'ours' | 'theirs', Record<string, Variable>> {
  const about =
    (step: 'locate' | 'build', answer: (info: LaunchInfo) => string): Variable =>
    async () => {
      const program = await programInHand(projects, {});
      const info = program && (await launcher[step]({ ...program, debug: false }));
      return info && answer(info);
    };
  const options = async (): Promise<{ args: string[]; cwd: string } | undefined> => {
    const program = await programInHand(projects, {});
    if (!program) return undefined;
    const { args = [], cwd } = (await rememberedOptions(projects, program)).options;
    const { directory } = await launcher.locate({ ...program, debug: false });
    return { args, cwd: cwd ? path.resolve(program.project.directory, cwd) : directory };
  };
  const ours = {
    programPath: about('locate', (info) => info.program),
    builtProgramPath: about('build', (info) => info.program),
    programName: about('locate', (info) => path.basename(info.program)),
    workingDirectory: async () => (await options())?.cwd,
    configurationName: async () => (await projects.get()).selection.configuration,
    targetName: async () => (await selectedTarget(projects, await projects.get()))?.name ?? '',
    projectDirectory: async () => (await projects.get()).directory,
  } satisfies Record<string, Variable>;
  const theirs: Record<string, Variable> = {
    getLaunchTargetPath: ours.programPath,
    launchTargetPath: ours.builtProgramPath,
    getLaunchTargetFileName: ours.programName,
    launchTargetFileName: about('build', (info) => path.basename(info.program)),
    getLaunchTargetDirectory: ours.workingDirectory,
    getLaunchTargetArgs: async () => (await options())?.args,
    getLaunchTargetArgsConcat: async () => (await options())?.args.join(' '),
    getConfiguration: ours.configurationName,
    getBuildTarget: ours.targetName,
  };
  return { ours, theirs };
}

function register(prefix: string, variables: Record<string, Variable>): vscode.Disposable {
  return vscode.Disposable.from(
    ...Object.entries(variables).map(([name, value]) => vscode.commands.registerCommand(`${prefix}.${name}`, value)),
  );
}

export function registerCommandVariables(services: Services, launcher: Launcher): vscode.Disposable {
  const { ours, theirs } = variablesOf(services, launcher);
  let standIns: vscode.Disposable | undefined;
  // A command has one owner, so Makefile Tools would fail to start if we held its names.
  function standIn(): void {
    standIns?.dispose();
    standIns = vscode.extensions.getExtension(MAKEFILE_TOOLS) ? undefined : register('makefile', theirs);
  }
  standIn();
  return vscode.Disposable.from(register('makewright', ours), vscode.extensions.onDidChange(standIn), {
    dispose: () => void standIns?.dispose(),
  });
}
