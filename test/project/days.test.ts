import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { CLI } from '../support/building';
import { scratch, writeFiles } from '../support/scratch';
import { filesOf, FIRST_STATE, IDIOMS } from './generated-project';

const SEED = Number(process.env.MAKEWRIGHT_FUZZ_SEED ?? 1);
const PROJECT_COUNT = Number(process.env.MAKEWRIGHT_FUZZ_RUNS ?? 10);
const STEP_COUNT = 12;

/** The most sources that an edit of each may compile. */
const EDITS = { main: 1, part: 1, inner: 2, table: 1, blob: 1, vendor: 1, flag: 4, answer: 4, made: 1, module: 1 };
const each = (name, keys, step) => Object.fromEntries(keys.map((key) => [`${key} ${name}`, (day) => step(day, key)]));

const STEPS = {
  'nothing changes': () => ({ most: 0 }),
  ...each('is edited', Object.keys(EDITS), ({ state }, key) => (state[key]++, { most: EDITS[key] })),
  ...each('is turned', ['hasExtra', 'hasFront'], ({ state }, key) => ((state[key] = !state[key]), { most: 1 })),
  ...each('is saved during a build', ['inner', 'blob', 'flag', 'module'], (_, key) => ({ saved: key })),
  ...each('switches', ['the user', 'a task', 'Debug'], (day) => ((day.isDebug = !day.isDebug), {})),
  'git goes back': ({ state, past }) => (Object.assign(state, past.at(-2)), {}),
  'all is touched': () => ({ terminal: 'touch src/*.c part/*.c include/* tools/*' }),
  'a terminal cleans': () => ({ terminal: 'make clean' }),
  'a terminal makes': () => ({ terminal: 'make; ./app | grep -c optimised=1 | grep -x 3' }),
  'a terminal makes with another flag': () => ({ terminal: 'make clean; make FLAG=99' }),
  'the cache is lost': (day) => ((day.cache = scratch()), {}),
  'the project moves': (day) => (fs.renameSync(day.root, (day.root += '2')), {}),
};
const DAY = fc.array(fc.constantFrom(...Object.keys(STEPS)), { minLength: STEP_COUNT, maxLength: STEP_COUNT });

const read = (file) => (fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : undefined);
const differing = (root, files) =>
  Object.fromEntries(Object.entries(files).filter(([name, text]) => read(path.join(root, name)) !== text));

it.each(
  fc
    .sample(fc.tuple(IDIOMS, DAY), { seed: SEED, numRuns: PROJECT_COUNT, unbiased: true })
    .map((sample, index) => [index, ...sample]),
)(
  'after each step of day %i, a build gives the program of a build from nothing, and compiles no more than it must',
  { timeout: 240_000 },
  (_, idioms, steps) => {
    const day = {
      root: path.join(scratch(), idioms.name),
      cache: scratch(),
      state: { ...FIRST_STATE },
      past: [],
      isDebug: false,
    };
    const home = scratch();
    const run = (script, cwd = day.root, more = {}) =>
      spawnSync('sh', ['-ec', script], {
        cwd,
        env: { PATH: process.env.PATH, HOME: home, XDG_CACHE_HOME: day.cache, ...more },
        encoding: 'utf8',
      });
    const build = (more?) =>
      run(`"${process.execPath}" "${CLI}" build --config ${day.isDebug ? 'debug' : 'default'} 2>&1`, day.root, more);
    const putInPlace = () => {
      const files = filesOf(idioms, day.state);
      run('sleep 0.03', home);
      for (const name of ['src/extra.c', 'src/vendor.h'])
        if (!files[name]) fs.rmSync(path.join(day.root, name), { force: true });
      writeFiles(day.root, differing(day.root, files));
    };
    const history = [JSON.stringify(idioms)];
    for (const step of ['the first build', ...steps]) {
      const first = { terminal: idioms.isBuiltByMake ? 'make' : undefined };
      const { most = Infinity, terminal, saved } = STEPS[step]?.(day) ?? first;
      history.push(step);
      if (saved) day.state.main++;
      putInPlace();
      if (terminal) expect(run(terminal).status, history.join('\n')).toBe(0);
      if (saved) {
        day.state[saved]++;
        const waiting = scratch(differing(day.root, filesOf(idioms, day.state)));
        history.push(build({ MEANWHILE: `sleep 0.05; cp -r ${waiting}/. .; rm -rf ${waiting}/*` }).stdout);
      }
      day.past.push({ ...day.state });
      const { status, stdout } = build();
      const files = filesOf(idioms, day.state);
      const wanted = run(`make -s ${day.isDebug ? 'MODE=-O0' : ''} >&2; ./app`, scratch(files), {
        CCACHE_DISABLE: '1',
      }).stdout;
      history.push(stdout);
      expect(wanted).toContain('VENDOR');
      expect([status, run('./app').stdout, differing(day.root, files)], history.join('\n')).toEqual([0, wanted, {}]);
      expect(stdout.match(/ -c \S+\.c /g)?.length ?? 0, history.join('\n')).toBeLessThanOrEqual(most);
    }
  },
);
