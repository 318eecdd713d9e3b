import * as vscode from 'vscode';
import { plainMessage } from './plain-text';

/** Thrown where a process would start in Restricted Mode. */
class NotTrusted extends Error {
  constructor() {
    super('This runs programs that the workspace chooses, so it needs a trusted workspace.');
  }
}

export function requireTrust(): void {
  if (!vscode.workspace.isTrusted) throw new NotTrusted();
}

/** Shows a failure of something that the user asked for, with the way out when there is one. */
export async function showFailure(error: unknown): Promise<void> {
  const message = error instanceof Error ? error.message : String(error);
  if (!(error instanceof NotTrusted)) await vscode.window.showErrorMessage(plainMessage(message));
  else if (await vscode.window.showWarningMessage(message, 'Manage Workspace Trust')) {
    await vscode.commands.executeCommand('workbench.trust.manage');
  }
}
