import path from 'node:path';
import type { Make } from '../../make/state';
import { listedInputsOf } from '../../model/graph';
import { mayLeaveAlone } from '../../model/step-effects';
import type { Step } from '../../model/steps';
import type { TargetReference } from '../../protocol';
import { isNewerThanJob, type ObservedJob } from '../../record/journal';
import { RoundChanges, noChanges } from '../../record/round-changes';
import { mayBeDependencyFile } from '../../toolchain/dependency-files';
import { Project } from '../../workspace/project';
import type { Input } from '../../workspace/record/manifest';
import { filesOf } from '../../workspace/record/signature';
import type { Ending } from '../execute/round-runner';
import { Writes } from '../execute/writes';
import type { RoundPlan } from '../plan/round';
import { scopeOf, type BuildScope } from '../plan/scope';
import { failedFiles } from '../plan/shipped';
import { wasMissed } from '../wrappers/compiler-wrappers';
import { noteData } from './generators';
import { RoundRecording } from './recording';
import { noteTimes } from './times';

export interface EndedRound {
  plan: RoundPlan;
  jobs: readonly ObservedJob[];
  writes: Writes;
  ending: Ending;
  failed: readonly TargetReference[];
  /** Gets the files that are worth a copy in the store. */
  toStore: Input[];
}

const plainText = (line: string): string => line.replace(/\\\n|\s+/g, '');

/** Whether the job's lines were the step's. make runs none for a lone colon. */
function ranAs(step: Step | undefined, job: ObservedJob | undefined): boolean {
  const ran = job?.commands.map(plainText) ?? [];
  const lines = step?.commands.map(({ text }) => plainText(text)).filter((line) => line !== ':' && line !== '');
  return lines !== undefined && lines.every((line) => ran.includes(line)) && lines.length > 0 === ran.length > 0;
}

/** Whether make may have read something that the model could not, such as a makefile that the build has generated. */
function mayHaveMisread({ files }: Project, { plan, jobs, writes }: EndedRound): boolean {
  const { model, steps } = plan;
  const modelled = new Set(steps.map(({ file }) => file));
  const observed = new Map(jobs.map((job) => [job.file, job]));
  const isDoubtful = (step: Step): boolean => {
    const job = observed.get(step.file);
    if (step.subMakes.some(({ failure }) => failure)) return true;
    // kbuild's archives have no recipe until their members exist. In `default`, the next build takes them as they are.
    if (step.commands.length === 0 && job?.commands.length && !plan.judge.trustsMake) return true;
    return (
      step.unknown !== undefined &&
      (jobs.length === 0 || (job !== undefined && job.commands.length + step.tools.length > 0 && !ranAs(step, job)))
    );
  };
  const isNew = (make: Make, { source, name }: Make['trace']['includes'][number]): boolean =>
    !mayBeDependencyFile(source?.path ?? name) &&
    (source?.path
      ? writes.has(source.path)
      : !source && files.status(path.resolve(make.directory, name)) !== undefined);
  return (
    jobs.some(({ file }) => !modelled.has(file) && writes.has(file)) ||
    steps.some(isDoubtful) ||
    model.instances.some(({ make }) => make.trace.includes.some((include) => isNew(make, include)))
  );
}

/**
 * The command with which the step's job really ran. A makefile or a `$(shell)` command's file may have been saved since the
 * build was planned. The lines that ran then tell which reading make had, and failing that the dates do.
 */
function commandAsRun(changes: RoundChanges, scope: BuildScope, step: Step, plan: RoundPlan, planned?: Step): string {
  const now = scope.judge.signatures.of(step);
  const before = planned === step ? now : planned ? plan.judge.signatures.of(planned) : '';
  const matches = (each: Step | undefined): boolean => ranAs(each, changes.jobOf(step));
  const isSavedSince = ({ source }: { source?: { path?: string } }): boolean =>
    !!source?.path &&
    !mayBeDependencyFile(source.path) &&
    !changes.isWrittenByRecipe(source.path) &&
    changes.changedAt(source.path) > changes.startOf(step);
  if (now === before) return now;
  if (matches(step) !== matches(planned)) return matches(step) ? now : before;
  return step.job.make.trace.includes.some(isSavedSince) ? before : now;
}

/** Records what make has made, before any of it is put back: even the objects of a cancelled build serve the next one. */
export async function recordRound(
  project: Project,
  round: EndedRound,
  /** Without it, the jobs are not noted as the last build. */
  buildStartedAt?: number,
): Promise<void> {
  const { plan, jobs, writes } = round;
  const { ok, cancelled } = round.ending;
  const hasWritten = (step: Step): boolean => filesOf(step).some((file) => writes.has(file));
  const didWork = plan.steps.some(hasWritten) || jobs.some(({ file }) => writes.has(file));
  if (plan.pretends || plan.order.action === 'clean' || (!didWork && plan.forcing.forced.size === 0)) return;
  if (!cancelled && mayHaveMisread(project, round)) project.revalidate();
  const scope = cancelled ? plan : scopeOf(project, plan.order, plan.configuration);
  const failed = new Set(failedFiles(round.failed));
  const observed = {
    jobs,
    startedAt: writes.startedAt,
    digestsBefore: writes.digestsBefore,
    dataBefore: writes.dataBefore,
    looksAfresh: plan.requests.looksAfresh,
  };
  const changes = new RoundChanges(project, scope.model, observed);
  const wasCutShort = cancelled || (!ok && failed.size === 0 && jobs.some(({ status }) => (status ?? 0) > 128));
  const { wrappers } = plan.requests;
  const forced = new Set([...plan.forcing.forced].map(({ file }) => file));
  const isMade = (step: Step, within: BuildScope): boolean => {
    const job = changes.jobOf(step);
    if (
      failed.has(step.file) ||
      (job?.status ?? Number(wasCutShort)) !== 0 ||
      (wrappers && wasMissed(step, wrappers, job))
    )
      return false;
    if (within.judge.rivalsOf(step).some((rival) => rival.job.make.directory === job?.directory)) return false;
    if (step.tools.length > 0 && (hasWritten(step) || !mayLeaveAlone(step)))
      return hasWritten(step) && !writes.isFromStore(step.file) && !changes.isOverwritten(step.file);
    if (within.judge.takesFromSubMake(step)) return hasWritten(step);
    // The user has saved it since.
    if (isNewerThanJob(job, project.files.status(step.file)?.modified ?? 0)) return false;
    // So has an action such as `menuconfig`, within a moment of its recipe.
    if (job && changes.isEditedLater(job)) return false;
    // A generator may leave alone a file that would come out the same.
    return (
      within.judge.isJudged(step) &&
      (hasWritten(step) ? job !== undefined || jobs.length === 0 : ok && forced.has(step.file) && job !== undefined)
    );
  };

  const current = new Set(scope.steps.map(({ file }) => file));
  // What is made only once may have dropped out of the new reading.
  const former = { ...plan, steps: plan.steps.filter(({ file }) => !current.has(file)) };
  const modelled = new Set([...current, ...[...scope.steps, ...former.steps].flatMap(filesOf)]);
  const planned = new Map(plan.steps.map((step) => [`${step.job.make.directory}\0${step.file}`, step]));
  const madeNow = new Set<Step>();
  for (const within of [former, scope]) {
    const recording = new RoundRecording(project, within, changes, round.toStore);
    const made = within.steps.filter((step) => isMade(step, within) && (!cancelled || recording.knowsHeaders(step)));
    await recording.findHeaders(made);
    for (const step of made) madeNow.add(step);
    for (const step of within.steps) {
      const restored = writes.isFromStore(step.file) ? plan.reuse.get(step.file) : undefined;
      if (restored && step.tools.length > 0) recording.addRestored(step, restored);
      if (!madeNow.has(step)) continue;
      const files = filesOf(step).filter((file) => step.tools.length === 0 || writes.has(file) || file === step.file);
      const before = within.model === plan.model ? step : planned.get(`${step.job.make.directory}\0${step.file}`);
      recording.addMade(step, files, commandAsRun(changes, within, step, plan, before));
    }
    if (within === former) continue;
    const isWhole = (job: ObservedJob): boolean =>
      !cancelled && !failed.has(job.file) && (job.status ?? Number(wasCutShort)) === 0;
    await recording.addUnforeseen(
      jobs.filter(({ file }) => !modelled.has(file)),
      (job) => (isWhole(job) ? plan.unforeseen.key : ''),
    );
  }
  noteData(project, scope, changes, madeNow);
  if (didWork && buildStartedAt !== undefined) noteTimes(project, round, scope.steps, buildStartedAt);
}

/** Notes the files that make has accepted as they were, so that later changes are seen for them too. */
export async function recordFound(project: Project, scope: BuildScope): Promise<void> {
  const { steps, judge, model } = scope;
  const newFilesOf = (step: Step): string[] => filesOf(step).filter((file) => judge.leavesToMake(step, file));
  const unknown = steps.filter((step) => step.tools.length > 0 && newFilesOf(step).length > 0 && judge.isJudged(step));
  if (unknown.length > 0) {
    const recording = new RoundRecording(project, scope, noChanges(project, model));
    await recording.findHeaders(unknown);
    for (const step of unknown.filter((each) => !judge.of(each))) recording.addFound(step, newFilesOf(step));
  }
  project.records.save();
}

/** Notes what held files were made from before that is remade, so that they are known to rest on the old content. */
export function recordHeld({ records }: Project, { forcing, judge }: RoundPlan): void {
  for (const step of [...forcing.held].filter(({ file, tools }) => tools.length === 0 && !records.recordOf(file))) {
    const inputs = listedInputsOf(step).flatMap((file): Input[] => {
      const digest = records.digestOf(file);
      return digest === undefined ? [] : [{ file, digest }];
    });
    records.add(step.file, { origin: 'found', command: judge.signatures.of(step), inputs });
  }
}
