import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import type { DirectoryEntry, Files } from './host';
import { isWritable, rewrite } from './rewrite';
import { decodeText } from './text';

function orUndefined<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function kindOf(entry: fs.Dirent): DirectoryEntry['kind'] {
  if (entry.isDirectory()) return 'directory';
  return entry.isSymbolicLink() ? 'link' : 'file';
}

export const nodeFiles: Files = {
  readBytes: (file) => orUndefined(() => fs.readFileSync(file)),

  readText(file) {
    const text = orUndefined(() => fs.readFileSync(file, 'utf8'));
    return text?.includes('\ufffd') ? orUndefined(() => decodeText(fs.readFileSync(file))) : text;
  },

  status(file) {
    const stats = orUndefined(() => fs.statSync(file, { throwIfNoEntry: false }));
    return (
      stats && {
        isDirectory: stats.isDirectory(),
        modified: stats.mtimeMs,
        changed: stats.ctimeMs,
        created: stats.birthtimeMs,
        size: stats.size,
      }
    );
  },

  list(directory) {
    // Many folders that make asks for are missing, and this test is cheaper than an exception.
    const entries = fs.existsSync(directory)
      ? orUndefined(() => fs.readdirSync(directory, { withFileTypes: true }))
      : undefined;
    return entries?.map((entry) => ({ name: entry.name, kind: kindOf(entry) }));
  },

  realPath: (file) => orUndefined(() => fs.realpathSync.native(file)),

  isWritable,
  rewrite,

  write(file, content, options) {
    const destination = orUndefined(() => fs.realpathSync.native(file)) ?? file;
    const mode = options?.executable
      ? 0o755
      : options?.isPrivate
        ? 0o600
        : orUndefined(() => fs.statSync(destination).mode);
    const draft = `${destination}.${randomUUID()}.tmp`;
    fs.mkdirSync(path.dirname(destination), { recursive: true, mode: options?.isPrivate ? 0o700 : undefined });
    try {
      fs.writeFileSync(draft, content, { mode });
      fs.renameSync(draft, destination);
    } finally {
      fs.rmSync(draft, { force: true });
    }
  },

  remove: (file) => fs.rmSync(file, { force: true }),
  removeFolder: (folder) => fs.rmSync(folder, { force: true, recursive: true }),
};
