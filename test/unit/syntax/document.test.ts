import fs from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Tree, TreeCursor } from 'web-tree-sitter';
import { loadSyntaxParser } from '../../../server/src/syntax/parser';
import { parse, syntaxParser, wasmFiles } from './fixture';

describe('errors', () => {
  it.each([
    ['A = $(B c', 'unterminated-reference', '$(B c'],
    ['a:\n\tcc ${B) c', 'unterminated-reference', '${B) c'],
    ['define A\n$(B\nendef', 'unterminated-reference', '$(B'],
    ['$(error a', 'unterminated-reference', '$(error a'],
    ['ifeq (a)', 'invalid-condition', '(a)'],
    ['ifeq(a,b)', 'missing-space', 'ifeq'],
    ['define A', 'missing-endef', 'define A'],
    ['a:\n    cc a.c', 'missing-separator', 'cc a.c'],
    ['endif A', 'extraneous-text', 'A'],
  ])('in %j stay within their statement', (text, code, marked) => {
    const { document, textIn } = parse(`${text}\nZ = $(Y)\n`);
    expect(document.errors().map((error) => [error.code, textIn(error.range)])).toEqual([[code, marked]]);
    expect(document.statements().at(-1)).toMatchObject({ kind: 'assignment', name: 'Z' });
  });
});

it('gives each conditional with its branches', () => {
  const { document, textIn } = parse(
    'ifdef A\na=1\n  ifeq (b,c)\n  endif\nelse ifndef B\nelse\nc=1\nendif\nendif\nifdef C\nd=1',
  );
  const found = document.conditionals().map(({ branches, depth, endif }) => ({
    depth,
    endif: endif?.start.line,
    branches: branches.map(({ keyword, body }) => [keyword, textIn(body)]),
  }));
  expect(found).toEqual([
    {
      depth: 0,
      endif: 7,
      branches: [
        ['ifdef', 'a=1\n  ifeq (b,c)\n  endif\n'],
        ['else ifndef', ''],
        ['else', 'c=1\n'],
      ],
    },
    { depth: 1, endif: 3, branches: [['ifeq', '']] },
    { depth: 0, endif: undefined, branches: [['ifdef', 'd=1']] },
  ]);
});

it('gives each rule with the recipe lines of all its branches', () => {
  const { document, textIn } = parse('a:: b | c ; @w\nifdef X\n\t-x\nelse\n\ty \\\n z\nendif\n\nd:\nE = 1\n\tstray\n');
  const [first, second] = document.rules();
  expect(first).toMatchObject({
    separator: '::',
    prerequisites: [{ text: 'b' }],
    orderOnly: [{ text: 'c' }],
    recipe: [{ text: '@w' }, { text: '-x' }, { text: 'y \\\n z' }],
    range: { start: { line: 0 }, end: { line: 5, character: 2 } },
  });
  expect(textIn(first.header)).toBe('a:: b | c ');
  expect(second.recipe).toEqual([]);
});

it('reads the lines below again when an edit changes what they are', () => {
  const { document } = parse('A = 1\n\tB = 2\n');
  expect(document.statements()[1].kind).toBe('assignment');
  document.update('A : 1\n\tB = 2\n');
  expect(document.statements()[1].kind).toBe('recipe');
});

it('frees every tree and cursor over 1,000 edits', () => {
  onTestFinished(() => vi.restoreAllMocks());
  const [trees, cursors] = [Tree, TreeCursor].map(({ prototype }) => vi.spyOn(prototype, 'delete'));
  const document = syntaxParser.parse('');
  for (let edit = 0; edit < 1000; edit++) {
    document.update(`A = $(B${edit})`);
    expect(document.expressionAt({ line: 0, character: 4 }).expression.name).toBe(`B${edit}`);
  }
  document.dispose();
  document.dispose();
  expect([trees.mock.calls.length, cursors.mock.calls.length]).toEqual([1001, 1000]);
  expect(() => document.names()).toThrow('disposed');
});

it('loads from bytes', async () => {
  const { runtime, grammar } = wasmFiles;
  const parser = await loadSyntaxParser({ runtime: fs.readFileSync(runtime), grammar: fs.readFileSync(grammar) });
  const document = parser.parse('A = 1');
  expect(document.names()).toMatchObject([{ text: 'A' }]);
  document.dispose();
});
