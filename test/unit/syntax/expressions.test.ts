import { describe, expect, it } from 'vitest';
import { parse } from './fixture';

function at(marked) {
  const { document, cursor } = parse(marked);
  return document.expressionAt(cursor);
}

function statementAt(marked) {
  const { document, cursor } = parse(marked);
  return document.statementAt(cursor);
}

describe('the expression at a position', () => {
  it.each([
    ['A = x‸$(B)y', '$(B)'],
    ['A = x$‸(B)y', '$(B)'],
    ['A = x$(B‸)y', '$(B)'],
    ['A = x$(B)‸y', undefined],
    ['A = ‸x$(B)y', undefined],
    ['A = $(B)‸${C}', '${C}'],
    ['A = $(dir $(B)‸)', '$(dir $(B))'],
    ['a:\n\tcc $‸<', '$<'],
    ['A = $(CF‸', '$(CF'],
    ['A = 😀 $(B‸)\r\n', '$(B)'],
    ['\uFEFFA = ‸$(B)', '$(B)'],
    ['A = 1 # $(‸B)', undefined],
    ['A = $$‸B', undefined],
    ['define A\n$(if a,\n‸b)\nendef', '$(if a,\nb)'],
  ])('in %j is %j', (marked, text) => expect(at(marked)?.expression.text).toBe(text));

  it('comes with those around it and its statement', () => {
    expect(at('\nA := 1 \\\n  $(sort $(call f,,$(‸S:.c=.o)))')).toMatchObject({
      expression: {
        kind: 'substitution',
        name: 'S',
        escaped: false,
        range: { start: { line: 2, character: 19 }, end: { line: 2, character: 29 } },
      },
      enclosing: [
        { kind: 'function', name: 'call', arguments: [{ text: 'f' }, { text: '' }, { text: '$(S:.c=.o)' }] },
        { name: 'sort' },
      ],
      statement: { kind: 'assignment', name: 'A', operator: ':=', line: 1 },
    });
  });

  it('tells escaped and computed names', () => {
    expect(at('define R\n$$(‸X_$(1))\nendef').expression).toMatchObject({
      name: 'X_$(1)',
      escaped: true,
      computed: true,
    });
  });

  it.each([
    ['$(‸subst a,b,c,d)', ['a', 'b', 'c,d']],
    ['$(‸info a,b)', ['a,b']],
    ['$(‸if (a,b),,)', ['(a,b)', '', '']],
    ['$(‸subst $,,x)', ['$', '', 'x']],
    ['$(‸strip )', ['']],
  ])('divides %j as make does', (marked, texts) => {
    expect(at(marked).expression.arguments.map(({ text }) => text)).toEqual(texts);
  });
});

describe('the statement at a position', () => {
  it.each([
    ['‸  override A+=x # c', { kind: 'assignment', name: 'A', modifiers: ['override'], value: { text: 'x ' } }],
    ['define A :=\n‸x\ny\nendef', { kind: 'define', name: 'A', operator: ':=', line: 0, value: { text: 'x\ny' } }],
    ['a b: ‸c', { kind: 'rule', targets: ['a', 'b'] }],
    ['a: private C ?= ‸1;2', { kind: 'target-assignment', targets: ['a'], name: 'C', value: { text: '1;2' } }],
    ['\na: ; ‸x', { kind: 'recipe', ruleLine: 1, targets: ['a'] }],
    ['a:\n\t‸', { kind: 'recipe', ruleLine: 0 }],
    ['a: \\\n b\n\tx\n\n# c\n\ty \\\n ‸z', { kind: 'recipe', ruleLine: 0, line: 5 }],
    ['a:\nifdef X\nb:\n\tx\nelse\n\t‸y\nendif', { kind: 'recipe', targets: ['a'] }],
    ['ifdef X\nb:\nendif\n\t‸y', { kind: 'recipe', targets: ['b'] }],
    ['a:\nA = 1\n\t‸y', { kind: 'recipe', ruleLine: undefined }],
    ['A = 1\n\t‸B = 2', { kind: 'assignment', name: 'B' }],
    ['else ifeq (‸a,b)', { kind: 'conditional', keyword: 'else ifeq' }],
    ['-include ‸a', { kind: 'include', keyword: '-include' }],
    ['$(eval ‸a: b)', { kind: 'expansion' }],
    ['a: \\\n‸', { kind: 'rule' }],
  ])('in %j', (marked, expected) => expect(statementAt(marked)).toMatchObject(expected));

  it.each(['A = 1\n‸\nB = 2', 'A = 1\n‸', '‸'])('is none in %j', (marked) => {
    expect(statementAt(marked)).toBeUndefined();
  });
});
