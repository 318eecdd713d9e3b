import path from 'node:path';
import { firstTime } from '../../../basics/collections';
import { closestTo } from '../../../basics/spelling';
import { mentionsTarget } from '../../../model/fate';
import { effectsOfCall } from '../../../model/step-effects';
import type { Step } from '../../../model/steps';
import type { Check } from '../core/check';
import { isActionName, isAlwaysRemade, createsOnlyToolOutputs, nameIn } from '../core/jobs';
import { writtenCommand } from '../core/recipes';
import { stemOfName } from '../core/rule-edits';

/** Such a target builds the one program in another way. */
const VARIANT = /linux|mac|osx|win|mingw|bsd|unix|posix|static|shared|prof|opt|fast|san|32|64/i;

/** The file that the recipe writes in place of its target. */
export function strayOutput(step: Step): string | undefined {
  const { job, file, tools, writes, calls } = step;
  const copies = calls.filter((call) => {
    const { work, writes: written, removes } = effectsOfCall(call);
    return work === 'arranges' && written.length > 0 && removes.length === 0;
  });
  const outputs = [
    ...tools.map(({ output }) => output),
    ...writes,
    ...calls.flatMap(({ directory, words }) =>
      words.flatMap((word, at) => (words[at - 1] === '-o' && path.resolve(directory, word) === file ? file : [])),
    ),
    ...copies.map(({ directory, words }) => path.resolve(directory, words.at(-1) ?? '')),
  ];
  const isOpaque = calls.some(
    (call) => !createsOnlyToolOutputs(call) && !copies.includes(call) && call.writes.length === 0,
  );
  if (outputs.length === 0 || outputs.includes(file) || outputs.includes(path.dirname(file)) || isOpaque)
    return undefined;
  const base = path.basename(file);
  const namesake = outputs.find((output) => path.basename(output) === base);
  if (namesake && !isActionName(base)) return namesake;
  const last = tools.at(-1)?.output ?? outputs.at(-1) ?? '';
  const isFileName = /\.[a-z]\w{0,3}$/.test(base);
  // Options such as -MD and -Wl,-Map write further files.
  const isSideProduct = isFileName && path.extname(last) !== path.extname(base) && !last.endsWith('a.out');
  if (isActionName(base) || isSideProduct || (mentionsTarget(step) && tools.length === 0)) return undefined;
  const linksItsPrerequisites = job.needs.some((need) => /\.(o|c|cc|cpp)$/.test(need.job.name)) && !VARIANT.test(base);
  const isNamedAfter = [last, ...job.needs.map((need) => need.job.name)].some((other) => stemOfName(other) === base);
  return isFileName ||
    (tools.length > 0 && (isNamedAfter || linksItsPrerequisites || closestTo(base, [path.basename(last)])))
    ? last
    : undefined;
}

export const targetNotCreated: Check = {
  code: 'target-not-created',
  severity: 'warning',
  supersedes: ['missing-phony'],
  *find(subject) {
    const isFirst = firstTime<unknown>();
    for (const step of subject.steps) {
      const { job, calls, commands, tools, file } = step;
      if (tools.some(({ output }) => output === file) || isAlwaysRemade(job) || job.target.alsoMakes) continue;
      const output = strayOutput(step);
      if (output === `${file}.exe` && job.make.invocation.dialect.system === 'msys') continue;
      if (output === undefined || !isFirst(job.target.rule)) continue;
      const command =
        calls.findLast((call) => call.tools.some((tool) => tool.output === output))?.command ?? commands.at(-1);
      yield {
        at: command && writtenCommand(subject, command.line)?.at,
        message: `The recipe writes ${nameIn(step, output)}, but the target is ${job.name}. That never appears, so every make runs the recipe again.`,
        restsOn: [subject.spotOf(job.target.rule?.location)],
        related: [{ at: subject.spotOf(job.target.rule?.location), message: 'The target is named here.' }],
      };
    }
  },
};
