import path from 'node:path';
import { distinct } from '../../basics/collections';
import type { Job } from '../../make/plan/walker';
import { stepsBehind, stepsOfJob } from '../../model/graph';
import { isChore } from '../../model/roles';
import { actionsBehind, runsIn } from '../../model/runs';
import { fileOf, type RecipeCall } from '../../model/steps';
import { kindOfJob } from '../../model/targets';
import type { LaunchInfo, TargetReference } from '../../protocol';
import type { Machine } from '../../toolchain/machines';
import { DEVICE, nameOf, preparing } from './recipe-command';
import { filesNamed, type Start, type Starts } from './starts';

const FLASHING_NAME = /flash|upload|burn|deploy|^\.?program(med)?$/i;
const FLASHING_TOOL = /^(openocd|st-flash|avrdude|dfu-util|esptool\S*|pyocd|JLink\w*|nrfjprog|picotool|bossac|scp)$/;
/** The first release of make with `--eval` and `private`. */
const HAS_EVAL = 382;

/** The outermost action on the way to a start that sets variables for its prerequisites, as `test: CFLAGS += -DTEST`. */
function settingAction({ model }: Starts, start: Start, clicked: Job): Job | undefined {
  return actionsBehind(model, clicked).findLast(
    (action) =>
      action.target.variables &&
      action.make === model.top.make &&
      action.make.release >= HAS_EVAL &&
      actionsBehind(model, action).includes(start.job),
  );
}

function flashes({ model }: Starts, job: Job): boolean {
  const writesToBoard = (call: RecipeCall): boolean =>
    FLASHING_TOOL.test(nameOf(call)) || call.words.some((word) => DEVICE.test(word));
  return (
    (FLASHING_NAME.test(path.basename(job.name)) && !/\.(elf|bin|hex|img|o)$/.test(job.name)) ||
    stepsOfJob(model, job).some(({ calls }) => calls.some(writesToBoard))
  );
}

/** An action's prerequisites, short of those that clean, run a program or flash. For a board, any action may flash. */
export function neededBy(starts: Starts, action: Job, machine: Machine['kind'] | undefined): Job[] {
  const { model } = starts;
  const acts = (job: Job): boolean =>
    kindOfJob(model, job) === 'phony'
      ? machine === 'board' ||
        isChore(model, job) ||
        actionsBehind(model, job).some((behind) => flashes(starts, behind) || starts.in(behind).length > 0)
      : machine !== undefined && flashes(starts, job);
  const seen = new Set<Job>();
  const needed = (job: Job): Job[] =>
    job.needs.flatMap(({ job: need }) => {
      if (seen.has(need)) return [];
      seen.add(need);
      if (acts(need)) return isChore(model, need) ? [] : needed(need);
      return (need.target.rule ?? need.target.entries) || need.needs.length > 0 ? [need] : [];
    });
  return needed(action);
}

export function referencesTo({ programs }: Starts, jobs: Job[]): TargetReference[] {
  return distinct(jobs).map((job) => ({
    name: programs.get(fileOf(job))?.name ?? job.name,
    directory: job.make.directory,
  }));
}

/** What has to be built for a start, which is in the recipe of the clicked action or of one behind it. */
export function buildFor(
  starts: Starts,
  start: Start,
  clicked = start.job,
): Pick<LaunchInfo, 'targets' | 'makeArguments'> {
  const { model } = starts;
  const helpers = start.earlier.filter(
    (call) => call.command === start.call.command || preparing(start).includes(call),
  );
  const files = [
    start.program,
    ...runsIn(start.job, helpers, starts.paths).map(({ program }) => program),
    ...(start.machine ? filesNamed(start.call) : []),
  ];
  const copier = starts.paths.get(start.call.words[0] ?? '')?.copier;
  const makers = [...files.flatMap((file) => model.producerOf(file) ?? []), ...(copier ? [copier] : [])]
    .map(({ job }) => job)
    .filter((job) => job !== start.job);

  const setter = start.machine ? undefined : settingAction(starts, start, clicked);
  const actions = setter ? actionsBehind(model, setter) : [];
  if (!setter || actions.some((action) => flashes(starts, action)))
    return { targets: referencesTo(starts, [...neededBy(starts, start.job, start.machine?.kind), ...makers]) };
  // Only that action gives its variables, so it is built, with a shell that does nothing for the recipes that run.
  const silenced = actions.filter((action) => starts.in(action).length > 0);
  const isBehind = new Set(
    stepsBehind(
      model,
      silenced.flatMap(({ needs }) => needs.map(({ job }) => job)),
    ).map(({ job }) => job),
  );
  return {
    targets: referencesTo(starts, [setter, ...makers.filter((job) => !isBehind.has(job))]),
    makeArguments: [`--eval=${silenced.map(({ name }) => name).join(' ')}: override private SHELL := true`],
  };
}
