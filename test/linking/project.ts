import fs from 'node:fs';
import path from 'node:path';
import { build as runBuild } from '../../server/src/runner/build';
import { RoundRunner } from '../../server/src/runner/execute/round-runner';
import { BuildScreen } from '../../server/src/runner/execute/screen';
import { diagnosisFor } from '../../server/src/diagnose/failures/conclude';
import { createNodeHost } from '../../server/src/host/node-host';
import { rootIn } from '../../server/src/workspace/discovery';
import { Project } from '../../server/src/workspace/project';
import { DEFAULT_SETTINGS } from '../../server/src/workspace/settings';
import { syntaxParser } from '../unit/syntax/fixture';
import { WorkspaceFiles } from '../../server/src/model/workspace-files';

export const loadParser = async () => syntaxParser;

export function projectIn(root, settings = {}) {
  const host = { ...createNodeHost(), cacheDirectory: path.join(root, '.cache') };
  const files = new WorkspaceFiles(host.files);
  return new Project(host, files, rootIn(files, root), { ...DEFAULT_SETTINGS, ...settings });
}

/** A real build of the default goal, as the editor and the command line run it. */
export async function build(root, settings = {}, configuration?) {
  const project = projectIn(root, settings);
  let log = '';
  const runner = new RoundRunner(project.host.processes, new BuildScreen((text) => (log += text), false));
  const order = { action: 'build', targets: [], jobs: 1, configuration };
  return { ...(await runBuild(project, order, runner, diagnosisFor(project, loadParser))), log };
}

/** Every place that a problem leads to, as `file:line`. */
export function placesOf(root, problem) {
  return [problem, ...problem.related].map(({ file, line }) => `${path.relative(root, file)}:${line}`);
}

export function apply({ edits }) {
  for (const file of new Set<string>(edits.map((edit) => edit.file))) {
    let text = fs.readFileSync(file, 'utf8');
    const lines = text.split(/(?<=\n)/);
    const offsetOf = ({ line, character }) => lines.slice(0, line).join('').length + character;
    for (const { range, newText } of edits.filter((edit) => edit.file === file).toReversed()) {
      text = text.slice(0, offsetOf(range.start)) + newText + text.slice(offsetOf(range.end));
    }
    fs.writeFileSync(file, text);
  }
}

export function filesBelow(folder) {
  const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' });
  const files = names.filter((name) => fs.statSync(path.join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, fs.readFileSync(path.join(folder, name), 'utf8')]));
}
