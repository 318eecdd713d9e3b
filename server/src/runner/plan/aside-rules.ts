/** Which files of a build a terminal's make must not use, and how it is kept from each. */
import path from 'node:path';
import { distinct } from '../../basics/collections';
import { DATED_BACK } from '../../host/file-transaction';
import { comparesWholeSeconds } from '../../make/dialect';
import { gitFolderOf } from '../../model/git-folder';
import { listedInputsOf } from '../../model/graph';
import { Model } from '../../model/model';
import { effectsOfStep } from '../../model/step-effects';
import type { Step } from '../../model/steps';
import { isSource } from '../../toolchain/tools';
import { AS_WRITTEN, type Configuration } from '../../workspace/configurations/configuration';
import { Project } from '../../workspace/project';
import { REPLACED, TAKEN_AWAY } from '../../workspace/record/manifest';
import { filesOf } from '../../workspace/record/signature';
import { appends } from './archives';
import { hiddenFiles, lacksPrerequisites } from './hidden-libraries';
import { withAssignments, type BuildScope } from './scope';

export function suppliesFlags({ adjustment }: Configuration): boolean {
  return (
    adjustment !== undefined &&
    (adjustment.flags.length > 0 || adjustment.keepsSymbols || adjustment.optimises === true)
  );
}

/** How a terminal runs make, given the order's own variables. Undefined if that is the scope's own way. */
export function terminalsWay(project: Project, { order, configuration }: BuildScope): Configuration | undefined {
  const usual = withAssignments(project.catalogue.named(AS_WRITTEN.name), order);
  const isSame = configuration.name === usual.name && configuration.arguments.length === usual.arguments.length;
  return isSame ? undefined : usual;
}

/** What has to become of each file of a build. */
export class AsideRules {
  private readonly usual: Model | undefined;
  private readonly callers: Step[];
  private below: Map<string, Step> | undefined;
  private hidden: Set<string> | undefined;
  private links: Map<string, Step> | undefined;

  constructor(
    private readonly project: Project,
    private readonly scope: BuildScope,
  ) {
    const way = terminalsWay(project, scope);
    this.usual = way && project.partialModel(way);
    this.callers = scope.model.steps.filter(({ subMakes }) => subMakes.length > 0);
  }

  /** The held step that a terminal's make would run if it remade the file. A test's stamp may well be made again. */
  heldAbove(file: string): Step | undefined {
    const { judge, steps, model } = this.scope;
    const isTest = (step: Step): boolean => {
      const { starts, unknown, removes, edits } = effectsOfStep(step);
      const startsPrograms =
        starts.length === unknown.length && starts.every((each) => model.producerOf(each)?.tools.length);
      return (
        this.project.records.status(step.file)?.size === 0 &&
        starts.length > 0 &&
        startsPrograms &&
        removes.length + edits.length === 0
      );
    };
    return (this.below ??= judge.holds.filesBelowHeld(steps, (step) => !isTest(step))).get(file);
  }

  /** Call this once a round is settled. It may have made a held target, below which nothing can be dated back any more. */
  revise(): void {
    const { records } = this.project;
    const { model, steps, judge } = this.scope;
    // Under a goal such as `debug: ; $(MAKE) CFLAGS=-g`, the top make has rules for the same files that never run.
    const own = new Set(steps);
    for (const step of this.usual ? distinct([...model.steps, ...steps]) : []) {
      for (const file of filesOf(step)) {
        const record = records.recordOf(file);
        if (
          record?.origin === 'made' &&
          record.configuration === judge.key &&
          record.target === step.file &&
          ((step.tools.length > 0 && own.has(step)) || model.producerOf(file) === step)
        )
          records.revise(record, { restsAt: this.of(step, file) });
      }
    }
    records.save();
  }

  /** Whether the makefile's own version may have to lie in the place of another configuration's. */
  mayNeedStandIn(step: Step, file: string): boolean {
    const isPart = step.tools.every(({ kind }) => kind !== 'link');
    return (
      (this.hidden ??= hiddenFiles(this.scope)).has(file) ||
      (isPart && this.project.records.outputs.get(file)?.some(({ restsAt }) => restsAt === REPLACED) === true)
    );
  }

  /** The date at which make would run the step again, `TAKEN_AWAY` or `REPLACED`. None where it needs none, or none is safe. */
  of(step: Step, file: string): number | undefined {
    if (!this.differs(step, file)) return undefined;
    const { records } = this.project;
    const { judge } = this.scope;
    const isText = step.tools.length === 0 && !records.holdsCode(file);
    // No program needs these in order to run.
    const isPart = isText || /\.(l?[ao]|obj)$/.test(file);
    if ((this.hidden ??= hiddenFiles(this.scope)).has(file)) return REPLACED;
    // `ar q` would leave this configuration's members in front of the new ones.
    const { removes, unknown } = effectsOfStep(step);
    if (step.tools.some((tool) => tool.output === file && appends(tool)) && removes.length + unknown.length === 0)
      return REPLACED;
    if (this.heldAbove(file)) return isPart ? REPLACED : undefined;
    // A make that leaves the file to a sub-make judges it by its own rule.
    const callers = this.callers.filter((caller) => caller.file === step.file);
    const isStamp = file === step.file && records.status(file)?.size === 0;
    if ((isStamp || (isPart && file === step.file)) && [step, ...callers].some(lacksPrerequisites))
      return (isText && !isStamp) || this.isTracked(file) ? REPLACED : TAKEN_AWAY;
    const isIndirect = judge.compilesUnseen(step) || judge.takesFromSubMake(step);
    if (!isIndirect && step.tools.every(({ kind }) => kind !== 'link')) return DATED_BACK;
    const listed = (callers.length > 0 ? callers : [step]).flatMap(listedInputsOf);
    if (listed.some((input) => (records.recordOf(input)?.restsAt ?? REPLACED) !== REPLACED)) return undefined;
    // A debugger warns of a source that is newer than the program, by whole seconds.
    const newest = Math.max(...listed.filter(isSource).map((source) => records.status(source)?.modified ?? 0), 0);
    const margin = comparesWholeSeconds(step.job.make.invocation.dialect) ? 1000 : 1;
    return newest > DATED_BACK ? Math.floor(newest) - margin : DATED_BACK;
  }

  /** Whether a terminal's make would make something else under this name. */
  differs(step: Step, file: string): boolean {
    const { configuration, judge } = this.scope;
    if (!this.usual || !judge.holds.isRepeatable(step)) return false;
    const isCode =
      step.tools.length > 0 || step.file.includes('.gch') || judge.compilesUnseen(step) || judge.takesFromSubMake(step);
    if (suppliesFlags(configuration) && isCode) return true;
    // make takes a link's date from the file that it leads to.
    const link = (this.links ??= this.linksByFile()).get(file);
    if (link && this.differs(link, link.file)) return true;
    const other = this.usual.complete('other').producerOf(file);
    if (!other) return false;
    const textOf = ({ commands, calls }: Step): string =>
      JSON.stringify([commands.map(({ text }) => text), calls.map(({ environment }) => environment)]);
    const isAside = (input: string): boolean => this.project.records.recordOf(input)?.restsAt !== undefined;
    const inputs = this.project.records.recordOf(file)?.inputs.map((input) => input.file) ?? listedInputsOf(step);
    return textOf(other) !== textOf(step) || (isCode && (step.tools.length === 0 || inputs.some(isAside)));
  }

  private linksByFile(): Map<string, Step> {
    const { files } = this.project;
    const links = this.scope.steps.flatMap((step) =>
      (step.tools.length > 0 ? [] : effectsOfStep(step).copies)
        .filter(({ from, to }) => to === step.file && from !== to && files.realPath(to) === files.realPath(from))
        .map(({ from }) => [from, step] as const),
    );
    return new Map(links);
  }

  private isTracked(file: string): boolean {
    const { host, environment, directory } = this.project;
    const request = { program: 'git', arguments: ['ls-files', '--', `:(literal)${file}`], directory, environment };
    return (
      gitFolderOf(this.project.files, path.dirname(file)) !== undefined && host.processes.runSync(request).stdout !== ''
    );
  }
}
