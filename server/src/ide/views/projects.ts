import path from 'node:path';
import { UserError } from '../../basics/user-error';
import { isWithin } from '../../host/paths';
import { MakeError } from '../../make/location';
import type { Notice, ProjectInfo } from '../../protocol';
import { isText } from '../../toolchain/tools';
import { configureInfo } from '../../workspace/configure';
import { foreignDialectOf } from '../../workspace/discovery';
import { failureOf, noticesOf } from '../../workspace/notices';
import type { Project } from '../../workspace/project';
import type { Workspace } from '../../workspace/workspace';
import { readingOf } from '../editor';
import { compilationFor } from './sources';

function stateOf(project: Project): Pick<ProjectInfo, 'state' | 'notices' | 'isSelectionGone'> {
  const notices: Notice[] = [];
  try {
    const { name, scripts, unset } = project.configuration();
    if (scripts && !unset) notices.push({ message: `Select the configuration ${name} to run its environment script.` });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    notices.push({ message: `${error.message} The default one stands in for it.` });
  }
  const model = project.partialModel();
  const { make } = model.top;
  const state = foreignDialectOf(make) ? 'foreign' : failureOf(project, make) === undefined ? 'ready' : 'failed';
  // A makefile that is broken for the moment shows none of its own configurations.
  const isSelectionGone = (state === 'ready' && !project.catalogue.has(project.selection.configuration)) || undefined;
  return { state, isSelectionGone, notices: [...notices, ...noticesOf(project, model)] };
}

/** A makefile below another project's is not read until someone asks about it. */
function describeOwn(workspace: Workspace, project: Project): ProjectInfo {
  const { id, directory, selection, root } = project;
  const configure = configureInfo(project.files, directory);
  const info: ProjectInfo = {
    id,
    name: workspace.nameOf(directory),
    directory,
    selection,
    state: 'ready',
    notices: [],
    configure,
  };
  if (root.unconfigured) {
    const way = configure?.generator
      ? `${configure.generator} and then configure write it`
      : 'The configure script writes it';
    return {
      ...info,
      state: 'unconfigured',
      notices: [{ message: `There is no makefile yet. ${way}.`, action: { kind: 'configure' } }],
    };
  }
  try {
    return project.inUse || workspace.isOutermost(project) ? { ...info, ...stateOf(project) } : info;
  } catch (error) {
    if (!(error instanceof MakeError)) throw error;
    return {
      ...info,
      state: 'failed',
      notices: [{ message: `${error.message}. Check the settings makewright.directory and makewright.makeArguments.` }],
    };
  }
}

/** The first project also carries what there is to say about the search for them. */
export function describeProject(workspace: Workspace, project: Project): ProjectInfo {
  const info = describeOwn(workspace, project);
  const message = workspace.projects()[0] === project ? workspace.searchComplaint() : undefined;
  return message ? { ...info, notices: [...info.notices, { message }] } : info;
}

/** The project that reads a makefile, compiles a source or includes a header; else the one around the file. */
export function projectOfFile(workspace: Workspace, file: string): Project | undefined {
  const projects = workspace.projectsAround(file);
  const around = projects.find(({ directory }) => isWithin(directory, file));
  if (isText(file)) return projects.find((project) => compilationFor(project, file)) ?? around;
  const reader = /makefile|\.(mk|mak|make)$/i.test(path.basename(file))
    ? readingOf(workspace, file)?.project
    : undefined;
  return reader && !reader.root.unlisted ? reader : around;
}
