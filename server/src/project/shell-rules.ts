import { remembered } from '../basics/collections';
import type { Environment, Host } from '../host/host';
import { Directories } from '../make/directories';
import { words } from '../make/words';
import type { ShellAnswer, ShellRequest } from '../make/world';
import type { Settings } from '../protocol';
import { effectsOf, type Effect, type Effects } from '../toolchain/shell/effects';
import { playScript } from '../toolchain/shell/interpreter';
import { isKnown } from '../toolchain/shell/state';
import { digest } from './stored';
import type { WorkspaceFiles } from './workspace-files';

const SHELL_LIMITS = { seconds: 30, outputBytes: 16 * 1024 * 1024 };

const BOURNE_SHELL = /(^|\/)(ba|da|k|z|a)?sh(\.exe)?$/;
/** make starts such a command itself, unless its first word is the shell's own. */
const NEEDS_NO_SHELL = /^ *[\w./+-]+( [\w ./+,:=@%-]*)?$/;
const SHELL_WORDS =
  /^ *(\.|alias|bg|break|case|cd|command|continue|eval|exec|exit|export|fc|fg|for|getopts|hash|if|jobs|read|readonly|return|set|shift|test|times|trap|type|ulimit|umask|unalias|unset|wait|while)( |$)/;
/** What can change the answer of a known program, beside the variables that the command names. */
const READ_BY_TOOLS =
  /^(PKG_CONFIG|LC_|LANG|GIT_|GCC_|DEB_)|^(C?PATH|\w+_INCLUDE_PATH|(LD_)?LIBRARY_PATH|COMPILER_PATH|SDKROOT|TZ|HOME)$/;
const OF_MAKE_ITSELF = /^(MAKEFLAGS|MFLAGS|MAKELEVEL|MAKEOVERRIDES|GNUMAKEFLAGS)$/;
/** File systems stamp files with a coarser clock than ours. */
const CLOCK_SLACK_MILLISECONDS = 20;

interface EnvironmentKeys {
  known?: string;
  all?: string;
}

/** A long probe differs from its neighbours at its end, so both ends stay. */
function bothEnds(command: string): string {
  const line = words(command).join(' ');
  return line.length > 120 ? `${line.slice(0, 80)} … ${line.slice(-37)}` : line;
}

/** Decides which `$(shell)` commands run, and remembers their results. docs/safety.md states the rules. */
export class ShellRules {
  /** By command, and then by all else that its answer rests on. */
  private readonly results = new Map<string, Map<string, ShellAnswer>>();
  private readonly effects = new Map<string, Effects>();
  private readonly environmentKeys = new WeakMap<Environment, EnvironmentKeys>();
  /** The commands that saved text has led to. */
  private readonly saved = new Set<string>();
  private readonly allowedOnce = new Set<string>();
  private writingSpans: [start: number, end: number][] = [];

  constructor(
    private readonly host: Host,
    private readonly files: WorkspaceFiles,
    private readonly settings: Pick<Settings, 'shell' | 'allowedCommands'>,
    /** False runs a repeated command again, as make would. */
    private readonly remembers = true,
  ) {}

  allowOnce(command: string): void {
    this.allowedOnce.add(command);
  }

  /** The results of commands that the user allowed once stay. */
  forget(): void {
    for (const command of this.results.keys()) if (!this.allowedOnce.has(command)) this.results.delete(command);
    this.effects.clear();
  }

  /** Forgets the results of commands that name a file. Gives whether there were any. */
  forgetMentions(name: string): boolean {
    const before = this.results.size;
    for (const command of this.results.keys()) if (command.includes(name)) this.results.delete(command);
    return this.results.size < before;
  }

  /** Whether one of our own commands may have written a file of this age. Its event must not start them again. */
  mayHaveWritten(modified: number): boolean {
    return this.writingSpans.some(([start, end]) => modified >= start - CLOCK_SLACK_MILLISECONDS && modified <= end);
  }

  answer(request: ShellRequest): ShellAnswer {
    const { command, certain } = request;
    const mode = this.settings.shell;
    const bourne = request.shell.some((word) => BOURNE_SHELL.test(word));
    const { effect, opaque }: Effects = bourne
      ? remembered(this.effects, command, () => effectsOf(command))
      : { effect: 'other', opaque: true };
    const allowed = mode === 'all' || this.allowedOnce.has(command) || this.settings.allowedCommands.includes(command);
    if (effect === 'writer' && (!allowed || mode === 'never')) return { output: '', errors: '', status: 0 };
    if (!this.files.hasUnsavedText && certain) this.saved.add(command);
    const known =
      (this.remembers ? this.results.get(command)?.get(this.keyOf(request, opaque)) : undefined) ??
      (effect === 'query' && mode !== 'all' ? this.play(request) : undefined);
    if (known) return known;

    if (mode === 'never')
      return { unknown: { reason: `The command ${bothEnds(command)} was not run, because no process may start here` } };
    if (!allowed && !certain && effect !== 'query')
      return {
        unknown: { reason: `The command ${bothEnds(command)} was not run, because it might change files`, command },
      };
    if (this.waitsForSave(request, effect))
      return { unknown: { reason: `The command ${bothEnds(command)} runs once the makefile is saved` } };
    const answer = this.run(request, effect);
    remembered(this.results, command, () => new Map<string, ShellAnswer>()).set(this.keyOf(request, opaque), answer);
    return answer;
  }

  private keyOf({ command, directory, shell, environment }: ShellRequest, opaque: boolean): string {
    const settingsOf = (counts: (name: string) => boolean): string =>
      Object.keys(environment)
        .filter(counts)
        .sort()
        .map((name) => `${name}=${environment[name]}`)
        .join('\0');
    const keys = remembered<Environment, EnvironmentKeys>(this.environmentKeys, environment, () => ({}));
    const shared = opaque
      ? (keys.all ??= digest(settingsOf((name) => !OF_MAKE_ITSELF.test(name))))
      : (keys.known ??= settingsOf((name) => READ_BY_TOOLS.test(name)));
    const named = Array.from(command.matchAll(/\$\{?(\w+)/g), ([, name = '']) => environment[name]);
    return [directory, ...shell, shared, ...named].join('\0');
  }

  /** Half of `rm -rf $(OUT)/tmp` must never run. A saved query with other values in it can do no harm. */
  private waitsForSave({ command, written, location }: ShellRequest, effect: Effect): boolean {
    if (!this.files.hasUnsavedText || this.saved.has(command) || this.allowedOnce.has(command)) return false;
    if (effect !== 'query') return true;
    if (!location || !this.files.isUnsaved(location.source.path)) return false;
    const squeeze = (text: string): string => text.replace(/[\s\\$]+/g, '');
    return !squeeze(this.files.disk.readText(location.source.path) ?? '').includes(squeeze(written));
  }

  /** `echo`, `pwd` and `test` need no process. */
  private play({ command, directory, environment, shell }: ShellRequest): ShellAnswer | undefined {
    if (shell.at(-1) !== '-c') return undefined;
    const world = {
      variable: (name: string) => environment[name],
      filesIn: (folder: string) => new Directories(this.files, folder),
    };
    const { exact, output, errors, status } = playScript(command, directory, world);
    return exact && status !== undefined && isKnown(output + errors) ? { output, errors, status } : undefined;
  }

  private run({ command, shell, directory, environment }: ShellRequest, effect: Effect): ShellAnswer {
    const direct = shell.join(' ') === '/bin/sh -c' && NEEDS_NO_SHELL.test(command) && !SHELL_WORDS.test(command);
    const [program = '/bin/sh', ...args] = direct ? words(command) : [...shell, command];
    const start = this.host.now();
    const quiet: Environment = { ...environment, GIT_OPTIONAL_LOCKS: '0' };
    const { stdout, stderr, status, failure } = this.host.processes.runSync({
      program,
      arguments: args,
      directory,
      environment: quiet,
      timeoutSeconds: SHELL_LIMITS.seconds,
      outputLimit: SHELL_LIMITS.outputBytes,
    });
    if (effect !== 'query') {
      this.writingSpans = [...this.writingSpans.slice(-200), [start, this.host.now()]];
      this.files.forgetAll();
    }
    if (failure === 'timeout')
      return {
        unknown: {
          reason: `The command ${bothEnds(command)} was stopped after ${SHELL_LIMITS.seconds} seconds`,
          pastLimit: true,
        },
      };
    if (failure === 'output-limit')
      return {
        unknown: {
          reason: `The command ${bothEnds(command)} printed more than ${SHELL_LIMITS.outputBytes} bytes`,
          pastLimit: true,
        },
      };
    return { output: stdout, errors: failure ? `make: ${program}: No such file or directory\n` : stderr, status };
  }
}
