import { withDriveLetters } from '../host/paths';
import { LIMITS } from './limits';

// `util.stripVTControlCharacters` of Node 20 leaves most of a link that has a `+`, as that of `-Wc++11-compat` has.
// eslint-disable-next-line no-control-regex -- colours, and the OSC links that gcc puts around an option
const ESCAPE_SEQUENCE = /\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(?:\x07|\x1b\\)|\(B)/g;

/** How text without a line end tends to stop, as in `printf 'Compiling a.c... '`. No path has such a part. */
const UNFINISHED = String.raw`(?:\.{3} *|[?:\]] +|\S {2,}|\.(?:c|cc|cpp|cxx|o) +)`;
const OF_A_COMPILER = String.raw`In file included from |[^\s:.][^\s:]*(?::\d+:\d+: (?:fatal error|error|warning|runtime error):|\.(?:c|cc|cpp|cxx): In )`;
const OF_MAKE = String.raw`(?<![\w/\\-])g?make(?:\[\d+\])?: (?:\*\*\* |Entering |Leaving )`;
/** In a terminal, a message follows whatever a recipe has left on the line. A compiler's quote of a source has a bar. */
const BEFORE_A_MESSAGE = new RegExp(
  `^(?!${OF_MAKE}|${OF_A_COMPILER})[^|]{0,200}?(?:${UNFINISHED}(?=${OF_A_COMPILER})|.(?=${OF_MAKE}))`,
);

/** What a terminal would show of the line. */
function visibleText(raw: string): string {
  const line = (raw.includes('\x1b') ? raw.replace(ESCAPE_SEQUENCE, '') : raw).trimEnd();
  return line.slice(line.lastIndexOf('\r') + 1);
}

/** Turns chunks that end anywhere into lines without colours, line ends or trailing space. */
export class LineSplitter {
  private partial = '';

  constructor(private readonly onLine: (line: string) => void) {}

  write(chunk: string): void {
    let start = 0;
    for (let end = chunk.indexOf('\n'); end >= 0; end = chunk.indexOf('\n', start)) {
      this.append(chunk, start, end);
      this.emit();
      start = end + 1;
    }
    this.append(chunk, start, chunk.length);
  }

  end(): void {
    if (this.partial) this.emit();
  }

  private append(chunk: string, start: number, end: number): void {
    this.partial += chunk.slice(start, Math.min(end, start + LIMITS.lineLength - this.partial.length));
  }

  private emit(): void {
    const line = withDriveLetters(visibleText(this.partial));
    this.partial = '';
    const before = line.includes(': ') || line.includes(' from ') ? BEFORE_A_MESSAGE.exec(line)?.[0] : undefined;
    if (before) this.onLine(before.trimEnd());
    this.onLine(line.slice(before?.length));
  }
}
