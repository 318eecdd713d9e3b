/** Works out one round of a build, which is one or more starts of make. It changes nothing in the project. */
import { distinct } from '../../basics/collections';
import { Job } from '../../make/plan/walker';
import { emptyOptions, readArguments } from '../../make/read/arguments';
import { stepsOfJob, stepsBehind } from '../../model/graph';
import { effectsOfStep } from '../../model/step-effects';
import { fileOf, type Step } from '../../model/steps';
import { besideOutput } from '../../record/object-store';
import { isBinary } from '../../toolchain/code-generation';
import { AS_WRITTEN } from '../../workspace/configurations/configuration';
import { Project } from '../../workspace/project';
import { filesOf } from '../../workspace/record/signature';
import { planForcing, makeSuffices, type Forcing } from './forcing';
import { makersOver } from './hidden-libraries';
import { startDirectly, bypassingInvocations, type MakeInvocation } from './invocations';
import { planJobs, type JobPlan } from './jobs';
import { requestsFor, type MakeProcesses } from './requests';
import { planReuse, type Reuse } from './reuse';
import { unforeseenIn, isPlain, referenceTo, scopeOf, type BuildScope, type UnforeseenFiles } from './scope';

export interface RoundPlan extends BuildScope {
  /** Those of the top make. */
  goals: string[];
  forcing: Forcing;
  /** The files that get their old dates back, each with the held step that make would otherwise run. */
  pinned: ReadonlyMap<string, Step>;
  /** The steps that have to run, by make's judgement or against it. */
  running: ReadonlySet<Step>;
  /** By file, those of them whose work comes from the store. */
  reuse: Reuse['manifests'];
  awaited: Reuse['awaited'];
  unforeseen: UnforeseenFiles;
  requests: MakeProcesses;
  jobs: JobPlan;
  /** With `-n`, `-q` or `-t`, no recipe runs. */
  pretends: boolean;
  /** It makes only what a held target needs, or only runs generators. The order's own round follows. */
  early?: 'held' | 'generators';
}

/** What the rounds of a build so far have settled, by file. */
export interface Settled {
  /** Shipped, with all that goes into them. */
  shipped: Set<string>;
  /** Remade in a round of their own, before a held target. */
  early: Set<string>;
  /** To be remade whatever the record says. */
  owed: Set<string>;
  /** Made in a round of generators. */
  generated: Set<string>;
  /** Those that plain make would have remade when the build began. */
  dueByMake?: Set<string>;
}

export const nothingSettled = (): Settled => ({
  shipped: new Set(),
  early: new Set(),
  owed: new Set(),
  generated: new Set(),
});

/** Someone's own text, under a name that a rule would give to an object or a program. */
function holdsText({ files, records }: Project, { file, tools }: Step): boolean {
  const isOutput = tools.some(({ output }) => output === file) && !/\.(s|i|ii|gch|pch|ll)$/.test(file);
  const bytes = isOutput && !records.outputs.has(file) ? files.readBytes(file) : undefined;
  return bytes !== undefined && bytes.length > 0 && !isBinary(bytes);
}

/**
 * Tells the steps that a build leaves as they are. Beside the held ones, those are the tools that only held recipes start,
 * such as a key's generator: with another configuration's flags they could not be given back to a terminal's make.
 */
export function heldIn(
  { files }: Project,
  { model, judge, invocations, configuration }: BuildScope,
): (step: Step) => boolean {
  const { holds } = judge;
  const isTool = (from: Job, to: Job): boolean =>
    stepsOfJob(model, from).some(
      (step) =>
        step.tools.length === 0 &&
        effectsOfStep(step).starts.includes(fileOf(to)) &&
        holds.isHeld(step) &&
        files.status(step.file)?.size !== 0,
    );
  const goals = invocations.flatMap(({ jobs = [] }) => jobs);
  const wanted =
    configuration.name === AS_WRITTEN.name ? [] : stepsBehind(model, goals, (from, to) => !isTool(from, to));
  const tools = new Set(
    wanted.some(({ tools }) => tools.some(({ kind }) => kind === 'link')) ? stepsBehind(model, goals) : [],
  );
  for (const step of wanted) tools.delete(step);
  const isLeft = (step: Step): boolean => tools.has(step) && holds.plainMake.reasonToRun(step.job) === undefined;
  return (step) => holds.isHeld(step) || isLeft(step);
}

/** The steps that have to run, and may. */
export function dueSteps(
  project: Project,
  scope: BuildScope,
  { shipped, early, owed }: Settled = nothingSettled(),
): Set<Step> {
  const { steps, judge, order } = scope;
  const isHeld = heldIn(project, scope);
  const isStale = (step: Step): boolean =>
    judge.of(step) !== undefined || owed.has(step.file) || (order.action === 'rebuild' && judge.isJudged(step));
  const isSettled = (step: Step): boolean => filesOf(step).some((file) => shipped.has(file) || early.has(file));
  return new Set(
    steps.filter(
      (step) =>
        isStale(step) &&
        !isSettled(step) &&
        judge.holds.isRepeatable(step) &&
        !isHeld(step) &&
        !holdsText(project, step),
    ),
  );
}

/** The fewest of these steps that lead to them all. */
export function topmostOf({ model, steps }: BuildScope, isWanted: (step: Step) => boolean): Step[] {
  const covered = new Set<Step>();
  const topmost: Step[] = [];
  for (const step of steps.toReversed()) {
    if (covered.has(step) || !isWanted(step)) continue;
    for (const below of stepsBehind(model, [step.job])) covered.add(below);
    topmost.unshift(step);
  }
  return topmost;
}

/** The steps whose files plain make is sure to write. */
export function remadeByMake({ steps, invocations, judge: { holds } }: BuildScope): Set<Step> {
  // make remakes an intermediate file only for the sake of a goal.
  for (const job of invocations.flatMap(({ jobs = [] }) => jobs)) holds.plainMake.causeOf(job);
  const isRemade = ({ job, commands }: Step): boolean =>
    commands.length > 0 &&
    holds.plainMake.reasonToRun(job) !== undefined &&
    holds.plainMake.causeOf(job)?.certain === true;
  return new Set(steps.filter(isRemade));
}

export function planRound(
  project: Project,
  scope: BuildScope,
  due: ReadonlySet<Step>,
  { pins, dueByMake }: { pins?: RoundPlan['pinned']; dueByMake?: ReadonlySet<string> } = {},
): RoundPlan {
  const { order, configuration, model, steps, judge } = scope;
  const { plainMake } = judge.holds;
  const { flags } = readArguments(emptyOptions(), order.makeArguments ?? [], true);
  const pretends = (['just-print', 'question', 'touch'] as const).some(
    (flag) => flags.has(flag) || model.top.make.options.flags.has(flag),
  );
  const isHeld = heldIn(project, scope);
  const needed = planForcing(project, scope, pretends ? new Set() : due, isHeld);
  const forcing = makeSuffices(scope, needed) ? planForcing(project, scope, new Set(), isHeld) : needed;
  const { reached } = forcing;
  const below = pins ?? (reached.size > 0 ? judge.holds.filesBelowHeld(steps) : new Map<string, Step>());
  const remade = new Set([...reached].flatMap(filesOf));
  const pinned = new Map([...below].filter(([file, held]) => remade.has(file) && held.file !== file));
  const byMake = remadeByMake(scope);
  const running = new Set(steps.filter((step) => needed.reached.has(step) || byMake.has(step)));
  const makesAll = flags.has('always-make') || model.top.make.options.flags.has('always-make');
  const usesStore = order.action === 'build' && !pretends && !makesAll && !order.isAfresh;
  const { manifests: reuse, awaited } = planReuse(
    project,
    scope,
    usesStore ? [...running] : [],
    (step) => dueByMake?.has(step.file) ?? byMake.has(step),
  );
  const unforeseen = unforeseenIn(project, scope);
  if (pretends) unforeseen.stale = [];

  // Plain make would not have run these links, or would have run them with flags that work.
  const isAtRisk = (step: Step): boolean =>
    !pretends &&
    !isPlain(configuration) &&
    step.tools.some(({ kind }) => kind === 'link') &&
    plainMake.causeOf(step.job) !== undefined;
  const atRisk = [
    ...steps.filter(isAtRisk).flatMap(filesOf),
    ...(unforeseen.stale.length > 0 ? unforeseen.all : []),
    ...[...reuse].flatMap(([file, manifest]) =>
      forcing.kept.includes(file) ? besideOutput(manifest).map((each) => each.file) : [],
    ),
  ];
  forcing.kept = distinct([...forcing.kept, ...atRisk.filter((file) => project.files.status(file))]);
  forcing.datedBack.push(...unforeseen.stale);

  const direct = [
    ...makersOver(model, scope.unreached, [...due]).map(startDirectly),
    ...bypassingInvocations(model, due, judge.holds),
  ];
  const invocations = [...direct, ...scope.invocations];
  const requests = requestsFor(
    project,
    scope,
    invocations,
    [...due].some((step) => judge.of(step)?.isInFront),
  );
  const mayRun = (step: Step): boolean =>
    (step.commands.length > 0 || step.job.acts?.evaluates === true) &&
    (needed.reached.has(step) || plainMake.reasonToRun(step.job) !== undefined);
  const top = invocations.map((each, index): [MakeInvocation, readonly string[]] => [
    each,
    requests.processes[index]?.arguments ?? [],
  ]);
  const topGoals = scope.invocations.flatMap(({ instance, goals }) => (instance === model.top ? goals : []));
  return {
    ...scope,
    goals: topGoals.length > 0 ? topGoals : project.goalsOf(configuration),
    forcing,
    pinned,
    running,
    reuse,
    awaited,
    unforeseen,
    requests,
    jobs: planJobs(project, scope, top, mayRun),
    pretends,
  };
}

/**
 * Where make would run a held recipe for a file that the plan remakes, that file is made in a round of its own. It then
 * gets its old date back, before make comes to the held target.
 */
export function planEarlyRound(project: Project, plan: RoundPlan): RoundPlan | undefined {
  const { model, pinned, forcing, order, configuration } = plan;
  const isPinned = (step: Step): boolean => filesOf(step).some((file) => pinned.has(file));
  const waiting =
    pinned.size > 0 ? [...forcing.held].filter((step) => stepsBehind(model, [step.job]).some(isPinned)) : [];
  if (waiting.length === 0) return undefined;
  const isReady = (step: Step): boolean =>
    isPinned(step) &&
    forcing.reached.has(step) &&
    !stepsBehind(model, [step.job]).some((below) => waiting.includes(below));
  const targets = topmostOf(plan, isReady).map(({ job }) => referenceTo(job));
  if (targets.length === 0) return undefined;
  const scope = scopeOf(project, { ...order, targets }, configuration);
  const due = new Set(scope.steps.filter((step) => forcing.forced.has(step)));
  return { ...planRound(project, scope, due, { pins: pinned }), early: 'held' };
}
