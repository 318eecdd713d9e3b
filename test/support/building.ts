import { execFileSync, spawnSync } from 'node:child_process';
import path from 'node:path';
import { expect } from 'vitest';

export const CLI = path.join(import.meta.dirname, '../../dist/cli.js');
/** A function that gives 1 where it was optimised. */
export const probe = (name) => `int ${name}(void) {\n#ifdef __OPTIMIZE__\nreturn 1;\n#endif\nreturn 0;\n}\n`;
export const sh = (root, script) =>
  String(execFileSync('sh', ['-ec', script], { cwd: root, env: { PATH: process.env.PATH } }));
export const statusOf = (program) => spawnSync(program).status;
export const RETURNS_N = { 'main.c': '#include "n.h"\nint main(void) { return N + LEVEL; }\n', 'n.h': '#define N 1\n' };
export const APP = 'LEVEL = 0\nCFLAGS = -O2 -DLEVEL=$(LEVEL)\napp: main.o\n\t$(CC) -o $@ $^\n';

export function cli(root, cache, ...args) {
  const env = { PATH: process.env.PATH, XDG_CACHE_HOME: cache };
  return spawnSync(process.execPath, [CLI, 'build', ...args], { cwd: root, env, encoding: 'utf8' });
}

/** Builds debug, default and debug, and holds the status of `app` against each. `also` checks more after each build. */
export async function checkSwitches({ build, at }, debug, plain, also?) {
  for (const [configuration, status] of [
    ['debug', debug],
    ['default', plain],
    ['debug', debug],
  ]) {
    const result = await build(configuration);
    expect(statusOf(at('app')), result.log).toBe(status);
    also?.(result);
  }
}

/** Runs a script as a user would, a moment after the last build. */
export function change({ root, workspace }, script) {
  sh(root, `sleep 0.03; ${script}`);
  workspace.revalidate();
}
