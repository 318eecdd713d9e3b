import { copyAnew } from '../../host/build-files';
import { listedInputsOf } from '../../model/graph';
import { ObjectStore } from '../../record/object-store';
import { Project } from '../../workspace/project';
import type { Regenerated } from '../execute/observer';
import type { RoundPlan } from '../plan/round';

/** A larger prerequisite is data, which no recipe writes on the side. */
const MOST_BYTES_OF_SETTINGS = 1024 ** 2;

export interface Reused {
  /** From the store. */
  restored: string[];
  regenerated: Regenerated[];
}

/**
 * Puts the files back, and a copy of each expected one into `folder`. Prerequisites come first, so that all the dates are
 * in the order that make wants.
 */
export function reuseFiles(project: Project, { steps, reuse }: RoundPlan, folder: string): Reused {
  const store = new ObjectStore(project);
  const restored: string[] = [];
  const regenerated: Regenerated[] = [];
  const nextCopy = (): string => `${folder}/expected-${regenerated.length}`;
  for (const file of reuse.listed) {
    const { size = 0, isDirectory } = project.files.status(file) ?? {};
    if (isDirectory || size === 0 || size > MOST_BYTES_OF_SETTINGS) continue;
    copyAnew(file, nextCopy());
    regenerated.push({ file, copy: nextCopy(), inputs: [], holdsTime: true });
  }
  for (const step of steps) {
    const { file } = step;
    const version = reuse.versions.get(file);
    if (version && store.restore(file, version)) restored.push(file);
    const [, digest, timeless] = reuse.expected.get(file) ?? [];
    if (digest && store.restore(nextCopy(), { digest }))
      regenerated.push({ file, copy: nextCopy(), inputs: listedInputsOf(step), holdsTime: timeless !== undefined });
  }
  return { restored, regenerated };
}
