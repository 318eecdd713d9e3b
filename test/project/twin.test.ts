import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { CLI, probe, sh } from '../support/building';
import { scratch, writeFiles } from '../support/scratch';

const SEED = Number(process.env.MAKEWRIGHT_FUZZ_SEED ?? 1);
const DAYS = Number(process.env.MAKEWRIGHT_FUZZ_RUNS ?? 6);
const STEPS_OF_A_DAY = 8;

/**
 * Parts of a makefile. `goals` go into `all` in this order, with nothing else to order them. `kept` are the files that plain
 * make keeps, which a user may edit. Each run-once recipe counts its runs in one of them.
 */
const PARTS = {
  'unpacked sources': {
    rules:
      'main.o: third/.done\nthird/.done:\n\trm -rf third && tar xf third.tar\n\techo "$(CFLAGS)" >>unpacked\n\ttouch $@',
    kept: ['third/v.h', 'unpacked'],
  },
  'settings that are copied once': { rules: 'app: | .config\n.config:\n\tcp defconfig $@', kept: ['.config'] },
  'a header that is copied once': {
    rules: 'main.o: config.h\nconfig.h:\n\tcp defconfig $@',
    kept: ['config.h'],
    isInput: true,
  },
  'a generated header': { rules: 'main.o: gen.h\ngen.h: gen.in\n\tsed s/x/y/ $< >$@', kept: ['gen.h'], isInput: true },
  'a key from a tool': {
    rules: 'key.pem: keygen\n\t./keygen >>$@\nkeygen: keygen.o util.o\n\t$(CC) -o $@ $^',
    after: ['key.pem'],
    kept: ['key.pem'],
  },
  'a stamp behind a library': {
    rules: '.staged: libu.a\n\tsh stage.sh\n\ttouch $@\nlibu.a: util.o\n\t$(AR) rcs $@ $^',
    before: ['.staged'],
    kept: ['staged'],
  },
  'a stamp that can be made only once': {
    rules: '.set-up:\n\tmkdir deps\n\techo $(SIZE) >deps/size\n\ttouch $@',
    before: ['.set-up'],
    kept: ['deps/size'],
  },
  'a disk image': { rules: 'disk.img:\n\ttruncate -s $(SIZE) $@', after: ['disk.img'], kept: ['disk.img'] },
  'a package that lists nothing': {
    rules: '.PHONY: package\npackage:\n\tmkdir -p dist; cp app dist/',
    after: ['package'],
    copy: 'dist/app',
  },
  'two rules with one temporary file': {
    rules: ['a', 'b'].map((name) => `${name}.txt: ${name}.in\n\tcat $< >tmp; sleep 0.05; mv tmp $@`).join('\n'),
    before: ['a.txt', 'b.txt'],
    kept: ['a.txt', 'b.txt'],
  },
};
const FLAGS = ['CFLAGS = -O2', 'ifdef DEBUG\nCFLAGS = -g\nelse\nCFLAGS = -O2\nendif'];
const STEP = fc.tuple(
  fc.constantFrom(
    'nothing',
    'edit a kept file',
    'edit a kept file',
    'edit main.c',
    'edit util.c',
    'edit defconfig',
    'edit a variable',
  ),
  fc.constantFrom('default', 'debug', 'debug', 'asan', 'terminal', 'cancel'),
  fc.nat(),
);
const DAY = fc.record({
  parts: fc.shuffledSubarray(Object.keys(PARTS), { minLength: 4 }),
  flags: fc.constantFrom(...FLAGS),
  start: fc.constantFrom('default', 'terminal'),
  steps: fc.array(STEP, { minLength: STEPS_OF_A_DAY, maxLength: STEPS_OF_A_DAY }),
});

function filesOf(parts, flags) {
  const goals = [...parts.flatMap(({ before = [] }) => before), 'app', ...parts.flatMap(({ after = [] }) => after)];
  const link = 'app: main.o util.o\n\t@test ! -f slow || { touch reached; sleep 60; }\n\t$(CC) -o $@ main.o util.o';
  return {
    Makefile: `SIZE = 100\n${flags}\nall: ${goals.join(' ')}\n${link}\n${parts.map(({ rules }) => rules).join('\n')}\n`,
    'main.c': `${probe('own')}int util(void);\nint main(void) { return own() + 2 * util(); }\n`,
    'util.c': probe('util'),
    'keygen.c': '#include <stdio.h>\nint util(void);\nint main(void) { return util(), puts("key") < 0; }\n',
    'stage.sh': 'echo run >>staged\n',
    'third/v.h': '',
    ...Object.fromEntries(['defconfig', 'gen.in', 'a.in', 'b.in'].map((name) => [name, `// ${name}\n`])),
  };
}

async function cancelled(root, env) {
  fs.writeFileSync(path.join(root, 'slow'), '');
  const child = spawn(process.execPath, [CLI, 'build', '--config', 'debug'], { cwd: root, env, stdio: 'ignore' });
  const exited = once(child, 'exit');
  await expect
    .poll(() => child.exitCode !== null || fs.existsSync(path.join(root, 'reached')), { timeout: 30_000, interval: 20 })
    .toBe(true);
  child.kill('SIGINT');
  await exited;
  sh(root, 'rm -f slow reached');
}

it.each(fc.sample(DAY, { seed: SEED, numRuns: DAYS }).map((day, index) => [index, day]))(
  'every file that plain make keeps in a twin tree is there, the same, on day %i',
  { timeout: 120_000 },
  async (_, { parts: names, flags, start, steps }) => {
    const parts = names.map((name) => PARTS[name]);
    const [root, twin] = [0, 1].map(() => writeFiles(scratch(), filesOf(parts, flags)));
    const inBoth = (script) => [root, twin].forEach((tree) => sh(tree, script));
    inBoth('tar cf third.tar third; rm -r third');
    const env = { PATH: process.env.PATH, XDG_CACHE_HOME: scratch() };
    const kept = parts.flatMap((part) => part.kept ?? []);
    // A header that is still as its recipe left it may follow that recipe's inputs. Once edited, it is the user's.
    const following = new Set(parts.flatMap((part) => (part.isInput ? part.kept : [])));
    const history = [fs.readFileSync(path.join(root, 'Makefile'), 'utf8')];

    for (const [edit, way, number] of [['nothing', start, 0], ...steps]) {
      const file = kept[number % kept.length];
      const script = {
        'edit a kept file': `echo '// mine ${history.length}' >>${file}`,
        'edit a variable': "sed -i 's/^SIZE = /&1/' Makefile",
        nothing: 'true',
      }[edit];
      inBoth(`sleep 0.02; ${script ?? `echo '// more' >>${edit.slice('edit '.length)}`}`);
      if (edit === 'edit a kept file' && following.delete(file))
        fs.copyFileSync(path.join(root, file), path.join(twin, file));
      history.push(`${script ?? edit}, ${way}`);

      sh(twin, 'make -s');
      // After this edit plain make runs the recipes behind util.o. A cancel puts that back, so they would run a second time.
      if (way === 'cancel' && edit !== 'edit util.c') await cancelled(root, env);
      const configuration = /debug|asan/.test(way) ? way : 'default';
      const byHand = way === 'terminal' || (way === 'cancel' && number % 2 === 0);
      const [program, ...args] = byHand ? ['make'] : [process.execPath, CLI, 'build', '--config', configuration];
      const { status, stdout, stderr } = spawnSync(program, args, { cwd: root, env, encoding: 'utf8' });
      history.push(stdout + stderr);

      const textsIn = (tree) =>
        kept
          .filter((name) => !following.has(name))
          .map((name) => [
            name,
            fs
              .readFileSync(path.join(tree, name), 'latin1')
              .replace(/\0+/g, (zeros) => zeros.length)
              .replace(/^-[Og].*/gm, 'flags'),
          ]);
      const programs = ['app', ...parts.flatMap(({ copy }) => copy ?? [])];
      expect(
        [status, textsIn(root), programs.map((name) => spawnSync(path.join(root, name)).status)],
        history.join('\n'),
      ).toEqual([0, textsIn(twin), programs.map(() => (configuration === 'default' ? 3 : 0))]);
    }
  },
);
