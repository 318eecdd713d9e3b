import { describe, it } from 'vitest';
import { checkerOf } from './fixture';

describe('missing-separator', () => {
  const check = checkerOf('missing-separator');
  it('marks a block of lines once', () =>
    check('app: main.c\n‸  echo a\n  $(CC) -o $@ $<\n', { fixed: '\techo a\n\t$(CC)' }));
  it('marks spaces before the tab', () => check('app: main.c\n‸ \t$(CC) -o $@ $<\n', { fixed: '\n\t$(CC)' }));
  it('marks a command with no indent', () => check('app: main.c\n‸cc -o app main.c\n', { fixed: '\n\tcc -o' }));
  it('marks a rule without its colon, and not its recipe', () =>
    check('‸app main.c\n\t$(CC) -o $@ $<\n', { fixed: 'app: main.c' }));
  it('marks a space behind a backslash', () => check('A = a \\ \n‸  b\nall:\n\t@echo hi\n', { fixed: 'a \\\n' }));
  it('marks a misspelt endif, and not the open conditional', () =>
    check('ifdef A\nB = 1\nelse\n‸endfi\nall:\n\t@echo hi\n', { fixed: 'endif' }));
  it('marks spaces in a template', () =>
    check('define T\n$(1):\n‸    echo hi\nendef\n$(eval $(call T,all))\n', { fixed: '\techo hi' }));
  it('leaves an inactive branch alone', () => check('ifdef NO\nnonsense here\nendif\nall:\n\t@echo hi\n'));
  it('marks a command that passes for a rule', () =>
    check('app: main.c\n‸    cc -Wl,-rpath,x:y -o app main.c\n', { fixed: '\tcc' }));
});

describe('conditional-space', () => {
  const check = checkerOf('conditional-space');
  it('marks ifneq, and not its else and endif', () =>
    check('‸ifneq($(A),1)\nB = 1\nelse\nB = 2\nendif\nall:\n\t@echo hi\n', { fixed: 'ifneq ($(A),1)' }));
  it('marks else ifeq', () =>
    check('ifdef A\n‸else ifeq($(B),1)\nendif\nall:\n\t@echo hi\n', { fixed: 'else ifeq (' }));
  it('marks ifdef with parentheses', () =>
    check('‸ifdef(DEBUG)\nendif\nall:\n\t@echo hi\n', { fixed: 'ifdef DEBUG\n' }));
  it('marks quotes', () => check('‸ifeq"$(A)" "1"\nendif\nall:\n\t@echo hi\n', { fixed: 'ifeq "' }));
});

describe('constant-condition', () => {
  const check = checkerOf('constant-condition');
  it('marks a name in quotes', () => check('‸ifneq "DEBUG" "1"\nendif\nall:\n\t@echo hi\n', { fixed: '"$(DEBUG)"' }));
  it('marks a name on the right', () =>
    check('mode = a\n‸ifeq (fast,mode)\nendif\nall:\n\t@echo hi\n', { fixed: '(fast,$(mode))' }));
  it('marks ifdef of a value', () =>
    check('DEBUG = 1\n‸ifdef $(DEBUG)\nendif\nall:\n\t@echo hi\n', { fixed: 'ifdef DEBUG' }));
  it('marks spaces inside the parentheses', () =>
    check('A = 1\n‸ifeq ( $(A), 1 )\nendif\nall:\n\t@echo hi\n', { fixed: '($(A), 1)' }));
  it('marks quotes on one side', () =>
    check('A = yes\n‸ifeq ($(A),"yes")\nendif\nall:\n\t@echo hi\n', { fixed: '($(A),yes)' }));
  it('marks quotes around the reference alone', () =>
    check('‸ifeq ("$(A)",yes)\nendif\nall:\n\t@echo hi\n', { fixed: '($(A),yes)' }));
  it('leaves alone a block that is switched off, and a computed name', () =>
    check('ifeq (0,1)\nendif\nN = CC\nifdef $(N)\nendif\nall:\n\t@echo hi\n'));
});

describe('missing-include', () => {
  const check = checkerOf('missing-include');
  it('offers the nearest name', () =>
    check('‸include confg.mk\nall:\n\t@echo hi\n', { fixed: 'include config.mk', files: { 'config.mk': '' } }));
  it('hides what the file would have set', () => check('‸include gone.mk\napp: $(OBJECTS) more.o\n\t$(CC) -o $@ $^\n'));
  it('leaves alone what is optional, or made by a rule or a command', () =>
    check('all:\n-include a.mk\ninclude b.mk\nb.mk:\n\ttouch $@\n$(shell touch c.mk)\ninclude c.mk\n'));
});

describe('recipe-before-target', () => {
  const check = checkerOf('recipe-before-target');
  it('marks an indented $(info)', () =>
    check('ifndef A\n‸\t$(info hi)\nendif\nall:\n\t@echo hi\n', { fixed: '\n$(info' }));
  it('marks the lines behind an assignment once', () => check('all:\nA = 1\n‸\techo a\n\techo b\n'));
  it('moves a command into the rule below', () =>
    check('‸\t@echo a\nall:\n\t@echo hi\n', { fixed: 'all:\n\t@echo a\n' }));
});

describe('unbalanced-conditional', () => {
  const check = checkerOf('unbalanced-conditional');
  it('marks a stray endif', () => check('A = 1\n‸endif\nall:\n\t@echo hi\n', { fixed: 'A = 1\nall' }));
  it('marks a second else', () => check('ifdef A\nelse\n‸else\nendif\nall:\n\t@echo hi\n'));
  it('marks an open define', () => check('all:\n\t@echo hi\n‸define A\nb\n'));
});

describe('unterminated-reference', () => {
  const check = checkerOf('unterminated-reference');
  it('marks the wrong bracket', () => check('app: main.c\n‸\t$(CC} -o $@ $<\n', { fixed: '$(CC) -o' }));
  it('marks a function call', () => check('‸S := $(wildcard m*.c\napp: $(S)\n\t$(CC) -o $@ $^\n', { fixed: 'm*.c)' }));
  it('marks one that swallows a later reference', () =>
    check('O = app\napp: main.c\n‸\t$(CC) $(CFLAGS -o $(O) $<\n', { fixed: '$(CFLAGS) -o' }));
  it('marks the assignment, not its use', () =>
    check('‸CFLAGS = ${WARN -g\napp: main.c\n\t$(CC) $(CFLAGS) -o $@ $<\n', { fixed: '${WARN} -g' }));
  it('marks a half-typed rule once', () => check('‸app: $(OB\n\t$(CC) -o $@ $^\n'));
});

describe('make-stops', () => {
  const check = checkerOf('make-stops');
  it('marks the first $(error)', () => check('‸$(error set A)\n$(error set B)\nall:\n\t@echo hi\n'));
  it('marks a limit', () => check('A = 1\n‸include Makefile\n'));
  it('marks mixed kinds of rule', () => check('a: ; true\n‸a:: ; true\n'));
  it('leaves a guard of another goal alone', () => check('all:\n\t@echo hi\ndeploy:\n\t$(error set HOST)\n'));
  it('leaves an unknown condition alone', () =>
    check('ifeq ($(shell ./probe),)\n$(error no)\nendif\nall:\n\t@echo hi\n', { settings: { shell: 'never' } }));
});

describe('make-warns', () => {
  const check = checkerOf('make-warns');
  it('marks text behind a directive', () => check('ifdef A\n‸endif A\nall:\n\t@echo hi\n'));
});

describe('file-form', () => {
  const check = checkerOf('file-form');
  it('marks no-break spaces', () =>
    check('‸CFLAGS\u00a0= -g\napp: main.c\n\t$(CC) $(CFLAGS) -o $@ $<\n', { fixed: 'CFLAGS = -g' }));
  it('marks carriage returns alone', () => check('‸A = 1\rall:\r\t@echo hi\r', { fixed: 'A = 1\nall:\n' }));
  it('marks doubled carriage returns', () =>
    check('‸A = 1\r\r\nall:\r\r\n\t@echo hi\r\r\n', { fixed: 'A = 1\r\nall:\r\n' }));
  it('marks a byte order mark inside the file', () => check('all:\n\t@echo hi\n‸\ufeffB = 2\n', { fixed: '\nB = 2' }));
  it('leaves alone what make reads well', () => check('\ufeff# a\u00a0b\r\nall:\r\n\t@echo hi'));
});

describe('foreign-makefile', () => {
  const check = checkerOf('foreign-makefile');
  it('says BSD make once', () =>
    check('PROG = a\n‸.if defined(A)\nB = 1\n.endif\n.include <bsd.prog.mk>\nall: gone\n'));
  it('says NMAKE once', () => check('‸!IF "$(A)" == ""\n!ENDIF\nall: gone\n'));
});
