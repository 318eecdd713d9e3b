/** Whether a script only reads, only writes, or does both. */
import path from 'node:path';
import type { Environment } from '../host/host';
import { toolOf } from '../toolchain/tools';
import { effectsOf } from './effects/effects';
import { outlineOf, type Outline, type SimpleCommand } from './outline';
import { namesCheckout, rewritesIndex } from './queries/git';
import { isQuery } from './queries/queries';
import { isKnown } from './state';

/** A `query` only reads. A `writer` changes something and prints nothing, so its result is known without it. */
export type ScriptEffect = 'query' | 'writer' | 'other';

export interface ScriptKind {
  effect: ScriptEffect;
  /** It starts a program that we know nothing of, which may read any variable. */
  opaque: boolean;
  outline: Outline;
  /** Those that may be anything, whatever their names say. */
  strangers: ReadonlySet<SimpleCommand>;
}

/** Where a script runs. Without it, every program is taken for the system's. */
export interface Surroundings {
  environment: Environment;
  /** Whether that name, with that `PATH`, leads to a program inside the workspace. */
  isOwn(program: string, searchPath: string | undefined): boolean;
}

const SHELL_ITSELF = /^(:|true|false|test|\[|cd|exit|export|set|unset|shift|read|break|continue)$/;
/** Any other variable may tell a program to write a file or to start another, as `LD_PRELOAD` and `GIT_DIR` do. */
const HARMLESS_VARIABLE =
  /^(LC_\w+|LANG|LANGUAGE|TZ|IFS|CDPATH|SOURCE_DATE_EPOCH|PKG_CONFIG_(PATH|LIBDIR|SYSROOT_DIR|ALLOW_\w+))$/;

export function isShellItself({ words: [program = ''] }: SimpleCommand): boolean {
  return SHELL_ITSELF.test(program);
}

const isFileUtility = (command: SimpleCommand): boolean => effectsOf(command).work === 'arranges';

function prints(command: SimpleCommand, isStranger: boolean): boolean {
  const [program = '', ...args] = command.words;
  if (command.showsErrors) return true;
  if (isStranger || !command.showsOutput) return command.showsOutput;
  if (isShellItself(command)) return /^(set|export|cd -|export -p)$/.test(command.words.join(' '));
  if (isFileUtility(command)) return args.some((arg) => /^(-\w*[vc]|--(verb|chan|help|vers))/.test(arg));
  return !(program === 'cmp' && args[0] === '-s') && !(program === 'grep' && args[0] === '-q');
}

function strangersIn({ commands, assignments }: Outline, surroundings: Surroundings | undefined): SimpleCommand[] {
  const exported = new Set(assignments.flatMap(({ name, isExported }) => (isExported ? [name] : [])));
  const reaching = assignments.filter(
    ({ name }) => !isKnown(name) || name === 'PATH' || exported.has(name) || name in (surroundings?.environment ?? {}),
  );
  const searchPaths = [undefined, ...reaching.flatMap(({ name, value }) => (name === 'PATH' ? [value] : []))];
  const isSteered = reaching.some(({ name, value }) =>
    name === 'PATH' ? !isKnown(value) : !HARMLESS_VARIABLE.test(name),
  );
  const isOwn = (program: string): boolean =>
    (program.includes('/') && !path.isAbsolute(program)) ||
    searchPaths.some((searchPath) => surroundings?.isOwn(program, searchPath));
  return commands.filter((command) => {
    const programs = [...command.starters, ...(isShellItself(command) ? [] : command.words.slice(0, 1))];
    return programs.some((program) => program !== 'exec' && (isSteered || isOwn(program)));
  });
}

export function kindOfScript(script: string | Outline, surroundings?: Surroundings): ScriptKind {
  const outline = typeof script === 'string' ? outlineOf(script) : script;
  const strangers = new Set(strangersIn(outline, surroundings));
  const { commands, outputs, isObscure } = outline;
  const movesAway =
    commands.some(({ words }) => namesCheckout(words)) ||
    Object.keys(surroundings?.environment ?? {}).some((name) => /^GIT_(DIR|INDEX_FILE)$/.test(name));
  const asks = (command: SimpleCommand): boolean =>
    !(movesAway && rewritesIndex(command.words)) &&
    !strangers.has(command) &&
    (isShellItself(command) || isQuery(command.words));
  const isOpaque = (command: SimpleCommand): boolean => {
    const [program = ''] = command.words;
    if (strangers.has(command) || path.basename(program) === 'printenv') return true;
    return !(asks(command) || isFileUtility(command) || toolOf(program));
  };
  const opaque = isObscure || commands.some(isOpaque);
  if (!isObscure && outputs.length === 0 && commands.every(asks))
    return { effect: 'query', opaque, outline, strangers };
  const isSilent = !isObscure && !commands.some((command) => prints(command, strangers.has(command)));
  return { effect: isSilent ? 'writer' : 'other', opaque, outline, strangers };
}
