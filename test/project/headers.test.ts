import fc from 'fast-check';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { writeCompileDatabase } from '../../server/src/ide/views/compile-database';
import { dependentsOf } from '../../server/src/ide/views/dependents';
import { exportGraph } from '../../server/src/ide/views/graph-export';
import { neighbourhood, wholeGraph } from '../../server/src/ide/views/graph-view';
import { scanAll, sourceConfiguration, sourceView, usedAndUnused } from '../../server/src/ide/views/sources';
import { why } from '../../server/src/ide/views/why';
import { noticesOf } from '../../server/src/workspace/notices';
import { MAIN, open, watchedHost } from '../support/project';
import { scratch, writeFiles } from '../support/scratch';

const FILES = {
  Makefile: 'CPPFLAGS = -Ifirst -Iinc\np: a.o b.o ; $(CC) $^ -o $@\nb.o: CPPFLAGS += -DB\n',
  'a.c': `#include "top.h"\n${MAIN}`,
  'b.c': '#include "only-b.h"\n',
  'inc/top.h': '#include "deep.h"\n',
  'inc/deep.h': '#define DEEP 1\n',
  'inc/only-b.h': '',
  'inc/spare.h': '',
};

function openScanned(files = FILES, options?) {
  const opened = open(files, options);
  const { project, workspace, host, at, nameOf, root } = opened;
  let clock = Date.now() / 1000 - 1000;
  return {
    ...opened,
    /** Without text, the file is deleted. */
    change(name, text?) {
      const kind = text === undefined ? 'deleted' : fs.existsSync(at(name)) ? 'changed' : 'created';
      if (text === undefined) fs.rmSync(at(name), { force: true });
      else fs.utimesSync(path.join(writeFiles(root, { [name]: text }), name), ++clock, clock);
      workspace.filesChanged([{ file: at(name), kind }]);
    },
    /** The headers of each source, and the sources that the compiler ran for. */
    async scan() {
      host.started.length = 0;
      await scanAll(project);
      const headers = Object.fromEntries(
        project.compilations().map(({ command }) => [nameOf(command.source), project.headers.of(command)?.map(nameOf)]),
      );
      return { headers, ran: host.started.flatMap((line) => /(\w+\.c) -MM/.exec(line)?.[1] ?? []).sort() };
    },
  };
}

describe('the header scan', () => {
  it('runs the compiler only for what an edit can affect', async () => {
    const { scan, change } = openScanned();
    expect(await scan()).toEqual({
      headers: { 'a.c': ['inc/top.h', 'inc/deep.h'], 'b.c': ['inc/only-b.h'] },
      ran: ['a.c', 'b.c'],
    });
    change('a.c', `${FILES['a.c']}int more; // #include "no.h"\n`);
    expect((await scan()).ran).toEqual([]);
    change('inc/deep.h', '#include "spare.h"\n');
    expect((await scan()).ran).toEqual(['a.c']);
    change('Makefile', FILES.Makefile.replace('-DB', '-DOTHER'));
    expect((await scan()).ran).toEqual(['b.c']);
    change('first/top.h', '');
    expect(await scan()).toMatchObject({ headers: { 'a.c': ['first/top.h'] }, ran: ['a.c'] });
  });

  it('survives a restart, and a cache that is cut short or cannot be written', async () => {
    const [root, cache] = [scratch(FILES), scratch()];
    const restart = async (folder) => (await openScanned(root, { host: watchedHost(folder) }).scan()).ran;
    expect([await restart(cache), await restart(cache)]).toEqual([['a.c', 'b.c'], []]);
    const [stored] = fs.readdirSync(cache, { recursive: true }).filter((name) => name.endsWith('headers.json'));
    fs.truncateSync(path.join(cache, stored), 40);
    expect(await Promise.all([restart(cache), restart(cache)])).toEqual([
      ['a.c', 'b.c'],
      ['a.c', 'b.c'],
    ]);
    expect(await restart(cache)).toEqual([]);
    expect(await restart(path.join(root, 'a.c', 'no-folder'))).toEqual(['a.c', 'b.c']);
  });

  it('takes the dependency files of our own build', async () => {
    const { scan, build } = openScanned({ ...FILES, Makefile: `${FILES.Makefile}CFLAGS = -MMD\n` });
    await build();
    expect(await scan()).toMatchObject({ headers: { 'b.c': ['inc/only-b.h'] }, ran: [] });
  });

  it('keeps the last good headers of a source that fails, and says why', async () => {
    const { scan, change, project } = openScanned();
    const failure = () => project.headers.failureOf(project.compilations()[0].command);
    await scan();
    change('a.c', '#error not yet\n');
    expect([(await scan()).headers['a.c'], failure(), (await scan()).ran]).toEqual([
      ['inc/top.h', 'inc/deep.h'],
      expect.stringContaining('not yet'),
      [],
    ]);
    change('a.c', '');
    expect([(await scan()).headers['a.c'], failure()]).toEqual([[], undefined]);
  });

  it('goes on when files vanish under it', async () => {
    const { project, at, scan, root, workspace } = openScanned();
    project.model();
    const scanning = scanAll(project);
    fs.rmSync(at('inc'), { recursive: true });
    fs.rmSync(at('b.c'));
    await scanning;
    writeFiles(root, FILES);
    workspace.revalidate();
    expect((await scan()).headers).toEqual({ 'a.c': ['inc/top.h', 'inc/deep.h'], 'b.c': ['inc/only-b.h'] });
  });

  it('gives one message for a missing compiler', async () => {
    const { scan, project, kinds } = openScanned({ ...FILES, Makefile: `CC = no-such-gcc\n${FILES.Makefile}` });
    await scan();
    expect([noticesOf(project, project.model()), kinds().p]).toEqual([
      [{ message: expect.stringContaining('no-such-gcc was not found') }],
      'program',
    ]);
  });

  it('stops a compiler that hangs, and does not start it again', async () => {
    const host = watchedHost();
    const { run } = host.processes;
    host.processes.run = (request, signal) => run({ ...request, timeoutSeconds: request.timeoutSeconds / 200 }, signal);
    const { scan, project, at } = openScanned(
      { Makefile: 'CC = ./cc\na.o:\n', 'a.c': '', cc: '#!/bin/sh\nsleep 600\n' },
      { host },
    );
    fs.chmodSync(at('cc'), 0o755);
    expect([(await scan()).ran, (await scan()).ran]).toEqual([['a.c'], []]);
    expect(project.headers.failureOf(project.compilations()[0].command)).toBe('./cc gave no answer');
  });

  it('after any edits gives the graph that a fresh start gives', async () => {
    const headers = ['x.h', 'y.h', 'first/x.h', 'inc/x.h', 'inc/y.h', 'inc/z.h'];
    const line = fc.oneof(
      fc
        .constantFrom('x', 'y', 'z')
        .chain((name) =>
          fc.constantFrom(`#include "${name}.h"`, `#include <${name}.h>`, `#ifdef B\n#include "${name}.h"\n#endif`),
        ),
      fc.constantFrom('#define B', 'int code;', '/* #include "z.h" */'),
    );
    const text = fc.array(line, { maxLength: 3 }).map((lines) => `#pragma once\n${lines.join('\n')}\n`);
    const makefile = fc
      .subarray(['-Ifirst', '-Iinc', '-DB'])
      .map((flags) => `CPPFLAGS = ${flags.join(' ')}\np: $(patsubst %.c,%.o,$(wildcard *.c)) ; $(CC) $^ -o $@\n`);
    const edit = fc.oneof(
      { weight: 5, arbitrary: fc.tuple(fc.constantFrom('a.c', 'b.c', ...headers), text) },
      fc.tuple(fc.constantFrom('b.c', ...headers)),
      fc.tuple(fc.constant('Makefile'), makefile),
    );
    const property = fc.asyncProperty(
      makefile,
      fc.array(edit, { minLength: 8, maxLength: 14 }),
      async (Makefile, edits) => {
        const live = openScanned({ Makefile, 'a.c': '#include "x.h"\n', 'inc/x.h': '' });
        for (const [name, content] of edits) {
          live.change(name, content);
          const fresh = openScanned(live.root);
          await Promise.all([live.scan(), fresh.scan()]);
          expect(wholeGraph(live.project, undefined)).toEqual(wholeGraph(fresh.project, undefined));
        }
      },
    );
    await fc.assert(property, {
      seed: Number(process.env.MAKEWRIGHT_FUZZ_SEED ?? 1),
      numRuns: Number(process.env.MAKEWRIGHT_FUZZ_RUNS ?? 12),
      endOnFailure: true,
    });
  });
});

describe('questions about files', () => {
  it('give the dependents with their include chains, and what nothing uses', async () => {
    const { scan, project, at, nameOf } = openScanned();
    await scan();
    expect(
      dependentsOf(project, at('inc/deep.h')).map(({ kind, chain }) => `${kind}: ${chain.map(nameOf).join(' ')}`),
    ).toEqual(['object: a.o a.c inc/top.h inc/deep.h', 'program: p a.o a.c inc/top.h inc/deep.h']);
    expect(usedAndUnused(project).unused).toEqual([at('inc/spare.h')]);
  });

  it('give a header the flags of a source that includes it', async () => {
    const { scan, project, at } = openScanned();
    await scan();
    expect(sourceConfiguration(project, at('inc/only-b.h'))).toMatchObject({
      source: at('b.c'),
      defines: ['B'],
      includePaths: [at('first'), at('inc')],
    });
  });

  it("show a source's macros, preprocessed text and assembly, and write nothing", async () => {
    const { project, at, root } = openScanned();
    const before = fs.readdirSync(root);
    expect(await sourceView(project, at('a.c'), 'macros')).toMatch(
      /^\/\/ The project's own \(1\)\n#define DEEP 1\n[^]*Built into[^]*__GNUC__/,
    );
    expect(await sourceView(project, at('a.c'), 'preprocessed')).toContain('inc/deep.h');
    expect(await sourceView(project, at('a.c'), 'assembly')).toContain('main:');
    expect(fs.readdirSync(root)).toEqual(before);
  });

  it('show a neighbourhood of a large graph, and export names as text', async () => {
    const sources = Object.fromEntries(Array.from({ length: 300 }, (_, index) => [`s${index}.c`, '']));
    const { project, at } = open({
      ...sources,
      Makefile: 'a"]b: $(patsubst %.c,%.o,$(wildcard *.c)) ; $(CC) $^ -o p\n',
    });
    const view = neighbourhood(project, { focus: at('s7.c'), expanded: [] });
    expect(view.nodes.map(({ label, hidden }) => [label, hidden > 0])).toEqual(
      expect.arrayContaining([
        ['s7.c', false],
        ['s7.o', false],
        ['p', true],
      ]),
    );
    expect(neighbourhood(project, { expanded: [] }).nodes.length).toBeLessThan(70);
    expect([exportGraph(view, 'dot'), exportGraph(view, 'mermaid')]).toEqual([
      expect.stringContaining('"a\\"]b"'),
      expect.stringContaining('"a#34;#93;b"'),
    ]);
  });
});

describe('compile_commands.json', () => {
  it('lets clangd check a source and a header, and stays while the makefile is broken', async () => {
    const files = { ...FILES, 'inc/only-b.h': '#ifndef B\n#error wrong flags\n#endif\n' };
    const { scan, change, project, at } = openScanned(files, {
      settings: { compileCommandsPath: 'compile_commands.json' },
    });
    await scan();
    writeCompileDatabase(project);
    for (const name of ['a.c', 'inc/only-b.h'])
      expect(spawnSync('clangd', [`--check=${at(name)}`]).stderr.toString()).toContain('0 errors');
    const good = fs.readFileSync(at('compile_commands.json'), 'utf8');
    for (const broken of ['', `${FILES.Makefile.replace('-DB', '')}ifdef X\n`]) {
      change('Makefile', broken);
      writeCompileDatabase(project);
      expect(fs.readFileSync(at('compile_commands.json'), 'utf8')).toBe(good);
    }
  });

  it('names the cause when it cannot be written', () => {
    const { project } = open(FILES, { settings: { compileCommandsPath: 'a.c/compile_commands.json' } });
    expect(() => writeCompileDatabase(project)).toThrow(/cannot be written \(E/);
  });
});

describe('why', () => {
  async function reasons(files, touched, target = 'p', isBeyondMake = false) {
    const { project, workspace, root, at } = open(files);
    spawnSync('make', [], { cwd: root });
    for (const name of touched) fs.utimesSync(at(name), new Date(), Date.now() / 1000 + 60);
    workspace.revalidate();
    const answer = await why(project, { name: target, directory: root });
    const rebuilds = /(^|\n)(cc|ar) /.test(spawnSync('make', [target], { cwd: root }).stdout.toString());
    expect([answer.upToDate, rebuilds && isBeyondMake]).toEqual([!rebuilds && !isBeyondMake, false]);
    return answer.reasons.map(({ message }) => message);
  }

  it('has nothing to say of a target that is up to date', async () => expect(await reasons(FILES, [])).toEqual([]));

  it('leads to the newer file', async () => {
    expect(await reasons(FILES, ['b.c'])).toEqual(['p needs b.o, which will be made first.', 'b.c is newer than b.o.']);
  });

  it('names a phony prerequisite', async () => {
    expect(await reasons({ ...FILES, Makefile: `${FILES.Makefile}a.o: prepare\n.PHONY: prepare\n` }, [])).toContain(
      'a.o needs prepare, which is phony, so it is rebuilt every time.',
    );
  });

  it('is not misled by a stamp that is newer than its file', async () => {
    const Makefile = `${FILES.Makefile}a.o: conf.h\nconf.h: stamp ; @test -f $@ || touch $@\n`;
    expect(await reasons({ ...FILES, Makefile, stamp: '' }, ['stamp'])).toEqual([]);
  });

  it('tells of a header that make does not know', async () => {
    expect(await reasons(FILES, ['inc/deep.h'], 'p', true)).toEqual([
      'p needs a.o, which will be made first.',
      expect.stringMatching(/^inc\/deep.h has changed since a.o was built, but no rule/),
      'a.c includes inc/top.h, which includes inc/deep.h.',
    ]);
  });

  const RECURSIVE = {
    Makefile: 'p: a.o lib/u.a ; $(CC) $^ -o $@\nlib/u.a: FORCE ; @$(MAKE) -C lib\nFORCE:\n',
    'a.c': MAIN,
    'lib/Makefile': 'u.a: u.o ; ar rcs $@ $^\n',
    'lib/u.c': '',
  };

  it('looks through a forced sub-make', async () => {
    expect(await reasons(RECURSIVE, [])).toEqual([]);
    expect((await reasons(RECURSIVE, ['lib/u.c'])).at(-1)).toBe('lib/u.c is newer than lib/u.o.');
  });
});

it('scans a source once, however many recipes compile it alike', async () => {
  const Makefile = 'all: a.o b.o\na.o b.o: ; $(CC) -Iinc -c a.c b.c\n';
  const { project } = open({ ...FILES, Makefile });
  const model = project.model();
  const commands = model.steps.flatMap(({ tools }) => tools);
  expect(commands).toHaveLength(4);
  const totals = new Set();
  await project.scan(commands, model, { onProgress: (_, total) => totals.add(total) });
  expect([...totals]).toEqual([2]);
});
