import * as vscode from 'vscode';
import type { GraphFormat } from '../../../server/src/protocol';
import type { Connection } from '../workspace/connection';

const FORMATS: (vscode.QuickPickItem & { format: GraphFormat })[] = [
  { label: 'DOT', description: 'for Graphviz', format: 'dot' },
  { label: 'Mermaid', description: 'for Markdown pages', format: 'mermaid' },
  { label: 'JSON', description: 'for scripts', format: 'json' },
];

/** Opens the text as a new, unsaved document. */
export async function exportGraph(server: Connection, view: { project: string; focus?: string }): Promise<void> {
  const { format } = (await vscode.window.showQuickPick(FORMATS, { title: 'Export Dependency Graph' })) ?? {};
  if (!format) return;
  const content = await server.request('makewright/exportGraph', { project: view.project, focus: view.focus, format });
  const language = (await vscode.languages.getLanguages()).includes(format) ? format : 'plaintext';
  await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ content, language }));
}
