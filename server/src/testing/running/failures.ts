/** Where the failures of one test are, and what they compare. */
import path from 'node:path';
import type { Files } from '../../host/host';
import { Disk } from '../../messages/disk';
import { frameFile, type SourceContext } from '../../messages/source-problems';
import { reportsOfTest, testProblems } from '../../messages/test-problems';
import type { Place, Problem, TestFailure } from '../../protocol';
import type { ReportedFailure } from '../frameworks/framework';
import type { Test } from '../test';

const COMPARISON =
  /\b(?:expected|want(?:ed)?):? +(.+?)[,;]? +(?:but +)?(?:got|was|actual|received|found):? +(.+?)[.)]?$/i;
const REVERSED_COMPARISON = /\b(?:got|actual):? +(.+?)[,;]? +(?:but +)?(?:expected|want(?:ed)?):? +(.+?)[.)]?$/i;
/** More than this is of no use in a view of differences. */
const LARGEST_COMPARED_FILE = 200_000;

export function failureOfProblem({ file, line, column, message }: Problem): TestFailure {
  const [, expected, actual] = COMPARISON.exec(message) ?? [];
  const [, got = actual, wanted = expected] = REVERSED_COMPARISON.exec(message) ?? [];
  return { message, place: { file, line, column }, expected: wanted, actual: got };
}

export class FailureReader {
  private readonly disk: Disk;

  constructor(
    private readonly files: Files,
    root: string,
    private readonly test: Test,
  ) {
    this.disk = new Disk(files, root);
  }

  placeOf(file: string | undefined, line: number | undefined): Place | undefined {
    const found = file && line ? frameFile({ path: file, line }, this.contextFor(file)) : undefined;
    return found && line ? { file: found, line } : undefined;
  }

  ofReport({ file, line, ...rest }: ReportedFailure): TestFailure {
    return { ...rest, place: this.placeOf(file, line) };
  }

  /** `fallback` is for a sanitizer's report without a line. */
  inOutput(text: string, fallback: Place | undefined): { all: TestFailure[]; ofSanitizers: TestFailure[] } {
    const reports = reportsOfTest(text);
    const isSure = reports.some(({ isGuess }) => !isGuess);
    const found = reports
      .filter(({ isGuess }) => !(isSure && isGuess))
      .flatMap((report) => {
        const context = this.contextFor(
          report.at?.path ?? report.related.find((frame) => !path.isAbsolute(frame.path))?.path ?? '',
        );
        const rule = (): Place => fallback ?? { file: this.test.program, line: 1 };
        return testProblems(report, { ...context, rule }).map((problem) => ({
          report,
          failure: failureOfProblem(problem),
        }));
      });
    return {
      all: found.map(({ failure }) => failure),
      ofSanitizers: found.flatMap(({ report, failure }) => (report.origin === 'sanitizer' ? failure : [])),
    };
  }

  /** The text of the files that the recipe compares. */
  compared(): Pick<TestFailure, 'expected' | 'actual'> {
    const read = (file: string | undefined): string | undefined =>
      file !== undefined && (this.files.status(file)?.size ?? Infinity) < LARGEST_COMPARED_FILE
        ? this.files.readText(file)
        : undefined;
    return { expected: read(this.test.compares?.expected), actual: read(this.test.compares?.actual) };
  }

  logs(): string {
    return this.test.logs.map((file) => new Disk(this.files, this.disk.root).text(file)).join('\n');
  }

  private contextFor(name: string): SourceContext {
    const { disk, test } = this;
    const folders = [...(test.built?.compileDirectories ?? []), test.directory];
    const directory = folders.find((folder) => disk.has(path.resolve(folder, name))) ?? test.directory;
    return { disk, directory, rule: () => ({ file: test.program, line: 1 }) };
  }
}
