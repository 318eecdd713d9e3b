import path from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FixItFilter } from '../../../server/src/messages/fix-it-filter';
import { LIMITS } from '../../../server/src/messages/limits';
import { createBuildReader } from '../../../server/src/messages/reader';
import { scratch } from '../../support/scratch';
import { host, read, run } from './build';

const numRuns = Number(process.env.MAKEWRIGHT_FUZZ_RUNS ?? 150);
const settings = { seed: 6, numRuns };
const timeout = 60_000 + numRuns * 100;

function realLog() {
  const root = scratch({
    Makefile: `all: sub bfd gold lld mold check none
.PHONY: sub
sub: ; $(MAKE) -C sub
bfd gold lld mold: m.o n.o ; cc -fuse-ld=$@ -o $@ m.o n.o -Wl,--noinhibit-exec -Wl,--fatal-warnings
check: ; cc -g -fsanitize=address,undefined -o s s.c && ./s
`,
    'sub/Makefile':
      'all: ; cd . && gcc $(F) -c u.c; clang $(F) -c u.c\nF = -fdiagnostics-color=always -fdiagnostics-parseable-fixits -Wall\n',
    'sub/u.c': '#include "h.h"\nint f(void) {\tchar *s = "漢😀"; return 1 }\n',
    'sub/h.h': 'int bad = ;\n',
    'm.c': 'int gone(void);\nint twice = 1;\nint main(void) { return gone(); }\n',
    'n.c': 'int twice = 2;\n',
    's.c': '#include <stdlib.h>\nint main(int n) { int *p = malloc(4); free(p); return *p << (n * 40); }\n',
  });
  return { root, log: run(root, 'make -k') };
}

function chunksOf(text, cuts) {
  const offsets = [0, ...cuts.map((cut) => cut % (text.length + 1)).sort((one, other) => one - other), text.length];
  return offsets.slice(1).map((end, index) => text.slice(offsets[index], end));
}

function filtered(chunks) {
  const filter = new FixItFilter();
  return chunks.map((chunk) => filter.write(chunk)).join('') + filter.end();
}

it('gives the same sound result for any chunking of real, shuffled and damaged output', { timeout }, () => {
  const { root, log } = realLog();
  expect(read(root, log).problems.length).toBeGreaterThan(5);
  const line = fc.constantFrom(...log.split('\n'));
  const noise = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 8 }),
    fc.constantFrom(':', ': ', '0', '99999999999', '\0', '\r', '\x1b[', '\x1b]8;', '\\', "'", '../', '>>>', '***', '('),
  );
  const damaged = fc
    .tuple(line, fc.nat(120), noise, line, fc.nat(120))
    .map(([head, end, middle, tail, start]) => head.slice(0, end) + middle + tail.slice(start));
  const text = fc.oneof(
    fc.constant(log),
    fc.array(fc.oneof(line, damaged, noise), { maxLength: 80, size: 'max' }).map((lines) => lines.join('\n')),
  );
  const holds = (whole, cuts) => {
    const chunks = chunksOf(whole, cuts);
    const reader = createBuildReader({ host, directory: root });
    for (const chunk of chunks) reader.write(chunk);
    const outcome = reader.end();
    expect(outcome).toEqual(read(root, whole));
    expect(filtered(chunks)).toBe(filtered([whole]));
    for (const { file, line, column = 1 } of outcome.problems.flatMap((problem) => [problem, ...problem.related])) {
      expect(path.isAbsolute(file) && line >= 1 && column >= 1).toBe(true);
    }
  };
  fc.assert(fc.property(text, fc.array(fc.nat(), { maxLength: 200, size: 'max' }), holds), settings);
});

it('keeps a late error behind a flood of warnings and an endless line', () => {
  const root = scratch({ 'u.c': 'static int idle;\n', 'bad.c': 'int bad = ;\n' });
  const warning = run(root, 'cc -Wall -c u.c');
  const flood = Array.from({ length: LIMITS.warnings + 10 }, (_, index) => warning.replace('idle', `idle${index}`));
  const { problems, omitted } = read(root, `${flood.join('')}${'x'.repeat(1e6)}\n${run(root, 'cc -c bad.c')}`);
  expect([problems.length, omitted]).toEqual([LIMITS.warnings + 1, 10]);
  expect(problems[0]).toMatchObject({ severity: 'error', file: path.join(root, 'bad.c') });
});
