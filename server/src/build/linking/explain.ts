import type { Problem } from '../../protocol';
import type { LinkCommand } from '../../toolchain/commands';
import { addTo, distinct } from '../output/candidates';
import type { LinkFailure } from '../output/reader';
import { createDiagnoser, linkOf } from './diagnose';
import type { Diagnosis, Pointer } from './diagnosis';
import { Inventory, type LinkProject } from './inventory';
import type { RepairModel } from './repairs/model';
import { Repairer } from './repairs/repairer';

/** Beyond these, a failure keeps the linker's words alone. */
const MOST_EXPLAINED = 200;

function addDiagnosis(problem: Problem, diagnosis: Diagnosis, link: LinkCommand, repairer: Repairer): void {
  const { cause, explanation, related = [], repairs = [] } = diagnosis;
  const resolved = repairs.map((repair) => ({ title: repair.title, ...repairer.resolve(repair) }));
  const [change] = repairs.flatMap((repair) => ('changes' in repair ? repair.changes : []));
  const commands = distinct([change?.command ?? link, link]).flatMap((command) => {
    const place = repairer.placeOfCommand(command);
    return place ? { ...place, message: `the ${command.kind} command` } : [];
  });
  const pointers: Pointer[] = [
    ...resolved.flatMap(({ title, places }) => places.map((place) => ({ ...place, message: title }))),
    ...related,
    ...commands,
  ];
  const isNew = (pointer: Pointer, index: number): boolean =>
    ![problem, ...pointers.slice(0, index)].some(({ file, line }) => file === pointer.file && line === pointer.line);
  const fixes = resolved.flatMap(({ fix }) => fix ?? []);
  Object.assign(problem, {
    message: `${problem.message.replace(/\.$/, '')}. ${explanation}`,
    related: [...pointers.filter(isNew), ...problem.related],
    ...(cause && { cause }),
    ...(fixes.length > 0 && { fixes }),
  });
}

/** Adds the cause, the way out, the places of the repair and the quick fixes to each failure's problem. */
export async function explainFailures(
  project: LinkProject,
  model: RepairModel,
  failures: readonly LinkFailure[],
): Promise<void> {
  const inventory = new Inventory(project);
  const repairer = new Repairer(inventory, model);
  const byLink = new Map<LinkCommand, LinkFailure[]>();
  for (const failure of failures.slice(0, MOST_EXPLAINED)) {
    const link = linkOf(inventory, failure);
    if (link) addTo(byLink, link, failure);
  }
  const explained = new Set<Problem>();
  for (const [link, own] of byLink) {
    const diagnose = createDiagnoser(inventory, link, own, (file, command) => repairer.precedes(file, command));
    for (const failure of own) {
      if (project.signal?.aborted) return;
      const diagnosis = explained.has(failure.problem) ? undefined : await diagnose(failure);
      if (!diagnosis) continue;
      explained.add(failure.problem);
      addDiagnosis(failure.problem, diagnosis, link, repairer);
    }
  }
}
