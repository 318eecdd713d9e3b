// Builds against make: whole ones from nothing, and those of a working day.
import { spawnSync } from 'node:child_process';
import { CLI } from '../lib/programs.mjs';
import { newFolder, realProject } from '../lib/real-projects.mjs';

/** What happens in lua's tree before each build of the day, and whether that is a debug build. */
const DAY = [
  ['echo "int edited;" >>src/lapi.c', false],
  [':', true],
  [':', false],
  ['cp src/llimits.h before; echo "static int added __attribute__((used));" >>src/llimits.h', false],
  ['cp before src/llimits.h', false],
  ['touch src/*.[ch]', false],
  [':', true],
  [':', false],
  ['make clean', false],
];

function millisecondsOf(script, cwd, more = {}) {
  const start = performance.now();
  const { status, stderr } = spawnSync('sh', ['-ec', script], {
    cwd,
    env: { PATH: process.env.PATH, ...more },
    maxBuffer: 2 ** 30,
  });
  if (status !== 0) throw new Error(`${script} failed in ${cwd}: ${stderr}`);
  return performance.now() - start;
}

const OURS = `exec "${process.execPath}" "${CLI}" build`;
/** make has to clean for a switch. */
const byMake = (isDebug, isSwitch) => `${isSwitch ? 'make clean; ' : ''}make -j2 ${isDebug ? '"MYCFLAGS=-g -O0"' : ''}`;

function dayWith(scriptFor, environment) {
  const { folder } = realProject('lua5.4');
  millisecondsOf(scriptFor(false, false), folder, environment);
  return DAY.reduce((sum, [change, isDebug], index) => {
    millisecondsOf(change, folder);
    return sum + millisecondsOf(scriptFor(isDebug, isDebug !== (DAY[index - 1]?.[1] ?? false)), folder, environment);
  }, 0);
}

export function benchmarkDay(report) {
  const ours = dayWith((isDebug) => `${OURS} --config ${isDebug ? 'debug' : 'default'}`, {
    XDG_CACHE_HOME: newFolder(),
  });
  const withCcache = { PATH: `/usr/lib/ccache:${process.env.PATH}`, CCACHE_DIR: newFolder() };
  report("A day's builds of lua / make", ours / dayWith(byMake));
  report("A day's builds of lua / make with ccache", ours / dayWith(byMake, withCcache));
}

export function benchmarkWholeBuilds(report, middle) {
  for (const name of ['lua5.4', 'libyaml', 'busybox']) {
    const ratio = () =>
      millisecondsOf(OURS, realProject(name).folder, { XDG_CACHE_HOME: newFolder() }) /
      millisecondsOf('make -j2', realProject(name).folder);
    report(`A first build of ${name} / make -j2`, middle([1, 2, 3].map(ratio)));
  }
}
