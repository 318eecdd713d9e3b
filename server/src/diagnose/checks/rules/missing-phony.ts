import { insertAbove } from '../../../edit/edits';
import type { Job } from '../../../make/plan/walker';
import { mentionsTarget } from '../../../model/fate';
import { stepsOfJob } from '../../../model/graph';
import { explicitTargets } from '../../../model/model';
import { isMeantForSubMake } from '../../../model/phantoms';
import { isForce } from '../../../model/roles';
import { fileOf } from '../../../model/steps';
import { rulesOf } from '../../../model/targets';
import type { Check } from '../core/check';
import { isActionName, isAlwaysRemade, createsOnlyToolOutputs } from '../core/jobs';
import { writtenRule } from '../core/origins';
import type { Subject } from '../core/subject';
import { brief, listed } from '../core/wording';

function isAction({ model }: Subject, job: Job): boolean {
  const steps = stepsOfJob(model, job);
  const creates = steps.some((step) => step.tools.some(({ output }) => output === step.file) || mentionsTarget(step));
  if (creates || steps.some(({ unknown }) => unknown) || job.target.rule?.kind === 'built-in') return false;
  if (isActionName(job.name)) return true;
  if (steps.length === 0) return job.needs.length > 0 && !job.make.directories.exists(job.name);
  // A sub-make may be there to make this very file.
  const entersFolder = steps.some(({ subMakes }) => subMakes.length > 0) && job.make.directories.isDirectory(job.name);
  const runsProgram = (word = ''): boolean =>
    word.startsWith('./') && job.needs.some((need) => word === `./${need.job.name}`);
  return (
    entersFolder ||
    steps.every(
      ({ calls, commands }) =>
        commands.length > 0 && calls.every((call) => createsOnlyToolOutputs(call) || runsProgram(call.words[0])),
    )
  );
}

export const missingPhony: Check = {
  code: 'missing-phony',
  severity: 'hint',
  keepsCommands: true,
  alsoFor: (names) => `The same goes for ${listed(names.map(brief))}.`,
  *find(subject) {
    for (const { make, walker } of subject.sound) {
      if (!subject.knowsAllRules(make) || subject.ownFilesOf(make).length === 0) continue;
      for (const name of explicitTargets(make)) {
        const target = name.includes('.') ? undefined : make.rules.targets.get(name);
        const job = target && walker.jobs.get(target);
        if (!job || isAlwaysRemade(job) || isForce(job) || isMeantForSubMake(job) || !isAction(subject, job)) continue;
        const [rule] = rulesOf(job.target);
        const hasRecipe = rule?.recipe !== undefined;
        if (rule?.doubleColon && job.needs.length === 0) continue;
        const producer = subject.model.producerOf(fileOf(job));
        if (producer && producer.job.make !== make) continue;
        const written = writtenRule(subject, rule);
        const words = written?.words('targets') ?? [];
        const word = words.find(({ text }) => text === name) ?? (words.length === 1 ? words[0] : undefined);
        const isBlocked = hasRecipe && make.directories.exists(name);
        yield {
          at: word ?? subject.spotOf(rule?.location),
          related: isBlocked
            ? [
                {
                  at: subject.spotOf(rulesOf(make.rules.target('.PHONY'))[0]?.location),
                  message: 'Other targets are declared phony here.',
                },
              ]
            : [],
          severity: isBlocked ? 'warning' : 'hint',
          message: isBlocked
            ? `${name} is not declared phony, and a file or folder of that name exists, so make can call it up to date and skip the recipe.`
            : `${name} is no file but is not declared phony. Once a file of that name appears, make ${hasRecipe ? 'skips the recipe' : 'goes by its time'}.`,
          fix: written &&
            word && { title: `Declare ${word.text} phony`, edits: [insertAbove(written.at, `.PHONY: ${word.text}`)] },
        };
      }
    }
  },
};
