import path from 'node:path';
import type { FileStatus } from '../../host/host';
import { FreshnessSurvey, type RecordedCause } from '../../model/freshness';
import { stepsBehind } from '../../model/graph';
import { isChore } from '../../model/roles';
import type { Step, RecipeCall } from '../../model/steps';
import { kindOfJob } from '../../model/targets';
import type { ObservedJob } from '../../record/journal';
import { isIncidental } from '../../shell/effects/effects';
import { behindWrappers } from '../../shell/effects/starters';
import { isMachineProgram } from '../../toolchain/machines';
import { Project } from '../../workspace/project';
import { isSameTime } from '../../workspace/record/build-records';
import { filesOf } from '../../workspace/record/signature';
import type { RoundPlan } from '../plan/round';

/** How long an action runs before it counts as one that keeps running. An unknown one may be a slow step of the build. */
export const PATIENCE_MILLISECONDS = { program: 1000, unknown: 5000 };

export interface Counts {
  done: number;
  planned: number;
}

/** The action that a build is running when it has no file left to make. */
export interface LoneAction {
  name: string;
  since: number;
  patience: number;
}

/** How far one run of make has come. */
export class ProgressCounter {
  private known: Step[] | undefined;
  private readonly done = new Set<Step>();

  constructor(
    private readonly project: Project,
    private readonly plan: RoundPlan,
    /** The dates of the plan's files when make started. */
    private readonly datesAtStart: ReadonlyMap<string, number | undefined>,
    private readonly startedJobs: () => ObservedJob[],
  ) {}

  counts(): Counts {
    for (const step of this.planned) if (!this.done.has(step) && this.hasWritten(step)) this.done.add(step);
    return { done: this.done.size, planned: this.planned.length };
  }

  loneAction(): LoneAction | undefined {
    const { model, steps, unforeseen } = this.plan;
    const candidates = steps.filter((step) => this.isAction(step) && this.patienceWith(step) !== undefined);
    // When a script will come to the files that it has to remake is not known.
    if (candidates.length === 0 || unforeseen.stale.length > 0) return undefined;
    const started = new Map(this.startedJobs().map((job) => [job.file, job]));
    const startOf = ({ file }: Step): number => started.get(file)?.end ?? 0;
    // A make that is too old to be observed may have started any of them.
    const running = candidates.filter(({ file }) => started.size === 0 || started.has(file));
    const action = running.sort((one, other) => startOf(one) - startOf(other)).at(-1);
    if (!action) return undefined;
    const needed = started.size === 0 ? [] : running.flatMap(({ job }) => job.needs.map((need) => need.job));
    const past = new Set(stepsBehind(model, needed));
    if (this.planned.some((step) => !past.has(step) && !this.hasWritten(step))) return undefined;
    return { name: action.job.name, since: startOf(action), patience: this.patienceWith(action) ?? Infinity };
  }

  /** The steps that are sure to make a file. They are worked out only if a build lasts long enough to be asked. */
  private get planned(): Step[] {
    if (this.known) return this.known;
    const { model, steps, forcing, reuse, pretends } = this.plan;
    const status = (file: string): FileStatus | undefined => {
      if (!this.datesAtStart.has(file)) return this.project.files.status(file);
      const modified = this.datesAtStart.get(file);
      return modified === undefined ? undefined : { isDirectory: false, size: 0, modified };
    };
    const causeOf = (step: Step): RecordedCause | undefined =>
      forcing.forced.has(step) ? { kind: 'recorded', message: '' } : undefined;
    const survey = new FreshnessSurvey(model, { status }, causeOf);
    const makesFile = (step: Step): boolean =>
      step.tools.length > 0 || (step.commands.length > 0 && step.subMakes.length === 0 && !this.isAction(step));
    const isDue = (step: Step): boolean => !reuse.has(step.file) && survey.causeOf(step.job)?.certain === true;
    return (this.known = pretends ? [] : steps.filter((step) => makesFile(step) && isDue(step)));
  }

  private isAction({ job }: Step): boolean {
    return kindOfJob(this.plan.model, job) === 'phony';
  }

  private hasWritten(step: Step): boolean {
    return filesOf(step).some((file) => {
      const modified = this.project.host.files.status(file)?.modified;
      return modified !== undefined && !isSameTime(modified, this.datesAtStart.get(file));
    });
  }

  /** Undefined for an action that is part of the build, however long it takes. */
  private patienceWith({ job, calls, role, subMakes }: Step): number | undefined {
    if (isChore(this.plan.model, job)) return undefined;
    const own = calls.filter((call) => call.tools.length === 0 && !subMakes.some((subMake) => subMake.call === call));
    const startsProgram = ({ words, directory }: RecipeCall): boolean => {
      const isOwn = (word: string): boolean =>
        this.plan.model.producerOf(path.resolve(directory, word))?.tools.some(({ kind }) => kind === 'link') === true;
      return behindWrappers(words, (word) => isOwn(word) || isMachineProgram(word)) !== undefined;
    };
    if (own.some(startsProgram)) return PATIENCE_MILLISECONDS.program;
    const mayLast = (call: RecipeCall): boolean => !isIncidental(call) || call.words[0] === 'sleep';
    return role !== 'goal' && own.some(mayLast) ? PATIENCE_MILLISECONDS.unknown : undefined;
  }
}
