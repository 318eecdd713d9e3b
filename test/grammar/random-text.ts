import fc from 'fast-check';

/** A long run: MAKEWRIGHT_FUZZ_RUNS=100000, with MAKEWRIGHT_FUZZ_SEED for other texts. */
export const fuzzing = {
  numRuns: Number(process.env.MAKEWRIGHT_FUZZ_RUNS ?? 400),
  seed: Number(process.env.MAKEWRIGHT_FUZZ_SEED ?? 1),
};

const FRAGMENTS = [
  ...'$$$(){}(),,::;|=#\\"\'@-+?!&%<> \t\r\0\uFEFF',
  ...['\n', '\n', '\n', '\n', '\n\t', '\r\n', '\\\n', '\\\r\n', ' ', ' ', 'a', 'b.o', 'é', '😀', '\ud83d'],
  ...['$(', '${', '$$(', '$${', '$(A)', '$(if ', '$(foreach v,', '$(call ', '$(error ', '$(A:', ':=', '::=', '+='],
  ...['define ', 'endef', '\ndefine A\n', '\nendef\n', 'undefine ', 'export ', 'override ', 'private ', 'vpath '],
  ...['ifeq ', 'ifneq', '\nifeq (', '\nifdef ', 'else ', '\nelse\n', '\nendif\n', 'include ', '-include ', 'load '],
  ...['\nall: a b\n', '\nA = 1', '\n\tcc $<', '\n.RECIPEPREFIX = >\n', '\n.RECIPEPREFIX =', '\n>'],
];

const textOf = (maxLength) =>
  fc.array(fc.constantFrom(...FRAGMENTS), { maxLength, size: 'max' }).map((parts) => parts.join(''));

export const randomText = textOf(40);

/** A text, and what it becomes after each of some small edits. */
export const randomVersions = fc
  .tuple(randomText, fc.array(fc.tuple(fc.nat(500), fc.nat(4), textOf(2)), { minLength: 1, maxLength: 8 }))
  .map(([first, edits]) => {
    const versions = [first];
    for (const [place, removed, inserted] of edits) {
      const text = versions.at(-1);
      const at = place % (text.length + 1);
      versions.push(text.slice(0, at) + inserted + text.slice(at + removed));
    }
    return versions;
  });
