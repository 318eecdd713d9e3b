/** Checks a build that make has ended without an error, and says what it has come to. */
import path from 'node:path';
import { distinct } from '../../basics/collections';
import type { ProcessRequest } from '../../host/host';
import { effectsOfStep } from '../../model/step-effects';
import type { Step } from '../../model/steps';
import { placeOfJob } from '../../model/targets';
import type { Problem } from '../../protocol';
import type { ObservedJob } from '../../record/journal';
import { isIncidental } from '../../shell/effects/effects';
import { isText } from '../../toolchain/tools';
import { Project } from '../../workspace/project';
import { sideFilesOf } from '../../workspace/record/side-files';
import { filesOf } from '../../workspace/record/signature';
import { processesOf, type RoundResult } from '../execute/round';
import { suppliesFlags, AsideRules } from '../plan/aside-rules';
import { lacksPrerequisites } from '../plan/hidden-libraries';
import { dueSteps, heldIn, type Settled } from '../plan/round';
import { referenceTo, type BuildScope } from '../plan/scope';
import { wasMissed } from '../wrappers/compiler-wrappers';
import { builtBy, describeBuilt } from './built';
import type { FinishedBuild } from './result';

export interface BuildReport {
  result: Partial<FinishedBuild>;
  /** Errors. With any of them, the build has failed. */
  problems: Problem[];
  /** The build's last lines. */
  notes: string[];
}

/** The steps whose compiler did not get the configuration's flags, or that make was to run and did not. */
function failuresIn(
  project: Project,
  scope: BuildScope,
  rounds: readonly RoundResult[],
  settled: Settled,
): Map<Step, string> {
  const failures = new Map<Step, string>();
  const written = new Set(rounds.flatMap((round) => [...round.written]));
  const asked = new Set(rounds.flatMap(({ plan }) => [...plan.forcing.forced].map(({ file }) => file)));
  const ran = new Set(rounds.flatMap(({ jobs }) => jobs.map(({ file }) => file)));
  for (const step of asked.size > 0 ? dueSteps(project, scope, settled) : []) {
    const isLeft = asked.has(step.file) && !filesOf(step).some((file) => written.has(file));
    if (
      isLeft &&
      (step.tools.length > 0 || (step.job.make.release >= 402 && !ran.has(step.file))) &&
      isSureToBeReached(step)
    )
      failures.set(
        step,
        `${step.job.name} had to be remade, since ${scope.judge.of(step)?.summary}, but make left it as it was.`,
      );
  }
  for (const { plan, jobs, written: own } of rounds) {
    const { wrappers } = plan.requests;
    const observed = new Map(jobs.map((job) => [job.file, job]));
    for (const step of wrappers && suppliesFlags(plan.configuration) ? plan.steps : [])
      if (wrappers && own.has(step.file) && wasMissed(step, wrappers, observed.get(step.file)))
        failures.set(
          step,
          `${step.job.name} was built without the flags of ${plan.configuration.name}, since its recipe starts the compiler in a way that they cannot reach. Start it through $(CC).`,
        );
  }
  return failures;
}

/** A sub-make in a branch of its recipe may rightly never start. */
function isSureToBeReached({ instance, calls }: Step): boolean {
  const { caller } = instance;
  const isStarted =
    !caller ||
    (caller.subMakes.some((each) => each.instance === instance && each.call.certain) && isSureToBeReached(caller));
  return isStarted && calls.every(({ certain, tools }) => certain || tools.length === 0);
}

function lastLines(
  project: Project,
  scope: BuildScope,
  rounds: readonly RoundResult[],
  left: (step: Step) => boolean,
): string[] {
  const { steps, judge } = scope;
  const { records, directory } = project;
  const named = (files: readonly string[]): string =>
    distinct(files)
      .map((file) => path.relative(directory, file))
      .join(', ');
  const shipped = steps.flatMap(filesOf).filter((file) => records.recordOf(file)?.origin === 'shipped');
  const reached = new Set(rounds.flatMap(({ plan }) => [...plan.forcing.held].map(({ file }) => file)));
  const isOld = (step: Step): boolean =>
    (judge.of(step) !== undefined || (reached.has(step.file) && step.tools.length > 0)) &&
    left(step) &&
    !judge.holds.onlyCallsMake(step);
  const rules = new AsideRules(project, scope);
  // A tool is left for the sake of the recipe that starts it.
  const held = steps
    .filter(isOld)
    .map((step) => (judge.holds.isHeld(step) ? step : (rules.heldAbove(step.file) ?? step)).file);
  const lasting = steps.flatMap((step) => {
    const isLinked = step.tools.some(({ kind, output }) => kind === 'link' && output === step.file);
    if (!isLinked || !rounds.some(({ written }) => written.has(step.file)) || !rules.differs(step, step.file))
      return [];
    const above = rules.heldAbove(step.file);
    const reason = above
      ? `since making it again would remake ${above.job.name}`
      : lacksPrerequisites(step) && 'since its rule has no prerequisites. List its sources there';
    return reason ? `A terminal's make will keep ${step.job.name} with these flags, ${reason}.` : [];
  });
  return [
    ...lasting.slice(0, 1),
    ...(shipped.length > 0
      ? [`Cannot be made again here, and so used without this configuration's flags: ${named(shipped)}.`]
      : []),
    ...(held.length > 0
      ? [
          `Left with old flags or inputs, since running the recipe again could lose work: ${named(held)}. "Remake This Target" runs it, as does makewright build --remake.`,
        ]
      : []),
  ];
}

/** The makes of the build as a terminal would start them, if they needed nothing of ours, wrote nothing, and may run twice. */
function idleMakesOf(
  { files, records }: Project,
  { plan, jobs, written, outcome }: RoundResult,
): ProcessRequest[] | undefined {
  const { steps, forcing, requests, model } = plan;
  // Commands that change files run only within a whole reading, never from a list.
  if ([model.inputs, ...model.inputs.parts].some((inputs) => inputs.outcome !== '')) return undefined;
  const byFile = new Map(steps.map((step) => [step.file, step]));
  const isHarmless = ({ file }: ObservedJob): boolean => {
    const step = byFile.get(file);
    const isAction = step?.job.target.phony === true || !files.status(file);
    const onlyPassesOn = step?.calls.every(
      (call) => isIncidental(call) || step.subMakes.some((subMake) => subMake.call === call),
    );
    return step !== undefined && (!isAction || onlyPassesOn === true);
  };
  const needsNothing = !requests.wrappers && requests.rules === '' && forcing.forced.size + forcing.kept.length === 0;
  const isAside = [...records.outputs.keys()].some(
    (file) =>
      records.outputs.get(file)?.some(({ restsAt }) => restsAt !== undefined) &&
      records.recordOf(file)?.restsAt !== undefined,
  );
  const isQuiet = written.size + outcome.problems.length === 0 && !isAside;
  // Nothing keeps the order among several jobs then.
  return needsNothing && isQuiet && jobs.every(isHarmless)
    ? plan.jobs.rules === ''
      ? processesOf(plan)
      : requests.processes
    : undefined;
}

export function reportOn(
  project: Project,
  scope: BuildScope,
  rounds: readonly RoundResult[],
  settled: Settled,
): BuildReport {
  const { steps, model, configuration } = scope;
  const failures = failuresIn(project, scope, rounds, settled);
  const problems = [...failures].map(([{ job }, message]): Problem => ({
    severity: 'error',
    ...(placeOfJob(job) ?? { file: project.id, line: 1 }),
    message,
    related: [],
  }));
  if (problems.length > 0)
    return {
      result: { ok: false, steps, failedTargets: [...failures.keys()].map(({ job }) => referenceTo(job)) },
      problems,
      notes: [],
    };
  const isLeft = heldIn(project, scope);
  const notes = lastLines(project, scope, rounds, isLeft);
  const untried = steps.filter((step) => settled.untried.has(step.file) && scope.judge.of(step)?.isGuess);
  for (const step of untried)
    notes.push(
      `${scope.judge.of(step)?.message} It could not be tried in a copy, and has not run. "Remake This Target" runs it.`,
    );
  const built = builtBy(
    project,
    model,
    steps.filter((step) => !(scope.judge.of(step) && isLeft(step))),
  );
  // What only generates sources for the rest is not what the user has asked for.
  const generators = steps.filter(
    (step) => step.tools.length > 0 || [step.file, ...sideFilesOf(step)].some((file) => isText(file)),
  );
  const tools = new Set(generators.flatMap((step) => effectsOfStep(step).starts.filter((file) => file !== step.file)));
  const [only, other] = rounds;
  const result = {
    steps,
    built,
    programs: built.flatMap(({ file, isProgram }) => (isProgram ? file : [])),
    description: describeBuilt(
      built.filter(({ file }) => !tools.has(file)),
      configuration.name,
      project.directory,
    ),
    idleMakes: only && !other && notes.length === 0 ? idleMakesOf(project, only) : undefined,
  };
  return { result, problems, notes };
}
