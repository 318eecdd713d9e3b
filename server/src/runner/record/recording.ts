import { distinct } from '../../basics/collections';
import { DATED_BACK } from '../../host/file-transaction';
import type { Step } from '../../model/steps';
import { JobInputs, compilesOf } from '../../record/job-inputs';
import { JobOutputs } from '../../record/job-outputs';
import type { ObservedJob } from '../../record/journal';
import { besideOutput } from '../../record/object-store';
import { RoundChanges } from '../../record/round-changes';
import { countMembers } from '../../toolchain/binaries';
import type { CompileCommand } from '../../toolchain/commands';
import { mayBeDependencyFile } from '../../toolchain/dependency-files';
import { libtoolFilesOf } from '../../toolchain/libtool';
import { isSource, isText } from '../../toolchain/tools';
import { readBuildLog } from '../../workspace/build-log';
import { Project } from '../../workspace/project';
import type { Input, Manifest } from '../../workspace/record/manifest';
import { signatureOfTools } from '../../workspace/record/signature';
import { StalenessJudge } from '../../workspace/record/staleness';
import { builtMembers } from '../plan/archives';
import { AsideRules, terminalsWay } from '../plan/aside-rules';
import { isGenerator, runsMore, isStorable } from '../plan/reuse';
import type { BuildScope } from '../plan/scope';

/** A larger program or archive would be copied after each edit, and would push the objects out of the store. */
const MOST_BYTES_OF_A_LINK = 16 * 1024 ** 2;

/** Takes the manifests of one run of make. */
export class RoundRecording {
  private readonly judge: StalenessJudge;
  private readonly inputs: JobInputs;
  private readonly outputs: JobOutputs;
  private readonly aside: AsideRules;

  constructor(
    private readonly project: Project,
    private readonly scope: BuildScope,
    private readonly changes: RoundChanges,
    /** Gets the files that are worth a copy in the store. */
    private readonly toStore: Input[] = [],
  ) {
    this.judge = scope.judge;
    this.inputs = new JobInputs(project, scope.judge, changes);
    this.outputs = new JobOutputs(project, scope.model, changes, this.inputs);
    this.aside = new AsideRules(project, scope);
  }

  knowsHeaders(step: Step): boolean {
    return this.inputs.listedHeaders(step) !== undefined;
  }

  /** Call this first. It asks the compiler for the headers that the build itself did not list. */
  async findHeaders(steps: readonly Step[]): Promise<void> {
    const all = distinct(steps.flatMap((step) => this.judge.signatures.withVanished(step)));
    const unlisted = all.filter((step) => !this.knowsHeaders(step)).flatMap(compilesOf);
    if (unlisted.length > 0) await this.project.scan(unlisted, this.judge.model);
  }

  /** For files that were in the tree. `facts` are what a replay of their recipe has shown. */
  addFound(step: Step, files: readonly string[], facts: Partial<Manifest> = {}): void {
    const lackedInput = compilesOf(step).some((tool) => this.lacksInput(tool));
    const command = this.judge.signatures.of(step);
    this.add(step, files, { origin: 'found', command, lackedInput, ...this.inputs.of(step, Infinity), ...facts });
  }

  /** `files` are those that the step's job has written, with this command. */
  addMade(step: Step, files: readonly string[], command: string): void {
    const { inputs, gaps } = this.inputs.of(step, this.changes.startOf(step));
    const isKept = isStorable(step);
    if (isKept && !this.isWhole(step)) gaps.push('inputs');
    const otherOutputs = isKept ? this.inputs.asTheyAre(this.outputs.besideCode(step, inputs)) : [];
    const sideFiles = this.inputs.asTheyAre(this.outputs.sideFilesOf(step));
    if (isKept && !this.outputs.areAllKnown(step)) gaps.push('outputs');
    if (isKept && (runsMore(step) || this.judge.signatures.hasNoise(step))) gaps.push('effects');
    this.add(step, files, {
      origin: 'made',
      command,
      inputs,
      ranAt: this.changes.startOf(step),
      messages: this.changes.jobs.get(step.file)?.messages || undefined,
      ...(gaps.length > 0 && { gaps }),
      ...(otherOutputs.length > 0 && { otherOutputs }),
      ...(sideFiles.length > 0 && { sideFiles }),
    });
  }

  /** The store has given the manifest's file back. */
  addRestored(step: Step, manifest: Manifest): void {
    const { records } = this.project;
    const madeAt = records.status(step.file)?.modified;
    records.add(step.file, {
      ...manifest,
      configuration: this.judge.key,
      madeAt,
      restsAt: this.aside.of(step, step.file),
    });
  }

  /** Jobs that the model does not have, such as those of a script's sub-make. Only what a compiler or linker wrote counts. */
  async addUnforeseen(jobs: readonly ObservedJob[], keyOf: (job: ObservedJob) => string): Promise<void> {
    const { project } = this;
    const { files, records } = project;
    const made = jobs
      .filter(({ file, start }) => (files.status(file)?.modified ?? 0) >= start && records.holdsCode(file))
      .map((job) => [job, readBuildLog(job.commands.join('\n'), job.directory, files)] as const);
    const compiles = made.flatMap(([job, own]) => (keyOf(job) && !job.headers ? own : []));
    if (compiles.length > 0) await project.scan(compiles, this.judge.model);
    for (const [job, own] of made) {
      const headers = job.headers
        ? this.inputs.followed(job.directory, job.headers)
        : own.flatMap((command) => project.headers.of(command) ?? []);
      const makefiles = job.makefiles.filter((file) => !mayBeDependencyFile(file));
      const isAside = terminalsWay(project, this.scope) !== undefined && job.prerequisites.some(isSource);
      records.add(job.file, {
        origin: 'unforeseen',
        configuration: keyOf(job),
        inputs: this.inputs.ofFiles([...job.prerequisites, ...headers, ...makefiles], job.start),
        restsAt: isAside ? DATED_BACK : undefined,
      });
    }
  }

  private add(
    step: Step,
    files: readonly string[],
    facts: Pick<Manifest, 'origin' | 'command'> & Partial<Manifest>,
  ): void {
    const { project, judge } = this;
    const { records } = project;
    const isUnsaved = step.job.make.trace.includes.some(
      ({ source }) => source?.path && project.files.isUnsaved(source.path),
    );
    for (const file of files) {
      const tools = step.tools.filter(({ output }) => output === file);
      const members = tools.flatMap((tool) => (tool.kind === 'archive' ? builtMembers(judge.model, tool) : []));
      const isOfLibtool = step.calls.some(({ libtool }) => libtool);
      const companions = this.inputs.asTheyAre(isOfLibtool ? libtoolFilesOf(project.files, file) : []);
      const last = records.outputs.get(file)?.[0];
      records.add(file, {
        target: step.file,
        configuration: judge.key,
        madeAt: records.status(file)?.modified,
        restsAt: facts.origin === 'made' ? this.aside.of(step, file) : undefined,
        tools: signatureOfTools(tools),
        ...(members.length > 0 && { members }),
        ...(companions.length > 0 && { companions }),
        ...(last?.varies && { varies: true }),
        ...facts,
        ...(isUnsaved && { command: '' }),
      });
      const manifest = facts.origin === 'made' ? records.recordOf(file) : undefined;
      const isLarge = compilesOf(step).length === 0 && (records.status(file)?.size ?? 0) > MOST_BYTES_OF_A_LINK;
      const isWorthCopy =
        (isStorable(step) && !isLarge && !facts.gaps?.includes('inputs')) || (isGenerator(step) && isText(file));
      if (manifest && (isWorthCopy || this.aside.mayNeedStandIn(step, file)))
        this.toStore.push({ file, digest: manifest.digest }, ...besideOutput(manifest));
    }
  }

  /** An archive may keep members that its command does not name. */
  private isWhole({ tools, file }: Step): boolean {
    const members = distinct(tools.flatMap((tool) => (tool.kind === 'archive' ? tool.members : [])));
    return (
      tools.every(({ kind }) => kind !== 'archive') ||
      countMembers(this.project.files.readBytes(file)) === members.length
    );
  }

  private lacksInput(command: CompileCommand): boolean {
    const { headers, files } = this.project;
    return (
      headers.failureOf(command) !== undefined || (headers.of(command)?.some((file) => !files.status(file)) ?? true)
    );
  }
}
