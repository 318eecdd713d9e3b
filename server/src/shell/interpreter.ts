import path from 'node:path';
import {
  parse,
  type Case,
  type Command,
  type CommandExpansionPart,
  type For,
  type If,
  type Pipeline,
  type Redirection,
  type SyntaxNode,
} from 'unbash';
import { IS_WINDOWS, withDriveLetters } from '../host/paths';
import { wildcardTest } from '../make/text/glob';
import { WordExpansion } from './expansion';
import { parseScript, type Script, type ScriptNode } from './script';
import { isKnown, ShellState, UNKNOWN, type Call, type ShellWorld, type Status } from './state';
import { captured, feederOf, INHERITED, redirect as withRedirection, scriptOf, withFeeder } from './streams';
import { UTILITIES } from './utilities';

export interface Played {
  calls: Call[];
  /** Those, and in their places the calls inside substitutions and the commands that are played in memory. */
  everyCall: Call[];
  /** The files that its commands are redirected to. */
  writes: string[];
  /** The patterns that it has matched against file names. */
  patterns: string[];
  output: string;
  errors: string;
  status: Status;
  /** Whether `output` and `status` are all that running the script would bring about. */
  exact: boolean;
  /** It has a form that is not followed, such as `select`, so it may start more than `calls`. */
  isObscure?: boolean;
}

/** `exit`, `break` and their kind. */
class Jump extends Error {
  constructor(readonly kind: string) {
    super(kind);
  }
}

/** Made once, since an error's stack trace is slow to collect. */
const EXIT = new Jump('exit');
const JUMPS = new Map(
  [EXIT, new Jump('return'), new Jump('break'), new Jump('continue')].map((jump) => [jump.kind, jump]),
);
const MOST_COMMANDS = 100_000;
const MOST_NESTED_CALLS = 20;

/** Plays a script without running anything: it follows `cd`, variables, loops and conditions as far as they are known. */
class Interpreter {
  readonly played: Played = {
    calls: [],
    everyCall: [],
    writes: [],
    patterns: [],
    output: '',
    errors: '',
    status: 0,
    exact: true,
  };
  private readonly functions = new Map<string, SyntaxNode>();
  /** The calls whose output a pipe or a substitution has taken. */
  private readonly consumed = new Set<Call>();
  private input = UNKNOWN;
  private redirectedTo: string[] = [];
  private streams = INHERITED;
  private certain = true;
  private depth = 0;

  constructor(
    private state: ShellState,
    private readonly budget = { commands: MOST_COMMANDS },
  ) {}

  play(script: Script): Played {
    if (script.errors?.length) Object.assign(this.played, { exact: false, isObscure: true });
    this.played.status = this.until('exit', () => this.list(script.commands));
    return this.played;
  }

  private get words(): WordExpansion {
    return new WordExpansion(this.state, (part) => this.substitute(part), this.played.patterns);
  }

  private until(kind: string, work: () => Status): Status {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof Jump) || (kind !== 'exit' && error.kind !== kind)) throw error;
      return this.state.status;
    }
  }

  private subshell(work: () => Status): Status {
    const outer = this.state;
    this.state = outer.copy();
    const status = this.until('exit', work);
    this.state = outer;
    return status;
  }

  /** Plays a branch that may not be taken. */
  private maybe(node: ScriptNode): Status {
    const { state, certain } = this;
    this.certain = this.played.exact = false;
    this.subshell(() => {
      this.until('exit', () => this.run(node));
      state.doubt(this.state);
      return undefined;
    });
    this.certain = certain;
    return undefined;
  }

  private list(statements: Script['commands']): Status {
    for (const { command } of statements) {
      const status = (this.state.status = this.run(command));
      if (status && this.state.exitsOnError && (command.type === 'Command' || command.type === 'PlainCommand'))
        throw EXIT;
    }
    return statements.length > 0 ? this.state.status : 0;
  }

  private condition(node: SyntaxNode): Status {
    const { exitsOnError } = this.state;
    this.state.exitsOnError = false;
    const status = this.run(node);
    this.state.exitsOnError = exitsOnError;
    return status;
  }

  private run(node: ScriptNode): Status {
    switch (node.type) {
      case 'PlainCommand':
        return this.redirected(node.redirects, () => this.start(node.words, {}));
      case 'Command':
        return this.redirected(node.redirects, () => this.command(node));
      case 'Redirected':
        return this.redirected(node.redirects, () => this.run(node.command));
      case 'CompoundList':
        return this.list(node.commands);
      case 'BraceGroup':
        return this.run(node.body);
      case 'Subshell':
        return this.subshell(() => this.run(node.body));
      case 'AndOr':
      case 'Chain':
        return this.andOr(node.commands, node.operators);
      case 'Pipeline':
        return this.pipeline(node);
      case 'If':
        return this.branch(node);
      case 'For':
        return this.loop(node);
      case 'Case':
        return this.choose(node);
      case 'While':
        this.condition(node.clause);
        return this.maybe(node.body);
      case 'Function':
        this.functions.set(node.name.value, node.body);
        return 0;
      default:
        this.played.exact = false;
        this.played.isObscure = !/^(Test|Arithmetic)Command$/.test(node.type) || this.played.isObscure;
        return undefined;
    }
  }

  /** An outside program is taken to succeed, so what follows its `&&` runs, and what follows its `||` only may. */
  private andOr(commands: readonly ScriptNode[], operators: readonly string[]): Status {
    let status: Status = 0;
    commands.forEach((command, index) => {
      const operator = operators[index - 1] ?? '&&';
      if (status !== undefined) status = (status === 0) === (operator === '&&') ? this.run(command) : status;
      else if (operator === '||' || (command.type === 'Command' && JUMPS.has(command.name?.value ?? '')))
        this.maybe(command);
      else this.run(command);
      this.state.status = status;
    });
    return status;
  }

  private pipeline({ commands, prefixes }: Pipeline): Status {
    const { played, input, redirectedTo, streams } = this;
    const before = played.output;
    let status: Status;
    let first = 0;
    commands.forEach((command, index) => {
      if (index > 0) this.input = played.output;
      this.streams = index === commands.length - 1 ? streams : captured(streams);
      if (index > 0) this.streams = withFeeder(this.streams, this.replayFrom(first));
      first = played.everyCall.length;
      this.redirectedTo = index === commands.length - 1 ? redirectedTo : [];
      played.output = '';
      status = commands.length === 1 ? this.run(command) : this.subshell(() => this.run(command));
    });
    played.output = before + played.output;
    Object.assign(this, { input, streams });
    return status !== undefined && prefixes.some(({ type }) => type === 'Negation') ? Number(status === 0) : status;
  }

  /** A script that prints what the calls from this one on have printed. */
  private replayFrom(first: number): string {
    const calls = this.played.everyCall.slice(first).filter((call) => !this.consumed.has(call));
    for (const call of calls) this.consumed.add(call);
    const isSure = calls.length > 0 && calls.every(({ certain }) => certain === this.certain);
    return isSure ? `{ ${calls.map(scriptOf).join('; ')}; }` : UNKNOWN;
  }

  private branch(node: If): Status {
    let doubtful = false;
    for (const { clause, then } of [node, ...node.elif]) {
      const status = this.condition(clause);
      if (status === 0) return doubtful ? this.maybe(then) : this.run(then);
      if (status !== undefined) continue;
      doubtful = true;
      this.maybe(then);
    }
    if (doubtful) return node.else && this.maybe(node.else);
    return node.else ? this.run(node.else) : 0;
  }

  private loop({ name, wordlist, body }: For): Status {
    return this.until('break', () => {
      let status: Status = 0;
      for (const value of wordlist?.flatMap((word) => this.words.fields(word)) ?? this.state.positional) {
        this.state.variables.set(name.value, value);
        status = isKnown(value) ? this.until('continue', () => this.run(body)) : this.maybe(body);
      }
      return status;
    });
  }

  private choose({ word, items }: Case): Status {
    const value = this.words.text(word);
    let doubtful = false;
    for (const { pattern, body } of items) {
      const patterns = pattern.map((alternative) => this.words.pattern(alternative));
      doubtful ||= ![value, ...patterns].every(isKnown);
      if (doubtful) this.maybe(body);
      else if (patterns.some((alternative) => wildcardTest(alternative)(value))) return this.run(body);
    }
    return doubtful ? undefined : 0;
  }

  private redirected(redirects: readonly Redirection[], work: () => Status): Status {
    if (redirects.length === 0) return work();
    const { played, input, redirectedTo, streams } = this;
    let destination: string | undefined;
    for (const redirect of redirects) {
      const target = redirect.type === 'Redirect' && redirect.target ? this.words.text(redirect.target) : UNKNOWN;
      this.streams =
        redirect.type === 'Redirect'
          ? withRedirection(this.streams, redirect, target, this.state.directory)
          : withFeeder(this.streams, feederOf(redirect, this.words));
      if (redirect.type !== 'Redirect' || redirect.operator.startsWith('<')) {
        this.input = UNKNOWN;
        played.exact = false;
      } else {
        const isFile = redirect.operator !== '>&' && !target.startsWith('/dev/');
        if (isFile) played.writes.push(isKnown(target) ? path.resolve(this.state.directory, target) : target);
        if (isFile) played.exact = false;
        if (redirect.descriptor && (redirect.descriptor.type !== 'FileDescriptor' || redirect.descriptor.value !== 1))
          continue;
        destination = redirect.operator === '>&' ? `&${target}` : target;
        this.redirectedTo = isFile ? [target] : [];
      }
    }
    const before = played.output;
    try {
      return work();
    } finally {
      if (destination === '&2') played.errors += played.output.slice(before.length);
      if (destination !== undefined && destination !== '&1') played.output = before;
      Object.assign(this, { input, redirectedTo, streams });
    }
  }

  private command(node: Command): Status {
    if (--this.budget.commands < 0) {
      this.played.exact = false;
      throw EXIT;
    }
    const { words: expansion, state } = this;
    state.substitutionStatus = 0;
    const words = (node.name ? [node.name, ...node.args] : []).flatMap((word) => {
      if (word.type === 'Word') return expansion.fields(word);
      return `${word.name}=${word.value.type === 'Word' ? expansion.text(word.value) : UNKNOWN}`;
    });
    const environment: Record<string, string> = {};
    for (const item of node.prefix) {
      if (item.type !== 'Assignment') continue;
      const value = item.value.type === 'Word' && !item.append ? expansion.text(item.value) : UNKNOWN;
      if (words.length === 0) state.variables.set(item.name, value);
      else environment[item.name] = value;
    }
    return words.length === 0 ? state.substitutionStatus : this.start(words, environment);
  }

  private start(written: string[], environment: Record<string, string>): Status {
    const { state, played } = this;
    const words = IS_WINDOWS && written[0] !== 'echo' ? written.map(withDriveLetters) : written;
    const name = words[0] ?? '';
    const args = words.slice(1);
    const jump = JUMPS.get(name);
    if (jump) {
      if (args[0] !== undefined && (name === 'exit' || name === 'return'))
        state.status = isKnown(args[0]) ? Number(args[0]) : undefined;
      throw jump;
    }
    const body = this.functions.get(name);
    if (body || (name === 'eval' && args.every(isKnown))) return this.nested(body, args);
    const call: Call = {
      words,
      directory: state.directory,
      environment: { ...state.exports(), ...environment },
      writes: this.redirectedTo,
      streams: this.streams,
      certain: this.certain,
    };
    played.everyCall.push(call);
    const outcome = UTILITIES.get(name)?.(args, state, this.input);
    played.output += outcome ? (outcome.output ?? '') : UNKNOWN;
    if (outcome?.status === undefined) played.exact = false;
    if (outcome) return outcome.status;
    played.calls.push(call);
    return state.world.statusOf?.(call);
  }

  /** A function's body, or else the text for `eval`. */
  private nested(body: SyntaxNode | undefined, args: string[]): Status {
    const { state } = this;
    const { positional } = state;
    if (this.depth >= MOST_NESTED_CALLS) return void (this.played.exact = false);
    this.depth++;
    if (body) state.positional = args;
    try {
      return body ? this.until('return', () => this.run(body)) : this.list(parse(args.join(' ')).commands);
    } finally {
      this.depth--;
      if (body) state.positional = positional;
    }
  }

  private substitute({ script, text }: CommandExpansionPart): string {
    const { state } = this;
    if (!script) return UNKNOWN;
    const inner = new Interpreter(state.copy(), this.budget).play(script);
    for (const call of inner.everyCall) {
      const outer = { ...call, certain: call.certain && this.certain };
      this.consumed.add(outer);
      this.played.everyCall.push(outer);
    }
    this.played.patterns.push(...inner.patterns);
    this.played.writes.push(...inner.writes);
    state.substitutionStatus = inner.status;
    if (inner.exact && isKnown(inner.output)) return inner.output.replace(/\n+$/, '');
    this.played.exact = false;
    const source = script.source ?? (text.startsWith('`') ? text.slice(1, -1) : text.slice(2, -1));
    const mentioned = [...state.variables].filter(([name]) => state.exported.has(name) || source.includes(name));
    const variables = Object.fromEntries(mentioned.map(([name, value]) => [name, value ?? '']));
    const answerable = [state.directory, ...Object.values(variables)].every(isKnown);
    return (
      (answerable ? state.world.query?.(source, state.directory, variables)?.replace(/\0|\n+$/g, '') : undefined) ??
      UNKNOWN
    );
  }
}

export function playScript(text: string, directory: string, world: ShellWorld): Played {
  const interpreter = new Interpreter(new ShellState(world, directory));
  try {
    return interpreter.play(parseScript(text));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return { ...interpreter.played, status: undefined, exact: false, isObscure: true };
  }
}

export { quoteWord } from './streams';
