import path from 'node:path';
import { distinct } from '../../basics/collections';
import type { Host } from '../../host/host';
import type { Job } from '../../make/plan/walker';
import { FreshnessSurvey, type RecordedCause } from '../../model/freshness';
import { inputsOf, listedInputsOf } from '../../model/graph';
import type { Model } from '../../model/model';
import { effectsOfStep } from '../../model/step-effects';
import { fileOf, type Step } from '../../model/steps';
import { isHeader, isSource } from '../../toolchain/tools';
import { AS_WRITTEN, keyOf, type Configuration } from '../configurations/configuration';
import type { Headers } from '../headers';
import { isSameTime, type BuildRecords } from './build-records';
import { DataFiles } from './data-files';
import { Holds } from './holds';
import { MISSING, CHANGED_MEANWHILE, type Input, type Manifest } from './manifest';
import { rivalsAmong } from './rivals';
import { compilerCallsOf, filesOf, Signatures, describeDifference } from './signature';

export interface Staleness extends RecordedCause {
  /** The reason in a few words, to follow "since". */
  summary: string;
  /** Whether `file` has changed and no rule says that the step needs it. */
  isUnlisted?: boolean;
  /** Whether `file` has appeared where the job had looked in vain. */
  isInFront?: boolean;
}

export interface Evidence {
  directory: string;
  records: BuildRecords;
  headers: Headers;
  data: DataFiles;
  host: Pick<Host, 'environment'>;
}

/** Holds the outputs of one configuration against the build record. It lasts while no file changes. */
export class StalenessJudge {
  readonly signatures: Signatures;
  readonly key: string;
  readonly holds: Holds;
  /** Whether a file that no record knows is make's to judge, as in a terminal. */
  readonly trustsMake: boolean;
  private readonly verdicts = new Map<Step, Staleness | undefined>();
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
      configuration.name === AS_WRITTEN.name &&
      !configuration.arguments.some((arg) => arg.includes('=')) &&
      evidence.records.failure === undefined;
    this.signatures = new Signatures(model, evidence.records, evidence.host.environment, (step) => {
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
    const isPassing = (needed: Job): boolean =>
      needed.target.intermediate && (needed.target.hasRule || needed.target.rule !== undefined);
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

  /** Whether the manifest's output is what the step would make now. */
  fits(step: Step, manifest: Manifest, holds = (input: Input): boolean => this.evidence.records.holds(input)): boolean {
    if (manifest.origin === 'shipped' && manifest.configuration !== this.key) return false;
    if (manifest.origin === 'found' && !this.trustsMake) return false;
    return manifest.inputs.every(holds) && manifest.command === this.signatures.of(step);
  }

  /** Whether it generates text with a script or a tool of the project, which may read any file. */
  runsScript(step: Step): boolean {
    const isGenerator = step.tools.length + step.subMakes.length === 0 && effectsOfStep(step).unknown.length > 0;
    return isGenerator && !this.evidence.records.holdsCode(step.file) && this.holds.isRepeatableAsLeft(step);
  }

  /**
   * Whether the file is make's to judge. So it is if no manifest knows it, or if a terminal has compiled it to the same
   * bytes as ours after its inputs changed.
   */
  leavesToMake(step: Step, file: string): boolean {
    const { records } = this.evidence;
    const status = this.trustsMake ? records.status(file) : undefined;
    if (!status || !records.outputs.has(file)) return status !== undefined;
    const latest = records.recordOf(file);
    if (latest?.madeAt === undefined || step.tools.length === 0 || isSameTime(latest.madeAt, status.modified))
      return false;
    const remadeAt = Math.min(status.modified, status.created ?? 0);
    const changes = latest.inputs.flatMap((input) => records.changeOf(input) ?? []);
    const isSeen = (changed: string): boolean => (records.status(changed)?.changed ?? Infinity) <= remadeAt;
    return changes.length > 0 && changes.every(isSeen) && latest.command === this.signatures.of(step);
  }

  /** Whether make runs the recipe only when its file is old. */
  isUnforced(step: Step): boolean {
    const exists = (job: Job): boolean => !job.target.phony && this.evidence.records.status(fileOf(job)) !== undefined;
    return exists(step.job) && step.job.needs.every(({ job, orderOnly }) => orderOnly || exists(job));
  }

  rivalsOf(step: Step): Step[] {
    return distinct(this.rivals.flatMap((rivals) => rivals.get(step) ?? []));
  }

  /** The first file that is not as the job found it. */
  changedInput({ inputs }: Manifest): string | undefined {
    const { records } = this.evidence;
    const changed = inputs.find((input) => !records.holds(input));
    return changed && records.changeOf(changed);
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
    const copies = step.subMakes.length > 0 && this.holds.isHeld(step) ? effectsOfStep(step).copies : [];
    const copy = copies.find(({ from, to }) => this.holds.plainMake.isNewer(from, to));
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
    const manifests = records.manifestsOf(file);
    const makers = [step, ...this.rivalsOf(step)];
    const fitting = manifests.find((manifest) => makers.some((maker) => this.fits(maker, manifest)));
    if (fitting) return step.tools.length > 0 ? this.behindUnaskedCaller(step) : this.ofData(step, fitting);
    const latest = manifests.find(({ target }) => target === step.file) ?? manifests[0];
    // A generated file that is not as we left it may have been edited, and that work would be lost.
    const isCopiedCode = records.outputs.has(file) && records.holdsCode(file);
    const isKnown = latest?.origin === 'made' || latest?.origin === 'found' || isCopiedCode;
    if (step.tools.length === 0 && !isKnown && !this.compilesUnseen(step)) return undefined;
    if (this.leavesToMake(step, file)) return this.ofUnlisted(step, file) ?? this.behindUnaskedCaller(step);
    if (latest?.origin === 'unfinished')
      return because('a build did not finish', `${name} is from a build that did not finish.`);
    if (!latest || (latest.origin === 'found' && !this.trustsMake))
      return because(
        'a build outside Makewright may have used other flags',
        `${name} was built outside Makewright, perhaps with other flags.`,
      );
    const commands = makers.map((maker) => this.signatures.of(maker));
    const alike = manifests.find((manifest) => commands.includes(manifest.command));
    const changed = alike && this.changedInput(alike);
    if (alike && changed !== undefined && (latest === alike || latest.configuration === this.key))
      return this.ofInput(step, file, changed, alike);
    const difference = describeDifference(latest.command, commands[0] ?? '');
    return latest.configuration === this.key
      ? because(
          'a command has changed',
          `The command that makes ${name} has changed, which make does not notice.${difference}`,
        )
      : because(
          'the flags have changed',
          `${name} was built with other flags than the configuration ${this.configuration.name} has.${difference}`,
        );
  }

  /** Whether the script reads the changed file is not known, so its output may well come out the same. */
  private ofData(step: Step, { data: before, varies }: Manifest): Staleness | undefined {
    const { data } = this.evidence;
    const changed =
      before && !varies && this.runsScript(step)
        ? data.changedSince(before, data.stateFor(this.model, step))
        : undefined;
    if (changed === undefined || !this.holds.isRepeatable(step)) return undefined;
    const summary = `${this.nameOf(changed)} has changed and the script that makes ${this.nameOf(step.file)} may read it`;
    return { kind: 'recorded', file: changed, summary, message: `${summary}.`, isGuess: true };
  }

  /** Without a manifest, a file is stale where make would find it so if its rule listed all that it reads. */
  private ofUnlisted(step: Step, file: string): Staleness | undefined {
    const known = new Set([...listedInputsOf(step), ...filesOf(step)]);
    const read = step.tools.flatMap((tool) => [
      ...inputsOf(this.model, tool),
      ...((tool.kind === 'compile' && this.evidence.headers.of(tool)) || []),
    ]);
    const changed = read.find((input) => !known.has(input) && this.holds.plainMake.isNewer(input, file));
    return changed === undefined ? undefined : this.ofInput(step, file, changed);
  }

  /** The sub-make would remake the file, if it were started. */
  private behindUnaskedCaller(step: Step): Staleness | undefined {
    const caller = step.instance.caller && this.unaskedCaller(step.instance.caller);
    const reason = caller && this.holds.plainMake.reasonToRun(step.job);
    if (!caller || reason?.kind !== 'newer') return undefined;
    const newer = fileOf(reason.job);
    const summary = `${this.nameOf(newer)} has changed and make does not start the sub-make for ${this.nameOf(caller.file)}`;
    return { kind: 'recorded', file: newer, summary, message: `${summary}.` };
  }

  /** This step or one above it, if it starts its sub-make only while its own file is missing or old. */
  private unaskedCaller(step: Step): Step | undefined {
    return this.isUnforced(step) ? step : step.instance.caller && this.unaskedCaller(step.instance.caller);
  }

  private ofInput(step: Step, output: string, file: string, manifest?: Manifest): Staleness {
    const [input, name] = [this.nameOf(file), this.nameOf(output)];
    const because = (summary: string, message: string): Staleness => ({ kind: 'recorded', file, summary, message });
    const { digest = MISSING } = manifest?.inputs.find((each) => each.file === file) ?? {};
    if (manifest && digest === MISSING)
      return {
        ...because(
          `${input} is new and is found first`,
          `${input} did not exist when ${name} was built. It is found first now, which make does not notice.`,
        ),
        isInFront: true,
      };
    if (digest === CHANGED_MEANWHILE)
      return because(`${input} changed during a build`, `${input} changed while ${name} was being built.`);
    if (listedInputsOf(step).includes(file))
      return this.holds.plainMake.isNewer(file, output)
        ? because(`${input} has changed`, `${input} has changed since ${name} was built.`)
        : because(
            `${input} has changed, though it is no newer`,
            `${input} has different content than when ${name} was built, but no later date, so make would miss it.`,
          );
    const way = `Add it as a prerequisite${isHeader(file) ? ', or use -MMD -MP and include the .d files' : ''}.`;
    return {
      ...because(
        `${input} has changed and no rule says that ${name} needs it`,
        `${input} has changed since ${name} was built, but no rule says that ${name} needs it, so make keeps the old one. ${way}`,
      ),
      isUnlisted: true,
    };
  }
}
