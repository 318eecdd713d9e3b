/** What a build does to files beyond reading and writing them. Only real builds use it, so it has no twin in memory. */
import fs from 'node:fs';
import path from 'node:path';

/** Node sets whole microseconds. The margins allow for rounding, so that a date which it has set can be set again. */
export function setDate(file: string, milliseconds: number): void {
  fs.lutimesSync(file, new Date(), (Math.floor(milliseconds * 1000 + 0.3) + 0.5) / 1e6);
}

const BLOCK_BYTES = 64 * 1024;

/** A sparse file, such as a disk image, takes no more room than before. Any copy takes none where the file system can share it. */
export function copyKeepingHoles(file: string, copy: string): void {
  const { blocks, size, mode } = fs.statSync(file);
  if (blocks * 512 + BLOCK_BYTES >= size) return fs.copyFileSync(file, copy, fs.constants.COPYFILE_FICLONE);
  const [block, hole] = [Buffer.alloc(BLOCK_BYTES), Buffer.alloc(BLOCK_BYTES)];
  const from = fs.openSync(file, 'r');
  let to: number | undefined;
  try {
    to = fs.openSync(copy, 'w', mode);
    for (let at = 0, count; (count = fs.readSync(from, block, 0, BLOCK_BYTES, at)) > 0; at += count)
      if (block.compare(hole, 0, count, 0, count) !== 0) fs.writeSync(to, block, 0, count, at);
    fs.ftruncateSync(to, size);
  } finally {
    for (const descriptor of [from, to]) if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

/** Into a folder that only the user can read. The copy is whole or is not there. */
export function copyPrivately(file: string, copy: string): void {
  fs.mkdirSync(path.dirname(copy), { recursive: true, mode: 0o700 });
  try {
    copyKeepingHoles(file, copy);
  } catch (error) {
    fs.rmSync(copy, { force: true });
    throw error;
  }
}

/** As a compiler does, it leaves alone the other names that a link gives the old file. */
export function writeAnew(file: string, content: string | Uint8Array, mode?: number): void {
  fs.rmSync(file, { force: true });
  fs.writeFileSync(file, content, { mode });
}

/** The file gets the copy's mode, and the present time, which a copy does not on every system. */
export function copyAnew(copy: string, file: string): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  // Only the file system knows its own present time.
  writeAnew(file, '');
  const now = fs.statSync(file).mtimeMs;
  fs.rmSync(file);
  try {
    copyKeepingHoles(copy, file);
  } catch (error) {
    // make would take half a file for a new one.
    fs.rmSync(file, { force: true });
    throw error;
  }
  setDate(file, now);
}

export function makeUniqueFolder(parent: string, prefix: string): string {
  fs.mkdirSync(parent, { recursive: true });
  return fs.mkdtempSync(path.join(parent, prefix));
}

export function removeFolder(folder: string): void {
  fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

export function makeFolder(folder: string): void {
  fs.mkdirSync(folder, { recursive: true });
}

/** On the disk that holds the folder, or would hold it. */
export function freeBytesIn(folder: string): number {
  try {
    const { bavail, bsize } = fs.statfsSync(folder);
    return bavail * bsize;
  } catch {
    return path.dirname(folder) === folder ? 0 : freeBytesIn(path.dirname(folder));
  }
}
