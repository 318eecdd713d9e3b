/** Places the failures that tests have printed. */
import path from 'node:path';
import type { Problem } from '../protocol';
import type { Disk } from './disk';
import { LineSplitter } from './lines';
import { Log } from './log';
import type { Report } from './reports';
import { SanitizerMessages } from './sanitizer-messages';
import { frameFile, sanitizerProblem, type SourceContext } from './source-problems';
import { TestMessages } from './test-messages';

const SOURCE_ENDINGS = ['.c', '.cpp', '.cc', '.cxx'];

/** The failed assertions and the sanitizer reports in the output of a test. */
export function reportsOfTest(text: string): Report[] {
  const log = new Log();
  const [sanitizer, tests] = [new SanitizerMessages(log), new TestMessages(log)];
  const lines = new LineSplitter((line) => {
    if (!sanitizer.read(line) && !tests.read(line)) tests.readOther(line);
  });
  lines.write(text);
  for (const part of [lines, sanitizer, tests]) part.end();
  return log.errors.items.filter(({ at, origin }) => at ?? origin === 'sanitizer').sort((a, b) => a.order - b.order);
}

/** The log that automake's harness has written for a test, whose name may have lost its extension. */
function logOf(disk: Disk, directory: string, test: string): string | undefined {
  const names = [`${test}.log`, `${test.replace(/\.\w+$/, '')}.log`];
  const folders = [directory, ...names.flatMap((name) => disk.foldersHolding(name))];
  const logs = folders.flatMap((folder) => names.map((name) => path.resolve(folder, name)));
  return logs.find(
    (log) => disk.has(log) && /^:test-result: (FAIL|ERROR|XPASS)/m.test(disk.text(log.replace(/log$/, 'trs'))),
  );
}

function harnessProblems({ unit = '', message }: Report, context: SourceContext): Problem[] {
  const { disk } = context;
  const log = logOf(disk, context.directory, unit);
  if (log === undefined) return [];
  const inFolder = { ...context, directory: log.slice(0, log.length - unit.replace(/\.\w+$/, '').length - 5) };
  const related = [{ file: log, line: 1, message: `the log of ${unit}` }];
  const own = [...SOURCE_ENDINGS.map((ending) => unit + ending), ...(path.extname(unit) ? [unit] : [])]
    .map((name) => frameFile({ path: name, line: 1 }, inFolder))
    .find(Boolean);
  const place = { file: own ?? log, line: 1 };
  const found = reportsOfTest(disk.text(log)).flatMap((report) =>
    testProblems(report, { ...inFolder, rule: () => place }),
  );
  if (found.length === 0) return [{ severity: 'error', ...place, message, related }];
  return found.map((problem) => ({ ...problem, related: [...problem.related, ...related] }));
}

/** None where the report names a file that does not exist. */
export function testProblems(report: Report, context: SourceContext): Problem[] {
  const { at, message, origin } = report;
  if (origin === 'sanitizer') return [sanitizerProblem(report, context)];
  if (!at) return harnessProblems(report, context);
  const file = frameFile(at, context);
  return file === undefined ? [] : [{ severity: 'error', file, line: at.line, message, related: [] }];
}
