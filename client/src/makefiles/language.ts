import * as vscode from 'vscode';
import type { Services } from '../workspace/services';

/** An included file can have any name. One that opens as plain text becomes a makefile once make is seen to read it. */
export function registerLanguageDetection({ server }: Services): vscode.Disposable {
  /** An open file is switched once, so that a user who switches it back is not overruled. */
  const switched = new Set<string>();

  const isCandidate = ({ languageId, uri, isClosed }: vscode.TextDocument): boolean =>
    languageId === 'plaintext' && uri.scheme === 'file' && !isClosed && !switched.has(uri.fsPath);

  async function detect(document: vscode.TextDocument): Promise<void> {
    const file = document.uri.fsPath;
    if (!(await server.ask('makewright/isMakefile', { file })) || !isCandidate(document)) return;
    switched.add(file);
    await vscode.languages.setTextDocumentLanguage(document, 'makefile');
  }

  function detectAll(): void {
    for (const { document } of vscode.window.visibleTextEditors) if (isCandidate(document)) void detect(document);
  }

  return vscode.Disposable.from(
    server.onChanged(detectAll),
    vscode.window.onDidChangeVisibleTextEditors(detectAll),
    // A change of language closes the document too, but leaves its tab.
    vscode.window.tabGroups.onDidChangeTabs(({ closed }) => {
      for (const { input } of closed) if (input instanceof vscode.TabInputText) switched.delete(input.uri.fsPath);
    }),
  );
}
