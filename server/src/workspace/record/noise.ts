/** The `$(shell)` answers that differ each time, such as a date or a build counter. They are no change of a command. */
import { distinct } from '../../basics/collections';
import type { ShellAnswer } from '../../make/world';
import type { Model } from '../../model/model';
import { asksTheClock } from '../../shell/effects/clock';
import type { BuildRecords } from './build-records';
import { withoutClockReadings } from './clock-readings';
import type { KeptAnswer } from './record-file';

/** A longer answer is a list of files or flags, and always counts. */
const MOST_CHARACTERS = 200;
const MOST_ANSWERS = 500;
/** A script reads the clock, and its answer arrives a little later. */
const MOST_SECONDS_TO_ANSWER = 60;

function answersOf({ instances }: Model): Map<string, ShellAnswer> {
  const all = instances.flatMap(({ make }) =>
    [...make.trace.answers].map(([command, answer]) => [`${make.directory}\0${command}`, answer] as const),
  );
  return new Map(
    all.filter(([, { output, unknown }]) => !unknown && output.trim() && output.length <= MOST_CHARACTERS),
  );
}

const isOfClock = (key: string): boolean => asksTheClock(key.slice(key.indexOf('\0') + 1));

function patternFor(outputs: readonly string[]): RegExp | undefined {
  const texts = outputs
    .map((output) => output.trim())
    .sort((one, other) => other.length - one.length)
    // The shell and `$(subst)` may have put something else between its words.
    .map((text) => text.replace(/[^A-Za-z0-9]+/g, '[^A-Za-z0-9]*'));
  return texts.length > 0 ? new RegExp(`(?<!\\d|-[Og])(?:${distinct(texts).join('|')})(?!\\d)`, 'g') : undefined;
}

/** Finds the noise in a command of this model. */
export function noiseIn(model: Model, { answers }: BuildRecords): RegExp | undefined {
  const noisy = [...answersOf(model)].filter(([key]) => answers.get(key)?.isNoise ?? isOfClock(key));
  return patternFor(noisy.map(([, { output }]) => output));
}

/** What a script does is not known, but its answer shows whether it has just read the clock. */
function holdsPresentTime({ output, effect }: ShellAnswer, now: number): boolean {
  const isNow = (seconds: string): boolean => Math.abs(now / 1000 - Number(seconds)) <= MOST_SECONDS_TO_ANSWER;
  return (
    effect !== undefined && (withoutClockReadings(output, now) !== output || !!output.match(/\d{10}/g)?.some(isNow))
  );
}

/**
 * Holds a model's answers against those of the last build. One that has changed is asked again at once, through `readAgain`:
 * no input has changed in between, so another answer is noise.
 */
export function learnNoise(records: BuildRecords, model: Model, now: number, readAgain: () => Model): void {
  const first = new Map([...answersOf(model)].filter(([key]) => !isOfClock(key)));
  const isSurprise = ([key, answer]: [string, ShellAnswer]): boolean => {
    const { output = answer.output, isNoise = false } = records.answers.get(key) ?? {};
    return (output !== answer.output) !== isNoise && !holdsPresentTime(answer, now);
  };
  const second = [...first].some(isSurprise) ? answersOf(readAgain()) : undefined;
  const kept = new Map([...records.answers].slice(-MOST_ANSWERS));
  const former: string[] = [];
  for (const [key, answer] of first) {
    const before = records.answers.get(key);
    const { output } = second?.get(key) ?? answer;
    const isNoise = holdsPresentTime(answer, now) || (second ? output !== answer.output : before?.isNoise);
    if (before && isNoise && !before.isNoise) former.push(before.output);
    kept.set(key, isNoise ? ({ output, isNoise } satisfies KeptAnswer) : { output });
  }
  records.noteAnswers(kept);
  const pattern = patternFor(former);
  for (const manifest of pattern ? [...records.outputs.values()].flat() : [])
    records.revise(manifest, { command: manifest.command.replace(pattern ?? '', '') });
}
