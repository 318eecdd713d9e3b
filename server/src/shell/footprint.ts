/** The files that a script may read and change. Where that cannot be told, it is all of them. */
import path from 'node:path';
import { Directories } from '../make/directories';
import type { Change, Read } from '../make/side-effects';
import { glob, hasWildcard } from '../make/text/glob';
import type { World } from '../make/world';
import { effectsOf } from './effects/effects';
import { consultedBy } from './effects/readers';
import type { SimpleCommand } from './outline';
import { isQuery } from './queries/queries';
import { isShellItself, type ScriptKind } from './script-kind';
import { isKnown } from './state';

export interface Site {
  files: World['files'];
  directory: string;
  /** The folder in which an unknown program may write, beside `directory`. */
  root: string;
}

/** Each `cd` may or may not be taken, which doubles the folders that a name can be in. */
const MOST_FOLDERS = 32;

const operandsOf = (args: readonly string[]): string[] => args.filter((arg) => !arg.startsWith('-'));

/** The folders that a script may be in, or none if that is not known. */
export function foldersOf({ outline }: ScriptKind, directory: string): string[] {
  const folders = new Set([directory]);
  for (const { words } of outline.commands) {
    if (words[0] !== 'cd') continue;
    const [target] = operandsOf(words.slice(1));
    if (target === undefined || !isKnown(target) || hasWildcard(target) || folders.size > MOST_FOLDERS) return [];
    for (const folder of [...folders]) folders.add(path.resolve(folder, target));
  }
  return [...folders];
}

function readsOfCommand(command: SimpleCommand): readonly Omit<Read, 'directory'>[] {
  const [program = '', ...args] = command.words;
  return /^(none|prints)$/.test(effectsOf(command).work) ? [] : consultedBy(path.basename(program), args);
}

export function readsOfScript(effects: ScriptKind, { directory, root }: Site): Read[] {
  const { commands, inputs, patterns } = effects.outline;
  const folders = foldersOf(effects, directory);
  const reads = [...commands.flatMap(readsOfCommand), ...[...inputs, ...patterns].map((pattern) => ({ pattern }))];
  if (effects.opaque || (reads.length > 0 && folders.length === 0) || reads.some(({ pattern }) => !isKnown(pattern)))
    return [root, directory].map((folder) => ({ directory: folder, pattern: '.', deep: true }));
  return folders.flatMap((folder) => reads.map((read) => ({ ...read, directory: folder })));
}

/** What a file utility or a compiler changes, by the names that it is given. */
function namedChanges(command: SimpleCommand, isFolder: (name: string) => boolean): Change[] | undefined {
  const all = (kind: Change['kind'], names: readonly string[]): Change[] => names.map((name) => ({ path: name, kind }));
  const { work, writes, updates, removes, folders, copies } = effectsOf(command);
  if (work === 'builds') {
    const discarding = command.words.map((word) => (writes.includes(word) ? '/dev/null' : word));
    return writes.length > 0 && isQuery(discarding) ? all('file', writes) : undefined;
  }
  if (work !== 'arranges' && work !== 'filters') return undefined;
  const copied = copies.map(({ from, to }) => {
    if (hasWildcard(to)) return path.dirname(to);
    return isFolder(to) && !hasWildcard(from) && !from.endsWith('.') ? path.join(to, path.basename(from)) : to;
  });
  return [
    ...all('folder', folders),
    ...(copies.length > 0 ? all('tree', copied) : all('file', writes)),
    ...all('tree', updates),
    ...all('removed', removes),
  ];
}

export function changesOfScript(effects: ScriptKind, { files, directory, root }: Site): Change[] {
  const { outline, strangers } = effects;
  const folders = foldersOf(effects, directory);
  const changes: Change[] = [];
  // Output folders often lie beside the sources. The system's own are not in reach.
  const around = path.dirname(root) === path.parse(root).root ? root : path.dirname(root);
  const anywhere = (): void =>
    void changes.push(...[around, directory].map((top): Change => ({ path: top, kind: 'unnamed' })));
  const add = (file: string, kind: Change['kind']): void => {
    if (kind === 'folder' && files.status(file)?.isDirectory) return;
    const real =
      files.realPath(file) ?? path.join(files.realPath(path.dirname(file)) ?? path.dirname(file), path.basename(file));
    for (const spelling of new Set([file, real])) changes.push({ path: spelling, kind });
    if (kind === 'folder' && path.dirname(file) !== file) add(path.dirname(file), kind);
  };
  if (outline.isObscure || folders.length === 0) anywhere();
  for (const folder of folders) {
    const here = new Directories(files, folder);
    const note = ({ path: name, kind }: Change, isRemoval = false): void => {
      if (!isKnown(name)) return anywhere();
      const found = hasWildcard(name) ? glob(here, name) : [];
      for (const file of [...found, ...(found.length > 0 ? [] : [name])].map((one) => path.resolve(folder, one)))
        add(file, kind !== 'removed' || files.status(file) ? kind : isRemoval ? 'absent' : 'tree');
    };
    for (const name of outline.outputs) note({ path: name, kind: 'file' });
    for (const command of outline.commands) {
      if (!strangers.has(command) && (isShellItself(command) || isQuery(command.words))) continue;
      const named = strangers.has(command) ? undefined : namedChanges(command, (name) => here.isDirectory(name));
      const isRemoval = command.always && folders.length === 1 && /^rm (-\w*r|[^/]*$)/.test(command.words.join(' '));
      if (!named) anywhere();
      for (const change of named ?? []) note(change, isRemoval);
    }
  }
  return changes;
}
