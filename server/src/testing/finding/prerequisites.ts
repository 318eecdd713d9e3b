/** What has to be built for one test. */
import { distinct, remembered } from '../../basics/collections';
import type { Job } from '../../make/plan/walker';
import { edgesOf, stepsOfJob } from '../../model/graph';
import { isChore } from '../../model/roles';
import { fileOf } from '../../model/steps';
import { kindOfJob } from '../../model/targets';
import { referencesTo } from '../../run/launch/prerequisites';
import type { Starts } from '../../run/launch/starts';
import type { Prerequisite } from '../test';
import type { EarlierJob, ReachedTest } from './found';

/** The first release of make with `--eval` and `private`. */
const HAS_EVAL = 382;

function inheritsFrom(job: Job | undefined, action: Job): boolean {
  return job !== undefined && (job === action || inheritsFrom(job.parent, action));
}

export class TestPrerequisites {
  private readonly testPrograms: ReadonlySet<string>;
  private readonly parts = new Map<Job, Job[]>();

  constructor(
    private readonly starts: Starts,
    private readonly tests: readonly ReachedTest[],
  ) {
    this.testPrograms = new Set(tests.map(({ program }) => program).filter((program) => starts.programs.has(program)));
  }

  of(test: ReachedTest): Prerequisite[] {
    const { model, programs, paths } = this.starts;
    const { job, assignments, bare } = test;
    if (!test.call) return this.described([{ job, assignments }]);
    // A script may start any program, while a program is taken to leave other tests alone.
    const isWanted = (other: Job): boolean =>
      !programs.has(test.program) ||
      !this.testPrograms.has(fileOf(other)) ||
      test.starts.includes(fileOf(other)) ||
      bare.words.some((word) => word === other.name || word === `./${other.name}`);
    const listed = test.needs.flatMap((need) =>
      this.partsOf(need.job)
        .filter(isWanted)
        .map((part) => ({ ...need, job: part })),
    );
    const makers = [
      ...test.starts.map((program) => model.producerOf(program)),
      paths.get(bare.words[0] ?? '')?.copier,
    ].flatMap((step) =>
      step && step.job !== job && !listed.some((need) => fileOf(need.job) === step.file) ? step.job : [],
    );
    const needs = [...listed, ...makers.map((maker) => ({ job: maker, assignments }))].filter(
      ({ job: { target, needs: own } }) => (target.rule ?? target.entries) !== undefined || own.length > 0,
    );
    return this.throughSetter(test, needs) ?? this.described(needs);
  }

  private described(needs: readonly EarlierJob[]): Prerequisite[] {
    const all = needs.flatMap(({ job, assignments }) =>
      referencesTo(this.starts, [job]).map((target) => ({ target, makeArguments: assignments })),
    );
    return [...new Map(all.map((prerequisite) => [JSON.stringify(prerequisite), prerequisite])).values()];
  }

  /** A target that only lists others, tests among them, gives way to those. */
  private partsOf(job: Job): Job[] {
    const { model } = this.starts;
    if (!this.parts.has(job)) this.parts.set(job, [job]);
    else return this.parts.get(job) ?? [];
    const onlyLists =
      kindOfJob(model, job) === 'phony' &&
      !job.target.variables &&
      stepsOfJob(model, job).every(
        ({ calls, subMakes }) =>
          calls.length === subMakes.length &&
          subMakes.every(({ instance }) => instance && instance.make.directory !== job.make.directory),
      );
    const edges = onlyLists ? edgesOf(model, job).filter((edge) => !isChore(model, edge.job)) : [];
    const parts = distinct(edges.flatMap((edge) => this.partsOf(edge.job)));
    if (parts.some((part) => this.testPrograms.has(fileOf(part)))) this.parts.set(job, parts);
    return remembered(this.parts, job, () => [job]);
  }

  /**
   * With `test: CFLAGS += -DTEST`, a target that other goals need too gets the flag only through that action. So the
   * action is built, with a shell that does nothing for the recipes that run tests.
   */
  private throughSetter({ way, assignments }: ReachedTest, needs: readonly EarlierJob[]): Prerequisite[] | undefined {
    const { top } = this.starts.model;
    const setter = way.find(
      (action) =>
        action.make === top.make &&
        action.make.release >= HAS_EVAL &&
        action.target.variables &&
        needs.some(({ job }) => job.make === action.make && !inheritsFrom(job, action)),
    );
    if (!setter) return undefined;
    const silenced = distinct(this.tests.filter((other) => other.way.includes(setter)).map(({ job }) => job.name));
    const silencing = `--eval=${silenced.join(' ')}: override private SHELL := true`;
    return this.described([{ job: setter, assignments: [...assignments, silencing] }]);
  }
}
