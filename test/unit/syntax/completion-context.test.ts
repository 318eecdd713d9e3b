import { expect, it } from 'vitest';
import { parse } from './fixture';

function check(marked, expected) {
  const { document, cursor, textIn } = parse(marked);
  const context = document.completionAt(cursor);
  expect(context).toMatchObject(expected);
  expect(textIn(context.range)).toBe(context.prefix);
}

it.each([
  ['A = $(CF‸\nB = 1', { kind: 'reference', prefix: 'CF', closer: ')', escaped: false }],
  ['A = ${‸', { kind: 'reference', prefix: '', closer: '}' }],
  ['A = $(C‸F)', { kind: 'reference', prefix: 'C', closer: '' }],
  ['A = $(dir $(CF‸)', { kind: 'reference', closer: ')' }],
  ['define A\n$$(CF‸\nendef', { kind: 'reference', escaped: true, closer: ')' }],
  ['define A\n$$(CF‸)\nendef', { kind: 'reference', escaped: true, closer: '' }],
  ['$(foreach v,a,$(let x y,b,$(‸', { kind: 'reference', locals: ['x', 'y', 'v'] }],
  ['$(foreach v,$(‸),a)', { kind: 'reference', locals: [] }],
  ['a:\n\tcc $‸', { kind: 'dollar' }],
  ['a:\n\tcc $$‸', { kind: 'text' }],
  ['$(call f‸', { kind: 'variable', prefix: 'f' }],
  ['$(call f,x‸)', { kind: 'text', prefix: 'x' }],
  ['all: fo‸', { kind: 'prerequisite', prefix: 'fo' }],
  ['all:‸\n', { kind: 'prerequisite', prefix: '' }],
  ['all: a | \\\n  src/‸\n', { kind: 'prerequisite', prefix: 'src/' }],
  ['a b‸: c', { kind: 'target', prefix: 'b' }],
  ['include su‸', { kind: 'included-file', prefix: 'su' }],
  ['include ‸\r\n', { kind: 'included-file', prefix: '' }],
  ['‸', { kind: 'line-start', prefix: '' }],
  ['A = 1\n  ‸\nB = 1', { kind: 'line-start', prefix: '' }],
  ['a:\n.PH‸\n\tx', { kind: 'line-start', prefix: '.PH' }],
  ['include‸', { kind: 'line-start', prefix: 'include' }],
  ['ifdef ‸', { kind: 'variable' }],
  ['export C‸', { kind: 'variable', prefix: 'C' }],
  ['override C‸', { kind: 'variable', prefix: 'C' }],
  ['else if‸', { kind: 'condition', prefix: 'if' }],
  ['else ifdef A‸', { kind: 'variable', prefix: 'A' }],
  ['A = x‸', { kind: 'text' }],
  ['a: ; x‸', { kind: 'text' }],
  ['a:\n\t‸', { kind: 'text' }],
  ['A = 1 # $(‸', { kind: 'comment' }],
])('knows what is being typed in %j', check);
