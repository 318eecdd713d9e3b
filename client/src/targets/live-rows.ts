import * as vscode from 'vscode';

export interface LiveRow<Row> {
  item: vscode.TreeItem;
  children?: () => Promise<Row[]>;
}

/** The rows of each level that has been shown, by their parent's id. */
type Levels<Row> = Map<string | undefined, Row[]>;

/**
 * A tree whose rows come from the server. While VS Code redraws a tree, a click on a row loses that row. So new rows
 * are fetched first, and the redraw is short, or is left out when nothing has changed.
 */
export class LiveRows<Row extends LiveRow<Row>> implements vscode.TreeDataProvider<Row>, vscode.Disposable {
  private levels: Levels<Row> = new Map();
  private updating = false;
  private stale = false;
  private readonly changed = new vscode.EventEmitter<void>();

  readonly onDidChangeTreeData = this.changed.event;

  constructor(private readonly roots: () => Promise<Row[]>) {}

  getTreeItem(row: Row): vscode.TreeItem {
    return row.item;
  }

  async getChildren(parent?: Row): Promise<Row[]> {
    const id = parent?.item.id;
    const rows = this.levels.get(id) ?? (await (parent ? parent.children?.() : this.roots())) ?? [];
    this.levels.set(id, rows);
    return rows;
  }

  async update(): Promise<void> {
    this.stale = true;
    if (this.updating) return;
    this.updating = true;
    while (this.stale) {
      this.stale = false;
      const fresh: Levels<Row> = new Map();
      await this.fetch(undefined, await this.roots(), fresh);
      const differs = [...this.levels].some(([id, rows]) => JSON.stringify(rows) !== JSON.stringify(fresh.get(id)));
      this.levels = fresh;
      if (differs) this.changed.fire();
    }
    this.updating = false;
  }

  dispose(): void {
    this.changed.dispose();
  }

  private async fetch(id: string | undefined, rows: Row[], into: Levels<Row>): Promise<void> {
    into.set(id, rows);
    const shown = rows.filter(({ item }) => item.id !== undefined && this.levels.has(item.id));
    await Promise.all(shown.map(async (row) => this.fetch(row.item.id, (await row.children?.()) ?? [], into)));
  }
}
