export interface Keyboard {
  echo(text: string): void;
  submit(text: string): void;
  endInput(): void;
  interrupt(): void;
}

/* eslint-disable no-control-regex -- these are a terminal's control characters */
const KEY = /\x1b(?:\[[\d;]*[~A-Za-z]|O.)?|\r\n|./gsu;
const CONTROL = /^[\x00-\x08\x0a-\x1f]/;
/* eslint-enable no-control-regex */

/** A pseudoterminal gets raw keys, so this does what a terminal's line discipline would. */
export class LineEditor {
  private line: string[] = [];

  private readonly keys: Record<string, () => void> = {
    '\r': () => this.enter(),
    '\n': () => this.enter(),
    '\r\n': () => this.enter(),
    '\x7f': () => this.erase(1),
    '\b': () => this.erase(1),
    '\x15': () => this.erase(this.line.length),
    '\x03': () => {
      this.line = [];
      this.keyboard.echo('^C\n');
      this.keyboard.interrupt();
    },
    '\x04': () =>
      this.line.length > 0 ? this.keyboard.submit(this.line.splice(0).join('')) : this.keyboard.endInput(),
  };

  constructor(private readonly keyboard: Keyboard) {}

  type(data: string): void {
    for (const [key] of data.matchAll(KEY)) {
      const action = this.keys[key];
      if (action) action();
      else if (!CONTROL.test(key)) {
        this.line.push(key);
        this.keyboard.echo(key);
      }
    }
  }

  private enter(): void {
    this.keyboard.echo('\n');
    this.keyboard.submit(`${this.line.splice(0).join('')}\n`);
  }

  private erase(count: number): void {
    const erased = this.line.splice(Math.max(this.line.length - count, 0));
    this.keyboard.echo('\b \b'.repeat(erased.length));
  }
}
