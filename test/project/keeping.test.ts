import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { checkSwitches, CLI, cli, probe, sh, statusOf } from '../support/building';
import { open, watchedHost } from '../support/project';
import { scratch } from '../support/scratch';

const WAIT = { timeout: 20_000 };

const CALLS_V = `${probe('own')}int v(void);\nint main(void) { return own() + 2 * v(); }\n`;
/** Links only where the optimiser inlines the function. */
const NEEDS_OPTIMISER = 'inline int f(void) { return 0; }\nint main(void) { return f(); }\n';
const LINKS = 'app: main.o ; $(CC) -o $@ $^\n';
const APP = 'CFLAGS = -O2\napp: main.o v.o\n\t$(CC) -o $@ $^\n';

/** Names, content, modes, links and times to the millisecond. */
function stateOf(root) {
  const describeFile = (name) => {
    const file = path.join(root, name);
    const { mode, nlink, mtimeMs } = fs.statSync(file);
    return [fs.lstatSync(file).isSymbolicLink(), mode, nlink, Math.round(mtimeMs), fs.readFileSync(file, 'base64')];
  };
  return Object.fromEntries(fs.readdirSync(root).map((name) => [name, describeFile(name)]));
}

/** A project that a terminal has built. */
function built(files, script = '', options = {}) {
  const root = scratch(files);
  sh(root, `${script}\nmake -s\ntouch -d '2020-01-01 00:00:00' *`);
  return open(root, options);
}

describe('a build that fails', () => {
  it.each([
    ['the linker removes its output', LINKS, ''],
    ['make removes it', '.DELETE_ON_ERROR:\napp: main.c\n\techo >$@\n\t$(CC) $(CFLAGS) -o $@ $^\n', ''],
    ['the recipe removes it', 'app: main.c\n\trm -f $@\n\t$(CC) $(CFLAGS) -o $@ $^\n', ''],
    ['it has no prerequisites', 'app:\n\t$(CC) $(CFLAGS) -o $@ main.c\n', ''],
    ['it has a hard link', LINKS, 'make -s; ln app twin'],
    ['it is a symbolic link', LINKS, 'make -s; mv app real; ln -s real app'],
    ['it is read-only', LINKS, 'make -s; chmod 555 app'],
  ])('leaves the last good program where %s', async (_, rules, script) => {
    const { build, root } = built({ Makefile: `CFLAGS = -O2\n${rules}`, 'main.c': NEEDS_OPTIMISER }, script);
    const before = stateOf(root);
    for (const makeArguments of [[], ['-k']]) {
      expect(await build('debug', [], 'build', makeArguments)).toMatchObject({ ok: false });
      expect(stateOf(root)).toEqual(before);
    }
  });

  it.skipIf(!fs.existsSync('/dev/shm'))('does so with the cache on another file system', async () => {
    const cache = fs.mkdtempSync('/dev/shm/makewright-test-');
    onTestFinished(() => fs.rmSync(cache, { recursive: true }));
    const files = { Makefile: 'CFLAGS = -O2\nmain: main.o\n', 'main.c': NEEDS_OPTIMISER };
    const { build, root } = built(files, 'make -s; ln main twin', { host: watchedHost(cache) });
    const before = stateOf(root);
    expect(await build('debug')).toMatchObject({ ok: false });
    expect(stateOf(root)).toEqual(before);
  });

  it('keeps its finished objects, and the program through a second failure', async () => {
    const { build, at } = open({ Makefile: APP, 'main.c': NEEDS_OPTIMISER, 'v.c': probe('v') });
    await build();
    expect((await build('debug')).compiledSources).toHaveLength(2);
    expect(await build('debug')).toMatchObject({ ok: false, compiledSources: [] });
    expect(statusOf(at('app'))).toBe(0);
  });

  it.each([
    ['only the configuration breaks a source', '#ifndef __OPTIMIZE__\n#include "absent.h"\n#endif\n', ''],
    ['an unlisted header is broken', '#include "v.h"\n', 'echo oops >v.h'],
    ['an unlisted header breaks the source', '#include "v.h"\nint n = N;\n', 'echo >v.h'],
  ])('stays a failure where %s', async (_, head, edit) => {
    const { build, root } = built({ Makefile: APP, 'main.c': CALLS_V, 'v.c': head + probe('v'), 'v.h': '#define N 1' });
    sh(root, edit);
    const before = stateOf(root);
    expect(await build('debug')).toMatchObject({ ok: false, failedTargets: [{ name: 'v.o' }] });
    expect(stateOf(root)).toEqual(before);
  });
});

describe('a file that cannot be made again', () => {
  it('is used as it is after an edit of the flags, while a wrong flag is a failure', async () => {
    const files = { Makefile: APP, 'main.c': CALLS_V, 'v.c': `#include "sdk.h"\n${probe('v')}` };
    const { build, root, at } = built(files, 'touch sdk.h; cc -O2 -c v.c; rm sdk.h');
    await build();
    sh(root, 'sed -i s/-O2/-fno-such-flag/ Makefile');
    expect(await build()).toMatchObject({ ok: false });
    sh(root, 'sed -i s/-fno-such-flag/-O0/ Makefile');
    expect([(await build()).ok, statusOf(at('app'))]).toEqual([true, 2]);
  });

  it.each([
    ['an object, with gcc', APP, 'v.o', 'cc -g -O2 -c v.c'],
    ['an object, with clang', `CC = clang\n${APP}`, 'v.o', 'cc -O2 -c v.c'],
    ['an object whose compiler is absent', `${APP}v.o: v.c ; absent-gcc -O2 -c v.c\n`, 'v.o', 'cc -O2 -c v.c'],
    [
      'a library without its objects',
      'CFLAGS = -O2\napp: main.o libv.so ; $(CC) -o $@ main.o $(CURDIR)/libv.so\nlibv.so: ; $(CC) -shared -o $@ closed/v.o\n',
      'libv.so',
      'cc -O2 -shared -o libv.so v.c',
    ],
    [
      'a library with some of its objects',
      'CFLAGS = -O2\napp: main.o libv.so ; $(CC) -o $@ main.o $(CURDIR)/libv.so\nlibv.so: open.o ; $(CC) -shared -o $@ $^ -lclosed\n',
      'libv.so',
      'make -s open.o; cc -O2 -shared -o libv.so v.c',
    ],
    [
      'a library whose errors the makefile ignores',
      '.IGNORE:\nCFLAGS = -O2\napp: main.o libv.so ; $(CC) -o $@ main.o $(CURDIR)/libv.so\nlibv.so: open.c ; rm $@; $(CC) -shared -o $@ $^ -lclosed\n',
      'libv.so',
      'cc -O2 -shared -o libv.so v.c',
    ],
    [
      'an archive that its recipe would start afresh',
      'CFLAGS = -O2\napp: main.o libv.a ; $(CC) -o $@ $^\nlibv.a: open.o ; rm -f $@; ar rcs $@ $^\n',
      'libv.a',
      'make -s open.o; cc -O2 -c v.c; ar rcs libv.a open.o v.o; rm v.o',
    ],
  ])('is used as it is: %s', async (_, Makefile, file, ship) => {
    const files = { Makefile, 'main.c': CALLS_V, 'v.c': `#include "sdk.h"\n${probe('v')}`, 'open.c': 'int open_part;' };
    const { build, root, at } = built(files, `touch sdk.h; ${ship}; rm sdk.h`);
    const before = stateOf(root)[file];
    await checkSwitches({ build, at }, 2, 3, (result) => {
      expect(result).toMatchObject({ ok: true, problems: [] });
      expect(stateOf(root)[file]).toEqual(before);
    });
    const settled = stateOf(root);
    expect((await build('debug')).log).toMatch(new RegExp(`^Cannot be made again here.*${file}`, 'm'));
    expect(stateOf(root)).toEqual(settled);
    sh(root, 'make');
    expect([statusOf(at('app')), stateOf(root)[file]]).toEqual([3, before]);
  });

  it.each([
    ['replaces', 'libv.a: v.o ; ar rs $@ $^'],
    ['appends', 'libv.a: v.o ; ar qs $@ $?'],
    ['names by configuration', 'libv.a: v$(DEBUG).o ; ar rs $@ $^\nv1.o: v.c ; $(CC) $(CFLAGS) -c -o $@ $<'],
  ])('stays a member of an archive whose rule %s', async (_, rule) => {
    const Makefile = `CFLAGS = -O2\nifdef DEBUG\nCFLAGS = -g\nendif\napp: main.o libv.a ; $(CC) -o $@ $^\n${rule}\n`;
    const { build, root, at } = built(
      { Makefile, 'main.c': CALLS_V, 'v.c': probe('v') },
      'echo "int sdk;" | cc -c -xc -o sdk.o -; ar rc libv.a sdk.o; rm sdk.o; touch -d 2019-01-01 libv.a',
    );
    await checkSwitches({ build, at }, 0, 3, () => expect(sh(root, 'ar t libv.a')).toMatch(/^sdk.o\nv1?.o\n$/));
  });
});

it.each([
  ['intermediate objects', '.INTERMEDIATE: main.o v.o\napp: main.o v.o ; $(CC) -o $@ $^', ''],
  [
    'archive members as targets',
    'ARFLAGS = rU\napp: main.o libv.a ; $(CC) -o $@ $^\nlibv.a: libv.a(v.o) ; ranlib -U $@',
    '',
  ],
  ['an object that the link does not list', 'all: v.o app\napp: main.o ; $(CC) -o $@ main.o v.o', ''],
  [
    'an object found through VPATH',
    'VPATH = old\napp: main.o v.o ; $(CC) -o $@ $^',
    'mkdir old; cc -O2 -c v.c -o old/v.o',
  ],
  ['a stamp for a target', 'stamp: main.c v.c ; $(CC) $(CFLAGS) -o app $^ && touch $@', ''],
])('a switch gives the right program with %s', async (_, rules, script) => {
  const Makefile = `CFLAGS = -O2\nifdef DEBUG\nCFLAGS = -g\nendif\n${rules}\n`;
  const root = scratch({ Makefile, 'main.c': CALLS_V, 'v.c': probe('v') });
  sh(root, `${script}\nmake -s`);
  const { build, at } = open(root);
  await checkSwitches({ build, at }, 0, 3);
  expect((await build('debug')).log).not.toContain('Rebuilding');
});

it.each(['-n', '-q', '-t', 'MAKEFLAGS'])('a build with %s changes nothing', async (way) => {
  const settings = way === 'MAKEFLAGS' ? { environment: { MAKEFLAGS: 'n' } } : {};
  const { build, root } = built({ Makefile: APP, 'main.c': CALLS_V, 'v.c': probe('v') }, '', { settings });
  const before = stateOf(root);
  await build('debug', [], 'build', way === 'MAKEFLAGS' ? [] : [way]);
  expect(stateOf(root)).toEqual(before);
});

describe('a build that is stopped while it writes the program', () => {
  const Makefile =
    'CFLAGS = -O2\n.PRECIOUS: app\napp: main.o v.o\n' +
    '\t@test -z "$$REACHED" || { echo half >$@; ps -o pgid= -p $$$$ >$$REACHED; sleep 60; }\n\t$(CC) -o $@ $^\n';

  async function stalled(root, configuration, cache = scratch()) {
    const env = { PATH: process.env.PATH, XDG_CACHE_HOME: cache };
    const reached = path.join(cache, 'reached');
    const args = (name) => [CLI, 'build', '--config', name];
    const child = spawn(process.execPath, args(configuration), { cwd: root, env: { ...env, REACHED: reached } });
    await expect.poll(() => fs.existsSync(reached) && fs.readFileSync(reached, 'utf8'), WAIT).toMatch(/\n/);
    const makeId = Number(fs.readFileSync(reached, 'utf8'));
    const children = spawnSync('pgrep', ['-P', String(child.pid)], { encoding: 'utf8' }).stdout.match(/\d+/g)!;
    return {
      makeId,
      guardId: children.map(Number).find((id) => id !== makeId)!,
      stop: (signal) => child.kill(signal) && once(child, 'exit'),
      build: (name) => spawnSync(process.execPath, args(name), { cwd: root, env, encoding: 'utf8' }),
    };
  }
  const files = { Makefile, 'main.c': CALLS_V, 'v.c': probe('v') };

  it.each(['SIGINT', 'SIGKILL'])('is undone after %s', async (signal) => {
    const { root } = built(files);
    const before = stateOf(root);
    await (await stalled(root, 'debug')).stop(signal);
    await expect.poll(() => stateOf(root), WAIT).toEqual(before);
  });

  it.each([false, true])('is followed by two right builds (guard killed too: %s)', async (killsAll) => {
    const { root, at } = built(files);
    const before = stateOf(root);
    const { stop, build, makeId, guardId } = await stalled(root, 'debug');
    if (killsAll) for (const id of [guardId, -makeId]) process.kill(id, 'SIGKILL');
    await stop('SIGKILL');
    expect(build('default').status).toBe(0);
    expect(stateOf(root)).toEqual(before);
    expect([build('debug').status, statusOf(at('app'))]).toEqual([0, 0]);
  });

  it.each([
    ['SIGKILL', 'a fresh tree'],
    ['SIGINT', 'a fresh tree'],
    ['SIGKILL', 'an earlier debug build'],
  ])("leaves no supplied flags to a terminal's make after %s in %s", async (signal, before) => {
    const [root, cache] = [scratch(files), scratch()];
    if (before !== 'a fresh tree') expect(cli(root, cache, '--config', 'debug', 'main.o').status).toBe(0);
    const { stop } = await stalled(root, 'debug', cache);
    await stop(signal);
    // The guard removes its folder last.
    await expect.poll(() => sh(cache, 'ls makewright/projects/*/kept'), WAIT).toBe('');
    sh(root, 'make');
    expect(statusOf(path.join(root, 'app'))).toBe(3);
  });

  it('leaves nothing that the next build trusts, where there was nothing to keep', async () => {
    const root = scratch(files);
    const { stop, build, makeId, guardId } = await stalled(root, 'debug');
    for (const id of [guardId, -makeId]) process.kill(id, 'SIGKILL');
    await stop('SIGKILL');
    expect([build('default').status, statusOf(path.join(root, 'app'))]).toEqual([0, 3]);
  });
});
