import path from 'node:path';
import { firstTime } from '../../../basics/collections';
import type { Job } from '../../../make/plan/walker';
import type { Make } from '../../../make/state';
import type { Model } from '../../../model/model';
import { isGoneFromList } from '../../../model/roles';
import { fileOf, type RecipeCall, type Step, type SubMake } from '../../../model/steps';
import type { WorkspaceFiles } from '../../../model/workspace-files';
import { isKnown } from '../../../shell/state';
import { canGenerate } from '../../../workspace/notices';
import { isKnownStep, missingIncludes } from '../../checks/core/certainty';
import { isMissing } from '../../checks/core/jobs';
import { callFaults, folderFault, Programs } from './call-faults';
import { keyOf, type Fault } from './fault';
import { syntaxFaults, UnusedParts, unwrittenTarget } from './rule-faults';
import { Stage } from './stage';

/** Goes through a plan in the order of plain make, and notes each job that cannot work. Nothing runs. */
export class Rehearsal {
  /** The steps that make would come to, in its order. */
  readonly steps: Step[] = [];
  readonly stage: Stage;
  private readonly found = new Map<string, Fault>();
  private readonly begun = new Set<Job>();
  private readonly finished = new Set<Job>();
  private readonly isNewMake = firstTime<Make>();
  private readonly programs: Programs;
  private readonly parts: UnusedParts;

  constructor(
    readonly model: Model,
    files: WorkspaceFiles,
  ) {
    this.stage = new Stage(files);
    this.programs = new Programs(this.stage);
    this.parts = new UnusedParts(model);
    this.run(model.top.make, model.goals);
    const [goal] = model.goals;
    const links = ({ tools }: Step): boolean => tools.some(({ kind }) => kind !== 'compile');
    if (this.found.size > 0 || this.stage.isObscure || this.steps.some(links)) return;
    const isEmpty = goal?.name === 'all' && this.steps.length === 0;
    const hasDroppedRule = model.top.make.trace.statements.some(
      (statement) => statement.kind === 'rule' && statement.rule.targets.length === 0 && statement.rule.recipe,
    );
    const isSure = isEmpty && hasDroppedRule && goal.needs.length === 0;
    const certainty = isSure ? 'sure' : isEmpty && model.steps.some(links) ? 'likely' : 'possible';
    const message = `${goal?.name} has nothing to do, so make builds nothing.`;
    this.note({ kind: 'idle', certainty, word: '', message, job: goal });
  }

  get faults(): Fault[] {
    return [...this.found.values()];
  }

  private note(fault: Fault | undefined): void {
    const key = fault && keyOf(fault);
    const known = key === undefined ? undefined : this.found.get(key);
    if (fault && key && (!known || (known.certainty !== 'sure' && fault.certainty === 'sure')))
      this.found.set(key, fault);
  }

  /** Gives whether make gets through its makefiles. */
  private read(make: Make): boolean {
    const { trace, effects } = make;
    const stop = trace.messages.find(({ fatal, inRecipe }) => fatal && !inRecipe);
    const isNewLine = firstTime<unknown>();
    const isRemade = trace.includes.some(
      (include) => include.location && isNewLine(include.location) && canGenerate(make, include),
    );
    this.stage.isObscure ||= isRemade || trace.unknowns.size > 0 || effects.pending().length > 0;
    const lost = missingIncludes(make).find((include) => !include.optional && !canGenerate(make, include));
    // An $(error) is there to stop make, and an edit that gets around it is no repair.
    const isMeant = stop?.unknown !== undefined || stop?.code === 'error-function' || stop?.code === 'limit';
    if (stop)
      this.note({
        kind: 'stop',
        certainty: isMeant ? 'possible' : 'sure',
        word: stop.code,
        message: `${stop.text}.`,
        location: stop.location,
      });
    else if (lost)
      this.note({
        kind: 'stop',
        certainty: this.stage.certainty,
        word: lost.name,
        message: `${lost.name} does not exist.`,
        location: lost.location,
      });
    return !stop && !lost;
  }

  private run(make: Make, goals: readonly Job[]): void {
    if (this.isNewMake(make) && !this.read(make)) return void (this.stage.isObscure = true);
    // A chain of rules can be longer than the stack allows.
    const open: [Job, number][] = [];
    const begin = (job: Job): void => {
      if (!this.begun.has(job)) open.push([job, 0]);
      this.begun.add(job);
    };
    for (const goal of goals) {
      begin(goal);
      for (let top; (top = open.at(-1));) {
        const [job, index] = top;
        const next = job.entries ? job.entries[index] : job.needs[index]?.job;
        top[1]++;
        if (next) begin(next);
        else this.finish(open.pop()?.[0] ?? job);
      }
    }
  }

  private finish(job: Job): void {
    const { stage } = this;
    const { make, name, needs, target, parent } = job;
    make.world.checkpoint();
    const step = this.model.stepOf(job);
    const file = fileOf(job);
    if (step) {
      const isSkipped =
        step.subMakes.length > 0 && !target.phony && needs.length === 0 && !job.owner && stage.has(file);
      if (!isSkipped) this.play(step);
    } else if (target.rule) stage.isObscure = true;
    else if (
      isMissing(job) &&
      !stage.has(file) &&
      !parent?.needs.some((need) => need.job === job && isGoneFromList(need))
    ) {
      const needed = parent ? `, which ${parent.name} needs,` : '';
      const message = `${name}${needed} does not exist and nothing makes it first, so make stops with "No rule to make target".`;
      this.note({ kind: 'no-rule', certainty: stage.certainty, word: name, message, job });
    } else if (needs.length > 0 && !job.entries) this.note(this.parts.ofBareTarget(job));
    // What make has accepted counts as there, so that one fault has no echoes. A link will show what a recipe left out.
    if (!target.phony && !stage.unwritten.has(file) && (step ?? !target.hasRule)) stage.add(file);
    this.finished.add(job);
  }

  private play(step: Step): void {
    const { stage } = this;
    const { job, file, calls, writes } = step;
    this.steps.push(step);
    const isSure = isKnownStep(step);
    const count = this.found.size;
    if (isSure) for (const fault of syntaxFaults(step)) this.note(fault);
    for (const written of writes) stage.add(written);
    let isUnderstood = isSure && this.found.size === count;
    for (const call of calls) {
      stage.isObscure ||= !isUnderstood;
      if (!this.start(call, step, isSure)) isUnderstood = false;
    }
    stage.isObscure ||= !isUnderstood;
    if (!isUnderstood || step.subMakes.length > 0) return;
    for (const folder of step.commands.some(({ text }) => text.includes('cd '))
      ? []
      : writes.filter(isKnown).map((name) => path.dirname(name))) {
      if (!stage.hasFolder(folder))
        this.note({ ...folderFault(folder, job.make.directory, 'the shell cannot write there', stage), job });
    }
    for (const fault of this.parts.ofRecipe(step)) this.note(fault);
    for (const other of job.target.alsoMakes ?? []) stage.add(path.resolve(job.make.directory, other.name));
    const isWritten = step.tools.some(({ output }) => output === file) || stage.has(file);
    // Options such as -MD and -Wl,-Map write further files.
    if (isWritten || job.target.phony || (step.tools.length > 0 && /\.(d|map|lst|su)$|\)$/.test(file))) return;
    stage.unwritten.set(file, step);
    this.note(unwrittenTarget(step));
  }

  /** Gives whether all that the call writes is known. */
  private start(call: RecipeCall, step: Step, isSure: boolean): boolean {
    const { stage } = this;
    const { job } = step;
    const { command, directory } = call;
    // An empty variable in front of `-o` turns the dash into make's mark for ignoring errors.
    const mayFail =
      !call.certain ||
      (command.ignoresErrors && /^[\s@+]*-(?![a-zA-Z] )/.test(command.line.text)) ||
      /\|\||\bif /.test(command.text);
    const note = (fault: Fault | undefined): void =>
      this.note(
        fault && {
          job,
          call,
          ...fault,
          ...((mayFail && !call.command.recursive) || !isSure ? { certainty: 'possible' } : {}),
        },
      );
    if (!isKnown(directory) || !isKnown(call.started)) return false;
    if (!stage.hasFolder(directory)) {
      note(folderFault(directory, job.make.directory, 'cd fails', stage));
      return false;
    }
    const subMake = step.subMakes.find((other) => other.call === call);
    if (subMake) return this.follow(subMake, note);
    const lost = this.programs.faultOf(call, step);
    note(lost);
    if (lost && call.tools.length === 0) return false;
    for (const faults = callFaults(call, step, stage); ;) {
      const next = faults.next();
      if (next.done) return next.value;
      note(next.value);
    }
  }

  private follow({ instance, goals, failure, invocation, call }: SubMake, note: (fault: Fault) => void): boolean {
    const certainty = call.certain && !call.command.ignoresErrors && !this.stage.isObscure ? 'likely' : 'possible';
    if (!instance) {
      const message = `The sub-make cannot start: ${failure}.`;
      if (failure && invocation && !failure.includes('limit'))
        note({ kind: 'arguments', certainty, word: '', message, wanted: ['-C'] });
      return false;
    }
    const again = goals.find((goal) => this.begun.has(goal) && !this.finished.has(goal));
    const message = `The sub-make comes to ${again?.name} again, and so never ends.`;
    if (again) note({ kind: 'arguments', certainty, word: '', message, wanted: ['-C'] });
    const known = new Set(this.found.values());
    this.run(instance.make, goals);
    // A sub-make whose failure is passed over, or that may not start, fails nothing.
    if (!call.certain || call.command.ignoresErrors)
      for (const fault of this.found.values()) if (!known.has(fault)) fault.certainty = 'possible';
    return true;
  }
}
