import path from 'node:path';
import { build } from '../../server/src/runner/build';
import { RoundRunner } from '../../server/src/runner/execute/round-runner';
import { BuildScreen } from '../../server/src/runner/execute/screen';
import { diagnosisFor } from '../../server/src/diagnose/failures/conclude';
import { createNodeHost } from '../../server/src/host/node-host';
import { DEFAULT_SETTINGS } from '../../server/src/workspace/settings';
import { Workspace } from '../../server/src/workspace/workspace';
import { scratch } from './scratch';

export const MAIN = 'int main(void) { return 0; }\n';

/** A real host with a clean environment and a cache of its own. `started` lists the processes that it starts. */
export function watchedHost(cacheDirectory = scratch()) {
  const real = createNodeHost();
  const started: string[] = [];
  const watch =
    (method) =>
    (request, ...rest) => {
      started.push([request.program, ...request.arguments].join(' '));
      return real.processes[method](request, ...rest);
    };
  const processes = { runSync: watch('runSync'), run: watch('run'), start: watch('start') };
  const environment = { PATH: process.env.PATH!, HOME: cacheDirectory, LC_ALL: 'C' };
  return { ...real, processes, environment, cacheDirectory, started };
}

/** Opens a folder, or a new one with these files, as the language server does. */
export function open(files, { settings = {}, trusted = true, host = watchedHost() } = {}) {
  const root = typeof files === 'string' ? files : scratch(files);
  const workspace = new Workspace(host);
  workspace.configure([{ path: root, settings: { ...DEFAULT_SETTINGS, ...settings } }], trusted);
  const [project] = workspace.projects();
  const at = (name) => path.join(root, name);
  const nameOf = (file) => path.relative(root, file);
  return {
    root,
    host,
    workspace,
    project,
    at,
    nameOf,
    /** Each source's first command, as one line. */
    commands: () =>
      Object.fromEntries(
        project
          .compilations()
          .map(({ command }) => [nameOf(command.source), command.arguments.join(' ')])
          .reverse(),
      ),
    kinds: () => Object.fromEntries(project.targets().map(({ file, kind }) => [nameOf(file), kind])),
    /** Targets are paths from the root, or references. */
    async build(configuration = undefined, names = [], action = 'build', makeArguments = []) {
      const targets = names.map((name) =>
        name.directory ? name : (project.targets().find(({ file }) => file === at(name)) ?? { name, directory: root }),
      );
      let log = '';
      const runner = new RoundRunner(host.processes, new BuildScreen((text) => (log += text), false));
      runner.endInput();
      const result = await build(
        project,
        { action, configuration, targets, makeArguments },
        runner,
        diagnosisFor(project),
      );
      workspace.revalidate();
      return { ...result, log };
    },
  };
}
