/** The programs that create, copy and remove files. */
import path from 'node:path';
import { doing, withUsage, type Effects, type Given, type Table } from './types';

const TO_FOLDER = '-t: --target-directory: -T --no-target-directory';

function copying({ operands, valuesOf }: Given, more: (to: string[], from: string[]) => Partial<Effects>): Effects {
  const [folder] = valuesOf('-t', '--target-directory');
  const hasDestination = folder === undefined && operands.length > 1;
  const from = hasDestination ? operands.slice(0, -1) : operands;
  const to = folder ?? (hasDestination ? operands.at(-1) : undefined) ?? '.';
  const isFolder = !hasDestination || from.length > 1 || to.endsWith('/');
  const copies = from.map((name) => ({ from: name, to: isFolder ? path.posix.join(to, path.basename(name)) : to }));
  const writes = copies.map((copy) => copy.to);
  return doing('arranges', { reads: from, writes, copies, ...more(writes, from) });
}

export const FILE_UTILITIES: Table = {
  'mkdir gmkdir': withUsage('-pv -m: --parents --verbose --mode:', ({ operands, has }) =>
    doing('arranges', { folders: operands, needsAbsent: has('-p', '--parents') ? [] : operands }),
  ),
  mkinstalldirs: (folders) => doing('arranges', { folders }),
  'rm unlink shred': withUsage('-fiIrRdvu --force --recursive --dir --verbose', ({ operands, has }) =>
    doing('arranges', { removes: operands, isRecursive: has('-r', '-R', '--recursive'), readsInput: has('-i', '-I') }),
  ),
  rmdir: withUsage('-v --ignore-fail-on-non-empty', ({ operands }) => doing('arranges', { removes: operands })),
  touch: withUsage('-acm -rdt: --no-create --reference: --date:', ({ operands, has }) =>
    doing('arranges', { writes: operands, isSparing: has('-a', '-c', '-r', '-d', '-t', '--reference', '--date') }),
  ),
  mkfifo: withUsage('-m:', ({ operands }) => doing('arranges', { writes: operands, needsAbsent: operands })),
  truncate: withUsage('-c -sr: --size:', ({ operands }) => doing('arranges', { updates: operands })),
  // A mode such as `-w` looks like an option.
  chmod: (args) => {
    const [, ...updates] = args.filter((arg) => !/^(-[Rfvc]+$|--)/.test(arg));
    return doing('arranges', { updates, isSparing: true, isRecursive: args.some((arg) => /^(-\w*R|--rec)/.test(arg)) });
  },
  cp: withUsage(
    `-afiLHPdprRuvnls ${TO_FOLDER} --archive --force --recursive --update? --preserve? --verbose --no-clobber --reflink?`,
    (given) =>
      copying(given, () => ({
        isRecursive: given.has('-a', '-r', '-R', '--archive', '--recursive'),
        isSparing: given.has('-a', '-p', '-u', '-n', '--archive', '--update', '--preserve', '--no-clobber'),
        readsInput: given.has('-i'),
      })),
  ),
  mv: withUsage(`-fiunv ${TO_FOLDER} --force --update? --verbose --no-clobber`, (given) =>
    copying(given, (_, from) => ({
      removes: from,
      isRecursive: true,
      isSparing: given.has('-u', '-n', '--update', '--no-clobber'),
      readsInput: given.has('-i'),
    })),
  ),
  ln: withUsage(`-sfnhrv ${TO_FOLDER} --symbolic --force --relative --no-dereference --verbose`, (given) => {
    const isSymbolic = given.has('-s', '--symbolic');
    const effects = copying(given, (to) => ({ needsAbsent: given.has('-f', '--force') ? [] : to }));
    // A symbolic link may dangle, and its text is read from its own folder.
    const isFromLink = (from: string): boolean => !given.has('-r', '--relative') && !path.isAbsolute(from);
    const copies = effects.copies.map(({ from, to }) => ({
      from: isFromLink(from) ? path.posix.join(path.posix.dirname(to), from) : from,
      to,
    }));
    return isSymbolic ? { ...effects, reads: [], copies } : effects;
  }),
  'install ginstall install-sh': withUsage(
    `-cCdDpsv -mog: ${TO_FOLDER} --mode: --owner: --group: --strip --strip-program: --compare --directory`,
    (given) =>
      given.has('-d', '--directory')
        ? doing('arranges', { folders: given.operands })
        : copying(given, (to) => ({
            folders: given.has('-D') ? to.map((file) => path.posix.dirname(file)) : [],
            isSparing: given.has('-C', '-p', '--compare'),
          })),
  ),
};
