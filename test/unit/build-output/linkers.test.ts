import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { build } from './build';

const CALLER = `int gone(void);
/* gone() */
int first(void) { return 0; }
int main(void) {
  const char *text = "gone()";
  return gone() + gone() + gone() + gone() + gone() + gone() + *text;
}
`;
const LIBRARY = {
  'm.c': 'int used(void);\nint main(void) { return used(); }\n',
  'l.c': 'int gone(void);\nint used(void) { return 1; }\nint other(void) {\n  return gone();\n}\n',
};

const TOOLCHAINS = [
  ['gcc', 'bfd'],
  ['gcc', 'gold'],
  ['clang', 'lld'],
  ['gcc', 'mold'],
  ['aarch64-linux-gnu-gcc', 'bfd'],
];

describe.each(TOOLCHAINS)('%s with %s', (cc, linker) => {
  // mold lists only the first references that its threads come to.
  const ordered = linker === 'mold' ? ' -Wl,--no-threads' : '';
  const link = (files, rules, flags = '') =>
    build({ ...files, Makefile: rules }, `make CC=${cc} CFLAGS='${flags}' LDFLAGS='-fuse-ld=${linker}${ordered}'`);
  const PROGRAM = '\t$(CC) $(LDFLAGS) -o $@';

  describe.each(['', '-g'])('and "%s"', (flags) => {
    it('makes one problem of many references, on the call', () => {
      const files = { 'src/m.c': CALLER, 'n.c': 'int gone(void);\nint n(void) { return gone(); }\n' };
      const { places, problems, linkFailures, root } = link(files, `app: n.o src/m.o\n${PROGRAM} $^\n`, flags);
      expect([places.length, problems[0].symbol]).toEqual([1, 'gone']);
      const lines = [problems[0], ...problems[0].related].map(
        ({ file, line }) => `${path.relative(root, file)}:${line}`,
      );
      expect(lines.sort()).toEqual(['n.c:2', 'src/m.c:6']);
      expect(linkFailures).toMatchObject([{ kind: 'undefined-symbol', target: { name: 'app', directory: root } }]);
      expect(linkFailures[0].problem).toBe(problems[0]);
    });

    it('shows both sides of a multiple definition', () => {
      const files = {
        'm.c': 'extern int count;\nint count = 1;\nint main(void) { return count; }\n',
        'n.c': 'int count = 2;\n',
      };
      const { places, related, linkFailures } = link(files, 'm: m.o n.o\n', flags);
      expect([...places, ...related[0]].sort()).toEqual(['m.c:2:5', 'n.c:1:5']);
      expect(linkFailures).toMatchObject([{ kind: 'multiple-definition', symbol: 'count' }]);
      expect(linkFailures[0].sites.map(({ file }) => path.basename(file)).sort()).toEqual(['m.o', 'n.o']);
    });
  });

  it('names the archive member that needs a symbol', () => {
    const { places, linkFailures, root } = link(LIBRARY, 'm: m.o libl.a\nlibl.a: l.o\n\tar rcs $@ $^\n');
    expect(places).toEqual(['l.c:4:10']);
    expect(linkFailures[0].sites).toMatchObject([
      { file: path.join(root, 'libl.a'), member: 'l.o', function: 'other' },
    ]);
  });

  // mold lets a shared library's undefined symbols pass.
  it.skipIf(linker === 'mold')('names the shared library that needs a symbol', () => {
    const rules = `m: m.o libl.so\n${PROGRAM} m.o -L. -ll\nlibl.so: l.o\n${PROGRAM} -shared $^\n`;
    const { places, linkFailures, root } = link(LIBRARY, rules, '-fPIC');
    expect(places).toEqual(['l.c:4:10']);
    expect(linkFailures).toMatchObject([{ symbol: 'gone', sites: [{ file: path.join(root, 'libl.so') }] }]);
  });

  it.each([
    ['-lnone', { kind: 'library-not-found', library: 'none' }],
    ['', { kind: 'undefined-symbol', symbol: 'main' }],
  ])('puts a failure with no source line on the link rule: "%s"', (option, failure) => {
    const files = { 'm.c': option ? 'int main(void) { return 0; }\n' : 'int idle;\n' };
    expect(link(files, `m: m.o\n${PROGRAM} $^ ${option}\n`)).toMatchObject({
      places: ['Makefile:2'],
      linkFailures: [{ ...failure, target: { name: 'm' } }],
    });
  });

  it('recognises an object that needs -fPIC', () => {
    const files = { 'l.c': 'int total;\nint add(void) { return total++; }\n' };
    const { places, linkFailures, root } = link(files, `l.so: l.o\n${PROGRAM} -shared $^\n`, '-fno-pic');
    expect(places).toEqual(['l.c:2:24']);
    expect(linkFailures).toMatchObject([
      { kind: 'needs-pic', symbol: 'total', sites: [{ file: path.join(root, 'l.o') }] },
    ]);
  });

  it('keeps a message that it does not know', () => {
    const { places, problems } = link({ 'm.c': CALLER }, `m: m.o\n${PROGRAM} $^ -Wl,--nonsense\n`);
    expect(places).toEqual(['Makefile:2']);
    expect(problems[0].message).toContain('nonsense');
  });

  it.skipIf(cc.startsWith('aarch64'))('finds a C++ call in the right function, also from mangled names', () => {
    const text = `namespace n {
struct D { int go(int); int go(); };
int other(D &d) { return d.go(); }
int use(D &d) {
  return d.go(1);
}
}
int main() {}
`;
    for (const option of ['', '-Wl,--no-demangle']) {
      const { problems } = link({ 'x.cpp': text }, `x: x.o\n${PROGRAM} $^ ${option}\n`);
      expect(problems.map(({ symbol, line }) => [line, symbol]).sort()).toEqual([
        [3, 'n::D::go()'],
        [5, 'n::D::go(int)'],
      ]);
    }
  });
});

it.each(['cc m.c', 'clang m.c', 'cc -O2 m.c', 'cc -flto -O2 -o all m.c', 'cc -c m.c && ld -e main m.o'])(
  'finds the call after %s',
  (recipe) => expect(build({ 'm.c': CALLER, Makefile: `all:\n\t${recipe}\n` }).places).toEqual(['m.c:6:10']),
);

it.each(['fr', 'es', 'ru'])('reads GNU ld in the language %s', (language) => {
  const files = { 'm.c': CALLER, 'n.c': 'int first(void) { return 1; }\n', Makefile: 'm: m.o n.o\n' };
  const { log, places, related, linkFailures } = build(files, 'make', { environment: { LANGUAGE: language } });
  expect(log).not.toContain('undefined reference');
  expect({ places, related }).toEqual({ places: ['n.c:1:5', 'm.c:6:10'], related: [['m.c:3:5'], []] });
  expect(linkFailures.map(({ kind }) => kind)).toEqual(['multiple-definition', 'undefined-symbol']);
});

it('finds a definition in the header that two sources include', () => {
  const files = {
    'h.h': '\nint count = 0;\n',
    'm.c': '#include "h.h"\nint main(void) { return count; }\n',
    'n.c': '#include "h.h"\n',
  };
  expect(build({ ...files, Makefile: 'm: m.o n.o\n' }).places).toEqual(['h.h:2:5']);
});

it.each([
  ['a macro', '#define CALL gone()\nint gone(void);\nint main(void) { return CALL; }\n', 'm.c:3:5'],
  ['a table', 'int gone(void);\nint (*table[])(void) = {\n  gone };\nint main(void) { return 0; }\n', 'm.c:3:3'],
])('comes as near as it can to a use in %s', (_name, text, place) => {
  expect(build({ 'm.c': text, Makefile: 'm: m.o\n' }).places).toEqual([place]);
});

it('gives two links that fail alike one problem and a failure each', () => {
  const { places, linkFailures } = build(
    { 'm.c': CALLER, Makefile: 'all: x y\nx y: m.o\n\t@cc -o $@ m.o\n' },
    'make -k',
  );
  expect(places).toEqual(['m.c:6:10']);
  expect(linkFailures.map(({ target }) => target.name)).toEqual(['x', 'y']);
});

it("asks the model for the rule behind a built-in recipe, and for an object's source", () => {
  const files = {
    Makefile: 'm: m.o\nm.o: ; @cc -c z/u.c -o $@\n',
    'a/u.c': CALLER,
    'z/u.c': CALLER.replace('main', 'f'),
  };
  const model = (root) => ({
    commands: [{ kind: 'compile', directory: root, arguments: ['cc'], source: `${root}/z/u.c`, output: `${root}/m.o` }],
    placeOfRule: (output) => (output === `${root}/m` ? { file: `${root}/rules.mk`, line: 7 } : undefined),
  });
  expect(build(files, 'make -s', { model }).places).toEqual(['rules.mk:7', 'z/u.c:6:10']);
});

it('keeps the warning of a link that succeeds', () => {
  const files = { 'm.c': '#include <stdio.h>\nint main(void) { return !tmpnam(0); }\n', Makefile: 'm: m.o\n' };
  expect(build(files).problems).toMatchObject([
    { severity: 'warning', line: 2, message: expect.stringContaining('tmpnam') },
  ]);
});

describe('shared libraries', () => {
  const withLibrary = (recipe, environment = {}) =>
    build(
      { ...LIBRARY, 'g.c': 'int gone(void) { return 0; }\n', 'n.c': CALLER, Makefile: `all:\n\t${recipe}\n` },
      'cc -shared -fPIC -o libg.so g.c && cc -shared -fPIC -o libl.so l.c -L. -lg && make',
      { environment },
    );

  it('recognises a library that is missing from the command line', () => {
    const { linkFailures, places, root } = withLibrary('cc -c n.c && cc n.o -L. -Wl,--no-as-needed,-rpath-link,. -ll');
    expect(linkFailures).toMatchObject([{ kind: 'dso-missing', symbol: 'gone', library: path.join(root, 'libg.so') }]);
    expect(places).toEqual(['n.c:6:10']);
  });

  it("recognises a library's library that is not found", () => {
    expect(withLibrary('cc m.c -L. -ll').linkFailures).toMatchObject([
      { kind: 'dependency-not-found', library: 'libg.so', target: { name: 'all' } },
      { kind: 'undefined-symbol', symbol: 'gone' },
    ]);
  });

  it('recognises a library that the loader cannot open', () => {
    const { linkFailures, places, root } = withLibrary('cc -o n n.c -L. -lg\n\t./n');
    expect(linkFailures).toMatchObject([
      { kind: 'library-not-loaded', library: 'libg.so', program: path.join(root, 'n') },
    ]);
    expect(places).toEqual(['Makefile:3']);
  });

  it('recognises a symbol that the loader cannot find', () => {
    const { linkFailures } = withLibrary('cc -o n n.c -L. -lg && cc -shared -o libg.so -x c /dev/null && ./n', {
      LD_LIBRARY_PATH: '.',
    });
    expect(linkFailures).toMatchObject([{ kind: 'symbol-lookup', symbol: 'gone', target: { name: 'all' } }]);
  });
});
