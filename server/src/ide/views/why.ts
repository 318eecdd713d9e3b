import path from 'node:path';
import type { Job } from '../../make/plan/walker';
import { walkFolders } from '../../workspace/discovery';
import { FreshnessSurvey, type Cause } from '../../model/freshness';
import { stepsBehind } from '../../model/graph';
import type { Project } from '../../workspace/project';
import { fileOf } from '../../model/steps';
import { jobOfModule } from '../../model/kernel-modules';
import { findJob, kindOfJob } from '../../model/targets';
import { UserError } from '../../basics/user-error';
import type { TargetReference, WhyAnswer } from '../../protocol';
import type { CompileCommand } from '../../toolchain/commands';
import { mayBeDependencyFile } from '../../toolchain/dependency-files';
import { includeFoldersOf } from '../../toolchain/scan';
import { isHeader, isSource } from '../../toolchain/tools';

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

function isGoneIntermediate(freshness: FreshnessSurvey, job: Job): boolean {
  return job.target.intermediate && !job.target.phony && freshness.timeOf(job) === undefined;
}

/** make does not miss an intermediate file. It makes one for the sake of what has changed behind it. */
function causeBehind(freshness: FreshnessSurvey, job: Job, time: number): Cause | undefined {
  for (const { job: needed } of job.needs.filter(({ orderOnly }) => !orderOnly)) {
    if ((freshness.timeOf(needed) ?? 0) > time) return { kind: 'newer', job: needed, certain: true };
    const cause = isGoneIntermediate(freshness, needed)
      ? causeBehind(freshness, needed, time)
      : freshness.causeOf(needed);
    if (cause) return { kind: 'through', job: needed, certain: cause.certain };
  }
  return undefined;
}

/** A forced prerequisite whose recipe will leave it alone explains nothing, where another one is out of date. */
function tellingCause(freshness: FreshnessSurvey, job: Job): Cause | undefined {
  const cause = freshness.causeOf(job);
  if (cause?.kind !== 'through' || freshness.causeOf(cause.job)) return cause;
  const stale = job.needs.find((need) => !need.orderOnly && freshness.causeOf(need.job));
  return stale ? { ...cause, job: stale.job } : cause;
}

function chainFrom(project: Project, freshness: FreshnessSurvey, goal: Job): Reason[] {
  const reasons: Reason[] = [];
  const seen = new Set<Job>();
  let dated = goal;
  for (let job: Job | undefined = goal; job && !seen.has(job);) {
    seen.add(job);
    if (!isGoneIntermediate(freshness, job)) dated = job;
    const time: number | undefined = dated === job ? undefined : freshness.timeOf(dated);
    const cause: Cause | undefined =
      (time === undefined ? undefined : causeBehind(freshness, job, time)) ?? tellingCause(freshness, job);
    if (cause) reasons.push(...reasonsFor(project, job, cause, dated));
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

/** An object that is newer than every header around needs no scan. */
function newestHeaderTime({ files, directory, settings }: Project, commands: readonly CompileCommand[]): number {
  const near = commands.flatMap((command) => [path.dirname(command.source), ...includeFoldersOf(command)]);
  const seen = new Set<string>();
  let newest = 0;
  for (const top of new Set([directory, ...near.filter((folder) => !folder.startsWith('/usr/'))])) {
    walkFolders(files, top, settings.excludeFolders, (folder) => {
      if (seen.has(folder)) return false;
      seen.add(folder);
      const texts = (files.list(folder) ?? []).filter(({ name }) => isHeader(name) || isSource(name));
      for (const { name } of texts) newest = Math.max(newest, files.status(path.join(folder, name))?.modified ?? 0);
      return true;
    });
  }
  return newest;
}

/** An object that no record knows is judged by the dates of its headers, so those have to be known. */
async function scanUnrecorded(project: Project, job: Job): Promise<void> {
  // Half-typed flags start no compiler.
  if (project.files.hasUnsavedText) return;
  const model = project.model();
  const commands = stepsBehind(model, [job])
    .flatMap(({ tools }) => tools.filter((tool) => tool.kind === 'compile'))
    .filter(({ output }) => project.files.status(output) && !project.records.outputs.has(output));
  const newest = commands.length > 0 ? newestHeaderTime(project, commands) : 0;
  const doubtful = commands.filter(({ output }) => (project.files.status(output)?.modified ?? Infinity) < newest);
  await project.scan(doubtful, model);
}

/** The chain from a target to the thing that is newer, missing or phony. */
export async function why(project: Project, target: TargetReference): Promise<WhyAnswer> {
  const model = project.model();
  const goal = jobOfModule(model, path.resolve(target.directory, target.name)) ?? findJob(model, target)?.job;
  if (!goal || !(goal.target.hasRule || goal.target.rule || project.files.status(fileOf(goal))))
    throw new UserError(`There is no target named ${target.name}.`);
  await scanUnrecorded(project, goal);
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
