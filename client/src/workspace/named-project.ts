import path from 'node:path';
import type * as vscode from 'vscode';
import type { ProjectInfo } from '../../../server/src/protocol';
import type { Projects } from './projects';
import { folderOf } from './settings';

/**
 * The project that an entry of tasks.json or launch.json means. `name` is its top makefile or its folder, relative
 * to the workspace folder. Without one, it is the active project if that lies in the folder.
 */
export async function namedProject(
  projects: Projects,
  folder: vscode.WorkspaceFolder | undefined,
  name: string | undefined,
): Promise<ProjectInfo> {
  const active = await projects.get();
  if (name === undefined) {
    return [active, ...projects.all].find((project) => folderOf(project)?.index === folder?.index) ?? active;
  }
  const wanted = path.resolve(folder?.uri.fsPath ?? active.directory, name);
  const found = projects.all.find((project) => project.id === wanted || project.directory === wanted);
  if (!found) throw new Error(`"${name}" is neither the top makefile nor the folder of a project in this workspace.`);
  return found;
}
