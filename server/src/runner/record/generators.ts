/** What the record has to learn about generators beyond their own runs. */
import { effectsOfStep } from '../../model/step-effects';
import type { Step } from '../../model/steps';
import { Replay } from '../../record/replay';
import { RoundChanges, noChanges } from '../../record/round-changes';
import { Project } from '../../workspace/project';
import type { DataState } from '../../workspace/record/manifest';
import { isGenerator } from '../plan/reuse';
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
  before: ReadonlyMap<string, DataState>,
  made: ReadonlySet<Step>,
): void {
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

/** A script that gives another text each time, such as a key, must not run for a file that it may not even read. */
export async function learnWhichVary(project: Project, { steps, judge }: BuildScope): Promise<boolean> {
  const { records } = project;
  const untried = steps.filter(
    (step) => records.recordOf(step.file)?.varies === undefined && isGenerator(step) && judge.of(step)?.isGuess,
  );
  const replay = new Replay(project);
  try {
    for (const step of untried) {
      const first = await replay.of(step);
      // The real run will show why it fails.
      if (first === 'failed') continue;
      const isSame = first !== 'not tried' && first.timeless === records.timelessDigestOf(step.file);
      const second = isSame || first === 'not tried' ? first : await replay.of(step);
      const manifest = records.recordOf(step.file);
      const isSteady = typeof first === 'object' && typeof second === 'object' && first.timeless === second.timeless;
      if (manifest) records.revise(manifest, { varies: !isSteady });
    }
  } finally {
    replay.close();
  }
  return untried.length > 0;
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
      recording.addFound(
        step,
        [step.file],
        isOwn ? { origin: 'made', sideFiles: given.sideFiles, data: state, varies: false } : {},
      );
    }
  } finally {
    replay.close();
  }
  records.save();
}
