import path from 'node:path';
import * as vscode from 'vscode';
import type { Place, ProjectInfo } from '../../../server/src/protocol';

function selectionAt({ line, column = 1 }: Place): vscode.Range {
  const position = new vscode.Position(Math.max(line - 1, 0), Math.max(column - 1, 0));
  return new vscode.Range(position, position);
}

export function openCommand(place: Place): vscode.Command {
  return {
    title: 'Open',
    command: 'vscode.open',
    arguments: [vscode.Uri.file(place.file), { selection: selectionAt(place) }],
  };
}

export async function openPlace(place: Place, viewColumn?: vscode.ViewColumn): Promise<void> {
  await vscode.window.showTextDocument(vscode.Uri.file(place.file), { selection: selectionAt(place), viewColumn });
}

/** Relative to the project, when it lies inside it. */
export function shortPath(project: ProjectInfo, file: string): string {
  const relative = path.relative(project.directory, file);
  return relative.startsWith('..') ? file : relative;
}

/** The file that a command was given, or else the one in the editor. */
export function fileInHand(file: string | undefined): string {
  const open = vscode.window.activeTextEditor?.document.uri;
  const found = file ?? (open?.scheme === 'file' ? open.fsPath : undefined);
  if (found === undefined) throw new Error('Open a source file or a header first.');
  return found;
}
