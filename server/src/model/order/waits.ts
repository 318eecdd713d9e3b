/** Which jobs of one make may run side by side: those that cannot meet. All others keep plain make's order. */
import { distinct } from '../../basics/collections';
import { Job } from '../../make/plan/walker';
import { isDependencyFile } from '../../make/read/dependency-names';
import { isIncidental } from '../../shell/effects/effects';
import { Model } from '../model';
import { PathIndex, foldersAbove } from '../path-index';
import { effectsOfStep } from '../step-effects';
import { fileOf, type Step, type Instance } from '../steps';
import { kindOfJob } from '../targets';
import { Footprints, type Footprint } from './footprints';
import { PlainOrder, type Visit } from './plain-order';

export type MakeOrder =
  /** Each job with the earlier ones that it has to wait for, beyond its prerequisites. */
  | { waits: Map<Job, Job[]>; isParallel: boolean }
  /** Why added prerequisites cannot keep the order, so that the make has to run one job at a time. */
  | { obstacle: string };

export interface OrderContext {
  model: Model;
  footprints: Footprints;
  mayRun: (step: Step) => boolean;
}

/** A rule that names such a file would make make keep it. */
export const isOfChain = ({ target, make }: Job): boolean =>
  target.intermediate && !['.SECONDARY', '.INTERMEDIATE'].some((special) => make.rules.marks(special, target));

/** Goes through the jobs in plain make's order, and notes what each touches. */
class Meetings {
  readonly waits = new Map<Job, Job[]>();
  isParallel = false;
  private readonly changers = new PathIndex<Visit>();
  private readonly readers = new PathIndex<Visit>();
  private readonly probers = new PathIndex<Visit>();
  /** With a plain `mkdir`, it fails if another job has made the folder. */
  private readonly folderMakers = new Map<string, { visit: Visit; mustBeFirst: boolean }>();
  /** Each waits for the one before, so that the last stands for them all. */
  private textWriter: Visit | undefined;
  private readonly recipes = new Set<string>();
  /** The jobs that may overlap form a group, which waits for the whole group before it. */
  private group: Visit[] = [];
  private before: Visit[] = [];
  private first: Footprint | undefined;
  private firstUnknown: Visit | undefined;
  /** An action of which nothing is known, and whether an up-to-date file follows it. */
  private action: { name: string; isPassed: boolean } | undefined;

  constructor(
    private readonly context: OrderContext,
    private readonly order: PlainOrder,
  ) {}

  /** Gives the obstacle, if there is one. */
  meet(visit: Visit): string | undefined {
    const { model, footprints, mayRun } = this.context;
    const step = model.stepOf(visit.job);
    const obstacle = this.earlyLookAt(visit, step);
    if (obstacle !== undefined || !step) return obstacle;
    if (!mayRun(step)) return void (this.action && step.tools.length > 0 && (this.action.isPassed = true));
    const footprint = footprints.of(step);
    const { isUnknown, changes, reads, folders } = footprint;
    const isAction =
      step.tools.length + step.subMakes.length === 0 && kindOfJob(model, step.job.owner ?? step.job) === 'phony';
    const acts = isUnknown || changes.length > 0;
    if (isAction && acts && this.action?.isPassed)
      return `${this.action.name} may change what ${step.job.name} rests on`;
    if (isAction && isUnknown) this.action ??= { name: step.job.name, isPassed: false };
    // What the user is told, or what is done for them, comes only if all before it has worked.
    const comesLast = isAction && (acts || effectsOfStep(step).prints);
    if (!comesLast && !acts && reads.length + folders.length === 0) return undefined;
    // One run may write both targets. With several jobs, make would not notice, and would run it again.
    const recipe = JSON.stringify(
      step.calls.flatMap((call) => (isIncidental(call) ? [] : [call.directory, call.words, call.writes])),
    );
    if (
      isUnknown &&
      recipe !== '[]' &&
      !step.job.target.phony &&
      !step.job.target.alsoMakes &&
      this.recipes.size === this.recipes.add(recipe).size
    )
      return `${step.job.name} shares its recipe with another target`;

    if (!this.fitsGroup(footprint)) [this.before, this.group, this.first] = [this.group, [], footprint];
    const start = this.group[0]?.finished ?? Infinity;
    const met = comesLast ? this.group : this.meeting(footprint).filter(({ finished }) => finished >= start);
    const unordered = distinct([...this.before, ...met]).filter((other) => !this.order.waits(visit, other));
    const last = this.group.at(-1);
    this.isParallel ||= last !== undefined && !met.includes(last) && !this.order.waits(visit, last);
    this.note(visit, footprint);
    return unordered.length > 0 ? this.addWaits(visit, unordered) : undefined;
  }

  /** With several jobs, make looks at a file's date before the earlier recipes have run, and keeps what it saw. */
  private earlyLookAt(visit: Visit, step: Step | undefined): string | undefined {
    const { job } = visit;
    const { target, make } = job;
    if (target.phony || job.owner || this.first === undefined) return undefined;
    const changers = this.changers.covering(fileOf(job));
    const isSeen = (other: Visit): boolean => other.job.target.rule === target.rule || this.order.waits(visit, other);
    const [changer] = changers.some(isSeen) ? [] : changers;
    if (changer) return `${changer.job.name} changes ${job.name}`;
    const hasNoMaker = !step && !target.hasRule && !target.rule && !target.found && !make.directories.exists(job.name);
    return (
      (hasNoMaker && this.firstUnknown && `${job.name} has no rule, and ${this.firstUnknown.job.name} may make it`) ||
      undefined
    );
  }

  private fitsGroup({ isUnknown, wrappedRules }: Footprint): boolean {
    const { first } = this;
    if (!first || first.isUnknown || isUnknown) return false;
    const rules = first.wrappedRules;
    return rules.length + wrappedRules.length === 0 || wrappedRules.some((rule) => rules.includes(rule));
  }

  private meeting({ reads, probes, changes, folders, ownFolders, readsText, writesText }: Footprint): Visit[] {
    const needed = distinct([...reads, ...changes].flatMap(foldersAbove)).concat(folders, probes);
    return [
      ...[...reads, ...changes].flatMap((file) => this.changers.meeting(file)),
      ...[...probes, ...folders].flatMap((file) => this.changers.covering(file)),
      ...changes.flatMap((file) => this.readers.meeting(file)),
      ...changes.flatMap((file) => this.probers.within(file)),
      ...needed.flatMap((folder) => {
        const maker = this.folderMakers.get(folder);
        return maker && (maker.mustBeFirst || !ownFolders.includes(folder)) ? maker.visit : [];
      }),
      ...((readsText || writesText) && this.textWriter ? [this.textWriter] : []),
    ];
  }

  private note(visit: Visit, { reads, probes, changes, folders, ownFolders, writesText, isUnknown }: Footprint): void {
    this.group.push(visit);
    for (const file of changes) this.changers.add(file, visit);
    for (const file of reads) this.readers.add(file, visit);
    for (const file of [...probes, ...folders]) this.probers.add(file, visit);
    for (const folder of folders)
      if (!this.folderMakers.has(folder))
        this.folderMakers.set(folder, { visit, mustBeFirst: !ownFolders.includes(folder) });
    if (writesText) this.textWriter = visit;
    if (isUnknown) this.firstUnknown ??= visit;
  }

  private addWaits(visit: Visit, earlier: readonly Visit[]): string | undefined {
    const { job } = visit;
    const nameable = (other: Visit | undefined): Visit | undefined =>
      other && (other.job.owner ?? isOfChain(other.job)) ? nameable(other.above) : other;
    const awaited = earlier
      .map(nameable)
      .flatMap((other) => (other && other.finished < visit.finished ? other.job : []));
    // An added prerequisite would show in `$|`, and would end the work that `-k` goes on with.
    const isFixed =
      job.owner !== undefined || isOfChain(job) || job.usesOrderOnly || job.make.options.flags.has('keep-going');
    const hasPlainName = ({ target }: Job): boolean => /^[^\s$#:;=%*?[\\(|~]+$/.test(target.name.replace(/^\w:/, ''));
    if (isFixed || awaited.length < earlier.length || ![job, ...awaited].every(hasPlainName))
      return `${job.name} has to wait for ${earlier[0]?.job.name}`;
    this.waits.set(job, distinct(awaited));
    return undefined;
  }
}

/** The jobs of the makefiles that make brings up to date before any goal, in its order. */
function makefileJobs({ make, walker }: Instance): Job[] {
  const names = make.trace.includes.flatMap(({ name }) => (isDependencyFile(name) ? [] : name));
  const jobs = names.flatMap((name) => {
    const target = make.rules.targets.get(name);
    return (target && walker.jobs.get(target)) ?? [];
  });
  return make.release < 404 ? jobs.reverse() : jobs;
}

export function orderOf(context: OrderContext, instance: Instance, goals: readonly Job[]): MakeOrder {
  const order = new PlainOrder();
  const waits = new Map<Job, Job[]>();
  let isParallel = false;
  for (const jobs of [makefileJobs(instance), goals]) {
    const meetings = new Meetings(context, order);
    for (const visit of order.add(jobs)) {
      const obstacle = meetings.meet(visit);
      if (obstacle !== undefined) return { obstacle };
    }
    for (const [job, earlier] of meetings.waits) waits.set(job, earlier);
    isParallel ||= meetings.isParallel;
  }
  return { waits, isParallel };
}
