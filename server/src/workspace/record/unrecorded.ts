import path from 'node:path';
import { firstTime } from '../../basics/collections';
import type { Step } from '../../model/steps';
import type { CompileCommand } from '../../toolchain/commands';
import { includeFoldersOf } from '../../toolchain/scan';
import { isText } from '../../toolchain/tools';
import { walkFolders } from '../discovery';
import { Project } from '../project';
import { StalenessJudge } from './staleness';

/** An object that no manifest knows is judged by the dates of its headers, so those have to be known. */
export async function scanUnrecorded(project: Project, judge: StalenessJudge, steps: readonly Step[]): Promise<void> {
  const commands = steps.flatMap((step) =>
    step.tools.filter((tool) => tool.kind === 'compile').filter(({ output }) => judge.leavesToMake(step, output)),
  );
  if (commands.length === 0) return;
  // One that is newer than every header around needs no scan.
  const newest = newestText(project, commands);
  await project.scan(
    commands.filter(({ output }) => !newest || !judge.holds.plainMake.isNewer(output, newest)),
    judge.model,
  );
}

function newestText({ files, directory, settings }: Project, commands: readonly CompileCommand[]): string | undefined {
  const near = commands.flatMap((command) => [path.dirname(command.source), ...includeFoldersOf(command)]);
  const isNew = firstTime<string>();
  let newest = { file: undefined as string | undefined, modified: 0 };
  for (const top of new Set([directory, ...near.filter((folder) => !folder.startsWith('/usr/'))])) {
    walkFolders(files, top, settings.excludeFolders, (folder) => {
      if (!isNew(folder)) return false;
      for (const { name } of (files.list(folder) ?? []).filter((entry) => isText(entry.name))) {
        const modified = files.status(path.join(folder, name))?.modified ?? 0;
        if (modified > newest.modified) newest = { file: path.join(folder, name), modified };
      }
      return true;
    });
  }
  return newest.file;
}
