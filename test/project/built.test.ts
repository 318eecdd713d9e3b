import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { probe, sh, statusOf } from '../support/building';
import { MAIN, open } from '../support/project';

const ASSERTS = 'int main(void) {\n#ifdef NDEBUG\nreturn 1;\n#endif\nreturn 0;\n}\n';

describe('a build says what it has made', () => {
  const FILES = {
    Makefile: 'CFLAGS = -O3\napp: main.o libk.a ; $(CC) -o $@ $^\nlibk.a: k.o ; ar rcs $@ $^\nk.o: CFLAGS = -Og\n',
    'main.c': MAIN,
    'k.c': 'int k;\n',
  };

  it.each([
    ['default', 'app (default: -O3 and -Og, no debug information)'],
    ['release', 'app (release: -O2 and -O3, no debug information)'],
    ['debug', 'app (debug: -O0, debug information)'],
    ['asan', 'app (asan: -O0, debug information, AddressSanitizer)'],
  ])('in %s', async (configuration, description) => {
    const { build, at } = open(FILES);
    const built = [
      { file: at('libk.a'), isProgram: false },
      { file: at('app'), isEstimated: false },
    ];
    expect(await build(configuration)).toMatchObject({ description, built });
  });

  it('by the file itself, where a recipe has stripped it or a terminal has built it', async () => {
    const stripped = open({ Makefile: 'app: main.c ; $(CC) -g -o $@ $<; strip $@\n', 'main.c': MAIN });
    expect((await stripped.build()).description).toBe('app (default: -O0, no debug information)');
    const { build, root } = open(FILES);
    sh(root, 'make CFLAGS=-g');
    expect((await build()).description).toBe('app (default: -O3 and -Og as far as known, debug information)');
  });

  it('only as far as known, where a script stands for the compiler', async () => {
    const { build, at } = open({
      Makefile: 'CC = ./own\nmain: main.o\n',
      own: '#!/bin/sh\ngcc "$@"\n',
      'main.c': MAIN,
    });
    fs.chmodSync(at('own'), 0o755);
    expect((await build()).description).toContain('-O0 as far as known');
  });
});

describe('a build fails', () => {
  it('where make leaves a file that had to be remade', async () => {
    const { build, root } = open({ Makefile: 'app: main.o ; $(CC) -o $@ $^\n', 'main.c': MAIN });
    sh(root, 'make');
    const { ok, problems } = await build('debug', [], 'build', ['-o', 'main.o']);
    expect([ok, problems[0].message]).toEqual([
      false,
      expect.stringMatching(/^main.o had to be remade.*but make left it/),
    ]);
  });

  it.each([
    ['a compiler', 'main.o: main.c ; env -i PATH=/usr/bin:/bin gcc -O2 -c $<'],
    ['a sub-make', 'all: ; env -i PATH=/bin:/usr/bin/ make main.o\nmain.o: main.c ; gcc -O2 -c $<'],
  ])('where the flags of the configuration cannot reach %s', async (_, rules) => {
    const { build } = open({ Makefile: `${rules}\n`, 'main.c': MAIN });
    const { ok, problems } = await build('debug');
    expect([ok, problems[0].message]).toEqual([false, expect.stringContaining('without the flags of debug')]);
  });
});

describe('a configuration', () => {
  it.each([
    ['supplied debug has assertions', 'CFLAGS = -O2 -DNDEBUG', 'debug', 0],
    ['also behind -Wp,', 'CFLAGS = -O2 -Wp,-DNDEBUG', 'debug', 0],
    ['so has one that was fit otherwise', 'CFLAGS = -g -DNDEBUG', 'debug', 0],
    [
      'a mode behind else ifeq is found',
      'config ?= debug_x64\nifeq ($(config),debug_x64)\nCFLAGS = -g\nelse ifeq ($(config),release_x64)\nCFLAGS = -O2 -DNDEBUG\nendif',
      'release',
      1,
    ],
    [
      'a mode with no -O is found',
      'DEBUG ?= 1\nifeq ($(DEBUG),1)\nCFLAGS = -g\nelse\nCFLAGS = -DNDEBUG\nendif',
      'release',
      1,
    ],
  ])('%s', async (_, flags, configuration, status) => {
    const { build, at } = open({ Makefile: `${flags}\nmain: main.o\n`, 'main.c': ASSERTS });
    const { built } = await build(configuration);
    expect([statusOf(at('main')), built[0].optimisation]).toEqual([
      status,
      [configuration === 'debug' ? '-O0' : '-O2'],
    ]);
  });

  it.each([
    ['-O3', '-O3'],
    ['@flags', '-Os'],
    ['-O3 -O0', '-O2'],
    ['', '-O2'],
  ])('release turns %j into %s', async (flags, level) => {
    const Makefile = `all: app other\napp: main.c ; $(CC) -g ${flags} -o $@ $<\nother: main.c ; $(CC) -o $@ $<\n`;
    const { build, root } = open({ Makefile, 'main.c': MAIN, flags: '-Os\n' });
    const { built } = await build('release');
    const seen = sh(root, 'readelf --debug-dump=info app | grep -m1 DW_AT_producer').match(/-O\w/g).at(-1);
    expect([seen, built[0].optimisation]).toEqual([level, [level]]);
  });

  it('gives a target the flags that the makefile has where no goal is named', async () => {
    const Makefile = 'ifeq ($(MAKECMDGOALS),)\nCFLAGS = -O2\nendif\nall: main\nmain: main.o\n';
    const { build, at } = open({ Makefile, 'main.c': probe('main') });
    await build(undefined, ['main']);
    expect(statusOf(at('main'))).toBe(1);
  });

  it('is supplied to a target that its goal does not reach', async () => {
    const Makefile =
      'tool: ; $(MAKE) app F=-O2\ndebug: ; $(MAKE) app_g F=-g\napp app_g: main.c ; $(CC) $(F) -o $@ $<\n';
    const { build, at } = open({ Makefile, 'main.c': probe('main') });
    await build('debug', ['tool']);
    expect(statusOf(at('app'))).toBe(0);
  });

  it('reaches a compiler that a recipe starts with a PATH of its own', async () => {
    const { build, at } = open({
      Makefile: 'app: main.c ; PATH=/usr/bin:/bin gcc -O2 -o $@ $<\n',
      'main.c': probe('main'),
    });
    expect([(await build('debug')).ok, statusOf(at('app'))]).toEqual([true, 0]);
  });

  it('does not reach what a recipe leaves running', async () => {
    const watcher = 'until test -f go; do sleep 0.05; done; make main; touch ended';
    const { build, at } = open({
      Makefile: 'CFLAGS = -O2\nwatch: ; @sh -e watch.sh >log 2>&1 &\nmain: main.o\n',
      'watch.sh': watcher,
      'main.c': probe('main'),
    });
    await build('debug');
    fs.writeFileSync(at('go'), '');
    await expect.poll(() => fs.existsSync(at('ended')), { timeout: 20_000 }).toBe(true);
    expect(statusOf(at('main'))).toBe(1);
  });
});
