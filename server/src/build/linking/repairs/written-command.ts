/** Leads from a command's arguments to the words of the makefiles that give them. */
import type { Location } from '../../../make/location';
import type { Job } from '../../../make/survey';
import { definitionsOf, type Definition } from '../../../make/variables';
import type { ToolCommand } from '../../../toolchain/commands';
import { findOutsideReferences, replace, runsOf, spanOf, textOf, type Span, type TextEdit } from './makefile-text';
import type { CommandOrigin, RepairModel } from './model';

/** The words of a command, of a variable's value or of a rule's prerequisites. */
export interface WordList {
  words: Word[];
  /** Where a word goes when there is none. */
  span: Span;
  variable?: string;
  /** Between `ifeq` and `endif`, so that an edit would serve only some builds. */
  isConditional?: boolean;
  /** The prerequisites of a rule for more targets than one. */
  isShared?: boolean;
}

export interface Word extends Span {
  /** As make will expand it: a template's `$$` is one `$`. */
  text: string;
  list: WordList;
  /** The word whose expansion this one is part of. */
  parent?: Word;
}

const MOST_WORDS = 20_000;
const REFERENCE = /\$[({](?:call\s+)?([^\s:$(){},]+)(?=[:)},])/g;
const ALL_PREREQUISITES = /\$[({]?[\^+<?]/;

/** After the operator of an assignment, or the body of a `define`. */
function valueSpan(location: Location): Span {
  const span = spanOf(location);
  if (!location.bodyLines) return { ...span, start: Math.min(findOutsideReferences(span, '=') + 1, span.end) };
  const text = textOf(span);
  return { ...span, start: span.start + text.indexOf('\n') + 1, end: span.start + text.lastIndexOf('\n') };
}

function prerequisiteSpan(location: Location): Span {
  const line = spanOf(location);
  const head = { ...line, end: findOutsideReferences(line, ';#|') };
  let start = head.start;
  // A static pattern rule and a double-colon rule have a second colon.
  for (
    let colon = findOutsideReferences(head, ':');
    colon < head.end;
    colon = findOutsideReferences({ ...head, start }, ':')
  ) {
    start = colon + 1;
  }
  return { ...head, start };
}

export class WrittenCommand {
  readonly job: Job;
  /** Absent for a built-in recipe. */
  readonly recipe?: WordList;
  /** Of each rule that names the target, that with the recipe first. */
  readonly prerequisites: WordList[];
  private readonly values = new Map<string, string[]>();
  private readonly builtIn: string;

  constructor(
    private readonly model: RepairModel,
    readonly command: ToolCommand,
    { job, line }: CommandOrigin,
  ) {
    this.job = job;
    this.builtIn = line.location ? '' : line.text;
    this.prerequisites = job.target.groups.flatMap(({ rule }) => {
      if (!rule?.location || rule.kind === 'dependency-file') return [];
      const isShared = rule.kind !== 'explicit' || rule.targets.length > 1 || rule.location.template !== undefined;
      return Object.assign(this.listOf(prerequisiteSpan(rule.location)), { isShared });
    });
    if (!line.location) return;
    const span = spanOf(line.location);
    const isOnRuleLine = line.location === job.target.rule?.location;
    const start = isOnRuleLine ? findOutsideReferences(span, ';') + 1 : span.start + 1;
    this.recipe = this.commandIn({ ...span, start }, []);
  }

  /** The arguments that a word expands to, roughly: quotes are dropped, and every space splits. */
  valuesOf({ text }: Word): string[] {
    const values =
      this.values.get(text) ??
      this.model
        .expand(this.job, text)
        .replace(/^@+|['"]/g, '')
        .match(/\S+/g) ??
      [];
    this.values.set(text, values);
    return values;
  }

  gives(word: Word, argument: string): boolean {
    return this.valuesOf(word).includes(argument);
  }

  /** The command's words and, through its variables, all that they come from. The outer ones come first. */
  recipeWords({ throughPrerequisites = true } = {}): Word[] {
    const top =
      this.recipe?.words ??
      this.listsBehind(this.builtIn, undefined, throughPrerequisites).flatMap(({ words }) => words);
    return this.descend(top, throughPrerequisites);
  }

  prerequisiteWords(): Word[] {
    return this.descend(
      this.prerequisites.flatMap(({ words }) => words),
      false,
    );
  }

  /** The assignments of the command's variables whose name fits. */
  assignments(name: RegExp): WordList[] {
    const texts = [this.builtIn, ...this.recipeWords().map(({ text }) => text)];
    return texts
      .flatMap((text) => this.listsBehind(text, undefined, false))
      .filter(({ variable = '' }) => name.test(variable));
  }

  /** A new line before the target's own rule, or at the end of the makefile, where it cannot become the default goal. */
  newLine(text: string, where: 'before-rule' | 'end'): TextEdit[] {
    const rules = [this.job.target.groups, this.job.parent?.target.groups ?? []].flat();
    const location = rules.find(({ rule }) => rule?.location && rule.kind !== 'dependency-file')?.rule?.location;
    const source = location?.source ?? this.job.make.trace.includes[0]?.source;
    if (!source) return [];
    if (location && where === 'before-rule') {
      const { start } = spanOf({ ...location, template: undefined });
      const comment = /(?<=^|\n)(?:#.*\r?\n|\.PHONY\b.*\r?\n)*$/.exec(source.text.slice(0, start))?.index ?? start;
      return [replace({ source, start: comment, end: comment }, `${text}\n\n`)];
    }
    const end = source.text.length;
    return [replace({ source, start: end, end }, `${source.text.endsWith('\n') ? '' : '\n'}\n${text}\n`)];
  }

  private listOf(span: Span, parent?: Word, spans = runsOf(span).flat()): WordList {
    const list: WordList = { span, words: [] };
    list.words = spans.map((word) => {
      const text = textOf(word).replace(/\\\r?\n/g, ' ');
      return { ...word, text: span.inTemplate ? text.replaceAll('$$', '$') : text, list, parent };
    });
    return list;
  }

  /** The run of words that is this command. It may stand in a variable, as a canned recipe does. */
  private commandIn(span: Span, seen: readonly string[]): WordList | undefined {
    const [tool = '', ...rest] = this.command.arguments;
    const marks = /^[\s@+-]*/.exec(textOf(span))?.[0].length ?? 0;
    const shared = ({ words }: WordList): number => {
      const values = new Set(words.flatMap((word) => this.valuesOf(word)));
      return values.has(tool) ? 1 + rest.filter((argument) => values.has(argument)).length : 0;
    };
    const lists = runsOf({ ...span, start: span.start + marks }).map((spans) => this.listOf(span, undefined, spans));
    const list = lists.toSorted((one, other) => shared(other) - shared(one))[0];
    const [only, second] = list?.words ?? [];
    if (!only || second || seen.includes(only.text)) return list;
    const [inner] = this.listsBehind(only.text, only, false).filter(({ words }) => words.length > 1);
    return (inner && this.commandIn(inner.span, [...seen, only.text])) ?? list;
  }

  private listsBehind(
    text: string,
    parent: Word | undefined,
    throughPrerequisites: boolean,
    seen = new Set<string>(),
  ): WordList[] {
    const lists = [...text.matchAll(REFERENCE)].flatMap(([, name = '']) => {
      if (seen.has(name)) return [];
      seen.add(name);
      const written = definitionsOf(this.job.scope, name).filter(({ location }) => location);
      if (written.length > 0) return written.flatMap((definition) => this.assignmentOf(name, definition, parent));
      // Such as the built-in `LINK.o`, which holds `$(LDFLAGS)`.
      const variable = this.job.make.globals.get(name);
      return variable?.origin === 'default' ? this.listsBehind(variable.value, parent, throughPrerequisites, seen) : [];
    });
    if (!throughPrerequisites || !ALL_PREREQUISITES.test(text)) return lists;
    return [...lists, ...this.prerequisites.map(({ span }) => this.listOf(span, parent))];
  }

  private assignmentOf(variable: string, { location, operator }: Definition, parent: Word | undefined): WordList[] {
    if (!location || operator === '!=') return [];
    const isConditional = this.job.make.trace.branches.some(
      ({ source, firstLine, lastLine }) =>
        source.path === location.source.path && firstLine <= location.line && location.line <= lastLine,
    );
    return [Object.assign(this.listOf(valueSpan(location), parent), { variable, isConditional })];
  }

  private descend(top: readonly Word[], throughPrerequisites: boolean): Word[] {
    const words = [...top];
    const seen = new Set(words.map(({ source, start }) => `${source.path} ${start}`));
    for (const word of words) {
      if (words.length > MOST_WORDS) break;
      for (const inner of this.listsBehind(word.text, word, throughPrerequisites).flatMap((list) => list.words)) {
        const key = `${inner.source.path} ${inner.start}`;
        if (!seen.has(key)) words.push(inner);
        seen.add(key);
      }
    }
    return words;
  }
}
