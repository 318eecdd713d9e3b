import path from 'node:path';
import * as vscode from 'vscode';
import type { Problem, ProjectInfo } from '../../../server/src/protocol';
import { counterpart, labelOf, pathOf } from '../targets/references';
import type { Builds } from '../tasks/builds';
import { plainLabel } from '../workspace/plain-text';
import type { Services } from '../workspace/services';

interface Facts {
  project: ProjectInfo;
  projectCount: number;
  target?: string;
  hasPrograms: boolean;
  building: boolean;
  failure?: Problem;
}

interface Look {
  icon: string;
  text: string;
  tooltip: string;
  command: string;
  isError?: boolean;
}

/** From left to right. An item that gives nothing is hidden. */
const ITEMS: Record<string, (facts: Facts) => Look | false> = {
  Project: ({ project, projectCount }) =>
    projectCount > 1 && {
      icon: 'root-folder',
      text: project.name,
      tooltip: 'Select the project',
      command: 'selectProject',
    },
  Configuration: ({ project: { selection } }) => ({
    icon: 'settings',
    text: [selection.configuration, ...selection.flavours].join(' + '),
    tooltip: 'Select the configuration',
    command: 'selectConfiguration',
  }),
  Target: ({ target }) => ({
    icon: 'target',
    text: target ?? 'default goal',
    tooltip: 'Select the target',
    command: 'selectTarget',
  }),
  Build: ({ target, building }) =>
    building
      ? { icon: 'sync~spin', text: 'Cancel Build', tooltip: 'End make and all that it started', command: 'cancelBuild' }
      : { icon: 'tools', text: 'Build', tooltip: `Build ${target ?? 'the default goal'}`, command: 'build' },
  Run: ({ hasPrograms }) =>
    hasPrograms && { icon: 'play', text: 'Run', tooltip: 'Build the program and run it', command: 'run' },
  Debug: ({ hasPrograms }) =>
    hasPrograms && { icon: 'debug-alt', text: 'Debug', tooltip: 'Build the program and debug it', command: 'debug' },
  Failure: ({ failure, building }) =>
    failure !== undefined &&
    !building && {
      icon: 'error',
      text: `${path.basename(failure.file)}:${failure.line}`,
      tooltip: `Go to the first failure: ${failure.message}`,
      command: 'goToFirstFailure',
      isError: true,
    },
};

export function registerStatusBar({ server, projects }: Services, builds: Builds): vscode.Disposable {
  const items = Object.entries(ITEMS).map(([name, lookOf], index) => {
    const id = `makewright.${name.toLowerCase()}`;
    const item = vscode.window.createStatusBarItem(id, vscode.StatusBarAlignment.Left, 10 - index / 100);
    item.name = `Makewright ${name}`;
    return { item, lookOf };
  });
  let facts: Omit<Facts, 'building'> | undefined;

  function draw(): void {
    for (const { item, lookOf } of items) {
      const look = facts && lookOf({ ...facts, building: builds.isBusy, failure: builds.firstFailure });
      if (!look) {
        item.hide();
        continue;
      }
      item.text = `$(${look.icon}) ${plainLabel(look.text)}`;
      item.tooltip = look.tooltip;
      item.backgroundColor = look.isError ? new vscode.ThemeColor('statusBarItem.errorBackground') : undefined;
      item.command = `makewright.${look.command}`;
      item.accessibilityInformation = { label: `${item.name}: ${look.text}`, role: 'button' };
      item.show();
    }
  }

  async function update(): Promise<void> {
    const project = projects.active;
    const readable = project?.state === 'ready' || project?.state === 'failed';
    const targets = (readable && (await server.ask('makewright/targets', { project: project.id }))) || [];
    if (project !== projects.active) return;
    const chosen = project && projects.choices(project).target;
    const target = chosen && counterpart(pathOf(chosen), targets);
    facts = project && {
      project,
      projectCount: projects.all.length,
      target: target && labelOf(target, project.directory),
      hasPrograms: targets.some(({ kind }) => kind === 'program'),
    };
    if (!readable && projects.all.length < 2) facts = undefined;
    draw();
  }

  return vscode.Disposable.from(
    ...items.map(({ item }) => item),
    projects.onChanged(update),
    builds.onBusyChanged(draw),
  );
}
