import path from 'node:path';
import type { CompileCommand } from '../../toolchain/commands';
import { includedNames, includeFoldersOf } from '../../toolchain/scan';
import type { Project } from '../../workspace/project';

/** Who includes whom. The compiler says which headers count, and their `#include` lines say how they connect. */
export class IncludeChains {
  private readonly names = new Map<string, string[]>();

  constructor(private readonly project: Project) {}

  /** Each `#include` of a source and its headers, nearest first. */
  includesOf(command: CompileCommand, read?: readonly string[]): { includer: string; header: string }[] {
    const headers = new Set(read ?? this.project.headers.of(command));
    const folders = includeFoldersOf(command);
    const includes: { includer: string; header: string }[] = [];
    const reached = new Set([command.source]);
    for (const includer of reached) {
      for (const name of this.namesIn(includer)) {
        const header = [path.dirname(includer), ...folders]
          .map((folder) => path.resolve(folder, name))
          .find((candidate) => headers.has(candidate) && candidate !== includer);
        if (header === undefined) continue;
        includes.push({ includer, header });
        reached.add(header);
      }
    }
    // A forced or computed include has no line to go by.
    for (const header of headers) if (!reached.has(header)) includes.push({ includer: command.source, header });
    return includes;
  }

  /** The shortest way from the source down to the header. `read` are the files of an earlier compile. */
  chainTo(command: CompileCommand, header: string, read?: readonly string[]): string[] {
    const includers = new Map(
      this.includesOf(command, read)
        .reverse()
        .map((include) => [include.header, include.includer]),
    );
    const chain = [header];
    for (let file = includers.get(header); file !== undefined; file = includers.get(file)) chain.unshift(file);
    return chain;
  }

  private namesIn(file: string): string[] {
    let names = this.names.get(file);
    if (!names)
      this.names.set(file, (names = includedNames(this.project.files.readText(file) ?? '').map(({ name }) => name)));
    return names;
  }
}
