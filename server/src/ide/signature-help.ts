import type { TextPosition } from '../protocol';
import type { SyntaxDocument } from '../syntax/document';
import { FUNCTIONS, signatureOf, type Signature } from './manual/functions';

export interface SignatureHelp extends Signature {
  summary: string;
  activeParameter: number;
}

/** For the innermost function that has the position among its arguments. */
export function signatureHelp(document: SyntaxDocument, position: TextPosition): SignatureHelp | undefined {
  const found = document.expressionAt(position);
  if (!found) return undefined;
  const { source } = document;
  const offset = source.offsetAt(position);
  const call = [found.expression, ...found.enclosing].find(
    ({ kind, escaped, nameRange }) =>
      kind === 'function' &&
      source.offsetAt(nameRange.end) < offset &&
      // In a recipe, `$$(basename …)` is the shell's command.
      !(escaped && found.statement.kind === 'recipe'),
  );
  const entry = call && FUNCTIONS.get(call.name);
  if (!entry) return undefined;
  const commasBefore = call.arguments.slice(1).filter(({ range }) => source.offsetAt(range.start) <= offset).length;
  return {
    ...signatureOf(entry),
    summary: entry.summary,
    activeParameter: Math.min(commasBefore, entry.parameters.length - 1),
  };
}
