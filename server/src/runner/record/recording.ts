import path from 'node:path';
import { distinct, addTo } from '../../basics/collections';
import { DATED_BACK } from '../../host/file-transaction';
import { findProgram } from '../../host/find-program';
import { isDependencyFile } from '../../make/read/dependency-names';
import { listedInputsOf, inputsOf } from '../../model/graph';
import { effectsOfStep } from '../../model/step-effects';
import type { Step } from '../../model/steps';
import type { ObservedJob } from '../../record/journal';
import { ObjectStore } from '../../record/object-store';
import { librariesFor, isIncidental } from '../../shell/effects/effects';
import type { CompileCommand } from '../../toolchain/commands';
import { mayBeDependencyFile, dependencyFileOf, parseDependencies } from '../../toolchain/dependency-files';
import { libtoolFilesOf } from '../../toolchain/libtool';
import { includedNames } from '../../toolchain/scan';
import { isSource, isHeader, isText } from '../../toolchain/tools';
import { readBuildLog } from '../../workspace/build-log';
import { walkFolders } from '../../workspace/discovery';
import { Project } from '../../workspace/project';
import { editableFilesOf } from '../../workspace/record/side-files';
import { signatureOfTools, compilerCallsOf, filesOf } from '../../workspace/record/signature';
import { StalenessJudge } from '../../workspace/record/staleness';
import type { Input, Version } from '../../workspace/record/version';
import { builtMembers } from '../plan/archives';
import { AsideRules, terminalsWay } from '../plan/aside-rules';
import { storableIn, isGenerator } from '../plan/reuse';
import type { BuildScope } from '../plan/scope';

const SYSTEM_FOLDER = /^\/(usr|lib|Library|Applications|System|nix\/store|dev|proc|sys)\//;
/** No file has this digest, so what was made from it is stale. */
const CHANGED_MEANWHILE = 'changed';

const compilesOf = ({ tools }: Step): CompileCommand[] => tools.filter((tool) => tool.kind === 'compile');

/** Writes into the build record what one run of make has done. */
export class RoundRecording {
  private readonly jobs: Map<string, ObservedJob>;
  private readonly store: ObjectStore;
  private byName: Map<string, string[]> | undefined;
  private readonly isStorable: (step: Step) => boolean;
  private readonly compilers = new Map<string, string[]>();
  /** gcc's list leaves out what it took from a precompiled header. */
  private readonly precompiles: boolean;
  private readonly judge: StalenessJudge;
  private readonly aside: AsideRules;

  constructor(
    private readonly project: Project,
    private readonly scope: BuildScope,
    jobs: readonly ObservedJob[],
    private readonly startedAt: number,
    private readonly digestsBefore: ReadonlyMap<string, string> = new Map(),
  ) {
    this.jobs = new Map(jobs.map((job) => [job.file, job]));
    const { judge } = scope;
    this.precompiles = judge.model.steps.some(({ file }) => file.includes('.gch'));
    this.store = new ObjectStore(project);
    this.isStorable = storableIn(judge.model);
    this.judge = judge;
    this.aside = new AsideRules(project, scope);
  }

  knowsHeaders(step: Step): boolean {
    return this.listedHeaders(step) !== undefined;
  }

  /** Call this first. It asks the compiler for the headers that the build itself did not list. */
  async findHeaders(steps: readonly Step[]): Promise<void> {
    const all = distinct(steps.flatMap((step) => this.judge.signatures.withVanished(step)));
    const unlisted = all.filter((step) => !this.listedHeaders(step)).flatMap(compilesOf);
    if (unlisted.length > 0) await this.project.scan(unlisted, this.judge.model);
  }

  /** `files` are those of the step that have come about in this way. */
  addStep(step: Step, files: readonly string[], origin: 'made' | 'found'): void {
    const { project, judge } = this;
    const { records } = project;
    const parts = judge.signatures.withVanished(step);
    const own = new Set(parts.flatMap(filesOf));
    const read = parts.flatMap((part) => this.readBy(part, origin)).filter((file) => !own.has(file));
    const isUnsaved = step.job.make.trace.includes.some(
      ({ source }) => source?.path && project.files.isUnsaved(source.path),
    );
    // A generator with two outputs often has one depend on the other.
    const isOwnWork = (file: string): boolean => step.tools.length === 0 && judge.model.producerOf(file) !== undefined;
    const facts = {
      origin,
      target: step.file,
      configuration: judge.key,
      command: isUnsaved ? '' : judge.signatures.of(step),
      inputs: this.inputs(read, this.jobs.get(step.file)?.start ?? this.startedAt, isOwnWork),
      lackedInput: origin === 'found' ? compilesOf(step).some((tool) => this.lacksInput(tool)) : undefined,
    };
    for (const file of files) {
      const tools = step.tools.filter(({ output }) => output === file);
      const members = tools.flatMap((tool) => (tool.kind === 'archive' ? builtMembers(judge.model, tool) : []));
      const companions = this.inputs(
        step.calls.some(({ libtool }) => libtool) ? libtoolFilesOf(project.files, file) : [],
        Infinity,
      );
      const sideFiles = this.inputs(origin === 'made' ? this.sideFilesOf(step) : [], Infinity);
      records.add(file, {
        ...facts,
        ...(sideFiles.length > 0 && { sideFiles }),
        ...(step.tools.length === 0 && { madeAt: records.status(file)?.modified }),
        restsAt: origin === 'made' ? this.aside.of(step, file) : undefined,
        tools: signatureOfTools(tools),
        ...(members.length > 0 && { members }),
        ...(companions.length > 0 && { companions }),
      });
      const isGeneratedText = isGenerator(step) && isText(file);
      if (origin === 'made' && (this.isStorable(step) || isGeneratedText || this.aside.mayNeedStandIn(step, file)))
        for (const stored of [file, ...companions.map(([name]) => name)]) this.store.add(stored);
    }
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
      const listed = job.headers?.map((name) => path.resolve(job.directory, name)).filter((file) => this.isOwn(file));
      const headers = listed ?? own.flatMap((command) => project.headers.of(command) ?? []);
      const makefiles = job.makefiles.filter((file) => !mayBeDependencyFile(file));
      const inputs = this.inputs([...job.prerequisites, ...headers, ...makefiles], job.start);
      const isAside = terminalsWay(project, this.scope) !== undefined && job.prerequisites.some(isSource);
      records.add(job.file, {
        origin: 'unforeseen',
        configuration: keyOf(job),
        inputs,
        restsAt: isAside ? DATED_BACK : undefined,
      });
    }
  }

  end(): void {
    this.store.prune();
  }

  /** A script runs alone, so what was written near it while it ran is its work. */
  private sideFilesOf(step: Step): string[] {
    const { files, records } = this.project;
    const isScript = step.tools.length === 0 && effectsOfStep(step).unknown.length > 0;
    const job = isScript ? this.jobs.get(step.file) : undefined;
    const next = job && [...this.jobs.values()].find(({ start }) => start > job.start);
    const isWritten = (file: string, { modified } = files.status(file) ?? { modified: 0 }): boolean =>
      job !== undefined && modified >= job.start && modified <= (next?.start ?? Infinity) && !isDependencyFile(file);
    const near = distinct(job ? [path.dirname(step.file), job.directory] : []).flatMap((folder) =>
      (files.list(folder) ?? []).map(({ name }) => path.join(folder, name)).filter((file) => isWritten(file)),
    );
    const isEditable = (file: string): boolean => !this.judge.model.producerOf(file) && !records.holdsCode(file);
    return [...editableFilesOf(step), ...near].filter(isEditable);
  }

  private lacksInput(command: CompileCommand): boolean {
    const { headers, files } = this.project;
    return (
      headers.failureOf(command) !== undefined || (headers.of(command)?.some((file) => !files.status(file)) ?? true)
    );
  }

  private isOwn(file: string): boolean {
    return file.startsWith(this.project.directory + path.sep) || !SYSTEM_FOLDER.test(file);
  }

  /** A text that was saved after its job started may have been read before that. */
  private inputs(read: readonly string[], start: number, isOwnWork: (file: string) => boolean = () => false): Input[] {
    const { files, records, host } = this.project;
    return distinct(read).flatMap((file): Input[] => {
      const digest = records.digestOf(file);
      const modified = files.status(file)?.modified ?? 0;
      const isDoubtful = modified > start && modified <= host.now() + 1 && isText(file);
      if (digest === undefined) return [];
      if (isDoubtful && digest !== this.digestsBefore.get(file) && !isOwnWork(file)) return [[file, CHANGED_MEANWHILE]];
      const isGenerated = isHeader(file) && (this.judge.model.producerOf(file)?.commands.length ?? 0) > 0;
      const timeless = isGenerated ? records.timelessDigestOf(file) : digest;
      return [timeless === digest ? [file, digest] : [file, digest, timeless]];
    });
  }

  /** The headers that the step's compile has just listed. */
  private listedHeaders(step: Step): string[] | undefined {
    const { files } = this.project;
    const job = this.jobs.get(step.file);
    const [compile, ...others] = compilesOf(step);
    if (!compile || !job || this.precompiles || distinct(compilerCallsOf(step)).length > 1) return undefined;
    const written = others.length === 0 ? dependencyFileOf(compile) : undefined;
    // automake moves it into place.
    const list = effectsOfStep(step).copies.find(({ from }) => from === written)?.to ?? written ?? '';
    const isFresh = list !== '' && (files.status(list)?.modified ?? 0) >= job.start;
    const names = isFresh ? parseDependencies(files.readText(list) ?? '') : job.headers;
    return names?.length
      ? names.map((name) => path.resolve(compile.directory, name)).filter((file) => this.isOwn(file))
      : undefined;
  }

  /** Where a script compiles, or a compiler only preprocesses, the flags are not known: any header of an included name counts. */
  private headersByName(step: Step): string[] {
    const { files, directory, settings } = this.project;
    const preprocesses = step.tools.length === 0 && compilerCallsOf(step).length > 0;
    if (!preprocesses && !this.judge.compilesUnseen(step)) return [];
    if (!this.byName) {
      const byName = (this.byName = new Map<string, string[]>());
      walkFolders(files, directory, settings.excludeFolders, (folder) => {
        for (const { name } of files.list(folder) ?? []) addTo(byName, name, path.join(folder, name));
        return true;
      });
    }
    const found = new Set(preprocesses ? effectsOfStep(step).reads : listedInputsOf(step).filter(isSource));
    for (const file of found)
      for (const { name } of includedNames(files.readText(file) ?? ''))
        for (const header of this.byName.get(path.basename(name)) ?? []) found.add(header);
    return [...found];
  }

  private readBy(step: Step, origin: Version['origin']): string[] {
    const { project, judge } = this;
    const headers = this.listedHeaders(step) ?? compilesOf(step).flatMap((tool) => project.headers.of(tool) ?? []);
    const libraries = step.tools.flatMap((tool) =>
      tool.kind === 'link'
        ? tool.inputs.flatMap((input) =>
            input.kind === 'library' ? librariesFor(input.name, tool.libraryDirectories) : [],
          )
        : [],
    );
    const operands = step.tools.flatMap((tool) => inputsOf(judge.model, tool));
    const start = origin === 'made' ? this.jobs.get(step.file)?.start : project.files.status(step.file)?.modified;
    // Scripts, linker scripts and response files. A file that the job itself has written is none of them.
    const mentioned = this.mentionedBy(step).filter(
      (file) => (project.files.status(file)?.modified ?? 0) < (start ?? 0),
    );
    // What a recipe says of a prerequisite that it does not read, such as a stamp or the makefile, is for make to judge.
    const listed = step.tools.length === 0 ? listedInputsOf(step) : [];
    const behind = operands.flatMap((file) => project.records.recordOf(file)?.companions?.map(([name]) => name) ?? []);
    return [
      ...operands,
      ...behind,
      ...headers,
      ...this.headersByName(step),
      ...libraries,
      ...mentioned,
      ...listed,
      ...this.compilersOf(step),
    ];
  }

  private mentionedBy({ calls }: Step): string[] {
    return calls.flatMap((call) => {
      const pieces = isIncidental(call) ? [] : call.words.flatMap((word) => word.split(/[,=]/));
      return pieces
        .map((piece) => piece.replace(/^(-T|@)/, ''))
        .filter(
          (piece) => piece !== '' && !piece.startsWith('-') && !piece.includes('\0') && !mayBeDependencyFile(piece),
        )
        .map((piece) => path.resolve(call.directory, piece))
        .filter((file) => this.isOwn(file));
    });
  }

  private compilersOf(step: Step): string[] {
    const { files, environment } = this.project;
    return compilesOf(step).flatMap(({ arguments: [program = ''], directory }) => {
      const key = `${directory}\0${program}`;
      if (!this.compilers.has(key))
        this.compilers.set(key, [findProgram(files, program, directory, environment) ?? []].flat());
      return this.compilers.get(key) ?? [];
    });
  }
}
