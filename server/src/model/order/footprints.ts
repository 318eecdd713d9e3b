/** What a job may touch while it runs, its sub-makes included. */
import path from 'node:path';
import { distinct } from '../../basics/collections';
import { resolveIn } from '../../host/paths';
import { isDependencyFile } from '../../make/read/dependency-names';
import { words } from '../../make/text/words';
import { effectsOf } from '../../shell/effects/effects';
import { outlineOf } from '../../shell/outline';
import { isSource, isHeader, toolOf } from '../../toolchain/tools';
import { stepsBehind, listedInputsOf } from '../graph';
import { Model } from '../model';
import { foldersAbove } from '../path-index';
import { effectsOfStep, changesOf, effectsOfCall } from '../step-effects';
import type { Step } from '../steps';

export interface Footprint {
  reads: string[];
  probes: string[];
  changes: string[];
  /** The missing folders that it makes, and those of them that it makes even if another job has. */
  folders: string[];
  ownFolders: string[];
  /** A compiler or linker may read any text: a header, a linker script, a list of options. */
  readsText: boolean;
  writesText: boolean;
  /** The rules of its compiles that stand behind an unknown program, such as kbuild's `fixdep`. */
  wrappedRules: string[];
  /** It may touch anything, or read the keyboard. */
  isUnknown: boolean;
}

function ruleKeyOf({ job: { target } }: Step): string {
  const place = target.rule?.location?.template ?? target.rule?.location;
  return place ? `${place.source.path}:${place.line}` : String(target.rule?.targets);
}

/** Whether it makes an object of one source, even where no compiler is in sight. */
function isCompile({ tools, file, job, subMakes }: Step): boolean {
  if (subMakes.length > 0) return false;
  if (tools.length > 0) return tools.some(({ kind, output }) => kind === 'compile' && output === file);
  return job.target.stem !== undefined && /\.(o|lo|obj|rel)$/.test(file) && isSource(job.needs[0]?.job.name ?? '');
}

/** The files that make itself looks at, or has a command look at, when it expands the recipe. */
function readByMake({ job: { acts, make } }: Step): string[] {
  const named = distinct(acts?.commands ?? []).flatMap((script) => {
    const { commands, inputs } = outlineOf(script);
    const consulted = commands.flatMap((command) => effectsOf(command).consults);
    return [...inputs, ...consulted.flatMap(({ pattern, names }) => (names || pattern === '/' ? [] : pattern))];
  });
  return [...named, ...(acts?.wildcards.flatMap(words) ?? [])].map((name) => resolveIn(make.directory, name));
}

/** A name for all libraries that `-lname` may mean, since a linker also searches folders that its command does not show. */
const anyLibrary = (name: string): string => `${path.sep}\0${name}`;

const librariesAmong = (files: readonly string[]): string[] =>
  files.flatMap((file) => /^lib(.+)\.(a|so|dylib|la)$/.exec(path.basename(file))?.slice(1, 2).map(anyLibrary) ?? []);

function linkedBy({ tools }: Step): string[] {
  return tools.flatMap((tool) =>
    tool.kind === 'link'
      ? [
          ...tool.inputs.map((input) => (input.kind === 'library' ? anyLibrary(input.name) : input.path)),
          ...tool.arguments
            .flatMap((arg) => (arg.startsWith('-Wl,') ? arg.split(/[,=]/) : []))
            .flatMap((piece) => (piece.startsWith('-') ? [] : resolveIn(tool.directory, piece))),
        ]
      : [],
  );
}

export class Footprints {
  private readonly known = new Map<Step, Footprint>();

  constructor(
    private readonly model: Model,
    private readonly exists: (file: string) => boolean,
    private readonly mayRun: (step: Step) => boolean,
  ) {}

  /** Without its sub-makes. */
  ownOf(step: Step): Footprint {
    const effects = effectsOfStep(step);
    const { reads, probes, unknown, needsAbsent } = effects;
    const isWrapped = unknown.length > 0 && isCompile(step) && !effects.unpacks;
    const folders = effects.folders
      .flatMap((folder) => [folder, ...foldersAbove(folder)])
      .filter((each) => !this.exists(each));
    const changes = changesOf(effects);
    // The unknown program may have written what the compiler then gets.
    const listed = isWrapped ? listedInputsOf(step) : [];
    const passed = step.tools.flatMap((tool) => (isWrapped && tool.kind === 'compile' ? tool.source : []));
    const isObscure = unknown.length > 0 ? !isWrapped : step.unknown !== undefined && step.tools.length === 0;
    return {
      reads: [...reads, ...readByMake(step), ...linkedBy(step)],
      probes,
      changes: [
        ...changes,
        ...librariesAmong(changes),
        ...(isWrapped ? [step.file, ...passed.filter((file) => !listed.includes(file))] : []),
      ],
      folders,
      ownFolders: needsAbsent.length === 0 ? folders : [],
      readsText: step.tools.length > 0 || step.calls.some(({ words: [program = ''] }) => toolOf(program)),
      writesText: changes.some((file) => this.mayBeIncluded(step, file)),
      wrappedRules: isWrapped ? [ruleKeyOf(step)] : [],
      // An `$(eval)` may change any later recipe.
      isUnknown: effects.asks || isObscure || (step.job.acts?.evaluates === true && !isCompile(step)),
    };
  }

  of(step: Step): Footprint {
    const known = this.known.get(step);
    if (known) return known;
    const own = this.ownOf(step);
    // Sub-makes may form a circle.
    this.known.set(step, own);
    const goals = step.subMakes.flatMap((subMake) => subMake.goals);
    if (goals.length === 0) return own;
    const inner = stepsBehind(this.model, goals).filter(this.mayRun);
    const parts = [own, ...inner.map((other) => this.known.get(other) ?? this.ownOf(other))];
    const all = (of: (part: Footprint) => string[]): string[] => distinct(parts.flatMap(of));
    const whole = {
      reads: all(({ reads }) => reads),
      probes: all(({ probes }) => probes),
      changes: all(({ changes }) => changes),
      folders: all(({ folders }) => folders),
      ownFolders: all(({ ownFolders }) => ownFolders),
      readsText: parts.some(({ readsText }) => readsText),
      writesText: parts.some(({ writesText }) => writesText),
      wrappedRules: all(({ wrappedRules }) => wrappedRules),
      isUnknown: parts.some(({ isUnknown }) => isUnknown),
    };
    this.known.set(step, whole);
    return whole;
  }

  /** Any file may be, apart from code, lists of headers, and what a compiler's recipe writes along the way. */
  private mayBeIncluded(step: Step, file: string): boolean {
    if (isHeader(file) || /\.[gp]ch$/.test(file)) return true;
    const { writes, copies } = effectsOfStep(step);
    if (isDependencyFile(file) || !writes.includes(file)) return false;
    const from = copies.find(({ to }) => to === file)?.from;
    if (from === undefined) return step.tools.length === 0;
    const converts = step.tools.length === 0 && step.calls.some((call) => effectsOfCall(call).work === 'generates');
    return !writes.includes(from) && (converts || !this.model.producerOf(from)?.tools.length);
  }
}
