/** What a job may touch while it runs, its sub-makes included. */
import { distinct } from '../../basics/collections';
import { isDependencyFile } from '../../make/read/dependency-names';
import { isSource, isHeader } from '../../toolchain/tools';
import { stepsBehind } from '../graph';
import { Model } from '../model';
import { foldersAbove } from '../path-index';
import { effectsOfStep, changesOf } from '../step-effects';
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

export class Footprints {
  private readonly known = new Map<Step, Footprint>();
  private sources: Set<string> | undefined;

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
    return {
      reads,
      probes,
      changes: isWrapped ? [step.file, ...changes] : changes,
      folders,
      ownFolders: needsAbsent.length === 0 ? folders : [],
      readsText: step.tools.length > 0,
      writesText: changes.some((file) => this.mayBeIncluded(step, file)),
      wrappedRules: isWrapped ? [ruleKeyOf(step)] : [],
      isUnknown:
        effects.asks || (!isWrapped && unknown.length > 0) || (step.unknown !== undefined && step.tools.length === 0),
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

  /** A generated source is taken to be read only by the compiles that name it. */
  private mayBeIncluded(step: Step, file: string): boolean {
    if (isHeader(file)) return true;
    this.sources ??= new Set(this.model.compilations().map(({ command }) => command.source));
    if (step.tools.length > 0 || this.sources.has(file) || isDependencyFile(file)) return false;
    const { reads, writes } = effectsOfStep(step);
    return writes.includes(file) && !reads.some((read) => this.model.producerOf(read)?.tools.length);
  }
}
