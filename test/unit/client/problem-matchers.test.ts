import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import manifest from '../../../package.json';
import { scratch } from '../../support/scratch';

/** What a matcher's patterns take from consecutive lines, as VS Code applies them. */
function problemsIn(output, name) {
  const patterns = [manifest.contributes.problemMatchers.find((matcher) => matcher.name === name).pattern].flat();
  const lines = output.split('\n');
  return lines.flatMap((_, start) => {
    const problem = {};
    for (const [offset, { regexp, ...groups }] of patterns.entries()) {
      const match = new RegExp(regexp).exec(lines[start + offset] ?? '');
      if (!match) return [];
      for (const [field, group] of Object.entries<number>(groups)) if (match[group]) problem[field] = match[group];
    }
    return [problem];
  });
}

function check(name, files, command, expected) {
  const root = scratch(files);
  const env = { PATH: process.env.PATH, LC_ALL: 'C' };
  const { stdout } = spawnSync('sh', ['-c', `exec 2>&1; ${command}`], { cwd: root, env, encoding: 'utf8' });
  const problems = problemsIn(stdout, name).map((problem) => ({
    ...problem,
    file: path.relative(root, path.resolve(root, problem.file)),
  }));
  expect(problems, stdout).toMatchObject(expected);
}

const CALLER = { 'main.c': 'int gone(void);\nint main(void) {\n  return gone();\n}\n' };

describe('$makewright-gcc', () => {
  it.each(['gcc', 'clang', 'aarch64-linux-gnu-gcc'])('reads the warnings and errors of %s', (compiler) => {
    const files = { 'my src/a.c': 'void f(void) {\n  int idle;\n}\nint g = nothing;\n' };
    check('makewright-gcc', files, `${compiler} -Wall -c 'my src/a.c' 2>&1 | sort`, [
      { file: 'my src/a.c', line: '2', column: '7', severity: 'warning', code: '-Wunused-variable' },
      { file: 'my src/a.c', line: '4', column: '9', severity: 'error', message: expect.stringContaining('nothing') },
    ]);
  });

  it('reads a missing header, but not the chain of includes', () =>
    check('makewright-gcc', { 'a.c': '#include "a.h"\n', 'a.h': '\n#include "gone.h"\n' }, 'gcc -c a.c', [
      { file: 'a.h', line: '2', severity: 'error', message: 'gone.h: No such file or directory' },
    ]));

  it('reads the assembler', () =>
    check('makewright-gcc', { 'a.s': '\nnonsense\n' }, 'gcc -c a.s', [{ file: 'a.s', line: '2', severity: 'Error' }]));
});

describe('$makewright-ld', () => {
  const message = expect.stringMatching(/^undefined reference to .gone.$/);

  it.each(['bfd', 'gold'])('lands on the call with %s', (linker) =>
    check('makewright-ld', CALLER, `gcc -g -c main.c && gcc -fuse-ld=${linker} main.o`, [
      { file: 'main.c', line: '3', message },
    ]),
  );

  it('lands on the source where there is no debug information', () =>
    check('makewright-ld', CALLER, 'gcc -c main.c && gcc main.o', [{ file: 'main.c', line: '0', message }]));

  it('lands on a second definition', () =>
    check('makewright-ld', { 'a.c': 'int main;\n', 'b.c': '\nint main;\n' }, 'gcc -g -c a.c b.c && gcc a.o b.o', [
      { file: 'b.c', line: '2', message: expect.stringContaining('multiple definition') },
    ]));
});

it('$makewright-lld lands on the call', () =>
  check('makewright-lld', CALLER, 'clang -g -c main.c && clang -fuse-ld=lld main.o', [
    { file: 'main.c', line: '3', message: 'undefined symbol: gone' },
  ]));

describe('$makewright-make', () => {
  it('reads a syntax error', () =>
    check('makewright-make', { Makefile: 'all:\n  true\n' }, 'make', [
      { file: 'Makefile', line: '2', message: 'missing separator.  Stop.' },
    ]));

  it('reads a failed recipe, and leaves the compiler to the other matcher', () =>
    check('makewright-make', { Makefile: 'all:\n\tgcc -Wall -c a.c\n', 'a.c': 'f() { int x; y; }' }, 'make', [
      { file: 'Makefile', line: '2', message: '[Makefile:2: all] Error 1' },
    ]));

  it('reads warnings', () =>
    check('makewright-make', { Makefile: 'a:;@true\na:;@true\n' }, 'make', [
      { file: 'Makefile', line: '2', severity: 'warning' },
      { file: 'Makefile', line: '1', severity: 'warning' },
    ]));
});
