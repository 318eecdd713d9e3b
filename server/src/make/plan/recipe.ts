import type { ExpansionActs } from '../expand/expander';
import { scriptOf, shellOf } from '../expand/shell';
import type { Scope } from '../expand/variables';
import type { Location, Unknown } from '../location';
import type { RecipeLine, Rule } from '../rules/rules';
import type { Make } from '../state';
import { endOfReference } from '../text/quoting';
import { backslashesBefore, trim } from '../text/words';

/** What make hands to one shell. */
export interface Command {
  text: string;
  /** The same for a POSIX shell. It differs only on Windows. */
  script: string;
  /** The line that it came from. */
  line: RecipeLine;
  silent: boolean;
  ignoresErrors: boolean;
  /** It names `$(MAKE)` or starts with `+`, so even `make -n` runs it. */
  recursive: boolean;
  unknown: Unknown | undefined;
}

const PREFIX = /^[ \t@+-]*/;

/** Inside a reference, a continuation is one space, as it is outside recipes. */
function joinInsideReferences(text: string): string {
  if (!text.includes('\\\n')) return text;
  let result = '';
  let from = 0;
  for (let dollar = text.indexOf('$'); dollar >= 0; dollar = text.indexOf('$', from)) {
    const end = text[dollar + 1] === '$' ? dollar + 1 : endOfReference(text, dollar);
    const reference = text.slice(dollar, end);
    result +=
      text.slice(from, dollar) + (reference.length > 2 ? reference.replace(/[ \t]*(\\\n\s*)+/g, ' ') : reference);
    from = end;
  }
  return result + text.slice(from);
}

function splitCommands(text: string): string[] {
  const commands: string[] = [];
  let start = 0;
  for (let newline = text.indexOf('\n'); newline >= 0; newline = text.indexOf('\n', newline + 1)) {
    if (backslashesBefore(text, newline) % 2 === 1) continue;
    commands.push(text.slice(start, newline));
    start = newline + 1;
  }
  commands.push(text.slice(start));
  return commands;
}

function asOneScript(make: Make, text: string): string[] {
  const bourne = /(^|\/)(|ba|k|rk|z|a|da)sh$/.test(shellOf(make)[0] ?? '');
  const [first = '', ...rest] = splitCommands(text);
  return [[first, ...rest.map((line) => (bourne ? line.replace(PREFIX, '') : line))].join('\n')];
}

function commandsOf(make: Make, line: RecipeLine, prefix: string, location: Location | undefined): Command[] {
  const { expander } = make;
  const expand = (): string => make.attempt(() => expander.expand(joinInsideReferences(line.text))) ?? '';
  const { value, unknown } = expander.at(location, () => expander.tracking(expand));
  const text = value.includes('\n') ? value.replaceAll(`\n${prefix}`, '\n') : value;
  const written = PREFIX.exec(line.text)?.[0] ?? '';
  const namesMake = line.text.includes('$(MAKE)') || line.text.includes('${MAKE}');
  const commands: Command[] = [];
  for (const part of make.rules.oneShell ? asOneScript(make, text) : splitCommands(text)) {
    const own = PREFIX.exec(part)?.[0] ?? '';
    const marks = written + own;
    const command = part.slice(own.length);
    const isEmpty = trim(command.startsWith('\\\n') ? command.replaceAll('\\\n', '') : command) === '';
    if (isEmpty && !marks.includes('+')) continue;
    commands.push({
      text: isEmpty ? '' : command,
      script: isEmpty ? '' : scriptOf(make, command),
      line,
      silent: marks.includes('@'),
      ignoresErrors: marks.includes('-'),
      recursive: namesMake || marks.includes('+'),
      unknown,
    });
  }
  return commands;
}

/** Expands a whole recipe, as make does before it runs the first line. `scope` has the automatic variables. */
export function expandRecipe(make: Make, rule: Rule, scope: Scope, acts?: ExpansionActs): Command[] {
  const recipe = rule.recipe ?? [];
  const lines = make.rules.oneShell
    ? [{ text: recipe.map(({ text }) => text).join('\n'), location: recipe[0]?.location }]
    : recipe;
  const expand = (): Command[] =>
    lines.flatMap((line) => commandsOf(make, line, rule.recipePrefix ?? '\t', line.location));
  make.expander.acts = acts;
  try {
    return make.effects.forOneExpansion(() => make.expander.inScope(scope, expand));
  } finally {
    make.expander.acts = undefined;
  }
}
