/** Who has written which file while make ran. */
import path from 'node:path';
import { remembered } from '../basics/collections';
import type { Model } from '../model/model';
import { changesOf, effectsOfStep } from '../model/step-effects';
import type { Step } from '../model/steps';
import type { Project } from '../workspace/project';
import type { DataState } from '../workspace/record/manifest';
import { isNewerThanJob, jobOf, type ObservedJob } from './journal';

/** One run of make, as its manifests need it. Times are those of the file system. */
export interface ObservedRound {
  jobs: readonly ObservedJob[];
  startedAt: number;
  /** What each file held when it was last looked at before that. */
  digestsBefore: ReadonlyMap<string, string>;
  /** By the output of each script, the data files that there were before. */
  dataBefore?: ReadonlyMap<string, DataState>;
  /** Whether compiler caches were told to look for each header anew. */
  looksAfresh?: boolean;
}

export class RoundChanges {
  readonly jobs: Map<string, ObservedJob>;
  private written: Set<string> | undefined;
  private beside: Set<string> | undefined;
  private actions: Step[] | undefined;
  private readonly foreign = new Map<string, boolean>();

  constructor(
    private readonly project: Project,
    private readonly model: Model,
    readonly round: ObservedRound,
  ) {
    this.jobs = new Map(round.jobs.map((job) => [job.file, job]));
  }

  jobOf(step: Step): ObservedJob | undefined {
    return jobOf(step, this.jobs);
  }

  /** When the step's job started. Where make was not observed, that is the start of the round. */
  startOf(step: Step): number {
    return this.jobOf(step)?.start ?? this.round.startedAt;
  }

  /** When a file was last changed. A date in the future says nothing of that. */
  changedAt(file: string): number {
    const { modified = 0, changed = modified } = this.project.files.status(file) ?? {};
    return Math.max(
      modified > this.project.host.now() + 1 ? 0 : modified,
      changed > this.project.host.now() + 1 ? 0 : changed,
    );
  }

  /** Whether a recipe is known to write it. */
  isGenerated(file: string): boolean {
    this.written ??= new Set(
      this.model.steps.flatMap((step) => (step.tools.length > 0 ? [] : effectsOfStep(step).writes)),
    );
    return (this.model.producerOf(file)?.commands.length ?? 0) > 0 || this.written.has(file);
  }

  /** Likewise, or whether a compile's or link's recipe writes it along the way. */
  isWrittenByRecipe(file: string): boolean {
    return (
      this.isGenerated(file) ||
      (this.beside ??= new Set(this.model.steps.flatMap((step) => effectsOfStep(step).writes))).has(file)
    );
  }

  /** Whether it has been written since its own job, and not by a later one, as by `strip`. A terminal's make may have. */
  isOverwritten(file: string): boolean {
    return remembered(this.foreign, file, () => {
      const modified = this.project.files.status(file)?.modified ?? 0;
      const own = this.jobs.get(file);
      const isLater = own ? isNewerThanJob(own, modified) : this.jobs.size > 0 && modified > this.round.startedAt;
      return isLater && !this.round.jobs.some((job) => job !== own && this.mayHaveWritten(job, file, modified));
    });
  }

  /** Whether the recipe of an action that started later is known to write the job's file. */
  isEditedLater({ file, start }: ObservedJob): boolean {
    this.actions ??= this.model.steps.filter((step) => step.job.target.phony && this.jobs.has(step.file));
    return this.actions.some((step) => this.startOf(step) >= start && effectsOfStep(step).writes.includes(file));
  }

  private mayHaveWritten(job: ObservedJob, file: string, modified: number): boolean {
    if (job.start > modified || isNewerThanJob(job, modified)) return false;
    const step = this.model.steps.find((each) => each.file === job.file && each.job.make.directory === job.directory);
    if (!step) return true;
    const effects = effectsOfStep(step);
    const names = ({ words, directory }: { words: readonly string[]; directory: string }): boolean =>
      words.some((word) => path.resolve(directory, word) === file);
    // A script may well finish a program or a library. It hardly changes an object that it is not told of.
    return (
      changesOf(effects).includes(file) || effects.unknown.some((call) => names(call) || !/\.(l?o|obj)$/.test(file))
    );
  }
}

/** For manifests that are taken outside a run of make. */
export const noChanges = (project: Project, model: Model): RoundChanges =>
  new RoundChanges(project, model, { jobs: [], startedAt: Infinity, digestsBefore: new Map() });
