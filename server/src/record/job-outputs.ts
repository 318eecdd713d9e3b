/** The files that a job has written beside its target. */
import path from 'node:path';
import { distinct, remembered, addTo } from '../basics/collections';
import { isDependencyFile } from '../make/read/dependency-names';
import { Model } from '../model/model';
import { effectsOfStep } from '../model/step-effects';
import type { Step } from '../model/steps';
import { isText } from '../toolchain/tools';
import { Project } from '../workspace/project';
import type { Input } from '../workspace/record/manifest';
import { editableFilesOf } from '../workspace/record/side-files';
import { JobInputs } from './job-inputs';
import { RoundChanges } from './round-changes';

/** It lasts while no file changes. */
export class JobOutputs {
  private readonly byStem = new Map<string, Map<string, string[]>>();

  private writers: Map<string, Step[]> | undefined;

  constructor(
    private readonly project: Project,
    private readonly model: Model,
    private readonly changes: RoundChanges,
    private readonly inputs: JobInputs,
  ) {}

  /** A program that is not known may write anywhere, and a file that many jobs write cannot be put back. */
  areAllKnown(step: Step): boolean {
    const { unknown, updates, writes } = effectsOfStep(step);
    return (
      unknown.length === 0 &&
      updates.every((file) => writes.includes(file)) &&
      !writes.some((file) => this.isShared(step, file))
    );
  }

  /** Of a compile or link: those that its commands write or name, and those named after its file, such as `main.gcno`. */
  besideCode(step: Step, read: readonly Input[]): string[] {
    const { files } = this.project;
    const { writes } = effectsOfStep(step);
    const isOwn = (file: string): boolean =>
      file !== step.file &&
      (files.status(file)?.modified ?? 0) >= this.changes.startOf(step) &&
      !this.isShared(step, file) &&
      !read.some((input) => input.file === file) &&
      (writes.includes(file) || (!isText(file) && this.inputs.isWrittenBy(step, file)));
    return distinct([...writes, ...this.inputs.mentionedBy(step), ...this.namedAfter(step.file)]).filter(isOwn);
  }

  /** Those that somebody might edit. A script runs alone, so what was written near it while it ran is its work. */
  sideFilesOf(step: Step): string[] {
    const { files, records, data } = this.project;
    const isScript = step.tools.length === 0 && effectsOfStep(step).unknown.length > 0;
    const job = isScript ? this.changes.jobs.get(step.file) : undefined;
    const next = job && this.changes.round.jobs.find(({ start }) => start > job.start);
    const isWritten = (file: string, { modified } = files.status(file) ?? { modified: 0 }): boolean =>
      job !== undefined &&
      modified >= job.start &&
      modified <= Math.min(next?.start ?? Infinity, job.endedBy) &&
      !isDependencyFile(file);
    const near = distinct(job ? [path.dirname(step.file), job.directory] : []).flatMap((folder) =>
      (files.list(folder) ?? []).map(({ name }) => path.join(folder, name)).filter((file) => isWritten(file)),
    );
    // One that was there before may have been saved by the user just then. A replay will tell.
    const earlier = this.changes.round.dataBefore?.get(step.file);
    const before = new Set(earlier?.files.split('\0'));
    const far = earlier
      ? data
          .stateFor(this.model, step)
          .files.split('\0')
          .filter((file) => isWritten(file))
      : [];
    const written = [...near, ...far].filter((file) => !before.has(file));
    const isEditable = (file: string): boolean => !this.model.producerOf(file) && !records.holdsCode(file);
    return [
      ...editableFilesOf(step),
      ...written,
      ...(records.outputs.get(step.file)?.[0]?.sideFiles ?? [])
        .map(({ file }) => file)
        .filter((file) => isWritten(file)),
    ].filter(isEditable);
  }

  private isShared(step: Step, file: string): boolean {
    if (!this.writers) {
      this.writers = new Map();
      for (const each of this.model.steps)
        for (const written of effectsOfStep(each).writes) addTo(this.writers, written, each);
    }
    // A list of headers may have a rule of its own too.
    return (
      this.writers.get(file)?.some((other) => other.file !== step.file && other.file !== file && file !== step.file) ===
      true
    );
  }

  /** For `a.o`: `a.su` and kbuild's `.a.o.cmd`, but not `a.pic.d`. */
  private namedAfter(file: string): string[] {
    const { dir, name, base } = path.parse(file);
    const groups = remembered(this.byStem, dir, () => {
      const found = new Map<string, string[]>();
      for (const entry of this.project.files.list(dir) ?? [])
        addTo(found, path.parse(entry.name).name.replace(/^\./, ''), path.join(dir, entry.name));
      return found;
    });
    return distinct([name, base]).flatMap((key) => groups.get(key) ?? []);
  }
}
