import * as vscode from 'vscode';
import type { Notice, ProjectInfo, TargetReference, TreeNode } from '../../../server/src/protocol';
import { openCommand } from '../workspace/places';
import type { Services, CommandArgument } from '../workspace/services';
import { FRESHNESS, KINDS } from './kinds';
import { LiveRows, type LiveRow } from './live-rows';
import { pinnedTargets, pinsOf } from './pins';
import { labelOf, pathOf } from './references';

/** A row is also the subject of the commands on it. */
interface Row extends CommandArgument, LiveRow<Row> {
  project: string;
}

const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
const COLLAPSING = { none: None, collapsed: Collapsed, expanded: Expanded };

/** The words in a row's `contextValue` choose its commands in package.json. */
function nodeItem(node: TreeNode, id: string, isPin: boolean): vscode.TreeItem {
  const kind = KINDS[node.kind];
  const freshness = node.freshness && FRESHNESS[node.freshness];
  const isText = node.kind === 'source' || node.kind === 'header';
  const isLost = node.freshness === 'missing' && !node.target;
  const state = isLost ? 'missing' : freshness?.words;
  const description = [state, node.description].filter(Boolean).join(' · ');
  const place =
    node.place ?? (isText && node.file && node.freshness !== 'missing' ? { file: node.file, line: 1 } : undefined);
  const colour = freshness && new vscode.ThemeColor(isLost ? 'problemsErrorIcon.foreground' : freshness.colour);
  return {
    id,
    label: node.label,
    description,
    tooltip: node.tooltip ?? [node.label, description].filter(Boolean).join('\n'),
    iconPath: node.kind === 'group' ? undefined : new vscode.ThemeIcon(isLost ? 'error' : kind.icon, colour),
    collapsibleState: COLLAPSING[node.children],
    contextValue: [
      `is-${node.kind}`,
      node.target && 'buildable',
      node.runsProgram && 'runs-program',
      node.freshness === 'held' && 'held',
      node.isMarked && 'marked',
      node.file && 'has-file',
      isPin ? 'is-pin' : node.target && node.kind !== 'object' && 'can-pin',
    ]
      .filter(Boolean)
      .join(' '),
    command: place && openCommand(place),
    accessibilityInformation: { label: [node.label, kind.noun, description].filter(Boolean).join(', ') },
  };
}

const ACTIONS: Record<NonNullable<Notice['action']>['kind'], vscode.Command> = {
  generate: { title: 'Generate it', command: 'makewright.build' },
  configure: { title: 'Configure…', command: 'makewright.configureWithOptions' },
  'import-log': { title: 'Import a build log…', command: 'makewright.importBuildLog' },
  'allow-command': { title: 'Run it…', command: 'makewright.allowCommand' },
};

function noticeRow(project: ProjectInfo, { message, place, action }: Notice, index: number): Row {
  const { kind, ...details } = action ?? {};
  const subject = { project: project.id, ...details };
  const actions = (kind ? [ACTIONS[kind]] : []).map(({ title, command }): Row => ({
    project: project.id,
    item: {
      label: title,
      iconPath: new vscode.ThemeIcon('arrow-right', new vscode.ThemeColor('textLink.foreground')),
      command: { title, command, arguments: [subject] },
    },
  }));
  const [icon, colour] = project.state === 'failed' ? ['error', 'Error'] : ['warning', 'Warning'];
  return {
    project: project.id,
    item: {
      id: `${project.id} notice ${index}`,
      label: message,
      tooltip: message,
      iconPath: new vscode.ThemeIcon(icon, new vscode.ThemeColor(`problems${colour}Icon.foreground`)),
      collapsibleState: actions.length > 0 ? Expanded : None,
      command: place && openCommand(place),
    },
    children: () => Promise.resolve(actions),
  };
}

/** More notices than this fold into one row, so that they do not push the targets out of sight. */
const OPEN_NOTICES = 2;

function noticeRows(project: ProjectInfo): Row[] {
  const rows = project.notices.map((notice, index) => noticeRow(project, notice, index));
  if (rows.length <= OPEN_NOTICES) return rows;
  const item = {
    id: `${project.id} notices`,
    label: `${rows.length} notices`,
    iconPath: new vscode.ThemeIcon('warning', new vscode.ThemeColor('problemsWarningIcon.foreground')),
    collapsibleState: project.state === 'ready' ? Collapsed : Expanded,
  };
  return [{ project: project.id, item, children: () => Promise.resolve(rows) }];
}

export function registerTargetsView({ server, projects }: Services): vscode.Disposable {
  function nodeRow(project: string, parentId: string, node: TreeNode, pin?: TargetReference): Row {
    // One header shows under many sources, and VS Code wants each row's id once.
    const id = `${parentId}\n${node.id}`;
    const children = (): Promise<Row[]> => nodeRows(project, id, node.id);
    return {
      project,
      target: node.target,
      file: node.file,
      pin,
      item: nodeItem(node, id, pin !== undefined),
      children,
    };
  }

  async function nodeRows(project: string, parentId: string, parent?: string): Promise<Row[]> {
    const nodes = (await server.ask('makewright/tree', { project, parent })) ?? [];
    return nodes.map((node) => nodeRow(project, parentId, node));
  }

  async function pinRows(project: ProjectInfo): Promise<Row[]> {
    const nodesOf = async (files: string[]): Promise<TreeNode[]> =>
      (await server.ask('makewright/tree', { project: project.id, files })) ?? [];
    let pins: { pin: TargetReference; now?: TargetReference }[] = pinsOf(projects, project).map((pin) => ({
      pin,
      now: pin,
    }));
    const ask = (): Promise<TreeNode[]> => nodesOf(pins.flatMap(({ now }) => (now ? pathOf(now) : [])));
    let nodes = await ask();
    // Looking for a target that has moved waits for the whole walk.
    if (nodes.length < pins.length) {
      pins = await pinnedTargets(projects, project);
      nodes = await ask();
    }
    return pins.map(({ pin, now }) => {
      const id = `${project.id} pin ${pathOf(pin)}`;
      const node = nodes.find((each) => now && each.id === pathOf(now));
      if (node) return nodeRow(project.id, id, node, pin);
      const label = labelOf(pin, project.directory);
      const item = {
        id,
        label,
        description: 'not in this configuration',
        iconPath: new vscode.ThemeIcon('circle-slash'),
        contextValue: 'is-pin',
      };
      return { project: project.id, pin, item };
    });
  }

  async function contents(project: ProjectInfo): Promise<Row[]> {
    if (project.state !== 'ready' && project.state !== 'failed') return noticeRows(project);
    const item = { id: `${project.id} pins`, label: 'Pinned', collapsibleState: Expanded, contextValue: 'all-pins' };
    const pinned = { project: project.id, standsForPins: true, item, children: () => pinRows(project) };
    const hasPins = pinsOf(projects, project).length > 0;
    return [...noticeRows(project), ...(hasPins ? [pinned] : []), ...(await nodeRows(project.id, project.id))];
  }

  function projectRow(project: ProjectInfo): Row {
    const isActive = project === projects.active;
    const item = {
      id: project.id,
      label: project.name,
      description: isActive ? `${project.selection.configuration} · active` : undefined,
      tooltip: project.id,
      iconPath: new vscode.ThemeIcon(isActive ? 'root-folder-opened' : 'root-folder'),
      collapsibleState: isActive ? Expanded : Collapsed,
      contextValue: 'is-project',
      accessibilityInformation: { label: `${project.name}, ${isActive ? 'active ' : ''}project` },
    };
    return { project: project.id, item, children: () => contents(project) };
  }

  async function roots(): Promise<Row[]> {
    const [only, ...others] = projects.all;
    if (others.length > 0) return projects.all.map(projectRow);
    // An empty tree shows the welcome view.
    return only && only.state !== 'unconfigured' ? contents(only) : [];
  }

  const rows = new LiveRows(roots);
  const view = vscode.window.createTreeView('makewright.targets', {
    showCollapseAll: true,
    canSelectMany: true,
    treeDataProvider: rows,
  });
  const describe = projects.onChanged(() => {
    void rows.update();
    view.description = projects.all.length === 1 ? projects.active?.selection.configuration : undefined;
    const restricted = !vscode.workspace.isTrusted && projects.active?.state === 'ready';
    view.message = restricted ? 'Restricted Mode: nothing is run, so headers and some values are unknown.' : undefined;
  });
  return vscode.Disposable.from(view, rows, describe);
}
