import path from 'node:path';
import { remembered } from '../basics/collections';
import { timeFor } from '../make/dialect';
import { Update, type Actions, type Fate, type Reason } from '../make/plan/update';
import type { Job, RecipeView } from '../make/plan/walker';
import { archiveContents, archiveMember } from '../make/rules/archives';
import type { Make } from '../make/state';
import type { Freshness } from '../protocol';
import { fateOf } from './fate';
import type { Model } from './model';
import { effectsOfStep } from './step-effects';
import { fileOf, type Step } from './steps';
import type { WorkspaceFiles } from './workspace-files';

/** What the record of earlier builds has against a step's output. */
export interface RecordedCause {
  kind: 'recorded';
  message: string;
  file?: string;
  /** The file may well come out the same. */
  isGuess?: boolean;
}

/** Why a build would change a job's file, or do some work for an action. It is not `certain` where a recipe decides. */
export type Cause = { certain: boolean } & (
  | { kind: 'missing' | 'always-runs' | 'written-while-reading' }
  /** `newer` and `forced` end the chain. With `through`, the cause of that job comes next. */
  | { kind: 'newer' | 'forced' | 'through'; job: Job }
  | RecordedCause
);

function causeFor(reason: Reason): Cause {
  if (!('job' in reason)) return { ...reason, kind: reason.kind === 'always' ? 'always-runs' : 'missing' };
  return { ...reason, kind: reason.kind === 'remade' ? 'through' : reason.kind };
}

function surestOf(causes: readonly (Cause | undefined)[]): Cause | undefined {
  return causes.find((cause) => cause?.certain) ?? causes.find(Boolean);
}

/** What a build would do with the files as they are now: make's own decisions, carried across sub-makes. */
export class FreshnessSurvey {
  private readonly updates = new Map<Make, Update>();
  private readonly causes = new Map<Job, Cause>();
  private readonly reasons = new Map<Job, Reason>();
  private readonly held = new Map<Job, Cause>();
  private readonly archives = new Map<string, Map<string, number>>();

  constructor(
    private readonly model: Model,
    /** Every date comes from here, since the build record knows the true ones of files that it has dated back. */
    private readonly files: Pick<WorkspaceFiles, 'status'>,
    private readonly isStaleByRecord: (step: Step) => RecordedCause | undefined = () => undefined,
    /** Whether a build leaves the step's file as it is, whatever there is against it. */
    private readonly isHeld: (step: Step) => boolean = () => false,
  ) {}

  timeOf(job: Job): number | undefined {
    const { target, make } = job;
    if (target.phony) return undefined;
    const parts = archiveMember(target.name);
    const file = target.found ? make.directories.absolute(target.found) : fileOf(job);
    if (!parts) return timeFor(make.invocation.dialect, this.files.status(file)?.modified);
    const archive = path.resolve(make.directory, parts.archive);
    return remembered(this.archives, archive, () => archiveContents(make, archive)).get(
      path.posix.basename(parts.member),
    );
  }

  /** False if either is missing. */
  isNewer(file: string, other: string): boolean {
    return (this.files.status(file)?.modified ?? NaN) > (this.files.status(other)?.modified ?? NaN);
  }

  freshnessOf(job: Job): Freshness {
    if (!job.target.phony && this.timeOf(job) === undefined) return 'missing';
    const cause = this.causeOf(job);
    return cause ? (cause.certain ? 'out-of-date' : 'undecided') : this.heldCauseOf(job) ? 'held' : 'up-to-date';
  }

  /** Why make starts the job's recipe, even one that will leave its file alone. */
  reasonToRun(job: Job): Reason | undefined {
    this.causeOf(job);
    return this.reasons.get(job);
  }

  /** What there is against a file that a build holds. */
  heldCauseOf(job: Job): Cause | undefined {
    this.causeOf(job);
    return this.held.get(job.owner ?? job);
  }

  causeOf(job: Job): Cause | undefined {
    const owner = job.owner ?? job;
    // As a goal, make would build it, and so outdate files that do well without it.
    if (this.isGoneIntermediate(owner)) return this.causes.get(owner) ?? { kind: 'missing', certain: true };
    this.updateOf(owner.make).update(owner);
    return this.causes.get(owner);
  }

  isGoneIntermediate(job: Job): boolean {
    return job.target.intermediate && !job.target.phony && this.timeOf(job) === undefined;
  }

  /** make does not miss an intermediate file. It makes one for the sake of what has changed behind it since `dated` was made. */
  causeBehind(job: Job, dated: Job): Cause | undefined {
    const time = this.timeOf(dated);
    for (const { job: needed } of time === undefined ? [] : job.needs.filter(({ orderOnly }) => !orderOnly)) {
      if ((this.timeOf(needed) ?? 0) > (time ?? 0)) return { kind: 'newer', job: needed, certain: true };
      const cause = this.isGoneIntermediate(needed) ? this.causeBehind(needed, dated) : this.causeOf(needed);
      if (cause) return { kind: 'through', job: needed, certain: cause.certain };
    }
    return undefined;
  }

  private updateOf(make: Make): Update {
    const actions: Actions = {
      timeOf: (job) => this.timeOf(job),
      finish: (job, reason, view) => this.finish(job, reason, view),
    };
    return remembered(this.updates, make, () => new Update(make, actions));
  }

  private through(
    jobs: readonly Job[],
    causeOf = (job: Job): Cause | undefined => this.causeOf(job),
  ): Cause | undefined {
    return surestOf(
      jobs.map((job) => {
        const cause = causeOf(job);
        return cause && { kind: 'through', job, certain: cause.certain };
      }),
    );
  }

  private finish(job: Job, reason: Reason | undefined, view: RecipeView): Fate {
    const owner = job.owner ?? job;
    const step = reason && this.model.stepAsRun(job, reason.kind === 'missing' ? undefined : view);
    const isAction = reason !== undefined && this.isAction(owner);
    const cause = isAction ? this.causeOfAction(job, step) : this.causeOfFile(job, reason, step);
    if (reason) this.reasons.set(job, reason);
    const known = cause && !isAction ? this.model.stepOf(job) : undefined;
    if (cause && known && this.isHeld(known)) return (this.held.set(owner, cause), 'kept');
    const surest = surestOf([this.causes.get(owner), cause]);
    if (surest) this.causes.set(owner, surest);
    if (!cause || isAction) return 'kept';
    return cause.certain ? 'written' : 'undecided';
  }

  /** It is never a file: `.PHONY`, or a rule such as `FORCE:` or `all: prog` with nothing to create one. */
  private isAction(job: Job): boolean {
    if (job.target.phony) return true;
    if ((!job.target.hasRule && !job.target.rule) || this.timeOf(job) !== undefined) return false;
    if (this.model.producerOf(fileOf(job))?.tools.length) return false;
    const steps = (job.entries ?? [job]).flatMap((entry) => this.model.stepAsRun(entry) ?? []);
    return steps.every((step) => step.subMakes.length > 0 || fateOf(step, false) === 'kept');
  }

  private causeOfAction(job: Job, step: Step | undefined): Cause | undefined {
    const needed = this.through(
      job.needs.map((need) => need.job),
      (other) => this.causes.get(other),
    );
    const below = this.through(step?.subMakes.flatMap(({ goals }) => goals) ?? []);
    const removes = step !== undefined && effectsOfStep(step).removes.length > 0;
    const isAskedFor = step && step.calls.length > 0 && step.subMakes.length === 0 && !job.parent;
    const works = Boolean(step?.tools.length) || removes || isAskedFor;
    return surestOf([needed, below, works ? { kind: 'always-runs', certain: true } : undefined]);
  }

  private causeOfFile(job: Job, reason: Reason | undefined, step: Step | undefined): Cause | undefined {
    if (reason?.kind === 'missing') return causeFor(reason);
    const fate = reason && step ? fateOf(step, reason.kind === 'forced' || reason.kind === 'always') : 'kept';
    const own =
      reason && fate !== 'kept' ? { ...causeFor(reason), certain: reason.certain && fate === 'written' } : undefined;
    if (own?.certain) return own;
    const known = this.model.stepOf(job);
    const recorded = known && this.isStaleByRecord(known);
    // A recipe that hands the file to a sub-make has to run for that.
    const delegated = reason || !job.target.rule ? this.causeElsewhere(job, step) : undefined;
    return surestOf([
      recorded && { ...recorded, certain: !recorded.isGuess },
      delegated && { ...delegated, certain: delegated.certain && (reason?.certain ?? true) },
      own,
      this.isWrittenWhileReading(job) ? { kind: 'written-while-reading', certain: false } : undefined,
    ]);
  }

  private causeElsewhere(job: Job, step: Step | undefined): Cause | undefined {
    if (this.model.instances.length === 1) return undefined;
    const producer = this.model.producerOf(fileOf(job))?.job;
    if (producer && producer.make !== job.make) return this.through([producer]);
    const below = this.through(step?.subMakes.flatMap(({ goals }) => goals) ?? []);
    return below && { ...below, certain: false };
  }

  /** make reads the makefiles again before it looks at any time. */
  private isWrittenWhileReading({ make, name }: Job): boolean {
    if (make.effects.all.length === 0) return false;
    const read = { directory: make.directory, pattern: name };
    return make.effects.noticedBy([read], (_effect, { kind }) => /^(file|tree|removed)$/.test(kind)) !== undefined;
  }
}
