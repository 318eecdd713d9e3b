import { describe, expect, it } from 'vitest';
import { cli } from '../support/building';
import { scratch } from '../support/scratch';
import { apply, checkerOf, findingsIn, projectWith, realMake, summary } from './fixture';

const LINK = 'app: main.o\n\t$(CC) -o $@ $^\n';

describe('failing-command', () => {
  const check = checkerOf('failing-command');
  it.each([
    ['a program that does not exist', 'CC = gcx\napp: main.c\n‸\t$(CC) -o $@ $<\n', 'CC = gcc'],
    ['a command without a program', 'app: main.c\n‸\t-o $@ $<\n', '$(CC) -o'],
    ['an input that nothing provides', 'app: main.c\n‸\t$(CC) -o $@ mian.c\n', '$@ main.c'],
    ['a typographic dash', 'app: main.c\n‸\t$(CC) –o $@ $<\n', '$(CC) -o'],
    ['an output in no folder', 'out/app: main.c\n‸\t$(CC) -o $@ $<\n', '@mkdir -p $(@D)'],
    ['a folder in no folder', 'a/b/app: main.c\n‸\tmkdir a/b\n\t$(CC) -o $@ $<\n', '-p'],
    ['an object that is linked', `${LINK}main.o: main.c\n‸\t$(CC) -o $@ $<\n`, '$(CC) -c -o'],
    ['an archiver without an operation', 'libu.a: util.o\n‸\t$(AR) $@ $^\n', '$(AR) rcs $@'],
    ['an option that gcc lacks', 'CFLAGS = -02\napp: main.c\n‸\t$(CC) $(CFLAGS) -o $@ $<\n', '= -O2'],
    ["BSD make's variable", 'app: main.o\n‸\t$(CC) -o $@ $(.ALLSRC) -lm\n', '$@ $^'],
    ['an output without -o', `${LINK}%.o: %.c\n‸\t$(CC) $< -c $@\n`, '-c -o $@'],
    ['an indented rule', '.PHONY: all\nall: main\n‸\tmain: main.o\n\t$(CC) $^ -o $@\n', '\nmain: main.o'],
    ['a makefile among the objects', 'app: main.o util.o Makefile\n‸\t$(CC) -o $@ $^\n', '$(filter-out Makefile,$^)'],
  ])('repairs %s', (_, makefile, fixed) => check(makefile, { fixed }));
  it('repairs a sub-make that calls itself', () =>
    check('.PHONY: src\nsrc:\n‸\t$(MAKE) src\n', { fixed: '-C src', files: { 'src/Makefile': 'tool: tool.c\n' } }));
  it('offers nothing where no near edit gives a sound plan', async () => {
    const root = projectWith('app: main.c\n\t$(CC) -o $@ $< elsewhere.c\n');
    const found = await findingsIn(root);
    expect(summary(root, found)).toEqual(['failing-command Makefile:2']);
    expect(found[0].fixes.map(({ kind }) => kind)).toEqual(['silence']);
  });
  it.each([
    ['what a script may have made', 'out/app: main.c\n\t./prepare\n\t$(CC) -o $@ $< made.c\n'],
    ['a compiler that this machine lacks', 'app: main.c\n\tm68k-none-gcc -o $@ $<\n'],
    ['a command that may fail', '.PHONY: all\nall:\n\t-cp gone.txt out.txt\n\tcp gone.txt out.txt || true\n'],
  ])('leaves alone %s', (_, makefile) => check(makefile, { files: { prepare: '' } }));
});

describe('left-out', () => {
  const check = checkerOf('left-out');
  it('supplies a link', () => check('‸app: main.o util.o\n', { fixed: '-o $@ $^' }));
  it('supplies an object', () => check('app: main.o util.o\n‸\t$(CC) -o $@ main.o\n', { fixed: 'main.o util.o\n' }));
  it('marks a goal whose rule has lost its target', () => check('P =\n‸all: $(P)\n$(P): main.o\n\t$(CC) -o $@ $^\n'));
  it('finds the rule that a goal meant', () =>
    check('.PHONY: all tool\n‸all: tool\ntoo: main.c\n\t$(CC) -o $@ $<\n', { fixed: 'tool: main.c' }));
  it('leaves a response file alone', () => check('app: main.o\n\techo $^ >list\n\t$(CC) -o $@ @list\n'));
  it('leaves a name for objects alone', () => check('.PHONY: parts\nparts: util.o\n'));
});

describe('the search behind other checks', () => {
  it('finds the folder that VPATH meant', () =>
    checkerOf('no-rule')('VPATH = ../src\n‸app: tool.o\n\t$(CC) -o $@ $^\n', { fixed: 'VPATH = src' }));
  it('finds the output that a recipe meant', () =>
    checkerOf('target-not-created')('app: src/tool.o\n\t$(CC) -o $@ $^\n%.o: %.c\n‸\t$(CC) -c $<\n', {
      fixed: '$< -o $@',
    }));
  it('does not believe a name for being that of a folder which the slip has made', () =>
    checkerOf('failing-command')(
      'stage/app: stgae/main.o\n‸\t$(CC) -o $@ $^\n%/main.o: main.c\n\tmkdir -p $*\n\t$(CC) -c -o $@ $<\n# Into stage.\n',
      {
        fixed: 'stage/app: stage/main.o',
        files: { 'stgae/main.o': '' },
      },
    ));
  it('finds a misspelt assignment', () =>
    checkerOf('undefined-variable')('‸LDLBIS = -lm\nmain: main.o\n', { fixed: 'LDLIBS =' }));
});

describe('what does not do as it says', () => {
  const SUB = { 'src/Makefile': 'libp.a: part.o\n\t$(AR) rcs $@ $^\n' };
  const CLEAN = '.PHONY: clean\nclean:\n';
  it.each([
    ['no-effect', `‸CC ?= gcc -O2\n${LINK}`, { fixed: 'CC = gcc' }],
    ['no-effect', `‸$(CC) = gcc -O2\n${LINK}`, { fixed: 'CC = gcc' }],
    ['no-effect', 'S = main.c\n‸O = $(S:.cpp=.o)\napp: $(O)\n\t$(CC) -o $@ $^\n', { fixed: '$(S:.c=.o)' }],
    ['no-effect', `‸S = $(wildcard src/**/*.c)\n${LINK}`, { files: { 'src/a/b/deep.c': '' } }],
    ['no-effect', `CC ?= cc\n${LINK}`, {}],
    ['failing-shell', `‸CFLAGS := $(shell pkg-config --cflags no-such-package)\n${LINK}`, {}],
    [
      'swallowed-failure',
      '.PHONY: all\nall:\n‸\tfor d in src; do $(MAKE) -C $$d; done\n',
      { fixed: '|| exit 1', files: SUB },
    ],
    ['swallowed-failure', '.PHONY: all\nall:\n\tset -e; for d in src; do $(MAKE) -C $$d; done\n', { files: SUB }],
    ['sub-make-once', '‸src/libp.a:\n\t$(MAKE) -C src\n', { fixed: 'libp.a: FORCE', files: SUB }],
    ['wrong-clean', `${LINK}${CLEAN}‸\trm -f app main.c\n`, {}],
    ['wrong-clean', `app: src/tool.o\n\t$(CC) -o $@ $^\n${CLEAN}‸\trm -f *.o\n`, {}],
    ['wrong-clean', `app: src/tool.o\n\t$(CC) -o $@ $^\n${CLEAN}\trm -f *.o */*.o\n`, {}],
    ['repeated-recipe', '.PHONY: all\nall: a.c a.h\n‸a.c a.h:\n\ttouch a.c a.h\n', {}],
    ['bash-syntax', '.PHONY: all\nall:\n‸\t[[ -d src ]] && echo yes\n', { fixed: 'SHELL := bash' }],
    ['bash-syntax', 'SHELL = bash\n.PHONY: all\nall:\n\t[[ -d src ]] && echo yes\n', {}],
    ['default-goal', `CFLAGS = -MMD\n‸-include main.d\n${LINK}`, { fixed: '.DEFAULT_GOAL := app' }],
    [
      'same-object',
      'S = util.c src/util.c\n‸O = $(notdir $(S:.c=.o))\nlibu.a: $(O)\n\t$(AR) rcs $@ $^\n',
      { files: { 'src/util.c': '' } },
    ],
    ['quoted-value', 'D := $(shell echo "src" | cat)\napp: $(wildcard $(D)/t*.c)\n\t$(CC) -o $@ $^\n', {}],
    ['target-variable-too-early', '.PHONY: fast in\nfast: export O := main.o\nfast:\n\t$(MAKE) in\nin: $(O)\n', {}],
  ])('%s: %j', (code, makefile, options) => checkerOf(code)(makefile, options));
});

describe('a failed build', () => {
  const build = (root, ...args) => JSON.parse(cli(root, scratch(), '--json', ...args).stdout).problems;
  const HEADER = { 'main.c': '#include "n.h"\nint main(void) { return N; }\n', 'inc/n.h': '#define N 0\n' };
  it.each([
    ['CFLAGS = -Wall\n', HEADER, [], 'Add -Iinc to CFLAGS'],
    ['CFLAGS += -Iinc\n', HEADER, ['CFLAGS=-O1'], 'Keep this value with override'],
    ['CFLAGS = -Wlal\n', {}, [], 'Change -Wlal to -Wall'],
    ['CFLAGS = -DSIEZ=0\n', { 'main.c': 'int main(void) { return SIZE; }\n' }, [], 'Change -DSIEZ=0 to -DSIZE=0'],
  ])('leads to %j', (line, files, args, title) => {
    const root = projectWith(line + LINK, files);
    const [problem] = build(root, ...args);
    expect([problem, ...problem.related]).toContainEqual(
      expect.objectContaining({ file: `${root}/Makefile`, line: 1 }),
    );
    expect(problem.fixes[0].title).toBe(title);
    apply(problem.fixes.slice(0, 1));
    expect(realMake(root, ...args).status).toBe(0);
  });
  it('puts a file without a rule on the list that names it', () => {
    const [problem] = build(projectWith('\nO = main.o utli.o\napp: $(O)\n\t$(CC) -o $@ $^\n'));
    expect(problem).toMatchObject({ line: 2, message: expect.stringContaining('util.o') });
  });
});
