import * as vscode from 'vscode';
import type { BuildRequest } from '../../../server/src/protocol';
import { searchTargets, selectedTarget, targetInHand } from '../targets/choice';
import { referenceTo } from '../targets/references';
import { fileInHand } from '../workspace/places';
import type { Services, CommandArgument } from '../workspace/services';
import { setting } from '../workspace/settings';
import type { BuildTerminal } from './build-terminal';
import type { WantedBuild } from './builds';

/** Building and rebuilding take the subject's target, or else the status bar's. */
export async function jobFor(
  { projects }: Services,
  action: BuildRequest['action'],
  subject: CommandArgument,
): Promise<WantedBuild> {
  const project = await projects.get(subject.project);
  const takesTarget = action === 'build' || action === 'rebuild';
  const target = takesTarget ? (subject.target ?? (await selectedTarget(projects, project))) : undefined;
  return { project, action, targets: target ? [referenceTo(target)] : [] };
}

/** Runs a recipe that builds leave alone, since it may unpack sources again or replace a key. */
export async function remakeTarget(
  { projects }: Services,
  terminal: BuildTerminal,
  subject: CommandArgument,
): Promise<void> {
  const chosen = await targetInHand(projects, subject, 'Remake This Target');
  if (!chosen) return;
  const detail = 'It does all that it did the first time, and may replace files that you have edited since.';
  const question = `Run the recipe of ${chosen.target.name} again?`;
  if (await vscode.window.showWarningMessage(question, { modal: true, detail }, 'Remake'))
    await terminal.run({ project: chosen.project, action: 'remake', targets: [referenceTo(chosen.target)] });
}

export async function buildFromSearch({ projects }: Services, terminal: BuildTerminal): Promise<void> {
  const chosen = await searchTargets(projects, 'Build Target');
  if (chosen) await terminal.run({ project: chosen.project, action: 'build', targets: [chosen.target] });
}

export async function compileFile(
  services: Services,
  terminal: BuildTerminal,
  subject: CommandArgument,
): Promise<void> {
  const file = fileInHand(subject.file);
  const [source] = await services.server.request('makewright/sourceConfigurations', { files: [file] });
  if (!source?.target) {
    throw new Error(`No rule compiles ${vscode.workspace.asRelativePath(file)} in the selected configuration.`);
  }
  await terminal.run(await jobFor(services, 'build', source));
}

export function registerBuildOnSave(services: Services, terminal: BuildTerminal): vscode.Disposable {
  return vscode.workspace.onDidSaveTextDocument(async ({ uri }) => {
    if (uri.scheme !== 'file' || !vscode.workspace.isTrusted || !setting('buildOnSave', uri.fsPath)) return;
    const project = await services.server.ask('makewright/projectOf', { file: uri.fsPath });
    if (project) await terminal.run(await jobFor(services, 'build', { project }), { quiet: true });
  });
}
