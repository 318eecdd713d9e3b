import type { Problem } from '../protocol';
import { LineSplitter } from './lines';
import { Log } from './log';
import { outcomeOf, type BuildModel, type BuildOutcome, type ReaderOptions } from './outcome';
import { SanitizerMessages } from './sanitizer-messages';
import { createStreamReader } from './stream';

export type { LinkFailure } from './link-problems';
export type { BuildModel, BuildOutcome, ReaderOptions } from './outcome';

export interface BuildReader {
  /** A chunk may end anywhere. It touches no file. */
  write(chunk: string, stream?: 'stdout' | 'stderr'): void;
  /** The model is needed only now, so it can be worked out while make runs. */
  end(model?: BuildModel): BuildOutcome;
}

/** Reads what make, compilers, assemblers, linkers, the loader and sanitizers print during one build. */
export function createBuildReader(options: ReaderOptions): BuildReader {
  const log = new Log();
  const streams = { stdout: createStreamReader(log), stderr: createStreamReader(log) };
  return {
    write: (chunk, stream = 'stdout') => streams[stream].write(chunk),
    end(model) {
      streams.stdout.end();
      streams.stderr.end();
      return outcomeOf(log, options, model);
    },
  };
}

/** The sanitizer reports in a program's output, and nothing else that it prints. `directory` is the project's. */
export function readSanitizerReports(text: string, options: ReaderOptions, model?: BuildModel): Problem[] {
  const log = new Log();
  const sanitizer = new SanitizerMessages(log);
  const lines = new LineSplitter((line) => sanitizer.read(line));
  lines.write(text);
  lines.end();
  sanitizer.end();
  return outcomeOf(log, options, model).problems;
}
