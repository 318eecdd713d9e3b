import { listedInputsOf } from '../../model/graph';
import { Model } from '../../model/model';
import { mayLeaveAlone } from '../../model/step-effects';
import type { Step } from '../../model/steps';
import type { TargetReference } from '../../protocol';
import { isNewerThanJob, jobOf, type ObservedJob } from '../../record/journal';
import { mayBeDependencyFile } from '../../toolchain/dependency-files';
import { noteBuild } from '../../workspace/last-build';
import { Project } from '../../workspace/project';
import { filesOf } from '../../workspace/record/signature';
import type { Input } from '../../workspace/record/version';
import type { Ending } from '../execute/round-runner';
import { Writes } from '../execute/writes';
import { isGenerator } from '../plan/reuse';
import type { RoundPlan } from '../plan/round';
import { scopeOf, type BuildScope } from '../plan/scope';
import { failedFiles } from '../plan/shipped';
import { wasMissed } from '../wrappers/compiler-wrappers';
import { RoundRecording } from './recording';
import { givesSameText } from './replay';

export interface EndedRound {
  plan: RoundPlan;
  jobs: readonly ObservedJob[];
  writes: Writes;
  ending: Ending;
  failed: readonly TargetReference[];
}

const makefilesOf = ({ instances }: Model): string[] =>
  instances.flatMap(({ make }) => make.trace.includes.flatMap(({ source }) => source?.path ?? []));

/** Whether make may have read something that the model could not, such as a makefile that the build has generated. */
function mayHaveMisread(project: Project, { plan, jobs, writes }: EndedRound): boolean {
  const { model, steps } = plan;
  const modelled = new Set(steps.map(({ file }) => file));
  const rewritten = makefilesOf(model).filter((file) => !mayBeDependencyFile(file) && writes.has(file));
  const ran = new Set(jobs.map(({ file }) => file));
  // The user has saved it meanwhile, so it is the new reading that make has not seen.
  if (rewritten.some((file) => file === project.id && !ran.has(file))) return false;
  return (
    rewritten.length > 0 ||
    jobs.some(({ file }) => !modelled.has(file) && writes.has(file)) ||
    steps.some(({ unknown, subMakes }) => unknown ?? subMakes.some(({ failure }) => failure)) ||
    model.instances.some(({ make }) =>
      make.trace.includes.some(({ source, name }) => !source && !mayBeDependencyFile(name)),
    )
  );
}

function noteJobs(
  project: Project,
  { plan, writes }: EndedRound,
  jobs: readonly ObservedJob[],
  steps: readonly Step[],
  failed: ReadonlySet<string>,
  origin: number,
): void {
  const written = new Map(steps.map(({ file, commands }) => [file, commands.map(({ text }) => text)]));
  noteBuild(project, {
    startedAt: origin,
    seconds: (writes.endedAt - origin) / 1000,
    configuration: plan.configuration.name,
    slots: plan.jobs.count,
    jobs: jobs.flatMap(({ earlier, lastStart, ...job }) => {
      const { file, commands, status, messages } = job;
      const isOpenEnded = status === undefined && (project.files.status(file)?.modified ?? 0) < job.end;
      return [...earlier, { ...job, start: lastStart }].map(({ directory, prerequisites, start, end }, index) => ({
        file,
        directory,
        prerequisites: [
          ...prerequisites.filter((each) => written.has(each) || !written.has(file)),
          ...(plan.jobs.waits?.get(file) ?? []),
        ],
        commands: commands.length > 0 ? commands : (written.get(file) ?? []),
        start: (start - origin) / 1000,
        end: (end - origin) / 1000,
        isOpenEnded: isOpenEnded || index < earlier.length,
        failed: failed.has(file) && index === earlier.length,
        messages,
      }));
    }),
  });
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
  const observed = new Map(jobs.map((job) => [job.file, job]));
  const wasCutShort = cancelled || (!ok && failed.size === 0 && jobs.some(({ status }) => (status ?? 0) > 128));
  const { wrappers } = plan.requests;
  const forced = new Set([...plan.forcing.forced].map(({ file }) => file));
  const isMade = (step: Step, within: BuildScope): boolean => {
    const job = jobOf(step, observed);
    if (
      failed.has(step.file) ||
      (job?.status ?? Number(wasCutShort)) !== 0 ||
      (wrappers && wasMissed(step, wrappers, job))
    )
      return false;
    if (within.judge.rivalsOf(step).some((rival) => rival.job.make.directory === job?.directory)) return false;
    if (step.tools.length > 0 && (hasWritten(step) || !mayLeaveAlone(step)))
      return hasWritten(step) && !writes.isFromStore(step.file);
    if (within.judge.takesFromSubMake(step)) return hasWritten(step);
    // The user has saved it since.
    if (isNewerThanJob(job, project.files.status(step.file)?.modified ?? 0)) return false;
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
  for (const within of [former, scope]) {
    const recording = new RoundRecording(project, within, jobs, writes.startedAt, writes.digestsBefore);
    const made = within.steps.filter((step) => isMade(step, within) && (!cancelled || recording.knowsHeaders(step)));
    await recording.findHeaders(made);
    for (const step of made)
      recording.addStep(
        step,
        filesOf(step).filter((file) => step.tools.length === 0 || writes.has(file) || file === step.file),
        'made',
      );
    if (within === former) continue;
    const isWhole = (job: ObservedJob): boolean =>
      !cancelled && !failed.has(job.file) && (job.status ?? Number(wasCutShort)) === 0;
    await recording.addUnforeseen(
      jobs.filter(({ file }) => !modelled.has(file)),
      (job) => (isWhole(job) ? plan.unforeseen.key : ''),
    );
    recording.end();
  }
  // kbuild starts every recipe, and most expand to nothing.
  const didSomething = ({ file, status }: ObservedJob): boolean =>
    status !== undefined || failed.has(file) || writes.has(file) || project.files.status(file)?.isDirectory !== false;
  if (didWork && buildStartedAt !== undefined)
    noteJobs(project, round, jobs.filter(didSomething), scope.steps, failed, buildStartedAt);
}

/** Notes the files that make has accepted as they were, so that later changes are seen for them too. */
export async function recordFound(project: Project, scope: BuildScope): Promise<void> {
  const { steps, judge } = scope;
  const { records, files, host } = project;
  const isNew = (file: string): boolean => !records.outputs.has(file) && files.status(file) !== undefined;
  const unknown = judge.trustsMake
    ? steps.filter((step) => step.tools.length > 0 && judge.isJudged(step) && filesOf(step).some(isNew))
    : [];
  const recording = new RoundRecording(project, scope, [], host.now());
  await recording.findHeaders(unknown);
  for (const step of unknown.filter((each) => !judge.of(each)))
    recording.addStep(step, filesOf(step).filter(isNew), 'found');
  // A generated text is the recipe's own only if the recipe gives just that text.
  for (const step of steps.filter(
    (each) => isGenerator(each) && !records.recordOf(each.file) && files.status(each.file)?.size,
  ))
    if (judge.isJudged(step) && givesSameText(project, step)) recording.addStep(step, [step.file], 'made');
  records.save();
}

/** Notes what held files were made from before that is remade, so that they are known to rest on the old content. */
export function recordHeld({ records }: Project, { forcing, judge }: RoundPlan): void {
  for (const step of [...forcing.held].filter(({ file, tools }) => tools.length === 0 && !records.recordOf(file))) {
    const inputs = listedInputsOf(step).flatMap((file): Input[] => {
      const digest = records.digestOf(file);
      return digest === undefined ? [] : [[file, digest]];
    });
    records.add(step.file, { origin: 'found', command: judge.signatures.of(step), inputs });
  }
}
