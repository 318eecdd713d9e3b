/** Measures the end of lines from outside. A script that waited for each would change how it takes signals and keys. */
import path from 'node:path';
import { writeAnew } from '../host/build-files';
import { isAlive } from '../host/file-transaction';
import { nodeFiles } from '../host/node-files';

/** In a journal: a line for each that has started, with its job's number and its process id. */
export const RUNNING_NAME = 'running';
/** The dates of files are no finer. */
const POLL_MILLISECONDS = 10;

/** Gives the function that ends the watch. Call that once make has ended. */
export function watchEnds(folder: string): () => void {
  const open = new Set<string>();
  let taken = 0;
  const look = (): void => {
    const list = path.join(folder, RUNNING_NAME);
    const text = (nodeFiles.status(list)?.size ?? 0) > taken ? (nodeFiles.readText(list) ?? '') : '';
    const added = text.slice(taken, text.lastIndexOf('\n') + 1);
    taken += added.length;
    for (const line of added.split('\n')) if (line) open.add(line);
    for (const line of open) {
      if (isAlive(Number(line.split('.')[1]))) continue;
      open.delete(line);
      try {
        writeAnew(path.join(folder, `${line}.over`), '');
      } catch {
        // Its end is estimated then.
      }
    }
  };
  const timer = setInterval(look, POLL_MILLISECONDS);
  return () => (clearInterval(timer), look());
}
