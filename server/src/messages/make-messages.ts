import path from 'node:path';
import { spotOf } from './compiler-messages';
import { clip, LIMITS } from './limits';
import type { Log } from './log';
import { UNKNOWN_LEVEL, type Failure, type LineParser, type ReportedPlace } from './reports';
import { CLOSING_QUOTE, OPENING_QUOTE } from './wording';

/** Messages are told apart by their shape, which all translations keep. */
const FROM_MAKE = /^(?:\S*[/\\-])?(?:g|gnu|re)?make[\w.-]{0,12}(?:\[(\d{1,4})\])?\s?[:：] ?(.*)$/;
const RECIPE_FAILED = /^(\*\*\* +)?\[(.+)\] (.+)$/;
const RECIPE_PLACE = /^(?:<[^<>]+>|(.+?):(\d{1,9}))\s?(?:: |：)(.+)$/;
const FOLDER = new RegExp(`^[^/]{0,60}?${OPENING_QUOTE}((?:/|[A-Za-z]:[/\\\\]).*?)${CLOSING_QUOTE}[^/.'"]{0,30}$`);
const QUOTED_NAME = new RegExp(`(?<![A-Za-z])${OPENING_QUOTE}([^\\s'"].{0,500}?)${CLOSING_QUOTE}(?![A-Za-z])`, 'g');
const IN_MAKEFILE = /^((?:[A-Za-z]:)?[^\s:][^:]*):(\d{1,9})\s?: (.*)$/;
const MAKEFILE_NAME = /(?:^|[/\\])(?:GNUm|M|m)akefile[^/\\]*$|\.(?:mk|mak|make)$/;
const COMPLAINT = /^[\w./+[\]-]+: \S/;

function withoutStop(message: string): string {
  return clip(message.replace(/(?<=\.) {2}\S+\.$/, ''));
}

export class MakeMessages implements LineParser {
  /** The line before, if it looks like a program's last words: `cp: cannot stat 'x'`. */
  private complaint?: string;
  /** A line such as `Makefile:1: x.mk: No such file`, which the next line may turn into an error. */
  private remark?: { at: ReportedPlace; message: string };
  /** The German "No rule to make target" takes two lines. */
  private unfinished?: string;

  constructor(
    private readonly log: Log,
    private readonly onFailure: (failure: Failure) => void,
  ) {}

  read(text: string): boolean {
    const line = this.unfinished ? `${this.unfinished} ${text.trim()}`.slice(0, LIMITS.lineLength) : text;
    const joined = this.unfinished !== undefined;
    this.unfinished = undefined;
    const [, level = '0', message] = FROM_MAKE.exec(line) ?? [];
    if (message === undefined) return this.readStopInMakefile(line);
    if (!joined && message.startsWith('***') && message.endsWith(',')) this.unfinished = line;
    else this.readMessage(Number(level), message);
    return true;
  }

  /** Takes a line that no parser wanted. */
  readOther(line: string): void {
    this.end();
    const [, path, lineNumber, message = ''] = IN_MAKEFILE.exec(line) ?? [];
    if (path) this.remark = { at: spotOf(path, lineNumber, undefined), message: clip(message) };
    this.complaint = COMPLAINT.test(line) ? line : undefined;
  }

  end(): void {
    const remark = this.remark;
    this.remark = undefined;
    if (!remark || !MAKEFILE_NAME.test(remark.at.path) || remark.message.startsWith('recipe for target')) return;
    this.log.report({ origin: 'make', severity: 'warning', ...remark, related: [] }, this.log.now());
  }

  private readStopInMakefile(line: string): boolean {
    const [, path, lineNumber, message] = IN_MAKEFILE.exec(line) ?? [];
    if (!path || !message?.startsWith('*** ')) return false;
    const at = spotOf(path, lineNumber, undefined);
    this.fail({ kind: 'stop', level: UNKNOWN_LEVEL, at, message: withoutStop(message.slice(4)) });
    return true;
  }

  private readMessage(level: number, message: string): void {
    const [, stars, subject, outcome] = RECIPE_FAILED.exec(message) ?? [];
    if (subject && outcome) this.readFailedRecipe(level, subject, outcome, stars ? 'recipe' : 'ignored');
    else if (message.startsWith('***')) this.readStop(level, message.slice(3).trim());
    else if (!this.readFolder(level, message)) this.complaint = message.includes(': ') ? message : undefined;
  }

  private readFolder(level: number, message: string): boolean {
    const named = FOLDER.exec(message)?.[1];
    if (!named) return false;
    const directory = path.normalize(named);
    // A translation need not be understood: a folder is named once on the way in and once on the way out.
    const leaves =
      message.startsWith('Leaving') || (!message.startsWith('Entering') && this.log.isOpen(directory, level));
    if (leaves) this.log.leave(directory, level);
    else this.log.enter(directory, level);
    return true;
  }

  private readFailedRecipe(level: number, subject: string, text: string, kind: Failure['kind']): void {
    // `[target] Deleting file 'x'` has the same shape.
    if (text.match(QUOTED_NAME)) return;
    const [, path, line, target = subject] = RECIPE_PLACE.exec(subject) ?? [];
    const outcome = text.replace(/ shuffle=\w+$/, '');
    const status = /\d+/.exec(outcome)?.[0];
    this.fail({
      kind,
      level,
      target,
      at: path ? spotOf(path, line, undefined) : undefined,
      status: status ? Number(status) : undefined,
      message: clip(`The recipe for '${target}' failed (${outcome})${this.complaint ? `: ${this.complaint}` : '.'}`),
    });
  }

  private readStop(level: number, message: string): void {
    const [missing, neededBy] = Array.from(message.matchAll(QUOTED_NAME), (match) => match[1]);
    // "Waiting for unfinished jobs...." and "Deleting file 'x'" do not end in one full stop.
    if (!neededBy && !/[^.][.。]$/.test(message)) return;
    const include = missing && this.remark?.message.startsWith(`${missing}:`) ? this.remark.at : undefined;
    if (include) this.remark = undefined;
    this.fail({
      kind: 'stop',
      level,
      target: neededBy ?? missing,
      missing,
      at: include,
      message: withoutStop(message),
    });
  }

  private fail(failure: Failure): void {
    this.end();
    this.complaint = undefined;
    this.onFailure(failure);
    this.log.failures.add(failure, this.log.now());
  }
}
