/** What the record has to learn about generators beyond their own runs. */
import { stepsBehind } from '../../model/graph';
import { effectsOfStep } from '../../model/step-effects';
import type { Step } from '../../model/steps';
import { Replay } from '../../record/replay';
import { RoundChanges, noChanges } from '../../record/round-changes';
import { Project } from '../../workspace/project';
import type { DataState, Manifest, Input } from '../../workspace/record/manifest';
import { isGenerator } from '../plan/reuse';
import type { Settled } from '../plan/round';
import type { BuildScope } from '../plan/scope';
import { RoundRecording } from './recording';

/** The state of the data files for each script, by its output. Ask before make starts. */
export function dataBefore({ records, data }: Project, { steps, judge, model }: BuildScope): Map<string, DataState> {
  const scripts = steps.filter((step) => isGenerator(step) && effectsOfStep(step).unknown.length > 0);
  const mayCount = (step: Step): boolean => !records.status(step.file) || judge.runsScript(step);
  return new Map(scripts.filter(mayCount).map((step) => [step.file, data.stateFor(model, step)]));
}

/**
 * Notes the data files that each script's output rests on. Those that the round has created are the build's own. One that was
 * there before, and has changed since the script started, may have been saved by the user.
 */
export function noteData(
  { records, data }: Project,
  { steps, judge, model }: BuildScope,
  changes: RoundChanges,
  made: ReadonlySet<Step>,
): void {
  const { dataBefore: before = new Map<string, DataState>() } = changes.round;
  const scripts = steps.filter((step) => (made.has(step) || before.has(step.file)) && judge.runsScript(step));
  data.lookAgain();
  for (const step of scripts) {
    const [manifest, earlier] = [records.recordOf(step.file), before.get(step.file)];
    const wasCurrent = made.has(step) || (manifest?.data && earlier && !data.changedSince(manifest.data, earlier));
    if (manifest?.origin !== 'made' || !wasCurrent) continue;
    const now = data.stateFor(model, step);
    const start = made.has(step) ? changes.startOf(step) : (earlier?.newest ?? 0);
    const existed = new Set(now.newest > start ? earlier?.files.split('\0') : []);
    const isSaved = now.files.split('\0').some((file) => existed.has(file) && data.changedAt(file) > start);
    records.revise(manifest, { data: isSaved ? { ...now, newest: start } : now });
  }
}

/** A script may go on for this long after it has written its target. */
const MOST_MILLISECONDS_AFTER_TARGET = 10;

/** Whether the user has edited a file that the script writes on the side. */
function wouldReplaceEdit({ records }: Project, step: Step, manifest: Manifest, side: Input): boolean {
  const left = manifest.sideFiles?.find(({ file }) => file === side.file);
  if (left ? records.holds(left) : records.holds(side)) return false;
  return (
    left !== undefined ||
    (records.status(side.file)?.modified ?? 0) >
      (records.status(step.file)?.modified ?? 0) + MOST_MILLISECONDS_AFTER_TARGET
  );
}

/**
 * A script may not even read the file that has changed, so it runs in a copy first. It is to run for real only if that gives
 * another text, and the same again when it is run once more. Those that are get into `owed`. Gives whether any was tried.
 */
export async function tryGuesses(
  project: Project,
  { steps, judge, model }: BuildScope,
  { owed, untried }: Settled,
): Promise<boolean> {
  const { records, data } = project;
  const runsAnyway = (step: Step): boolean =>
    stepsBehind(model, [step.job]).some(
      (each) => each !== step && judge.of(each)?.isGuess === undefined && judge.of(each) !== undefined,
    ) || judge.holds.plainMake.causeOf(step.job)?.certain === true;
  const guessed = steps.filter(
    (step) => isGenerator(step) && !untried.has(step.file) && judge.of(step)?.isGuess && !runsAnyway(step),
  );
  const replay = new Replay(project);
  try {
    for (const step of guessed) {
      const [manifest, state] = [records.recordOf(step.file), data.stateFor(model, step)];
      const first = await replay.of(step);
      if (!manifest || typeof first === 'string') {
        untried.add(step.file);
        continue;
      }
      const edited = first.sideFiles.filter((side) => wouldReplaceEdit(project, step, manifest, side));
      const known = (manifest.sideFiles ?? []).filter(
        ({ file }) => !first.sideFiles.some((side) => side.file === file),
      );
      // With what the script would write in its place, an edited file no longer holds, and the recipe is held.
      const seen = first.sideFiles.map((side) =>
        edited.includes(side) ? side : { ...side, digest: records.digestOf(side.file) ?? side.digest },
      );
      records.revise(manifest, { sideFiles: [...known, ...seen] });
      const isSame = first.timeless === records.timelessDigestOf(step.file);
      const second = isSame || edited.length > 0 ? undefined : await replay.again(step);
      const isSteady = typeof second === 'object' && second.timeless === first.timeless;
      if (isSteady) owed.add(step.file);
      else records.revise(manifest, { data: state, ...(second !== undefined && { varies: true }) });
    }
  } finally {
    replay.close();
  }
  data.lookAgain();
  return guessed.length > 0;
}

/** A generated text that a terminal has made is the recipe's own only if the recipe gives just that text. Otherwise it is the user's. */
export async function recordGenerated(project: Project, scope: BuildScope): Promise<void> {
  const { records, files, data } = project;
  const { judge, model } = scope;
  const isNew = (step: Step): boolean =>
    isGenerator(step) && !!files.status(step.file)?.size && !records.recordOf(step.file) && judge.isJudged(step);
  // What a script behind a stamp writes cannot be compared.
  const isComparable = (step: Step): boolean =>
    effectsOfStep(step).unknown.length === 0 || judge.holds.isReadByTool(step.file);
  const unknown = scope.steps.filter(
    (step) =>
      isNew(step) && !judge.holds.isRepeatable(step) && judge.holds.isRepeatableAsLeft(step) && isComparable(step),
  );
  if (unknown.length === 0) return;
  const recording = new RoundRecording(project, scope, noChanges(project, model));
  const replay = new Replay(project);
  try {
    for (const step of unknown) {
      const given = await replay.of(step);
      const isOwn =
        typeof given === 'object' &&
        (given.digest === records.digestOf(step.file) || given.timeless === records.timelessDigestOf(step.file));
      const state = isOwn && judge.runsScript(step) ? data.stateFor(model, step) : undefined;
      recording.addFound(step, [step.file], isOwn ? { origin: 'made', sideFiles: given.sideFiles, data: state } : {});
    }
  } finally {
    replay.close();
  }
  records.save();
}
