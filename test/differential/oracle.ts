import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { runDryRun } from '../../server/src/cli/dry-run';
import { createNodeHost } from '../../server/src/host/node-host';

function releaseOf(program) {
  const [, major, minor] = /GNU Make (\d+)\.(\d+)/.exec(spawnSync(program, ['--version']).stdout.toString())!;
  return major * 100 + Number(minor);
}

/** The installed make, and make 4.4 where `npm test` has set it up. */
export const ORACLES = [undefined, process.env.MAKEWRIGHT_MAKE44].flatMap((program, index) => {
  if (index > 0 && !program) return [];
  const PATH = (program ? path.dirname(program) + path.delimiter : '') + process.env.PATH;
  return [{ release: releaseOf(program ?? 'make'), environment: { PATH, LC_ALL: 'C' } }];
});

/** Creates empty files, each newer than the one before. */
export function createInOrder(root, names) {
  names.forEach((name, index) => {
    const file = path.join(root, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.appendFileSync(file, '');
    fs.utimesSync(file, 1e9 + index * 10, 1e9 + index * 10);
  });
}

/** What we and real make print for `make -n`. Ours goes first, since real make may change the folder. */
export function bothDryRuns(root, args, oracle, variables = {}) {
  const environment = { ...oracle.environment, ...variables };
  const ours = { stdout: '', stderr: '', status: 0 };
  ours.status = runDryRun(['--shell', 'all', ...args], { ...createNodeHost(), environment }, root, {
    output: (text) => (ours.stdout += text),
    error: (text) => (ours.stderr += text),
  });
  const { stdout, stderr, status } = spawnSync('make', ['-n', ...args], {
    cwd: root,
    env: environment,
    encoding: 'utf8',
  });
  return { ours, real: { stdout, stderr, status } };
}
