/** The files that a job has read, and the places where it has looked in vain. */
import path from 'node:path';
import { addTo, distinct, remembered } from '../basics/collections';
import { findProgram } from '../host/find-program';
import { hasWildcard, wildcardTest } from '../make/text/glob';
import { inputsOf, listedInputsOf, writtenInputsOf } from '../model/graph';
import { recipeEnvironment } from '../model/runs';
import { changesOf, effectsOfStep } from '../model/step-effects';
import type { Step } from '../model/steps';
import { isIncidental, librariesFor } from '../shell/effects/effects';
import type { CompileCommand, LinkCommand } from '../toolchain/commands';
import { dependencyFileOf, mayBeDependencyFile, parseDependencies } from '../toolchain/dependency-files';
import { compilerEnvironment } from '../toolchain/environment';
import { valuesOf, linkOptionsOf } from '../toolchain/options';
import { includedNames, ownSystemFoldersOf } from '../toolchain/scan';
import { isSource, isText, isLauncher } from '../toolchain/tools';
import { walkFolders } from '../workspace/discovery';
import type { Project } from '../workspace/project';
import { CHANGED_MEANWHILE, MISSING, type Gap, type Input } from '../workspace/record/manifest';
import { compilerCallsOf, filesOf } from '../workspace/record/signature';
import type { StalenessJudge } from '../workspace/record/staleness';
import { isNewerThanJob } from './journal';
import { Lookups, type Lookup } from './lookups';
import type { RoundChanges } from './round-changes';

const SYSTEM_FOLDER = /^\/(usr|lib|Library|Applications|System|nix\/store|dev|proc|sys)\//;
/** With these, a compiler reads files that it neither lists nor is told of. */
const READS_MORE = /^-f(profile-use|auto-profile|branch-probabilities|modules)/;
/** With these, a linker may read files that cannot all be told. */
const LINKS_MORE = /^(-B|--?specs|--sysroot)|(^|,)(-T|--script|-rpath-link|-plugin)/;
/** These write files under names that no command shows. */
const WRITES_MORE = /^(-save-temps|-fdump-)/;
/** A larger file has no time of day in it that is worth looking for. */
const MOST_BYTES_OF_SETTINGS = 1024 ** 2;

export const compilesOf = ({ tools }: Step): CompileCommand[] => tools.filter((tool) => tool.kind === 'compile');

const foldersOf = ({ libraryDirectories, arguments: words, directory }: LinkCommand): string[] =>
  distinct([
    ...libraryDirectories,
    ...valuesOf(linkOptionsOf(words), '-L').map((folder) => path.resolve(directory, folder)),
  ]);

/** The system's files are not followed one by one. `SystemFiles` tells whether any has changed. */
export const isFollowed = ({ directory }: Project, file: string): boolean =>
  file.startsWith(directory + path.sep) || !SYSTEM_FOLDER.test(file);

/** It lasts while no file changes. */
export class JobInputs {
  private readonly lookups: Lookups;
  private readonly plain = new Map<string, Input | undefined>();
  private readonly included = new Map<Lookup, Input | undefined>();
  private readonly lists = new Map<Step, string[] | undefined>();
  private readonly paths = new Map<string, Map<string, string | undefined>>();
  private readonly mentions = new Map<Step, string[]>();
  private readonly programs = new Map<string, string[]>();
  private byName: Map<string, string[]> | undefined;
  /** gcc's list leaves out what it took from a precompiled header. */
  private readonly precompiles: boolean;

  constructor(
    private readonly project: Project,
    private readonly judge: StalenessJudge,
    private readonly changes: RoundChanges,
  ) {
    this.lookups = new Lookups(project.files);
    this.precompiles = judge.model.steps.some(({ file }) => file.includes('.gch'));
  }

  /** The headers that the step's compile has just listed, if that list is whole. */
  listedHeaders(step: Step): string[] | undefined {
    return remembered(this.lists, step, () => {
      const { files } = this.project;
      const job = this.changes.jobs.get(step.file);
      const [compile, ...others] = compilesOf(step);
      if (!compile || !job || this.precompiles || distinct(compilerCallsOf(step)).length > 1) return undefined;
      const written = others.length === 0 ? dependencyFileOf(compile) : undefined;
      const leavesOut = compile.arguments.some((word) => /^(-Wp,)?-MMD/.test(word));
      if (leavesOut && ownSystemFoldersOf(compile, this.project.directory).length > 0) return undefined;
      // automake moves it into place.
      const list = effectsOfStep(step).copies.find(({ from }) => from === written)?.to ?? written ?? '';
      const isFresh = list !== '' && (files.status(list)?.modified ?? 0) >= job.start;
      const names = isFresh ? parseDependencies(files.readText(list) ?? '') : job.headers;
      return names?.length ? this.followed(compile.directory, names) : undefined;
    });
  }

  /** Call `Project.scan` first, for the compiles that have listed no headers. `start` is that of the job. */
  of(step: Step, start: number): { inputs: Input[]; gaps: Gap[] } {
    const parts = this.judge.signatures.withVanished(step);
    const own = new Set(parts.flatMap(filesOf));
    const gaps = new Set<Gap>();
    const inputs = new Map<string, Input>();
    const add = (input: Input | undefined): void => {
      if (!input || own.has(input.file) || inputs.has(input.file)) return;
      const isDoubted = input.digest !== MISSING && this.hasChangedSince(step, input, start);
      inputs.set(input.file, isDoubted ? { ...input, digest: CHANGED_MEANWHILE, timeless: undefined } : input);
    };
    for (const part of parts) {
      for (const compile of compilesOf(part)) this.readByCompile(part, compile, start, gaps).forEach(add);
      if (part.tools.some((tool) => tool.kind === 'link' && tool.arguments.some((word) => LINKS_MORE.test(word))))
        gaps.add('effects');
      for (const file of this.readBy(part, start)) add(this.inputOf(file));
      for (const tool of part.tools) if (tool.kind === 'link') this.searchedByLink(part, tool, start).forEach(add);
    }
    for (const part of parts) {
      const { writes } = effectsOfStep(part);
      const listed = writtenInputsOf(part).filter((file) => !writes.includes(file) && !mayBeDependencyFile(file));
      for (const input of this.asTheyAre(listed)) if (!inputs.has(input.file)) add({ ...input, isOnlyListed: true });
    }
    return { inputs: [...inputs.values()], gaps: [...gaps] };
  }

  /** These files as they are now. */
  asTheyAre(files: readonly string[]): Input[] {
    return distinct(files).flatMap((file) => this.inputOf(file) ?? []);
  }

  /** For a job that the model does not have. */
  ofFiles(files: readonly string[], start: number): Input[] {
    const isDoubted = ({ file }: Input): boolean => isText(file) && this.changes.changedAt(file) > start;
    return this.asTheyAre(files).map((input) => (isDoubted(input) ? { ...input, digest: CHANGED_MEANWHILE } : input));
  }

  followed(directory: string, names: readonly string[]): string[] {
    const known = remembered(this.paths, directory, () => new Map<string, string | undefined>());
    const pathOf = (name: string): string | undefined => {
      const file = path.resolve(directory, name);
      return isFollowed(this.project, file) ? file : undefined;
    };
    return names.flatMap((name) => remembered(known, name, () => pathOf(name)) ?? []);
  }

  /** Scripts, linker scripts, response files and maps: all that a word of the recipe may name. */
  mentionedBy(step: Step): string[] {
    return remembered(this.mentions, step, () =>
      step.calls.flatMap((call) => {
        const words = isIncidental(call) ? [] : call.words.filter((word) => !/^-[DIf]\w*$|^-D/.test(word));
        const pieces = words.flatMap((word) => word.split(/[,=]/)).map((piece) => piece.replace(/^(-T|@)/, ''));
        return this.followed(
          call.directory,
          pieces.filter((piece) => /^[^-]/.test(piece) && !piece.includes('\0') && !mayBeDependencyFile(piece)),
        );
      }),
    );
  }

  /** Whether the step's own job has written the file, as far as its date tells. A linker script may have been saved then. */
  isWrittenBy(step: Step, file: string): boolean {
    const { files, records } = this.project;
    const modified = files.status(file)?.modified ?? 0;
    const job = this.changes.jobOf(step);
    const isOver = job ? isNewerThanJob(job, modified) : modified > (files.status(step.file)?.modified ?? 0) + 1000;
    if (modified < this.changes.startOf(step) || isOver || this.judge.model.producerOf(file)) return false;
    const wasRead = records.outputs.get(step.file)?.some(({ inputs }) => inputs.some((input) => input.file === file));
    return changesOf(effectsOfStep(step)).includes(file) || !(wasRead === true || /\.(lds?|x|def|ver|sym)$/.test(file));
  }

  private inputOf(file: string): Input | undefined {
    return remembered(this.plain, file, () => {
      const { records, files } = this.project;
      const digest = records.digestOf(file);
      if (digest === undefined) return undefined;
      const { modified = 0, size = 0 } = files.status(file) ?? {};
      const isGenerated = this.changes.isGenerated(file) || (modified > this.changes.round.startedAt && !isText(file));
      const mayHoldTime =
        isGenerated &&
        !isSource(file) &&
        size <= MOST_BYTES_OF_SETTINGS &&
        !this.judge.model.producerOf(file)?.tools.length;
      const timeless = mayHoldTime ? records.timelessDigestOf(file) : digest;
      return timeless === digest ? { file, digest } : { file, digest, timeless };
    });
  }

  /** Whether the job may have read something else than the file holds now. */
  private hasChangedSince(step: Step, { file, digest }: Input, start: number): boolean {
    const { changes, project, judge } = this;
    if (changes.changedAt(file) <= start) return false;
    const isAsBefore = digest === changes.round.digestsBefore.get(file);
    if (!changes.isGenerated(file)) {
      // A recipe may write it anew in every build, and always the same.
      const last = project.records.outputs.get(step.file)?.[0]?.inputs.find((input) => input.file === file);
      return !isAsBefore || !(last?.digest === CHANGED_MEANWHILE || !isText(file));
    }
    const timeOf = (each: string): number => project.files.status(each)?.modified ?? 0;
    if (timeOf(file) <= (changes.jobs.size > 0 ? start : timeOf(step.file))) return false;
    if (judge.model.producerOf(file)?.tools.length) return changes.isOverwritten(file);
    // A generator with two outputs often has one depend on the other.
    return step.tools.length > 0 && isText(file) ? !isAsBefore : changes.jobs.has(file) && changes.isOverwritten(file);
  }

  private readByCompile(step: Step, compile: CompileCommand, start: number, gaps: Set<Gap>): (Input | undefined)[] {
    const { project, lookups } = this;
    const headers = this.listedHeaders(step) ?? project.headers.of(compile);
    const isListed =
      /\.(s|i|ii)$/.test(compile.source) ||
      (headers && (this.listedHeaders(step) ?? !project.headers.failureOf(compile)));
    if (!isListed || compile.arguments.some((word) => READS_MORE.test(word))) gaps.add('inputs');
    if (compile.arguments.some((word) => WRITES_MORE.test(word))) gaps.add('effects');
    const inherited = compilerEnvironment((name) => project.environment[name], {});
    const { lookupOf, inFrontOf } = lookups.within(
      { ...compile, environment: { ...inherited, ...compile.environment } },
      (file) => isFollowed(project, file),
    );
    const explained = new Set([compile.source]);
    const texts = new Set([compile.source, ...(headers ?? [])]);
    const inputs: (Input | undefined)[] = [];
    let embeds = false;
    for (const file of texts) {
      const lookup = lookupOf(file);
      const input = this.inputOf(file);
      inputs.push(remembered(this.included, lookup, () => input && { ...input, missed: lookup.missed }));
      // One that is found now, and was not read, may have appeared since the compiler looked.
      const isNew = (found: string): boolean =>
        this.changes.changedAt(found) > start && !this.changes.isGenerated(found);
      for (const found of [...lookup.unlisted, ...lookup.found.filter(isNew)]) texts.add(found);
      for (const [found, behind] of lookup.hidden)
        if (!texts.has(found) && behind.some((other) => texts.has(other)) && this.mayBeFromCache(step, compile))
          inputs.push({ file: found, digest: MISSING });
      for (const found of lookup.found) explained.add(found);
      const facts = lookups.factsOf(file);
      embeds ||= facts.embeds;
      if (facts.usesClock) gaps.add('effects');
    }
    // No `#include` line names a forced header, nor one behind a macro.
    for (const file of texts)
      if (!explained.has(file)) inputs.push(...inFrontOf(file).map((place) => ({ file: place, digest: MISSING })));
    const embedded = embeds ? lookups.embeddedBy(compile, [...texts]) : [];
    if (embeds && embedded.length === 0) gaps.add('inputs');
    return [
      ...inputs,
      ...this.asTheyAre([
        ...embedded,
        ...this.programOf(compile).flatMap((program) => [program, ...lookups.readByScript(program, compile.directory)]),
      ]),
    ];
  }

  /** ccache does not notice a header that has appeared in front of another, unless it is told to look. */
  private mayBeFromCache({ calls }: Step, compile: CompileCommand): boolean {
    const programs = this.programOf(compile).map((program) => this.project.files.realPath(program) ?? '');
    const started = calls.flatMap((call) => (call.tools.includes(compile) ? call.started : []));
    const isLaunched =
      this.judge.configuration.adjustment?.launcher !== undefined || [...programs, ...started].some(isLauncher);
    return isLaunched && this.changes.jobs.size > 0 && !this.changes.round.looksAfresh;
  }

  private readBy(step: Step, start: number): string[] {
    const { project, judge } = this;
    const operands = step.tools.flatMap((tool) => inputsOf(judge.model, tool));
    const behind = operands.flatMap(
      (file) => project.records.recordOf(file)?.companions?.map((each) => each.file) ?? [],
    );
    const { reads, writes, starts } = effectsOfStep(step);
    const read =
      step.tools.length > 0
        ? step.calls.flatMap(({ streams }) =>
            streams.redirections.flatMap(({ operator, target }) => (operator === '<' ? target : [])),
          )
        : reads.flatMap((name) => this.matching(name));
    // The linker looks for a script where it looks for libraries.
    const searched = step.tools.flatMap((tool) => {
      const names =
        tool.kind === 'link' ? linkOptionsOf(tool.arguments).filter(({ name }) => /^(-T|--script)/.test(name)) : [];
      return tool.kind === 'link'
        ? names.flatMap(({ value }) => foldersOf(tool).map((folder) => path.resolve(folder, value)))
        : [];
    });
    const named = [...this.mentionedBy(step), ...searched, ...read, ...starts].filter(
      (file) =>
        isFollowed(project, file) &&
        !writes.includes(file) &&
        (this.changes.changedAt(file) < start || !this.isWrittenBy(step, file)),
    );
    const scripts = named.filter(
      (file) => step.tools.length > 0 && !isText(file) && !judge.model.producerOf(file)?.tools.length,
    );
    const linked = step.tools.flatMap((tool) =>
      tool.kind === 'link' ? this.lookups.includedByScripts(tool, distinct(scripts)) : [],
    );
    return [...operands, ...behind, ...this.headersByName(step), ...named, ...linked];
  }

  /** The places where the linker looks for each `-l`, up to the folder in which it is sure to find one. */
  private searchedByLink(step: Step, link: LinkCommand, start: number): Input[] {
    const named = link.inputs.flatMap((input) => (input.kind === 'library' ? input.name : []));
    const names = distinct([...named, ...valuesOf(linkOptionsOf(link.arguments), '-l')]);
    const given =
      names.length > 0
        ? (step.calls.find(({ tools }) => tools.includes(link))?.environment.LIBRARY_PATH ??
          recipeEnvironment(step.job).LIBRARY_PATH)
        : undefined;
    const folders = [...foldersOf(link), ...this.followed(link.directory, given?.split(path.delimiter) ?? [])];
    return names.flatMap((name) => {
      const inputs: Input[] = [];
      for (const folder of folders) {
        // One that this build makes later is not there in a build from nothing.
        const places = librariesFor(name, [folder]).filter(
          (file) => !this.changes.isGenerated(file) || (this.project.files.status(file)?.modified ?? Infinity) <= start,
        );
        inputs.push(...places.map((file) => this.inputOf(file) ?? { file, digest: MISSING }));
        // A static link passes over a shared library.
        if (inputs.some(({ file, digest }) => digest !== MISSING && !/\.(so|dylib)$/.test(file))) break;
      }
      return inputs;
    });
  }

  private matching(name: string): string[] {
    if (!hasWildcard(path.basename(name))) return [name];
    const names = this.project.files.list(path.dirname(name))?.map((entry) => entry.name) ?? [];
    return names.filter(wildcardTest(path.basename(name))).map((each) => path.join(path.dirname(name), each));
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

  private programOf({ arguments: [program = ''], directory, compiler }: CompileCommand): string[] {
    const { files, environment } = this.project;
    return remembered(this.programs, `${directory}\0${compiler ?? program}`, () =>
      [compiler ?? findProgram(files, program, directory, environment) ?? []].flat(),
    );
  }
}
