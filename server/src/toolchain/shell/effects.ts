import path from 'node:path';
import { forEachChild, parse, type Command, type Redirection, type SyntaxNode, type Word, type WordPart } from 'unbash';
import { toolOf } from '../tools';
import { isQuery } from './queries';
import { isKnown, UNKNOWN } from './state';

/** A `query` only reads. A `writer` changes something and prints nothing, so its result is known without it. */
export type Effect = 'query' | 'writer' | 'other';

export interface Effects {
  effect: Effect;
  /** It starts a program that we know nothing of, which may read any variable. */
  opaque: boolean;
}

const SILENT = new Set([
  ':',
  'true',
  'false',
  'test',
  '[',
  'cd',
  'exit',
  'export',
  'set',
  'unset',
  'shift',
  'read',
  'break',
  'continue',
]);
const SILENT_WRITERS = new Set(['mkdir', 'touch', 'rm', 'rmdir', 'cp', 'ln', 'mv', 'chmod', 'install', 'mkfifo']);

function partText(part: WordPart): string {
  if (part.type === 'DoubleQuoted') return part.parts.map(partText).join('');
  return part.type === 'Literal' || part.type === 'SingleQuoted' || part.type === 'Glob' ? part.value : UNKNOWN;
}

function literalText(word: Word): string {
  return word.parts ? word.parts.map(partText).join('') : word.value;
}

/** Looks at every command of a script, whichever branch it is in. */
class Inspection {
  changes = false;
  prints = false;
  opaque = false;

  script(text: string, silenced: boolean): void {
    const script = parse(text);
    this.visit(script, silenced);
  }

  private visit(node: SyntaxNode, outerSilenced: boolean): void {
    let silenced = outerSilenced || node.type === 'CommandExpansion';
    if (node.type === 'Script' && node.errors?.length) this.changes = this.prints = this.opaque = true;
    if (node.type === 'Function' || node.type === 'Coproc' || node.type === 'ProcessSubstitution') this.changes = true;
    if (node.type === 'Command' || node.type === 'Redirected') silenced = this.redirects(node.redirects) || silenced;
    if (node.type === 'Command') this.command(node, silenced);
    if (node.type === 'Pipeline')
      node.commands.forEach((command, index) => this.visit(command, silenced || index < node.commands.length - 1));
    else forEachChild(node, (child) => void this.visit(child, silenced));
  }

  /** Gives whether standard output goes elsewhere. */
  private redirects(redirects: readonly Redirection[]): boolean {
    let silenced = false;
    let copied = false;
    for (const redirect of redirects) {
      if (redirect.type !== 'Redirect' || redirect.operator === '<' || redirect.operator === '<&') continue;
      const target = redirect.target ? literalText(redirect.target) : UNKNOWN;
      const toDescriptor = redirect.operator === '>&' && /^(\d|-)$/.test(target);
      if (!toDescriptor && !/^\/dev\/(null|stderr|stdout)$/.test(target)) this.changes = true;
      const toOutput = toDescriptor ? target === '1' : target === '/dev/stdout';
      const { descriptor } = redirect;
      if (!descriptor || (descriptor.type === 'FileDescriptor' && descriptor.value === 1)) silenced ||= !toOutput;
      else copied ||= toOutput && !silenced;
    }
    return silenced && !copied;
  }

  private command(node: Command, silenced: boolean): void {
    if (!node.name) return;
    let words = [
      literalText(node.name),
      ...node.args.map((arg) => (arg.type === 'Word' ? literalText(arg) : arg.text)),
    ];
    while (
      /^(env|exec|ccache|sccache|distcc|icecc)$/.test(path.basename(words[0] ?? '')) ||
      (words.length > 1 && /^\w+=/.test(words[0] ?? ''))
    ) {
      words = words.slice(1);
    }
    const [program = '', option, script] = words;
    const name = path.basename(program);
    if (SILENT.has(program)) return;
    if (/^(ba|da)?sh$/.test(name) && option === '-c' && script !== undefined && isKnown(script))
      return this.script(script, silenced);
    const asks = isQuery(words);
    this.changes ||= !asks;
    this.opaque ||= name === 'printenv' || !(asks || SILENT_WRITERS.has(program) || toolOf(program));
    const saysNothing =
      SILENT_WRITERS.has(name) || (name === 'cmp' && option === '-s') || (name === 'grep' && option === '-q');
    if (!silenced && !saysNothing) this.prints = true;
  }
}

export function effectsOf(script: string): Effects {
  const inspection = new Inspection();
  try {
    inspection.script(script, false);
  } catch (error) {
    if (error instanceof RangeError) return { effect: 'other', opaque: true };
    throw error;
  }
  const { changes, prints, opaque } = inspection;
  return { effect: !changes ? 'query' : prints ? 'other' : 'writer', opaque };
}
