import path from 'node:path';
import * as v from 'valibot';
import { remembered } from '../basics/collections';
import { isWithin } from '../host/paths';
import { Stored } from '../model/stored';
import type { ToolCommand } from '../toolchain/commands';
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

/** By folder: when it had last changed, and the names of those in it. A packaged one is read again only after a change. */
const TREE = v.custom<Record<string, [number, string]>>((tree) => v.is(v.object({}), tree));

/**
 * When the system's headers and libraries last changed. No manifest lists them, so the store gives back nothing that is older.
 * Otherwise an upgrade would be missed even after `make clean`.
 */
export class SystemFiles {
  private readonly folders = new Map<string, { headers: string[]; libraries: string[] }>();
  private readonly times = new Map<string, number>();

  private readonly stored: Stored<v.InferOutput<typeof TREE>>;
  private tree: v.InferOutput<typeof TREE> | undefined;
  private isChanged = false;

  constructor(private readonly project: Project) {
    this.stored = new Stored(project.host, 'system', 'folders', 1, TREE);
  }

  save(): void {
    if (this.tree && this.isChanged) this.stored.write(this.tree);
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
      const { stderr = '' } =
        (toolOf(program) ?? 'compiler') === 'compiler'
          ? host.processes.runSync({
              ...request,
              environment: { ...readOnlyEnvironment(environment, host.cacheDirectory), LC_ALL: 'C' },
              input: '',
              timeoutSeconds: MOST_SECONDS,
            })
          : {};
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
    const tree = (this.tree ??= this.stored.read() ?? {});
    if (tree[folder]?.[0] !== changed) {
      const names = this.project.host.files
        .list(folder)
        ?.flatMap(({ name, kind }) => (kind === 'directory' ? name : []));
      tree[folder] = [changed, names?.join('/') ?? ''];
      this.isChanged = true;
    }
    return tree[folder][1].split('/').filter(Boolean);
  }
}
