import { execSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { reportsOfTest } from '../../server/src/messages/test-problems';
import { scratch } from '../support/scratch';
import { ECHO, FAILS, openTests, PASSES } from './fixture';

const ASSERTS = '#include <assert.h>\nint main(void) {\n  assert(1 + 1 == 3);\n}\n';
const CRASHES = 'static void poke(int *at) {\n  *at = 1;\n}\nint main(void) {\n  poke(0);\n}\n';
const placesOf = ({ problems }, nameOf) => problems.map(({ file, line }) => `${nameOf(file)}:${line}`);

it.each([
  ["t: lib/a.c:3: int main(): Assertion `x == 1' failed.", 'lib/a.c:3', "Assertion `x == 1' failed"],
  ['Assertion failed: x == 1 (a.c: main: 3)', 'a.c:3', 'Assertion failed: x == 1'],
  ['Assertion failed: (x == 1), function main, file a.c, line 3.', 'a.c:3', 'Assertion failed: (x == 1)'],
  ['a.cpp:4: Failure\nValue of: x\n  Actual: false\n[  FAILED  ] A.B', 'a.cpp:4', 'Value of: x\n  Actual: false'],
  ['a.cpp:8: FAILED:\n  CHECK( x )\nwith expansion:\n  0\n\nmore', 'a.cpp:8', 'CHECK( x )\nwith expansion:\n  0'],
  [
    'a.cpp:8: ERROR: CHECK( x ) is NOT correct!\n  values: 0\nmore',
    'a.cpp:8',
    'CHECK( x ) is NOT correct!\n  values: 0',
  ],
  ['a.c:12:test_sum:FAIL: Expected 1 Was 2\na.c:20:test_fail:PASS', 'a.c:12', 'test_sum:FAIL: Expected 1 Was 2'],
  ['a.c:12:F:Core:sum:0: x is 2\na.c:9:P:Core:assert:0: Passed', 'a.c:12', 'Core:sum:0: x is 2'],
  ['FAIL [a.c:7] x == 1\nok a.c:8 expected', 'a.c:7', 'FAIL [a.c:7] x == 1'],
  ['a.c:7: check failed: x\nerror.c:9: done', 'a.c:7', 'check failed: x'],
])('reads %j', (text, place, message) => {
  expect(reportsOfTest(text).map(({ at, message: own }) => [`${at.path}:${at.line}`, own])).toEqual([[place, message]]);
});

it('shows an assert, a crash, a sanitizer report and a homemade check at their lines', async () => {
  const { run } = openTests({
    Makefile: `CFLAGS = -g
check: t/asserts crashes bare overflows homemade app
\tcd t && ./asserts 2>log
\t./crashes
\t./bare
\t./overflows
\t./homemade
\t./app got >out
\tdiff want out
bare: CFLAGS =
overflows: CFLAGS += -fsanitize=undefined
`,
    't/asserts.c': ASSERTS,
    'crashes.c': CRASHES,
    'bare.c': CRASHES,
    'overflows.c': 'int main(int count, char **words) {\n  int most = 2147483647;\n  most += count;\n}\n',
    'homemade.c':
      '#include <stdio.h>\nint main(void) {\n  return printf("%s:%d: expected 3, got 4\\n", __FILE__, __LINE__);\n}\n',
    'app.c': ECHO,
    want: 'wanted\n',
  });
  const { places, results } = await run();
  expect(places).toEqual({
    asserts: 't/asserts.c:3',
    crashes: 'crashes.c:2',
    bare: 'bare.c:1',
    overflows: 'overflows.c:3',
    homemade: 'homemade.c:3',
    app: 'app.c:3',
  });
  expect(results.crashes.failures[0].message).toBe('It crashed with SIGSEGV in poke.');
  expect(results.homemade.failures[0]).toMatchObject({ expected: '3', actual: '4' });
  expect(results.app.failures[0]).toMatchObject({ expected: 'wanted\n', actual: 'got\n' });
});

it('stops a test that hangs, and starts no other', async () => {
  const { run, exists } = openTests({
    Makefile: 'check:\n\t./first.sh\n\t./hangs.sh\n\t./last.sh\n',
    'first.sh': '#!/bin/sh\n',
    'hangs.sh': '#!/bin/sh\necho waiting; sleep 1000 & wait\n',
    'last.sh': '#!/bin/sh\ntouch ran\n',
  });
  const stopper = new AbortController();
  const onEvent = ({ kind }) => kind === 'output' && stopper.abort();
  expect((await run(undefined, { signal: stopper.signal, onEvent })).statuses).toEqual({ 'first.sh': 'passed' });
  expect(exists('ran')).toBe(false);
  const { results } = await run(['hangs.sh'], { timeoutSeconds: 0.05 });
  expect(results['hangs.sh'].failures[0].message).toBe('It was stopped after 0.05 s.');
});

it('counts the lines and branches of each run anew, outside the tree', async () => {
  const { run, exists, nameOf } = openTests({
    Makefile: 'CFLAGS = -O2\ncheck: t\n\t./t\nt: t.o lib/sign.o\n',
    't.c': 'int sign(int);\nint main(void) { return sign(2) != 1; }\n',
    'lib/sign.c': 'int sign(int value) {\n  if (value < 0)\n    return -1;\n  return 1;\n}\n',
  });
  await run(undefined, { mode: 'coverage' });
  const { coverage } = await run(undefined, { mode: 'coverage' });
  expect(coverage.find(({ file }) => nameOf(file) === 'lib/sign.c').lines).toEqual([
    { line: 1, count: 1, branches: [] },
    { line: 2, count: 1, branches: [0, 1] },
    { line: 3, count: 0, branches: [] },
    { line: 4, count: 1, branches: [] },
  ]);
  expect(exists('lib/sign.gcda')).toBe(false);
});

it('places the failures of a check that make runs itself, and only those', async () => {
  const { build, nameOf } = openTests({
    Makefile: 'check:\n\t$(MAKE) -C t\nfine:\n\t@echo t/asserts.c:1: expected failure\n',
    't/Makefile': 'all: asserts\n\t./asserts\n',
    't/asserts.c': ASSERTS,
  });
  expect(placesOf(await build(undefined, ['check']), nameOf)).toContain('t/asserts.c:3');
  expect((await build(undefined, ['fine'])).problems).toEqual([]);
});

it("agrees with automake's harness, whose logs give the lines for a build of check", async () => {
  const root = scratch({
    'configure.ac': `AC_INIT([t], [1])
AM_INIT_AUTOMAKE([foreign no-dependencies])
AC_PROG_CC
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AC_CONFIG_FILES([Makefile tests/Makefile])
AC_OUTPUT
`,
    'Makefile.am': 'SUBDIRS = . tests\nbin_PROGRAMS = app\n',
    'app.c': ECHO,
    'tests/Makefile.am': `check_PROGRAMS = good asserts later known
TESTS = $(check_PROGRAMS) uses.sh some.tap
XFAIL_TESTS = known
TEST_EXTENSIONS = .sh .tap
SH_LOG_COMPILER = $(SHELL)
TAP_LOG_COMPILER = $(SHELL)
TAP_LOG_DRIVER = env AM_TAP_AWK=awk $(SHELL) $(top_srcdir)/tap-driver.sh
AM_TESTS_ENVIRONMENT = APP=$(abs_top_builddir)/app; export APP;
`,
    'tests/good.c': PASSES,
    'tests/asserts.c': ASSERTS,
    'tests/later.c': 'int main(void) { return 77; }\n',
    'tests/known.c': FAILS,
    'tests/uses.sh': '$APP fine && test -f $srcdir/good.c\n',
    'tests/some.tap': 'echo 1..2; echo ok 1; echo not ok 2\n',
  });
  execSync('autoreconf -i && mkdir out && cd out && ../configure', { cwd: root, stdio: 'ignore' });
  const { run, build, nameOf } = openTests(`${root}/out`);
  expect((await run(['uses.sh'])).statuses).toEqual({ 'uses.sh': 'passed' });
  const { statuses, places } = await run();
  expect(statuses).toEqual({
    good: 'passed',
    asserts: 'failed',
    later: 'skipped',
    known: 'passed',
    'uses.sh': 'passed',
    'some.tap': 'failed',
  });
  expect(places.asserts).toBe('../tests/asserts.c:3');
  expect(placesOf(await build(undefined, ['check']), nameOf)).toContain('../tests/asserts.c:3');
});
