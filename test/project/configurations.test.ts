import { execFileSync, spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { launchInfo } from '../../server/src/run/launch/launch';
import { describe as describeConfiguration } from '../../server/src/workspace/configurations/configuration';
import { MAIN, open } from '../support/project';
import { scratch } from '../support/scratch';

const CASES = path.join(import.meta.dirname, '../cases/configurations');

function copyOf(style) {
  const root = scratch();
  fs.cpSync(path.join(CASES, style), root, { recursive: true });
  return root;
}

const printed = (program) => execFileSync(program).toString().trim();
const make = (root, ...args) => execFileSync('make', args, { cwd: root, env: { PATH: process.env.PATH } });
const SAYS_HOW =
  '#include <stdio.h>\nint main(void) {\n#ifdef __OPTIMIZE__\nputs("fast");\n#else\nputs("plain");\n#endif\n}\n';

const OPTIMISING = 'make; compiler wrappers add -O2 where a source is not optimised';

describe('switching', () => {
  it.each(fs.readdirSync(CASES))('gives the right program each time with %s', async (style) => {
    const expected = JSON.parse(fs.readFileSync(path.join(CASES, style, 'case.json'), 'utf8'));
    const { build } = open(copyOf(style));
    for (const name of ['debug', 'release', 'debug'])
      expect(printed((await build(name)).programs[0])).toBe(expected[name]);
    expect(await build('debug')).toMatchObject({ log: expect.not.stringContaining('Rebuilding'), compiledSources: [] });
  });

  it.each([
    ['ifdef RELEASE\nCFLAGS = -O2\nelse\nCFLAGS = -g\nendif\n', 'make', 'make RELEASE=1'],
    ['ifeq ($(SLOW),yes)\nCFLAGS = -g\nelse\nCFLAGS = -O2\nendif\n', 'make SLOW=yes', 'make'],
    [
      'CONFIG = Release\nifeq ($(CONFIG),Release)\nCFLAGS = -O2\nelse\nCFLAGS = -g\nendif\n',
      'make CONFIG=Debug',
      'make',
    ],
    ['CFLAGS = -O2\nnoopt: ; $(MAKE) CFLAGS=-g\n', 'make noopt', 'make'],
    [
      'CFLAGS = -O2\nifdef DEBUG\nCFLAGS += -g\nendif\n',
      'make DEBUG=1; compiler wrappers add -g -O0 and prevent stripping',
      'make',
    ],
    ['CFLAGS = -Os\nLDFLAGS = -T board.ld\nifdef DEBUG\nCFLAGS += -g\nendif\n', 'make DEBUG=1', 'make'],
    ['CFLAGS = -Os\nLDFLAGS = -Wl,--script=board.ld\nifdef DEBUG\nCFLAGS += -g\nendif\n', 'make DEBUG=1', 'make'],
    ['CFLAGS = -Os\nLDFLAGS = -T board.ld\n', 'make; compiler wrappers add -g and prevent stripping', 'make'],
    [
      'ifdef DEBUG\nQ = @\nendif\ndebug: p ; gdb p\n',
      'make; compiler wrappers add -g -O0 and prevent stripping',
      OPTIMISING,
    ],
    [
      'CFLAGS = -O2\nifdef TRACE\nCFLAGS += -g\nX = 1\nendif\nifndef X\np: tool.o\nendif\ntool.o: ; cc -c tool.c\np: a.o b.o\na.o b.o: ; cc -O2 -c $*.c\n',
      'make; compiler wrappers add -g -O0 and prevent stripping',
      OPTIMISING,
    ],
    [
      'CFLAGS = -O2\nifdef COVER\nCFLAGS = -g --coverage\nendif\n',
      'make; compiler wrappers add -g -O0 and prevent stripping',
      'make',
    ],
  ])('goes by the commands of %j', (text, debug, release) => {
    const { project } = open({ Makefile: `p: p.o\n${text}`, 'p.c': MAIN });
    expect(['debug', 'release'].map((name) => describeConfiguration(project.configuration(name)).detail)).toEqual([
      debug,
      release,
    ]);
  });

  it.each([
    ['another target', 'flash: ; $(error Set PORT)\n'],
    ['the default goal, unless DEBUG is set', 'p: guard\nguard: ; $(if $(DEBUG),,$(error Set DEBUG))\n'],
  ])('does not take the debug switch for release when the recipe of %s has a guard', (_, guard) => {
    const Makefile = `p: p.o\nCFLAGS = -Os\nifdef DEBUG\nCFLAGS += -g\nendif\n${guard}`;
    const { project } = open({ Makefile, 'p.c': MAIN });
    project.model();
    expect(project.configuration('debug').arguments).toEqual(['DEBUG=1']);
    expect(project.configuration('release').arguments).toEqual([]);
  });

  it('finds the same whether or not the other targets have been read', () => {
    const files = { Makefile: 'p: p.o\nCFLAGS = -O2\nflash: ; $(error Set PORT)\n', 'p.c': MAIN };
    const [fresh, read] = [open(files).project, open(files).project];
    read.model();
    expect(read.catalogue.all()).toEqual(fresh.catalogue.all());
  });

  it("rebuilds what the user's own terminal built with other flags, and nothing else", async () => {
    const { build, root, at } = open(copyOf('switch-variable'));
    make(root, 'DEBUG=1');
    expect((await build('debug')).compiledSources).toHaveLength(2);
    make(root, '-B', 'DEBUG=1');
    expect((await build('debug')).compiledSources).toEqual([]);
    make(root, '-W', 'coil.c');
    expect(await build('debug')).toMatchObject({
      compiledSources: [],
      log: expect.stringContaining('Reusing 3 files'),
    });
    expect(printed(at('motor'))).toBe('plain plain traced');
    make(root, '-B', 'DEBUG=1');
    await build('release');
    expect(printed(at('motor'))).toBe('fast fast');
  });

  it('runs the commands of a configuration only once it is chosen', () => {
    const Makefile = 'ifdef DEBUG\nCFLAGS := -g $(shell sh flag.sh)\nendif\np: p.o\n';
    const { workspace, project, commands, at } = open({ Makefile, 'flag.sh': 'touch ran; echo -DRAN', 'p.c': MAIN });
    project.catalogue.all();
    expect(fs.existsSync(at('ran'))).toBe(false);
    workspace.select(project, { configuration: 'debug', flavours: [] });
    expect(commands()['p.c']).toContain('-DRAN');
  });

  it('removes nothing that no compiler wrote', async () => {
    const { build, at } = open({ Makefile: 'CFLAGS = -O2\np.o:\n', 'p.c': MAIN, 'p.o': 'notes' });
    fs.utimesSync(at('p.c'), 1, 1);
    await build('debug');
    expect(fs.readFileSync(at('p.o'), 'utf8')).toBe('notes');
  });

  it.each([
    ['a compiler named by its path', 'p: p.c ; /usr/bin/gcc -O2 -s $< -o $@\n'],
    ['a strip command', 'p: p.c\n\tgcc -O2 $< -o $@\n\tstrip $@\n'],
    ['stripping among other linker options', 'p: p.c ; gcc -O2 -Wl,-O1,--strip-all,-s,--gc-sections $< -o $@\n'],
    ['-Xlinker', 'p: p.c ; gcc -O2 -Xlinker -O1 -Xlinker -S $< -o $@\n'],
    ['response files', `p: p.c ; echo '"-DA=a b" -s' >in; echo -O2 @in >out; gcc @out $< -o $@\n`],
    ['objcopy', 'p: p.c\n\tgcc -g $< -o $@\n\tobjcopy --strip-all $@\n'],
    ['install -s', 'p: full ; install -s $< $@\nfull: p.c ; gcc -g $< -o $@\n'],
    ['a strip by the default goal', 'all: p ; strip p\np: p.c ; gcc -g $< -o $@\n'],
    ['ld -s', 'p: all.o ; gcc $< -o $@\nall.o: p.o ; ld -r -S $< -o $@\n'],
    ['ccache', 'CC = ccache gcc\nCFLAGS = -O2\np: p.o\n'],
    ['a PATH of its own', 'export PATH := /usr/bin:$(PATH)\nCFLAGS = -O2\np: p.o\n'],
    ['fortification and -Werror', 'CFLAGS = -O2 -D_FORTIFY_SOURCE=2 -Werror\np: p.o\n'],
  ])('supplies a debug build with %s', async (_name, Makefile) => {
    const { build, at } = open({ Makefile, 'p.c': SAYS_HOW });
    await build();
    await build('debug');
    expect([printed(at('p')), fs.readFileSync(at('p')).includes('.debug_info')]).toEqual(['plain', true]);
  });

  it('offers a sanitizer', async () => {
    const { build, at } = open({
      Makefile: 'p: p.o\n',
      'p.c': 'int main(int count, char **v) { return 1 << (count + 40); }\n',
    });
    await build('ubsan');
    expect(spawnSync(at('p')).stderr.toString()).toMatch(/p.c:1:.*runtime error/);
  });
});

describe('code that needs its optimiser', () => {
  const names = (project) => project.catalogue.all().map(({ name }) => name);

  it.each([
    ['kernel code', 'CFLAGS = -O2 -D__KERNEL__\np.o:\n'],
    [
      'a switch for the optimiser',
      'FAST = y\nCFLAGS = -D__KERNEL__\nifdef FAST\nCFLAGS += -O2\nelse\nCFLAGS += -g\nendif\np.o:\n',
    ],
    ['a boot sector', 'CFLAGS = -Os\nboot: p.o ; ld -N -Ttext 0x7C00 -o $@ $<\n'],
    ['firmware', 'CC = arm-none-eabi-gcc\nCFLAGS = -Os\np: p.o\n'],
    ['a module', 'all: ; $(MAKE) -C /absent/build M=$(CURDIR) modules\n'],
  ])('gets only -g, and no sanitizers: %s', (_name, Makefile) => {
    const { project } = open({ Makefile, 'p.c': MAIN });
    expect(project.configuration('debug').adjustment.flags).toEqual(['-g']);
    expect(names(project)).toEqual(['default', 'debug', 'release']);
  });

  it.each([
    ['image', { image: 'debug', tool: 'debug-any' }],
    ['tool', { image: 'debug-optimised', tool: 'debug' }],
  ])('is debugged next to a hosted program, where %s is the default goal', (goal, expected) => {
    const Makefile = `all: ${goal}\nimage: p.c ; cc -Os -ffreestanding -o $@ $<\ntool: t.c ; cc -O2 -o $@ $<\n`;
    const { project, root } = open({ Makefile, 'p.c': MAIN, 't.c': MAIN });
    for (const [name, configuration] of Object.entries(expected))
      expect(launchInfo(project, { target: { name, directory: root }, debug: true })).toMatchObject({ configuration });
  });
});

describe('launching', () => {
  it.each([
    ['mode-folders', 'out/release/motor', 'out/debug/motor'],
    ['goals-folders', 'rel/motor', 'dbg/motor'],
  ])('to debug starts the other binary of %s', (style, clicked, started) => {
    const { project, root, at } = open(copyOf(style));
    const target = { name: clicked, directory: root };
    expect(launchInfo(project, { target, debug: true })).toMatchObject({
      configuration: 'debug',
      program: at(started),
    });
    expect(launchInfo(project, { target, debug: false })).toMatchObject({
      configuration: 'default',
      program: at(clicked),
    });
  });

  it('builds a program through the goal whose variables it inherits', async () => {
    const { build, at } = open(copyOf('goals-shared-objects'));
    await build('debug', ['motor']);
    expect(printed(at('motor'))).toBe('plain plain traced');
  });
});

describe("the user's own", () => {
  const files = {
    Makefile: 'FEATURE ?= 0\nNAME ?= p\nifdef WITH_SSL\nCFLAGS += -DSSL\nendif\nCFLAGS += -DF=$(FEATURE)\np: p.o\n',
    'p.c': MAIN,
  };

  it('flavours go on top of a configuration', () => {
    const { workspace, project, commands } = open(files);
    expect(project.catalogue.flavours().map(({ assignment }) => assignment)).toEqual(['FEATURE=1', 'WITH_SSL=1']);
    workspace.select(project, { configuration: 'release', flavours: ['FEATURE', 'WITH_SSL'] });
    expect(commands()['p.c']).toBe('cc -DSSL -DF=1 -c -o p.o p.c -O2');
  });

  it('configurations inherit, and name what is wrong', () => {
    const configurations = [
      { name: 'arm', inherits: 'debug', crossPrefix: 'aarch64-linux-gnu-', variables: { FEATURE: '2' } },
      { name: 'loop', inherits: 'loop' },
    ];
    const { workspace, project, commands } = open(files, { settings: { configurations } });
    workspace.select(project, { configuration: 'arm', flavours: [] });
    expect(commands()['p.c']).toBe('aarch64-linux-gnu-gcc -DF=2 -c -o p.o p.c -g -O0');
    expect(() => project.configuration('loop')).toThrow(/inherits from loop/);
    expect(() => project.configuration('nope')).toThrow(/no configuration named nope. There are: default, debug/);
  });

  it('configuration builds through a distccd on loopback', async () => {
    const port = await new Promise((resolve) => {
      const probe = net.createServer().listen(0, '127.0.0.1', () => {
        const { port: free } = probe.address();
        probe.close(() => resolve(free));
      });
    });
    const daemon = spawn(
      'distccd',
      [
        '--daemon',
        '--no-detach',
        '--log-stderr',
        '--log-level=info',
        '--listen=127.0.0.1',
        '--allow=127.0.0.1',
        `--port=${port}`,
        '--jobs=1',
      ],
      { detached: true },
    );
    onTestFinished(() => void process.kill(-daemon.pid!, 'SIGKILL'));
    let log = '';
    daemon.stderr.on('data', (text) => (log += text));
    await expect.poll(() => log, { timeout: 20_000 }).toContain('listening on');

    const environment = { DISTCC_HOSTS: `127.0.0.1:${port}`, DISTCC_FALLBACK: '0' };
    const configurations = [{ name: 'farm', inherits: 'release', launcher: 'distcc', environment }];
    const { build, at } = open({ Makefile: 'CC = gcc\np: p.o\n', 'p.c': SAYS_HOW }, { settings: { configurations } });
    expect(await build('farm')).toMatchObject({ ok: true });
    expect(printed(at('p'))).toBe('fast');
    await expect.poll(() => log, { timeout: 20_000 }).toContain('COMPILE_OK');
  });
});
