import { execSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { launchInfo } from '../../server/src/run/launch/launch';
import { noticesOf } from '../../server/src/workspace/notices';
import { MAIN, open } from '../support/project';
import { scratch } from '../support/scratch';

const generate = (files, command) => {
  const root = scratch(files);
  execSync(command, { cwd: root, stdio: 'pipe', env: { PATH: process.env.PATH } });
  return root;
};

const USES_LIBRARY = {
  'lib/u.c': 'int u(void) { return LEVEL - 7; }\n',
  'app/main.c': 'int u(void);\nint main(void) { return u(); }\n',
};

describe('sub-makes', { timeout: 180_000 }, () => {
  const SIBLINGS = {
    ...USES_LIBRARY,
    Makefile:
      'export CFLAGS = -DLEVEL=7\nall: stamp\n\tset -e; for d in lib app; do (cd $$d && EXTRA=-D$$d $(MAKE) NAME=$$d); done\nstamp: ; touch $@\n',
    'lib/Makefile': 'CPPFLAGS = $(EXTRA) -D$(NAME)2\nlibu.a: u.o ; $(AR) rcs $@ $^\n',
    'app/Makefile': 'app: main.o ; $(CC) $^ -L../lib -lu -o $@\nspare: spare.o\n',
    'app/spare.c': MAIN,
  };

  it('get exported, prefixed and command-line variables', () => {
    const { commands, kinds } = open(SIBLINGS);
    expect(commands()['lib/u.c']).toBe('cc -DLEVEL=7 -Dlib -Dlib2 -c -o u.o u.c');
    expect(kinds()).toMatchObject({
      all: 'phony',
      'app/app': 'program',
      'app/spare': 'program',
      'lib/libu.a': 'static-library',
    });
  });

  it('build one target with what its parent and its siblings provide', async () => {
    const { build, at } = open(SIBLINGS);
    expect(await build(undefined, ['app/app'])).toMatchObject({ ok: true, programs: [at('app/app')] });
    expect([fs.existsSync(at('stamp')), fs.existsSync(at('app/spare'))]).toEqual([true, false]);
  });

  it('are followed through a query in the goal, and other platforms add no programs', () => {
    const { commands, kinds } = open({
      Makefile:
        'guess: ; @$(MAKE) `uname -s | tr -cd x`here\nhere: ; $(MAKE) p CFLAGS=-DHERE\nthere: ; $(MAKE) p.exe P=p.exe\nP = p\n$(P): p.o ; $(CC) $^ -o $@\nxhere: here\n',
      'p.c': MAIN,
    });
    expect(commands()).toEqual({ 'p.c': 'cc -DHERE -c -o p.o p.c' });
    expect(Object.keys(kinds())).not.toContain('p.exe');
  });

  it('in the style of kbuild read one makefile for each folder', () => {
    const { commands } = open({
      Makefile: 'export CC\nall: core drivers\ncore drivers: FORCE ; $(MAKE) -f build.mk obj=$@\nFORCE:\n',
      'build.mk':
        'include $(obj)/Makefile\n__build: $(addprefix $(obj)/,$(obj-y))\n%.o: %.c ; $(if $?,@set -e; echo CC $@; $(CC) $(flags) -c -o $@ $<)\n',
      'core/Makefile': 'obj-y += a.o\nobj- += off.o\nflags := -DCORE\n',
      'drivers/Makefile': 'obj-y += b.o\n',
      'core/a.c': '',
      'core/off.c': '',
      'drivers/b.c': '',
    });
    expect(commands()).toEqual({
      'core/a.c': 'cc -DCORE -c -o core/a.o core/a.c',
      'drivers/b.c': 'cc -c -o drivers/b.o drivers/b.c',
    });
  });

  it('of automake and libtool give the real program behind the script', async () => {
    const root = generate(
      {
        ...USES_LIBRARY,
        'configure.ac':
          'AC_INIT([p],[1])\nAM_INIT_AUTOMAKE([foreign])\nAC_PROG_CC\nLT_INIT\nAC_CONFIG_FILES([Makefile lib/Makefile app/Makefile])\nAC_OUTPUT\n',
        'Makefile.am': 'SUBDIRS = lib app\n',
        'lib/Makefile.am': 'lib_LTLIBRARIES = libu.la\nlibu_la_SOURCES = u.c\nAM_CPPFLAGS = -DLEVEL=7\n',
        'app/Makefile.am': 'bin_PROGRAMS = app\napp_SOURCES = main.c\napp_LDADD = ../lib/libu.la\n',
      },
      'autoreconf -i && ./configure',
    );
    expect(open(root, { trusted: false }).commands()['lib/u.c']).toMatch(/^gcc .*-DLEVEL=7 .*-fPIC/);
    const { project, build, at } = open(root);
    const launch = launchInfo(project, { target: { name: 'app', directory: at('app') }, debug: true });
    expect(launch).toMatchObject({
      configuration: 'debug',
      program: at('app/.libs/app'),
      libraryDirectories: [at('lib/.libs')],
    });
    expect((await build('debug', ['app/app'])).ok).toBe(true);
    expect(execSync(`readelf --debug-dump=info ${launch.program}`).toString()).toMatch(/GNU C.* -O0/);
  });

  it('of CMake, with its compiler named by path, can be built for debugging', async () => {
    const list =
      'cmake_minimum_required(VERSION 3.10)\nproject(p C)\nadd_library(u lib/u.c)\ntarget_compile_definitions(u PRIVATE LEVEL=7)\nadd_executable(tool app/main.c)\ntarget_link_libraries(tool u)\n';
    const { commands, kinds, build, at } = open(
      generate({ ...USES_LIBRARY, 'CMakeLists.txt': list }, 'cmake -B out -DCMAKE_BUILD_TYPE=Release'),
    );
    expect(commands()['lib/u.c']).toMatch(/cc -DLEVEL=7 -O3/);
    expect(kinds()).toMatchObject({ 'out/tool': 'program', 'out/libu.a': 'static-library' });
    expect((await build('debug', ['out/tool'])).ok).toBe(true);
    expect(
      execSync(`readelf --debug-dump=info ${at('out/tool')}`)
        .toString()
        .match(/GNU C.* -O0/g),
    ).toHaveLength(2);
  });

  it('that cannot be followed are shown as such, until a build log stands in', () => {
    const files = { Makefile: 'all:\n\t$(MAKE) -C `./where.sh`\n', 'deep/a.c': '' };
    const { project } = open(files);
    expect(noticesOf(project, project.model())).toMatchObject([
      { message: expect.stringContaining('cannot be followed'), place: { line: 2 }, action: { kind: 'import-log' } },
    ]);
    const logged = open(files, { settings: { buildLog: 'log' } });
    fs.writeFileSync(logged.at('log'), `make[1]: Entering directory '${logged.at('deep')}'\ncc -DLOG -c a.c\n`);
    expect(logged.commands()).toEqual({ 'deep/a.c': 'cc -DLOG -c a.c' });
    expect(noticesOf(logged.project, logged.project.model())).toEqual([]);
  });

  it.each([
    [{}, /log does not exist/],
    [{ log: '  CC a.o\n' }, /log shows no compile command/],
  ])('get a notice for a build log of no use: %j', (log, message) => {
    const { project } = open({ Makefile: 'all: ;\n', ...log }, { settings: { buildLog: 'log' } });
    expect(noticesOf(project, project.model())).toEqual([
      { message: expect.stringMatching(message), action: { kind: 'import-log' } },
    ]);
  });

  it('that never end stop at the limit', () => {
    const { project } = open({ Makefile: 'all: ; $(MAKE) N=$(N)x\n' });
    expect(noticesOf(project, project.model())[0].message).toMatch(/nest more than 40 deep/);
  });
});
