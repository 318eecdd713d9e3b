import path from 'node:path';
import * as v from 'valibot';
import { remembered } from '../basics/collections';
import { findProgram } from '../host/find-program';
import { isWithin } from '../host/paths';
import { Stored } from '../model/stored';
import type { ToolCommand } from '../toolchain/commands';
import { compilerEnvironment } from '../toolchain/environment';
import { readOnlyEnvironment } from '../toolchain/read-only';
import { includeFoldersOf } from '../toolchain/scan';
import { isCxxCompiler, toolOf } from '../toolchain/tools';
import type { Project } from '../workspace/project';
import { isFollowed } from './job-inputs';

/** The options that choose a compiler's own folders, with their value in the same word or in the next. */
const CHOOSES_FOLDERS = /^(-m(32|64|x32)$|--(target|sysroot|gcc-toolchain)=|-stdlib=|-nostdinc)/;
const TAKES_NEXT = /^(-target|-isysroot|--sysroot)$/;
/** A package manager renames each file into place, which shows in its folder. Elsewhere a file may be written over. */
const PACKAGED = /^\/(usr(?!\/local)|lib|Library|Applications|System|nix\/store)\//;
const USUAL_FOLDERS = ['/usr/include', '/usr/local/include'];
const MOST_SECONDS = 10;

/**
 * By a compiler's command, or by a packaged folder: when that had last changed, and the compiler's answer or the names of the
 * folders in it. Each is asked again only after a change.
 */
const KNOWN = v.custom<Record<string, [number, string]>>((known) => v.is(v.object({}), known));

/**
 * When the system's headers and libraries last changed. No manifest lists them, so the store gives back nothing that is older.
 * Otherwise an upgrade would be missed even after `make clean`.
 */
export class SystemFiles {
  private readonly folders = new Map<string, { headers: string[]; libraries: string[] }>();
  private readonly times = new Map<string, number>();

  private readonly stored: Stored<v.InferOutput<typeof KNOWN>>;
  private known: v.InferOutput<typeof KNOWN> | undefined;
  private isChanged = false;

  constructor(private readonly project: Project) {
    this.stored = new Stored(project.host, project.id, 'system', 1, KNOWN);
  }

  save(): void {
    if (this.known && this.isChanged) this.stored.write(this.known);
  }

  lastChangeFor(tool: ToolCommand): number {
    if (tool.kind === 'archive') return 0;
    const { headers, libraries } = this.foldersOf(tool);
    const given = tool.kind === 'compile' ? includeFoldersOf(tool) : tool.libraryDirectories;
    const all = [
      ...(tool.kind === 'compile' ? headers : libraries),
      ...given.filter((folder) => !isFollowed(this.project, folder + path.sep)),
    ];
    return Math.max(0, ...all.map((folder) => this.lastChangeIn(folder, tool.kind === 'compile')));
  }

  private foldersOf(tool: ToolCommand): { headers: string[]; libraries: string[] } {
    const { host, environment, directory: root } = this.project;
    const [program = '', ...rest] = tool.arguments;
    const options = rest.filter(
      (word, index) => CHOOSES_FOLDERS.test(word) || TAKES_NEXT.test(word) || TAKES_NEXT.test(rest[index - 1] ?? ''),
    );
    const isCxx = isCxxCompiler(program) || (tool.kind === 'compile' && !/\.(c|[sS])$/.test(tool.source));
    const request = {
      program: (tool.kind === 'compile' && tool.compiler) || program,
      arguments: [...options, '-E', '-v', '-x', isCxx ? 'c++' : 'c', '-'],
      directory: /[/\\]/.test(program) ? tool.directory : root,
    };
    return remembered(this.folders, JSON.stringify(request), () => {
      const { files } = this.project;
      const changed =
        files.status(findProgram(files, request.program, request.directory, environment) ?? '')?.changed ?? 0;
      const ask = (): string =>
        host.processes.runSync({
          ...request,
          environment: { ...readOnlyEnvironment(environment, host.cacheDirectory), LC_ALL: 'C' },
          input: '',
          timeoutSeconds: MOST_SECONDS,
        }).stderr;
      const key = JSON.stringify([request, compilerEnvironment((name) => environment[name], {})]);
      const stderr = (toolOf(program) ?? 'compiler') === 'compiler' ? this.kept(key, changed, ask) : '';
      const list = /^#include <\.\.\.> search starts here:\r?\n([^]*?)^End of search/m.exec(stderr)?.[1];
      const inSystem = (folders: readonly string[]): string[] =>
        folders.map((folder) => path.resolve(request.directory, folder)).filter((folder) => !isWithin(root, folder));
      return {
        headers: inSystem(list?.match(/(?<=^ )(?!.*\(framework directory\)).+/gm) ?? USUAL_FOLDERS),
        libraries: inSystem([
          ...(/^LIBRARY_PATH=(.+)/m.exec(stderr)?.[1]?.split(path.delimiter) ?? []),
          '/usr/local/lib',
        ]),
      };
    });
  }

  private lastChangeIn(folder: string, isDeep: boolean): number {
    const { files } = this.project.host;
    return remembered(this.times, `${isDeep} ${folder}`, () => {
      const changed = files.status(folder)?.changed ?? 0;
      const inner = PACKAGED.test(folder + path.sep)
        ? (isDeep ? this.foldersIn(folder, changed) : []).map((name) =>
            this.lastChangeIn(folder + path.sep + name, true),
          )
        : (files.list(folder) ?? []).map(({ name, kind }) =>
            kind !== 'directory'
              ? (files.status(path.join(folder, name))?.changed ?? 0)
              : isDeep
                ? this.lastChangeIn(path.join(folder, name), true)
                : 0,
          );
      return inner.reduce((one, other) => Math.max(one, other), changed);
    });
  }

  private foldersIn(folder: string, changed: number): string[] {
    const list = (): string =>
      this.project.host.files
        .list(folder)
        ?.flatMap(({ name, kind }) => (kind === 'directory' ? name : []))
        .join('/') ?? '';
    return this.kept(folder, changed, list).split('/').filter(Boolean);
  }

  private kept(key: string, changed: number, ask: () => string): string {
    const known = (this.known ??= this.stored.read() ?? {});
    if (known[key]?.[0] !== changed) [known[key], this.isChanged] = [[changed, ask()], true];
    return known[key][1];
  }
}
