import os from 'node:os';
import path from 'node:path';
import { distinct } from '../../basics/collections';
import { UserError } from '../../basics/user-error';
import { setDate, makeFolder } from '../../host/build-files';
import { FileTransaction, type Undoes } from '../../host/file-transaction';
import { effectsOfStep } from '../../model/step-effects';
import { projectCache } from '../../model/stored';
import { ObjectStore } from '../../record/object-store';
import { isText } from '../../toolchain/tools';
import { Project } from '../../workspace/project';
import { filesOf } from '../../workspace/record/signature';
import { terminalsWay } from '../plan/aside-rules';
import type { RoundPlan } from '../plan/round';
import { recoverAbandoned, writtenByBuild } from './recovery';
import { bringBack, setAside } from './set-aside';

/** Answers for the tree during one build: however that ends, no file is lost, and a terminal's make gives its own program. */
export class BuildTransaction {
  private files: FileTransaction | undefined;
  private isClosed = false;
  private readonly places: string[];

  /** Puts back what a killed build left undone, and brings back what was set aside. */
  constructor(private readonly project: Project) {
    const cache = path.join(projectCache(project.host, project.id), 'kept');
    this.places = [cache, os.tmpdir()];
    recoverAbandoned(project, (undoes) => {
      if (FileTransaction.recover(cache, undoes) === 'busy')
        throw new UserError('Another build of this project is running. Wait for it to end, or cancel it.');
    });
    project.records.probe();
    if (project.records.setAside.size > 0) this.guarded();
    bringBack(project);
    project.revalidate();
  }

  /** Where make's process id goes, if there is a guard to end it. */
  get idFile(): string | undefined {
    return this.files?.idFile;
  }

  /** They come back unless make replaces them. */
  takeAway(files: readonly string[]): void {
    this.keep(files, [], () => false);
    for (const file of files) this.files?.takeAway(file);
    this.project.files.lookAgain();
    this.project.revalidate();
  }

  /** Leaves the tree so that make does all that the plan wants. Gives the files that have come from the store. */
  prepare(plan: RoundPlan): string[] {
    const { project } = this;
    const { forcing, steps, order, model } = plan;
    const { kept, takenAway, datedBack, archives } = forcing;
    if (terminalsWay(project, plan)) this.guarded();
    const isWorthKeeping = (file: string): boolean =>
      !project.records.holdsCode(file) && (order.action === 'remake' || isText(file));
    this.keep(
      kept,
      distinct([...steps, ...(plan.pinned.size > 0 ? model.steps : [])].flatMap(filesOf)),
      isWorthKeeping,
    );
    for (const trim of archives.trims.values()) project.host.processes.runSync(trim);
    // Prerequisites come first, so that all the dates are in the order that make wants.
    const store = new ObjectStore(project);
    const restored = new Set<string>();
    for (const [file, manifest] of plan.reuse) {
      const isReady = manifest.inputs.every((input) => restored.has(input.file) || !plan.reuse.has(input.file));
      if (isReady && store.restore(file, manifest)) restored.add(file);
    }
    // A later job may count on a folder that the recipe makes along the way.
    for (const step of steps)
      if (restored.has(step.file)) for (const folder of effectsOfStep(step).folders) makeFolder(folder);
    const isReplaceable = (file: string): boolean =>
      model.producerOf(file)?.tools.some(({ output, kind }) => output === file && kind !== 'archive') === true;
    for (const file of takenAway) if (!restored.has(file)) this.files?.takeAway(file);
    // Another user's file can be removed, but not dated.
    for (const file of datedBack)
      if (!restored.has(file) && !this.files?.dateBack(file) && isReplaceable(file)) this.files?.takeAway(file);
    return [...restored];
  }

  /**
   * Ends a round. Of the files that it has replaced, those for which `undoes` holds come back.
   * An early round stands or falls with the next.
   */
  settle({ pinned, early }: Pick<RoundPlan, 'pinned' | 'early'>, undoes: Undoes): void {
    const { files, records } = this.project;
    const [lost] = this.files?.settle(undoes, (file) => pinned.has(file), early !== undefined) ?? [];
    files.lookAgain();
    // An intermediate file had no date before.
    for (const [file, held] of pinned) {
      const limit = files.status(held.file)?.modified ?? Infinity;
      if ((files.status(file)?.modified ?? 0) > limit + 0.002) setDate(file, limit - 0.002);
    }
    files.lookAgain();
    records.distrustUnfinished();
    records.save();
    if (lost !== undefined) throw new UserError(`${lost} could not be put back. A copy is in ${this.files?.folder}.`);
  }

  /** Only the first call does anything, since another build may have the tree by the second. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    try {
      this.settle({ pinned: new Map() }, writtenByBuild(this.project.host, []));
      setAside(this.project);
    } finally {
      this.files?.close();
    }
  }

  private keep(files: readonly string[], others: readonly string[], isLasting: (file: string) => boolean): void {
    if (files.length > 0) this.guarded((transaction) => transaction.keep(files, others, isLasting));
  }

  private guarded(work?: (transaction: FileTransaction) => void): void {
    const { host, id } = this.project;
    let failure: unknown;
    for (const place of this.places) {
      try {
        this.files ??= FileTransaction.open(place, [host.cacheDirectory, id]);
        return work?.(this.files);
      } catch (error) {
        failure ??= error;
        this.files?.close();
        this.files = undefined;
      }
    }
    throw new UserError(
      `Nothing was built, since the files to be replaced cannot be copied aside (${String(failure)}).`,
    );
  }
}
