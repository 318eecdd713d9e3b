/** Whether a recipe that runs writes its target. */
import path from 'node:path';
import type { Fate } from '../make/plan/update';
import { archiveMember } from '../make/rules/archives';
import { isUnderstood } from '../shell/effects/effects';
import { effectsOfCall } from './step-effects';
import type { RecipeCall, Step } from './steps';

const COMPOUND = /\b(if|case)\s/;
const TESTS = /\|\||\b(cmp|diff|test)\s|\[\s/;

function names({ words, directory }: RecipeCall, file: string): boolean {
  const base = path.basename(file);
  return words
    .slice(1)
    .some((word) => word.endsWith(base) && path.resolve(directory, word.replace(/^-o|^-?-?\w+=/, '')) === file);
}

/** Whether the recipe names the target as something other than text or a goal. */
export function mentionsTarget({ calls, writes, file, subMakes }: Step): boolean {
  const isOther = (call: RecipeCall): boolean =>
    !subMakes.some((subMake) => subMake.call === call) && effectsOfCall(call).work !== 'prints';
  return writes.includes(file) || calls.some((call) => isOther(call) && names(call, file));
}

/** A recipe that is forced to run each time mostly looks by itself whether there is anything to do. */
export function fateOf(step: Step, isForced: boolean): Fate {
  const { calls, commands, subMakes, writes, job } = step;
  const file = path.resolve(job.make.directory, archiveMember(job.name)?.archive ?? job.name);
  if (calls.some(({ tools, certain }) => certain && tools.some(({ output }) => output === file))) return 'written';
  const followed = new Set(subMakes.flatMap(({ call, instance }) => (instance ? [call] : [])));
  const acting = calls.filter((call) => {
    const effects = effectsOfCall(call);
    const onlyPrepares = isUnderstood(effects) && effects.writes.length + effects.removes.length === 0;
    return !followed.has(call) && !(onlyPrepares && (effects.updates.length === 0 || effects.isSparing));
  });
  const naming = acting.filter((call) => names(call, file));
  const isSure = (call: RecipeCall): boolean => {
    const { work, writes: written, isSparing } = effectsOfCall(call);
    return /^(arranges|filters)$/.test(work) && written.length > 0 ? !isSparing : !isForced;
  };
  const statements = commands.flatMap(({ text }) => (COMPOUND.test(text) ? text : text.split(';')));
  const branches = (text: string): boolean => COMPOUND.test(text) || TESTS.test(text);
  const deciding = statements.some((text) => text.includes(path.basename(file)) && branches(text));
  if (writes.includes(file) || naming.some(isSure)) return deciding ? 'undecided' : 'written';
  // A tool, `rm` or `touch` writes only what it is told to.
  const mayWrite = (call: RecipeCall): boolean => {
    const { work, copies } = effectsOfCall(call);
    return call.tools.length === 0 && (work !== 'arranges' || copies.length > 0);
  };
  if (naming.length > 0 || step.unknown) return 'undecided';
  if (!acting.some(mayWrite)) return 'kept';
  // As `gzip` and `bison` do, it finds the target's name by itself.
  return isForced || subMakes.length > 0 || statements.some(branches) ? 'undecided' : 'written';
}
