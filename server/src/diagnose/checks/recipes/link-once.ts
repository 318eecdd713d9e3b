import { firstTime } from '../../../basics/collections';
import { spelledBehind } from '../../../edit/origins';
import { isWithin } from '../../../host/paths';
import { wildcardTest } from '../../../make/text/glob';
import { listedInputsOf } from '../../../model/graph';
import { effectsOfStep, effectsOfCall } from '../../../model/step-effects';
import type { Check } from '../core/check';
import { nameIn } from '../core/jobs';
import { writtenCommand } from '../core/recipes';

/** Without `-f`, `ln` fails once its link exists. */
export const linkOnce: Check = {
  code: 'link-once',
  severity: 'warning',
  *find(subject) {
    const isFirst = firstTime<unknown>();
    for (const step of subject.steps) {
      // Without a prerequisite, make runs the recipe only while its target is missing.
      if (step.calls.every(({ tools }) => tools.length > 0) || listedInputsOf(step).length === 0) continue;
      const { removes, probes, needsAbsent, copies } = effectsOfStep(step);
      const isCleared = (file: string): boolean =>
        [...removes, ...probes].some((other) => wildcardTest(other)(file) || isWithin(other, file));
      const link = copies.find(({ to }) => needsAbsent.includes(to) && !isCleared(to));
      const call =
        link &&
        step.calls.find((each) => effectsOfCall(each).copies.length * effectsOfCall(each).needsAbsent.length > 0);
      if (
        !link ||
        !call?.certain ||
        call.command.ignoresErrors ||
        call.command.text.includes('||') ||
        !isFirst(call.command.line)
      )
        continue;
      const written = writtenCommand(subject, call.command.line)?.at;
      const program =
        written?.findWord(call.words[0] ?? '') ??
        spelledBehind(subject, call.command.line.text, step.job.scope, call.words[0] ?? '');
      yield {
        at: written,
        message: `ln fails once ${nameIn(step, link.to)} exists, so make stops here whenever it remakes ${step.job.name}. Give it -f.`,
        fix: program && { title: 'Add -f', edits: [{ at: program.after, text: ' -f' }] },
      };
    }
  },
};
