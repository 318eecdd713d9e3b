/** What is done about a build that did not end as it should. */
import { DATED_BACK, type Undoes } from '../../host/file-transaction';
import type { Host } from '../../host/host';
import { isNewerThanJob, Journal, type ObservedJob } from '../../record/journal';
import { isBinary } from '../../toolchain/code-generation';
import { isSource } from '../../toolchain/tools';
import type { RecordedTree } from '../../workspace/record/build-records';

/** A journal holds a file of this name if its build supplies flags. */
export const SUPPLIES_FLAGS = 'supplies-flags';

/**
 * Whether a changed file can only be the build's own work, so that its old content may come back. A text may have been
 * saved by the user, and anything may have been written by a terminal once its job was over.
 */
export function writtenByBuild({ files }: Host, jobs: readonly ObservedJob[]): Undoes {
  const byFile = new Map(jobs.map((job) => [job.file, job]));
  return (file, { copy, status }) =>
    !status ||
    (!isNewerThanJob(byFile.get(file), status.modified) &&
      (copy === undefined || isBinary(files.readBytes(copy) ?? new Uint8Array())));
}

/** Undoes killed builds through `settle`, and records what they have left. See `Journal.abandoned` for `dead`. */
export function recoverAbandoned(tree: RecordedTree, settle: (undoes: Undoes) => void, dead?: number): void {
  const { files, records, host } = tree;
  const journals = Journal.abandoned(tree, dead).map((journal) => [journal, journal.read()] as const);
  settle(
    writtenByBuild(
      host,
      journals.flatMap(([, jobs]) => jobs),
    ),
  );
  files.lookAgain();
  records.revalidate();
  records.distrustUnfinished();
  for (const [journal, jobs] of journals) {
    for (const { file, start, prerequisites } of jobs) {
      const isNew = (files.status(file)?.modified ?? 0) >= start && !records.recordOf(file);
      const restsAt = journal.has(SUPPLIES_FLAGS) && prerequisites.some(isSource) ? DATED_BACK : undefined;
      if (isNew && records.holdsCode(file)) records.add(file, { origin: 'unforeseen', restsAt });
    }
    records.save();
    journal.remove();
  }
}
