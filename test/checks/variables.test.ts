import { describe, it } from 'vitest';
import { checkerOf } from './fixture';

describe('misplaced-dollar', () => {
  const check = checkerOf('misplaced-dollar');
  it('marks ($X)', () =>
    check('CFLAGS = -g\napp: main.c\n‸\t$(CC) ($CFLAGS) -o $@ $<\n', { fixed: '$(CC) $(CFLAGS) -o' }));
  it('marks %(X)', () => check('CFLAGS = -g\napp: main.c\n‸\t$(CC) %(CFLAGS) -o $@ $<\n', { fixed: '$(CFLAGS)' }));
  it('marks (X)', () => check('CFLAGS = -g\napp: main.c\n‸\t$(CC) (CFLAGS) -o $@ $<\n', { fixed: ' $(CFLAGS)' }));
  it('marks $ (X)', () => check('CFLAGS = -g\napp: main.c\n‸\t$(CC) $ (CFLAGS) -o $@ $<\n', { fixed: ' $(CFLAGS)' }));
  it('marks (X)$', () => check('CFLAGS = -g\napp: main.c\n‸\t$(CC) (CFLAGS)$ -o $@ $<\n', { fixed: ' $(CFLAGS) ' }));
  it('marks %< and %@', () =>
    check('app: main.c\n‸\t$(CC) %< -o $@\nb: main.c\n‸\t$(CC) -o %@ $<\n', { fixed: '$< -o $@' }));
  it('marks @$', () => check('app: main.c\n‸\t$(CC) -o @$ $<\n', { fixed: '-o $@ $<' }));
  it('marks a prerequisite', () => check('OBJS = main.o\n‸app: $OBJS\n\t$(CC) -o $@ $^\n', { fixed: '$(OBJS)' }));
  it('marks a condition', () => check('‸ifeq ($DEBUG,1)\nendif\nall:\n\t@echo hi\n', { fixed: 'ifeq ($(DEBUG),1)' }));
  it('marks a loop variable', () => check('all:\n‸\tfor f in a b; do echo $f; done\n', { fixed: 'echo $$f' }));
  it("marks awk's fields", () => check("all:\n‸\techo a | awk '{print $1}'\n", { fixed: 'print $$1' }));
  it('marks $ORIGIN', () =>
    check('‸CFLAGS = -Wl,-rpath,$ORIGIN\napp: main.c\n\t$(CC) $(CFLAGS) -o $@ $<\n', { fixed: '\\$$ORIGIN' }));
  it('leaves a pattern alone', () => check('%@.service: %.in\n\tcp $< $@\n'));
  it('leaves one-letter variables alone', () =>
    check("X = .exe\nf = $1_a\nL := $(foreach d,a b,$d_x)\napp$X:\n\t@echo $$HOME '(CC)' $Xy; date +%H\n"));
  it('marks ($X) of one letter', () => check('X = main.o\n‸app: ($X)\n\t$(CC) -o $@ $^\n', { fixed: 'app: $(X)' }));
  it('marks a doubled dollar', () => check('app: main.c\n‸\t$$(CC) -o $@ $<\n', { fixed: '\t$(CC)' }));
  it('repairs a substitution', () =>
    check('SRC = main.c\n‸OBJ = ($SRC:.c=.o)\nmain: main.o\n', { fixed: '$(SRC:.c=.o)' }));
});

describe('undefined-variable', () => {
  const check = checkerOf('undefined-variable');
  it('marks the wrong case', () =>
    check('CFLAGS = -g\napp: main.c\n‸\t$(CC) $(cflags) -o $@ $<\n', { fixed: '$(CFLAGS)' }));
  it('marks a missing plural', () => check('OBJS = main.o\n‸app: $(OBJ)\n\t$(CC) -o $@ $^\n', { fixed: '$(OBJS)' }));
  it('marks a missing underscore', () =>
    check('SRC_DIR = src\n‸app: $(SRCDIR)/tool.c\n\t$(CC) -o $@ $^\n', { fixed: '$(SRC_DIR)' }));
  it('marks a misspelt function', () =>
    check('‸S = $(wildcrad m*.c)\napp: $(S)\n\t$(CC) -o $@ $^\n', { fixed: '$(wildcard m' }));
  it('marks a command without shell', () => check('‸HERE = $(pwd)\nall:\n\t@echo hi\n', { fixed: '$(shell pwd)' }));
  it('marks spaces around the name', () => check('app: main.c\n‸\t$( CC ) -o $@ $<\n', { fixed: '$(CC)' }));
  it('marks a missing program', () => check('app: main.c\n‸\t$(COMPILER) -o $@ $<\n'));
  it('marks a use above the assignment', () => check('‸all: $(PROGRAMS)\nPROGRAMS = main\n'));
  it('leaves alone what comes from outside, or from another branch', () =>
    check(
      'ifdef W\nLIBZ = -lz\nendif\nobj-y = a\nLIBS = $(obj-m) $(obj-y)\napp: main.c\n\t$(CC) $(CXXFLAGS) $(EXTRA_CFLAGS) $(SANITIZE) -o $(DESTDIR)$@ $< $(LIBZ) $(filter -l%,$(LIBS))\n',
    ));
  it('marks an empty list of objects', () =>
    check('SRCS = main.c\n‸OBJS = $(SOURCES:.c=.o)\napp: $(OBJS)\n\t$(CC) -o $@ $^\n'));
});

describe('recursive-variable', () => {
  const check = checkerOf('recursive-variable');
  it('marks a value in front', () =>
    check('‸CFLAGS = -g $(CFLAGS)\nCFLAGS += -Wall\napp: main.c\n\t$(CC) $(CFLAGS) -o $@ $<\n', {
      fixed: 'CFLAGS := -g $(CFLAGS)',
    }));
  it('marks a loop of two', () => check('‸CFLAGS = $(B)\nB = $(CFLAGS)\napp: main.c\n\t$(CC) $(CFLAGS) -o $@ $<\n'));
  it('marks one that nothing uses yet', () => check('‸A = ${A} b\nall:\n\t@echo hi\n', { fixed: 'A += b' }));
  it('marks a target-specific one', () =>
    check('‸app: CFLAGS = $(CFLAGS) -g\napp: main.c\n\t$(CC) $(CFLAGS) -o $@ $<\n', { fixed: 'app: CFLAGS += -g' }));
  it('leaves a value that is worked out once alone', () =>
    check('A = $(eval A := 1)$(A)\nB := $(B) c\nall:\n\t@echo $(A)\n'));
});

describe('readonly-variable', () => {
  const check = checkerOf('readonly-variable');
  it('marks MAKECMDGOALS and CURDIR', () => check('‸MAKECMDGOALS = all\n‸CURDIR := src\nall:\n\t@echo hi\n'));
  it('leaves a default alone', () => check('MAKECMDGOALS ?= all\nCURDIR := $(shell pwd)\nall:\n\t@echo hi\n'));
});

describe('trailing-whitespace', () => {
  const check = checkerOf('trailing-whitespace');
  it('marks a space at the end of the line', () =>
    check('‸D = src \napp: $(D)/tool.c\n\t$(CC) -o $@ $^\n', { fixed: 'D = src\n' }));
  it('follows another variable', () =>
    check('‸D = src # here\nE = $(D)\nS = $(E)/tool.c\napp: $(S)\n\t$(CC) -o $@ $^\n', { fixed: '# here\nD = src\n' }));
  it('marks a comparison', () =>
    check('‸MODE = fast # or slow\nifeq ($(MODE),fast)\nendif\nall:\n\t@echo hi\n', { fixed: 'MODE = fast\n' }));
  it('leaves a harmless space alone', () =>
    check('CFLAGS = -g # debug\nQ = @ # quiet\napp: main.c\n\t$(CC) $(CFLAGS) -o $@ $<\n\t$(Q)echo\n'));
});

describe('quoted-value', () => {
  const check = checkerOf('quoted-value');
  it('marks an appended list', () =>
    check("‸CFLAGS += '-g -Wall'\napp: main.c\n\t$(CC) $(CFLAGS) -o $@ $<\n", { fixed: '+= -g -Wall' }));
  it('marks a program with options', () =>
    check('‸CC = "gcc -g"\napp: main.c\n\t$(CC) $(CFLAGS) -o $@ $<\n', { fixed: 'CC = gcc -g' }));
  it('marks file names', () =>
    check('‸S = "main.c util.c"\napp: $(S)\n\t$(CC) -o $@ $^\n', { fixed: 'S = main.c util.c' }));
  it('marks a compared word', () =>
    check('‸MODE = "fast"\nifeq ($(MODE),fast)\nendif\nall:\n\t@echo hi\n', { fixed: 'MODE = fast' }));
  it('leaves quotes that the shell needs alone', () =>
    check(
      'CFLAGS = "-DA=a b" -DB=\'"c -d"\'\nTEXT = "a b"\napp: main.c\n\t$(CC) $(CFLAGS) -o $@ $<\n\t@echo $(TEXT)\n',
    ));
  it('marks a folder in $(wildcard)', () =>
    check('‸D = "src"\napp: $(wildcard $(D)/*.c)\n\t$(CC) -o $@ $^\n', { fixed: 'D = src' }));
});

describe('substitution-spaces', () => {
  const check = checkerOf('substitution-spaces');
  it('marks a pattern', () =>
    check('S = main.c\n‸O = $(S:%.c = %.o)\napp: $(O)\n\t$(CC) -o $@ $^\n', { fixed: '$(S:%.c=%.o)' }));
  it('marks a name', () =>
    check('S = main.c\n‸O = $(S :.c=.o)\napp: $(O)\n\t$(CC) -o $@ $^\n', { fixed: '$(S:.c=.o)' }));
  it('marks a suffix', () =>
    check('S = main.c\n‸O = $(S:.c= .o)\napp: $(O)\n\t$(CC) -o $@ $^\n', { fixed: '$(S:.c=.o)' }));
  it('marks patsubst', () =>
    check('S = main.c\n‸O = $(patsubst %.c , %.o, $(S))\napp: $(O)\n\t$(CC) -o $@ $^\n', { fixed: '%.c,%.o,' }));
  it('marks subst', () =>
    check('S = main.c\n‸O = $(subst .c, .o, $(S))\napp: $(O)\n\t$(CC) -o $@ $^\n', { fixed: '.c,.o,' }));
  it('leaves harmless spaces alone', () =>
    check('S = main.c\nO = $(patsubst %.c, %.o, $(S))\nI = $(S:%= -I%)\napp: $(O)\n\t$(CC) -o $@ $^\n'));
});

describe('target-variable-too-early', () => {
  const check = checkerOf('target-variable-too-early');
  it('marks files added to a global list', () => check('O = main.o\napp: O += util.o\n‸app: $(O)\n\t$(CC) -o $@ $^\n'));
  it('marks an automatic variable', () => check('‸main: $@.c\n\t$(CC) -o $@ $^\n'));
  it('marks a conditional', () => check('all: MODE = fast\nall:\n‸ifeq ($(MODE),fast)\n\t@echo fast\nendif\n'));
  it('leaves a second expansion alone', () =>
    check('.SECONDEXPANSION:\napp: O = main.o\napp: $$(O)\n\t$(CC) -o $@ $^\n'));
  it('marks an immediate assignment', () =>
    check('‸CFLAGS := $(OPT)\napp: OPT = -g\napp: main.c\n\t$(CC) $(CFLAGS) -o $@ $<\n'));
});

describe('recipe-variable-reassigned', () => {
  const check = checkerOf('recipe-variable-reassigned');
  it('marks one file', () =>
    check(
      'CFLAGS = -O2\napp: main.c\n\t$(CC) $(CFLAGS) -o $@ $<\n‸CFLAGS = -g\nother: main.c\n\t$(CC) $(CFLAGS) -o $@ $<\n',
    ));
  it('marks a template', () =>
    check('define T\n‸N := $(1)\n$(1):\n\t@echo $$(N) > $$@\nendef\n$(foreach n,a b,$(eval $(call T,$(n))))\n'));
  it('leaves an override at the end alone', () =>
    check('CFLAGS = -O2\napp: main.c\n\t$(CC) $(CFLAGS) -o $@ $<\nCFLAGS = -g\n'));
});

describe('unused-flags', () => {
  const check = checkerOf('unused-flags');
  it('marks CFLAGS for C++', () => check('‸CFLAGS = -Wall\napp: a.o\n\t$(CXX) -o $@ $^\n', { files: { 'a.cpp': '' } }));
  it('marks CFLAGS that the recipe leaves out', () => check('‸CFLAGS = -Wall\napp: main.c\n\t$(CC) -o $@ $^\n'));
  it('marks LIBS with the built-in link', () => check('‸LIBS = -lm\nmain: main.o\n'));
  it('leaves flags that arrive alone', () =>
    check('WARNINGS = -Wall\nCFLAGS = $(WARNINGS)\nLDFLAGS = -O1\nmain: main.o\n'));
});
