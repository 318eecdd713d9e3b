import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { createBuildReader } from '../../../server/src/messages/reader';
import { scratch } from '../../support/scratch';
import { build, host, run, where } from './build';

const BAD = 'int bad = ;\n';
const twins = (a, b, rule = 'u.o:\n') => ({
  Makefile: '.PHONY: all a b\nall: a b\na b: ; @$(MAKE) -C $@\n',
  'a/Makefile': rule,
  'a/u.c': a,
  'b/Makefile': rule,
  'b/u.c': b,
});
const compileIn = (root, folder) => ({
  kind: 'compile',
  directory: path.join(root, folder),
  arguments: ['cc', '-c', 'u.c'],
  source: path.join(root, folder, 'u.c'),
  output: path.join(root, folder, 'u.o'),
});

describe.each(['make -k', 'make -k -j2', 'make -k -j2 -s', 'make -k -j2 --no-print-directory'])('%s', (command) => {
  it('tells two files of one name apart by the quoted line', () => {
    const { places, failed } = build(twins('int fine;\n', BAD), command);
    expect({ places, failed }).toEqual({ places: ['b/u.c:1:11'], failed: ['b/u.o'] });
  });

  it('reports both when both fail with the same words', () => {
    const { places, failed } = build(twins(BAD, BAD), command);
    expect([places.sort(), failed.sort()]).toEqual([
      ['a/u.c:1:11', 'b/u.c:1:11'],
      ['a/u.o', 'b/u.o'],
    ]);
  });

  it('tells two equal files apart by the target that failed', () => {
    const text = 'int value = VALUE;\n';
    const { places, failed } = build({ ...twins(text, text), 'a/Makefile': 'CFLAGS = -DVALUE=1\nu.o:\n' }, command);
    expect({ places, failed }).toEqual({ places: ['b/u.c:1:13'], failed: ['b/u.o'] });
  });

  it('gives each of two equal files its warning', () => {
    const text = 'static int idle;\n';
    const { places, compiled } = build(twins(text, text, 'CFLAGS = -Wall\nu.o:\n'), command);
    expect([places.sort(), compiled]).toEqual([
      ['a/u.c:1:12', 'b/u.c:1:12'],
      ['a/u.c', 'b/u.c'],
    ]);
  });

  it("puts a sub-make's failed recipe in its own makefile", () => {
    const { places, failed } = build(
      { ...twins('', '', 'all:\n\t@true\n'), 'b/Makefile': 'all:\n\t@false\n' },
      command,
    );
    expect({ places, failed }).toEqual({ places: ['b/Makefile:2'], failed: ['b/all'] });
  });

  it("puts a sub-make's syntax error in its own makefile", () => {
    const { places, failed } = build({ ...twins('', ''), 'b/Makefile': 'nonsense\n' }, command);
    expect({ places, failed }).toEqual({ places: ['b/Makefile:1'], failed: ['b'] });
  });
});

it.each([
  ['stdout', 'stderr'],
  ['stderr', 'stdout'],
])('copes when all of %s arrives before %s', (...streams) => {
  const root = scratch(twins('int fine;\n', BAD));
  run(root, 'make >stdout 2>stderr');
  const reader = createBuildReader({ host, directory: root });
  for (const stream of streams) reader.write(host.files.readText(path.join(root, stream)), stream);
  const { problems, failedTargets } = reader.end();
  expect(problems.map((problem) => where(root, problem))).toEqual(['b/u.c:1:11']);
  expect(failedTargets).toEqual([{ name: 'u.o', directory: path.join(root, 'b') }]);
});

it.each(['cd "my src" && cc -c u.c', '(cd other; true); cd my\\ src && \\\n\tcc -c u.c'])('follows %j', (recipe) => {
  const files = { Makefile: `all:\n\t${recipe}\n`, 'u.c': BAD, 'other/u.c': BAD, 'my src/u.c': BAD };
  expect(build(files)).toMatchObject({ places: ['my src/u.c:1:11'], failed: ['all'], compiled: ['my src/u.c'] });
});

it('follows a silent cd by the files on disk', () => {
  const files = { Makefile: 'all: ; @cd src && cc -c u.c\n', 'u.c': 'int fine;\n', 'src/u.c': BAD };
  expect(build(files).places).toEqual(['src/u.c:1:11']);
});

it('follows a silent cd by the model when the files are equal', () => {
  const files = { Makefile: 'all: ; @cd src && cc -c u.c\n', 'u.c': BAD, 'src/u.c': BAD };
  const model = (root) => ({ commands: [compileIn(root, 'src')], placeOfRule: () => undefined });
  expect(build(files, 'make', { model }).places).toEqual(['src/u.c:1:11']);
});

it('finds a header above a silent sub-make', () => {
  const files = { ...twins('', '#include "../inc/h.h"\n'), 'inc/h.h': BAD };
  expect(build(files, 'make -s')).toMatchObject({ places: ['inc/h.h:1:11'], related: [['b/u.c:1']] });
});

it('gives a clean build no problems, and names what it compiled', () => {
  const files = { Makefile: 'm: m.o\n\t@echo "error: none"\n\tcc -o m m.o\n', 'm.c': 'int main(void) { return 0; }\n' };
  expect(build(files)).toMatchObject({ problems: [], failed: [], compiled: ['m.c'], omitted: 0 });
});

it('names the source behind an abbreviated command', () => {
  const files = { Makefile: 'u.o: ; @echo "  CC      $@"; cc -c u.c\n', 'u.c': '' };
  const model = (root) => ({ commands: [compileIn(root, '.')], placeOfRule: () => undefined });
  expect(build(files, 'make', { model }).compiled).toEqual(['u.c']);
});

it('reports a failed recipe that no tool explains, beside one that a tool does', () => {
  const files = { Makefile: 'all: u.o copy\ncopy:\n\t@cp none other\n', 'u.c': BAD };
  const { places, problems, failed } = build(files, 'make -k');
  expect({ places, failed }).toEqual({ places: ['u.c:1:11', 'Makefile:3'], failed: ['u.o', 'copy'] });
  expect(problems[1].message).toMatch(/^The recipe for 'copy' failed \(Error 1\): cp: cannot stat/);
});

it("does not let one job's error explain another job's failure", () => {
  const Makefile = [
    'all: u.o other',
    'u.o: ; @cc -c u.c; touch said; until test -f over; do sleep 0.02; done; sleep 0.1; false',
    'other: ; @until test -f said; do sleep 0.02; done; touch over; false',
  ].join('\n');
  expect(build({ Makefile, 'u.c': BAD }, 'make -j2').places).toEqual(['u.c:1:11', 'Makefile:3']);
});

it('takes the failure of a loop over folders for an echo', () => {
  const files = { ...twins('', BAD), Makefile: 'all:\n\t@for d in a b; do $(MAKE) -C $$d || exit 1; done\n' };
  expect(build(files)).toMatchObject({ places: ['b/u.c:1:11'], failed: ['b/u.o'] });
});

it('puts what failed the build before warnings and ignored errors', () => {
  const files = { Makefile: '$(warning hello)\nall:\n\t-@cc -c u.c\n\t@kill -SEGV $$$$\n', 'u.c': BAD };
  expect(build(files)).toMatchObject({ places: ['Makefile:4', 'u.c:1:11', 'Makefile:1'], failed: ['all'] });
});

it.each([
  ['\nall:\n\t@ls none\n', 'Makefile:3', /Error 2\): ls: /],
  ['\nall:\n\t@no-such-program\n', 'Makefile:3', /no-such-program: No such file/],
  ['.DELETE_ON_ERROR:\nout:\n\t@touch $@; false\n', 'Makefile:3', /'out' failed/],
  ['\nall: none\n', 'Makefile:2', /^No rule to make target 'none', needed by 'all'\.$/],
  ['\ninclude none.mk\n', 'Makefile:2', /^No rule to make target 'none.mk'\.$/],
  ['\nall:\n    true\n', 'Makefile:3', /^missing separator/],
  ['\n$(error set CC)\n', 'Makefile:2', /^set CC\.$/],
  ['', 'Makefile:1', /^No targets\.$/],
])("reads make's own error for %j", (Makefile, place, message) => {
  const { places, problems } = build({ Makefile });
  expect(places).toEqual([place]);
  expect(problems[0]).toMatchObject({ severity: 'error', message: expect.stringMatching(message) });
});
