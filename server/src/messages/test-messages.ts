import { spotOf } from './compiler-messages';
import { clip } from './limits';
import type { Log } from './log';
import type { LineParser, Moment, Report } from './reports';

const SOURCE = String.raw`(?<path>(?:[A-Za-z]:)?[^\s:()"'[\]]{1,500}\.(?:[ch](?:pp|xx|\+\+)?|cc|hh|[CH]|mm?))`;
const spelled = (pattern: string): RegExp => new RegExp(pattern.replace('SOURCE', SOURCE));

/** `continues` matches the lines below that belong to the message. */
const FORMS: { heading: RegExp; continues?: RegExp }[] = [
  // `assert` of glibc, musl, and macOS or Windows.
  { heading: /^(?:[^:]+: )?(?<path>[^:]+):(?<line>\d{1,9}): .*?(?<message>Assertion [`'].*' failed)\.$/ },
  { heading: /^(?<message>Assertion failed: .*) \((?<path>[^:]+): .*: (?<line>\d{1,9})\)$/ },
  { heading: /^(?<message>Assertion failed: .*?),(?: function .*,)? file (?<path>.+), line (?<line>\d{1,9})\.?$/ },
  // GoogleTest, Catch2 and doctest.
  { heading: /^(?<path>\S.*):(?<line>\d{1,9}): Failure$/, continues: /^(?!\[.{10}\]|\S.*:\d+: |g?make\b)./ },
  { heading: /^(?<path>\S.*):(?<line>\d{1,9}): FAILED:$/, continues: /^(?!g?make\b)./ },
  { heading: /^(?<path>\S.*):(?<line>\d{1,9}): (?:FATAL )?ERROR: (?<message>.*)$/, continues: /^ {2}\S/ },
  // Unity, and Check.
  { heading: spelled(String.raw`^SOURCE:(?<line>\d{1,9}):(?<message>[^:]+:FAIL\b.*)$`) },
  { heading: spelled(String.raw`^SOURCE:(?<line>\d{1,9}):[FE]:(?<message>.*)$`) },
];

/** What homemade macros print: a place, on a line that speaks of failure. */
const ANY_PLACE = spelled(String.raw`(?<![^\s(["'])SOURCE(?::|\(|,? line )(?<line>\d{1,9})\)?(?::\d+)?`);
const SPEAKS_OF_FAILURE = /fail|assert|expect|mismatch|not ok|error/i;
const SPEAKS_OF_SUCCESS = /\b(pass(ed)?|xfail|skip(ped)?|ignored?|warning|note)\b|(?<!not )\bok\b|:P:/i;
/** automake's harness keeps a test's output in a log, and prints only this. */
const OF_AUTOMAKE = /^(?:FAIL|ERROR|XPASS): (\S+)(?: \d+.*| - .*)?$/;

/** Reads the failures that test programs print. */
export class TestMessages implements LineParser {
  private current?: { report: Report; moment: Moment; continues?: RegExp };

  constructor(private readonly log: Log) {}

  read(line: string): boolean {
    const { current } = this;
    if (current?.continues?.test(line)) {
      current.report.message = clip(`${current.report.message}\n${line}`.trimStart());
      return true;
    }
    this.end();
    if (!/fail|ERROR|:[FE]:/i.test(line)) return false;
    for (const { heading, continues } of FORMS) {
      const { path, line: number, message = '' } = heading.exec(line)?.groups ?? {};
      if (path === undefined) continue;
      const report = reportOf(message, { at: spotOf(path, number, undefined) });
      this.current = { report, moment: this.log.now(), continues };
      return true;
    }
    return false;
  }

  /** Takes a line that no parser wanted. */
  readOther(line: string): void {
    const harnessed = OF_AUTOMAKE.exec(line)?.[1];
    const place = SPEAKS_OF_FAILURE.test(line) ? ANY_PLACE.exec(line) : undefined;
    const { path, line: number } = place?.groups ?? {};
    if (!place || path === undefined) {
      if (harnessed) this.log.report(reportOf(line, { unit: harnessed, isGuess: true }), this.log.now());
      return;
    }
    const words = line.replace(place[0], '');
    if (!SPEAKS_OF_FAILURE.test(words) || (SPEAKS_OF_SUCCESS.test(words) && !/\bfail(ed|ure)?\b/i.test(words))) return;
    const message = place.index === 0 ? words.replace(/^[:\s]+/, '') : line.trim();
    this.log.report(reportOf(message, { at: spotOf(path, number, undefined), isGuess: true }), this.log.now());
  }

  end(): void {
    const { report, moment } = this.current ?? {};
    if (report && moment) this.log.report({ ...report, message: report.message || 'The test failed.' }, moment);
    this.current = undefined;
  }
}

function reportOf(message: string, where: Pick<Report, 'at' | 'unit' | 'isGuess'>): Report {
  return { origin: 'test', severity: 'error', message: clip(message), related: [], ...where };
}
