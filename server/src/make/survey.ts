import { AutomaticVariables } from './automatic';
import { findRule } from './implicit';
import { locate, timeOf } from './locate';
import { expandRecipe, type Command } from './recipe';
import type { Rule, Target } from './rules';
import type { Make } from './state';
import { scopeOf } from './target-variables';
import type { Scope } from './variables';

export interface Need {
  job: Job;
  orderOnly: boolean;
  /** The rule that asks for it. */
  rule: Rule | undefined;
}

/** A target as a goal reaches it: with its rule, its prerequisites and the variables that it inherits. */
export class Job {
  readonly needs: Need[] = [];
  /** The jobs of its double-colon rules. */
  entries: Job[] | undefined = undefined;
  /** The file's name, after directory search. */
  name: string;
  finished = false;
  /** Whether the recipe looks at `$?`, once it is expanded. */
  usesNewer = false;

  constructor(
    readonly make: Make,
    readonly target: Target,
    /** The first job that needed it. */
    readonly parent: Job | undefined,
    readonly scope: Scope,
  ) {
    this.name = target.found ?? target.name;
  }

  /** The scope of its recipe. `$?` holds every prerequisite, as in a first build. */
  recipeScope(): Scope & { variables: AutomaticVariables } {
    const nameOf = (prerequisite: Target): string => {
      const { found, name } = locate(this.make, prerequisite);
      return found === undefined ? name : (this.needs.find(({ job }) => job.target.name === name)?.job.name ?? found);
    };
    return { variables: new AutomaticVariables(this.make, this.target, { nameOf }), next: this.scope };
  }

  expand(): Command[] {
    if (!this.target.rule) return [];
    const scope = this.recipeScope();
    const commands = expandRecipe(this.make, this.target.rule, scope);
    this.usesNewer = scope.variables.wasAskedFor('?');
    return commands;
  }
}

/** Walks the rules from goals as a build from nothing would, whatever is up to date. */
export class Survey {
  readonly jobs = new Map<Target, Job>();
  /** The needs that make drops because they close a circle. */
  readonly circles: { job: Job; need: Need }[] = [];

  constructor(readonly make: Make) {}

  /** The job for a goal. `onFinish` meets each new job after its prerequisites. */
  reach(name: string, onFinish?: (job: Job) => void): Job {
    const [goal, isNew] = this.jobFor(this.make.rules.target(name), undefined);
    // A chain of rules can be longer than the stack allows.
    const path = isNew ? [{ job: goal, rest: this.expandNeeds(goal) }] : [];
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const next = top.rest.next();
      if (!next.done) {
        path.push({ job: next.value, rest: this.expandNeeds(next.value) });
        continue;
      }
      path.pop();
      this.finish(top.job);
      onFinish?.(top.job);
    }
    return goal;
  }

  private jobFor(written: Target, parent: Job | undefined): [job: Job, isNew: boolean] {
    const target = locate(this.make, written);
    const known = this.jobs.get(target);
    if (known) return [known, false];
    const job = new Job(this.make, target, parent, scopeOf(this.make, target, parent?.scope));
    this.jobs.set(target, job);
    return [job, true];
  }

  /** Fills in the job's needs, and yields each that is met for the first time. */
  private *expandNeeds(job: Job): Generator<Job, void> {
    const { make } = this;
    const { target } = job;
    make.world.checkpoint();
    if (target.entries) {
      job.entries = target.entries.map((entry) => new Job(make, entry, job.parent, job.scope));
      for (const entry of job.entries) {
        yield entry;
        job.needs.push(...entry.needs);
      }
      return;
    }
    make.attempt(() => findRule(make, target, job.parent?.scope));
    for (const { rule, normal, orderOnly } of target.groups) {
      for (const list of [normal, orderOnly]) {
        for (const prerequisite of list) {
          const [needed, isNew] = this.jobFor(prerequisite, job);
          const need = { job: needed, orderOnly: list === orderOnly, rule };
          if (isNew || needed.finished) job.needs.push(need);
          else this.circles.push({ job, need });
          if (isNew) yield needed;
        }
      }
    }
  }

  /** A file that directory search found keeps that path unless it is out of date. */
  private finish(job: Job): void {
    job.finished = true;
    const { target } = job;
    if (target.found === undefined || !target.rule) return;
    const time = timeOf(this.make, target) ?? -Infinity;
    if (job.needs.some((need) => !need.orderOnly && (timeOf(this.make, need.job.target) ?? Infinity) > time))
      job.name = target.name;
  }
}
