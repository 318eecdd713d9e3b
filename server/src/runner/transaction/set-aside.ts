/**
 * Between builds, the files of another configuration are set aside, so that a terminal's make gives its own program. Most
 * are only dated back, which holds even if the cache is lost. During a build of ours they are as they were made.
 */
import { setDate } from '../../host/build-files';
import { ObjectStore } from '../../record/object-store';
import { AS_WRITTEN, keyOf } from '../../workspace/configurations/configuration';
import { isSameTime, type RecordedTree } from '../../workspace/record/build-records';
import { REPLACED, TAKEN_AWAY, type Manifest, type SetAside } from '../../workspace/record/manifest';

function redate({ records }: RecordedTree, file: string, milliseconds: number): void {
  try {
    records.redate(file, () => setDate(file, milliseconds));
  } catch {
    // Another user's file keeps its date, and is compiled again.
  }
}

/** What plain make has last made of the file in a build of ours, if that is in the store. */
export function ownVersionOf(tree: RecordedTree, file: string): Manifest | undefined {
  const store = new ObjectStore(tree);
  const key = keyOf(AS_WRITTEN);
  return tree.records.outputs
    .get(file)
    ?.find((manifest) => manifest.origin === 'made' && manifest.configuration === key && store.holds(manifest));
}

export function bringBack(tree: RecordedTree): void {
  const { records, files } = tree;
  const store = new ObjectStore(tree);
  for (const [file, { date, digest }] of records.setAside) {
    const real = files.status(file);
    if (real && !records.isStandIn(file)) {
      if (!isSameTime(records.status(file)?.modified, real.modified)) redate(tree, file, date);
    } else if (digest && store.restore(file, { digest })) setDate(file, date);
  }
  records.noteSetAside(new Map());
  files.lookAgain();
}

export function setAside(tree: RecordedTree): void {
  const { records, files, host } = tree;
  const store = new ObjectStore(tree);
  files.lookAgain();
  const aside = new Map<string, SetAside>();
  const changes: (() => unknown)[] = [];
  for (const [file, manifests] of records.outputs) {
    const record = manifests.some(({ restsAt }) => restsAt !== undefined) ? records.recordOf(file) : undefined;
    if (record?.restsAt === undefined) continue;
    const { digest, restsAt } = record;
    const date = records.status(file)?.modified ?? 0;
    const own = restsAt === REPLACED ? ownVersionOf(tree, file) : undefined;
    const isGone = !files.status(file) || records.isStandIn(file);
    if (isGone) aside.set(file, { date, digest, standIn: records.setAside.get(file)?.standIn });
    else if (own ?? restsAt === TAKEN_AWAY) {
      // Without its copy, the next build makes it again.
      store.add({ file, digest });
      aside.set(file, { date, digest, standIn: own?.digest });
      // With the same date, the makefile's own version brings make to run nothing more.
      changes.push(() => (own ? store.restore(file, own) && setDate(file, date) : host.files.remove(file)));
    } else {
      aside.set(file, { date });
      if (restsAt > TAKEN_AWAY) redate(tree, file, restsAt);
    }
  }
  records.noteSetAside(aside);
  records.save();
  // Only now does the record know where to find them again.
  for (const change of changes) change();
  files.lookAgain();
}
