import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { json } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { BuildProblems } from '../../server/src/runner/report/build-problems';
import { CLI, sh } from '../support/building';
import { MAIN, open } from '../support/project';
import { scratch } from '../support/scratch';

describe('a problem', () => {
  it.each(['gcc', 'clang'])('lands on its own file under silent sub-makes, with %s', async (compiler) => {
    const rules = `CC = ${compiler}\nCFLAGS = -Wall\nutil.o:\n`;
    const files = {
      Makefile: '.PHONY: all a b\nall: a b\na b: ; @$(MAKE) -s -C $@\n',
      'a/Makefile': rules,
      'b/Makefile': rules,
      'a/util.c': 'int f(void)\n{\n  return 1;\n}\n',
      'b/util.c': 'int g(int x)\n{\n  if (x) return 1;\n}\n',
    };
    const { build, at } = open(files, { settings: { jobs: 2 } });
    expect((await build()).problems).toMatchObject([{ file: at('b/util.c') }]);
  });

  it('of a link that make ignores does not explain the failure of another job', async () => {
    const Makefile = 'all: app ; @exit 3\napp: main.o ; @$(CC) -o $@ $^ || true\n';
    const { build, at } = open({ Makefile, 'main.c': 'int f(void);\nint main(void) { return f(); }\n' });
    expect((await build()).problems).toMatchObject([{ file: at('Makefile'), line: 1 }, { file: at('main.c') }]);
  });

  it('lands on the source of its own link, where two folders have the same names', async () => {
    const rules = 'app: main.o ; @$(CC) -o $@ $^\n';
    const uses = (name) => `int f(void), g(void);\nint main(void) { return ${name}(); }\n`;
    const Makefile = '.PHONY: all a b\nall: a b\na b: ; @$(MAKE) -s -C $@\n';
    const files = { Makefile, 'a/Makefile': rules, 'b/Makefile': rules, 'a/main.c': uses('f'), 'b/main.c': uses('g') };
    const { build, at } = open(files, { settings: { jobs: 2 } });
    const { problems } = await build(undefined, [], 'build', ['-k']);
    expect(Object.fromEntries(problems.map(({ symbol, file }) => [symbol, file]))).toEqual({
      f: at('a/main.c'),
      g: at('b/main.c'),
    });
  });

  it('is not made of a cancel', async () => {
    const root = scratch({ Makefile: 'all: ; touch reached; sleep 60\n' });
    const child = spawn(process.execPath, [CLI, 'build', '--json'], {
      cwd: root,
      env: { PATH: process.env.PATH, XDG_CACHE_HOME: scratch() },
    });
    await expect.poll(() => fs.existsSync(path.join(root, 'reached')), { timeout: 20_000 }).toBe(true);
    child.kill('SIGINT');
    expect(await json(child.stdout)).toEqual({ ok: false, programs: [], built: [], problems: [] });
  });

  it('is shown where the assembler cannot create its output', async () => {
    const { build } = open({ Makefile: 'obj/main.o: main.c ; gcc -c $< -o $@\n', 'main.c': MAIN });
    expect((await build()).problems).toMatchObject([
      { severity: 'error', message: expect.stringContaining("can't create obj/main.o") },
    ]);
  });

  it.each([
    ['a warning', '#warning so\n', 'rm a.c'],
    ['a warning', '#warning so\n', 'echo >a.c; make a.o'],
    ['a warning', '#warning so\n', 'echo b.o: >Makefile'],
    ['an error', '#error so\n', 'echo b.o: >Makefile'],
    ['an error', '#error so\n', 'mv a.c c.c'],
    ['an error', '#error so\n', 'echo >a.c; make a.o'],
  ])('such as %s outlasts an unrelated build, but not this: %j, %s', async (_, text, script) => {
    const { build, project, root, workspace } = open({ Makefile: 'a.o:\nb.o:\n', 'a.c': text, 'b.c': '' });
    const problems = new BuildProblems();
    for (const target of ['a.o', 'b.o']) problems.addBuild(project, await build(undefined, [target]), 0);
    expect(problems.current(project, project.model().steps, true)).toHaveLength(1);
    sh(root, `sleep 0.03; ${script}`);
    workspace.revalidate();
    expect(problems.current(project, project.model().steps, true)).toEqual([]);
  });

  it('stays where a source of the same name in another folder is compiled, and after a restart', async () => {
    const Makefile = 'all: ; @$(MAKE) -sC client; $(MAKE) -sC server\n';
    const sources = { 'client/util.c': '#warning so\n', 'server/util.c': '' };
    const { build, root, host, at } = open({
      Makefile,
      'client/Makefile': 'util.o:',
      'server/Makefile': 'util.o:',
      ...sources,
    });
    await build();
    sh(root, 'echo "int n;" >server/util.c');
    await build();
    const { project } = open(root, { host });
    expect(new BuildProblems().current(project, project.model().steps, true)).toMatchObject([
      { file: at('client/util.c') },
    ]);
  });
});
