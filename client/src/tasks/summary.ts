import type { BuildProgress, BuildRequest, BuildResult, Problem } from '../../../server/src/protocol';
import { labelOf } from '../targets/references';

const ACTIONS: Record<BuildRequest['action'], string> = {
  build: 'Build',
  clean: 'Clean',
  rebuild: 'Rebuild',
  remake: 'Remake',
  configure: 'Configure',
};

const NAMED_FAILURES = 3;

export function firstFailure(result: BuildResult): Problem | undefined {
  return result.ok ? undefined : result.problems.find((problem) => problem.severity === 'error');
}

function counted(problems: Problem[], severity: Problem['severity']): string | false {
  const count = problems.filter((problem) => problem.severity === severity).length;
  return count > 0 && `${count} ${severity}${count === 1 ? '' : 's'}`;
}

/** A few words on each thing that is known of the builds that have not ended. */
export function describeProgress(all: readonly BuildProgress[]): string[] {
  const counts = all.flatMap((each) =>
    each.phase === 'building' && each.planned > 0 ? `${each.done} of ${each.planned}` : [],
  );
  const waiting = all.filter(({ phase }) => phase === 'waiting').length;
  return waiting > 0 ? [...counts, `${waiting} waiting`] : counts;
}

/** One line: how the build ended, how long it took, and what failed or what it has made. */
export function summaryOf(action: BuildRequest['action'], result: BuildResult, projectDirectory: string): string {
  const time = `${result.seconds.toFixed(1)} s`;
  if (result.cancelled) return `${ACTIONS[action]} cancelled after ${time}.`;
  const failed = result.failedTargets.map((target) => labelOf(target, projectDirectory));
  const more = failed.length > NAMED_FAILURES ? ` and ${failed.length - NAMED_FAILURES} more` : '';
  const where = failed.length > 0 ? ` at ${failed.slice(0, NAMED_FAILURES).join(', ')}${more}` : '';
  const counts = [counted(result.problems, 'error'), counted(result.problems, 'warning')].filter(Boolean).join(', ');
  const outcome = result.ok ? `succeeded in ${time}` : `failed in ${time}${where}`;
  return `${ACTIONS[action]} ${outcome}${counts && ` (${counts})`}${result.ok && result.description ? `: ${result.description}` : ''}.`;
}
