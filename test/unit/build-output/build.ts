import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { createBuildReader } from '../../../server/src/messages/reader';
import { createNodeHost } from '../../../server/src/host/node-host';
import { scratch } from '../../support/scratch';

export const host = createNodeHost();

/** What a shell command prints, both streams in the order of a terminal. */
export function run(root, command, environment = {}) {
  const env = { PATH: process.env.PATH, LC_ALL: 'C.UTF-8', ...environment };
  return spawnSync('sh', ['-c', `exec 2>&1; ${command}`], { cwd: root, env, encoding: 'utf8' }).stdout;
}

export function read(root, log, model?) {
  const reader = createBuildReader({ host, directory: root });
  reader.write(log);
  return reader.end(model);
}

export function where(root, { file, line, column }) {
  return [path.relative(root, file), line, ...(column ? [column] : [])].join(':');
}

/** Runs the real tools on `files` and reads what they print. */
export function build(files, command = 'make', { environment = {}, model = undefined } = {}) {
  const root = scratch(files);
  const log = run(root, command, environment);
  const outcome = read(root, log, model?.(root));
  return {
    ...outcome,
    root,
    log,
    places: outcome.problems.map((problem) => where(root, problem)),
    related: outcome.problems.map((problem) => problem.related.map((place) => where(root, place))),
    failed: outcome.failedTargets.map(({ name, directory }) => path.relative(root, path.join(directory, name))),
    compiled: outcome.compiledSources.map((source) => path.relative(root, source)).sort(),
  };
}
