import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { projectCache } from '../../server/src/model/stored';
import { ObjectStore } from '../../server/src/record/object-store';
import { change, probe, sh, statusOf } from '../support/building';
import { open, watchedHost } from '../support/project';
import { scratch } from '../support/scratch';

const FILES = { 'main.c': '#include "v.h"\nint main(void) { int idle; return V; }\n', 'v.h': '#define V 1\n' };
const CLEAN = 'clean: ; rm -rf app out main.[!c]* gen.h\n';
const PLAIN = `CFLAGS = -Wall -MMD\napp: main.o ; $(CC) -o $@ $^\n${CLEAN}-include main.d\n`;
const compiles = ({ log }) => log.match(/ -c /g)?.length ?? 0;

describe('the store', () => {
  it.each([
    ['a branch and back', 'echo "#define V 1" >v.h', 1],
    ['new dates', 'touch main.c v.h', 2],
    ['make clean', 'make clean', 2],
  ])('gives an object back after %s, with its list of headers and its warnings', async (_, script, status) => {
    const opened = open({ Makefile: PLAIN, ...FILES });
    await opened.build();
    change(opened, 'echo "#define V 2" >v.h');
    await opened.build();
    change(opened, script);
    const result = await opened.build();
    expect([compiles(result), statusOf(opened.at('app'))]).toEqual([0, status]);
    expect([result.log, result.problems[0].message]).toEqual([
      expect.stringContaining('idle'),
      expect.stringContaining('idle'),
    ]);
    change(opened, 'make -q; echo "#define V 3" >v.h; make');
    expect(statusOf(opened.at('app'))).toBe(3);
  });

  it.each([
    ['--coverage', 'main.gcno'],
    ['-g -gsplit-dwarf', 'main.dwo'],
    ['-fstack-usage', 'main.su'],
    ['-Wa,-al=main.listing.txt', 'main.listing.txt'],
  ])('gives back what %s writes beside an object', async (flags, file) => {
    const opened = open({ Makefile: `${PLAIN}main.o: CFLAGS += ${flags}\n`, ...FILES });
    await opened.build(undefined, ['main.o']);
    change(opened, 'make clean');
    expect([compiles(await opened.build(undefined, ['main.o'])), fs.existsSync(opened.at(file))]).toEqual([0, true]);
  });

  it.each([
    ['a folder that the recipe makes', 'out/main.o: main.c ; mkdir -p out; touch out/more; $(CC) -c -o $@ $<'],
    [
      'a folder with a rule that does more',
      'out/main.o: main.c | out ; $(CC) -c -o $@ $<\nout: ; mkdir $@; touch $@/more',
    ],
    ['a second folder that the recipe makes', 'out/main.o: main.c ; mkdir -p out/more; $(CC) -c -o $@ $<'],
    ['a stamp for the folder', 'out/main.o: main.c out/more ; $(CC) -c -o $@ $<\nout/more: ; mkdir out; touch $@'],
    [
      'a generated header',
      'out/main.o: main.c gen.h ; $(CC) -include gen.h -c -o $@ $<\ngen.h: ; mkdir out; echo "int n;" | tee out/more >$@',
    ],
  ])('gives an object back after make clean, with %s', async (_, rules) => {
    const opened = open({ Makefile: `app: out/main.o ; $(CC) -o $@ $^\n${rules}\n${CLEAN}`, ...FILES });
    await opened.build();
    change(opened, 'make clean');
    const result = await opened.build();
    expect([result.ok, compiles(result), fs.existsSync(opened.at('out/more'))], result.log).toEqual([true, 0, true]);
  });

  it.each([
    ['a plain mkdir in an action', 'all: dirs app\ndirs: ; mkdir out\n.PHONY: dirs', ''],
    ['a script beside the compiler', 'all: app\nAFTER = ; sh -e more.sh', ''],
    ['a list that all compiles add to', 'all: app\nAFTER = ; echo $@ >>out/list\nother: ; echo $@ >>out/list', ''],
    ['a date in a flag', 'all: app\nAFTER := -DWHEN=$(shell date +%Y)', ''],
    ['the time in the object', 'all: app', 'const char *when = __TIME__;\n'],
    ['a prerequisite that the rule has gained', 'all: app\nout/main.o: $(wildcard new)', ''],
  ])('leaves the compile to make where there is %s', async (_, rules, more) => {
    const Makefile = `${rules}\napp: out/main.o ; $(CC) -o $@ $^\nout/%.o: %.c ; mkdir -p out; $(CC) -c -o $@ $< $(AFTER)\n${CLEAN}`;
    const opened = open({ Makefile, ...FILES, 'v.h': FILES['v.h'] + more, 'more.sh': '' });
    await opened.build();
    change(opened, 'make clean; touch new');
    const result = await opened.build();
    expect([result.ok, compiles(result)], result.log).toEqual([true, 1]);
  });

  it('gives an archive and a program back after a switch, unless the archive has gained a member', async () => {
    const Makefile = 'CFLAGS = -O2\napp: m.a ; $(CC) -o $@ $^\nm.a: main.o ; ar rc $@ $^; ranlib $@\n';
    const opened = open({ Makefile, 'main.c': probe('main'), mine: '' });
    await opened.build();
    await opened.build('debug');
    expect([(await opened.build()).log, statusOf(opened.at('app'))]).toEqual([
      expect.stringContaining('Reusing 3 files'),
      1,
    ]);
    change(opened, 'ar r m.a mine');
    for (const configuration of ['debug', 'default']) await opened.build(configuration);
    expect(sh(opened.root, 'ar t m.a')).toContain('mine');
  });

  it('does not pass over a check that make would run with the compile', async () => {
    const opened = open({
      Makefile: 'main.o: main.c ; sh check.sh && $(CC) -c $<\n',
      ...FILES,
      'check.sh': '! test -f bad',
    });
    await opened.build();
    change(opened, 'touch bad main.c');
    expect((await opened.build()).ok).toBe(false);
  });

  it("gives nothing back that is older than the compiler's own headers", async () => {
    const sdk = scratch({ 'usr/include/v.h': '#define V 1\n' });
    const Makefile = `${PLAIN}main.o: CFLAGS += --sysroot=${sdk}\n`;
    const opened = open({ Makefile, 'main.c': '#include <v.h>\nint main(void) { return V; }\n' });
    change(opened, ':');
    await opened.build();
    change(opened, `make clean; echo "#define V 2" >${sdk}/usr/include/v.h`);
    await opened.build();
    expect(statusOf(opened.at('app'))).toBe(2);
  });

  it.each([
    ['Rebuild', 'rebuild', []],
    ['-B', 'build', ['-B']],
  ])('is bypassed by %s', async (_, action, makeArguments) => {
    const { build } = open({ Makefile: PLAIN, ...FILES });
    await build();
    expect(compiles(await build(undefined, [], action, makeArguments))).toBe(1);
  });

  it('gives back no copy that is damaged', async () => {
    const opened = open({ Makefile: PLAIN, ...FILES });
    await opened.build();
    change(
      opened,
      `make clean; for copy in ${projectCache(opened.host, opened.project.id)}/objects/*; do echo >>$copy; done`,
    );
    expect([compiles(await opened.build()), statusOf(opened.at('app'))]).toEqual([1, 1]);
  });

  it('keeps to its limit with what was used last, and keeps a file that waits for its place', async () => {
    const Makefile = 'CFLAGS = -O2\nall: main.o k.o\nk.o: ; $(CC) $(CFLAGS) -c k.c\n';
    const { build, project, host, at } = open({ Makefile, ...FILES, 'k.c': probe('k') });
    await build();
    await build('debug');
    const folder = path.join(projectCache(host, project.id), 'objects');
    const kept = (bytes) => (
      new ObjectStore(project, bytes).prune(),
      fs.readdirSync(folder).map((name) => fs.readFileSync(path.join(folder, name)))
    );
    const debug = fs.readFileSync(at('main.o'));
    const waiting = kept(Infinity).find((copy) => copy.includes('k.c') && copy.includes('.debug_info'))!;
    expect(kept(debug.length + waiting.length)).toEqual(expect.arrayContaining([debug, waiting]));
    expect(kept(0)).toEqual([waiting]);
  });
});

it.each([
  ['takes no write', /./],
  ['has no room for the record', /outputs\.json/],
])('a cache that %s gives right programs, and a message', async (_, refused) => {
  const cache = scratch();
  const real = watchedHost(cache);
  const write = (file, ...rest) => {
    if (file.startsWith(cache) && refused.test(file)) throw new Error('ENOSPC: no space left on device, write');
    real.files.write(file, ...rest);
  };
  const root = scratch({
    Makefile: 'CFLAGS = -O2 -DV=2\napp: main.o ; $(CC) -o $@ $^\n',
    'main.c': `${probe('own')}int main(void) { return V + own(); }\n`,
  });
  for (const [configuration, script, status] of [
    ['default', ':', 3],
    ['default', 'sed -i s/V=2/V=4/ Makefile', 5],
    ['debug', ':', 4],
    ['default', ':', 5],
  ]) {
    sh(root, script);
    const { build, at } = open(root, { host: { ...real, files: { ...real.files, write } } });
    const { log } = await build(configuration);
    expect([statusOf(at('app')), log]).toEqual([
      status,
      expect.stringContaining('cannot be written (no space left on device)'),
    ]);
  }
});
