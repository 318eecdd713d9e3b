import * as vscode from 'vscode';
import type { Services } from '../workspace/services';
import { setting } from '../workspace/settings';

const TYPING_PAUSE_MILLISECONDS = 250;

/** Dims the conditional branches that make skips in the selected configuration. */
export function registerDimming({ server }: Services): vscode.Disposable {
  const dimmed = vscode.window.createTextEditorDecorationType({
    opacity: '0.55',
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
  });

  async function dim(editor: vscode.TextEditor): Promise<void> {
    const { uri, version } = editor.document;
    const ranges = setting('dimInactiveBranches', uri.fsPath)
      ? await server.ask('makewright/inactiveRanges', { file: uri.fsPath })
      : [];
    if (!ranges || editor.document.version !== version) return;
    editor.setDecorations(
      dimmed,
      ranges.map(({ start, end }) => new vscode.Range(start.line, start.character, end.line, end.character)),
    );
  }

  const isMakefile = ({ languageId, uri }: vscode.TextDocument): boolean =>
    languageId === 'makefile' && uri.scheme === 'file';

  function dimAll(): void {
    for (const editor of vscode.window.visibleTextEditors) if (isMakefile(editor.document)) void dim(editor);
  }

  const afterTyping = setTimeout(dimAll, TYPING_PAUSE_MILLISECONDS);
  return vscode.Disposable.from(
    dimmed,
    { dispose: () => clearTimeout(afterTyping) },
    server.onChanged(dimAll),
    vscode.window.onDidChangeVisibleTextEditors(dimAll),
    // A change of language opens the document anew, in the same editor.
    vscode.workspace.onDidOpenTextDocument((document) => isMakefile(document) && afterTyping.refresh()),
    vscode.workspace.onDidChangeTextDocument(({ document }) => isMakefile(document) && afterTyping.refresh()),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('makewright') && dimAll()),
  );
}
