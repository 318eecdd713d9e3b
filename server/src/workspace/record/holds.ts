/** Which recipes may run against make's judgement. `docs/building.md` has the rules as a table. */
import { distinct } from '../../basics/collections';
import { resolveIn, isInstalled, isWithin } from '../../host/paths';
import { FreshnessSurvey } from '../../model/freshness';
import { listedInputsOf, inputsOf } from '../../model/graph';
import { Model } from '../../model/model';
import { PathIndex } from '../../model/path-index';
import { effectsOfStep, changesOf, type StepEffects } from '../../model/step-effects';
import { fileOf, type Step } from '../../model/steps';
import { isSource, isHeader } from '../../toolchain/tools';
import { BuildRecords } from './build-records';

const RANDOM_BYTES = /^\/dev\/u?random$/;

const isText = (file: string): boolean => isSource(file) || isHeader(file);

/** The files other than its target that a generator writes, or that its script is told of. */
export function sideFilesOf(step: Step): string[] {
  const { writes, unknown } = effectsOfStep(step);
  const named = unknown.flatMap(({ words, directory }) =>
    words.filter(isText).map((word) => resolveIn(directory, word)),
  );
  const own = new Set([step.file, ...listedInputsOf(step), ...step.tools.map(({ output }) => output)]);
  return distinct([...writes, ...(step.tools.length === 0 ? named : [])]).filter((file) => !own.has(file));
}

/** Tells the recipes that are safe to run again from those that a build has to leave to make. It lasts while no file changes. */
export class Holds {
  /** What make itself would do, whatever the record says. */
  readonly plainMake: FreshnessSurvey;
  private readonly records: BuildRecords;
  private readonly verdicts = new Map<Step, boolean>();
  private read: Set<string> | undefined;

  constructor(
    private readonly project: { directory: string; records: BuildRecords },
    private readonly model: Model,
  ) {
    this.records = project.records;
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
   * only if no recipe removes it, as a clean would.
   */
  filesBelowHeld(steps: readonly Step[], counts: (held: Step) => boolean = () => true): Map<string, Step> {
    const { model } = this;
    const own = new Set([...steps, ...model.steps.filter(({ role }) => role === 'goal')]);
    const isWorthAsking = (step: Step): boolean => step.tools.length === 0 && step.role !== 'variant' && !own.has(step);
    const others = model.steps.filter((step) => isWorthAsking(step) && this.isHeld(step));
    const removed = new PathIndex<Step>();
    for (const step of others.length > 0 ? model.steps.filter(({ tools }) => tools.length === 0) : [])
      for (const file of effectsOfStep(step).removes) removed.add(file, step);
    const lasting = others.filter((step) => removed.covering(step.file).every((other) => other === step));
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

  private judge(step: Step): boolean {
    const { records } = this;
    const { file, tools, subMakes } = step;
    const effects = effectsOfStep(step);
    if (effects.unpacks || this.harmsSource(step, effects)) return false;
    if (tools.some(({ output }) => output === file)) return true;
    const { unknown, starts, needsAbsent, removes, reads, writes, edits, copies } = effects;
    const stops = (other: string): boolean => other !== file && !removes.includes(other) && this.exists(other);
    if (needsAbsent.some(stops) || reads.some((other) => RANDOM_BYTES.test(other))) return false;
    if (tools.length > 0 && (unknown.length === 0 || records.holdsCode(file))) return true;
    if (removes.some((other) => records.status(other)?.isDirectory)) return false;
    if (subMakes.length > 0) return unknown.length === 0 && (copies.length > 0 || records.holdsCode(file));

    const isAsLeft = records.recordOf(file)?.origin === 'made';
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
    if (reads.some((other) => other !== file && this.isBuilt(other))) return true;
    const onlyMarksTime = records.status(file)?.size === 0 && changesOf(effects).every((other) => other === file);
    const leadsToTool = (output: string): boolean =>
      this.isReadByTool(output) || (copies.length === 0 && this.isReadOnTheWay(output));
    return onlyMarksTime || (isAsLeft && outputs.some(leadsToTool));
  }

  private exists(file: string): boolean {
    return this.records.status(file) !== undefined;
  }

  /** Whether it changes or removes a file that no rule makes, or writes over one that has been edited since it last ran. */
  private harmsSource(step: Step, { edits, removes, writes, copies }: StepEffects): boolean {
    const { records, model } = this;
    const isUsers = (file: string): boolean => this.exists(file) && !model.producerOf(file) && !records.holdsCode(file);
    const holdsSources = (folder: string): boolean =>
      records.status(folder)?.isDirectory === true &&
      model.compilations().some(({ command }) => isWithin(folder, command.source) && isUsers(command.source));
    if (edits.some((file) => !writes.includes(file) && isUsers(file))) return true;
    if (removes.some((file) => holdsSources(file) || (isText(file) && !writes.includes(file) && isUsers(file))))
      return true;
    const isWorthKeeping = (file: string): boolean =>
      isText(file) || (step.tools.length === 0 && copies.some(({ to }) => to === file));
    return sideFilesOf(step).some((file) => {
      if (!isWorthKeeping(file) || !isUsers(file) || records.status(file)?.isDirectory) return false;
      const left = records.recordOf(step.file)?.sideFiles?.find(([name]) => name === file);
      const timeOf = (name: string): number => records.status(name)?.modified ?? Infinity;
      return left ? !records.holds(left) : timeOf(file) > timeOf(step.file);
    });
  }

  /** Whether a compiler or linker wrote it, or it is a conversion of such a file. */
  private isBuilt(file: string): boolean {
    const step = this.model.producerOf(file);
    if (!step || step.tools.length > 0 || this.records.holdsCode(file)) return this.records.holdsCode(file) || !!step;
    return this.isRepeatable(step) && effectsOfStep(step).reads.some((read) => read !== file && this.isBuilt(read));
  }

  private isReadByTool(file: string): boolean {
    if (isText(file)) return true;
    const { model, records } = this;
    this.read ??= new Set(
      model.steps.flatMap(({ tools }) =>
        tools.flatMap((tool) => [
          ...inputsOf(model, tool),
          ...(records.outputs.get(tool.output)?.[0]?.inputs.map(([input]) => input) ?? []),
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
