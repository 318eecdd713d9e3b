import { AutomaticVariables, type AutomaticContext } from '../expand/automatic';
import type { ExpansionActs } from '../expand/expander';
import { scopeOf } from '../expand/target-variables';
import type { Scope } from '../expand/variables';
import { findRule } from '../rules/implicit';
import { locate, timeOf } from '../rules/locate';
import { LEAST_SHARED_LIST, type Prerequisites, type Rule, type Target } from '../rules/rules';
import type { Make } from '../state';
import { expandRecipe, type Command } from './recipe';

export interface Need {
  job: Job;
  orderOnly: boolean;
  /** The rule that asks for it. */
  rule: Rule | undefined;
}

/** The prerequisites as a recipe sees them in one build, with the files as they are then. */
export interface RecipeView {
  isNewer(prerequisite: Job): boolean;
  nameOf(prerequisite: Job): string;
}

/** A target as a goal reaches it: with its rule, its prerequisites and the variables that it inherits. */
export class Job {
  needs: Need[] = [];
  /** The jobs of its double-colon rules. */
  entries: Job[] | undefined = undefined;
  /** For such an entry: the job of its target. */
  owner: Job | undefined = undefined;
  /** The file's name, after directory search. */
  name: string;
  finished = false;
  /** The prerequisites that make drops because they close a circle. */
  dropped: Set<Target> | undefined = undefined;
  /** Whether the recipe looks at `$?`, once it is expanded. */
  usesNewer = false;
  /** Likewise for `$|`. */
  usesOrderOnly = false;
  /** What expanding the recipe does, if anything. */
  acts: ExpansionActs | undefined = undefined;

  constructor(
    readonly make: Make,
    readonly target: Target,
    /** The first job that needed it. */
    readonly parent: Job | undefined,
    readonly scope: Scope,
  ) {
    this.name = target.found ?? target.name;
  }

  /** The scope of its recipe. Without a view, `$?` holds every prerequisite, as in a first build. */
  recipeScope(view?: RecipeView): Scope & { variables: AutomaticVariables } {
    const { make } = this;
    let byTarget: Map<Target, Job> | undefined;
    const jobOf = (written: Target): Job | undefined =>
      (byTarget ??= new Map(this.needs.map(({ job }) => [job.target, job]))).get(locate(make, written));
    const context: AutomaticContext = {
      nameOf(written) {
        const { found, name } = locate(make, written);
        const job = found === undefined ? undefined : jobOf(written);
        return job ? (view?.nameOf(job) ?? job.name) : (found ?? name);
      },
      isNewer(written) {
        const job = view && jobOf(written);
        return job ? view.isNewer(job) : true;
      },
      isDropped: this.dropped && ((written) => this.dropped?.has(locate(make, written)) ?? false),
    };
    return { variables: new AutomaticVariables(make, this.target, context), next: this.scope };
  }

  expand(scope = this.recipeScope()): Command[] {
    if (!this.target.rule) return [];
    const acts: ExpansionActs = { commands: [], wildcards: [], evaluates: false };
    const commands = expandRecipe(this.make, this.target.rule, scope, acts);
    if (acts.evaluates || acts.commands.length + acts.wildcards.length > 0) this.acts = acts;
    this.usesNewer ||= scope.variables.wasAskedFor('?');
    this.usesOrderOnly ||= scope.variables.wasAskedFor('|');
    return commands;
  }
}

/** How far the walk is in a job's prerequisites. Each group has two lists: the normal and the order-only one. */
interface Place {
  job: Job;
  groups: readonly Prerequisites[];
  list: number;
  index: number;
}

/** Walks the rules from goals, in make's order. It gives every job, and `Update` tells which of them are due. */
export class Walker {
  readonly jobs = new Map<Target, Job>();
  /** The needs that make drops because they close a circle, each with the number of needs before it. */
  readonly circles: { job: Job; need: Need; index: number }[] = [];
  /** The job whose rule or prerequisites are being looked for. */
  current: Job | undefined;
  /** The needs for a list that many targets share, once all its jobs are finished. */
  private readonly settled = new Map<readonly Target[], Need[]>();

  constructor(readonly make: Make) {}

  /** The job for a goal. `onFinish` meets each new job after its prerequisites. */
  reach(name: string, onFinish?: (job: Job) => void): Job {
    const target = locate(this.make, this.make.rules.target(name));
    const known = this.jobs.get(target);
    if (known) return known;
    const goal = this.newJob(target, undefined);
    // A chain of rules can be longer than the stack allows.
    const path = [this.begin(goal)];
    for (let top = path.at(-1); top; top = path.at(-1)) {
      this.current = top.job;
      const next = top.job.entries ? top.job.entries[top.list++] : this.nextNewNeed(top);
      if (next) {
        path.push(this.begin(next));
        continue;
      }
      path.pop();
      this.finish(top.job);
      onFinish?.(top.job);
    }
    this.current = undefined;
    return goal;
  }

  private newJob(target: Target, parent: Job | undefined): Job {
    const job = new Job(this.make, target, parent, scopeOf(this.make, target, parent?.scope));
    this.jobs.set(target, job);
    return job;
  }

  private begin(job: Job): Place {
    const { make } = this;
    const { target, parent } = job;
    make.world.checkpoint();
    this.current = job;
    if (target.entries)
      job.entries = target.entries.map((entry) =>
        Object.assign(new Job(make, entry, parent, job.scope), { owner: job }),
      );
    else if (!target.rule) make.attempt(() => findRule(make, target, parent?.scope));
    // One run of the recipe makes the others too, so it waits for what they need.
    const shared = target.alsoMakes?.flatMap(({ groups }) => groups.filter(({ rule }) => rule !== target.rule));
    return { job, groups: shared ? [...target.groups, ...shared] : target.groups, list: 0, index: 0 };
  }

  /** Fills in a job's needs, up to the next one that is met for the first time. */
  private nextNewNeed(place: Place): Job | undefined {
    const { job } = place;
    for (let group; (group = place.groups[place.list >> 1]); place.list++, place.index = 0) {
      const { rule } = group;
      const orderOnly = place.list % 2 === 1;
      const list = orderOnly ? group.orderOnly : group.normal;
      const isShared = place.index === 0 && list.length >= LEAST_SHARED_LIST && (rule?.targets.length ?? 0) > 1;
      const settled = isShared ? this.settled.get(list) : undefined;
      if (settled) {
        job.needs = job.needs.concat(settled);
        continue;
      }
      const before = job.needs.length;
      for (let written; (written = list[place.index++]);) {
        const target = locate(this.make, written);
        const known = this.jobs.get(target);
        const need = { job: known ?? this.newJob(target, job), orderOnly, rule };
        if (known?.finished === false) {
          this.circles.push({ job, need, index: job.needs.length });
          (job.dropped ??= new Set()).add(target);
        } else job.needs.push(need);
        if (!known) return need.job;
      }
      if (isShared && job.needs.length - before === list.length) this.settled.set(list, job.needs.slice(before));
    }
    return undefined;
  }

  /** A file that directory search found keeps that path unless it is out of date. */
  private finish(job: Job): void {
    job.finished = true;
    if (job.entries) job.needs = job.entries.flatMap(({ needs }) => needs);
    const { target } = job;
    if (target.found === undefined || !target.rule) return;
    const time = timeOf(this.make, target) ?? -Infinity;
    if (job.needs.some((need) => !need.orderOnly && (timeOf(this.make, need.job.target) ?? Infinity) > time))
      job.name = target.name;
  }
}
