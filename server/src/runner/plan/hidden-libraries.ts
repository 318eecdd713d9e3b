/** Libraries and objects that make builds once and never looks at again, as behind a stamp file. */
import { distinct } from '../../basics/collections';
import { inputsOf, stepsBehind, callersOf } from '../../model/graph';
import { Model } from '../../model/model';
import { isForce } from '../../model/roles';
import type { Step } from '../../model/steps';
import type { BuildScope } from './scope';

/** No date makes make run it again. Under `.SECONDARY:`, make passes over a `FORCE` that is not phony. */
export const lacksPrerequisites = ({ job }: Step): boolean =>
  !job.target.phony &&
  job.needs.every(
    (need) => need.orderOnly || (need.job.target.intermediate && !need.job.target.phony && isForce(need.job)),
  );

const linkedBy = (model: Model, { tools }: Step): string[] =>
  tools.flatMap((tool) => (tool.kind === 'compile' ? [] : inputsOf(model, tool)));

/**
 * The makers of what these steps link, in sub-makes that none of them starts. Some makefiles name such a sub-make only
 * until it has run. Where several could make a file, it is not known which has.
 */
export function unreachedMakers(model: Model, steps: readonly Step[]): Step[] {
  if (model.instances.length === 1) return [];
  const started = new Set([model.top, ...steps.map(({ instance }) => instance)]);
  return distinct(steps.flatMap((step) => linkedBy(model, step))).flatMap((file) => {
    const maker = model.producerOf(file);
    if (maker?.role !== 'other' || maker.tools.length === 0 || started.has(maker.instance)) return [];
    const isRival = (step: Step): boolean =>
      step !== maker && step.role !== 'variant' && step.tools.some(({ output }) => output === file);
    return model.steps.some(isRival) ? [] : maker;
  });
}

/** Those of `makers` that one of the `due` steps leads to. */
export function makersOver(model: Model, makers: readonly Step[], due: readonly Step[]): Step[] {
  const wanted = new Set(due);
  return makers.filter(({ job }) => stepsBehind(model, [job]).some((step) => wanted.has(step)));
}

/** The static libraries and objects that a terminal's make would link as they are, whatever their dates. */
export function hiddenFiles({ judge, steps, unreached }: BuildScope): Set<string> {
  const { model } = judge;
  const hidden = new Set<string>();
  for (const reader of steps) {
    const shared = new Set(callersOf(reader.instance));
    for (const file of linkedBy(model, reader).filter((name) => /\.[ao]$/.test(name))) {
      const maker = model.producerOf(file);
      if (!maker?.tools.length || maker === reader) continue;
      const callers = callersOf(maker.instance).filter((caller) => !shared.has(caller));
      // Below a rule for the file itself, make does miss it.
      const above = callers.slice(callers.findLastIndex((caller) => caller.file === file) + 1);
      const hasOwnRule = (caller: Step): boolean =>
        caller.job.make === reader.job.make && caller.file === file && caller.subMakes.length > 0;
      const isBehindStamp = above.some((caller) => judge.isUnforced(caller)) && !steps.some(hasOwnRule);
      if (isBehindStamp || unreached.includes(maker) || (maker.file !== file && lacksPrerequisites(maker)))
        hidden.add(file);
    }
  }
  return hidden;
}
