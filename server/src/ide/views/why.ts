import path from 'node:path';
import { UserError } from '../../basics/user-error';
import type { Job } from '../../make/plan/walker';
import { FreshnessSurvey, type Cause } from '../../model/freshness';
import { stepsBehind } from '../../model/graph';
import { jobOfModule } from '../../model/kernel-modules';
import { fileOf } from '../../model/steps';
import { findJob, kindOfJob } from '../../model/targets';
import type { TargetReference, WhyAnswer } from '../../protocol';
import { mayBeDependencyFile } from '../../toolchain/dependency-files';
import type { Project } from '../../workspace/project';
import { scanUnrecorded } from '../../workspace/record/unrecorded';
import { IncludeChains } from './include-chains';

type Reason = WhyAnswer['reasons'][number];

function nameOf(project: Project, file: string): string {
  return path.relative(project.directory, file);
}

function reasonOfItself(project: Project, job: Job, kind: 'missing' | 'always-runs' | 'written-while-reading'): Reason {
  const file = fileOf(job);
  const name = nameOf(project, file);
  const { hasRule, rule } = job.target;
  if (kind === 'written-while-reading') {
    const message = `A $(shell) command or $(file) may write ${name} each time make reads the makefile.`;
    return { file, message, brief: 'written as make reads' };
  }
  if (kind === 'missing' && !(hasRule && kindOfJob(project.model(), job) === 'phony'))
    return {
      file,
      message: `${name} does not exist${hasRule || rule ? '' : ', and no rule makes it'}.`,
      brief: 'is missing',
    };
  const message = job.entries
    ? `${name} has a double-colon rule with no prerequisites, which runs every time.`
    : `${name} is no file, so its recipe runs every time.`;
  return { file, message, brief: 'runs every time' };
}

/** `dated` is the job whose time counts, which lies above any intermediate files that are gone. */
function reasonsFor(project: Project, job: Job, cause: Cause, dated: Job): Reason[] {
  const file = fileOf(job);
  if (cause.kind === 'recorded') return [{ file: cause.file ?? file, message: cause.message, brief: 'is the cause' }];
  if (!('job' in cause)) return [reasonOfItself(project, job, cause.kind)];
  const other = fileOf(cause.job);
  const [name, otherName] = [nameOf(project, file), nameOf(project, other)];
  const decides = cause.certain ? '' : ' The recipe decides by itself whether to write it.';
  if (cause.kind === 'newer') {
    const message = `${otherName} is newer than ${nameOf(project, fileOf(dated))}.${decides}`;
    return [{ file: other, message, brief: `is newer than ${path.basename(dated.name)}` }];
  }
  if (cause.kind === 'through') {
    // Plain make does not start a sub-make that only the record has a reason for.
    const isSkipped =
      project.freshness().causeOf(cause.job)?.kind === 'recorded' && project.model().stepOf(cause.job)?.subMakes.length;
    const fate = isSkipped ? 'is out of date' : `${cause.certain ? 'will' : 'may'} be made first`;
    const message = `${name} needs ${otherName}, which ${fate}.`;
    return other === file ? [] : [{ file, message, brief: `needs ${path.basename(other)}` }];
  }
  const what = cause.job.target.phony ? 'is phony' : 'never exists as a file';
  const outcome = cause.certain ? 'it is rebuilt every time' : 'its recipe runs every time';
  return [{ file: other, message: `${name} needs ${otherName}, which ${what}, so ${outcome}.${decides}`, brief: what }];
}

/** A forced prerequisite whose recipe will leave it alone explains nothing, where another one is out of date. */
function tellingCause(freshness: FreshnessSurvey, job: Job): Cause | undefined {
  const cause = freshness.causeOf(job);
  if (cause?.kind !== 'through' || freshness.causeOf(cause.job)) return cause;
  const stale = job.needs.find((need) => !need.orderOnly && freshness.causeOf(need.job));
  return stale ? { ...cause, job: stale.job } : cause;
}

/** What the job's manifest adds to the cause: another difference, or that there is none, and how a header comes into it. */
function differenceOf(project: Project, job: Job, cause: Cause): Reason[] {
  const step = project.model().stepOf(job);
  const changed = cause.kind === 'recorded' ? cause.file : cause.kind === 'newer' ? fileOf(cause.job) : undefined;
  if (!step || changed === undefined) return [];
  const manifest = project.records.recordOf(step.file);
  const recorded = project.judge().of(step);
  const reasons: Reason[] = [];
  if (cause.kind === 'newer' && recorded && recorded.file !== changed)
    reasons.push({ file: recorded.file ?? step.file, message: recorded.message, brief: 'is the cause' });
  else if (
    cause.kind === 'newer' &&
    !recorded &&
    manifest?.origin === 'made' &&
    manifest.inputs.some(({ file }) => file === changed)
  )
    reasons.push({
      file: changed,
      message: `Only its date is new. Its content is what ${nameOf(project, step.file)} was built from.`,
      brief: 'has the same content',
    });
  const header = (cause.kind === 'newer' && recorded?.file) || changed;
  const read = manifest?.inputs.map(({ file }) => file);
  for (const compile of step.tools.filter((tool) => tool.kind === 'compile')) {
    const [source = '', ...headers] = new IncludeChains(project)
      .chainTo(compile, header, read)
      .map((file) => nameOf(project, file));
    if (headers.length > 1)
      reasons.push({
        file: header,
        message: `${source} includes ${headers.join(', which includes ')}.`,
        brief: `is included by ${path.basename(headers.at(-2) ?? '')}`,
      });
  }
  return reasons;
}

function chainFrom(project: Project, freshness: FreshnessSurvey, goal: Job): Reason[] {
  const reasons: Reason[] = [];
  const seen = new Set<Job>();
  let dated = goal;
  for (let job: Job | undefined = goal; job && !seen.has(job);) {
    seen.add(job);
    if (!freshness.isGoneIntermediate(job)) dated = job;
    const cause: Cause | undefined =
      (dated === job ? undefined : freshness.causeBehind(job, dated)) ?? tellingCause(freshness, job);
    if (cause) reasons.push(...reasonsFor(project, job, cause, dated), ...differenceOf(project, job, cause));
    job = cause?.kind === 'through' ? cause.job : undefined;
  }
  return reasons;
}

/** make remakes an included file before all else, and then reads rules that nobody knows yet. */
function remadeMakefile(project: Project, { make }: Job): Reason | undefined {
  const model = project.model();
  const written = make.trace.includes.flatMap(({ name }) =>
    mayBeDependencyFile(name) ? [] : path.resolve(make.directory, name),
  );
  const file = written.find((included) => {
    const step = model.producerOf(included);
    const cause = step && project.freshness(model).causeOf(step.job);
    return cause?.certain && cause.kind !== 'forced' && cause.kind !== 'always-runs';
  });
  return file === undefined
    ? undefined
    : {
        file,
        message: `${nameOf(project, file)} will be made first, and may change the rules.`,
        brief: 'is made first',
      };
}

/** The chain from a target to the thing that is newer, missing or phony. */
export async function why(project: Project, target: TargetReference): Promise<WhyAnswer> {
  const model = project.model();
  const goal = jobOfModule(model, path.resolve(target.directory, target.name)) ?? findJob(model, target)?.job;
  if (!goal || !(goal.target.hasRule || goal.target.rule || project.files.status(fileOf(goal))))
    throw new UserError(`There is no target named ${target.name}.`);
  // Half-typed flags start no compiler.
  if (!project.files.hasUnsavedText) await scanUnrecorded(project, project.judge(model), stepsBehind(model, [goal]));
  const freshness = project.freshness(model);
  const verdict = freshness.causeOf(goal);
  const held = verdict ? undefined : freshness.heldCauseOf(goal);
  if (held) {
    const message = `No build runs the recipe of ${goal.name} again unasked, since that could lose work. "Remake This Target" does.`;
    const reasons = [
      ...reasonsFor(project, goal, held, goal),
      { file: fileOf(goal), message, brief: 'is left as it is' },
    ];
    return { upToDate: false, makeKeeps: true, reasons };
  }
  const remade = verdict ? undefined : remadeMakefile(project, goal);
  if (remade) return { upToDate: false, undecided: true, reasons: [remade] };
  return {
    upToDate: !verdict,
    undecided: verdict?.certain === false || undefined,
    makeKeeps: (verdict && !new FreshnessSurvey(model, project.files).causeOf(goal)) || undefined,
    reasons: chainFrom(project, freshness, goal),
  };
}
