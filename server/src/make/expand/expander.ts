import { noteUnread } from '../read/doubts';
import { parseExpression, type CallNode, type ComputedNode, type Expression, type ExpressionNode } from './expression';
import { asMakeError, LIMITS, pastLimit } from '../limits';
import { MakeError, type Location, type MessageCode, type Unknown } from '../location';
import { substituteReference } from '../text/pattern';
import { isReading, type Make } from '../state';
import { layersOf, lookUp, Variable, type Scope } from './variables';

export type MakeFunction = { least: number; /** 0 for any number. */ most: number; since?: number } &
  /** The result of a `pure` one rests on its arguments alone. */
  (
    | { apply(args: string[], make: Make): string; pure?: boolean }
    /** For a function that decides itself what to expand. */
    | { control(call: CallNode, make: Make): string }
  );

export type FunctionTable = Readonly<Record<string, MakeFunction>>;

export function pureFunctions(table: FunctionTable): FunctionTable {
  return Object.fromEntries(Object.entries(table).map(([name, entry]) => [name, { ...entry, pure: true }]));
}

const STEPS_BETWEEN_CHECKPOINTS = 0xfff;
/** A function takes a step for every 256 characters that it is given. */
const CHARACTERS_OF_A_STEP_BITS = 8;
const LEAST_CHARACTERS_TO_REMEMBER = 200;

function remembering(node: CallNode | ComputedNode, given: string[], compute: () => string): string {
  if (!node.memo?.given.every((text, index) => text === given[index])) node.memo = { given, value: compute() };
  return node.memo.value;
}

/** What an expansion does beside giving text. */
export interface ExpansionActs {
  /** Those of `$(shell)`. */
  commands: string[];
  wildcards: string[];
  evaluates: boolean;
}

/** Expands text in the current scope, and keeps track of where it is and of what it could not know. */
export class Expander {
  /** The line being read, or the recipe line being expanded. */
  location: Location | undefined;
  /** Where the text being expanded was written: inside a variable, that is its assignment. */
  writtenAt: Location | undefined;
  /** Set when the expansion rests on something unknown. */
  unknown: Unknown | undefined;
  /** The last `define` that was expanded, for `$(eval)` to name as its template. */
  lastTemplate: Variable | undefined;
  /** The number of arguments of the enclosing `$(call)`. */
  callArguments = 0;
  /** While the environment for a `$(shell)` is computed, a variable that is being expanded reads as its old value. */
  exporting = false;
  /** Set while the environment is computed for a sub-make that a plain make is sure to start. */
  forSubMake = false;
  /** Set while a recipe is expanded. */
  acts: ExpansionActs | undefined;
  /** Undefined variables that a branch with an unknown condition would assign. */
  readonly doubts: Map<string, Unknown>;
  /** Set once a makefile that could not be read may have defined any name. */
  doubtOfUndefined: Unknown | undefined;
  /** The names that reading has looked up. Only they can have shaped the rules. */
  readonly readWhileReading: Set<string>;
  private readonly used: Set<Variable>;
  private depth = 0;
  /** The work done for the current line. */
  steps = 0;
  private readonly parsed: Map<string, Expression>;
  private readonly functions: ReadonlyMap<string, MakeFunction>;

  /** With `read`, it goes on from that, for a walk. */
  constructor(
    private readonly owner: () => Make,
    public scope: Scope,
    functions: FunctionTable,
    release: number,
    read: Expander | undefined,
    parsed: Map<string, Expression> | undefined,
  ) {
    this.functions =
      read?.functions ?? new Map(Object.entries(functions).filter(([, { since = 0 }]) => release >= since));
    this.parsed = parsed ?? read?.parsed ?? new Map<string, Expression>();
    this.used = new Set(read?.used);
    this.doubts = new Map(read?.doubts);
    this.doubtOfUndefined = read?.doubtOfUndefined;
    this.readWhileReading = read?.readWhileReading ?? new Set();
  }

  /** Whether reading, or a recipe of this walk, has expanded it. */
  wasUsed(variable: Variable): boolean {
    return this.used.has(variable);
  }

  noteUse(variable: Variable): void {
    if (variable.origin !== 'automatic' && this.owner().phase !== 'asking') this.used.add(variable);
  }

  functionNamed(name: string): MakeFunction | undefined {
    return this.functions.get(name);
  }

  parse(text: string): Expression {
    let expression = this.parsed.get(text);
    if (!expression)
      this.parsed.set(text, (expression = parseExpression(text, (name) => this.functions.get(name)?.most)));
    return expression;
  }

  expand(text: string): string {
    if (!text.includes('$')) return text;
    if (this.depth === 0) this.steps = 0;
    return this.run(this.parse(text));
  }

  run(expression: Expression): string {
    let result = '';
    for (const node of expression) result += typeof node === 'string' ? node : this.runNode(node);
    return this.withinSize(result);
  }

  withinSize(value: string): string {
    if (value.length <= LIMITS.expansionCharacters) return value;
    throw pastLimit(`a value grows beyond ${LIMITS.expansionCharacters} characters`, this.location);
  }

  lookUp(name: string): Variable | undefined {
    const variable = lookUp(this.scope, name);
    const { endTime, world } = this.owner();
    if (endTime === 0) this.readWhileReading.add(name);
    if (!variable || variable.origin.startsWith('environment') || variable.origin === 'default')
      world.noteVariable?.(name);
    if (variable?.unknown && name === '.SHELLSTATUS') this.noteUnknown(variable.unknown);
    else if (variable?.unknown) this.unknown ??= variable.unknown;
    if (variable === undefined || variable.origin === 'default') return this.lookUpSpecial(name, variable);
    return variable;
  }

  /** What `$(name)` gives. */
  valueOf(name: string): string {
    const variable = this.lookUp(name);
    if (variable) return variable.appends ? this.appendedValue(name) : this.expandVariable(variable);
    this.noteUndefined(name);
    return '';
  }

  /** `$(call)` is `reentrant`: a function may call itself. */
  expandVariable(variable: Variable, reentrant = false): string {
    this.noteUse(variable);
    if (variable.unknown) this.unknown ??= variable.unknown;
    if (variable.flavor === 'simple') return variable.value;
    const location = variable.definition?.location;
    const { expanding } = variable;
    if (expanding && !reentrant) {
      if (this.exporting) return this.owner().invocation.environment[variable.name] ?? '';
      const text = `Recursive variable '${variable.name}' references itself (eventually)`;
      throw new MakeError(text, location ?? this.writtenAt, 'recursive-variable');
    }
    const { writtenAt, location: reading } = this;
    this.writtenAt = location ?? writtenAt;
    this.location ??= location;
    variable.expanding = true;
    try {
      return this.nested((variable.parsed ??= this.parse(variable.value)));
    } catch (error) {
      throw asMakeError(error, this.writtenAt);
    } finally {
      variable.expanding = expanding;
      this.writtenAt = writtenAt;
      this.location = reading;
      if (location?.bodyLines) this.lastTemplate = variable;
    }
  }

  /** Runs `work` with further variables, as `$(call)` and `$(foreach)` bind them. */
  withBindings<T>(work: (bind: (name: string, value: string) => void) => T): T {
    const variables = new Map<string, Variable>();
    const bind = (name: string, value: string): void =>
      void variables.set(name, new Variable(name, value, 'simple', 'automatic'));
    return this.inScope({ variables, next: this.scope }, () => work(bind));
  }

  inScope<T>(scope: Scope, work: () => T): T {
    const outer = this.scope;
    this.scope = scope;
    try {
      return work();
    } finally {
      this.scope = outer;
    }
  }

  at<T>(location: Location | undefined, work: () => T): T {
    const { location: outer, writtenAt } = this;
    this.location = this.writtenAt = location;
    try {
      return work();
    } finally {
      this.location = outer;
      this.writtenAt = writtenAt;
    }
  }

  /** The result of `work`, and the unknown that it rests on, apart from any that came before. */
  tracking<T>(work: () => T): { value: T; unknown: Unknown | undefined } {
    const outer = this.unknown;
    this.unknown = undefined;
    try {
      return { value: work(), unknown: this.unknown };
    } finally {
      this.unknown = outer;
    }
  }

  noteUnknown(unknown: Unknown): void {
    const placed = { location: this.writtenAt, ...unknown };
    const make = this.owner();
    this.unknown ??= placed;
    make.trace.unknowns.set(unknown.command ?? unknown.reason, placed);
    if (isReading(make)) make.effects.exact = false;
  }

  fail(text: string, code?: MessageCode): never {
    throw new MakeError(text, this.writtenAt, code);
  }

  callFunction(call: CallNode): string {
    const definition = this.functions.get(call.name);
    if (!definition) return '';
    if ('control' in definition) {
      this.requireArguments(call, definition);
      const value = definition.control(call, this.owner());
      if (this.unknown && call.name !== 'shell') for (const text of call.texts) noteUnread(this.owner(), text);
      return value;
    }
    const args = call.arguments.map((argument) => this.nested(argument));
    const size = args.reduce((sum, text) => sum + text.length, 0);
    this.spend(size >> CHARACTERS_OF_A_STEP_BITS);
    this.requireArguments(call, definition);
    if (!definition.pure || size < LEAST_CHARACTERS_TO_REMEMBER) return definition.apply(args, this.owner());
    return remembering(call, args, () => definition.apply(args, this.owner()));
  }

  /** Counts work, so that a newer edit can end it and an endless line is refused. */
  spend(steps: number): void {
    const before = this.steps;
    this.steps += steps;
    if ((before | STEPS_BETWEEN_CHECKPOINTS) >= this.steps) return;
    this.owner().world.checkpoint();
    if (this.steps > LIMITS.expansionSteps)
      throw pastLimit(
        `one line takes more than ${LIMITS.expansionSteps} steps to expand`,
        this.location ?? this.writtenAt,
      );
  }

  private requireArguments(call: CallNode, { least }: MakeFunction): void {
    if (call.arguments.length < least)
      this.fail(`insufficient number of arguments (${call.arguments.length}) to function '${call.name}'`);
  }

  private nested(expression: Expression): string {
    if (this.depth >= LIMITS.expansionDepth) {
      throw pastLimit(`references and calls nest more than ${LIMITS.expansionDepth} deep`, this.writtenAt);
    }
    this.depth++;
    try {
      return this.run(expression);
    } finally {
      this.depth--;
    }
  }

  private runNode(node: Exclude<ExpressionNode, string>): string {
    this.spend(1);
    switch (node.kind) {
      case 'variable':
        return this.valueOf(node.name);
      case 'computed':
        return this.computedValue(node);
      case 'call':
        return this.callFunction(node);
      case 'unterminated':
        return this.fail(node.message, 'unterminated-reference');
    }
  }

  private computedValue(node: ComputedNode): string {
    const inside = this.run(node.inside);
    const colon = inside.indexOf(':');
    const equals = colon < 0 ? -1 : inside.indexOf('=', colon);
    if (equals < 0) return this.valueOf(inside);
    // make looks only at the innermost part, so a target's empty `+=` hides what it inherits.
    if (this.lookUp(inside.slice(0, colon))?.value === '') return '';
    const value = this.valueOf(inside.slice(0, colon));
    const substitute = (): string =>
      substituteReference(inside.slice(colon + 1, equals), inside.slice(equals + 1), value);
    return value.length < LEAST_CHARACTERS_TO_REMEMBER ? substitute() : remembering(node, [inside, value], substitute);
  }

  private appendedValue(name: string): string {
    let value = '';
    for (const layer of layersOf(this.scope, name)) value += (value === '' ? '' : ' ') + this.expandVariable(layer);
    return value;
  }

  private lookUpSpecial(name: string, stored: Variable | undefined): Variable | undefined {
    if (!stored)
      this.unknown ??= this.doubts.get(name) ?? (name.startsWith('MAKE') ? undefined : this.doubtOfUndefined);
    if (name === 'MAKECMDGOALS') this.owner().dependsOnGoals = true;
    if (name !== '.VARIABLES' || !stored) return stored;
    const names = Array.from(this.owner().globals.values(), (variable) => variable.name);
    return new Variable(name, names.join(' '), 'simple', 'default');
  }

  private noteUndefined(name: string): void {
    const make = this.owner();
    if (this.writtenAt) make.trace.noteUndefined(name, this.writtenAt);
    if (make.options.flags.has('warn-undefined-variables')) {
      make.report({ code: 'other', text: `warning: undefined variable '${name}'`, location: this.location });
    }
  }
}
