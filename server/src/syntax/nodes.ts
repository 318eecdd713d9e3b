import type { Span } from './source';

/** A plain copy of a node of the grammar. docs/grammar.md lists the types and fields. */
export interface SyntaxNode extends Span {
  /** Keywords and punctuation have their own text as their type. */
  type: string;
  field: string | undefined;
  children: SyntaxNode[];
}

export function fieldOf(node: SyntaxNode, field: string): SyntaxNode | undefined {
  return node.children.find((child) => child.field === field);
}

export function childrenOf(node: SyntaxNode | undefined, type: string): SyntaxNode[] {
  return node?.children.filter((child) => child.type === type) ?? [];
}

/** Visits parents before their children. `ancestors` is outermost first, and is valid only during the visit. */
export function walk(
  node: SyntaxNode,
  visit: (node: SyntaxNode, ancestors: readonly SyntaxNode[]) => void,
  ancestors: SyntaxNode[] = [],
): void {
  visit(node, ancestors);
  ancestors.push(node);
  for (const child of node.children) walk(child, visit, ancestors);
  ancestors.pop();
}

/** The nodes around an offset, from `node` inwards. Between two nodes, the one that starts there wins. */
export function pathTo(node: SyntaxNode, offset: number): SyntaxNode[] {
  const inner =
    node.children.find(({ start, end }) => start <= offset && offset < end) ??
    node.children.find(({ start, end }) => start < offset && offset === end);
  return inner ? [node, ...pathTo(inner, offset)] : [node];
}
