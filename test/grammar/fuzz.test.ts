import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse, syntaxParser } from '../unit/syntax/fixture';
import { fuzzing, randomText, randomVersions } from './random-text';

function withDocument(text, use) {
  const document = syntaxParser.parse(text);
  try {
    return use(document);
  } finally {
    document.dispose();
  }
}

const treeOf = (document) => JSON.stringify(document.nodes());

describe('random text', { timeout: 60_000 + fuzzing.numRuns * 50 }, () => {
  it("parses without tree-sitter's recovery, and an edited tree equals a fresh one", () => {
    const property = fc.property(randomVersions, ([first, ...later]) =>
      withDocument(first, (document) => {
        expect(treeOf(document)).not.toContain('"ERROR"');
        for (const text of later) {
          document.update(text);
          const fresh = withDocument(text, treeOf);
          expect(fresh).not.toContain('"ERROR"');
          expect(treeOf(document)).toBe(fresh);
        }
      }),
    );
    fc.assert(property, fuzzing);
  });

  it('gives the same answers at a position as for the whole file', () => {
    const property = fc.property(randomText, (text) =>
      withDocument(text, (document) => {
        for (const statement of document.statements()) {
          expect(document.statementAt(statement.range.start)).toEqual(statement);
          expect(document.statementAt(statement.range.end).line).toBe(statement.line);
          expect(document.completionAt(statement.range.end).range.end.line).toBe(statement.range.end.line);
        }
        for (const expression of document.expressions()) {
          expect(document.expressionAt(expression.range.start).expression).toEqual(expression);
        }
        for (const name of document.names()) expect(document.nameAt(name.range.start)).toBeDefined();
      }),
    );
    fc.assert(property, { ...fuzzing, numRuns: Math.ceil(fuzzing.numRuns / 4) });
  });
});

it.each(['$(', '$$(', '${a', 'export ', 'define a\n', 'ifdef a\n', '\\', ':', '$(error \n '])(
  'survives thousands of %j',
  (piece) => {
    const { document } = parse(`${piece.repeat(2000)}\n\nLAST = 1\n`);
    expect(document.names().at(-1)).toMatchObject({ kind: 'variable-definition', text: 'LAST' });
  },
);
