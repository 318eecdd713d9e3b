import {
  CodeActionKind,
  DiagnosticSeverity,
  type CodeAction,
  type Connection,
  type Diagnostic,
  type Range,
  type TextEdit,
  type WorkspaceEdit,
} from 'vscode-languageserver/node';
import type { FileEdit } from '../protocol';
import type { Marker } from './messages';
import type { Paths } from './paths';

/** VS Code leaves LSP's hints out of Problems and barely marks them, which suits ours. */
const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  hint: DiagnosticSeverity.Hint,
};
const MOST_IN_ONE_FILE = 500;

function workspaceEdit(paths: Paths, edits: readonly FileEdit[]): WorkspaceEdit {
  const changes: Record<string, TextEdit[]> = {};
  for (const { file, range, newText } of edits) (changes[paths.uriOf(file)] ??= []).push({ range, newText });
  return { changes };
}

/** The markers of checks, builds and runs together, with their quick fixes. */
export class Diagnostics {
  private readonly byOwner = new Map<string, Marker[]>();

  constructor(
    private readonly connection: Connection,
    private readonly paths: Paths,
  ) {}

  set(owner: string, markers: Marker[]): void {
    const files = new Set([...(this.byOwner.get(owner) ?? []), ...markers].map(({ file }) => file));
    this.byOwner.set(owner, markers);
    const byFile = new Map([...files].map((file): [string, Marker[]] => [file, []]));
    for (const marker of this.all()) byFile.get(marker.file)?.push(marker);
    for (const [file, inFile] of byFile) {
      const diagnostics = inFile.slice(0, MOST_IN_ONE_FILE).map((marker) => this.diagnosticOf(marker));
      void this.connection.sendDiagnostics({ uri: this.paths.uriOf(file), diagnostics });
    }
  }

  /** A fix was worked out for the old text, and would now land in the wrong place. */
  dropFixesFor(file: string): void {
    for (const marker of [...this.byOwner.values()].flat())
      marker.fixes = marker.fixes.filter(({ edits }) => edits.every((edit) => edit.file !== file));
  }

  actionsAt(file: string, { start, end }: Range): CodeAction[] {
    const markers = this.all().filter(
      ({ file: other, range }) => other === file && range.start.line <= end.line && range.end.line >= start.line,
    );
    return markers.flatMap((marker) =>
      marker.fixes.map(({ title, edits }, index) => ({
        title,
        kind: CodeActionKind.QuickFix,
        diagnostics: [this.diagnosticOf(marker)],
        isPreferred: index === 0 && (marker.source !== 'makewright' || marker.fixes.length > 1),
        edit: workspaceEdit(this.paths, edits),
      })),
    );
  }

  /** Two projects may share an included file. */
  private all(): Marker[] {
    const markers = [...this.byOwner.values()].flat();
    return [
      ...new Map(
        markers.map((marker) => [JSON.stringify([marker.file, marker.range.start, marker.message]), marker]),
      ).values(),
    ];
  }

  private diagnosticOf({ range, severity, message, source, code, related }: Marker): Diagnostic {
    const relatedInformation = related.map((place) => ({
      location: { uri: this.paths.uriOf(place.file), range: place.range },
      message: place.message,
    }));
    return { range, severity: SEVERITIES[severity], message, source, code, relatedInformation };
  }
}
