import { describe, expect, it } from 'vitest';
import { launchInfo } from '../../server/src/run/launch/launch';
import { likelyPrograms } from '../../server/src/run/launch/choice';
import { describeProject } from '../../server/src/ide/views/projects';
import { scanAll } from '../../server/src/ide/views/sources';
import { notedPathOf } from '../../server/src/workspace/counterparts';
import VERSION_1 from '../cases/stored-state-1.json';
import { MAIN, open } from '../support/project';

const SOURCES = { 'app.c': MAIN, 'tool.c': '#include "tool.h"\n' + MAIN, 'tool.h': '', 'both.c': '', 'log.c': '' };
const LINK = '; $(CC) $(CFLAGS) -o $@ $^\n';
const DEBUG = 'ifdef DEBUG\nCFLAGS = -g\nS = _d\nMORE = log.c\nendif\n';

function look(Makefile, files = {}) {
  const opened = open({ Makefile, ...SOURCES, ...files });
  const { workspace, project, at, nameOf } = opened;
  return {
    ...opened,
    select: (change) => workspace.select(project, { ...project.selection, ...change }),
    likely: (clues = {}) =>
      likelyPrograms(project, Object.fromEntries(Object.entries(clues).map(([key, name]) => [key, at(name)]))).map(
        ({ file }) => nameOf(file),
      ),
    noted: (name, ...names) => [notedPathOf(project, at(name), names.map(at)) ?? []].flat().map(nameOf)[0],
  };
}

describe('the program to start', () => {
  const TWO = `all: app tool\napp: app.o both.o ${LINK}tool: tool.o both.o ${LINK}`;

  it('is that of the open file, else the selected one, else the last one', async () => {
    const { likely, project } = look(TWO);
    await scanAll(project);
    expect(likely()).toEqual(['app', 'tool']);
    expect(likely({ source: 'tool.c', selected: 'app', last: 'app' })).toEqual(['tool']);
    expect(likely({ source: 'tool.h' })).toEqual(['tool']);
    expect(likely({ source: 'both.c', selected: 'app', last: 'tool' })).toEqual(['app']);
    expect(likely({ source: 'Makefile', selected: 'all', last: 'tool' })).toEqual(['tool']);
  });

  it('is the one that the default goal is for', () => {
    const { likely } = look(`app: app.c made.h ${LINK}made.h: tool ; ./tool >$@\ntool: tool.c\nboth: both.c\n`);
    expect(likely()).toEqual(['app']);
  });

  it('may be a marked target, which is followed into the debug configuration', () => {
    const { likely, select, at, root, project, kinds } = look(`${DEBUG}game$(S): app.o ; sh link.sh $@\n`);
    expect(likely()).toEqual([]);
    select({ programs: [at('game')] });
    expect(likely()).toEqual(['game']);
    const target = { name: 'game', directory: root };
    expect(launchInfo(project, { target, debug: true })).toMatchObject({
      configuration: 'debug',
      program: at('game_d'),
    });
    select({ programs: [] });
    expect(kinds().game).toBe('file');
  });
});

describe('run options', () => {
  it.each([
    ['another name', `app$(S): app.c ${LINK}`, 'app', 'app_d'],
    ['another folder', `out$(S)/app: app.c ${LINK}`, 'out/app', 'out_d/app'],
    ['one more source', `app$(S): app.c $(MORE) ${LINK}`, 'app', 'app_d'],
    ['an exchanged source', `app$(S): app.c $(or $(MORE),both.c) ${LINK}`, 'app', 'app_d'],
    ['a rule of its own', `ifdef DEBUG\ndbg: app.c log.c ${LINK}else\napp: app.c ${LINK}endif\n`, 'app', 'dbg'],
    ['a twin of the same sources', `all: a$(S) b$(S)\na$(S) b$(S): app.c ${LINK}`, 'b', 'b_d'],
  ])('follow a program to %s, and back', (_, rules, plain, debug) => {
    const there = look(DEBUG + rules);
    there.select({ configuration: 'debug' });
    expect(there.noted(debug, 'gone', 'a', plain)).toBe(plain);
    expect(there.likely({ last: plain })).toEqual([debug]);
    expect(look(DEBUG + rules).noted(plain, 'a_d', debug)).toBe(debug);
  });

  it('follow a program to the one that a debug goal builds', () => {
    const { noted, select } = look(`app: app.c ${LINK}debug: app_d\napp_d: app.c ; $(CC) -g -o $@ $^\n`);
    expect(noted('app', 'app_d')).toBe('app_d');
    select({ configuration: 'debug' });
    expect(noted('app_d', 'app')).toBe('app');
  });

  it('do not pass to another program', () => {
    const { noted } = look(
      `${DEBUG}app: app.c both.c ${LINK}twin: app.c both.c ${LINK}ifdef DEBUG\nt/app: tool.c both.c ${LINK}endif\n`,
    );
    expect(noted('app', 't/app', 'twin')).toBeUndefined();
  });

  it('of version 1 are found from a configuration in which they were not set', () => {
    const { noted } = look(`${DEBUG}app$(S): app.c ${LINK}tool: tool.c\n`);
    const names = Object.keys(VERSION_1.projects['/work/Makefile'].programOptions).map((file) => file.slice(6));
    expect([noted('app', ...names), noted('tool', ...names)]).toEqual(['app_d', 'tool']);
  });
});

it('says when the selected configuration is gone', () => {
  const { workspace, project } = look('app: app.c\n');
  expect(describeProject(workspace, project).isSelectionGone).toBeUndefined();
  project.selection = { configuration: 'mine', flavours: [] };
  expect(describeProject(workspace, project).isSelectionGone).toBe(true);
});
