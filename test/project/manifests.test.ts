import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { why } from '../../server/src/ide/views/why';
import { change, probe, sh, statusOf } from '../support/building';
import { open } from '../support/project';

const LINK = 'app: main.o ; $(CC) -o $@ $^ $(LDLIBS)\n';
const USES_V = '#include "v.h"\nint main(void) { return V; }\n';
const SCRIPT = { 'gen.sh': '. ./lib.sh; echo "#define V ${VALUE:-$OWN}"\n', 'lib.sh': 'OWN=1\n' };
const GENERATES = 'main.o: v.h\nv.h: gen.sh ; sh gen.sh >$@\n';
const embedding = (directive) => `${directive}\nextern const char blob[];\nint main(void) { return blob[0] - '0'; }\n`;
const library = (folder, value) =>
  `mkdir -p ${folder}; echo 'int v = ${value};' | cc -xc -c -o v.o -; ar rc ${folder}/libv.a v.o; rm v.o`;

describe('a build follows', () => {
  it.each([
    ['an -isystem header under -MMD', 'CFLAGS = -isystem inc -MMD\n-include main.d', {}, 'echo "#define V 2" >inc/v.h'],
    ['a header in front of another', 'CFLAGS = -Iinc', {}, 'echo "#define V 2" >v.h'],
    [
      'likewise behind ccache',
      'export CCACHE_DIR = $(CURDIR)/.ccache\nCC = ccache gcc\nCFLAGS = -Iinc',
      {},
      'echo "#define V 2" >v.h',
    ],
    [
      "a header in front of the system's",
      'CFLAGS = -Iinc',
      { 'inc/v.h': '#include <iso646.h>\n#ifndef V\n#define V 1\n#endif\n' },
      'echo "#define V 2" >inc/iso646.h',
    ],
    [
      '__has_include',
      '',
      { 'v.h': '#if __has_include("w.h")\n#define V 2\n#else\n#define V 1\n#endif\n' },
      'touch w.h',
    ],
    [
      'what a system header includes',
      'CFLAGS = -MMD',
      { 'v.h': '#pragma GCC system_header\n#include "inc/v.h"\n' },
      'echo "#define V 2" >inc/v.h',
    ],
    [
      'a header in front of a forced one',
      'CFLAGS = -Iinc -include w.h',
      { 'v.h': '', 'inc/w.h': '#define V 1\n' },
      'echo "#define V 2" >w.h',
    ],
    [
      'another compiler on an exported PATH',
      'export PATH := $(CURDIR)/one:$(PATH)',
      { 'v.h': '', 'one/cc': '#!/bin/sh\nexec gcc -DV=1 "$@"\n', setup: 'chmod +x one/cc' },
      'cp -r one two; sed -i s/V=1/V=2/ two/cc; sed -i s/one/two/ Makefile',
    ],
    [
      'the settings of a script in place of the compiler',
      'CC = ./own',
      { 'v.h': '', own: '#!/bin/sh\n. ./conf\nexec gcc $F "$@"\n', conf: 'F=-DV=1\n' },
      'echo F=-DV=2 >conf',
    ],
    ['a header that only a script reads', GENERATES, { 'gen.sh': 'cat inc/v.h\n' }, 'echo "#define V 2" >inc/v.h'],
    [
      'a library behind -Wl,',
      'LDLIBS = -Wl,-Ltwo,-lv',
      { 'v.h': 'extern int v;\n#define V v\n', setup: library('two', 1) },
      library('two', 2),
    ],
    ['CPATH', 'export CPATH = inc', { 'two/v.h': '#define V 2\n' }, 'sed -i s/inc/two/ Makefile'],
    [
      'a variable that a script in place of the compiler reads',
      'export X = 1\nCC = ./own',
      { 'v.h': '', own: '#!/bin/sh\nexec gcc -DV=$X "$@"\n' },
      'sed -i "s/X = 1/X = 2/" Makefile',
    ],
    [
      '.incbin',
      '',
      { 'main.c': embedding('__asm__(".data\\nblob: .incbin \\"data\\"\\n.text");'), data: '1' },
      'echo 2 >data',
    ],
    [
      '.incbin behind a macro',
      '',
      {
        'main.c': embedding('#define IN(f) __asm__(".data\\nblob: .incbin \\"" f "\\"\\n.text");\nIN("data")'),
        data: '1',
      },
      'echo 2 >data',
    ],
    ["a generator's redirected input", 'main.o: v.h\nv.h: ; cat <inc/v.h >$@', {}, 'echo "#define V 2" >inc/v.h'],
    ["a generator's module", GENERATES, SCRIPT, 'echo OWN=2 >lib.sh'],
    ["a generator's module in a checkout", GENERATES, { ...SCRIPT, setup: 'git init -q' }, 'echo OWN=2 >lib.sh'],
    [
      "the module of a generator that a terminal's make has run",
      GENERATES,
      { ...SCRIPT, setup: 'make' },
      'echo OWN=2 >lib.sh',
    ],
    [
      "a generator's exported variable",
      `export VALUE = 1\n${GENERATES}`,
      SCRIPT,
      'sed -i "s/VALUE = 1/VALUE = 2/" Makefile',
    ],
    [
      'the command of a rule that .SECONDARY keeps from being forced',
      '.SECONDARY:\nX = 1\nmain.o: v.h\nv.h: FORCE ; echo "#define V $(X)" >$@\nFORCE:',
      { setup: 'make' },
      'sed -i "s/X = 1/X = 2/" Makefile',
    ],
    [
      'a variable that the shell expands',
      'export X = 1\nmain.o: v.h\nv.h: ; echo "#define V $$X" >$@',
      {},
      'sed -i "s/X = 1/X = 2/" Makefile',
    ],
    ['a number from a script', 'CFLAGS := -DV=$(shell sh n.sh)', { 'v.h': '', 'n.sh': 'cat n', n: '1' }, 'echo 2 >n'],
    [
      'an answer in the shape of a time',
      'CFLAGS := -DV=\'("$(shell cat n)"[7]-48)\'',
      { 'v.h': '', n: '02:00:01' },
      'echo 02:00:02 >n',
    ],
    [
      'a library in front of another',
      'LDLIBS = -Lone -Ltwo -lv',
      { 'v.h': 'extern int v;\n#define V v\n', setup: library('two', 1) },
      library('one', 2),
    ],
    [
      'a library on LIBRARY_PATH',
      'export LIBRARY_PATH = two\nLDLIBS = -lv',
      { 'v.h': 'extern int v;\n#define V v\n', setup: library('two', 1) },
      library('two', 2),
    ],
    [
      'what a linker script includes',
      'LDLIBS = -no-pie a.ld',
      { 'v.h': 'extern char v[];\n#define V (long)v\n', 'a.ld': 'INCLUDE b.ld\n', 'b.ld': 'v = 1;\n' },
      'echo "v = 2;" >b.ld',
    ],
  ])('%s', async (_, rules, { setup = ':', ...files }, script) => {
    const opened = open({ Makefile: `${LINK}${rules}\n`, 'main.c': USES_V, 'inc/v.h': '#define V 1\n', ...files });
    change(opened, `[ ! -f own ] || chmod +x own; ${setup}`);
    await opened.build();
    expect(statusOf(opened.at('app'))).toBe(1);
    change(opened, script);
    const { log } = await opened.build();
    expect(statusOf(opened.at('app')), log).toBe(2);
    expect((await opened.build()).log).toContain('up to date');
  });

  it.each([
    ['a header', 'CFLAGS = -Iinc', 'echo "#define V 2" >inc/v.h'],
    ['a header in front of another', 'CFLAGS = -Iinc', 'echo "#define V 2" >v.h'],
    ['an included file of any suffix', 'CFLAGS = -DV=n -include n.txt -Inone', 'echo "int n = 2;" >n.txt'],
    ['an included makefile', 'include v.mk\nCFLAGS += -Inone', 'echo "CFLAGS = -DV=2" >v.mk'],
    ["a generator's module", GENERATES, 'echo OWN=2 >lib.sh'],
  ])('%s that is saved during the build', async (_, rules, script) => {
    const Makefile = `all: app ; @[ -f saved ] || { sleep 0.03; sh save.sh; }\n${LINK}${rules}\n`;
    const others = {
      'inc/v.h': '#define V 1\n',
      'none/v.h': '',
      'n.txt': 'int n = 1;\n',
      'v.mk': 'CFLAGS = -DV=1\n',
      ...SCRIPT,
    };
    const { build, at } = open({ Makefile, 'main.c': USES_V, 'save.sh': `${script}; touch saved\n`, ...others });
    await build();
    await build();
    expect(statusOf(at('app'))).toBe(2);
  });

  it("what a terminal's make writes during a debug build", async () => {
    const wait = '@[ -f made ] || touch reached; until [ -f made ]; do sleep 0.02; done';
    const { build, root, at } = open({
      Makefile: `CFLAGS = -O2\napp: main.o\n\t${wait}\n\t$(CC) -o $@ $^\n`,
      'main.c': probe('main'),
    });
    const building = build('debug');
    await expect.poll(() => fs.existsSync(at('reached')), { timeout: 30_000 }).toBe(true);
    sh(root, 'sleep 0.1; make -B main.o; touch made');
    await building;
    await build('debug');
    expect(statusOf(at('app'))).toBe(0);
  });
});

describe('a build compiles nothing for', () => {
  it.each([
    ['a counter', 'CFLAGS := -DV=0 -DN=$(shell sh count.sh)', ':'],
    ['the clock, read by a script', 'CFLAGS := -DV=0 -DN=$(shell sh now.sh)', 'sleep 1'],
    ['an exported variable that no compiler reads', 'export X = 1\nCFLAGS = -DV=0', 'sed -i "s/X = 1/X = 2/" Makefile'],
  ])('%s', async (_, rules, script) => {
    const scripts = { 'count.sh': 'n=$(($(cat n) + 1)); echo $n | tee n', n: '100', 'now.sh': 'date +%s' };
    const opened = open({ Makefile: `${LINK}${rules}\n`, 'main.c': USES_V, 'v.h': '', ...scripts });
    await opened.build();
    for (let count = 0; count < 2; count++) {
      change(opened, script);
      expect(await opened.build()).toMatchObject({ ok: true, compiledSources: [] });
    }
  });

  it('a file that a generator might read, where its output comes out the same', async () => {
    const Makefile = `all: version app\nversion: FORCE ; @sh -c :\nFORCE:\n${LINK}${GENERATES}`;
    const opened = open({ Makefile, 'main.c': USES_V, README: '', ...SCRIPT });
    await opened.build();
    const linked = fs.statSync(opened.at('app')).mtimeMs;
    change(opened, 'echo more >README');
    expect((await opened.build()).log).not.toContain('gen.sh');
    expect(fs.statSync(opened.at('app')).mtimeMs).toBe(linked);
  });

  it("an object that a terminal's make has remade to the same bytes, but does for one that was only touched", async () => {
    const opened = open({ Makefile: `${LINK}main.o: v.h\n`, 'main.c': USES_V, 'v.h': '#define V 1\n' });
    await opened.build();
    change(opened, 'echo "int unused(void);" >>v.h; make');
    expect((await opened.build()).compiledSources).toEqual([]);
    change(opened, 'echo "#define V 2" >v.h; sleep 0.03; make -t');
    await opened.build();
    expect(statusOf(opened.at('app'))).toBe(2);
  });
});

describe('a generated file stays', () => {
  it('where a link only lists it, and an action has added to it', async () => {
    const Makefile = `app: main.o conf ; $(CC) -o $@ $<\nconf: ; cp usual $@\nmenu: conf ; echo mine >>conf\n.PHONY: menu\n`;
    const opened = open({ Makefile, 'main.c': probe('main'), usual: '1\n' });
    await opened.build(undefined, ['menu', 'app']);
    change(opened, 'echo 2 >usual');
    await opened.build('debug');
    expect(fs.readFileSync(opened.at('conf'), 'utf8')).toBe('1\nmine\n');
  });

  it('where its script gives another text each time, and only another file has changed', async () => {
    const opened = open({
      Makefile: LINK + GENERATES,
      'main.c': USES_V,
      README: '',
      'gen.sh': 'echo "#define V 0 // $(od -N8 -An /dev/urandom)"',
    });
    await opened.build();
    const key = fs.readFileSync(opened.at('v.h'), 'utf8');
    change(opened, 'echo more >README');
    await opened.build();
    expect(fs.readFileSync(opened.at('v.h'), 'utf8')).toBe(key);
  });

  it('where it was edited before the first build, and so does what its script writes on the side', async () => {
    const opened = open({
      Makefile: LINK + GENERATES,
      'main.c': USES_V,
      ...SCRIPT,
      'lib.sh': 'OWN=1; echo theirs >notes\n',
    });
    change(opened, 'make; echo mine >notes; echo "#define V 7" >v.h');
    await opened.build();
    change(opened, 'echo OWN=2 >>lib.sh');
    await opened.build();
    expect([statusOf(opened.at('app')), fs.readFileSync(opened.at('notes'), 'utf8')]).toEqual([7, 'mine\n']);
  });
});

describe('a file that a script may read starts it only in a copy', () => {
  it.each([
    [
      'writes over an edited file',
      'mkdir -p conf; echo theirs >conf/mine; echo "#define V $(cat n)" >v.h',
      'echo mine >conf/mine',
    ],
    ['fails now', 'test -f token; echo "#define V $(cat n)" >v.h', 'rm token'],
    ['counts its runs', 'echo x >>runs; echo "#define V $(wc -l <runs)" >v.h', ':'],
    ['adds to its target', 'echo "#define V $(cat n)" >>v.h', ':'],
    ['works only once', 'mkdir once; echo "#define V $(cat n)" >v.h', ':'],
  ])('where it %s', async (_, script, more) => {
    const Makefile = `${LINK}main.o: v.h\nv.h: gen.sh ; sh -e gen.sh\n`;
    const opened = open({ Makefile, 'main.c': USES_V, 'gen.sh': script, n: '1', runs: '', token: '' });
    await opened.build();
    change(opened, `echo 2 >n; ${more}`);
    const contents = () => sh(opened.root, 'cat v.h runs; cat conf/mine 2>&1 || :');
    const before = contents();
    expect([(await opened.build()).ok, contents()]).toEqual([true, before]);
  });
});

describe('why tells', () => {
  it.each([
    ['the words of a command', 'sed -i s/-O1/-O2/ Makefile', 'It had -O1, and now has -O2.'],
    ['a variable', 'echo "export CPATH = x" >>Makefile', 'It gets another value of CPATH.'],
    ['a header in front of another', 'touch v.h', 'v.h did not exist when main.o was built.'],
    ['the way to a header', 'echo "int n;" >inc/w.h', 'main.c includes inc/v.h, which includes inc/w.h.'],
    ['that only a date is new', 'touch main.c', 'Only its date is new.'],
  ])('%s', async (_, script, text) => {
    const headers = { 'inc/v.h': '#include "w.h"\n#define V 0\n', 'inc/w.h': '' };
    const opened = open({ Makefile: `CFLAGS = -O1 -Iinc\n${LINK}`, 'main.c': USES_V, ...headers });
    await opened.build();
    change(opened, script);
    const { reasons } = await why(opened.project, { name: 'app', directory: opened.root });
    expect(reasons.map(({ message }) => message).join('\n')).toContain(text);
  });
});
