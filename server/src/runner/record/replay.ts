import { recipeEnvironment } from '../../model/runs';
import { effectsOfStep, changesOf } from '../../model/step-effects';
import { RecipeReader, type Step } from '../../model/steps';
import { kindOfScript } from '../../shell/script-kind';
import { isKnown } from '../../shell/state';
import { scriptOf } from '../../shell/streams';
import { Project } from '../../workspace/project';

const MOST_SECONDS = 10;

/** Whether a recipe would write just what its target holds. Only one that copies a file, or redirects queries, is tried. */
export function givesSameText({ host, files }: Project, step: Step): boolean {
  const { job, file } = step;
  const effects = effectsOfStep(step);
  const [copy, ...others] = effects.copies;
  if (effects.unknown.length > 0 || step.unknown || changesOf(effects).some((other) => other !== file)) return false;
  const text = files.readText(file);
  if (copy)
    return others.length === 0 && step.writes.length === 0 && text !== undefined && text === files.readText(copy.from);
  const writers = new RecipeReader(step.instance)
    .everyCall(step, false)
    .filter(({ streams }) => streams.redirections.some(({ target }) => target === file));
  const script = writers
    .map((call) =>
      scriptOf({
        ...call,
        streams: { ...call.streams, redirections: call.streams.redirections.filter(({ target }) => target !== file) },
      }),
    )
    .join('\n');
  if (script === '' || !isKnown(script) || kindOfScript(script).effect !== 'query') return false;
  const request = {
    program: 'sh',
    arguments: ['-c', script],
    directory: job.make.directory,
    environment: recipeEnvironment(job),
  };
  const { status, stdout } = host.processes.runSync({ ...request, timeoutSeconds: MOST_SECONDS });
  return status === 0 && stdout === text;
}
