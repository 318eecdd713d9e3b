import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../../scripts/lib/programs.mjs';
import { scratch } from '../support/scratch';
import { hasWine, onWindows, TOOL_FOLDERS, useWine } from './wine';

useWine();

const PROJECT = {
  Makefile: String.raw`CC = gcc
NAME := $(shell echo %OS%)
CFLAGS = -O2 -MMD -Iinc\sub -I@ROOT@/inc
app: obj/main.o @ROOT@/obj/more.o lib/libx.a
	$(CC) $^ -s -o $@
obj/main.o: src\main.c | obj
	$(CC) $(CFLAGS) -c src\main.c -o $@
@ROOT@/obj/more.o: src/MORE.c | obj
	gcc $(CFLAGS) -c $< -o $@
obj:
	@if not exist obj mkdir obj
lib/libx.a: FORCE
	cd lib && $(MAKE)
FORCE:
.PHONY: clean
clean:
	del /q obj\*.o app.exe 2>nul
-include obj/main.d obj/more.d
`,
  'lib/Makefile': `CC = ${TOOL_FOLDERS[2]}\\gcc.exe\nCFLAGS = -O2\nlibx.a: x.o\n\tar rc $@ $^\n`,
  'lib/x.c': '#include "../inc/b.h"\nint x(void) { return B + OPTIMISED; }\n',
  'inc/sub/a.h': '#define A 1\n',
  'inc/b.h': '#define B 20\n#ifdef __OPTIMIZE__\n#define OPTIMISED 1\n#else\n#define OPTIMISED 0\n#endif\n',
  'src/more.c': '#include "b.h"\nint more(void) { return OPTIMISED; }\n',
  'src/main.c':
    '#include <stdio.h>\n#include "a.h"\n#include "B.h"\nint more(void), x(void);\n' +
    'int main(void) { printf("%d %d %d %d", A, OPTIMISED, more(), x()); return 0; }\n',
};

describe.skipIf(!hasWine)("with Windows' Node, make and gcc", { timeout: 240_000 }, () => {
  it('lists targets, flags and headers, and answers an editor', async () => {
    const { folder, json, ask } = onWindows(PROJECT);
    const make = `--make ${TOOL_FOLDERS[1]}\\make.exe`;
    const targets = await json(`targets ${make}`);
    expect(targets.filter(({ kind }) => /program|library/.test(kind)).map(({ name }) => name)).toEqual([
      'libx.a',
      'app.exe',
    ]);
    const commands = await json(`compile-commands ${make}`);
    expect(commands.map(({ file }) => file.slice(folder.length))).toEqual([
      '\\src\\main.c',
      '\\src\\more.c',
      '\\lib\\x.c',
    ]);
    expect(commands[0].arguments).toEqual(expect.arrayContaining(['-Iinc\\sub', 'src\\main.c']));
    expect(await json('deps src/main.c')).toEqual([`${folder}\\inc\\sub\\a.h`, `${folder}\\inc\\b.h`]);

    const directory = folder.replace('C:', 'c:');
    const [hover, launch] = await ask(
      ['textDocument/hover', { position: { line: 1, character: 1 } }],
      ['makewright/launch', { target: { name: 'app', directory }, debug: true }],
    );
    expect(hover.contents.value).toContain('Windows_NT');
    expect(launch).toMatchObject({ program: `${directory}\\app.exe`, configuration: 'debug' });
  });

  it('builds again with dependency files, and switches between debug and release', async () => {
    const { folder, root, cli, json, run, write } = onWindows(PROJECT);
    const output = async () => (await run('app.exe')).output;
    const hasDebugInformation = () => fs.readFileSync(path.join(root, 'app.exe')).includes('.debug_info');
    expect(await json('build')).toMatchObject({ ok: true, programs: [`${folder}\\app.exe`], problems: [] });
    expect([await output(), hasDebugInformation()]).toEqual(['1 1 1 21', false]);
    expect(fs.readFileSync(path.join(root, 'obj/main.d'), 'utf8')).toMatch(/ C:\/\S+\/inc\/B\.h/);
    expect((await cli('build')).output).not.toContain(' -c ');

    // lib's makefile does not list this header.
    write({ 'inc/b.h': PROJECT['inc/b.h'].replace('20', '30') });
    await cli('build');
    expect(await output()).toBe('1 1 1 31');

    expect(await json('build --config debug')).toMatchObject({ ok: true, problems: [] });
    expect([await output(), hasDebugInformation()]).toEqual(['1 0 0 30', true]);
    expect((await cli('build')).output).not.toContain(' -c ');
    expect(await output()).toBe('1 1 1 31');
  });

  it('evaluates as that make does', async () => {
    const { run, cli } = onWindows({
      'src/a.c': '',
      'src/Big.c': '',
      'inc/i.h': '',
      Makefile: String.raw`$(info $(SHELL) $(origin Path) $(.LIBPATTERNS) $(CURDIR))
$(info $(dir a\b.c C:x.c C:\y) $(notdir a\b.c C:x.c) $(suffix a.b\c) $(basename a.b\c) $(abspath a\b))
$(info $(wildcard src\*.c) | $(wildcard src\a.c src/big.c) | $(wildcard src/b*.c) | $(wildcard @ROOT@/src/*.c))
$(info $(shell echo "a b" 'c') | $(shell cd) | $(shell dir /b src) | $(shell type nothing 2>nul) $(.SHELLSTATUS))
VPATH = @ROOT@/src;inc
all: @ROOT@/src/a.c src/big.c x/a.o @ROOT@/t.x i.h ; echo $^
x/%.o: %.c ; echo $@ $< $(@D)
@ROOT@/t.x: V = 1
@ROOT@/t.x: @ROOT@/%.x: @ROOT@/src/a.c ; echo $@ $* $(V)
`,
    });
    const real = await run('make -n');
    expect(real).toMatchObject({ status: 0, errors: '' });
    expect(await cli('dry-run')).toEqual(real);
  });

  it("takes an SDK's environment from a batch file", async () => {
    const { folder, ask } = onWindows({
      Makefile: 'V = $(SDK) $(firstword $(subst ;, ,$(PATH)))\n',
      'sdk.bat': '@set SDK=%1\r\n@set path=C:\\sdk;%path%\r\n',
      'settings.json': JSON.stringify({ configurations: [{ name: 'sdk', environmentScript: ['sdk.bat', 'arm'] }] }),
    });
    const [, hover] = await ask(
      ['makewright/select', { project: `${folder}\\Makefile`, selection: { configuration: 'sdk', flavours: [] } }],
      ['textDocument/hover', { position: { line: 0, character: 0 } }],
    );
    expect(hover.contents.value).toContain('arm C:\\sdk');
  });

  it('takes a command for unknown if make cannot be started', async () => {
    const { json } = onWindows({ Makefile: 'V := $(shell ver)\n' });
    expect(JSON.stringify(await json('vars V --make none.exe'))).toContain('could not be run');
  });

  it("places problems that name MSYS2's paths, and those of a real link", async () => {
    const { folder, write, cli, json } = onWindows({
      Makefile: 'app.exe: main.o\n\tgcc -o $@ $^\n%.o: %.c\n\tgcc -g -c $<\n',
      'main.c': 'int fare(void);\nint main(void) { return fare(); }\n',
      'fare.c': 'int fare(void) { return 0; }\n',
    });
    const mounted = folder.replace('C:', '/c').replaceAll('\\', '/');
    write({ log: `make: Entering directory '${mounted}'\nMAIN.c:1:5: error: a\n${mounted}/fare.c:1:5: error: b\n` });
    const { output } = await cli('problems --json', 'log');
    expect(JSON.parse(output).map(({ file }) => file)).toEqual([`${folder}\\main.c`, `${folder}\\fare.c`]);
    expect((await json('build')).problems).toMatchObject([
      { file: `${folder}\\main.c`, line: 2, fixes: [{ title: expect.stringContaining('fare.c') }] },
    ]);
  });

  it('has the launcher that its source gives', () => {
    const built = path.join(scratch(), 'launcher.exe');
    spawnSync(process.execPath, ['scripts/build-launcher.mjs', built], { cwd: ROOT });
    expect(fs.readFileSync(built).equals(fs.readFileSync(path.join(ROOT, 'dist', 'launcher.exe')))).toBe(true);
  });
});
