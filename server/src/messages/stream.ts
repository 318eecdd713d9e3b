import { CompilerMessages } from './compiler-messages';
import { EchoedCommands } from './echoed-commands';
import { LineSplitter } from './lines';
import { LinkerMessages } from './linker-messages';
import type { Log } from './log';
import { MakeMessages } from './make-messages';
import { SanitizerMessages } from './sanitizer-messages';
import { TestMessages } from './test-messages';

export const OBJECT_NAME = /\.(?:o|obj|lo)$/;

interface StreamReader {
  write(chunk: string): void;
  end(): void;
}

export function createStreamReader(log: Log): StreamReader {
  const compiler = new CompilerMessages(log);
  const linker = new LinkerMessages(log);
  const sanitizer = new SanitizerMessages(log);
  const tests = new TestMessages(log);
  // A linker that is run directly has no driver to say that it has ended.
  const make = new MakeMessages(log, ({ target }) => {
    if (!OBJECT_NAME.test(target ?? '')) linker.end(true);
  });
  // gold's references and the reports of undefined behaviour look like a compiler's errors, so they go first.
  const parsers = [sanitizer, tests, make, linker, compiler, new EchoedCommands(log)];
  const lines = new LineSplitter((line) => {
    if (compiler.readDetail(line) || parsers.some((parser) => parser.read(line))) return;
    make.readOther(line);
    tests.readOther(line);
  });
  return {
    write: (chunk) => lines.write(chunk),
    end: () => [lines, sanitizer, tests, make, linker, compiler].forEach((part) => part.end()),
  };
}
