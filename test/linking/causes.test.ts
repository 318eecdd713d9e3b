import { execSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { concludeLog } from '../../server/src/diagnose/failures/conclude';
import { createBuildReader } from '../../server/src/messages/reader';
import { scratch } from '../support/scratch';
import { apply, build, filesBelow, loadParser, placesOf, projectIn } from './project';
import { DEFINITIONS, WEAK_DEFAULTS } from './definitions';
import { MISSING_SYMBOLS } from './missing-symbols';
import { OTHER_FAILURES } from './other-failures';
import { APP } from './parts';
import { WITHOUT_FIX } from './without-fix';

const SPELLINGS = { ...MISSING_SYMBOLS, ...OTHER_FAILURES, ...DEFINITIONS };
const CASES = path.join(import.meta.dirname, '../cases/linking');
/** Only the author can write the missing function. */
const NEEDS_CODE = ['missing-main', 'missing-vtable'];

async function failedBuild(files, cause, prepare?) {
  const root = scratch(files);
  if (prepare) execSync(prepare, { cwd: root });
  const { ok, problems, log } = await build(root);
  expect(ok).toBe(false);
  const problem = problems.find((found) => found.cause === cause);
  expect(problem, log + JSON.stringify(problems, undefined, 2)).toBeDefined();
  return { root, problem, problems };
}

async function expectRepaired(root) {
  const { ok, problems, log } = await build(root);
  expect({ ok, problems }, log).toEqual({ ok: true, problems: [] });
}

it.each(fs.readdirSync(CASES))('explains %s, and each quick fix repairs it', async (name) => {
  const { cause, symbol, file, line } = JSON.parse(fs.readFileSync(path.join(CASES, name, 'case.json'), 'utf8'));
  const files = filesBelow(path.join(CASES, name, 'bad'));
  const first = await failedBuild(files, cause);
  const { problems } = first;
  let { root, problem } = first;
  expect(problem.message).toContain(symbol);
  expect(problems.filter((other) => other.cause !== cause)).toEqual([]);
  expect(placesOf(root, problem)).toContain(`${file}:${line}`);
  const count = problem.fixes?.length ?? 0;
  expect(count > 0).toBe(!NEEDS_CODE.includes(cause));
  for (let index = 0; index < count; index++) {
    if (index > 0) ({ root, problem } = await failedBuild(files, cause));
    apply(problem.fixes[index]);
    await expectRepaired(root);
  }
});

describe.each(Object.entries(SPELLINGS))('%s', (cause, spellings) => {
  it.each(Object.entries(spellings))('is repaired in %s', async (_name, { files, prepare, file, after }) => {
    const { root, problem } = await failedBuild(files, cause, prepare);
    expect(problem.fixes, problem.message).toBeDefined();
    apply(problem.fixes[0]);
    expect(fs.readFileSync(path.join(root, file ?? 'Makefile'), 'utf8')).toContain(after);
    await expectRepaired(root);
  });
});

it.each(Object.entries(WITHOUT_FIX))(
  'offers no edit for %s',
  async (_name, { files, prepare, cause, message, place }) => {
    const { root, problem } = await failedBuild(files, cause, prepare);
    expect(problem.message).toMatch(message);
    expect(problem.fixes).toBeUndefined();
    if (place) expect(placesOf(root, problem)).toContain(place);
  },
);

it.each(Object.entries(WEAK_DEFAULTS))('warns of a weak default that wins over %s', async (_name, { files, place }) => {
  const root = scratch(files);
  const { ok, problems } = await build(root);
  expect({ ok, problems }).toMatchObject({ ok: true, problems: [{ severity: 'warning', cause: 'weak-default' }] });
  expect(placesOf(root, problems[0])).toEqual(expect.arrayContaining([place, 'main.c:1']));
  expect(spawnSync('./main', { cwd: root }).status).toBe(1);
  apply(problems[0].fixes[0]);
  await expectRepaired(root);
  expect(spawnSync('./main', { cwd: root }).status).toBe(0);
});

it('says which platform an object is for, and remakes it', async () => {
  const files = { ...APP, Makefile: 'main: main.o work.o\n' };
  const { root, problem, problems } = await failedBuild(
    files,
    'foreign-object',
    'aarch64-linux-gnu-gcc -c work.c && touch -t 200001010000 work.c',
  );
  expect(problem.message).toContain('work.o was built for AArch64');
  expect(problems).toHaveLength(1);
  await expectRepaired(root);
});

it('remakes an object that is older than its -fPIC, and leaves other objects alone', async () => {
  const { files } = SPELLINGS['needs-pic'].CFLAGS;
  const root = scratch({ ...files, 'other.c': '', Makefile: `all: other.o libwork.so\n${files.Makefile}` });
  execSync('make other.o work.o && sed -i s/-O2/-fPIC/ Makefile', { cwd: root });
  expect((await build(root)).problems).toMatchObject([
    { message: expect.stringMatching(/now compiles it with -fPIC/) },
  ]);
  const { ok, compiledSources } = await build(root);
  expect({ ok, compiledSources }).toEqual({ ok: true, compiledSources: [path.join(root, 'work.c')] });
});

it('remakes nothing while the repair is not applied', async () => {
  const { root } = await failedBuild(SPELLINGS['needs-pic'].CFLAGS.files, 'needs-pic');
  expect((await build(root)).compiledSources).toEqual([]);
});

it('offers no edit that the command line would override', async () => {
  const root = scratch(SPELLINGS['missing-system-library']['the built-in recipe'].files);
  const [problem] = (await build(root, { makeArguments: ['LDLIBS='] })).problems;
  expect([problem.cause, problem.fixes]).toEqual(['missing-system-library', undefined]);
});

it('changes no file while it tries its edits', async () => {
  const { files } = SPELLINGS['library-order']['a literal'];
  const Makefile = `$(shell sh -c 'echo read >>count')\n$(file >>written,read)\n${files.Makefile}`;
  const [explained, plain] = [
    await failedBuild({ ...files, Makefile }, 'library-order'),
    scratch({ ...files, Makefile: Makefile.replace('-lwork main.o', 'main.o -lwork') }),
  ];
  await expectRepaired(plain);
  const { count, written } = filesBelow(plain);
  expect(filesBelow(explained.root)).toMatchObject({ count, written, Makefile });
});

it('keeps apart two links whose messages are mixed', async () => {
  const root = scratch({
    'one.c': 'int first(void);\nint main(void) { return first(); }\n',
    'two.c': 'int second(void);\nint main(void) { return second(); }\n',
    'first.c': 'int first(void) { return 0; }\n',
    'second.c': 'int second(void) { return 0; }\n',
    Makefile: 'all: one two\none: one.o\ntwo: two.o\n',
  });
  const lines = spawnSync('sh', ['-c', 'make -k 2>&1'], { cwd: root, encoding: 'utf8' }).stdout.split('\n');
  const rank = (line) => ['collect2', 'make'].findIndex((start) => line.startsWith(start));
  const project = projectIn(root);
  const reader = createBuildReader({ host: project.host, directory: root });
  reader.write(lines.sort((one, other) => rank(one) - rank(other)).join('\n'));
  const { problems } = await concludeLog(reader, project, loadParser);
  expect(problems.map(({ fixes }) => fixes?.[0].title)).toEqual(['Add first.c to one', 'Add second.c to two']);
});

it('repairs a link in a configuration that adds its own flags', async () => {
  const root = scratch(SPELLINGS['library-order']['a literal'].files);
  apply((await build(root, {}, 'debug')).problems[0].fixes[0]);
  expect((await build(root, {}, 'debug')).ok).toBe(true);
});
