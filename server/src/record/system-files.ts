import path from 'node:path';
import { remembered } from '../basics/collections';
import { isWithin } from '../host/paths';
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

/**
 * When the system's headers and libraries last changed. No manifest lists them, so the store gives back nothing that is older.
 * Otherwise an upgrade would be missed even after `make clean`.
 */
export class SystemFiles {
  private readonly folders = new Map<string, { headers: string[]; libraries: string[] }>();
  private readonly times = new Map<string, number>();

  constructor(private readonly project: Project) {}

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
      const isPackaged = PACKAGED.test(folder + path.sep);
      let time = files.status(folder)?.changed ?? 0;
      for (const { name, kind } of (isDeep || !isPackaged ? files.list(folder) : undefined) ?? []) {
        if (kind === 'directory' ? !isDeep : isPackaged) continue;
        const entry = path.join(folder, name);
        time = Math.max(
          time,
          kind === 'directory' ? this.lastChangeIn(entry, true) : (files.status(entry)?.changed ?? 0),
        );
      }
      return time;
    });
  }
}
