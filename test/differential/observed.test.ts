import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { diagnosisFor } from '../../server/src/diagnose/failures/conclude';
import { build } from '../../server/src/runner/build';
import { RoundRunner } from '../../server/src/runner/execute/round-runner';
import { open, watchedHost } from '../support/project';
import { scratch, writeFiles } from '../support/scratch';
import { project as generated } from './generated-cases';
import { createInOrder, ORACLES } from './oracle';
import { WRITTEN_CASES } from './written-cases';

const RUNS = Number(process.env.MAKEWRIGHT_FUZZ_RUNS ?? 25);
const SEED = Number(process.env.MAKEWRIGHT_FUZZ_SEED ?? 1);
/** Our own names, the one that asks gcc for its fixes, and those that any shell on the way sets. */
const NOT_COMPARED = /^(MAKEWRIGHT_\w+|MAKEFILES|GCC_EXTRA_DIAGNOSTIC_OUTPUT|_|SHLVL|OLDPWD)=.*\n/gm;

/** What plain make and a build print, how they end, and what environment each line of a recipe gets. */
async function bothRuns(oracle, { files, empty = [], env = {} }, args, logsEnvironment = false) {
  const [root, tools] = [scratch(), scratch()];
  const log = path.join(tools, 'log');
  fs.writeFileSync(
    path.join(tools, 'sh'),
    `#!/bin/sh\ncase $1 in -*) { env | sort; echo "$@"; } >>${log} ;; esac\nexec /bin/sh "$@"\n`,
    {
      mode: 0o755,
    },
  );
  const makeArguments = logsEnvironment ? [`SHELL=${tools}/sh`, ...args] : args;
  // Without a level, bash takes Node's socket for a remote login, and reads its start-up file.
  const environment = { ...oracle.environment, ...env, PWD: root, SHLVL: '1' };
  const logged = () =>
    fs.existsSync(log) ? fs.readFileSync(log, 'utf8').replace(NOT_COMPARED, '').replace(/ +$/gm, '') : '';
  const reset = () => {
    fs.rmSync(root, { recursive: true });
    createInOrder(writeFiles(root, files), empty);
    for (const name of Object.keys(files))
      if (!empty.includes(name)) fs.utimesSync(path.join(root, name), 2e9 / 1.5, 2e9 / 1.5);
  };

  reset();
  const plain = spawnSync('make', makeArguments, {
    cwd: root,
    env: environment,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const real = { stdout: plain.stdout, stderr: plain.stderr, ok: plain.status === 0, environments: logged() };

  reset();
  const { project, host } = open(root, {
    host: { ...watchedHost(), environment },
    settings: { makeArguments, jobs: 1 },
  });
  const ours = { stdout: '', stderr: '' };
  const screen = { note: () => undefined, output: (text, stream) => (ours[stream] += text) };
  // Reading the makefile has started the shell too.
  const runner = new RoundRunner(host.processes, screen, { starting: () => fs.rmSync(log, { force: true }) });
  runner.endInput();
  let environments = '';
  const driver = {
    note: () => undefined,
    settled: async (work) => work(),
    run: (...given) => runner.run(...given).finally(() => (environments = logged())),
  };
  const { ok } = await build(project, { action: 'build', targets: [] }, driver, diagnosisFor(project));
  return { real, ours: { ...ours, ok, environments } };
}

const PRINTVARS =
  '$(foreach v,$(sort $(.VARIABLES)),$(if $(filter-out environment% default automatic,$(origin $v)),$(info $v=$(value $v))))';

describe.each(ORACLES)('a build is that of plain make $release', (oracle) => {
  describe.each(WRITTEN_CASES)('%s', (_, cases) => {
    it.each(cases.filter(({ since }) => oracle.release >= since))('$name', async (written) => {
      for (const args of written.runs)
        for (const logsEnvironment of [false, true]) {
          const { ours, real } = await bothRuns(oracle, written, args, logsEnvironment);
          expect(ours, args.join(' ')).toEqual(real);
        }
    });
  });

  it.each([
    ['defaults for GPATH and IFS', 'GPATH ?= /opt/g\nIFS ?= eth0\nall: ; @echo $(GPATH) $(IFS) $(origin GPATH)', []],
    ['-e and a sub-make', 'all: ; $(MAKE) inner\ninner: a.o\na.o: a.c ; @echo $@', ['-e']],
    ['.POSIX and a line that ignores errors', '.POSIX:\nall: a.o ; -false; echo on\na.o: a.c ; -false; echo on', []],
    ['.POSIX and a line that does not', '.POSIX:\na.o: a.c ; false; echo on', []],
    ['a list of all variables', `X = 1\nprintvars: ; @:${PRINTVARS}\napp: a.c ; cc -o $@ $<`, []],
    ['an export of everything', 'export\nX = 1\nall: ; @$(MAKE) inner\ninner: ; @echo $$X', []],
    ['options in GNUMAKEFLAGS', 'GNUMAKEFLAGS += --no-print-directory\nall: ; @$(MAKE) inner\ninner: ; @echo in', []],
    ['options of the shell', 'SHELL = bash\n.SHELLFLAGS = -e -o pipefail -c\na.o: a.c ; false | cat; echo on', []],
    [
      "a shell's options that a target inherits",
      'SHELL = bash\nall: .SHELLFLAGS = -o pipefail -c\nall: x\nx: ; false | cat',
      [],
    ],
    ['a name that shells drop', 'export a.b = 1\nall: ; printenv a.b', []],
    ['a line too long for a shell', `all: ; @true ${'name '.repeat(30_000)}`, []],
    ['a program that is missing', 'all: ; no-such-program now', []],
    ['a compile that warns', 'app: a.o ; $(CC) -o $@ $^\nCFLAGS = -Wall', []],
  ])('with %s', async (_, Makefile, args) => {
    const files = { Makefile: `${Makefile}\n`, 'a.c': 'int main(void) { int idle; return 0; }\n' };
    for (const logsEnvironment of [false, true]) {
      const { ours, real } = await bothRuns(oracle, { files }, args, logsEnvironment);
      expect(ours).toEqual(real);
    }
  });

  it('on generated makefiles', { timeout: 60_000 + RUNS * 500 }, async () => {
    for (const { statements, files, args } of fc.sample(generated, { seed: SEED, numRuns: RUNS })) {
      const Makefile = `pair = $1+$2\nCC = echo cc\n${statements.join('\n')}\n`;
      const { ours, real } = await bothRuns(oracle, { files: { Makefile }, empty: files }, args, true);
      expect(ours, Makefile + args.join(' ')).toEqual(real);
    }
  });
});
