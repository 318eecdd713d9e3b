import path from 'node:path';
import { distinct } from '../../basics/collections';
import type { Job } from '../../make/plan/walker';
import { FreshnessSurvey, type RecordedCause } from '../../model/freshness';
import { inputsOf, listedInputsOf } from '../../model/graph';
import type { Model } from '../../model/model';
import { effectsOfStep } from '../../model/step-effects';
import { fileOf, type Step } from '../../model/steps';
import { isHeader, isSource } from '../../toolchain/tools';
import { AS_WRITTEN, keyOf, type Configuration } from '../configurations/configuration';
import type { Headers } from '../headers';
import type { BuildRecords } from './build-records';
import { Holds } from './holds';
import { rivalsAmong } from './rivals';
import { compilerCallsOf, filesOf, Signatures } from './signature';
import type { Input, Version } from './version';

export interface Staleness extends RecordedCause {
  /** The reason in a few words, to follow "since". */
  summary: string;
  /** Whether `file` has changed and no rule says that the step needs it. */
  isUnlisted?: boolean;
}

export interface Evidence {
  directory: string;
  records: BuildRecords;
  headers: Headers;
}

/** Holds the outputs of one configuration against the build record. It lasts while no file changes. */
export class StalenessJudge {
  readonly signatures: Signatures;
  readonly key: string;
  readonly holds: Holds;
  /** Whether a file that no record knows is make's to judge, as in a terminal. */
  readonly trustsMake: boolean;
  private readonly verdicts = new Map<Step, Staleness | undefined>();
  private readonly forecasts = new Map<string, boolean>();
  private readonly rivals: Map<Step, Step[]>[];

  constructor(
    private readonly evidence: Evidence,
    readonly model: Model,
    readonly configuration: Configuration,
    /** Those of the build in hand, which may have other goals than the model. */
    steps: readonly Step[] = [],
  ) {
    this.rivals = [steps, model.steps.filter(({ role }) => role === 'goal')].map(rivalsAmong);
    this.holds = new Holds(evidence, model);
    const key = (this.key = keyOf(configuration));
    this.trustsMake =
      configuration.name === AS_WRITTEN.name && !configuration.arguments.some((arg) => arg.includes('='));
    this.signatures = new Signatures(model, evidence.records, (step) => {
      // A target that the configuration's goal does not lead to is built with that goal's variables all the same.
      if (step.tools.length > 0) return configuration.goals.length > 0 && step.role !== 'goal' ? key : '';
      if (this.compilesUnseen(step)) return key;
      // The wrappers also reach a compiler that only preprocesses, or precompiles a header.
      return compilerCallsOf(step).length > 0 ? (configuration.adjustment?.flags.join(' ') ?? '') : '';
    });
  }

  /** What a build of ours would run: what make would, and what the record adds. */
  survey(): FreshnessSurvey {
    const isHeld = (step: Step): boolean => this.holds.isHeld(step) && !this.holds.onlyCallsMake(step);
    const byRecord = (step: Step): RecordedCause | undefined => {
      const isDue = (file: string): boolean => {
        const producer = this.model.producerOf(file);
        return producer !== undefined && producer !== step && survey.causeOf(producer.job)?.certain === true;
      };
      const own = this.of(step);
      if (step.subMakes.length > 0 && isDue(step.file) && this.unaskedCaller(step) === step) {
        let cause = survey.causeOf(this.model.producerOf(step.file)?.job ?? step.job);
        while (cause?.kind === 'through') cause = survey.causeOf(cause.job);
        const since = cause?.kind === 'newer' ? ` for the newer ${this.nameOf(fileOf(cause.job))}` : '';
        const message = `The sub-make would rebuild ${this.nameOf(step.file)}${since}, but make does not start it. Give the rule a FORCE prerequisite.`;
        return { kind: 'recorded', message };
      }
      const file = own ? undefined : step.tools.flatMap((tool) => inputsOf(this.model, tool)).find(isDue);
      if (file === undefined) return own;
      const message = `${this.nameOf(step.file)} is made from ${this.nameOf(file)}, which will be made first.`;
      return { kind: 'recorded', file, message };
    };
    const survey: FreshnessSurvey = new FreshnessSurvey(this.model, this.evidence.records, byRecord, isHeld);
    return survey;
  }

  /** Why the step has to run, whatever the dates say. */
  of(step: Step): Staleness | undefined {
    if (!this.verdicts.has(step)) this.verdicts.set(step, this.judge(step));
    return this.verdicts.get(step);
  }

  /** A recipe that runs every time, or that hands the work on, has nothing to be held against. */
  isJudged({ job, tools, subMakes, commands, file }: Step): boolean {
    const exists = (name: string): boolean => this.evidence.records.status(name) !== undefined;
    if (job.target.phony || commands.length === 0) return false;
    if (tools.length > 0) return exists(file) || job.name.endsWith(')') || job.target.intermediate;
    const isPassing = (needed: Job): boolean => needed.target.intermediate && needed.target.rule?.recipe !== undefined;
    const forces = (needed: Job): boolean => needed.target.phony || !(exists(fileOf(needed)) || isPassing(needed));
    const isForced = job.needs.some((need) => !need.orderOnly && forces(need.job));
    return subMakes.length === 0 && !isForced;
  }

  /** Whether it makes code of sources with no compiler in sight: in a script, or by way of a file that make deletes. */
  compilesUnseen(step: Step): boolean {
    if (step.tools.length > 0 || step.subMakes.length > 0 || step.job.target.phony) return false;
    const sources = this.signatures.withVanished(step).flatMap(listedInputsOf).filter(isSource);
    return sources.length > 0 && this.evidence.records.holdsCode(step.file);
  }

  /** Whether its file is code that it copies or moves from where its sub-make has left it. */
  takesFromSubMake(step: Step): boolean {
    const { tools, subMakes, job, file } = step;
    if (tools.length > 0 || job.target.phony || !subMakes.some(({ instance }) => instance)) return false;
    return this.model.producerOf(file) === step && this.evidence.records.holdsCode(file);
  }

  /** Whether this content is what the step would make now. */
  fits(step: Step, version: Version, holds = (input: Input): boolean => this.evidence.records.holds(input)): boolean {
    if (version.origin === 'shipped' && version.configuration !== this.key) return false;
    if (version.origin === 'found' && !this.trustsMake) return false;
    return version.command === this.signatures.of(step) && version.inputs.every(holds);
  }

  /**
   * Whether it will fit once the build has remade its inputs, such as a tool that the recipe runs. Where an input comes
   * out otherwise than it did before, the file is stale afterwards, and is made in another round.
   */
  willFit(step: Step, version: Version): boolean {
    return this.fits(step, version, (input) => this.evidence.records.holds(input) || this.willHold(input));
  }

  /** Whether make runs the recipe only when its file is old. */
  isUnforced(step: Step): boolean {
    const exists = (job: Job): boolean => !job.target.phony && this.evidence.records.status(fileOf(job)) !== undefined;
    return exists(step.job) && step.job.needs.every(({ job, orderOnly }) => orderOnly || exists(job));
  }

  rivalsOf(step: Step): Step[] {
    return distinct(this.rivals.flatMap((rivals) => rivals.get(step) ?? []));
  }

  changedInput({ inputs }: Version): Input | undefined {
    return inputs.find((input) => !this.evidence.records.holds(input));
  }

  private willHold([file, digest]: Input): boolean {
    const key = digest + file;
    const known = this.forecasts.get(key);
    if (known !== undefined) return known;
    // Inputs may form a cycle.
    this.forecasts.set(key, false);
    const step = this.model.producerOf(file);
    const versions = this.evidence.records.outputs.get(file) ?? [];
    const isMadeAgain = (version: Version): boolean =>
      step !== undefined && (this.of(step) ?? this.changedInput(version)) !== undefined && this.willFit(step, version);
    const comesBack = versions.some((each) => each.origin === 'made' && each.digest === digest && isMadeAgain(each));
    this.forecasts.set(key, comesBack);
    return comesBack;
  }

  private nameOf(file: string): string {
    return path.relative(this.evidence.directory, file);
  }

  private judge(step: Step): Staleness | undefined {
    if (!this.isJudged(step)) return this.ofCopy(step);
    for (const file of filesOf(step)) {
      const staleness = this.judgeFile(step, file);
      if (staleness) return staleness;
    }
    return undefined;
  }

  /** A recipe that can run only once has copied what its sub-make has remade since. */
  private ofCopy(step: Step): Staleness | undefined {
    const timeOf = (file: string): number => this.evidence.records.status(file)?.modified ?? NaN;
    const copies = step.subMakes.length > 0 && this.holds.isHeld(step) ? effectsOfStep(step).copies : [];
    const copy = copies.find(({ from, to }) => timeOf(from) > timeOf(to));
    return copy && this.ofInput(step, step.file, copy.from);
  }

  private judgeFile(step: Step, file: string): Staleness | undefined {
    const { records } = this.evidence;
    const name = this.nameOf(file);
    const because = (summary: string, message: string): Staleness => ({ kind: 'recorded', summary, message });
    const status = records.status(file);
    if (status?.isDirectory) return undefined;
    if (!status) {
      const wasLeft = file !== step.file && records.outputs.get(file)?.some(({ target }) => target === step.file);
      const isProduct = step.tools.some(({ output, kind }) => output === file && kind !== 'compile');
      return wasLeft && isProduct ? because(`${name} is gone`, `${name} does not exist.`) : undefined;
    }
    const versions = records.versionsOf(file);
    const makers = [step, ...this.rivalsOf(step)];
    if (versions.some((version) => makers.some((maker) => this.fits(maker, version))))
      return step.tools.length > 0 ? this.behindUnaskedCaller(step, file) : undefined;
    const latest = versions.find(({ target }) => target === step.file) ?? versions[0];
    // A generated file that is not as we left it may have been edited, and that work would be lost.
    const isCopiedCode = records.outputs.has(file) && records.holdsCode(file);
    const isKnown = latest?.origin === 'made' || latest?.origin === 'found' || isCopiedCode;
    if (step.tools.length === 0 && !isKnown && !this.compilesUnseen(step)) return undefined;
    if (!latest && this.trustsMake && !records.outputs.has(file)) return this.byDates(step, file);
    if (latest?.origin === 'unfinished')
      return because('a build did not finish', `${name} is from a build that did not finish.`);
    if (!latest || (latest.origin === 'found' && !this.trustsMake))
      return because(
        'a build outside Makewright may have used other flags',
        `${name} was built outside Makewright, perhaps with other flags.`,
      );
    const commands = makers.map((maker) => this.signatures.of(maker));
    const alike = versions.find((version) => commands.includes(version.command));
    const [changed] = (alike && this.changedInput(alike)) ?? [];
    if (changed !== undefined && (latest === alike || latest.configuration === this.key))
      return this.ofInput(step, file, changed);
    return latest.configuration === this.key
      ? because('a command has changed', `The command that makes ${name} has changed, which make does not notice.`)
      : because(
          'the flags have changed',
          `${name} was built with other flags than the configuration ${this.configuration.name} has.`,
        );
  }

  /** Without a record, only the dates of the inputs that make does not know can tell. */
  private byDates(step: Step, file: string): Staleness | undefined {
    const { records, headers } = this.evidence;
    const built = records.status(file)?.modified ?? Infinity;
    const known = new Set([...listedInputsOf(step), ...filesOf(step)]);
    const read = step.tools.flatMap((tool) => [
      ...inputsOf(this.model, tool),
      ...((tool.kind === 'compile' && headers.of(tool)) || []),
    ]);
    const changed = distinct(read).find((input) => !known.has(input) && (records.status(input)?.modified ?? 0) > built);
    return changed === undefined ? this.behindUnaskedCaller(step, file) : this.ofInput(step, file, changed);
  }

  /** The sub-make would remake the file by its date, if it were started. */
  private behindUnaskedCaller(step: Step, file: string): Staleness | undefined {
    const { records } = this.evidence;
    const built = records.status(file)?.modified ?? Infinity;
    const caller = step.instance.caller && this.unaskedCaller(step.instance.caller);
    const newer = caller && listedInputsOf(step).find((input) => (records.status(input)?.modified ?? 0) > built);
    if (!caller || newer === undefined) return undefined;
    const summary = `${this.nameOf(newer)} has changed and make does not start the sub-make for ${this.nameOf(caller.file)}`;
    return { kind: 'recorded', file: newer, summary, message: `${summary}.` };
  }

  /** This step or one above it, if it starts its sub-make only while its own file is missing or old. */
  private unaskedCaller(step: Step): Step | undefined {
    return this.isUnforced(step) ? step : step.instance.caller && this.unaskedCaller(step.instance.caller);
  }

  private ofInput(step: Step, output: string, file: string): Staleness {
    const [input, name] = [this.nameOf(file), this.nameOf(output)];
    const isUnlisted = !listedInputsOf(step).includes(file);
    const way = `Add it as a prerequisite${isHeader(file) ? ', or use -MMD -MP and include the .d files' : ''}.`;
    return {
      kind: 'recorded',
      file,
      isUnlisted,
      summary: isUnlisted
        ? `${input} has changed and no rule says that ${name} needs it`
        : `${input} has changed, though it is no newer`,
      message: isUnlisted
        ? `${input} has changed since ${name} was built, but no rule says that ${name} needs it, so make keeps the old one. ${way}`
        : `${input} has different content than when ${name} was built, but no later date, so make would miss it.`,
    };
  }
}
