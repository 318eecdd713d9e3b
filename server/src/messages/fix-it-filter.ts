/** Makes gcc 11 and later print its fix-it hints for programs to read. It changes no command line and no object. */
export const FIX_IT_ENVIRONMENT = { GCC_EXTRA_DIAGNOSTIC_OUTPUT: 'fixits-v1' } as const;

const MARK = 'fix-it:"';
const LONGEST_WAIT = 64;
/* eslint-disable no-control-regex -- clang resets its colour at the start of the line */
const LEADING_COLOURS = /^(?:\x1b\[[\d;]*[mK])*/;
const UNFINISHED_COLOUR = /^\x1b(?:\[[\d;]*)?$/;
/* eslint-enable no-control-regex */

/** Takes the fix-it lines out of one stream on its way to a terminal. A prompt with no line end is not held back. */
export class FixItFilter {
  private held = '';
  private state: 'undecided' | 'showing' | 'hiding' = 'undecided';

  /** A stream that also echoes keys must not wait to see how a line goes on. */
  constructor(private readonly mayWait = true) {}

  /** Answers the text to show. */
  write(chunk: string): string {
    let shown = '';
    for (const piece of chunk.split(/(?<=\n)/)) {
      if (this.state === 'showing') shown += piece;
      else if (this.state === 'undecided') shown += this.decide(this.held + piece);
      if (piece.endsWith('\n')) this.state = 'undecided';
    }
    return shown;
  }

  /** Answers the text that was still held back. */
  end(): string {
    const rest = this.held;
    this.held = '';
    return rest;
  }

  private decide(start: string): string {
    const head = start.slice(0, LONGEST_WAIT);
    const colours = LEADING_COLOURS.exec(head)?.[0] ?? '';
    const text = head.slice(colours.length);
    this.held = '';
    if (text.startsWith(MARK)) {
      this.state = 'hiding';
      return colours;
    }
    if (start.length < LONGEST_WAIT && (MARK.startsWith(text) || UNFINISHED_COLOUR.test(text))) {
      if (this.mayWait) this.held = start;
      return this.mayWait ? '' : start;
    }
    this.state = 'showing';
    return start;
  }
}
