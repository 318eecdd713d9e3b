import { expect, it } from 'vitest';
import { signatureHelp } from '../../../server/src/ide/signature-help';
import { parse } from '../syntax/fixture';

it.each([
  ['A = $(subst ‸', '$(subst «from»,to,text)'],
  ['A = $(subst ‸)', '$(subst «from»,to,text)'],
  ['A = $(subst a‸,b,c)', '$(subst «from»,to,text)'],
  ['A = $(subst a,‸\nB = 1', '$(subst from,«to»,text)'],
  ['A = ${subst a,b,c,d‸}', '$(subst from,to,«text»)'],
  ['A = $(if (a,b),$(C‸))', '$(if condition,«then»[,else])'],
  ['A = $(if a, \\\n b, \\\n ‸c)', '$(if condition,then[,«else»])'],
  ['A = $(if a,$(dir ‸b))', '$(dir «names»)'],
  ['A = $(if a,$(d‸ir b))', '$(if condition,«then»[,else])'],
  ['A = $(call f,a,b,‸)', '$(call variable[,«arguments…»])'],
  ['define A\n$$(dir ‸)\nendef', '$(dir «names»)'],
  ['a:\n\techo $$(basename ‸b)', undefined],
  ['A = $(dir a)‸', undefined],
  ['# $(dir ‸a)', undefined],
])('in %j shows %s', (marked, expected) => {
  const { document, cursor } = parse(marked);
  const help = signatureHelp(document, cursor);
  const [start, end] = help?.parameters[help.activeParameter].span ?? [];
  expect(help && `${help.label.slice(0, start)}«${help.label.slice(start, end)}»${help.label.slice(end)}`).toBe(
    expected,
  );
});
