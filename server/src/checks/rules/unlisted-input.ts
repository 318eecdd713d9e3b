import path from 'node:path';
import { inputsOf } from '../../project/graph';
import type { Step } from '../../project/steps';
import { valuesOf } from '../../toolchain/tools';
import type { Check } from '../core/check';
import { firstTime } from '../core/collections';
import { isAlwaysRemade, nameIn, Walker } from '../core/jobs';
import { addPrerequisites } from '../core/rule-edits';
import { usesAutomatic } from '../core/recipes';
import type { Subject } from '../core/subject';
import { listed } from '../core/wording';
import { tracksItsHeaders } from '../core/dependency-files';

/** The project's files that the step's tools read, and that it does not write itself. */
function inputsOfStep(subject: Subject, step: Step): string[] {
  const { model, project } = subject;
  const own = new Set([...step.tools.map(({ output }) => output), ...step.writes]);
  const read = step.tools.flatMap((tool) => {
    if (tool.kind === 'compile' && tracksItsHeaders(subject, step, tool)) return [];
    const scripts = tool.kind === 'link' ? valuesOf(tool.arguments, '-T') : [];
    return [...inputsOf(model, tool), ...scripts.map((script) => path.resolve(tool.directory, script))];
  });
  return read.filter(
    (file) =>
      !own.has(file) &&
      (model.producerOf(file) ??
        (file.startsWith(project.directory + path.sep) && project.files.status(file)?.isDirectory === false)),
  );
}

export const unlistedInput: Check = {
  code: 'unlisted-input',
  severity: 'warning',
  *find(subject) {
    const isFirst = firstTime<unknown>();
    const walker = new Walker();
    for (const step of subject.steps) {
      const { job, tools, file, calls, subMakes } = step;
      const { rule } = job.target;
      if (!tools.some(({ output }) => output === file) || subMakes.length > 0 || isAlwaysRemade(job)) continue;
      if (!rule?.location || !subject.knowsAllRules(job.make)) continue;
      const unlisted = walker.unlisted(job, inputsOfStep(subject, step)).filter((input) => {
        // Another command of the recipe, or one that makes a listed file, may write it on the side.
        const isNamed = calls.some(
          (call) => call.tools.length === 0 && call.words.some((word) => word.endsWith(path.basename(input))),
        );
        const producer = subject.model.producerOf(input)?.job;
        return (
          !isNamed &&
          !job.needs.some((need) => need.job === producer || subject.model.stepOf(need.job)?.subMakes.length)
        );
      });
      if (unlisted.length === 0 || !isFirst(rule)) continue;
      const names = unlisted.map((input) => nameIn(step, input));
      const edit = usesAutomatic(rule, '^') ? undefined : addPrerequisites(subject, rule, names);
      yield {
        at: subject.spotOf(rule.location),
        message: `The recipe reads ${listed(names)}, which the rule does not list, so make keeps a stale ${job.name} after a change there.`,
        fix: edit && { title: `Add ${listed(names)} to the prerequisites`, edits: [edit] },
      };
    }
  },
};
