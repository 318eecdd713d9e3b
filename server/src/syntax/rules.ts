import type { TextRange } from '../protocol';
import { childrenOf, fieldOf, type SyntaxNode } from './nodes';
import type { Excerpt, Source, Span } from './source';
import { wordsOf } from './statements';

export interface Rule {
  /** From the header to the last recipe line. */
  range: TextRange;
  /** Without a recipe behind `;`. */
  header: TextRange;
  targets: Excerpt[];
  /** `:`, `::`, `&:` or `&::`. */
  separator: string;
  /** Of a static pattern rule. */
  targetPattern: Excerpt | undefined;
  prerequisites: Excerpt[];
  orderOnly: Excerpt[];
  /** The logical lines of every branch, with their `@`, `-` and `+` but without the tab. */
  recipe: Excerpt[];
}

/** They leave a rule open. A half-typed line is among them, so that it does not cut a recipe off. */
const TRANSPARENT = new Set(['comment_line', 'invalid_line']);

/**
 * Given the statements above a recipe line, nearest first, yields the recipe lines that certainly come before it, and
 * then its rule. Other branches of the conditionals around the line are skipped.
 */
export function* leadingToRule<Node extends { type: string }>(above: Iterable<Node>): Generator<Node> {
  let closedConditionals = 0;
  let inOtherBranch = false;
  for (const node of above) {
    if (node.type === 'endif_directive') {
      closedConditionals++;
    } else if (node.type === 'else_directive') {
      inOtherBranch ||= closedConditionals === 0;
    } else if (node.type === 'if_directive') {
      if (closedConditionals === 0) inOtherBranch = false;
      else closedConditionals--;
    } else if (node.type === 'rule' && !inOtherBranch) {
      yield node;
      return;
    } else if (closedConditionals === 0 && !inOtherBranch && !TRANSPARENT.has(node.type)) {
      if (node.type !== 'recipe_line') return;
      yield node;
    }
  }
}

function* backwardsFrom(statements: SyntaxNode[], index: number): Generator<SyntaxNode> {
  for (let node = statements[--index]; node; node = statements[--index]) yield node;
}

/** The rule of each recipe line that has one. */
export function headersOf(statements: SyntaxNode[]): Map<SyntaxNode, SyntaxNode> {
  const headers = new Map<SyntaxNode, SyntaxNode>();
  statements.forEach((node, index) => {
    if (node.type !== 'recipe_line') return;
    const [previous] = leadingToRule(backwardsFrom(statements, index));
    const header = previous?.type === 'recipe_line' ? headers.get(previous) : previous;
    if (header) headers.set(node, header);
  });
  return headers;
}

export function rulesIn(source: Source, statements: SyntaxNode[]): Rule[] {
  const recipes = new Map(statements.filter(({ type }) => type === 'rule').map((rule) => [rule, [] as Span[]]));
  for (const [line, header] of headersOf(statements)) recipes.get(header)?.push(source.withoutLineBreak(line));
  return [...recipes].map(([rule, lines]) => describeRule(source, rule, lines));
}

function describeRule(source: Source, rule: SyntaxNode, lines: Span[]): Rule {
  const { start, end } = source.withoutLineBreak(rule);
  const [semicolon] = childrenOf(rule, ';');
  const inline = semicolon && { start: rule.children.find((n) => n.start >= semicolon.end)?.start ?? end, end };
  const words = (field: string): Excerpt[] => wordsOf(rule, field).map((word) => source.excerptOf(word));
  return {
    range: source.rangeOf({ start, end: lines.at(-1)?.end ?? end }),
    header: source.rangeOf({ start, end: semicolon?.start ?? end }),
    targets: words('targets'),
    separator: source.textOf(fieldOf(rule, 'separator')),
    targetPattern: words('target_pattern')[0],
    prerequisites: words('prerequisites'),
    orderOnly: words('order_only'),
    recipe: (inline ? [inline, ...lines] : lines).map((line) => source.excerptOf(line)),
  };
}
