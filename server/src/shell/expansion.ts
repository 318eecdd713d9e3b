import path from 'node:path';
import type { CommandExpansionPart, ParameterExpansionPart, Word, WordPart } from 'unbash';
import { glob, wildcardTest } from '../make/text/glob';
import { calculate } from './arithmetic';
import { isKnown, UNKNOWN, type ShellState } from './state';

interface Field {
  text: string;
  /** The text with its quoted wildcards escaped. */
  pattern: string;
  hasWildcard: boolean;
}

const escapeWildcards = (text: string): string => text.replace(/[*?[\\]/g, '\\$&');

function removeMatch(value: string, pattern: string, operator: string): string {
  const test = wildcardTest(pattern);
  const fromStart = operator.startsWith('#');
  for (let step = 0; step <= value.length; step++) {
    const length = operator.length === 1 ? step : value.length - step;
    const cut = fromStart ? length : value.length - length;
    if (test(fromStart ? value.slice(0, cut) : value.slice(cut)))
      return fromStart ? value.slice(cut) : value.slice(0, cut);
  }
  return value;
}

/** Expands the words of one shell. */
export class WordExpansion {
  constructor(
    private readonly state: ShellState,
    private readonly substitute: (part: CommandExpansionPart) => string,
    /** Gets each pattern that is matched against file names. */
    private readonly patterns: string[],
  ) {}

  /** The arguments that a word gives, after splitting and file name expansion. */
  fields(word: Word): string[] {
    if (!word.parts) return [this.withHome(word, word.value)];
    if (word.text === '"$@"') return this.state.positional;
    return this.split(word.parts, true).flatMap(({ text, pattern, hasWildcard }) => {
      if (hasWildcard) this.patterns.push(path.resolve(this.state.directory, text));
      const found = hasWildcard && isKnown(text) ? glob(this.state.world.filesIn(this.state.directory), pattern) : [];
      return found.length > 0 ? found : [this.withHome(word, text)];
    });
  }

  /** A word where the shell does not split, such as the value of an assignment. */
  text(word: Word): string {
    return word.parts ? (this.split(word.parts, false)[0]?.text ?? '') : word.value;
  }

  pattern(word: Word): string {
    return word.parts ? (this.split(word.parts, false)[0]?.pattern ?? '') : escapeWildcards(word.value);
  }

  private withHome(word: Word, text: string): string {
    return /^~(\/|$)/.test(word.text) ? (this.state.get('HOME') ?? '~') + text.slice(1) : text;
  }

  private split(parts: readonly WordPart[], splits: boolean): Field[] {
    const fields: Field[] = [];
    let open: Field | undefined;
    const add = (text: string, active: boolean): void => {
      if (!open) fields.push((open = { text: '', pattern: '', hasWildcard: false }));
      open.text += text;
      open.pattern += active ? text : escapeWildcards(text);
      open.hasWildcard ||= active && /[*?[]/.test(text);
    };
    for (const part of parts) {
      const value = this.valueOf(part);
      if (!part.type.endsWith('Expansion') || part.type === 'BraceExpansion') add(value, part.type === 'Glob');
      else {
        (splits ? value.split(/[ \t\n]+/) : [value]).forEach((piece, index) => {
          if (index > 0) open = undefined;
          if (piece !== '') add(piece, true);
        });
      }
    }
    return fields;
  }

  private valueOf(part: WordPart): string {
    switch (part.type) {
      case 'Literal':
      case 'SingleQuoted':
      case 'Glob':
        return part.value;
      case 'DoubleQuoted':
        return part.parts.map((inner) => this.valueOf(inner)).join('');
      case 'SimpleExpansion':
        return this.state.get(part.text.slice(1)) ?? '';
      case 'ParameterExpansion':
        return this.parameter(part);
      case 'CommandExpansion':
        return this.substitute(part);
      case 'ArithmeticExpansion':
        return calculate(part.expression, this.state)?.toString() ?? UNKNOWN;
      default:
        return UNKNOWN;
    }
  }

  private parameter({ parameter, prefix, index, operation }: ParameterExpansionPart): string {
    const value = this.state.get(parameter);
    if (prefix || index || !isKnown(value ?? '')) return UNKNOWN;
    if (!operation) return value ?? '';
    if (operation.type === 'Remove') {
      const pattern = this.pattern(operation.operand);
      return isKnown(pattern) ? removeMatch(value ?? '', pattern, operation.operator) : UNKNOWN;
    }
    if (operation.type !== 'Default') return UNKNOWN;
    const isSet = operation.operator.startsWith(':') ? Boolean(value) : value !== undefined;
    if (operation.operator.endsWith('+')) return isSet ? this.text(operation.operand) : '';
    if (isSet) return value ?? '';
    const fallback = operation.operator.endsWith('?') ? UNKNOWN : this.text(operation.operand);
    if (operation.operator.endsWith('=')) this.state.variables.set(parameter, fallback);
    return fallback;
  }
}
