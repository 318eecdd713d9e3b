/** The files beside its target that a recipe writes, and whether running it again would lose an edit. */
import path from 'node:path';
import { addTo, distinct } from '../../basics/collections';
import { resolveIn } from '../../host/paths';
import { hasWildcard, wildcardTest } from '../../make/text/glob';
import type { ReadableFiles } from '../../make/world';
import { listedInputsOf } from '../../model/graph';
import { Model } from '../../model/model';
import { effectsOfStep } from '../../model/step-effects';
import type { Step } from '../../model/steps';
import type { Copy } from '../../shell/effects/effects';
import { isText } from '../../toolchain/tools';
import { BuildRecords } from './build-records';

/** A recipe may go on for this long after it has linked its target. */
const AFTER_LINK_MILLISECONDS = 2000;
/** A link to a folder may lead in a circle. */
const MOST_LEVELS = 12;

/** The sources and headers that its scripts and unknown programs are told of. */
export const textsNamedIn = (step: Step): string[] =>
  effectsOfStep(step).unknown.flatMap(({ words, directory }) =>
    words.filter(isText).map((word) => resolveIn(directory, word)),
  );

/** The files other than its target that a generator writes, or that its script is told of. */
export function sideFilesOf(step: Step): string[] {
  const own = new Set([step.file, ...listedInputsOf(step), ...step.tools.map(({ output }) => output)]);
  const named = step.tools.length === 0 ? textsNamedIn(step) : [];
  return distinct([...effectsOfStep(step).writes, ...named]).filter((file) => !own.has(file));
}

function copiedFiles(files: ReadableFiles, { from, to }: Copy, level = 0): string[] {
  const isPattern = hasWildcard(path.basename(from));
  const [source, destination] = isPattern ? [path.dirname(from), path.dirname(to)] : [from, to];
  if (level > MOST_LEVELS || !files.status(source)?.isDirectory) return [to];
  return (files.list(source) ?? [])
    .filter(({ name }) => !isPattern || wildcardTest(path.basename(from))(name))
    .flatMap(({ name }) =>
      copiedFiles(files, { from: path.join(source, name), to: path.join(destination, name) }, level + 1),
    );
}

/** Those that somebody might edit. Beside a compile, a link or an archive, lists and logs are none. */
export function editableFilesOf(step: Step): string[] {
  const { copies, writes } = effectsOfStep(step);
  const copied = copies.flatMap((copy) =>
    writes.includes(copy.from) ? [] : copiedFiles(step.job.make.world.files, copy),
  );
  const written = sideFilesOf(step).filter((file) => step.tools.length === 0 || isText(file));
  return distinct([...written, ...copied]).filter((file) => file !== step.file);
}

/** Tells the edited side files from those that are as some recipe has left them. It lasts while no file changes. */
export class SideFileEdits {
  private writers: Map<string, Step[]> | undefined;

  constructor(
    private readonly records: BuildRecords,
    private readonly model: Model,
  ) {}

  of(step: Step): string[] {
    return this.filesOf(step).filter((file) => {
      if (this.records.status(file)?.isDirectory !== false || this.isLeftBy(step, file)) return false;
      return !this.writersOf(file).some((writer) => this.isLeftBy(writer, file));
    });
  }

  private filesOf(step: Step): string[] {
    const seen = this.records.recordOf(step.file)?.sideFiles?.map(({ file }) => file) ?? [];
    return distinct([...editableFilesOf(step), ...seen]);
  }

  private isLeftBy(step: Step, file: string): boolean {
    const { records } = this;
    const left = records.recordOf(step.file)?.sideFiles?.find((each) => each.file === file);
    if (left) return records.holds(left);
    const ranAt = records.status(step.file)?.modified ?? Infinity;
    return (records.status(file)?.modified ?? 0) <= ranAt + (step.tools.length > 0 ? AFTER_LINK_MILLISECONDS : 0);
  }

  private writersOf(file: string): Step[] {
    if (!this.writers) {
      this.writers = new Map();
      for (const step of this.model.steps.filter((each) => !each.job.target.phony && this.records.status(each.file)))
        for (const name of this.filesOf(step)) addTo(this.writers, name, step);
    }
    return this.writers.get(file) ?? [];
  }
}
