import path from 'node:path';
import type { Place } from '../protocol';
import type { Disk } from './disk';
import type { Failure } from './reports';

export const MAKEFILE_NAMES = ['GNUmakefile', 'makefile', 'Makefile'];

/** Finds the makefile line for a problem that has no source line. */
export class RulePlaces {
  private readonly lineWords = new Map<string, { targets: string[]; all: string[] }[]>();

  constructor(
    private readonly disk: Disk,
    private readonly topMakefile: string | undefined,
    private readonly modelled: (output: string) => Place | undefined,
  ) {}

  ofFailure({ at, target, missing }: Failure, directory: string): Place {
    if (at) return { file: path.resolve(directory, at.path), line: at.line };
    return this.ofOutput(target && path.resolve(directory, target), directory, missing);
  }

  /** For a built-in recipe, make names no line. Without the model, the first line with the target's name has to do. */
  ofOutput(output: string | undefined, directory: string, prerequisite?: string): Place {
    const modelled = output && this.modelled(output);
    if (modelled) return modelled;
    const file = this.makefileIn(directory) ?? this.makefileIn(this.disk.root) ?? path.join(directory, 'Makefile');
    const name = output ? path.relative(directory, output).replaceAll(path.sep, '/') : '';
    const lines = this.wordsOf(file);
    const found = [
      lines.findIndex(({ all }) => prerequisite !== undefined && all.includes(prerequisite)),
      lines.findIndex(({ targets }) => targets.includes(name)),
      lines.findIndex(({ all }) => all.includes(name)),
    ].find((index) => index >= 0);
    return { file, line: (found ?? 0) + 1 };
  }

  private makefileIn(directory: string): string | undefined {
    if (this.topMakefile && directory === this.disk.root) return path.resolve(directory, this.topMakefile);
    return MAKEFILE_NAMES.map((name) => path.join(directory, name)).find((file) => this.disk.has(file));
  }

  private wordsOf(makefile: string): { targets: string[]; all: string[] }[] {
    const words = (text = ''): string[] => text.match(/[^\s:;=|]+/g) ?? [];
    const lines =
      this.lineWords.get(makefile) ??
      this.disk
        .text(makefile)
        .split('\n')
        .map((line) => line.replace(/#.*/, ''))
        .map((line) => ({ targets: words(/^([^\t:=][^:=]*):(?!=)/.exec(line)?.[1]), all: words(line) }));
    this.lineWords.set(makefile, lines);
    return lines;
  }
}
