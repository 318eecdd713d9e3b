import * as vscode from 'vscode';
import type { ProjectInfo, VariableInfo } from '../../../server/src/protocol';
import { treeItemOf, type AnswerRow } from '../answers/rows';
import { shortPath } from '../workspace/places';
import type { Services } from '../workspace/services';

const LONGEST_DESCRIPTION = 200;
const LONGEST_TOOLTIP = 2000;

function rowOf(project: ProjectInfo, { name, value, unknown, origin, definitions }: VariableInfo): AnswerRow {
  const places = definitions.map((place) => ({
    label: `${shortPath(project, place.file)}:${place.line}`,
    icon: 'go-to-file',
    place,
  }));
  return {
    label: name,
    description: value.slice(0, LONGEST_DESCRIPTION).replace(/\s+/g, ' '),
    tooltip: [value.slice(0, LONGEST_TOOLTIP) || '(empty)', unknown, `Origin: ${origin}`].filter(Boolean).join('\n\n'),
    icon: unknown ? 'question' : 'symbol-variable',
    place: definitions.at(-1),
    value,
    children: places.length > 1 ? places : [],
  };
}

/** The active project's variables. The makefile's own come first; make's and the environment's are folded away. */
export class VariablesView implements vscode.Disposable {
  private filter = '';
  private variables?: Promise<VariableInfo[] | undefined>;
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly subscription: vscode.Disposable;
  private readonly view = vscode.window.createTreeView<AnswerRow>('makewright.variables', {
    treeDataProvider: {
      onDidChangeTreeData: this.changed.event,
      getTreeItem: treeItemOf,
      getChildren: (row) => (row ? row.children : this.rows()),
    },
  });

  constructor(private readonly services: Services) {
    this.subscription = services.projects.onChanged(() => {
      this.variables = undefined;
      this.changed.fire();
    });
  }

  /** Filters by name and value while the user types. */
  async search(): Promise<void> {
    await vscode.commands.executeCommand('makewright.variables.focus');
    const before = this.filter;
    const typed = await vscode.window.showInputBox({
      title: 'Search Variables',
      prompt: 'Part of a name or of a value.',
      value: before,
      validateInput: (text) => void this.setFilter(text),
    });
    this.setFilter(typed ?? before);
  }

  setFilter(text: string): void {
    this.filter = text;
    this.view.description = text && `matching "${text}"`;
    void vscode.commands.executeCommand('setContext', 'makewright.variablesFiltered', text !== '');
    this.changed.fire();
  }

  dispose(): void {
    vscode.Disposable.from(this.subscription, this.view, this.changed).dispose();
  }

  private async rows(): Promise<AnswerRow[]> {
    const project = this.services.projects.active;
    if (!project) return [];
    this.variables ??= this.services.server.ask('makewright/variables', { project: project.id });
    const wanted = this.filter.toLowerCase();
    const matching = ((await this.variables) ?? [])
      .filter(({ name, value }) => `${name}\n${value}`.toLowerCase().includes(wanted))
      .sort((a, b) => a.name.localeCompare(b.name));
    this.view.message = wanted && matching.length === 0 ? 'No variable matches.' : undefined;
    const isOwn = (variable: VariableInfo): boolean =>
      variable.definitions.length > 0 || variable.origin === 'command line';
    const others = matching.filter((variable) => !isOwn(variable)).map((variable) => rowOf(project, variable));
    const folded = { label: 'From make and the environment', description: String(others.length), children: others };
    return [
      ...matching.filter(isOwn).map((variable) => rowOf(project, variable)),
      ...(others.length > 0 ? [folded] : []),
    ];
  }
}
