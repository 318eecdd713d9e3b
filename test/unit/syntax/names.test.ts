import { expect, it } from 'vitest';
import { parse } from './fixture';

function names(text) {
  const { document, textIn } = parse(text);
  return document
    .names()
    .map(
      (name) => `${name.via} ${textIn(name.range)}${name.computed ? ' computed' : ''}${name.escaped ? ' escaped' : ''}`,
    );
}

it.each([
  ['A+=$(B) ${C} $D $(E:a=b)', ['assignment A', 'reference B', 'reference C', 'reference D', 'reference E']],
  ['export define A\n$$(B) $$@ $$x\nendef', ['define A', 'reference B escaped', 'reference @ escaped']],
  ['override undefine A', ['undefine A']],
  ['export = 1', ['assignment export']],
  ['$(A)_B = $(C_$(D))', ['assignment $(A)_B computed', 'reference A', 'reference C_$(D) computed', 'reference D']],
  ['a b: C = 1', ['target-assignment a', 'target-assignment b', 'target-assignment C']],
  ['ifndef A\nelse ifdef B # c\nendif', ['ifdef A', 'ifdef B']],
  ['unexport A B', ['export A', 'export B']],
  ['$(call f ,x)$(value A)$(origin B)$(flavor C)', ['call f', 'value A', 'origin B', 'flavor C']],
  ['$(call $(strip a b)_c,x)', ['call $(strip a b)_c computed']],
  ['a.o: %.o: %.c | out', ['rule a.o', 'target-pattern %.o', 'normal %.c', 'order-only out']],
  ['a\\ b c\\:d &: \\\r\n e\r\n', ['rule a\\ b', 'rule c\\:d', 'normal e']],
  ['include a $(D)/b\nsinclude c', ['required a', 'required $(D)/b computed', 'reference D', 'optional c']],
  ['a:\n\techo $$(date +%s)', ['rule a']],
  ['A = $(CF -o x', ['assignment A', 'reference CF']],
])('finds the names in %j', (text, expected) => expect(names(text)).toEqual(expected));

it('binds a loop variable in the body only, to the nearest loop', () => {
  const { document, textIn } = parse('$(foreach v,$(v),$(v) $$(v) $(let u v,1,$(v)))');
  const [outer, inList, inBody, escaped, , inner, inLet] = document.names();
  expect(textIn(outer.scope)).toBe('$(v) $$(v) $(let u v,1,$(v))');
  expect([inList, inBody, escaped, inLet].map(({ binder }) => binder)).toEqual([
    undefined,
    outer.range,
    undefined,
    inner.range,
  ]);
});

it('says in what kind of statement a name is', () => {
  const { document } = parse('a: $(B) ; $$(pwd)');
  expect(document.names().map(({ statement }) => statement)).toEqual(['rule', 'rule', 'rule', 'recipe']);
});

it.each([
  ['a: $(D‸IR)/b', 'DIR'],
  ['a: $(DIR)/‸b', '$(DIR)/b'],
  ['CC‸ = gcc', 'CC'],
  ['CC = g‸cc', undefined],
])('finds the innermost name in %j', (marked, text) => {
  const { document, cursor } = parse(marked);
  expect(document.nameAt(cursor)?.text).toBe(text);
});
