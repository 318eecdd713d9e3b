import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { why } from '../../server/src/ide/views/why';
import { findJob } from '../../server/src/model/targets';
import { checkSwitches, probe, sh, statusOf } from '../support/building';
import { open } from '../support/project';

const APP = 'CFLAGS = -O2\napp: main.o ; $(CC) -o $@ main.o\n';
const SOURCES = { 'main.c': probe('main') };
const KEYGEN = '#include <stdio.h>\nint main(void) { return puts("key") < 0; }\n';
const read = (file) => fs.readFileSync(file, 'utf8');

describe('a recipe that is not repeatable', () => {
  it.each([
    ['unpacks', 'tar xf one.tar; echo $(V) >>runs; touch $@'],
    ['patches a source', 'sed -i s/x/y$(V)/ main.c; echo >>runs; touch $@'],
    ['makes a folder without -p', 'mkdir once; echo $(V) >>runs; touch $@'],
    ['makes a key', 'head -c 1$(V) /dev/urandom >$@; echo >>runs'],
    ['is unknown', 'sh -e script.sh $(V); touch $@'],
  ])('is held where it %s, and runs when it is asked for', async (_, recipe) => {
    const opened = open({
      Makefile: `V = 1\n${APP}app: done\ndone: ; ${recipe}\n`,
      'script.sh': 'echo >>runs',
      ...SOURCES,
    });
    const { build, root, project } = opened;
    const runs = () => Number(sh(root, 'wc -l <runs'));
    sh(root, 'tar cf one.tar script.sh');
    await build();
    sh(root, 'sed -i 1s/1/2/ Makefile');
    expect(await build()).toMatchObject({
      ok: true,
      log: expect.stringMatching(/Left with old flags or inputs.*: done\./),
    });
    const target = { name: 'done', directory: root };
    expect([runs(), project.freshness().freshnessOf(findJob(project.model(), target).job)]).toEqual([1, 'held']);
    expect(await why(project, target)).toMatchObject({ upToDate: false, makeKeeps: true });
    expect(await why(project, { name: 'app', directory: root })).toMatchObject({ upToDate: true });
    sh(root, 'rm -rf once');
    await build(undefined, ['done'], 'remake');
    expect([runs(), (await build()).log]).toEqual([2, expect.not.stringContaining('Left with')]);
  });

  it.each([
    ['only it needs', 'all: app key\nkey: keygen ; ./keygen >>$@', ''],
    ['the default goal lists too', 'all: app keygen key\nkey: keygen ; ./keygen >>$@', ''],
    ['is the only program', 'all: key\nkey: keygen ; ./keygen >>$@', ''],
    ['only another goal leads to', 'all: app keygen\nkey: keygen ; ./keygen >>$@', 'key'],
    ['a sub-make builds', 'all: app ; $(MAKE) key\nkey: keygen ; ./keygen >>$@', ''],
    ['has intermediate objects', 'all: app keygen key\nkey: keygen ; ./keygen >>$@\n.INTERMEDIATE: keygen.o', ''],
  ])('does not run for a tool that %s, now or in a terminal', async (_, rules, goal) => {
    const { build, root, at } = open({
      Makefile: `${rules}\nkeygen: keygen.o\n${APP}`,
      'keygen.c': KEYGEN,
      ...SOURCES,
    });
    sh(root, `make all ${goal}`);
    for (const configuration of ['debug', 'default', 'asan', 'debug']) {
      const { ok, log } = await build(configuration);
      if (configuration !== 'asan') sh(root, `make all ${goal}`);
      expect([ok, read(at('key'))], log).toEqual([true, 'key\n']);
    }
  });

  it('does not unpack again for a library that its sub-make builds', async () => {
    const Makefile = 'app: main.c lib/libk.a ; $(CC) -O2 -o $@ $^\nlib/libk.a: lib.tar ; tar xf $<; $(MAKE) -C lib\n';
    const opened = open({
      Makefile,
      'main.c': 'int k(void);\nint main(void) { return k(); }\n',
      'lib/k.c': probe('k'),
      'lib/Makefile': 'CFLAGS = -O2\nlibk.a: k.o ; ar rcs $@ $^\n',
    });
    sh(opened.root, 'tar cf lib.tar lib; make; sed -i "s/return 1/return 5/" lib/k.c');
    await checkSwitches(opened, 0, 5);
    sh(opened.root, 'make');
    expect(statusOf(opened.at('app'))).toBe(5);
  });

  it.each([
    ['a redirect', 'all: done\ndone: app ; cp app copy; sed s/a/b/ skel/etc/ini >mine; touch $@', 'mine'],
    ['a copied folder', 'all: done\ndone: app ; mkdir -p out; cp -r skel/* app out/; touch $@', 'out/etc/ini'],
    ['a copy beside a compile', 'all: app k.o\nk.o: ; mkdir -p v; cp -R skel/. v; $(CC) -c -o $@ v/k.c', 'v/k.c'],
    ['a script', 'all: app\nmain.o: n.h\nn.h: setup.sh ; sh setup.sh $(V)', 'mine'],
    ['the caller of a sub-make', 'all: app skel/k.o\nskel/k.o: ; cat skel/etc/ini >mine; $(MAKE) -C skel k.o', 'mine'],
    ['a goal of a sub-make', 'all: app skel/k.o\nskel/k.o: ; $(MAKE) -C skel reset; $(MAKE) -C skel k.o', 'mine'],
    ['a conversion', 'all: mine\nmine: app ; dd if=/dev/zero of=$@ count=99; dd if=$< of=$@ conv=notrunc', 'mine'],
  ])('is one that would write over an edited file, by %s', async (_, rules, file) => {
    const { build, at } = open({
      Makefile: `${rules}\n${APP}`,
      'skel/etc/ini': 'a\n',
      'skel/k.c': 'int k;\n',
      'skel/Makefile': '.PHONY: reset\nreset: ; cp etc/ini ../mine\n',
      'setup.sh': 'echo "int n;" >n.h; echo a >mine\n',
      ...SOURCES,
    });
    await build();
    await setTimeout(30);
    fs.appendFileSync(at(file), '// edited\n');
    const { ok, log } = await build('debug', [], 'build', ['V=2']);
    expect([ok, statusOf(at('app')), read(at(file)).endsWith('// edited\n')], log).toEqual([true, 0, true]);
  });

  it.each([
    ['may patch the source that it compiles', 'sh patch.sh k.c; $(CC) -c k.c'],
    ['starts with a plain mkdir', '\n\tmkdir once\n\techo >>k.c; $(CC) -c k.c'],
  ])('is a compile without prerequisites that %s', async (_, recipe) => {
    const files = { 'k.c': 'int k;', 'patch.sh': 'echo >>$1\n', ...SOURCES };
    const { build, at } = open({ Makefile: `all: app k.o\nk.o: ; ${recipe}\n${APP}`, ...files });
    await build();
    expect([(await build('debug')).ok, read(at('k.c'))]).toEqual([true, 'int k;\n']);
  });

  it('is not run by Rebuild where there is no clean target', async () => {
    const { build, at } = open({
      Makefile: `${APP}app: key\nkey: ; sh -e gen.sh >>$@\n`,
      'gen.sh': 'echo key',
      ...SOURCES,
    });
    await build();
    expect([(await build(undefined, [], 'rebuild')).compiledSources, read(at('key'))]).toEqual([
      [at('main.c')],
      'key\n',
    ]);
  });
});

describe('a repeatable recipe', () => {
  it.each(['cp $< $@', 'strip -o $@ $<', 'objcopy $< $@', 'cat $< >$@; chmod +x $@', 'ln -s $< $@', 'ln $< $@'])(
    'follows a switch with %s',
    (recipe) =>
      checkSwitches(open({ Makefile: `app: main ; ${recipe}\nCFLAGS = -O2\nmain: main.o\n`, ...SOURCES }), 0, 1),
  );

  it.each([
    ['copies settings that nobody has edited', 'app: main.o ; $(CC) -o $@ $^; cp main.c settings'],
    ['ignores that its folder exists', 'app: main.o\n\t-mkdir out\n\t$(CC) -o $@ $^'],
    ['appends to an archive', 'app: m.a ; $(CC) -o $@ $^\nm.a: main.o ; ar cq $@ $^'],
    ['updates an archive by dates', 'app: m.a ; $(CC) -o $@ $^\nm.a: main.o ; ar rcuU $@ $^'],
    [
      'keeps an object that comes out the same',
      'app: main.o k.o ; $(CC) -o $@ $^\nk.o: k.s ; as -o k.new $<; cmp -s k.new $@ || mv k.new $@',
    ],
  ])('follows a switch where it %s', async (_, rules) => {
    const opened = open({ Makefile: `CFLAGS = -O2\n${rules}\n`, 'k.s': '', ...SOURCES });
    sh(opened.root, 'make');
    await checkSwitches(opened, 0, 1);
    await setTimeout(rules.includes('rcuU') ? 1100 : 0);
    sh(opened.root, 'make');
    expect(statusOf(opened.at('app'))).toBe(1);
  });

  it.each([
    ["the recipe's own", '', 2],
    ['edited', 'echo "/**/" >>n.h', 1],
  ])('takes a text that a terminal has generated as %s', async (_, edit, status) => {
    const Makefile = `V = 1\n${APP}main.o: n.h\nn.h: n.in ; sed s/V/$(V)/ $< >$@\n`;
    const { build, root, at, host } = open({
      Makefile,
      'n.in': '#define N V\n',
      'main.c': '#include "n.h"\nint main(void) { return N; }\n',
    });
    sh(root, `make; ${edit}`);
    await build();
    sh(root, 'sed -i 1s/1/2/ Makefile');
    await build();
    expect(statusOf(at('app'))).toBe(status);
    if (!edit) expect(sh(host.cacheDirectory, 'cat $(find . -path "*/replaced/*")')).toBe('#define N 1\n');
  });

  it("leaves a text that was saved during the build as the user's", async () => {
    const Makefile = `V = 1\n${APP}main.o: n.h\nn.h: ; echo '#define N $(V)' >$@\nall: app ; test -f saved || { sleep 0.1; echo '// mine' | tee saved >>n.h; }\n`;
    const { build, at } = open({ Makefile, ...SOURCES });
    await build(undefined, ['all']);
    await build(undefined, ['app'], 'build', ['V=2']);
    expect(read(at('n.h'))).toContain('mine');
  });
});

describe("a terminal's make", () => {
  const SWITCH = 'ifdef DEBUG\nCFLAGS = -g\nMODE = 0\nelse\nCFLAGS = -O2\nMODE = 10\nendif\n';

  it.each([
    ['objects', 'app: main.o ; $(CC) -o $@ $^', 1],
    [
      'a folder for each mode',
      'app: o$(MODE)/main.o ; $(CC) -o $@ $^\no$(MODE)/%.o: %.c ; mkdir -p $(@D); $(CC) $(CFLAGS) -c -o $@ $<',
      1,
    ],
    [
      'a link to the program of the mode',
      'app: app$(MODE) ; ln -sf $< $@\napp$(MODE): main.c ; $(CC) $(CFLAGS) -o $@ $<',
      1,
    ],
    [
      'a header with the mode',
      "app: main.o ; $(CC) -o $@ $^\nmain.o: CFLAGS += -include m.h\nmain.o: m.h\nm.h: ; echo '#define M $(MODE)' >$@",
      11,
    ],
  ])("gives its own program after the makefile's own debug, with %s", async (_, rules, status) => {
    const main = `#ifndef M\n#define M 0\n#endif\n${probe('own')}int main(void) { return M + own(); }\n`;
    const { build, root, at } = open({ Makefile: `${SWITCH}${rules}\n`, 'main.c': main });
    for (let count = 0; count < 2; count++) {
      await build('debug');
      expect([statusOf(at('app')), (await build('debug')).compiledSources]).toEqual([0, []]);
      sh(root, 'make');
      expect(statusOf(at('app'))).toBe(status);
    }
  });

  it('gives its own program after a debug goal that calls make again', async () => {
    const Makefile = 'CFLAGS = -O2\napp: main.o ; $(CC) -o $@ $^\ndebug: ; $(MAKE) CFLAGS=-g\n';
    const { build, root, at } = open({ Makefile, 'main.c': probe('main') });
    await build('debug');
    expect(statusOf(at('app'))).toBe(0);
    sh(root, 'make');
    expect(statusOf(at('app'))).toBe(1);
  });

  it('finds outputs that no other configuration shares as they were made', async () => {
    const { build, root } = open({ Makefile: `${SWITCH}app$(MODE): main.c ; $(CC) $(CFLAGS) -o $@ $<\n`, ...SOURCES });
    await build('debug');
    expect(sh(root, 'make DEBUG=1')).toContain('up to date');
  });

  it('misses no file that git tracks', async () => {
    const Makefile = 'app: main.c k.o ; $(CC) -O2 -o $@ $^\nk.o: ; $(CC) -O2 -c k.c\n';
    const { build, root, at } = open({
      Makefile,
      'main.c': 'int k(void);\nint main(void) { return k(); }\n',
      'k.c': probe('k'),
    });
    sh(root, 'make; git init -q; git add k.o');
    await build('debug');
    expect([statusOf(at('app')), sh(root, 'git ls-files --deleted')]).toEqual([0, '']);
    sh(root, 'make');
    expect(statusOf(at('app'))).toBe(1);
  });
});
