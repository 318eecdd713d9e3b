import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { MAIN } from '../support/project';
import { scratch } from '../support/scratch';
import { CLI } from '../support/server';

const FILES = {
  Makefile: 'CFLAGS = -Wall\nCFLAGS += $(EXTRA)\np: p.o ## The program\np.o: CFLAGS += -DP\nother.o:\n',
  'p.c': `#include "p.h"\n${MAIN}`,
  'p.h': '#define ANSWER 42\n',
  'other.c': '',
};

function run(root, line) {
  const env = { PATH: process.env.PATH, XDG_CACHE_HOME: scratch() };
  return spawnSync(process.execPath, [CLI, ...line.split(' ').filter(Boolean)], { cwd: root, env, encoding: 'utf8' });
}

const json = (root, line) => JSON.parse(run(root, `${line} --json`).stdout);

describe('the command line', () => {
  it('adds and moves sources so that make builds, and changes nothing when it refuses', () => {
    const Makefile = 'p: p.o a.o\nq: q.o a.o\n';
    const root = scratch({ Makefile, 'p.c': `#include "a.h"\n${MAIN}`, 'q.c': MAIN, 'a.c': '', 'a.h': '', 'b.c': '' });
    const read = (name) => fs.readFileSync(path.join(root, name), 'utf8');
    expect(run(root, 'add b.c')).toMatchObject({ status: 2, stderr: expect.stringContaining('--to: p, q') });
    expect(run(root, 'move a.c b.c')).toMatchObject({ status: 2, stderr: expect.stringContaining('b.c exists') });
    expect(run(root, 'move a.c b.c/c.c').stderr).toBe('makewright: b.c is no folder.\n');
    expect([read('Makefile'), read('a.c')]).toEqual([Makefile, '']);
    for (const line of ['add b.c --to p', 'move a.c lib/c.c', 'move a.h lib/']) expect(run(root, line).stderr).toBe('');
    expect(read('Makefile')).toBe('p: p.o lib/c.o b.o\nq: q.o lib/c.o\n');
    expect(spawnSync('make', ['p', 'q'], { cwd: root }).status).toBe(0);
  });

  it('answers in JSON, and changes nothing', () => {
    const root = scratch(FILES);
    const at = (name) => path.join(root, name);
    expect(json(root, 'vars CFLAGS --target p.o EXTRA=-g').CFLAGS).toMatchObject({
      value: '-Wall -g -DP',
      definitions: [1, 2, 4].map((line) => ({ file: at('Makefile'), line })),
    });
    expect(json('/', `targets -C ${root}`)).toContainEqual(
      expect.objectContaining({ name: 'p', directory: root, kind: 'program', description: 'The program' }),
    );
    expect(json(root, 'compile-commands').map(({ file }) => file)).toEqual([at('p.c'), at('other.c')]);
    expect(json(root, 'compile-commands other.o --config release')).toMatchObject([
      { directory: root, arguments: ['cc', '-Wall', '-c', '-o', 'other.o', 'other.c', '-O2'] },
    ]);
    expect([json(root, 'deps p.c'), json(root, 'affected p.h'), json(root, 'macros p.c').ANSWER]).toEqual([
      [at('p.h')],
      [at('p.o'), at('p')],
      '42',
    ]);
    expect(json(root, 'why p')).toEqual({
      upToDate: false,
      reasons: [{ file: at('p'), message: 'p does not exist.' }],
    });
    expect(json(root, 'configurations').map(({ name }) => name)).toEqual([
      'default',
      'debug',
      'release',
      'asan',
      'ubsan',
      'coverage',
    ]);
    expect(run(root, 'graph p.h --format mermaid').stdout).toMatch(/^flowchart LR\n[^]*"p.o"/);
    expect(run(root, 'dry-run p.o').stdout).toBe('cc -Wall  -DP   -c -o p.o p.c\n');
    expect(fs.readdirSync(root).sort()).toEqual(Object.keys(FILES).sort());
  });

  it('builds, with status 1 for a failure', () => {
    const root = scratch({ ...FILES, 'other.c': 'int bad = ;\n' });
    expect(json(root, 'build -j 1')).toMatchObject({ ok: true, programs: [path.join(root, 'p')], problems: [] });
    expect(run(root, 'build other.o')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/other.c:1:11: error.*\nFailed at other.o/),
    });
  });

  it.each([
    ['', {}, /Name a command/],
    ['frobnicate', {}, /no command frobnicate/],
    ['targets', {}, /has no GNUmakefile, makefile or Makefile/],
    ['targets', { configure: '' }, /Run .\/configure first/],
    ['targets', { 'configure.ac': '' }, /Run autoreconf -i and .\/configure first/],
    ['targets -C nowhere', FILES, /nowhere does not exist/],
    ['targets -f none.mk', FILES, /none.mk: No such file/],
    ['targets --wrong', FILES, /no option --wrong/],
    ['targets -ex', FILES, /no option -x/],
    ['targets -j2', FILES, /no option -j/],
    ['targets --config', FILES, /--config needs a value/],
    ['targets --json=no', FILES, /--json takes no value/],
    ['targets --shell sometimes', FILES, /never, careful or all/],
    ['targets --config nope', FILES, /no configuration named nope/],
    ['targets', { Makefile: 'a:\n  echo\n' }, /Makefile:2: missing separator/],
    ['deps', FILES, /Usage: makewright deps FILE/],
    ['deps gone.c', FILES, /gone.c does not exist/],
    ['why nothing', FILES, /no target named nothing/],
    ['build -j0', FILES, /above 0/],
    ['vars X', { Makefile: 'include Makefile\n' }, /Makefile:1: includes nest more than 200 deep/],
    ['vars X', { Makefile: `X := 0123456789\n${'X := $(X) $(X)\n'.repeat(40)}` }, /Makefile:\d+: a value grows beyond/],
    [
      'vars X',
      { Makefile: 'N := $(shell seq 9000)\nX = $(foreach a,$N,$(if $(foreach b,$N,),))\n' },
      /Makefile:2: one line takes more than/,
    ],
    ['vars X', { Makefile: 'X = $(call X)\n' }, /Makefile:1: .*past Makewright's limit/],
  ])('refuses "%s" with one line and status 2', (line, files, message) => {
    const { status, stdout, stderr } = run(scratch(files), line);
    expect([status, stdout, stderr.split('\n')]).toEqual([2, '', [expect.stringMatching(message), '']]);
  });

  it('answers in a read-only workspace, and names the cause when a build cannot write', () => {
    const root = scratch(FILES);
    // Permissions do not hold for root.
    const user = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};
    const cli = path.join(scratch(), 'cli.js');
    fs.cpSync(path.dirname(CLI), path.dirname(cli), { recursive: true });
    for (const folder of [root, path.dirname(cli)]) fs.chmodSync(folder, 0o555);
    const env = { PATH: process.env.PATH, XDG_CACHE_HOME: path.join(root, 'cache') };
    const ask = (...args) => spawnSync(process.execPath, [cli, ...args], { cwd: root, env, encoding: 'utf8', ...user });
    const answers = [ask('deps', 'p.c').stdout, ask('build').stderr, ask('build', '--config', 'debug').stderr];
    for (const folder of [root, path.dirname(cli)]) fs.chmodSync(folder, 0o755);
    expect(answers).toEqual([
      'p.h\n',
      expect.stringContaining('Permission denied'),
      expect.stringMatching(/Permission denied[^]*cache in .* cannot be written/),
    ]);
  });

  it('refuses a makefile past the size limit without reading it', () => {
    const root = scratch({ Makefile: 'include huge.mk\n', 'huge.mk': '' });
    fs.truncateSync(path.join(root, 'huge.mk'), 2 ** 32);
    expect(run(root, 'targets').stderr).toMatch(/Makefile:1: huge.mk is larger than/);
  });

  it('has each command of its help in the manual', () => {
    const manual = fs.readFileSync(new URL('../../docs/cli.md', import.meta.url), 'utf8');
    const commands = /Commands:\n([^]*?)\n\n/.exec(run('/', '--help').stdout)![1].match(/(?<=^ {2})[a-z-]+/gm);
    expect([...manual.matchAll(/^\| `([a-z][a-z-]*)[ `]/gm)].map((match) => match[1]).sort()).toEqual(commands!.sort());
  });
});
