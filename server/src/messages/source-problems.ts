/** Turns what compilers and sanitizers reported into problems, once their folder is known. */
import path from 'node:path';
import { isWithin } from '../host/paths';
import type { FileEdit, Fix, Place, Problem, TextPosition } from '../protocol';
import { editorColumn, unitOf, type ColumnUnit } from './columns';
import type { Disk } from './disk';
import type { FixHint, Report, ReportedPlace } from './reports';

export interface SourceContext {
  disk: Disk;
  directory: string;
  /** Where a report with no place of its own belongs. */
  rule: () => Place;
  /** The compiler that the build runs on this source, if known. */
  tool?: string;
}

/** Such as `<command-line>`, `<stdin>` and `{standard input}`. */
const PSEUDO_FILE = /^[<{].*[>}]$/;
const SYSTEM_FILE = /^\/(?:usr|lib|opt|nix|Library|Applications)\/|libsanitizer|compiler-rt/;

function placeOf(disk: Disk, file: string, { line, column }: ReportedPlace, unit: ColumnUnit): Place {
  if (!column) return { file, line };
  const bytes = disk.lineBytes(file, line);
  return { file, line, column: bytes ? editorColumn(bytes, column, unit) : column };
}

function editOf(hint: FixHint, { disk, directory }: SourceContext): FileEdit | undefined {
  const file = path.resolve(directory, hint.path);
  const [start, end] = [hint.start, hint.end].map(({ line, column }): TextPosition | undefined => {
    const bytes = disk.lineBytes(file, line);
    if (!bytes || column > bytes.length + 1) return undefined;
    return { line: line - 1, character: editorColumn(bytes, column, 'byte') - 1 };
  });
  return start && end && { file, range: { start, end }, newText: hint.text };
}

function describe({ file, range: { start, end }, newText }: FileEdit, disk: Disk): string {
  const line = disk.line(file, start.line + 1) ?? '';
  const old = line.slice(start.character, start.line === end.line ? end.character : undefined).trim();
  if (!old) return `insert '${newText.trim()}'`;
  return newText ? `replace '${old}' with '${newText.trim()}'` : `remove '${old}'`;
}

function fixesOf(report: Report, context: SourceContext): Fix[] {
  return (report.fixes ?? []).flatMap(({ note, hints }) => {
    const edits = hints.flatMap((hint) => editOf(hint, context) ?? []);
    if (edits.length < hints.length) return [];
    const title = (edits.length > 1 && note) || edits.map((edit) => describe(edit, context.disk)).join(' and ');
    return [{ title: title.charAt(0).toUpperCase() + title.slice(1), edits }];
  });
}

function columnUnit({ at, quote }: Report, { disk, directory, tool }: SourceContext): ColumnUnit {
  const line = at && disk.line(path.resolve(directory, at.path), at.line);
  if (quote && at?.column && line !== undefined) return unitOf(quote, at.column, line);
  return tool?.includes('clang') ? 'byte' : 'display';
}

export function compilerProblem(report: Report, context: SourceContext): Problem {
  const { disk, directory } = context;
  const { severity, message, code, at } = report;
  const unit = columnUnit(report, context);
  const place = (spot: ReportedPlace): Place =>
    placeOf(disk, disk.inTrueCase(path.resolve(directory, spot.path)), spot, unit);
  const mentions = report.related.filter((mention) => !PSEUDO_FILE.test(mention.path));
  const own = at && !PSEUDO_FILE.test(at.path) ? at : mentions[0];
  const fixes = fixesOf(report, context);
  return {
    severity,
    ...(own ? place(own) : context.rule()),
    message,
    related: mentions.map((mention) => ({ ...place(mention), message: mention.message })),
    ...(code && { code }),
    ...(fixes.length > 0 && { fixes }),
  };
}

/** A frame's path is relative to where its source was compiled, which need not be where the program ran. */
export function frameFile({ path: name }: ReportedPlace, { disk, directory }: SourceContext): string | undefined {
  const direct = path.resolve(directory, name);
  if (disk.has(direct)) return direct;
  const [folder] = path.isAbsolute(name) ? [] : disk.foldersHolding(name);
  return folder && path.resolve(folder, name);
}

export function sanitizerProblem(report: Report, context: SourceContext): Problem {
  const { disk } = context;
  const frames = [...(report.at ? [{ ...report.at, message: 'it happened here' }] : []), ...report.related].flatMap(
    (frame) => {
      const file = frameFile(frame, context);
      return file ? [{ ...placeOf(disk, file, frame, 'byte'), message: frame.message }] : [];
    },
  );
  const own =
    frames.find(({ file }) => isWithin(disk.root, file)) ?? frames.find(({ file }) => !SYSTEM_FILE.test(file));
  if (!own) {
    const advice = 'No frame has a line in the project; compile with -g to get one.';
    return { severity: report.severity, ...context.rule(), message: `${report.message}. ${advice}`, related: frames };
  }
  // The first frame of undefined behaviour repeats the place in its heading.
  const repeated = report.at && frames[1]?.file === own.file && frames[1].line === own.line ? frames[1] : undefined;
  const related = frames.filter((frame) => frame !== own && frame !== repeated);
  return { severity: report.severity, ...own, message: report.message, related };
}
