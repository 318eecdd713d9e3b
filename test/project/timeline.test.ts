import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { editCosts } from '../../server/src/ide/timeline/header-costs';
import { timelineOf } from '../../server/src/ide/timeline/timeline';
import { traceOf } from '../../server/src/ide/timeline/trace';
import { scanAll } from '../../server/src/ide/views/sources';
import { lastBuildOf, noteBuild } from '../../server/src/workspace/last-build';
import { MAIN, open } from '../support/project';

/** A build with chosen times, as in `a 0-1, b 1`. A job without an end wrote no file. */
function note({ project, at }, times, { slots = 2, seconds = 0, startedAt = 0 } = {}) {
  const jobs = times.split(', ').map((job) => {
    const [name, start, end] = job.split(/[ -]/);
    const span = {
      start: Number(start),
      end: Number(end ?? start),
      isOpenEnded: end === undefined,
      isMeasured: end !== undefined,
    };
    const file = at(name);
    return {
      file,
      directory: path.dirname(file),
      prerequisites: [],
      failed: false,
      ...span,
    };
  });
  noteBuild(project, { startedAt, seconds, configuration: 'default', slots, jobs });
}

function drawn(files, times, options = {}) {
  const opened = open(typeof files === 'string' ? { Makefile: files } : files);
  note(opened, times, options);
  const timeline = timelineOf(opened.project);
  return {
    timeline,
    critical: timeline.criticalPath.map(opened.nameOf).join(' '),
    idle: timeline.idle.map(({ start, end, message }) => `${start}-${end} ${message}`),
    spans: timeline.jobs.map(({ name, start, end, lane }) => `${name} ${start}-${end} in ${lane}`),
  };
}

const WORK = '; work $@\n';

describe('the timeline', () => {
  it('follows order-only prerequisites and targets without a recipe, and names what all wait for', () => {
    const Makefile = `app: a b ${WORK}a b: | headers ${WORK}headers: gen\ngen: ${WORK}`;
    const { critical, idle, timeline } = drawn(Makefile, 'gen 1-4, a 4-5, b 4-7, app 7-8');
    expect(critical).toBe('gen b app');
    expect(idle).toEqual([
      '0-1 No job has started yet: the makefiles are read, and the build is planned.',
      '1-4 2 jobs wait for gen.',
      '5-7 app waits for b.',
      '7-8 No other job is ready while app runs.',
    ]);
    expect(timeline.summary).toBe('4 jobs with 8.00 s of work took 8.00 s in 2 slots. The critical path takes 7.00 s.');
    expect(JSON.parse(traceOf(timeline)).traceEvents).toContainEqual(
      expect.objectContaining({ name: 'b', ph: 'X', tid: 2, ts: 4e6, dur: 3e6 }),
    );
  });

  it.each([
    ['$(MAKE) -j1 -C lib', '', 'it is started with -j1'],
    ['cd lib && make', '', 'it is started as make and not as $(MAKE)'],
    ['$(MAKE) -C lib', '.NOTPARALLEL:\n', 'its makefile has .NOTPARALLEL'],
  ])('explains the serial sub-make of %s', (call, more, reason) => {
    const files = { Makefile: `app: sub ${WORK}sub: ; ${call}\n`, 'lib/Makefile': `all: a b\na b: ${WORK}${more}` };
    const { critical, idle } = drawn(files, 'sub 0, lib/a 0-1, lib/b 1-2, app 2-2.1');
    expect(critical).toBe('lib/a lib/b app');
    expect(idle).toEqual([`0-2 The sub-make in lib runs one job at a time, because ${reason}.`]);
  });

  it('explains a loop over sub-makes', () => {
    const Makefile = `all: gen ; for d in x y; do $(MAKE) -C $$d; done\ngen: ${WORK}`;
    const files = { Makefile, 'x/Makefile': `a: ${WORK}`, 'y/Makefile': `b: ${WORK}` };
    const { critical, idle } = drawn(files, 'gen 0-0.1, all 0.1, x/a 0.1-2, y/b 2-2.1');
    expect(critical).toBe('gen x/a y/b');
    expect(idle).toEqual(['0.1-2 The recipe of all starts its sub-makes one after another.']);
  });

  it('says so where jobs were ready and not started', () => {
    const { idle } = drawn(`a b c: ${WORK}`, 'a 0-1, b 1-2, c 2-2.1');
    expect(idle).toEqual(['0-2 More jobs are ready, but make is slow to start them or takes them in turn.']);
  });

  it('estimates the end of an action only where make was waiting for it', () => {
    const Makefile = `app: slow a ${WORK}slow a: ${WORK}`;
    expect(drawn(Makefile, 'slow 0, a 0-1, app 3-4').spans[0]).toBe('slow 0-3 in 0');
    expect(drawn(Makefile, 'slow 0, a 0-3, app 3-4').spans[0]).toBe('slow 0-0 in 0');
    expect(drawn(Makefile, 'slow 0, a 2-3, app 3-4', { slots: 1 }).spans[0]).toBe('slow 0-2 in 0');
    expect(drawn(`app: ${WORK}`, 'app 0', { seconds: 5 }).spans).toEqual(['app 0-5 in 0']);
  });

  it('takes double-colon rules in turn', () => {
    const { critical, spans } = drawn(`all:: a ${WORK}all:: b ${WORK}a b: ${WORK}`, 'a 0-1, all 1, b 2-3, all 3-4');
    expect([critical, spans[1]]).toEqual(['a all b all', 'all 1-2 in 0']);
  });

  it('keeps to the slots that make had, unless the makefile took more', () => {
    const Makefile = `a b c: ${WORK}`;
    expect(drawn(Makefile, 'a 0-9, b 0-5, c 4.9-5.2').spans[2]).toBe('c 5-5.2 in 1');
    expect(drawn(Makefile, 'a 0-9, b 0-9, c 0-9').timeline.slots).toBe(3);
  });

  it('has the jobs of a real build, with their sources and rules', async () => {
    const Makefile = 'app: out/main.o ; $(CC) -o $@ $^\nout/%.o: %.c | out ; $(CC) -c -o $@ $<\nout: ; mkdir $@\n';
    const { build, project, at } = open({ Makefile, 'main.c': MAIN });
    expect(() => timelineOf(project)).toThrow('No build');
    await build();
    expect(timelineOf(project)).toMatchObject({
      criticalPath: ['out', 'out/main.o', 'app'].map(at),
      jobs: [{ kind: 'other' }, { kind: 'compile', source: at('main.c'), rule: { line: 2 } }, { kind: 'link' }],
    });
  });

  it('has the measured ends of actions, and the work of a recipe before its sub-make', async () => {
    // Each waits for a sign of the one before it, so that the order of their ends is fixed.
    const after = (file) => `until [ -f ${file} ]; do sleep 0.02; done; sleep 0.2`;
    const { build, project } = open({
      Makefile: `.PHONY: all lint docs sub\nall: lint docs sub\nlint: ; ${after('lib/x')}\ndocs: ; touch shown\nsub: ; ${after('shown')}; cd lib && $(MAKE)\n`,
      'lib/Makefile': 'x: ; touch $@\n',
    });
    await build(undefined, [], 'build', ['-j3']);
    const { jobs } = timelineOf(project);
    const byEnd = jobs
      .toSorted((a, b) => a.end - b.end)
      .map(({ name, isEstimate }) => (isEstimate ? `about ${name}` : name));
    expect([...new Set(byEnd)]).toEqual(['docs', 'sub', 'lib/x', 'lint']);
  });

  it('marks the jobs of a make that cannot be observed as estimates', async () => {
    const Makefile = 'export MAKEFILES = none.mk\nall: ; $(MAKE) -C lib\n';
    const { build, project } = open({ Makefile, 'lib/Makefile': 'x: ; sleep 0.05; touch $@\n' });
    await build();
    expect(timelineOf(project)).toMatchObject({
      summary: expect.stringContaining('are estimates'),
      jobs: [{ name: 'lib/x', isEstimate: true }],
    });
  });

  it('tells apart the recipes that ran for one file', async () => {
    const { build, project } = open({
      Makefile: 'all:: lib/x ; cat $<\nall:: two ; cat $<\ntwo: ; touch $@\nlib/x: ; $(MAKE) -C lib\n',
      'lib/Makefile': 'x: part ; touch $@\npart: ; touch $@\n',
    });
    await build(undefined, [], 'build', ['-j1']);
    const { jobs } = lastBuildOf(project).read()!;
    const startOf = (name) => jobs.findLast(({ file }) => path.basename(file) === name)!.start;
    expect(startOf('x')).toBeGreaterThanOrEqual(startOf('part'));
    expect(
      timelineOf(project)
        .jobs.map(({ name }) => name)
        .sort(),
    ).toEqual(['all', 'all', 'lib/part', 'lib/x', 'two']);
  });

  it('joins the runs of make within one build', () => {
    const opened = open({ Makefile: '' });
    const count = () => lastBuildOf(opened.project).read()!.jobs.length;
    for (const times of ['a 0-1', 'b 1-2']) note(opened, times);
    expect(count()).toBe(2);
    note(opened, 'c 0-1', { startedAt: 1 });
    expect(count()).toBe(1);
  });
});

it('counts what an edit of a header rebuilds, with the times of earlier builds', async () => {
  const opened = open({
    Makefile: 'app: a.o b.o c.o ; $(CC) -o $@ $^\nc.o: two.h\n',
    'a.c': '#include "one.h"\n' + MAIN,
    'b.c': '#include "two.h"\n',
    'c.c': '',
    'one.h': '#include "two.h"\n',
    'two.h': '',
  });
  const costs = () =>
    editCosts(opened.project).map(({ file, description }) => `${path.basename(file)}: ${description}`);
  await scanAll(opened.project);
  expect(costs()).toEqual(['two.h: 3 objects, not timed yet', 'one.h: 1 object, not timed yet']);
  note(opened, 'a.o 0-1, b.o 0-2');
  note(opened, 'app 0-4', { startedAt: 1 });
  expect(costs()).toEqual(['two.h: 3 objects, over 7.00 s', 'one.h: 1 object, 5.00 s']);
});
