import { addTo } from '../basics/collections';
import { Directories } from '../make/directories';
import { asMakeError } from '../make/limits';
import { MakeError } from '../make/location';
import { Walker, type Job, type RecipeView } from '../make/plan/walker';
import { defaultGoalOf, topMakefiles } from '../make/read/evaluate';
import type { Invocation, Make } from '../make/state';
import type { CompileCommand } from '../toolchain/commands';
import type { Circumstances, Evaluations, Request, Snapshot } from './evaluations';
import { Inputs } from './inputs';
import { isBorrowed } from './kernel-modules';
import { isMeantForSubMake } from './phantoms';
import { createsFolder } from './step-effects';
import {
  fileOf,
  RecipeReader,
  type Instance,
  type ReadingContext,
  type RecipeCall,
  type Role,
  type Step,
  type SubMake,
} from './steps';
import { RecipeSamples } from './tool-mentions';
import { Variants } from './variants';

export const MODEL_LIMITS = { subMakes: 2000, subMakeDepth: 40 };

/** Goals that seldom build anything, so their sub-makes are read last. The names decide only that order. */
const HOUSEKEEPING =
  /clean|clobber|^(un)?install($|[-_])|^(dist|distcheck|c?tags|TAGS|help|html|pdf|ps|dvi|info|docs?|man)($|-)/;
const ROLES: readonly Role[] = ['goal', 'other', 'variant'];

function isHousekeeping(name: string): boolean {
  return !name.includes('.') && HOUSEKEEPING.test(name.slice(name.lastIndexOf('/') + 1));
}

/** The names that a makefile's own rules give, without special targets and suffix rules. */
export function explicitTargets({ trace }: Make): Set<string> {
  const names = new Set<string>();
  for (const statement of trace.statements) {
    if (statement.kind === 'rule' && statement.rule.kind !== 'pattern')
      for (const name of statement.rule.targets) names.add(name);
  }
  for (const name of names) if (/^\.([A-Z_]+|\w+\.\w+|\w{1,3})$|%/.test(name)) names.delete(name);
  return names;
}

export interface WalkOptions extends Pick<ReadingContext, 'adjustment' | 'inherited'> {
  /** False for a make that the user has not chosen, such as a candidate for a configuration. */
  certain: boolean;
  /** Recipes are no longer read once this many sources are known. */
  mostSources?: number;
  /** Whether to read a sub-make that repeats another although the budget for those is spent. `caller` is the target that starts it. */
  insistsOn?(caller: string, request: Request): boolean;
}

/** All that a build would do: the top make, its sub-makes, and every recipe's meaning. It fills piece by piece. */
export class Model {
  readonly top: Instance;
  readonly instances: Instance[] = [];
  /** Those on the way to the goals come first. */
  readonly steps: Step[] = [];
  /** The jobs of the top make's goals. */
  readonly goals: Job[] = [];
  readonly goalNames: string[];
  /** What the walk has consulted. Its parts are the inputs of the evaluations. */
  readonly inputs: Inputs;
  /** The steps whose sub-makes were past the budget for variants. */
  readonly unread: Step[] = [];
  /** The top make's rules without their recipes, for answers that cannot wait for the walk. */
  private sketch: Walker | undefined;
  private readonly bySnapshot = new Map<Snapshot, Instance[]>();
  private readonly readers = new Map<Instance, RecipeReader>();
  private readonly byJob = new Map<Job, Step>();
  private readonly producers = new Map<string, Step>();
  private readonly sampled = new Set<Instance>();
  private readonly variants = new Variants();
  private readonly samples = new RecipeSamples();
  /** Work that waits for all else: variants that can differ only in their recipes. */
  private readonly last: (() => void)[] = [];
  private readonly pending: Record<Role, (() => void)[]> = { goal: [], other: [], variant: [] };
  private sourceCount = 0;
  private isAbandoned = false;

  constructor(
    private readonly evaluations: Evaluations,
    invocation: Invocation,
    private readonly options: WalkOptions,
  ) {
    this.inputs = new Inputs(evaluations.files);
    const request = evaluations.requestFor(invocation, this.inputs);
    this.top = this.instanceFor(request, 'goal', undefined, { certain: options.certain });
    this.goalNames = this.goalsOf(this.top.make, request);
    this.pending.goal.push(() => this.goals.push(...this.reach(this.top, this.goalNames, 'goal')));
  }

  /** False once newer work has cut a walk short, which leaves it half done for good. */
  get isWhole(): boolean {
    return !this.isAbandoned;
  }

  get isComplete(): boolean {
    return [...Object.values(this.pending), this.last].every(({ length }) => length === 0);
  }

  /** Does one piece of the walk, up to the given role. Gives false when none is left. */
  advance(until: Role = 'variant'): boolean {
    const queues = ROLES.slice(0, ROLES.indexOf(until) + 1).map((role) => this.pending[role]);
    const piece = [...queues, ...(until === 'variant' ? [this.last] : [])].find(({ length }) => length > 0)?.shift();
    if (piece) this.walking(piece);
    return piece !== undefined;
  }

  complete(until: Role = 'variant'): this {
    while (this.advance(until));
    return this;
  }

  stepOf(job: Job): Step | undefined {
    return this.byJob.get(job);
  }

  /** See `RecipeReader.everyCall`. */
  everyCall(job: Job, asks = false): RecipeCall[] {
    const step = this.stepAsRun(job);
    return (step && this.readers.get(step.instance)?.everyCall(step, asks)) ?? [];
  }

  /** A job's step in one build, also where the walk has left it unread. `view` tells which prerequisites are newer. */
  stepAsRun(job: Job, view?: RecipeView): Step | undefined {
    const known = this.byJob.get(job);
    if (!job.target.rule || (known && !(view && job.usesNewer))) return known;
    const instance = known?.instance ?? this.instances.find(({ make }) => make === job.make);
    const reader = instance && this.readers.get(instance);
    const { globals, endTime } = job.make;
    const step = globals.visit(endTime, () =>
      reader?.read(job, instance?.role ?? 'other', job.expand(job.recipeScope(view))),
    );
    return step && known && step.subMakes.length > 0 ? { ...step, subMakes: known.subMakes } : step;
  }

  /** The step that makes a file. One that does the work wins over one that hands it to a sub-make. */
  producerOf(file: string): Step | undefined {
    return this.producers.get(file);
  }

  /** The job for a name that the walk may not have met, such as an object that only a pattern rule makes. */
  jobFor(instance: Instance, name: string): Job | undefined {
    return this.walking(() => this.reach(instance, [name], 'other')[0]);
  }

  /**
   * The jobs of one make that pass a test, those on the way to the goals if there are any. It reads no recipe.
   * `likely` targets are tried before all the others.
   */
  jobsWhere(instance: Instance, test: (job: Job) => boolean, likely: readonly string[] = []): Job[] {
    const { make } = instance;
    const walker = instance === this.top ? (this.sketch ??= new Walker(make)) : instance.walker;
    const stages = [() => this.goalNames, () => likely, () => explicitTargets(make)];
    for (const namesOf of stages) {
      const reachAll = (): void => {
        for (const name of walker === this.sketch ? namesOf() : []) walker.reach(name);
      };
      this.walking(() => make.globals.visit(make.endTime, reachAll));
      const found = [...walker.jobs.values()].flatMap((job) => job.entries ?? [job]).filter(test);
      if (found.length > 0) return found;
      if (walker !== this.sketch) this.complete('other');
    }
    return [];
  }

  /** Each source with each of its outputs once. A variant adds only sources that nothing else compiles. */
  compilations(): { command: CompileCommand; step: Step }[] {
    const outputs = new Map<string, string[]>();
    const found: { command: CompileCommand; step: Step }[] = [];
    for (const step of this.steps) {
      for (const command of step.tools) {
        if (command.kind !== 'compile') continue;
        const known = outputs.get(command.source);
        if (known && (step.role === 'variant' || known.includes(command.output))) continue;
        addTo(outputs, command.source, command.output);
        found.push({ command, step });
      }
    }
    return found;
  }

  private goalsOf(make: Make, { goals }: Request): string[] {
    if (goals.length > 0) return goals;
    const goal = make.attempt(() => defaultGoalOf(make));
    return goal === undefined ? [] : [goal];
  }

  private walking<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      this.isAbandoned = true;
      throw error;
    }
  }

  /** One make serves all goals, unless it has looked at them. */
  private knownInstance(snapshot: Snapshot | undefined, { goals }: Request): Instance | undefined {
    const fits = ({ make }: Instance): boolean => !make.dependsOnGoals || make.goals.join(' ') === goals.join(' ');
    return snapshot && this.bySnapshot.get(snapshot)?.find(fits);
  }

  private instanceFor(request: Request, role: Role, caller: Step | undefined, circumstances: Circumstances): Instance {
    const snapshot = this.evaluations.evaluate(request, circumstances);
    const known = this.knownInstance(snapshot, request);
    if (known) return known;
    const make = this.evaluations.open(snapshot, request, circumstances, this.inputs);
    const instance = { make, snapshot, walker: new Walker(make), role, caller, certain: circumstances.certain };
    addTo(this.bySnapshot, snapshot, instance);
    this.instances.push(instance);
    this.variants.note(request, make);
    this.readers.set(
      instance,
      new RecipeReader(instance, {
        ...this.options,
        createsFolder: (step, folder) => [step, ...this.steps].some((each) => createsFolder(each, folder)),
      }),
    );
    if (role !== 'variant' && !isBorrowed(instance))
      this.pending.other.push(() => this.reach(instance, [...explicitTargets(make)], 'other'));
    return instance;
  }

  private reach(instance: Instance, names: string[], role: Role): Job[] {
    const { make, walker } = instance;
    const [first, jobCount] = [this.steps.length, walker.jobs.size];
    const jobs: Job[] = [];
    make.globals.visit(make.endTime, () => {
      try {
        for (const name of names) jobs.push(walker.reach(name, (job) => this.readRecipe(instance, job, role)));
      } catch (error) {
        make.report(asMakeError(error, undefined).toMessage());
      }
    });
    if (instance.role === 'variant') this.variants.noteJobs(walker.jobs.size - jobCount);
    const calls = this.steps
      .slice(first)
      .flatMap((step) => step.subMakes.map((subMake) => () => this.follow(step, subMake, role)));
    this.pending[role].unshift(...calls);
    return jobs;
  }

  private readRecipe(instance: Instance, job: Job, role: Role): void {
    const { rule, phony } = job.target;
    if (!rule || this.sourceCount >= (this.options.mostSources ?? Infinity)) return;
    // One compile command shows how a variant differs. Beyond that, only its new files matter.
    const hasSample = this.sampled.has(instance);
    if (role === 'variant' && hasSample && !phony && this.producers.get(fileOf(job))?.tools.length) return;
    const step =
      role === 'goal' || !this.samples.canWait(job) ? this.readers.get(instance)?.read(job, role) : undefined;
    if (!step) return;
    if (role !== 'goal' && step.tools.length > 0 && isMeantForSubMake(job)) return;
    this.steps.push(step);
    this.byJob.set(job, step);
    for (const file of new Set([...(job.target.phony ? [] : [step.file]), ...step.tools.map(({ output }) => output)])) {
      const known = this.producers.get(file);
      const doesTheWork = step.tools.length > 0 || (step.commands.length > 0 && step.subMakes.length === 0);
      const onlyPasses = known?.tools.length === 0 && (known.commands.length === 0 || known.subMakes.length > 0);
      if (!known || (onlyPasses && doesTheWork)) this.producers.set(file, step);
    }
    if (!step.tools.some(({ kind }) => kind === 'compile')) return;
    this.sourceCount++;
    this.sampled.add(instance);
  }

  private circumstancesOf({ instance: caller }: Step, { isSure = false }: SubMake, role: Role): Circumstances {
    const certain = role === 'goal' && isSure && caller.certain;
    // The makes on the way to the goals read one after the other.
    const earlier = certain ? this.instances.findLast((other) => other.certain) : caller;
    return { certain, earlier: earlier?.make.effects };
  }

  private follow(step: Step, subMake: SubMake, role: Role, hasWaited = false): void {
    if (!subMake.invocation || this.sourceCount >= (this.options.mostSources ?? Infinity)) return;
    try {
      const request = this.evaluations.requestFor(subMake.invocation, this.inputs);
      const { flags } = request.options;
      if (flags.has('version') || flags.has('help') || flags.has('just-print') || flags.has('question')) return;
      const circumstances = this.circumstancesOf(step, subMake, role);
      const isNew = !this.knownInstance(this.evaluations.known(request, circumstances), request);
      const isVariant = isNew && role !== 'goal' && this.variants.isVariant(request);
      const tidies =
        role !== 'goal' && (request.goals.length > 0 ? request.goals : [step.job.name]).every(isHousekeeping);
      if (!hasWaited && (isVariant || (isNew && tidies))) {
        // A check compares the flags of a `debug` or `release` goal with the usual ones.
        const isTelling =
          /^(debug|release)$/.test(step.job.name) || (!tidies && this.variants.mayHaveOtherRules(request));
        return void (isTelling ? this.pending.variant : this.last).push(() => this.follow(step, subMake, role, true));
      }
      if (isVariant && !this.options.insistsOn?.(step.job.name, request) && !this.variants.admit(request)) {
        const isOwn = !this.instances.some((other) => other.make.directory === request.directory && isBorrowed(other));
        if (isOwn) this.unread.push(step);
        throw new MakeError(
          "it reads a known makefile again, and other goals have used up Makewright's limit for that",
        );
      }
      if (isNew) this.checkFollowable(step, request);
      const own = isVariant ? 'variant' : role;
      const instance = (subMake.instance = this.instanceFor(request, own, step, circumstances));
      subMake.goals = this.reach(instance, this.goalsOf(instance.make, request), own);
    } catch (error) {
      subMake.failure = asMakeError(error, undefined).message;
    }
  }

  private checkFollowable(step: Step, { options, directory }: Request): void {
    const directories = new Directories(step.instance.make.world.files, directory);
    const makefiles = topMakefiles({ options, directories });
    if (!makefiles.some((name) => directories.exists(name)))
      throw new MakeError(`${directory} has no ${makefiles[0] ?? 'makefile'} yet`);
    if (this.instances.length >= MODEL_LIMITS.subMakes)
      throw new MakeError(`there are more than ${MODEL_LIMITS.subMakes} sub-makes, which is past Makewright's limit`);
    if (step.instance.make.level >= MODEL_LIMITS.subMakeDepth) {
      throw new MakeError(
        `sub-makes nest more than ${MODEL_LIMITS.subMakeDepth} deep, which is past Makewright's limit`,
      );
    }
  }
}
