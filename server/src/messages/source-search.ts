/** Finds a symbol in C or C++ text, for a linker that had no line to give. It knows brackets, and no more grammar. */

const NOT_CODE = /\/\/.*|\/\*[^]*?(?:\*\/|$)|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.){1,8}'|^[ \t]*#(?:.*\\\n)*.*/gm;
/** What may stand between a function's parameters and its body: qualifiers, a return type, initializers. */
const BEFORE_BODY = /^[^;{}):]*(?::[^;{}]*)?\{/;
const KEYWORDS = new Set(['if', 'for', 'while', 'switch', 'catch', 'sizeof', '__attribute__']);

interface FunctionText {
  name: string;
  start: number;
  /** After the parameters. */
  body: number;
  end: number;
}

/** The word that stands for a symbol in source text: `go` for `n::D<int>::go(int) const`, `D` for `vtable for n::D`. */
export function identifierOf(symbol: string): string | undefined {
  let name = symbol.replace(/\(anonymous namespace\)|\[[^\]]*\]|@.*$|\.[a-z_]+(?:\.\d+)?/g, '');
  if (/\boperator\b/.test(name)) return undefined;
  for (let previous = ''; previous !== name; name = name.replace(/<[^<>]*>/g, '')) previous = name;
  return (name.split('(')[0] ?? '').match(/[\p{L}_$][\p{L}\d_$]*/gu)?.at(-1);
}

export class SearchedSource {
  /** The text with comments, strings and preprocessor lines blanked, so that offsets stay. */
  readonly code: string;
  readonly functions: FunctionText[] = [];
  /** The offset of each closing bracket, by that of its opening one. */
  readonly closing: ReadonlyMap<number, number>;

  constructor(readonly text: string) {
    this.code = text.replace(NOT_CODE, (skipped) => skipped.replace(/[^\n]/g, ' '));
    const closing = (this.closing = this.matchBrackets());
    const call = /(?<![\w$])([\w$]+)\s*\(/g;
    for (let match = call.exec(this.code); match; match = call.exec(this.code)) {
      const body = (closing.get(call.lastIndex - 1) ?? this.code.length) + 1;
      const head = BEFORE_BODY.exec(this.code.slice(body, body + 500))?.[0];
      const name = match[1] ?? '';
      if (head === undefined || KEYWORDS.has(name)) continue;
      const end = closing.get(body + head.length - 1) ?? this.code.length;
      this.functions.push({ name, start: match.index, body, end });
      call.lastIndex = end;
    }
  }

  /** Offsets of the word inside the functions called `inside`, or inside any function. */
  uses(word: string, inside?: string): number[] {
    const functions = this.functions.filter(({ name }) => inside === undefined || name === inside);
    return this.occurrences(word).filter((offset) => functions.some(({ body, end }) => offset >= body && offset < end));
  }

  functionNamed(word: string): number | undefined {
    return this.functions.find(({ name }) => name === word)?.start;
  }

  /** The function of that name, or else the variable: a mention outside functions that is no `extern` or prototype. */
  definition(word: string): number | undefined {
    return this.functionNamed(word) ?? this.outsideFunctions(word).find((offset) => !this.isDeclaration(word, offset));
  }

  /** A mention in the value of a variable, such as a table of function pointers. */
  useInData(word: string): number | undefined {
    return this.outsideFunctions(word).find((offset) => this.statementBefore(offset).includes('='));
  }

  position(offset: number): { line: number; column: number } {
    const lines = this.code.slice(0, offset).split('\n');
    return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
  }

  private isDeclaration(word: string, offset: number): boolean {
    const after = this.code.slice(offset + word.length, offset + word.length + 80);
    return /^\s*\(/.test(after) || /\bextern\b/.test(this.statementBefore(offset));
  }

  private statementBefore(offset: number): string {
    return this.code.slice(this.code.lastIndexOf(';', offset) + 1, offset);
  }

  private outsideFunctions(word: string): number[] {
    return this.occurrences(word).filter((at) => !this.functions.some(({ start, end }) => at >= start && at < end));
  }

  private occurrences(word: string): number[] {
    return offsetsOfWord(this.code, word);
  }

  private matchBrackets(): Map<number, number> {
    const closing = new Map<number, number>();
    const open = { round: [] as number[], curly: [] as number[] };
    for (const { 0: bracket, index } of this.code.matchAll(/[(){}]/g)) {
      const stack = '()'.includes(bracket) ? open.round : open.curly;
      if ('({'.includes(bracket)) stack.push(index);
      else closing.set(stack.pop() ?? -1, index);
    }
    return closing;
  }
}

/** Where `word` stands whole, and not as a part of a longer name. */
export function offsetsOfWord(text: string, word: string): number[] {
  const offsets: number[] = [];
  for (let at = word ? text.indexOf(word) : -1; at >= 0; at = text.indexOf(word, at + word.length)) {
    if (!/[\w$]/.test(text.charAt(at - 1) + text.charAt(at + word.length))) offsets.push(at);
  }
  return offsets;
}
