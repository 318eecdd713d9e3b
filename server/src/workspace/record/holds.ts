/** Which recipes may run against make's judgement. `docs/building.md` has the rules as a table. */
import { resolveIn, isInstalled, isWithin } from '../../host/paths';
import { FreshnessSurvey } from '../../model/freshness';
import { listedInputsOf, inputsOf, stepsBehind } from '../../model/graph';
import { Model } from '../../model/model';
import { PathIndex } from '../../model/path-index';
import { effectsOfStep, changesOf, effectsOfCall, type StepEffects } from '../../model/step-effects';
import { fileOf, type Step, type RecipeCall } from '../../model/steps';
import { isText } from '../../toolchain/tools';
import { BuildRecords } from './build-records';
import { SideFileEdits, sideFilesOf, textsNamedIn, editableFilesOf } from './side-files';

/** What these hold differs from one reading to the next. */
const EVER_NEW = /^\/(dev\/u?random$|proc\/)/;
/** An image that is this much newer than all that went into it has been in use. */
const IN_USE_MILLISECONDS = 10_000;

/** Tells the recipes that are safe to run again from those that a build has to leave to make. It lasts while no file changes. */
export class Holds {
  /** What make itself would do, whatever the record says. */
  readonly plainMake: FreshnessSurvey;
  private readonly records: BuildRecords;
  private readonly verdicts = new Map<Step, boolean>();
  private readonly edits: SideFileEdits;
  private read: Set<string> | undefined;

  constructor(
    private readonly project: { directory: string; records: BuildRecords },
    private readonly model: Model,
  ) {
    this.records = project.records;
    this.edits = new SideFileEdits(this.records, model);
    this.plainMake = new FreshnessSurvey(model, this.records);
  }

  isRepeatable(step: Step): boolean {
    const known = this.verdicts.get(step);
    if (known !== undefined) return known;
    // Conversions may form a circle.
    this.verdicts.set(step, false);
    this.verdicts.set(step, this.judge(step));
    return this.isRepeatable(step);
  }

  /** Whether it is repeatable while its file is as it left it. */
  isRepeatableAsLeft(step: Step): boolean {
    return this.isRepeatable(step) || this.judge(step, true);
  }

  /** Has the recipe count as repeatable, since the user has asked for it. */
  allow(step: Step): void {
    this.verdicts.set(step, true);
  }

  /** Plain make would leave its file, and its recipe is not repeatable. No build may then bring make to run it. */
  isHeld(step: Step): boolean {
    const { job, commands, file } = step;
    if (job.target.phony || commands.length === 0 || !this.records.status(file) || this.isRepeatable(step))
      return false;
    return this.plainMake.reasonToRun(job)?.certain !== true;
  }

  /** Starting its sub-makes directly does all that the recipe is for. */
  onlyCallsMake(step: Step): boolean {
    return step.subMakes.length > 0 && effectsOfStep(step).copies.length === 0;
  }

  /**
   * The files that must never become newer, each with a held step that make would then run. A target beside `steps` and the goals counts
   * unless the clean that removes the objects removes it too.
   */
  filesBelowHeld(steps: readonly Step[], counts: (held: Step) => boolean = () => true): Map<string, Step> {
    const { model } = this;
    const own = new Set([...steps, ...model.steps.filter(({ role }) => role === 'goal')]);
    const isWorthAsking = (step: Step): boolean => step.tools.length === 0 && step.role !== 'variant' && !own.has(step);
    const others = model.steps.filter((step) => isWorthAsking(step) && this.isHeld(step));
    const removed = new PathIndex<Step>();
    for (const step of others.length > 0 ? model.steps.filter(({ tools }) => tools.length === 0) : [])
      for (const file of effectsOfStep(step).removes) removed.add(file, step);
    const object = others.length > 0 ? steps.find(({ tools }) => tools.length > 0)?.file : undefined;
    const cleans = object === undefined ? [] : removed.covering(object);
    const lasting = others.filter((step) => {
      const removers = removed.covering(step.file).filter((other) => other !== step);
      // A `distclean` also removes what an ordinary clean is meant to spare.
      const spares = (clean: Step): boolean => !stepsBehind(model, [clean.job]).some((each) => removers.includes(each));
      return removers.length === 0 || cleans.some(spares);
    });
    const below = new Map<string, Step>();
    for (const held of [...[...own].filter((step) => this.isHeld(step)), ...lasting].filter(counts)) {
      const jobs = new Set([held.job]);
      for (const job of jobs) {
        if (job.target.phony || below.has(fileOf(job))) continue;
        below.set(fileOf(job), held);
        for (const need of job.needs) if (!need.orderOnly) jobs.add(need.job);
        // A sub-make has its own rule for the file.
        jobs.add(model.producerOf(fileOf(job))?.job ?? job);
      }
    }
    return below;
  }

  private judge(step: Step, isAsLeft = this.records.recordOf(step.file)?.origin === 'made'): boolean {
    const { records } = this;
    const { file, tools, subMakes } = step;
    const effects = effectsOfStep(step);
    if (effects.unpacks || this.harmsSource(step, effects)) return false;
    if (tools.some(({ output }) => output === file)) return !this.makesFolderOnce(step);
    const { unknown, starts, needsAbsent, removes, reads, writes, edits, copies } = effects;
    const stops = (other: string): boolean => other !== file && !removes.includes(other) && this.exists(other);
    if (needsAbsent.some(stops) || reads.some((other) => EVER_NEW.test(other))) return false;
    if (tools.length > 0 && (unknown.length === 0 || records.holdsCode(file))) return true;
    if (removes.some((other) => records.status(other)?.isDirectory)) return false;
    if (subMakes.length > 0) return this.onlyBuildsAndTakes(step) && (copies.length > 0 || records.holdsCode(file));

    const outputs = [file, ...sideFilesOf(step)];
    if (unknown.length > 0) {
      // With a prerequisite, make runs it again in ordinary work too.
      if (listedInputsOf(step).length === 0) return false;
      const areOwn =
        starts.length === unknown.length && !starts.some((each) => isInstalled(each, this.project.directory));
      return records.holdsCode(file) || (areOwn && isAsLeft && outputs.some((output) => this.isReadByTool(output)));
    }
    // A disk image is changed where it is.
    if (edits.includes(file) && !writes.includes(file) && !records.holdsCode(file)) return false;
    if (reads.some((other) => other !== file && this.isBuilt(other))) return !this.isUsedSince(step);
    const onlyMarksTime = records.status(file)?.size === 0 && changesOf(effects).every((other) => other === file);
    const leadsToTool = (output: string): boolean =>
      this.isReadByTool(output) || (copies.length === 0 && this.isReadOnTheWay(output));
    return onlyMarksTime || (isAsLeft && outputs.some(leadsToTool));
  }

  private exists(file: string): boolean {
    return this.records.status(file) !== undefined;
  }

  /** Whether it changes or removes a file that no rule makes, or writes over one that has been edited since it last ran. */
  private harmsSource(step: Step, { edits, removes, writes }: StepEffects): boolean {
    const { records, model } = this;
    const isUsers = (file: string): boolean => this.exists(file) && !model.producerOf(file) && !records.holdsCode(file);
    const holdsSources = (folder: string): boolean =>
      records.status(folder)?.isDirectory === true &&
      model.compilations().some(({ command }) => isWithin(folder, command.source) && isUsers(command.source));
    if (edits.some((file) => !writes.includes(file) && isUsers(file))) return true;
    if (removes.some((file) => holdsSources(file) || (isText(file) && !writes.includes(file) && isUsers(file))))
      return true;
    // Make runs a rule without prerequisites once, so its script may well patch the source that it is given.
    const mayPatch = step.tools.length > 0 && listedInputsOf(step).length === 0 && textsNamedIn(step).some(isUsers);
    return mayPatch || this.edits.of(step).some(isUsers);
  }

  /** Whether one of its lines is a plain `mkdir` of a folder that is there by now. */
  private makesFolderOnce(step: Step): boolean {
    const { needsAbsent, folders, removes } = effectsOfStep(step);
    const stops = (folder: string): boolean =>
      folders.includes(folder) && !removes.includes(folder) && this.exists(folder);
    const mustWork = (call: RecipeCall): boolean => !call.command.ignoresErrors && !/[;|\n]/.test(call.command.script);
    return (
      needsAbsent.some(stops) && step.calls.some((call) => mustWork(call) && effectsOfCall(call).needsAbsent.length > 0)
    );
  }

  /** Whether it writes nothing but copies of built files, and its sub-makes are asked for no action that writes more. */
  private onlyBuildsAndTakes(step: Step): boolean {
    const isHarmless = (each: Step): boolean => {
      const { unknown, copies } = effectsOfStep(each);
      const isTaken = (file: string): boolean =>
        this.records.holdsCode(file) || copies.some(({ from, to }) => to === file && this.model.producerOf(from));
      return (each !== step || unknown.length === 0) && editableFilesOf(each).every(isTaken);
    };
    const inner = stepsBehind(
      this.model,
      step.subMakes.flatMap(({ goals }) => goals),
    );
    return [step, ...inner.filter(({ job, tools }) => job.target.phony && tools.length === 0)].every(isHarmless);
  }

  /** Whether something other than its recipe has written to the file, as an emulator does to a disk image. */
  private isUsedSince(step: Step): boolean {
    const { records } = this;
    const timeOf = (file: string): number => records.status(file)?.modified ?? 0;
    const isImage = effectsOfStep(step).edits.includes(step.file);
    if (records.recordOf(step.file)?.origin === 'made' || (records.holdsCode(step.file) && !isImage)) return false;
    const newest = Math.max(...listedInputsOf(step).map(timeOf));
    // No make has had a reason to run the recipe since a build of ours did.
    if (records.outputs.get(step.file)?.some(({ madeAt = -Infinity }) => newest <= madeAt))
      return this.exists(step.file);
    return isImage && timeOf(step.file) > newest + IN_USE_MILLISECONDS;
  }

  /** Whether a compiler or linker wrote it, or it is a conversion of such a file. */
  private isBuilt(file: string): boolean {
    const step = this.model.producerOf(file);
    if (!step || step.tools.length > 0 || this.records.holdsCode(file)) return this.records.holdsCode(file) || !!step;
    return this.isRepeatable(step) && effectsOfStep(step).reads.some((read) => read !== file && this.isBuilt(read));
  }

  /** Whether a compile or a link reads the file. */
  isReadByTool(file: string): boolean {
    if (isText(file)) return true;
    const { model, records } = this;
    this.read ??= new Set(
      model.steps.flatMap(({ tools }) =>
        tools.flatMap((tool) => [
          ...inputsOf(model, tool),
          ...(records.outputs
            .get(tool.output)?.[0]
            ?.inputs.flatMap((input) => (input.isOnlyListed ? [] : input.file)) ?? []),
        ]),
      ),
    );
    return this.read.has(file);
  }

  /** Whether make includes it, or it goes into a generated source. */
  private isReadOnTheWay(file: string): boolean {
    const { instances, steps } = this.model;
    return (
      instances.some(({ make }) => make.trace.includes.some(({ name }) => resolveIn(make.directory, name) === file)) ||
      steps.some((step) => step.tools.length === 0 && isText(step.file) && listedInputsOf(step).includes(file))
    );
  }
}
