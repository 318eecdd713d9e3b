import { DATED_BACK } from '../../host/file-transaction';
import { Project } from '../../workspace/project';
import { isSameTime } from '../../workspace/record/build-records';
import type { DataState } from '../../workspace/record/manifest';
import { filesOf } from '../../workspace/record/signature';
import type { RoundPlan } from '../plan/round';
import { dataBefore } from '../record/generators';

/** Tells which files one round has written, by their dates. */
export class Writes {
  /** By the clock of the file system. */
  startedAt = 0;
  endedAt = 0;
  /** Those of the plan's files, when make started. */
  readonly datesAtStart = new Map<string, number | undefined>();
  readonly digestsBefore: ReadonlyMap<string, string>;
  readonly dataBefore: ReadonlyMap<string, DataState>;
  private readonly before = new Map<string, number | undefined>();
  private restored = new Set<string>();

  /** Make this before any file is touched. */
  constructor(
    private readonly project: Project,
    private readonly plan: RoundPlan,
  ) {
    for (const file of [...plan.steps.flatMap(filesOf), ...plan.forcing.kept])
      this.before.set(file, project.files.status(file)?.modified);
    this.digestsBefore = project.records.lastDigests();
    this.dataBefore = dataBefore(project, plan);
  }

  start(restored: readonly string[], time = this.project.host.now()): void {
    this.startedAt = time;
    this.restored = new Set(restored);
    for (const [file, date] of this.before) this.datesAtStart.set(file, date);
    for (const file of [...this.plan.forcing.kept, ...restored])
      this.datesAtStart.set(file, this.project.host.files.status(file)?.modified);
  }

  end(): void {
    this.endedAt = this.project.host.now();
    this.project.files.lookAgain();
  }

  /** Whether make wrote the file, or it came from the store. */
  has(file: string): boolean {
    const modified = this.project.files.status(file)?.modified;
    if (modified === undefined || modified === DATED_BACK) return false;
    return this.before.has(file) ? !isSameTime(modified, this.before.get(file)) : modified >= this.startedAt;
  }

  /** Whether the file is still the one from the store. That its recipe ran does not tell, since kbuild starts them all. */
  isFromStore(file: string): boolean {
    return (
      this.restored.has(file) && isSameTime(this.datesAtStart.get(file), this.project.files.status(file)?.modified)
    );
  }
}
