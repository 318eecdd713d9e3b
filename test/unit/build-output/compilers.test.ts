import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { FIX_IT_ENVIRONMENT, FixItFilter } from '../../../server/src/messages/fix-it-filter';
import { scratch } from '../../support/scratch';
import { build, read } from './build';

const NESTED = { 'u.c': '\n#include "a.h"\n', 'a.h': '#include "b.h"\n', 'b.h': 'int bad = x;\nint worse = y;\n' };
const TEMPLATE = { 't.cpp': 'template <class T> void f(T t) { t.go(); }\nint main() { f(1); }\n' };
const WIDE_LINE = '\tconst char *u = "é漢😀";\treturn *u + p->colour;';
const MISSPELT = { 'u.c': `struct s { int color; };\nint f(struct s *p) {\n${WIDE_LINE}\n}\n` };
const UNUSED = { 'u.c': 'void f(void) { int idle; }\n' };

function applied({ edits }) {
  const lines = fs.readFileSync(edits[0].file, 'utf8').split('\n');
  for (const { range, newText } of edits.toReversed()) {
    const line = lines[range.start.line];
    lines[range.start.line] = line.slice(0, range.start.character) + newText + line.slice(range.end.character);
  }
  return lines.join('\n');
}

describe.each(['gcc', 'clang', 'aarch64-linux-gnu-gcc'])('%s', (cc) => {
  it('relates the include chain to every error in the header', () => {
    const { places, related, compiled } = build(NESTED, `${cc} -c u.c`);
    expect(places).toEqual(['b.h:1:11', 'b.h:2:13']);
    expect(related).toEqual([
      ['a.h:1', 'u.c:2'],
      ['a.h:1', 'u.c:2'],
    ]);
    expect(compiled).toEqual(['u.c']);
  });

  it.each([
    ['', 'warning'],
    ['-Werror', 'error'],
  ])('takes the option as the code with "%s"', (flag, severity) => {
    const { problems } = build(UNUSED, `${cc} -Wall ${flag} -c u.c`);
    expect(problems).toMatchObject([{ severity, code: '-Wunused-variable', message: expect.stringMatching(/idle.$/) }]);
  });

  it('counts columns and fixes as an editor does, after tabs and wide characters', () => {
    const { problems } = build(MISSPELT, `${cc} -fdiagnostics-parseable-fixits -c u.c`);
    expect(problems).toMatchObject([{ line: 3, column: WIDE_LINE.indexOf('colour') + 1 }]);
    expect(problems[0].fixes[0].title).toBe("Replace 'colour' with 'color'");
    expect(applied(problems[0].fixes[0])).toBe(MISSPELT['u.c'].replace('colour', 'color'));
  });

  it('counts columns in a Latin-1 file', () => {
    const { places } = build({ 'u.c': Buffer.from('/* \xe9t\xe9 */ int bad = ;\n', 'latin1') }, `${cc} -c u.c`);
    expect(places).toEqual(['u.c:1:21']);
  });

  it('does not count a byte order mark', () => {
    const { problems } = build({ 'u.c': '\ufeffint a = 1 int b;\n' }, `${cc} -fdiagnostics-parseable-fixits -c u.c`);
    expect(problems[0].column).toBe(cc === 'clang' ? 10 : 11);
  });

  it('reads through colours and CRLF, and hides only the fix-it lines', () => {
    const { log, problems } = build(
      MISSPELT,
      `${cc} -fdiagnostics-color=always -fdiagnostics-parseable-fixits -c u.c 2>&1 | sed 's/$/\\r/'`,
    );
    expect(problems).toMatchObject([{ line: 3, column: WIDE_LINE.indexOf('colour') + 1, fixes: [{}] }]);
    const filter = new FixItFilter();
    expect(log).toContain('fix-it:');
    expect([...log].map((character) => filter.write(character)).join('') + filter.end()).toBe(
      log.replace(/fix-it:.*\r\n/, ''),
    );
  });

  it('puts an error about the command line on the recipe', () => {
    const { places, problems } = build({ ...UNUSED, Makefile: `all:\n\t${cc} -fnonsense -c u.c\n` });
    expect(places).toEqual(['Makefile:2']);
    expect(problems[0].message).toContain('-fnonsense');
  });

  it('reads the assembler', () => {
    const { problems } = build({ 's.s': '\nnonsense\n.warning "careful"\n' }, `${cc} -c s.s`);
    expect(problems).toMatchObject([
      { severity: 'error', line: 2 },
      { severity: 'warning', line: 3 },
    ]);
  });

  it('takes no quoted source line for a message', () => {
    const { places } = build({ 'u.c': 'char *s = "x.c:9:9: error: no"; int bad = ;\n' }, `${cc} -c u.c`);
    expect(places).toEqual(['u.c:1:43']);
  });
});

it.each(['g++', 'clang++'])('relates the template trace of %s', (compiler) => {
  const { problems } = build(TEMPLATE, `${compiler} -c t.cpp`);
  expect(problems).toMatchObject([{ line: 1, related: [{ line: 2 }] }]);
});

it('relates the calls that gcc inlined', () => {
  const text = 'static inline void put(char *d) { d[9] = 1; }\nchar b[2];\nvoid f(void) { put(b); }\n';
  expect(build({ 'u.c': text }, 'gcc -O2 -Wall -c u.c').related[0]).toEqual(['u.c:3:16', 'u.c:2:6']);
});

it('reads byte columns when gcc is told to count bytes', () => {
  const { problems } = build(MISSPELT, 'gcc -fdiagnostics-column-unit=byte -c u.c');
  expect(problems[0].column).toBe(WIDE_LINE.indexOf('colour') + 1);
});

it('reads an option inside a link', () => {
  const { log, problems } = build(UNUSED, 'gcc -Wall -fdiagnostics-urls=always -fdiagnostics-color=always -c u.c');
  expect(log).toContain('\x1b]8;;');
  expect(problems).toMatchObject([{ code: '-Wunused-variable' }]);
});

it('reads an option inside a link that has a plus sign', () => {
  const command = 'g++ -std=c++98 -Wc++11-compat -fdiagnostics-urls=always -c u.cc';
  expect(build({ 'u.cc': 'int nullptr;\n' }, command).problems).toMatchObject([{ code: '-Wc++11-compat' }]);
});

it("gets a note's fix from gcc through the environment alone", () => {
  const text = 'void f(void) { printf("x"); }\n';
  const { problems } = build({ 'u.c': text }, 'gcc -c u.c', { environment: FIX_IT_ENVIRONMENT });
  expect(applied(problems[0].fixes[0])).toBe(`#include <stdio.h>\n${text}`);
});

it("merges a header's warning from two sources", () => {
  const files = { 'h.h': 'static int idle;\n', 'a.c': '#include "h.h"\n', 'b.c': '#include "h.h"\n' };
  const { places, related } = build(files, 'gcc -Wall -c a.c; gcc -Wall -c b.c');
  expect(places).toEqual(['h.h:1:12']);
  expect(related).toEqual([['a.c:1', 'b.c:1']]);
});

it('shows a prompt at once', () => {
  expect(new FixItFilter().write('Continue? ')).toBe('Continue? ');
});

it.each(['de', 'fr', 'ja', 'ru', 'zh_CN', 'sv', 'es'])('reads gcc and make in the language %s', (language) => {
  const files = {
    Makefile: 'all: ; @$(MAKE) -C sub\n',
    'sub/Makefile': 'CFLAGS = -Wall\nall: w.o u.o t.o none\n',
    'sub/w.c': UNUSED['u.c'],
    ...Object.fromEntries(Object.entries({ ...NESTED, ...TEMPLATE }).map(([name, text]) => [`sub/${name}`, text])),
  };
  const { log, places, related, problems, failed } = build(files, 'make -k', { environment: { LANGUAGE: language } });
  expect(log).not.toMatch(/Entering directory|: warning: /);
  expect(places).toEqual(['sub/b.h:1:11', 'sub/b.h:2:13', 'sub/t.cpp:1:36', 'sub/Makefile:2', 'sub/w.c:1:20']);
  expect(related.slice(1, 3)).toEqual([['sub/a.h:1', 'sub/u.c:2'], ['sub/t.cpp:2:15']]);
  expect(problems.at(-1)).toMatchObject({ severity: 'warning', code: '-Wunused-variable' });
  expect(failed.slice(0, 2)).toEqual(['sub/u.o', 'sub/t.o']);
});

it('relates the indented notes of gcc 16 to their own error', () => {
  const root = scratch({ 'a.cpp': '\n\nstruct A { void f(int); };\n\n\n  A a; a.f();\n  nothing();\n' });
  const log = `a.cpp:6:11: error: no matching function for call to 'A::f()'
    6 |   A a; a.f();
      |        ~~~^~
  • there is 1 candidate
    • candidate 1: 'void A::f(int)'
      a.cpp:3:17:
          3 | struct A { void f(int); };
            |                 ^
      • candidate expects 1 argument, 0 provided
a.cpp:7:3: error: 'nothing' was not declared in this scope
`;
  expect(
    read(root, log).problems.map(({ related }) => related.map(({ line, message }) => `${line} ${message}`)),
  ).toEqual([
    ['6 there is 1 candidate', "3 candidate 1: 'void A::f(int)'", '3 candidate expects 1 argument, 0 provided'],
    [],
  ]);
});
