import path from 'node:path';
import type { Host } from '../host/host';
import { noProcesses } from '../host/no-processes';
import { DEFAULT_MAKEFILES } from '../make/includes';
import type { Selection, Settings } from '../protocol';
import { findRoots, findStrays, type ProjectRoot } from './discovery';
import { Project } from './project';
import { DEFAULT_SETTINGS } from './settings';
import { UserError } from './user-error';
import { WorkspaceFiles } from './workspace-files';

export interface Folder {
  path: string;
  settings: Settings;
}

export interface FileEvent {
  file: string;
  kind: 'created' | 'changed' | 'deleted';
}

export function isWithin(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);
}

/** Editors' and version control's own files. A switch of branch shows in the files that it changes. */
const NOISE = /[/\\](\.git|\.hg|\.svn|\.cache|\.vscode)([/\\]|$)|(\.swp|\.swx|~|\.tmp|compile_commands\.json)$/;

/** The projects of all workspace folders, kept true as files and settings change. */
export class Workspace {
  readonly files: WorkspaceFiles;
  private folders: Folder[] = [];
  private trusted = false;
  private readonly known = new Map<string, Project>();
  private roots: Project[] | undefined;
  private readonly strays = new Map<Project, Project[]>();
  /** Files that came and went while one of our own commands ran. */
  private readonly transient = new Set<string>();

  constructor(
    private readonly host: Host,
    private readonly selections: Record<string, Selection> = {},
    private readonly checkpoint?: () => void,
  ) {
    this.files = new WorkspaceFiles(host.files);
  }

  configure(folders: Folder[], trusted: boolean): void {
    if (trusted === this.trusted && JSON.stringify(folders) === JSON.stringify(this.folders)) return;
    Object.assign(this, { folders, trusted });
    this.known.clear();
    this.rediscover();
  }

  /** Outermost first. The makefiles below a project join once `noteWalked` has shown that it does not read them. */
  projects(): Project[] {
    this.roots ??= this.folders.flatMap((folder) =>
      findRoots(this.files, folder.path, folder.settings).map((root) => this.projectAt(root, folder.settings)),
    );
    const all = new Set(this.roots);
    for (const project of all) for (const stray of this.strays.get(project) ?? []) all.add(stray);
    return [...all];
  }

  project(id: string): Project {
    const project = this.projects().find((candidate) => candidate.id === id) ?? this.known.get(id);
    if (!project) throw new UserError(`There is no project with the makefile ${id}. Was it moved or deleted?`);
    return project;
  }

  select(project: Project, selection: Selection): void {
    project.catalogue.select(selection);
    project.selection = this.selections[project.id] = selection;
    project.forgetModels();
  }

  /** Call this when a project's model is complete. */
  noteWalked(project: Project): void {
    if (this.strays.has(project) || !this.roots?.includes(project)) return;
    const { settings } = project;
    const makes = project.model().instances.map(({ make }) => make);
    const strays =
      settings.directory || settings.makefile
        ? []
        : findStrays(this.files, project.root, makes, settings.excludeFolders);
    this.strays.set(
      project,
      strays.map((root) => this.projectAt(root, settings)),
    );
  }

  /** The projects that may own a file: those around it, innermost first, and then the others. */
  projectsAround(file: string): Project[] {
    const projects = this.projects().filter(({ root }) => !root.unconfigured);
    const around = projects
      .filter(({ directory }) => isWithin(directory, file))
      .sort((a, b) => b.directory.length - a.directory.length);
    return [...around, ...projects.filter((project) => !around.includes(project) && this.roots?.includes(project))];
  }

  /** A project for a makefile that no other reads. It is not listed. */
  standalone(file: string): Project {
    const directory = path.dirname(file);
    const { settings } = this.folders.find((folder) => isWithin(folder.path, file)) ?? this.folders[0] ?? {};
    return this.projectAt({ directory, makefile: file, named: true }, settings);
  }

  /** The text of an open makefile, or `undefined` once it is closed. Gives whether answers may have changed. */
  setText(file: string, text: string | undefined): boolean {
    const wasUnsaved = this.files.hasUnsavedText;
    if (!this.files.setText(file, text)) return false;
    const saved = wasUnsaved && !this.files.hasUnsavedText;
    for (const project of this.known.values()) {
      const affected = project.invalidate(
        (make, read) => this.includes(read, file) || (saved && make.trace.unknowns.size > 0),
      );
      if (affected && !this.files.isUnsaved(file)) project.catalogue.forget();
    }
    return true;
  }

  /** Gives whether answers may have changed. */
  filesChanged(events: readonly FileEvent[]): boolean {
    const relevant = events.filter((event) => !NOISE.test(event.file) && !this.isOurOwn(event));
    if (relevant.length === 0) return false;
    const changed = new Set(relevant.map(({ file }) => file));
    const projects = [...this.known.values()];
    const ofMakefiles = projects.filter((project) =>
      [...changed].some((file) => project.hasRead(file) && !file.endsWith('.d')),
    );
    for (const project of ofMakefiles) project.catalogue.forget();
    if (relevant.some(({ kind }) => kind !== 'changed')) {
      const touchesRoots = relevant.some(
        ({ file, kind }) =>
          kind !== 'changed' &&
          ([...DEFAULT_MAKEFILES, 'configure'].includes(path.basename(file)) || !path.extname(file)),
      );
      this.refresh(touchesRoots);
      return true;
    }
    this.files.forgetTimes();
    for (const project of projects) {
      project.timesChanged();
      // `$(shell cat VERSION)` reads a file that we never see opened.
      const named = [...changed].some((file) => project.shell.forgetMentions(path.basename(file)));
      project.invalidate((_make, read) => named || [...changed].some((file) => read.has(file)));
      if (project.settings.buildLog && changed.has(path.resolve(project.directory, project.settings.buildLog)))
        project.forgetModels();
    }
    return true;
  }

  refresh(rediscovers = true): void {
    this.files.forgetAll();
    for (const project of this.known.values()) project.refresh();
    if (rediscovers) this.rediscover();
  }

  private includes(read: ReadonlySet<string>, file: string): boolean {
    const name = path.sep + path.basename(file);
    return read.has(file) || [...read].some((other) => other.endsWith(name) && this.files.realPath(other) === file);
  }

  private rediscover(): void {
    this.roots = undefined;
    this.strays.clear();
  }

  private isOurOwn({ file, kind }: FileEvent): boolean {
    const status = this.host.files.status(file);
    if (status) return [...this.known.values()].some(({ shell }) => shell.mayHaveWritten(status.modified));
    if (kind === 'deleted') return this.transient.delete(file);
    if (kind === 'created') this.transient.add(file);
    return true;
  }

  private projectAt(root: ProjectRoot, given: Settings = DEFAULT_SETTINGS): Project {
    let project = this.known.get(root.makefile);
    if (project && project.root.unconfigured === root.unconfigured) return project;
    const runs = this.trusted && given.shell !== 'never';
    const settings: Settings = this.trusted ? given : { ...given, shell: 'never', compileCommandsPath: '' };
    project = new Project(
      runs ? this.host : { ...this.host, processes: noProcesses },
      this.files,
      root,
      settings,
      this.checkpoint,
    );
    project.selection = this.selections[project.id] ?? project.selection;
    this.known.set(project.id, project);
    return project;
  }
}
