import path from 'node:path';
import { findProgram } from '../host/find-program';
import type { Environment } from '../host/host';
import { inTrueCase, resolveIn, withForwardSlashes } from '../host/paths';
import { Directories } from '../make/directories';
import { environmentOf, exportedValue } from '../make/expand/environment';
import { startOf } from '../make/expand/shell';
import type { Message, Unknown } from '../make/location';
import type { Command } from '../make/plan/recipe';
import type { Job, Walker } from '../make/plan/walker';
import { timeOf } from '../make/rules/locate';
import type { Invocation, Make } from '../make/state';
import { words } from '../make/text/words';
import { effectsOf, changesNothing } from '../shell/effects/effects';
import { playScript, type Played } from '../shell/interpreter';
import { isKnown, UNKNOWN, type ShellWorld, type Call } from '../shell/state';
import { INHERITED } from '../shell/streams';
import { adjust, type Adjustment } from '../toolchain/adjustment';
import type { ToolCommand } from '../toolchain/commands';
import { compilerEnvironment } from '../toolchain/environment';
import { commandsOf, libtoolFlagsIn, toolOfCall, type ToolContext } from '../toolchain/meaning';
import { isLauncher, isMakeProgram } from '../toolchain/tools';
import { unwrap, type Unwrapped } from '../toolchain/wrappers';
import type { Snapshot } from './evaluations';

/** `goal`: on the way to the goals. `other`: only another target leads here. `variant`: the same makefile again with other variables. */
export type Role = 'goal' | 'other' | 'variant';

/** One make among those that a build starts. */
export interface Instance {
  make: Make;
  /** The reading that it goes on from, where that is kept. */
  snapshot?: Snapshot;
  walker: Walker;
  role: Role;
  /** Whether a plain make is sure to start it, and in just this way. */
  certain: boolean;
  /** The first step that starts it. The top make has none. */
  caller?: Step;
}

export interface RecipeCall extends Unwrapped {
  command: Command;
  tools: ToolCommand[];
}

export interface SubMake {
  call: RecipeCall;
  invocation?: Invocation;
  /** Whether the recipe is sure to start it, with no unknown value in its arguments or environment. */
  isSure?: boolean;
  instance?: Instance;
  goals: Job[];
  /** Why it could not be followed. */
  failure?: string;
}

/** A job's recipe, expanded and understood. */
export interface Step {
  instance: Instance;
  job: Job;
  /** The target's absolute path. */
  file: string;
  role: Role;
  commands: Command[];
  calls: RecipeCall[];
  /** The calls inside its substitutions, and the shell's own commands that look at files or read input. */
  innerCalls: RecipeCall[];
  /** The absolute paths that its commands redirect output to. */
  writes: string[];
  /** Those that its shell matches against file names. */
  patterns: string[];
  /** Whether the shell itself prints a text. */
  prints: boolean;
  tools: ToolCommand[];
  subMakes: SubMake[];
  unknown: Unknown | undefined;
}

export function fileOf(job: Job): string {
  return resolveIn(job.make.directory, job.name);
}

export function arisesIn({ job }: Step, message: Message): boolean {
  return job.target.rule?.recipe?.some(({ location }) => location === message.location) ?? false;
}

/** Whether make runs the recipe with the files as they are, as far as the job's own prerequisites tell. */
function isRunNow({ make, target, needs }: Job): boolean {
  const time = timeOf(make, target);
  if (time === undefined || target.owner) return true;
  return needs.some(({ job, orderOnly }) => !orderOnly && (timeOf(make, job.target) ?? Infinity) > time);
}

/** Adds what a command does beside starting programs. */
function noteRest(
  step: Step,
  command: Command,
  { calls, everyCall, writes, patterns, output, errors, isObscure }: Played,
): void {
  step.writes.push(...writes);
  step.patterns.push(...patterns);
  step.prints ||= (output + errors).replaceAll(UNKNOWN, '') !== '';
  if (everyCall.length === calls.length && !isObscure) return;
  const started = new Set(calls);
  const unseen: Call = {
    words: [UNKNOWN],
    directory: step.job.make.directory,
    environment: {},
    writes: [],
    streams: INHERITED,
    certain: false,
  };
  for (const call of isObscure ? [...everyCall, unseen] : everyCall) {
    const effects = started.has(call) ? undefined : effectsOf(call);
    if (effects && (!changesNothing(effects) || effects.consults.length > 0 || effects.readsInput))
      step.innerCalls.push({ ...call, started: call.words[0] ?? '', command, tools: [] });
  }
}

export interface ReadingContext {
  adjustment?: Adjustment;
  /** The environment that other tools, such as clangd, have as well. */
  inherited?: Environment;
  /** Whether the step, or one that comes before it, creates the folder. */
  createsFolder?(step: Step, folder: string): boolean;
}

/** Reads the recipes of one make. */
export class RecipeReader implements ToolContext {
  /** The last command as it was played, for a caller that prints what its `echo` would. */
  lastPlayed: Played | undefined;
  private compilers: string[] | undefined;
  private readonly libtools = new Map<string, string[]>();

  constructor(
    private readonly instance: Instance,
    private readonly context: ReadingContext = {},
  ) {}

  readText(file: string): string | undefined {
    return this.instance.make.directories.read(file);
  }

  isCompiler(program: string): boolean {
    const { make } = this.instance;
    const programOf = (name: string): string[] =>
      words(make.attempt(() => make.expander.valueOf(name)) ?? '')
        .filter((word) => !isLauncher(word))
        .slice(0, 1);
    this.compilers ??= ['CC', 'CXX'].filter((name) => make.globals.get(name)).flatMap(programOf);
    return this.compilers.includes(program);
  }

  libtoolFlags(script: string): string[] {
    let flags = this.libtools.get(script);
    if (!flags) this.libtools.set(script, (flags = libtoolFlagsIn(this.readText(script) ?? '')));
    return flags;
  }

  read(job: Job, role: Role, commands = job.expand()): Step {
    const { instance } = this;
    const step: Step = {
      instance,
      job,
      role,
      file: fileOf(job),
      commands,
      calls: [],
      innerCalls: [],
      writes: [],
      patterns: [],
      prints: false,
      tools: [],
      subMakes: [],
      unknown: undefined,
    };
    for (const command of commands) {
      step.unknown ??= command.unknown;
      for (const call of this.callsOf(step, command)) this.add(step, Object.assign(call, { command, tools: [] }));
      if (this.lastPlayed) noteRest(step, command, this.lastPlayed);
    }
    return step;
  }

  /** `Step.calls`, and between them what `Played.everyCall` adds. `asks` runs the substitutions that may be run. */
  everyCall(step: Step, asks: boolean, assume?: (world: ShellWorld) => ShellWorld): RecipeCall[] {
    return step.commands.flatMap((command) =>
      this.callsOf({ ...step }, command, 'everyCall', asks, assume).map((call) => ({
        ...call,
        command,
        tools: commandsOf(call, this),
      })),
    );
  }

  private isMake({ words: [program = ''] }: Unwrapped): boolean {
    return program === withForwardSlashes(this.instance.make.invocation.program) || isMakeProgram(program);
  }

  /** Backticks are run only where a tool or a sub-make waits for their result. */
  private callsOf(
    step: Step,
    command: Command,
    which: 'calls' | 'everyCall' = 'calls',
    asks = false,
    assume = (world: ShellWorld) => world,
  ): Unwrapped[] {
    const { make } = this.instance;
    const inRecipe = <T>(work: () => T): T | undefined =>
      make.expander.inScope(step.job.recipeScope(), () => make.attempt(work));
    const world: ShellWorld = {
      variable(name) {
        make.world.noteVariable?.(name);
        return inRecipe(() => exportedValue(make, name));
      },
      filesIn: (folder) => (folder === make.directory ? make.directories : new Directories(make.world.files, folder)),
    };
    const play = (): Unwrapped[] => {
      const played = playScript(command.script, make.directory, assume(world));
      this.lastPlayed = played;
      return played[which].flatMap((call) => unwrap(call, world));
    };
    const calls = play();
    const waits = (call: Unwrapped): boolean =>
      !(isKnown(call.directory) && call.words.every(isKnown)) &&
      (this.isMake(call) || toolOfCall(call, this) !== undefined);
    if (!asks && !calls.some(waits)) return calls;
    world.query = (script, directory, variables) => {
      const environment = { ...inRecipe(() => environmentOf(make)), ...variables };
      const { location } = command.line;
      const answer = make.world.shell({
        ...(inRecipe(() => startOf(make, script)) ?? { command: script, script, shell: [] }),
        written: '',
        directory,
        environment,
        whileReading: false,
        certain: false,
        effects: make.effects,
        location,
      });
      if (!answer.unknown) return answer.output;
      step.unknown ??= { location, ...answer.unknown };
      make.trace.unknowns.set(script, { location, ...answer.unknown });
      return answer.status === undefined ? undefined : answer.output;
    };
    return play();
  }

  private add(step: Step, call: RecipeCall): void {
    step.calls.push(call);
    if (this.isMake(call)) return void step.subMakes.push(this.subMakeOf(step, call));
    call.tools = commandsOf(call, this).map((tool) => adjust(tool, this.context.adjustment));
    for (const tool of call.tools)
      if (tool.kind === 'compile') tool.source = inTrueCase(this.instance.make.world.files, tool.source);
    this.noteEnvironment(step, call);
    step.tools.push(...call.tools);
    // Careful makefiles build under another name and then move the result into place.
    const [from, to] =
      call.words[0] === 'mv' ? call.words.slice(-2).map((file) => path.resolve(call.directory, file)) : [];
    if (to === step.file) for (const tool of step.tools) if (tool.output === from) tool.output = to;
  }

  private noteEnvironment({ job }: Step, { tools, environment, directory }: RecipeCall): void {
    const { make } = this.instance;
    const { inherited } = this.context;
    const compiles = tools.filter((tool) => tool.kind === 'compile');
    if (!inherited || compiles.length === 0) return;
    const valueOf = (name: string): string | undefined => {
      make.world.noteVariable?.(name);
      return environment[name] ?? make.attempt(() => exportedValue(make, name));
    };
    const own = make.expander.inScope(job.recipeScope(), () => compilerEnvironment(valueOf, inherited));
    if (!own) return;
    const compiler = findProgram(make.world.files, compiles[0]?.arguments[0] ?? '', directory, own);
    const isUsual = compiler === findProgram(make.world.files, compiles[0]?.arguments[0] ?? '', directory, inherited);
    for (const command of compiles)
      Object.assign(command, { environment: own, compiler: isUsual ? undefined : compiler });
  }

  private subMakeOf(step: Step, call: RecipeCall): SubMake {
    const { job, role } = step;
    const { make } = this.instance;
    if (!isKnown(call.directory) || !call.words.every(isKnown)) {
      return { call, goals: [], failure: 'its folder or arguments come from a command that was not run' };
    }
    let isSure =
      isRunNow(job) && call.certain && !call.command.unknown && Object.values(call.environment).every(isKnown);
    const inherit = (): Environment => {
      make.expander.forSubMake = isSure && role === 'goal' && this.instance.certain;
      try {
        return environmentOf(make, () => (isSure = false));
      } finally {
        make.expander.forSubMake = false;
      }
    };
    const inherited = make.expander.inScope(job.recipeScope(), () => make.attempt(inherit));
    const environment = {
      ...inherited,
      ...Object.fromEntries(Object.entries(call.environment).filter(([, value]) => isKnown(value))),
      PWD: call.directory,
    };
    const isCreatedFirst = (folder: string): boolean => this.context.createsFolder?.(step, folder) ?? false;
    return {
      call,
      isSure,
      goals: [],
      invocation: {
        ...make.invocation,
        arguments: call.words.slice(1),
        directory: call.directory,
        environment,
        isCreatedFirst,
      },
    };
  }
}
