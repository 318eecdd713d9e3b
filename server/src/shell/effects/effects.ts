/** What a command reads, writes, removes and starts. Only this folder, and the list of queries, know programs by name. */
import path from 'node:path';
import type { ToolCommand } from '../../toolchain/commands';
import { dependencyFileOf } from '../../toolchain/dependency-files';
import { fileArguments } from '../../toolchain/options';
import { toolOf, type Tool } from '../../toolchain/tools';
import { isQuery } from '../queries/queries';
import { isKnown } from '../state';
import { FILE_UTILITIES } from './file-utilities';
import { BINARY_UTILITIES, GENERATORS } from './generators';
import { effectsOfQuery } from './readers';
import { fileStartedBy } from './starters';
import { doing, withUsage, type Effects, type EffectsRow, type Table } from './types';

export type { Copy, Effects, Work } from './types';

/** A command, with what it builds where the model has worked that out. */
export interface Started {
  words: readonly string[];
  tools?: readonly ToolCommand[];
}

const [NOTHING, PRINTING] = [doing('none'), doing('prints')];
const FILE_TEST = /^-([bcdefgkprsuwxLhOGS]|nt|ot|ef)$/;

const OF_THE_SHELL: Table = {
  ': true false cd pushd popd exit export set unset shift break continue trap umask wait sleep': () => NOTHING,
  'echo printf pwd tput clear': () => PRINTING,
  read: () => doing('none', { readsInput: true }),
  'test [': (args) => {
    const isFile = (index: number): boolean =>
      FILE_TEST.test(args[index - 1] ?? '') || /^-(nt|ot|ef)$/.test(args[index + 1] ?? '');
    return doing('tests', { consults: args.flatMap((pattern, index) => (isFile(index) ? { pattern } : [])) });
  },
};

const OTHERS: Table = {
  tee: withUsage('-ai --append', ({ operands, has }) =>
    doing('filters', { [has('-a', '--append') ? 'updates' : 'writes']: operands, readsInput: true }),
  ),
  'less more c++filt': (args) => doing('filters', { consults: args.map((pattern) => ({ pattern })), readsInput: true }),
  'colordiff numdiff': (args) => effectsOfQuery('diff', args),
  'gcov gcovr lcov genhtml llvm-cov': () => doing('reports'),
};

function entriesOf(...tables: Table[]): Map<string, EffectsRow> {
  const rows = tables.flatMap((table) => Object.entries(table));
  return new Map(rows.flatMap(([names, entry]) => names.split(' ').map((name) => [name, entry] as const)));
}

const BUILT_IN = entriesOf(OF_THE_SHELL);
const PREFIXED = entriesOf(BINARY_UTILITIES);
const PLAIN = entriesOf(FILE_UTILITIES, GENERATORS, OTHERS);

function effectsOfTool(tool: Tool, { words, tools = [] }: Started): Effects | undefined {
  if (tool === 'archiver') {
    const [archive] = tools;
    return archive?.kind === 'archive'
      ? doing('builds', { reads: archive.members, writes: [archive.output] })
      : doing('builds', { updates: words.slice(2) });
  }
  const given = fileArguments(words, tool);
  // An option that is not known may take the next word as its value.
  const operands = given.filter(({ role }, index) => role === 'operand' && given[index - 1]?.role !== 'unsafe');
  const named = given.filter(({ name, value }) => /^-(o|MF)$/.test(name) && !/^(-|\/dev\/null|)$/.test(value));
  const lists = tools.flatMap((each) => (each.kind === 'compile' && dependencyFileOf(each)) || []);
  const libraries = tools.flatMap((each) =>
    each.kind === 'link'
      ? each.inputs.flatMap((input) =>
          input.kind === 'library' ? librariesFor(input.name, each.libraryDirectories) : [],
        )
      : [],
  );
  return doing('builds', {
    reads: operands.map(({ value }) => value).filter((value) => /^[^-@]/.test(value)),
    consults: libraries.map((pattern) => ({ pattern })),
    writes: [...tools.map(({ output }) => output), ...named.map(({ value }) => value), ...lists],
  });
}

/** The files in these folders that `-lname` may mean. */
export function librariesFor(name: string, folders: readonly string[]): string[] {
  const names = name.startsWith(':')
    ? [name.slice(1)]
    : ['so', 'dylib', 'a', 'la'].map((suffix) => `lib${name}.${suffix}`);
  return folders.flatMap((folder) => names.map((file) => path.join(folder, file)));
}

function knownEffects(command: Started): Effects | undefined {
  const [program = '', ...args] = command.words;
  const builtIn = BUILT_IN.get(program.replace(/^(\/usr)?\/bin\//, ''));
  if (builtIn || !isKnown(program)) return builtIn?.(args);
  const name = path.basename(program).replace(/(-\d+)?(\.exe)?$/, '');
  const tool = toolOf(program) ?? (command.tools?.length ? 'compiler' : undefined);
  if (tool && command.tools?.length) return effectsOfTool(tool, command);
  if (isQuery(command.words)) return effectsOfQuery(name, args);
  if (tool) return effectsOfTool(tool, command);
  // A program inside the project is the project's own, unless a toolchain's prefix or autotools vouch for it.
  const isSystems = !program.includes('/') || path.isAbsolute(program) || /-|^mkinstalldirs$/.test(name);
  const [, prefix, last = ''] = /^(.*-)?(.*)$/s.exec(name) ?? [];
  const utility = PREFIXED.get(last) ?? (prefix && last === 'size' ? () => effectsOfQuery(last, args) : undefined);
  return isSystems ? (utility ?? PLAIN.get(name))?.(args) : undefined;
}

export function effectsOf(command: Started): Effects {
  return knownEffects(command) ?? doing('unknown', { starts: fileStartedBy(command.words) });
}

/** Whether the effects name every file that the command changes. */
export const isUnderstood = ({ work }: Effects): boolean => !/^(unpacks|reports|unknown)$/.test(work);

/** Whether it is known to change no file, apart from those that its output is redirected to. */
export function changesNothing(effects: Effects): boolean {
  const { writes, updates, removes, folders } = effects;
  return isUnderstood(effects) && writes.length + updates.length + removes.length + folders.length === 0;
}

/** Whether its arguments say nothing about what a recipe makes: it prints, tests, makes a folder or removes. */
export function isIncidental(command: Started): boolean {
  const { work, writes, updates } = command.tools?.length ? doing('builds') : effectsOf(command);
  return /^(none|prints|tests)$/.test(work) || (work === 'arranges' && writes.length + updates.length === 0);
}
