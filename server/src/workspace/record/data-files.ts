/** The files that a script of the project may read although no command names them: its modules, templates and data. */
import path from 'node:path';
import { distinct, remembered } from '../../basics/collections';
import type { Environment, Host } from '../../host/host';
import { isWithin } from '../../host/paths';
import { gitFolderOf } from '../../model/git-folder';
import type { Model } from '../../model/model';
import { effectsOfStep } from '../../model/step-effects';
import type { Step } from '../../model/steps';
import type { WorkspaceFiles } from '../../model/workspace-files';
import type { Settings } from '../../protocol';
import { mayBeDependencyFile } from '../../toolchain/dependency-files';
import { walkFolders } from '../discovery';
import type { BuildRecords } from './build-records';
import type { DataState } from './manifest';

interface Tree {
  host: Host;
  files: WorkspaceFiles;
  records: BuildRecords;
  directory: string;
  environment: Environment;
  settings: Settings;
}

/** What Python and editors leave behind, where no `.gitignore` says so. */
const LEFT_BEHIND = /(\.pyc|\.sw[po]|~)$/;

/** They leave out outputs, ignored files and those that a compile reads. */
export class DataFiles {
  private generation = -1;
  private readonly listed = new Map<string, string[]>();
  private readonly states = new Map<string, DataState>();
  private others: { model: Model; files: Set<string> } | undefined;

  constructor(private readonly tree: Tree) {}

  stateFor(model: Model, step: Step): DataState {
    const { files, directory } = this.tree;
    if (this.generation !== files.generation) this.listed.clear();
    if (this.generation !== files.generation || this.others?.model !== model) {
      this.states.clear();
      this.others = { model, files: this.otherFiles(model) };
    }
    this.generation = files.generation;
    // In a build folder, the scripts lie elsewhere.
    const homes = effectsOfStep(step).starts.map((script) => path.dirname(script));
    const folders = distinct([directory, ...homes.filter((home) => !isWithin(directory, home))]);
    return remembered(this.states, folders.join('\0'), () => {
      const data = distinct(folders.flatMap((folder) => this.list(folder))).filter(
        (file) => !this.others?.files.has(file) && files.status(file)?.isDirectory === false,
      );
      return { files: data.join('\0'), newest: data.reduce((time, file) => Math.max(time, this.changedAt(file)), 0) };
    });
  }

  /** Call this once the record knows more outputs. */
  lookAgain(): void {
    this.others = undefined;
  }

  /** A file that has come, gone or changed since that state. */
  changedSince(before: DataState, now: DataState): string | undefined {
    if (now.newest > before.newest) return now.files.split('\0').find((file) => this.changedAt(file) === now.newest);
    return now.files === before.files
      ? undefined
      : before.files.split('\0').find((file) => file && !this.tree.files.status(file));
  }

  changedAt(file: string): number {
    const status = this.tree.files.status(file);
    return status?.changed ?? status?.modified ?? 0;
  }

  private otherFiles({ steps }: Model): Set<string> {
    const others = new Set<string>();
    for (const step of steps.filter(({ commands }) => commands.length > 0)) {
      const { writes, updates } = effectsOfStep(step);
      for (const tool of step.tools) if (tool.kind === 'compile') others.add(tool.source);
      for (const file of [step.file, ...writes, ...(step.tools.length > 0 ? updates : [])]) others.add(file);
    }
    for (const [file, [latest]] of this.tree.records.outputs) {
      const { companions = [], otherOutputs = [], sideFiles = [], inputs = [], tools } = latest ?? {};
      const isCompiled = tools !== '' && /\.(l?o|obj)$/.test(file);
      others.add(file);
      for (const list of [companions, otherOutputs, sideFiles]) for (const other of list) others.add(other.file);
      // Only a source or a header has a list of misses.
      for (const input of isCompiled ? inputs : []) if (input.missed) others.add(input.file);
    }
    return others;
  }

  private list(folder: string): string[] {
    return remembered(this.listed, folder, () =>
      (this.knownToGit(folder) ?? this.walk(folder)).filter(
        (file) => !mayBeDependencyFile(file) && !LEFT_BEHIND.test(file),
      ),
    );
  }

  private knownToGit(directory: string): string[] | undefined {
    const { host, files, environment, settings } = this.tree;
    if (settings.shell === 'never' || !gitFolderOf(files, directory)) return undefined;
    const { status, stdout } = host.processes.runSync({
      program: 'git',
      arguments: ['-c', 'core.fsmonitor=', 'ls-files', '-z', '--cached', '--others', '--exclude-standard'],
      directory,
      environment,
    });
    // git ignores the whole folder, or may not read the checkout.
    if (status !== 0 || stdout === '') return undefined;
    const named = stdout.split('\0').flatMap((name) => (name ? path.join(directory, name) : []));
    // A submodule is one name.
    return named.flatMap((file) => (files.status(file)?.isDirectory ? this.walk(file) : file));
  }

  private walk(top: string, followsLinks = true): string[] {
    const { files, settings } = this.tree;
    const found: string[] = [];
    walkFolders(files, top, settings.excludeFolders, (folder) => {
      for (const { name, kind } of files.list(folder) ?? []) {
        const file = path.join(folder, name);
        if (kind === 'link' && followsLinks && files.status(file)?.isDirectory) found.push(...this.walk(file, false));
        else if (kind !== 'directory') found.push(file);
      }
      return true;
    });
    return found;
  }
}
