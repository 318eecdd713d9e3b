import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { lastBuildOf } from '../../server/src/workspace/last-build';
import { ORACLES } from '../differential/oracle';
import { cli, probe, sh, statusOf } from '../support/building';
import { MAIN, open, watchedHost } from '../support/project';
import { scratch } from '../support/scratch';

/** Goes on only once the other job has started, and fails if that does not happen. */
const meets = (own, other) =>
  `touch ${own}.on; for i in $$(seq 200); do test -f ${other}.on && break; sleep 0.02; done; test -f ${other}.on`;
const MEETING_COMPILER =
  `#!/bin/sh\ncase "$*" in *-MM*) ;; *a.c*) ${meets('a', 'b')} || exit ;; *b.c*) ${meets('b', 'a')} || exit ;; esac\nexec gcc "$@"\n`.replaceAll(
    '$$',
    '$',
  );
const SOURCES = { 'a.c': MAIN, 'b.c': 'int b;\n' };

describe.each(ORACLES)('with make $release and four jobs', (oracle) => {
  function opened(files) {
    const host = watchedHost();
    const project = open(
      { 'my-gcc': MEETING_COMPILER, ...files },
      { settings: { jobs: 4 }, host: { ...host, environment: { ...host.environment, ...oracle.environment } } },
    );
    fs.chmodSync(project.at('my-gcc'), 0o755);
    return project;
  }

  it.each([
    [
      'a program that an action copies',
      'all: app package\napp: a.c ; sleep 0.2; $(CC) -o $@ $<\npackage: ; cp app out',
    ],
    [
      'a temporary file',
      'all: x out\nx: ; echo x >tmp; sleep 0.2; mv tmp $@\nout: ; echo y >tmp; sleep 0.1; mv tmp $@',
    ],
    [
      'a header that no rule lists',
      'all: n.h out\nn.h: ; sleep 0.2; echo "int n;" >$@\nout: a.c ; $(CC) -include n.h -o $@ $<',
    ],
    ['a folder', 'all: d d/x out\nd: ; sleep 0.2; mkdir d\nd/x: ; touch $@\nout: ; ls d >$@'],
    ['a script', 'all: x out\nx: ; sh x.sh\nout: ; cat y >$@'],
    ['a wildcard', 'all: a.txt out\na.txt: ; sleep 0.2; echo a >$@\nout: ; cat *.txt >$@'],
    ['a substitution', 'all: x out\nx: ; sleep 0.2; echo x >$@\nout: ; echo `cat x` >$@'],
    ['a file that only a script makes', 'all: x out\nx: ; sh x.sh\nout: y ; cp y $@'],
    ['a clean', 'all: x clean out\nx: ; touch $@\nclean: ; sleep 0.2; rm -f out\nout: ; echo new >$@'],
    ['two sub-makes', 'all: one two\none: ; $(MAKE) x\ntwo: ; $(MAKE) out\nx: ; sleep 0.2; echo x >$@\nout: ; cp x $@'],
    ['jobs of a sub-make', 'all: ; $(MAKE) V=1 both\nboth: x out\nx: ; sleep 0.2; echo x >$@\nout: ; cp x $@'],
    ['a make that only a script names', 'all: ; +sh m.sh\nboth: x out\nx: ; sleep 0.2; echo x >$@\nout: ; cp x $@'],
    ['a recipe that uses $|', 'all: x out\nx: ; sleep 0.2; echo x >$@\nout: | a.c ; cat x $| >$@'],
    [
      'inherited variables',
      'all: p q\np: V = p\nq: V = q\np: x\nq: out\nx: w ; echo $(V) >$@\nw: ; sleep 0.2; touch $@\nout: ; cat x >$@; echo $(V) >>$@',
    ],
    [
      'an intermediate file',
      'all: x a.two out\nx: ; sleep 0.2; echo x >$@\n%.one: %.c ; cat x >$@\n%.two: %.one ; cp $< $@\nout: ; ls a.* | grep -v one >$@',
    ],
    ['a $(shell) in a recipe', 'all: x out\nx: ; sleep 0.2; echo x >$@\nout: ; echo $(shell cat x) >$@'],
    ['an $(eval) in a recipe', 'all: x out\nx: w ; $(eval V = 7)\nw: ; sleep 0.2; touch $@\nout: ; echo $(V) >$@'],
    [
      'an archive behind -Wl,',
      'all: k.a out\nk.a: a.o ; sleep 0.2; ar rcs $@ $^\nout: b.o ; $(CC) -o $@ $^ -Wl,--no-undefined,k.a',
    ],
    [
      'a library on LIBRARY_PATH',
      'export LIBRARY_PATH = .\nall: libk.a out\nlibk.a: a.o ; sleep 0.2; ar rcs $@ $^\nout: b.o ; $(CC) -o $@ $^ -lk',
    ],
    ['a response file', 'all: a.o out\na.o: ; sleep 0.2; $(CC) -c a.c\nout: ; $(CC) -o $@ @objects'],
    [
      'a source that is both compiled and included',
      'all: n.o out\nn.c: ; sleep 0.2; echo "int n;" >$@\nout: a.c ; $(CC) -include n.c -o $@ $<',
    ],
    [
      'a text that is made of an object',
      'all: n.txt out\nn.txt: b.o ; sleep 0.2; cat $< | head -c 0 >$@\nout: a.c ; $(CC) -include n.txt -o $@ $<',
    ],
    ['a script that writes two targets at once', 'all: y out\ny out: ; @echo making $@; sh x.sh; echo once >>out'],
    ['a plain mkdir', 'all: x out\nx: ; sleep 0.2; mkdir d\nout: a.c ; mkdir -p d; $(CC) -c -o $@ $<'],
    ['double colons', 'all: x both\nboth:: ; cp x out\nx: ; sleep 0.2; echo x >$@'],
  ])("keeps plain make's order around %s", async (_, rules) => {
    const files = {
      // Two jobs that cannot meet keep the build from running one at a time.
      Makefile: `top: i.free j.free all\n%.free: ; touch $@\n${rules}\n`,
      'x.sh': 'sleep 0.2; echo y >y\n',
      'm.sh': 'make both\n',
      objects: 'a.o\n',
      ...SOURCES,
    };
    const { build, at } = opened(files);
    const twin = scratch(files);
    sh(twin, 'make');
    const { ok, log } = await build();
    expect([ok, fs.readFileSync(at('out'))], log).toEqual([true, fs.readFileSync(path.join(twin, 'out'))]);
    expect(fs.existsSync(at('a.one'))).toBe(false);
  });

  it.each([
    ['compiles', 'app: a.o b.o ; gcc -o $@ $^'],
    ['compiles between a script and an action', 'all: x app y\nx y: ; sh -e x.sh $@\napp: a.o b.o ; gcc -o $@ $^'],
    ['compiles of one rule behind a tool', 'app: a.o b.o ; gcc -o $@ $^\n%.o: %.c ; $(CC) -c $<; sh -e x.sh $@'],
    ['compiles that a script hides', 'app: a.o b.o ; gcc -o $@ $^\n%.o: %.c ; sh -e cc.sh $<'],
    [
      'compiles that test for their folder',
      'app: o/a.o o/b.o ; gcc -o $@ $^\no/%.o: %.c ; test -d o || mkdir -p o; $(CC) -c $< -o $@',
    ],
    ['sub-makes', 'all: one two\none: ; $(MAKE) a.o\ntwo: ; $(MAKE) b.o'],
    [
      "the jobs of a sub-make's own -j",
      'all: ; $(MAKE) -j2 both\nboth: x y\nx: ; sh -e cc.sh a.c\ny: ; sh -e cc.sh b.c',
    ],
    ["the jobs of a script's own -j", 'all: i j ; sh -e m.sh\ni j: ; touch $@\nboth: a.o b.o'],
  ])('runs %s side by side', async (_, rules) => {
    const files = {
      Makefile: `CC = ./my-gcc\n${rules}\n`,
      'x.sh': '',
      'cc.sh': './my-gcc -c $1',
      'm.sh': 'make -j2 both',
      ...SOURCES,
    };
    const { ok, log } = await opened(files).build();
    expect(ok, log).toBe(true);
  });

  it("obeys the user's -j", async () => {
    const { build, project } = opened({ Makefile: `all: x y\nx: ; ${meets('x', 'y')}\ny: ; ${meets('y', 'x')}\n` });
    expect([(await build(undefined, [], 'build', ['-j2'])).ok, lastBuildOf(project).read()?.slots]).toEqual([
      true,
      undefined,
    ]);
  });

  it('does nothing for the user after a failure', async () => {
    const { build, at } = opened({
      Makefile: 'all: i x deploy\ni: ; touch $@\nx: ; sleep 0.2; touch $@; false\ndeploy: ; cp a.c out\n',
      ...SOURCES,
    });
    expect([(await build()).ok, fs.existsSync(at('out'))]).toEqual([false, false]);
  });
});

describe('a target that plain make reaches through a goal', () => {
  it.each([['-j2'], ['bin/app']])('gets the folder that only the goal makes, with %s', (argument) => {
    const Makefile =
      '.PHONY: all dirs\nall: dirs bin/app\ndirs: ; sleep 0.3; mkdir -p bin\nbin/app: main.c ; $(CC) -o $@ $<\n';
    expect(cli(scratch({ Makefile, 'main.c': MAIN }), scratch(), argument).status).toBe(0);
  });

  it.each([
    ['a header', 'n.h: ; echo "#define N 0" >$@', 'n.h'],
    ["a script's header", 'setup: ; sh -e setup.sh', 'setup'],
    ['a library', 'libn.a: n.o ; ar rcs $@ $^\nLDLIBS = -L. -ln\nCFLAGS = -DN=0 -Iempty', 'libn.a'],
  ])('gets %s that the goal makes first, and nothing else', async (_, rules, first) => {
    const { build, at } = open({
      Makefile: `all: other ${first} app later\nother later: ; touch $@\napp: app.o\n${rules}\n`,
      'app.c': '#include "n.h"\nint main(void) { return N; }\n',
      'setup.sh': 'echo "#define N 0" >n.h',
      'empty/n.h': '',
      'n.c': 'int n;\n',
    });
    const { ok, log } = await build(undefined, ['app']);
    expect([ok, ...['other', 'later'].map((name) => fs.existsSync(at(name)))], log).toEqual([true, false, false]);
  });

  it('does not run an unknown action that it does well without', async () => {
    const { build, at } = open({
      Makefile: 'all: lint app\nlint: ; sh -e lint.sh\napp: app.o\n',
      'app.c': MAIN,
      'lint.sh': 'touch ran',
    });
    expect([(await build(undefined, ['app'])).ok, fs.existsSync(at('ran'))]).toEqual([true, false]);
  });

  it('gets the variables that the goal exports, as its folders do', async () => {
    const Makefile = `release: export OUT := fast\nrelease: export CFLAGS := -O2\nrelease: dirs ; @$(MAKE) all\ndirs: ; mkdir -p $(OUT)
all: $(OUT)/app\n$(OUT)/app: main.c ; $(CC) $(CFLAGS) -o $@ $<\n`;
    const { build, at } = open({ Makefile, 'main.c': probe('main') });
    await build(undefined, ['fast/app']);
    expect(statusOf(at('fast/app'))).toBe(1);
  });
});

describe('a .d file that names a file which is gone', () => {
  const FILES = {
    Makefile: 'CPPFLAGS = -MMD\napp: main.o ; $(CXX) -o $@ $^\n-include main.d\n',
    'main.c': '#include "old.h"\nint main(void) { return N; }\n',
    'old.h': '#define N 7\n',
  };

  it.each([
    ['a header', 'mv old.h new.h; sed -i s/old/new/ main.c', true],
    ['a source', 'mv main.c main.cc', true],
    ['the only source', 'rm main.c', false],
  ])('is dealt with for %s', async (_, change, ok) => {
    const { build, root, at } = open(FILES);
    sh(root, `make; ${change}`);
    expect([(await build()).ok, statusOf(at('app')), fs.existsSync(at('main.o'))]).toEqual([ok, 7, true]);
    if (ok) sh(root, 'make -q');
  });
});
