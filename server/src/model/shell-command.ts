import path from 'node:path';
import { distinct } from '../basics/collections';
import { findProgram } from '../host/find-program';
import { isWithin } from '../host/paths';
import { Directories } from '../make/directories';
import type { Change, Read } from '../make/side-effects';
import { glob, hasWildcard } from '../make/text/glob';
import type { ReadableFiles, ShellAnswer, ShellRequest } from '../make/world';
import { foldersOf, readsOfScript, changesOfScript } from '../shell/footprint';
import type { Outline } from '../shell/outline';
import { kindOfScript, isShellItself, type ScriptKind } from '../shell/script-kind';
import { gitFolderOf } from './git-folder';
import { Inputs } from './inputs';
import type { RememberedAnswer } from './shell-memory';
import type { WorkspaceFiles } from './workspace-files';

const KNOWN_SHELL = /(^|[/\\])((ba|da|k|z|a)?sh|cmd)(\.exe)?$/i;
/** A checkout, a commit, a fetch or a new tag changes one of these. */
const GIT_STATE = ['HEAD', 'index', 'packed-refs', 'logs/HEAD', 'refs/tags', 'config'];
/** They are polled, which must stay cheap. */
const MOST_OUTSIDE_FOLDERS = 500;

/** A `$(shell)` command in its place: what kind it is, and which files it concerns. */
export class ShellCommand {
  readonly effects: ScriptKind;
  private knownReads: Read[] | undefined;

  constructor(
    readonly request: ShellRequest,
    private readonly outline: Outline,
    private readonly files: WorkspaceFiles,
    /** The workspace folder. */
    private readonly root: string,
  ) {
    const { shell, environment } = request;
    const isOwn = (program: string, searchPath?: string): boolean => this.isOwn(program, searchPath);
    const isPlainShell =
      shell.some((word) => KNOWN_SHELL.test(word)) && shell.every((word) => word.startsWith('-') || !isOwn(word));
    this.effects = kindOfScript(isPlainShell ? outline : { ...outline, isObscure: true }, { environment, isOwn });
  }

  get reads(): Read[] {
    const { files, root, request } = this;
    return (this.knownReads ??= readsOfScript(this.effects, { files, root, directory: request.directory }));
  }

  /** With an unknown part, it may be any other command. */
  changes(files: ReadableFiles): Change[] {
    const { effects, root, request } = this;
    const outline = request.unknown ? { ...effects.outline, isObscure: true } : effects.outline;
    return changesOfScript({ ...effects, outline }, { files, root, directory: request.directory });
  }

  /** The folders that it may enter, or none if they are not known. */
  folders(): string[] {
    return foldersOf(this.effects, this.request.directory);
  }

  /** A sub-make's folder may be yet to come. A query that names nothing relative to it can run anywhere. */
  needsMissingFolder(files: ReadableFiles): boolean {
    const { directory, command } = this.request;
    if (files.status(directory)) return false;
    return (
      /\b(pwd|PWD|cd|git|realpath|readlink)\b/.test(command) || this.reads.some(({ pattern }) => /^[.*]/.test(pattern))
    );
  }

  /** An answer that a process has just given, with what it rests on. */
  remembering(answer: ShellAnswer): RememberedAnswer {
    const { directory, environment } = this.request;
    const inputs = new Inputs(this.files);
    const programs = this.outline.commands.flatMap((command) =>
      isShellItself(command) ? [] : command.words.slice(0, 1),
    );
    for (const found of programs.flatMap((program) => findProgram(inputs, program, directory, environment) ?? []))
      inputs.noteTime(found);
    for (const git of this.checkouts(inputs)) {
      // An editor rewrites the index all day, and a script is too slow to run for each time.
      for (const name of GIT_STATE) if (name !== 'index' || !this.effects.opaque) inputs.noteTime(path.join(git, name));
    }
    const searches = this.reads.filter(({ deep, pattern }) => deep || hasWildcard(pattern));
    for (const read of this.reads) if (!/^\/(dev\/|$)/.test(read.pattern)) this.noteRead(read, inputs);
    return { answer, inputs, searches, isOverrun: false };
  }

  /** git's folders for each place where the command, or a script that it starts, may ask git. */
  private checkouts(inputs: Inputs): string[] {
    const asking = this.outline.commands.filter(({ words: [program = ''] }) => path.basename(program) === 'git');
    if (asking.length === 0 && !this.effects.opaque) return [];
    const named = asking.flatMap(({ words }) => words.filter((_, index) => words[index - 1] === '-C'));
    const folders = [this.request.directory, ...this.folders()];
    const places = folders.flatMap((folder) => ['.', ...named].map((name) => path.resolve(folder, name)));
    return distinct(places).flatMap((place) => gitFolderOf(inputs, place) ?? []);
  }

  /** Inside the workspace, file events tell what a search may have missed. Outside, only what is noted here does. */
  private noteRead({ directory, pattern, deep, filesOnly }: Read, inputs: Inputs): void {
    const place = path.resolve(directory, pattern);
    const isOutside = !isWithin(this.root, place);
    if (hasWildcard(pattern) && !isOutside) return;
    const found = hasWildcard(pattern) ? glob(new Directories(inputs, directory), pattern) : [place];
    const queue = found.map((name) => path.resolve(directory, name));
    for (const file of queue) {
      const status = inputs.status(file);
      if (status && !status.isDirectory) inputs.noteTime(file);
      else if (status && deep && !filesOnly && isOutside && !this.effects.opaque && queue.length < MOST_OUTSIDE_FOLDERS)
        for (const { name, kind } of inputs.list(file) ?? [])
          if (kind === 'directory') queue.push(path.join(file, name));
    }
  }

  private isOwn(program: string, given: string | undefined): boolean {
    const { files, root, request } = this;
    const searchPath = given ?? request.environment.PATH ?? '';
    const moves = this.outline.commands.some(({ words }) => words[0] === 'cd');
    if (moves && !program.includes('/') && !searchPath.split(path.delimiter).every((folder) => path.isAbsolute(folder)))
      return true;
    const found = findProgram(files, program, request.directory, { PATH: searchPath });
    // One that is missing may be about to be written.
    const places = found ? [found, files.realPath(found) ?? found] : path.isAbsolute(program) ? [program] : [];
    return places.some((place) => isWithin(root, place) || isWithin(files.realPath(root) ?? root, place));
  }
}
