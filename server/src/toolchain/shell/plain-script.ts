import type { Redirect } from 'unbash';

/** A command whose words need no expansion. */
export interface PlainCommand {
  type: 'PlainCommand';
  words: string[];
  redirects: Redirect[];
}

export interface PlainChain {
  type: 'PlainChain';
  commands: PlainCommand[];
  operators: string[];
}

const BARE = String.raw`\w./+,:=@%^-`;
const WORD = String.raw`(?:[${BARE}]+|'[^']*'|"[^"$\x60\\]*(?:\\.[^"$\x60\\]*)*"|\\.)+`;
/** Bare words with their blanks, an operator, a redirection with its file, one word, or a continuation. */
const TOKEN = new RegExp(String.raw`([ ${BARE}]*[ \t])|(;|&&|\|\|)|(\d?)(>[>&]?) *(${WORD})|(${WORD})|\\\n`, 'y');
const QUOTED = /'([^']*)'|"([^"\\]*(?:\\.[^"\\]*)*)"|\\(.)/g;
const NO_PROGRAM =
  /=|^(if|then|elif|else|fi|for|select|in|while|until|do|done|case|esac|time|function|coproc|exit|return|break|continue)$/;

function unquoted(word: string): string {
  return word.replace(
    QUOTED,
    (_, single?: string, double?: string, escaped?: string) =>
      single ?? escaped ?? double?.replace(/\\([$`"\\])/g, '$1') ?? '',
  );
}

function redirectTo(text: string, operator: string, descriptor: string | undefined): Redirect {
  const place = { pos: 0, end: 0 };
  return {
    ...place,
    type: 'Redirect',
    operator: operator as Redirect['operator'],
    descriptor: descriptor ? { ...place, type: 'FileDescriptor', value: Number(descriptor) } : undefined,
    target: { ...place, type: 'Word', text, value: unquoted(text) },
  };
}

/**
 * Most recipe lines are a few commands of very many words, which a full parser reads letter by letter. This reads
 * those with nothing to expand and no compound command, and gives undefined for any other.
 */
export function parsePlainScript(text: string): { command: PlainCommand | PlainChain }[] | undefined {
  const statements: { command: PlainCommand | PlainChain }[] = [];
  let chain: PlainChain = { type: 'PlainChain', commands: [], operators: [] };
  let command: PlainCommand = { type: 'PlainCommand', words: [], redirects: [] };
  const end = (operator: string): boolean => {
    const program = command.words[0];
    if (program === undefined || NO_PROGRAM.test(program)) return false;
    chain.commands.push(command);
    if (operator === ';') {
      statements.push({ command: chain.operators.length > 0 ? chain : command });
      chain = { type: 'PlainChain', commands: [], operators: [] };
    } else chain.operators.push(operator);
    command = { type: 'PlainCommand', words: [], redirects: [] };
    return true;
  };
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < text.length;) {
    const token = TOKEN.exec(text);
    if (!token || (token[2] && !end(token[2]))) return undefined;
    // A continuation may join two halves of a word.
    if ((token[5] ?? token[6]) && text.startsWith('\\\n', TOKEN.lastIndex)) return undefined;
    if (token[1]) {
      const bare = token[1].match(/\S+/g);
      if (bare) command.words = command.words.length === 0 ? bare : command.words.concat(bare);
    } else if (token[4]) command.redirects.push(redirectTo(token[5] ?? '', token[4], token[3]));
    else if (token[6]) {
      // `10>x` names a descriptor too.
      if (text[TOKEN.lastIndex] === '>' && /^\d+$/.test(token[6])) return undefined;
      command.words.push(unquoted(token[6]));
    }
  }
  const isComplete = command.words.length + command.redirects.length + chain.commands.length === 0;
  return isComplete || end(';') ? statements : undefined;
}
