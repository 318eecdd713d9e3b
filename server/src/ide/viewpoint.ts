import { askExpression, type Viewpoint } from '../make/ask';
import type { Location } from '../make/location';
import type { Make } from '../make/state';
import type { Job } from '../make/survey';
import { scopeOf } from '../make/target-variables';
import { words } from '../make/words';
import type { TextPosition } from '../protocol';
import type { SyntaxDocument } from '../syntax/document';
import type { Expression } from '../syntax/expressions';
import type { Excerpt } from '../syntax/source';
import type { Statement } from '../syntax/statements';
import type { Reading } from './editor';
import { isBefore } from './ranges';

/** Where make stands when it expands some text of a makefile. */
export interface Standpoint extends Viewpoint {
  /** `reading`: as the line is read. `later`: whenever the variable is used. */
  when: 'reading' | 'later' | 'recipe';
  /** In a recipe: the targets that use it. The scope is the first one's. */
  jobs: Job[];
  /** For a `define` or a function: the call whose arguments are bound. */
  call?: Location;
}

/** The time just before a line. For one that make skipped, that of the next line that it read. */
function timeAt({ instance: { make }, path }: Reading, line: number): number {
  const statements = make.trace.statements.filter(({ location }) => location.source.path === path);
  const next = statements.find(({ location }) => location.lastLine >= line)?.location;
  const same = statements.filter(({ location }) => location.source === next?.source && location.line === next.line);
  return same.reduce((time, statement) => Math.min(time, statement.time), make.endTime);
}

function jobsOfRecipe({ model, instance, path }: Reading, line: number): Job[] {
  const isHere = (location: Location | undefined): boolean =>
    location?.source.path === path && location.line <= line && line <= location.lastLine;
  const rules = new Set(
    instance.make.trace.statements.flatMap((statement) =>
      statement.kind === 'rule' &&
      statement.rule.recipe?.some(({ location }) => isHere(location) || isHere(location?.template))
        ? [statement.rule]
        : [],
    ),
  );
  return rules.size === 0
    ? []
    : model.jobsWhere(instance, ({ target }) => target.rule !== undefined && rules.has(target.rule));
}

function expandsAtOnce(make: Make, statement: Statement, position: TextPosition, time: number): boolean {
  if (!('operator' in statement) || isBefore(position, statement.value.range.start)) return true;
  if (statement.operator !== '+=') return statement.operator !== '=' && statement.operator !== '?=';
  return (
    statement.kind !== 'target-assignment' &&
    make.globals.visit(time, () => make.globals.get(statement.name)?.flavor === 'simple')
  );
}

function standpointOfStatement(reading: Reading, statement: Statement, position: TextPosition): Standpoint {
  const { make } = reading.instance;
  const line = position.line + 1;
  const source = make.trace.includes.find((include) => include.source?.path === reading.path)?.source;
  const location = source && { source, line, lastLine: line };
  if (statement.kind === 'recipe') {
    const jobs = jobsOfRecipe(reading, line);
    return { when: 'recipe', jobs, location, scope: jobs[0]?.recipeScope() };
  }
  const time = timeAt(reading, statement.line + 1);
  const [targetName] =
    statement.kind === 'target-assignment'
      ? words(askExpression(make, { time }, statement.targets.join(' ')).value)
      : [];
  const target = make.rules.targets.get(targetName ?? '');
  if (expandsAtOnce(make, statement, position, time)) return { when: 'reading', jobs: [], time, location };
  const call = 'name' in statement ? make.trace.calls.get(statement.name)?.[0] : undefined;
  if (!call) return { when: 'later', jobs: [], location, scope: target && scopeOf(make, target) };
  const bindings = Object.fromEntries(call.arguments.map((argument, index) => [index + 1, argument]));
  return { when: 'later', jobs: [], location, bindings, call: call.location, time: Math.min(call.time, make.endTime) };
}

/** `enclosing` is innermost first. A loop's variable is bound to its first word. */
export function standpointAt(
  reading: Reading,
  statement: Statement,
  position: TextPosition,
  enclosing: readonly Expression[] = [],
): Standpoint {
  const standpoint = standpointOfStatement(reading, statement, position);
  for (const {
    kind,
    name,
    arguments: [names, list, body],
  } of enclosing.toReversed()) {
    if (
      kind !== 'function' ||
      (name !== 'foreach' && name !== 'let') ||
      !names ||
      !list ||
      !body ||
      isBefore(position, body.range.start)
    )
      continue;
    const values = words(askExpression(reading.instance.make, standpoint, list.text).value);
    const bound = words(names.text).map((variable, index, all): [string, string] => {
      const takesRest = name === 'let' && index === all.length - 1;
      return [variable, values.slice(index, takesRest ? undefined : index + 1).join(' ')];
    });
    standpoint.bindings = { ...standpoint.bindings, ...Object.fromEntries(bound) };
  }
  return standpoint;
}

export function standpointIn(reading: Reading, document: SyntaxDocument, position: TextPosition): Standpoint {
  const statement = document.statementAt(position);
  const inPlace = document.expressionAt(position);
  const around = inPlace ? [inPlace.expression, ...inPlace.enclosing] : [];
  return statement ? standpointAt(reading, statement, position, around) : { when: 'later', jobs: [] };
}

export function joinLines(text: string): string {
  return text.replace(/[ \t]*\\\r?\n\s*/g, ' ');
}

/** What a piece of a makefile comes to where it stands. */
export function expandAt(reading: Reading, document: SyntaxDocument, { text, range }: Excerpt): string {
  if (!text.includes('$')) return text;
  return askExpression(reading.instance.make, standpointIn(reading, document, range.start), joinLines(text)).value;
}
