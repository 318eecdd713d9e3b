import { execSync } from 'node:child_process';
import path from 'node:path';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { concludeLog } from '../../server/src/diagnose/failures/conclude';
import { findSymbol } from '../../server/src/diagnose/failures/find-symbol';
import { unusedLinkInputs } from '../../server/src/diagnose/failures/unused-inputs';
import { createBuildReader } from '../../server/src/messages/reader';
import { cxx, DEFINITIONS, WEAK_DEFAULTS } from '../linking/definitions';
import { MISSING_SYMBOLS } from '../linking/missing-symbols';
import { OTHER_FAILURES } from '../linking/other-failures';
import { APP, ARCHIVE, defines, LAYERS } from '../linking/parts';
import { apply, build, loadParser, placesOf, projectIn } from '../linking/project';
import { scratch } from '../support/scratch';

const { MAKEWRIGHT_APPLE_PATH: tools, PATH } = process.env;
const SPELLINGS = { ...MISSING_SYMBOLS, ...OTHER_FAILURES, ...DEFINITIONS };
const DYLIB = 'libwork.dylib: work.o\n\t$(CC) -dynamiclib -o $@ $^\n';
const LINK = 'app: main.o\n\t$(CC) -o $@ $<';

const asOnLinux = (cause, name) => [cause, name, SPELLINGS[cause][name]];
const REPAIRED = [
  asOnLinux('object-not-linked', 'sources under a phony target'),
  asOnLinux('static-library-dependency', 'archives by path'),
  asOnLinux('library-name', 'a file without the prefix'),
  asOnLinux('library-not-built', 'a pattern rule'),
  asOnLinux('cxx-with-c-driver', 'operator new'),
  asOnLinux('missing-main', 'a forgotten -c'),
  asOnLinux('static-symbol', 'a variable in an archive'),
  asOnLinux('missing-extern-c', 'a declaration in the caller'),
  asOnLinux('multiple-definition', 'a tentative definition, in one command'),
  asOnLinux('definition-mismatch', "the caller's own prototype"),
  asOnLinux('template-not-instantiated', 'a function'),
  asOnLinux('static-member-undefined', 'a private array'),
  asOnLinux('inline-not-defined', 'a header in an include folder'),
  ['multiple-definition', 'a C++ header', { files: cxx('int f() { return 0; }', '', 'f()') }],
  ['library-not-found', 'a .dylib', { files: { ...APP, Makefile: `${LINK} -lwork\napp: libwork.dylib\n${DYLIB}` } }],
  ['object-not-linked', 'a .dylib', { files: { ...LAYERS, Makefile: DYLIB } }],
  [
    'library-not-found',
    'a framework',
    {
      files: { ...APP, Makefile: `${LINK} -framework Work\n` },
      prepare: 'mkdir -p kits/Work.framework && cc -dynamiclib work.c -o kits/Work.framework/Work',
    },
  ],
];

function prepared(files, command?) {
  const root = scratch(files);
  if (command) execSync(command, { cwd: root, stdio: 'pipe' });
  return root;
}

async function expectBuilt(root) {
  const { ok, problems, log } = await build(root);
  expect({ ok, problems }, log).toEqual({ ok: true, problems: [] });
}

describe.skipIf(!tools)("Apple's linker", () => {
  beforeEach(() => {
    vi.stubEnv('PATH', `${tools}:${PATH}`);
    return () => void vi.unstubAllEnvs();
  });

  it.each([...REPAIRED, ['weak-default', 'an archive', WEAK_DEFAULTS['an archive']]])(
    'repairs %s in %s',
    async (cause, _name, { files, prepare }) => {
      const root = prepared(files, prepare);
      const { problems, log } = await build(root);
      expect(problems, log + JSON.stringify(problems)).toMatchObject([{ cause, fixes: expect.anything() }]);
      apply(problems[0].fixes[0]);
      await expectBuilt(root);
    },
  );

  it('names the architecture of an archive, and does not blame its place', async () => {
    const root = prepared(
      { ...APP, Makefile: `app: main.o libwork.a\n\t$(CC) -o $@ -L. -lwork $<\n${ARCHIVE}libwork.a: work.o\n` },
      'cc --target=x86_64-apple-macos13 -c work.c && touch -t 200001010000 work.c',
    );
    const { problems } = await build(root);
    expect(problems.flatMap(({ cause }) => cause ?? [])).toEqual(['foreign-object']);
    expect(problems.find(({ symbol }) => symbol).message).toContain('libwork.a defines it, but the linker cannot use');
    expect(problems.find(({ cause }) => cause).message).toContain('libwork.a was built for macOS on x86-64');
    await expectBuilt(root);
  });

  it('finds symbols and unused inputs', async () => {
    const files = {
      ...APP,
      'soft.c': `__attribute__((weak)) ${defines('work')}`,
      'start.c': '__attribute__((constructor)) static void start(void) {}\n',
      'idle.cpp': 'namespace n { int go(int) { return 0; } }\n',
      Makefile: `CFLAGS = -g\nall: main soft.o\nmain: main.o start.o idle.o libwork.dylib\n${DYLIB}`,
    };
    const root = prepared(files, 'make');
    const find = async (name) =>
      (await findSymbol(projectIn(root), name)).map(({ role, file }) => `${role} ${path.basename(file)}`);
    expect(await find('work')).toEqual(['strong work.o', 'strong libwork.dylib', 'weak soft.o', 'undefined main.o']);
    expect(await find('n::go(int)')).toEqual(['strong idle.o']);
    expect(await unusedLinkInputs(projectIn(root), { name: 'main', directory: root })).toEqual([`${root}/idle.o`]);
  });
});

it('takes the underscore off the names of 32-bit Windows, and off no others', async () => {
  const files = { 'a.c': defines('work'), 'b.c': defines('_work'), Makefile: 'all: a.o b.o\n' };
  const root = prepared(files, 'clang --target=i686-w64-mingw32 -c a.c && cc -c b.c');
  expect(await findSymbol(projectIn(root), 'work')).toMatchObject([{ file: `${root}/a.o` }]);
});

// Xcode 15's linker runs only on a Mac.
it.each([
  [
    'ld: Undefined symbols:\n  _work, referenced from:\n      _main in libm.a[2](main.o)',
    "'work' in libm.a(main.o)",
    'main.c:2',
  ],
  [
    "duplicate symbol '_work' in:\n    work.o\n    libw.a[2](work.o)\nld: 1 duplicate symbols",
    "definition of 'work'",
    'work.c:1',
  ],
  ["ld: library 'x' not found", 'cannot find the library -lx', 'Makefile:2'],
  ["ld: framework 'Kit' not found", 'Kit.framework', 'Makefile:2'],
  [
    "ld: warning: ignoring file 'libw.a[2](work.o)': found architecture 'x86_64', required architecture 'arm64'",
    'libw.a is empty',
    'Makefile:2',
  ],
])('reads the newer wording %j', async (text, message, place) => {
  const root = scratch({ ...APP, 'libw.a': '', Makefile: `${LINK} libw.a -lx -framework Kit\n` });
  const project = projectIn(root);
  const reader = createBuildReader({ host: project.host, directory: root });
  reader.write(`${text}\nclang: error: linker command failed with exit code 1 (use -v to see invocation)\n`);
  reader.write('make: *** [Makefile:2: app] Error 1\n');
  const { problems } = await concludeLog(reader, project, loadParser);
  expect(problems).toMatchObject([{ severity: 'error', message: expect.stringContaining(message) }]);
  expect(placesOf(root, problems[0])).toContain(place);
});
