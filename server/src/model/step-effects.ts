/** What a whole recipe does to files. */
import path from 'node:path';
import { distinct, remembered } from '../basics/collections';
import { isWithin, resolveIn } from '../host/paths';
import { effectsOf, isUnderstood, type Copy, type Effects } from '../shell/effects/effects';
import { doing } from '../shell/effects/types';
import { isKnown } from '../shell/state';
import { toolOf } from '../toolchain/tools';
import type { RecipeCall, Step } from './steps';

/** The effects of a recipe's commands, without those of the sub-makes that the model follows. Paths are absolute. */
export interface StepEffects {
  /** A folder stands for all that is in it, and a name may be a pattern. */
  reads: string[];
  /** It only asks whether these exist, or how old they are. */
  probes: string[];
  writes: string[];
  updates: string[];
  /** Those of its updates that change what a file holds. */
  edits: string[];
  removes: string[];
  folders: string[];
  copies: Copy[];
  needsAbsent: string[];
  /** The calls whose effects are not known, or not all. */
  unknown: RecipeCall[];
  /** The scripts and programs that those start. */
  starts: string[];
  unpacks: boolean;
  /** It reads what the user types. */
  asks: boolean;
  prints: boolean;
}

const OF_CALLS = new WeakMap<RecipeCall, Effects>();
const OF_STEPS = new WeakMap<Step, StepEffects>();

const hasKeyboard = ({ streams: { feeder, redirections } }: RecipeCall): boolean =>
  feeder === undefined && redirections.every(({ descriptor, target }) => descriptor !== 0 || target === '/dev/tty');

export function effectsOfCall(call: RecipeCall): Effects {
  return remembered(OF_CALLS, call, () => effectsOf(call));
}

function topFolderOf({ instance }: Step): string {
  return instance.caller ? topFolderOf(instance.caller) : instance.make.directory;
}

function addCall(all: StepEffects, step: Step, call: RecipeCall): void {
  const { directory, streams, words } = call;
  const [program = ''] = words;
  const isOwn = call.tools.length === 0 && isWithin(topFolderOf(step), program) && !program.includes('-');
  const effects = isOwn ? doing('unknown', { starts: program }) : effectsOfCall(call);
  const resolve = (name: string): string => resolveIn(directory, name);
  const redirected = (operator: RegExp): string[] =>
    streams.redirections.flatMap((each) => (operator.test(each.operator) ? each.target : []));
  const isFolder = (file: string): boolean =>
    all.folders.includes(file) || step.job.make.world.files.status(file)?.isDirectory === true;
  const copies = effects.copies.map((copy) => {
    const [from, to] = [resolve(copy.from), resolve(copy.to)];
    return { from, to: to !== step.file && isFolder(to) ? path.join(to, path.basename(copy.from)) : to };
  });
  const written = copies.length > 0 ? copies.map(({ to }) => to) : effects.writes.map(resolve);
  // No compile names its headers, and nor does a compiler that only preprocesses.
  const consulted = effects.consults.filter(({ names }) => !(names && toolOf(program)));
  const read = [...effects.reads, ...consulted.map(({ pattern }) => pattern)].map(resolve);
  const files = {
    probes: effects.work === 'tests' ? read : [],
    reads: [...(effects.work === 'tests' ? [] : read), ...copies.map(({ from }) => from), ...redirected(/^<>?$/)],
    writes: [...written, ...call.tools.map(({ output }) => output), ...redirected(/^>>?$/)],
    updates: effects.updates.map(resolve),
    edits: effects.isSparing ? [] : effects.updates.map(resolve),
    removes: effects.removes.map(resolve),
    folders: effects.folders.map(resolve),
    needsAbsent: effects.needsAbsent.length > 0 && copies.length > 0 ? written : effects.needsAbsent.map(resolve),
  };
  for (const key of Object.keys(files) as (keyof typeof files)[]) for (const file of files[key]) all[key].push(file);
  all.copies.push(...copies);
  // A compiler's word that is not known is a flag, or the model would not have its source.
  if (!isUnderstood(effects) || (call.tools.length === 0 && !Object.values(files).flat().every(isKnown)))
    all.unknown.push(call);
  if (effects.starts !== undefined) all.starts.push(resolve(effects.starts));
  all.prints ||= effects.work === 'prints';
  all.unpacks ||= effects.work === 'unpacks';
  all.asks ||= effects.readsInput === true && hasKeyboard(call);
}

export function effectsOfStep(step: Step): StepEffects {
  const known = OF_STEPS.get(step);
  if (known) return known;
  const all: StepEffects = {
    reads: [...step.patterns],
    probes: [],
    writes: [...step.writes],
    updates: [],
    edits: [],
    removes: [],
    folders: [],
    copies: [],
    needsAbsent: [],
    unknown: [],
    starts: [],
    unpacks: false,
    asks: false,
    prints: step.prints,
  };
  const followed = new Set(step.subMakes.flatMap(({ call, instance }) => (instance ? [call] : [])));
  for (const call of [...step.calls, ...step.innerCalls]) if (!followed.has(call)) addCall(all, step, call);
  all.writes = distinct(all.writes).filter((file) => !file.startsWith('/dev/'));
  // The walk may yet follow a sub-make.
  if (step.subMakes.every(({ instance, failure }) => instance ?? failure)) OF_STEPS.set(step, all);
  return all;
}

/** All the files that it is known to write, change or remove. */
export const changesOf = ({ writes, updates, removes }: StepEffects): string[] => [...writes, ...updates, ...removes];

/** Whether the recipe is known to do nothing but make folders, and perhaps say so. */
export function onlyMakesFolders(step: Step): boolean {
  const effects = effectsOfStep(step);
  return effects.folders.length > 0 && effects.unknown.length + step.subMakes.length + changesOf(effects).length === 0;
}

export function createsFolder(step: Step, folder: string): boolean {
  return effectsOfStep(step).folders.some((made) => isWithin(folder, made));
}

/** Whether the recipe moves its result into place only under a condition, such as that it differs. */
export function mayLeaveAlone({ calls, file }: Step): boolean {
  return calls.some(
    (call) => !call.certain && effectsOfCall(call).copies.some(({ to }) => resolveIn(call.directory, to) === file),
  );
}
