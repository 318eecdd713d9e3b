import fs from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { Language, Parser, Query } from 'web-tree-sitter';
import { wasmFiles } from '../unit/syntax/fixture';

const language = await Language.load(wasmFiles.grammar);
const parser = new Parser().setLanguage(language);
const source = fs.readFileSync(new URL('../../grammars/make/queries/highlights.scm', import.meta.url), 'utf8');
const query = new Query(language, source);

it.each([
  ['override A += b # c', { override: 'keyword.modifier', A: 'variable', '+=': 'operator', '# c': 'comment' }],
  ['A = $(call f,$1)', { call: 'function.builtin', f: 'function.call', 1: 'variable.parameter' }],
  ['A = $(dir f)', { dir: 'function.builtin', f: undefined, ')': 'punctuation.special' }],
  ['.PHONY a: b\n\t@c $(@D) $$d', { '.PHONY': 'constant.builtin', a: 'function', '@D': 'variable.builtin' }],
  ['ifeq (a,b)', { ifeq: 'keyword.conditional', ')': 'punctuation.bracket' }],
  ['-include a.mk', { '-include': 'keyword.import', 'a.mk': 'string.special.path' }],
  ['export A', { export: 'keyword.modifier', A: 'variable' }],
  ['define A\nb\nendef', { define: 'keyword', 'b\n': 'string', endef: 'keyword' }],
])('highlights %j', (text, expected) => {
  const tree = parser.parse(text);
  onTestFinished(() => tree.delete());
  const captures = query.captures(tree.rootNode).sort((left, right) => left.patternIndex - right.patternIndex);
  const names = new Map(captures.map(({ node, name }) => [node.text, name]));
  expect(Object.fromEntries(Object.keys(expected).map((key) => [key, names.get(key)]))).toEqual(expected);
});
