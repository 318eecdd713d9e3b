/** The folders that a build reads its sources from. */
import path from 'node:path';
import { distinct } from '../basics/collections';
import { isInstalled, isWithin } from '../host/paths';
import type { Model } from './model';

/** The project's folder, and those beside it from which an out-of-tree build takes sources. None is inside another. */
export function sourceFolders(model: Model, project: string): string[] {
  const own = model
    .compilations()
    .flatMap(({ command: { source } }) => (isInstalled(source, project) ? [] : path.dirname(source)));
  const folders = distinct([project, ...own.filter((folder) => !isWithin(project, folder))]);
  return folders.filter((folder) => !folders.some((other) => other !== folder && isWithin(other, folder)));
}
