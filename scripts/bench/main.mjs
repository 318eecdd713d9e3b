// Speed and memory as ratios, measured side by side: `npm run bench -- [cold edit scan scale memory warm kernel day build]`. Linux only.
import { spawnSync } from 'node:child_process';
import { CLI } from '../lib/programs.mjs';
import { newFolder, realProject } from '../lib/real-projects.mjs';
import { benchmarkDay, benchmarkWholeBuilds } from './builds.mjs';
import { openEditor } from './editor.mjs';
import { benchmarkKernel } from './kernel.mjs';
import { generatedProject } from './projects.mjs';

const LARGE_PROJECTS = ['git', 'redis', 'busybox', 'musl', 'mbedtls'];
const environment = (cache = newFolder()) => ({ PATH: process.env.PATH, HOME: cache, XDG_CACHE_HOME: cache });
const report = (what, figure) => console.log(`${what.padEnd(56)} ${figure.toFixed(figure > 50 ? 0 : 2)}`);
const middle = (figures) => figures.toSorted((a, b) => a - b)[Math.floor(figures.length / 2)];

function timed([program, ...args], cwd, env = environment()) {
  const start = performance.now();
  const result = spawnSync(program, args, { cwd, env, encoding: 'utf8', maxBuffer: 2 ** 30 });
  return { ...result, time: performance.now() - start };
}

/** A run that gives too little was not the work that is meant. */
function ours(args, folder, least, { env, prefix = [] } = {}) {
  const result = timed([...prefix, process.execPath, CLI, ...args, '--json'], folder, env);
  const answer = result.status === 0 ? JSON.parse(result.stdout) : [];
  if (answer.length < least) throw new Error(`${args[0]} gave ${answer.length} entries in ${folder}: ${result.stderr}`);
  return { ...result, answer };
}

/** What Makefile Tools asks of make to read a project. */
function dryRuns({ folder, args }) {
  return timed(['make', '-nBkw', ...args], folder).time + timed(['make', '-pRrq', 'all', ...args], folder).time;
}

/** `cacheOf` gives the environment that all reads of one project share, or none for an empty cache each time. */
function reading(title, cacheOf) {
  const ratios = LARGE_PROJECTS.map((name) => {
    const [mine, other] = [realProject(name), realProject(name)];
    const env = cacheOf();
    ours(['compile-commands', ...mine.args], mine.folder, 50, { env });
    const pairs = [1, 2, 3].map(() => [
      ours(['compile-commands', ...mine.args], mine.folder, 50, { env }).time,
      dryRuns(other),
    ]);
    const ratio = middle(pairs.map(([own, theirs]) => own / theirs));
    report(
      `  ${name} (${[0, 1].map((side) => middle(pairs.map((pair) => pair[side])).toFixed(0)).join(' / ')} ms)`,
      ratio,
    );
    return ratio;
  });
  report(
    `${title} / dry runs, geometric mean`,
    Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length),
  );
}

const BENCHMARKS = {
  cold: () => reading('Cold read', () => undefined),

  warm: () => reading('Read after a restart', environment),

  kernel: () => benchmarkKernel(environment(), report),

  day: () => benchmarkDay(report),

  build: () => benchmarkWholeBuilds(report, middle),

  async edit() {
    const baseline = middle([1, 2, 3].map(() => dryRuns(realProject('git'))));
    const editor = await openEditor(CLI, realProject('git').folder, environment());
    const times = [];
    while (times.length < 25) {
      const start = performance.now();
      await editor.editAndHover('ALL_CFLAGS');
      times.push(performance.now() - start);
    }
    editor.close();
    report("Edit of git's Makefile to a fresh hover / dry runs", middle(times.slice(5)) / baseline);
  },

  scan() {
    const { folder } = realProject('mbedtls');
    const serial = ours(['compile-commands'], folder, 50).answer.reduce((sum, { directory, arguments: args }) => {
      const kept = args.filter((arg, index) => arg !== '-c' && arg !== '-o' && args[index - 1] !== '-o');
      return sum + timed([...kept, '-MM', '-MG'], directory).time;
    }, 0);
    const env = environment();
    for (const which of ['First header scan', 'Header scan after a restart']) {
      report(`${which} / serial gcc -MM`, ours(['affected', 'library/common.h'], folder, 50, { env }).time / serial);
    }
  },

  scale() {
    const read = (folder, count) =>
      ours(['compile-commands'], folder, count, { prefix: ['/usr/bin/time', '-f', '%M'] });
    const folder = generatedProject(30_000);
    const [small, large] = [read(generatedProject(3000), 3000), read(folder, 30_000)];
    report('30,000 sources / 3,000', large.time / small.time);
    report('30,000 sources / make -n', large.time / timed(['make', '-n'], folder).time);
    report('30,000 sources, peak MB', Number(large.stderr) / 1024);
  },

  async memory() {
    const editor = await openEditor(CLI, realProject('git').folder, environment());
    const sizes = [];
    while (sizes.length < 1000) {
      await editor.editAndHover('ALL_CFLAGS');
      sizes.push(editor.megabytes());
    }
    editor.close();
    report('Memory over edits 901 to 1,000 / 401 to 500', middle(sizes.slice(900)) / middle(sizes.slice(400, 500)));
  },
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS)) {
  if (!Object.hasOwn(BENCHMARKS, name))
    throw new Error(`There is no benchmark ${name}. There are: ${Object.keys(BENCHMARKS).join(', ')}.`);
  await BENCHMARKS[name]();
}
