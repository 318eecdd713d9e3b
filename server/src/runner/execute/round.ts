/** Runs one round of a build: prepares the tree, has make run, records what it made, and puts back the rest. */
import path from 'node:path';
import type { ProcessRequest } from '../../host/host';
import type { BuildOutcome } from '../../messages/outcome';
import { createBuildReader, type BuildReader } from '../../messages/reader';
import type { Step } from '../../model/steps';
import type { Problem, TargetReference } from '../../protocol';
import { compilesOf } from '../../record/job-inputs';
import { Journal, jobThatPrinted, type ObservedJob } from '../../record/journal';
import { ObjectStore } from '../../record/object-store';
import { Project } from '../../workspace/project';
import type { Input } from '../../workspace/record/manifest';
import { filesOf } from '../../workspace/record/signature';
import { AsideRules, suppliesFlags, terminalsWay } from '../plan/aside-rules';
import { echoesOf } from '../plan/requests';
import type { RoundPlan } from '../plan/round';
import { scopeOf } from '../plan/scope';
import { failedFiles } from '../plan/shipped';
import { recordRound } from '../record/record-round';
import { problemsOfJobs } from '../report/job-problems';
import { SUPPLIES_FLAGS, writtenByBuild } from '../transaction/recovery';
import { BuildTransaction } from '../transaction/transaction';
import { observerFiles, OBSERVER_NAME, observedEnvironment } from './observer';
import { ProgressCounter, type LoneAction } from './progress';
import type { BuildDriver, Ending, RoundListener, Round } from './round-runner';
import { Writes } from './writes';

/** More would hold up a cancel, and take the processors from make. */
const MOST_SCANS_BESIDE_MAKE = 20;

/** Explains a build's failures. */
export interface BuildDiagnosis {
  /** `stale` are outputs that a failure shows to be so. */
  conclude(
    reader: BuildReader,
    plan: RoundPlan,
    jobs: readonly ObservedJob[],
  ): Promise<BuildOutcome & { stale: string[] }>;
  /** What the checks with these codes find in the makefiles. */
  mistakes(codes: readonly string[]): Promise<Problem[]>;
}

/** What all the rounds of one build share. */
export interface BuildContext {
  project: Project;
  driver: BuildDriver;
  diagnosis: BuildDiagnosis;
  transaction: BuildTransaction;
  startedAt: number;
  /** The files that have yet to be copied into the store. */
  toStore: Input[];
}

export interface RoundResult {
  plan: RoundPlan;
  ending: Ending;
  outcome: BuildOutcome;
  jobs: readonly ObservedJob[];
  /** The plan's files that were written, and the sources that were compiled for them. */
  written: ReadonlySet<string>;
  compiled: string[];
  /** Another build has the tree and the records now. */
  isHandedOver: boolean;
}

export function listenerFor({ host, directory, id }: Project): [BuildReader, RoundListener] {
  const reader = createBuildReader({ host, directory, makefile: id });
  const nothing = (): Promise<undefined> => Promise.resolve(undefined);
  const listener: RoundListener = {
    enter: (folder) => void (folder !== directory && reader.write(`make[1]: Entering directory '${folder}'\n`)),
    write: (text, stream) => reader.write(text, stream),
    counts: nothing,
    loneAction: nothing,
    handOver: nothing,
  };
  return [reader, listener];
}

/** The makes of a plan as a terminal would start them. */
export const processesOf = ({ requests, jobs: { count = 1 } }: RoundPlan): ProcessRequest[] =>
  requests.processes.map((request) => ({
    ...request,
    arguments: [...(count > 1 ? [`-j${count}`] : []), ...request.arguments],
  }));

/** Leaves a trace of what the round may write, in case it is killed. */
function noteOutputs(project: Project, plan: RoundPlan): void {
  const rules = new AsideRules(project, plan);
  project.records.begin(
    plan.steps.flatMap((step) => step.tools.map(({ output }) => [output, rules.of(step, output)] as const)),
  );
}

/** Fills the journal's folder, and leaves the tree as the plan wants it. */
function prepare({ project, transaction }: BuildContext, plan: RoundPlan, journal: Journal, writes: Writes): Round {
  const { steps, requests, jobs, configuration } = plan;
  const { folder } = journal;
  if (suppliesFlags(configuration)) journal.write(SUPPLIES_FLAGS, '');
  const wrappers = requests.wrappers?.install(folder);
  const restored = transaction.prepare(plan);
  const observation = { ...requests, rules: jobs.rules + requests.rules, lateRules: wrappers?.rules ?? '', folder };
  for (const [name, text] of observerFiles(observation, requests.wrappers?.prelude ?? '')) journal.write(name, text);
  writes.start(restored, project.host.files.status(path.join(folder, OBSERVER_NAME))?.modified);
  return {
    processes: processesOf(plan).map((request) => ({
      ...request,
      environment: observedEnvironment(wrappers?.environmentFor(request.environment) ?? request.environment, folder),
      idFile: transaction.idFile,
    })),
    journal: folder,
    messages: restored.map((file) => plan.reuse.get(file)?.messages ?? '').join(''),
    echoes: echoesOf(steps, requests),
    aliases: requests.wrappers?.aliases,
  };
}

/** The first target that is gone after errors that the makefile ignores, as with `-cc` or `|| true`. */
function ignoredFailure(
  { files }: Project,
  { steps, forcing }: RoundPlan,
  { problems }: BuildOutcome,
): TargetReference[] {
  const kept = new Set(problems.some(({ severity }) => severity === 'error') ? forcing.kept : []);
  const job = steps.find((step) => filesOf(step).some((file) => kept.has(file) && !files.status(file)))?.job;
  return job ? [{ name: job.name, directory: job.make.directory }] : [];
}

/** Tells what is put back after a round. `ours` are the kept files that a build of ours had made. */
function undoneAfter(
  project: Project,
  { plan, ending, outcome, written }: RoundResult,
  ours: ReadonlySet<string>,
): (file: string) => boolean {
  const { steps, forcing, unforeseen } = plan;
  const targets = new Set(failedFiles(outcome.failedTargets));
  const failed = new Set([...targets, ...steps.filter(({ file }) => targets.has(file)).flatMap(filesOf)]);
  const objects = new Set(
    steps.filter(({ tools }) => tools.length > 0 && tools.every(({ kind }) => kind === 'compile')).flatMap(filesOf),
  );
  // New objects under a file that nobody here has made would bring a terminal's make to destroy it.
  const isEndangered = (file: string): boolean =>
    !objects.has(file) && (failed.has(file) || !written.has(file)) && !ours.has(file);
  const undoesAll =
    !ending.ok &&
    (ending.cancelled || failed.size === 0 || forcing.archives.trims.size > 0 || forcing.kept.some(isEndangered));
  // A recipe may tidy its objects away once they are linked.
  const isClean = ending.ok && !outcome.problems.some(({ severity }) => severity === 'error');
  const isTidied = (file: string): boolean =>
    isClean && (objects.has(file) || unforeseen.all.includes(file)) && !project.files.status(file);
  return (file) =>
    undoesAll ||
    failed.has(file) ||
    !(
      written.has(file) ||
      isTidied(file) ||
      (isClean && !forcing.kept.includes(file) && project.files.status(file) !== undefined)
    );
}

async function scanKept(project: Project, { steps, running, judge, model, order }: RoundPlan): Promise<void> {
  const kept = steps.filter(
    (step) => order.action === 'build' && !running.has(step) && !project.records.outputs.has(step.file),
  );
  const compiles = kept.flatMap(compilesOf).filter(({ output }) => judge.trustsMake && project.files.status(output));
  if (compiles.length > 0 && compiles.length <= MOST_SCANS_BESIDE_MAKE) await project.scan(compiles, model);
}

/** Copies what is waiting for that into the store. Gives why it could not. */
export function fillStore({ project, toStore }: Pick<BuildContext, 'project' | 'toStore'>): string | undefined {
  const store = new ObjectStore(project);
  if (toStore.length > 0) {
    for (const output of toStore.splice(0)) if (!store.failure) store.add(output);
    store.prune();
  }
  return store.failure;
}

/** A trial is undone whatever comes of it. Only the record and the store keep what it has made. */
export async function runRound(context: BuildContext, plan: RoundPlan, isTrial = false): Promise<RoundResult> {
  const { project, driver, diagnosis, transaction } = context;
  const { records, host } = project;
  const isOurs = (step: Step): boolean => filesOf(step).some((file) => records.recordOf(file)?.origin === 'made');
  const ours = new Set(
    plan.forcing.kept.length > 0 ? [...plan.steps.filter(isOurs).flatMap(filesOf), ...plan.unforeseen.all] : [],
  );
  const writes = new Writes(project, plan);
  const journal = Journal.create(project);
  const readJobs = (): ObservedJob[] => journal.read().filter(({ name }) => !name.startsWith('makewright-goal-'));
  const record = (jobs: readonly ObservedJob[], ending: Ending, failed: TargetReference[]): Promise<void> =>
    driver.settled(() =>
      recordRound(
        project,
        { plan, jobs, writes, ending, failed, toStore: context.toStore },
        isTrial ? undefined : context.startedAt,
      ),
    );
  try {
    fillStore(context);
    await driver.settled(() => noteOutputs(project, plan));
    const round = prepare(context, plan, journal, writes);
    const progress = new ProgressCounter(project, plan, writes.datesAtStart, readJobs);
    const [reader, listener] = listenerFor(project);
    const restoredJobs = (): ObservedJob[] =>
      plan.steps.flatMap((step) => {
        const { messages } = plan.reuse.get(step.file) ?? {};
        return messages && writes.isFromStore(step.file) ? jobThatPrinted(step, messages) : [];
      });
    let shownJobs = -1;
    const loneAction = (): LoneAction | undefined => {
      const action = progress.loneAction();
      const jobs =
        action && driver.showProblems
          ? [...restoredJobs(), ...readJobs()].filter(({ messages }) => messages)
          : undefined;
      if (jobs && shownJobs !== (shownJobs = jobs.length))
        driver.showProblems?.(problemsOfJobs(project, plan.steps, jobs));
      return action;
    };
    let handedOver: Promise<void> | undefined;
    const handOver = async (): Promise<void> => {
      writes.end();
      await record(readJobs(), { ok: true, cancelled: false }, []);
      fillStore(context);
      transaction.settle(plan, (file) => !writes.has(file));
      transaction.close();
    };
    // The files that make keeps get their manifests afterwards. A build often starts with one job, and leaves a processor for this.
    const scanning = driver.settled(() => scanKept(project, plan)).catch(() => undefined);
    const { ok, cancelled } = await driver.run(round, {
      ...listener,
      counts: () => driver.settled(() => progress.counts()),
      loneAction: () => driver.settled(loneAction),
      handOver: () => (handedOver ??= handOver()),
    });
    await Promise.all([handedOver, scanning]);

    writes.end();
    records.revalidate();
    const jobs = readJobs();
    const said = await driver.settled(async () =>
      isTrial ? { ...reader.end(), stale: [] } : diagnosis.conclude(reader, plan, [...restoredJobs(), ...jobs]),
    );
    // With the old file back in its place, success would start a stale program.
    const ignored = ok ? ignoredFailure(project, plan, said) : [];
    const outcome = ignored.length > 0 ? { ...said, failedTargets: ignored } : said;
    const ending = { ok: ok && ignored.length === 0, cancelled };
    const written = new Set([...plan.steps.flatMap(filesOf), ...plan.forcing.kept].filter((file) => writes.has(file)));
    const compiled = plan.steps.flatMap(({ tools }) =>
      tools.flatMap((tool) =>
        tool.kind === 'compile' && written.has(tool.output) && !writes.isFromStore(tool.output) ? tool.source : [],
      ),
    );
    const result = { plan, ending, outcome, jobs, written, compiled, isHandedOver: handedOver !== undefined };
    if (result.isHandedOver) return result;

    await record(jobs, ending, outcome.failedTargets);
    // What is put back now would be lost for the store.
    if (isTrial || !ending.ok) fillStore(context);
    const isUndone = undoneAfter(project, result, ours);
    const isBuilds = writtenByBuild(host, jobs);
    transaction.settle(plan, (file, now) =>
      isTrial
        ? isBuilds(file, now) || records.recordOf(file)?.origin === 'made'
        : isUndone(file) && isBuilds(file, now),
    );
    for (const file of said.stale)
      if (records.recordOf(file)?.origin !== 'made') records.add(file, { origin: 'unfinished' });
    if (!isTrial && terminalsWay(project, plan))
      await driver.settled(() => new AsideRules(project, scopeOf(project, plan.order, plan.configuration)).revise());
    return result;
  } finally {
    journal.remove();
  }
}
