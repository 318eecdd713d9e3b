import fc from 'fast-check';

const VARIABLES = ['A', 'B', 'C', 'D'];
const TARGETS = ['t1', 't2', 't3', 'a.o', 'b.o', 'sub/c.o'];
const FILES = ['a.c', 'b.c', 'sub/c.c', 'x.h', 'lib/d.c', ...TARGETS];
const UNARY = 'strip sort words firstword lastword dir notdir suffix basename wildcard'.split(' ');
const BINARY = 'filter filter-out findstring addprefix addsuffix join or and if'.split(' ');

const joined = (part, most, separator = ' ') =>
  fc.array(part, { minLength: 1, maxLength: most }).map((parts) => parts.join(separator));
const template = (strings, ...parts) => fc.tuple(...parts).map((values) => String.raw({ raw: strings }, ...values));
const word = fc.constantFrom('a.c', 'b.c', 'sub/c.c', '%.c', '%', 'x', '*.c', '-g', '', '  ', '.o');

/** A variable refers only to earlier ones, so that most makefiles have no endless variable. */
function expression(names, depth = 2) {
  const leaves = [
    word,
    ...names.map((name) => fc.constantFrom(`$(${name})`, `\${${name}}`, `$(${name}:.c=.o)`, `$(origin ${name})`)),
  ];
  if (depth === 0) return fc.oneof(...leaves);
  const inner = joined(expression(names, depth - 1), 2);
  return fc.oneof(
    ...leaves,
    template`$(${fc.constantFrom(...UNARY)} ${inner})`,
    template`$(${fc.constantFrom(...BINARY)} ${inner},${inner})`,
    template`$(${fc.constantFrom('subst', 'patsubst', 'if')} ${inner},${inner},${inner})`,
    template`$(foreach v,${inner},<$v>${inner})`,
    template`$(call pair,${inner},${inner})`,
    template`$(wordlist ${fc.integer({ min: 1, max: 3 })},${fc.nat(4)},${inner})`,
  );
}

const anyValue = joined(expression(VARIABLES), 2);
const operator = fc.constantFrom('=', ':=', '+=', '?=');
const assignment = fc.oneof(
  ...VARIABLES.map(
    (name, index) =>
      template`${fc.constantFrom('', '', '', 'override ')}${fc.constant(name)} ${operator} ${joined(expression(VARIABLES.slice(0, index)), 3)}`,
  ),
);
const target = fc.constantFrom(...TARGETS);
const prerequisites = fc.array(fc.constantFrom(...FILES, 'd.o'), { maxLength: 3 }).map((names) => names.join(' '));
const recipe = template`\n\t: $@ [$<] [$^] [$?] [$|] [$*] [${anyValue}]`;

const simpleStatement = fc.oneof(
  assignment,
  assignment,
  template`$(info [${anyValue}])`,
  template`${target}: ${prerequisites}${fc.oneof(recipe, recipe, fc.constant(''))}`,
  template`${target}: ${prerequisites} | ${target}`,
  template`${fc.constantFrom('%.o', 'sub/%.o')}: %.c ${fc.constantFrom('', 'x.h')}${recipe}`,
  template`${fc.constantFrom(...TARGETS, '%.o')}: ${fc.constantFrom(...VARIABLES)} ${fc.constantFrom('=', ':=', '+=')} ${word}`,
  template`.PHONY: ${target}`,
  fc.constantFrom('vpath %.c lib', 'VPATH = lib sub', 'CFLAGS += $(A)'),
);
const block = joined(simpleStatement, 2, '\n');
const statement = fc.oneof(
  { weight: 6, arbitrary: simpleStatement },
  template`ifeq (${anyValue},${anyValue})\n${block}\nelse\n${block}\nendif`,
  template`ifdef ${fc.constantFrom(...VARIABLES)}\n${block}\nendif`,
);

export const project = fc.record({
  statements: fc.array(statement, { minLength: 4, maxLength: 14 }),
  files: fc.shuffledSubarray(FILES, { minLength: 6 }),
  args: fc.subarray(['-k', '-B', 'B=line', 't1', 'a.o']),
});
