import { clip, LIMITS, pushLimited } from './limits';
import type { Log } from './log';
import type { FixHint, LineParser, SymbolMention, Moment, Report, ReportedPlace } from './reports';
import { splitLabel } from './wording';

const LOCATED = /^((?:[A-Za-z]:)?[^\s:"][^:"]*):(\d{1,9})(?::(\d{1,9}))?\s?[:：](.*)$/;
const NUMBERED_QUOTE = /^ *(\d+|\+\+\+)? \|(?: (.*)|\+.*)?$/;
const CARET = /^[ ~]*\^[ ~^]*$/;
const FIX_IT = /^fix-it:"((?:[^"\\]|\\.)*)":\{(\d+):(\d+)-(\d+):(\d+)\}:"((?:[^"\\]|\\.)*)"$/;
/** `In file included from a.h:1,` and `inlined from 'f' at a.c:2:3:`, in any language: words, then a place. */
const TRAILING_PLACE = /:(\d{1,9})(?::(\d{1,9}))?[,:]$/;
const INCLUDED_FROM = /^(?:In file included| +) from (.+)$/;
const INLINED_FROM = /^ +(inlined from .*) at (.+)$/;
/** From gcc 16 on, a note may be an indented point, with its place on the next line if that is another. */
const POINT = /^ +[•*] (.*)$/;
const PLACE_OF_A_POINT = /^ +(\S.*?):(\d{1,9})(?::(\d{1,9}))?:$/;
const TOOL =
  /^(?:\S*[/\\-])?(?:cc1(?:plus|obj)?|lto1|lto-wrapper|g?cc|[gc]\+\+|cpp|clang(?:\+\+)?|as)(?:-[\d.]+)?(?:\.exe)?\s?: (.*)$/;
/** What concerns no line comes with no name, or with that of the source alone. */
const OF_THE_ASSEMBLER = /^(?:\S+\.[sS]: )?(Fatal error: .*)$/;
const PSEUDO_FILE = /^(<[^<>]+>|\{standard input\}): (.*)$/;
const OPTION = / \[(-[Wf][^\s\]]*)\]$/;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t' };

/** Fix-it lines write each byte that is not printable ASCII in octal. */
function unescape(text: string): string {
  const bytes = Buffer.from(text)
    .toString('latin1')
    .replace(/\\([0-7]{3}|.)/g, (_whole, code: string) =>
      code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
  return Buffer.from(bytes, 'latin1').toString();
}

function readFixHint(line: string): FixHint | undefined {
  const match = FIX_IT.exec(line);
  if (!match) return undefined;
  return {
    path: unescape(match[1] ?? ''),
    start: { line: Number(match[2]), column: Number(match[3]) },
    end: { line: Number(match[4]), column: Number(match[5]) },
    text: unescape(match[6] ?? ''),
  };
}

export function spotOf(path: string, line: string | undefined, column: string | undefined): ReportedPlace {
  return { path, line: Math.max(1, Number(line)), ...(Number(column) > 0 && { column: Number(column) }) };
}

/** With `-Werror`, gcc writes `-Werror=unused` and clang `-Werror,-Wunused`. */
function splitOption(text: string): { message: string; code?: string } {
  const match = OPTION.exec(text);
  const option = match?.[1]?.split(',').at(-1);
  if (!match || !option) return { message: clip(text) };
  return { message: clip(text.slice(0, match.index)), code: option.replace(/^-Werror=/, '-W').replace(/=$/, '') };
}

/** clang counts the three bytes of the mark, and shows it in its quote. Editors and gcc do neither. */
function discountByteOrderMark({ at, quote, fixes = [] }: Report): void {
  if (!quote?.text.startsWith('<U+FEFF>')) return;
  const hints = fixes.flatMap((fix) => fix.hints).filter((hint) => hint.path === at?.path);
  for (const point of [at, ...hints.flatMap(({ start, end }) => [start, end])]) {
    if (point?.line === 1 && point.column) point.column = Math.max(1, point.column - 3);
  }
}

/** Reads gcc, clang and the assembler. */
export class CompilerMessages implements LineParser {
  private current?: { report: Report; moment: Moment; note?: string; fix?: FixHint[] };
  /** The include chain and the trace that come before the message that they belong to. */
  private includes: SymbolMention[] = [];
  private trace: SymbolMention[] = [];
  /** The compilers print a header's chain only when it changes. */
  private lastChain?: { header: string; includes: SymbolMention[] };
  private linesSinceMessage = Infinity;
  private previousLine = '';

  constructor(private readonly log: Log) {}

  /** Takes the lines under a message. They quote source text, which no other parser may read. */
  readDetail(line: string): boolean {
    const previous = this.previousLine;
    this.previousLine = line;
    this.linesSinceMessage++;
    if (line.startsWith('fix-it:"')) return this.addHint(readFixHint(line));
    const report = this.current?.note === undefined ? this.current?.report : undefined;
    const numbered = NUMBERED_QUOTE.exec(line);
    if (numbered) {
      const [, number, text = ''] = numbered;
      if (report && Number(number) === report.at?.line) report.quote ??= { text, numbered: true };
      else if (report?.quote && !number && text.includes('^')) report.quote.caret ??= text.indexOf('^') + 1;
      return true;
    }
    if (this.readPoint(line, previous)) return true;
    if (!CARET.test(line)) return false;
    if (report && this.linesSinceMessage === 2) report.quote ??= { text: previous, numbered: false };
    return true;
  }

  read(line: string): boolean {
    return this.readChain(line) || this.readLocated(line) || this.readUnlocated(line);
  }

  end(): void {
    if (this.current) {
      discountByteOrderMark(this.current.report);
      this.log.report(this.current.report, this.current.moment);
    }
    this.current = undefined;
  }

  private readPoint(line: string, previous: string): boolean {
    const report = this.current?.report;
    if (!report?.at || !line.startsWith('  ')) return false;
    const [, path, lineNumber, column] = (POINT.test(previous) && PLACE_OF_A_POINT.exec(line)) || [];
    const last = this.current?.note === undefined ? undefined : report.related.at(-1);
    if (path && last?.message === this.current?.note) Object.assign(last ?? {}, spotOf(path, lineNumber, column));
    // clang and older versions of gcc quote a source without a bar, and a line of it may start with a star.
    const text = report.quote?.numbered || line.includes('•') ? POINT.exec(line)?.[1] : undefined;
    if (text) this.addNote(last ?? report.at, text);
    return Boolean(path ?? text);
  }

  private readChain(line: string): boolean {
    const place = TRAILING_PLACE.exec(line);
    if (!place) return false;
    const words = line.slice(0, place.index);
    if (LOCATED.test(words) || !words.includes(' ')) return false;
    const inlined = INLINED_FROM.exec(words);
    const lastSpace = words.lastIndexOf(' ');
    const path = inlined?.[2] ?? INCLUDED_FROM.exec(words)?.[1] ?? words.slice(lastSpace + 1);
    const spot = spotOf(path, place[1], place[2]);
    if (inlined || (words.startsWith(' ') && spot.column)) {
      pushLimited(this.trace, { ...spot, message: clip(inlined?.[1] ?? words.trim()) });
    } else if (this.includes.length < LIMITS.related) {
      // gcc goes outwards in one sentence. clang goes inwards, with a sentence for each file.
      const mention = { ...spot, message: 'included from here' };
      if (words.startsWith(' ')) this.includes.push(mention);
      else this.includes.unshift(mention);
    }
    return true;
  }

  private readLocated(line: string): boolean {
    const [, path, lineNumber, column, rest = ''] = LOCATED.exec(line) ?? [];
    if (!path) return false;
    const spot = spotOf(path, lineNumber, column);
    const labelled = splitLabel(rest.trimStart());
    if (!labelled) {
      if (!rest.startsWith('  ') || !column) return false;
      pushLimited(this.trace, { ...spot, message: clip(rest.trim()) });
    } else if (labelled.label === 'note') this.addNote(spot, labelled.message);
    else this.begin(labelled.label, labelled.message, spot);
    return true;
  }

  private readUnlocated(line: string): boolean {
    const pseudoFile = PSEUDO_FILE.exec(line);
    const labelled = splitLabel(pseudoFile?.[2] ?? (TOOL.exec(line) ?? OF_THE_ASSEMBLER.exec(line))?.[1] ?? '');
    if (!labelled) return false;
    if (labelled.label !== 'note') this.begin(labelled.label, labelled.message);
    return true;
  }

  private begin(severity: Report['severity'], text: string, at?: ReportedPlace): void {
    this.end();
    if (at && this.includes.length > 0) this.lastChain = { header: at.path, includes: this.includes };
    const includes = at && this.lastChain?.header === at.path ? this.lastChain.includes : [];
    const related = [...this.trace, ...includes];
    const unit = includes.at(-1)?.path ?? at?.path;
    const report: Report = { origin: 'compiler', severity, ...splitOption(text), at, unit, related };
    this.current = { report, moment: this.log.now() };
    this.includes = [];
    this.trace = [];
    this.linesSinceMessage = 0;
  }

  private addNote(spot: ReportedPlace, text: string): void {
    if (this.current) {
      const message = clip(text.trim());
      for (const mention of [...this.trace, { ...spot, message }]) pushLimited(this.current.report.related, mention);
      this.current.note = message;
      this.current.fix = undefined;
    }
    if (this.includes.length > 0) this.lastChain = { header: spot.path, includes: this.includes };
    this.includes = [];
    this.trace = [];
  }

  private addHint(hint: FixHint | undefined): boolean {
    const current = this.current;
    if (!current || !hint) return true;
    if (!current.fix) {
      current.fix = [];
      pushLimited((current.report.fixes ??= []), { note: current.note, hints: current.fix });
    }
    pushLimited(current.fix, hint);
    return true;
  }
}
