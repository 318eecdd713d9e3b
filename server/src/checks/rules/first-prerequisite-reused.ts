import path from 'node:path';
import type { Rule } from '../../make/rules';
import type { Check } from '../core/check';
import { usesAutomatic } from '../core/recipes';
import { pairWithSources, stemOfName } from '../core/rule-edits';

export const firstPrerequisiteReused: Check = {
  code: 'first-prerequisite-reused',
  severity: 'warning',
  supersedes: ['every-source-prerequisite'],
  *find(subject) {
    const reported = new Set<Rule>();
    for (const { job } of subject.steps) {
      const { rule } = job.target;
      const first = job.needs[0]?.job;
      if (!rule || !first || reported.has(rule) || (rule.targets.length < 2 && rule.kind !== 'pattern')) continue;
      const [stem, suffix] = [stemOfName(job.name), path.extname(first.name)];
      if (rule.grouped || suffix === '' || stemOfName(first.name) === stem || !usesAutomatic(rule, '<')) continue;
      const alike = job.needs.flatMap((need) =>
        need.rule === rule && !need.orderOnly && need.job.name.endsWith(suffix) ? need.job.target.name : [],
      );
      const own = alike.find((name) => stemOfName(name) === stem);
      // With the target's own name or stem in the command too, `$<` may be a shared part such as a main program.
      const namesOwn = rule.recipe?.some(({ text }) => /\$\^|\$\*|\$[({]@:|\$@\.\w/.test(text));
      if (own === undefined || namesOwn) continue;
      reported.add(rule);
      yield {
        at: subject.spotOf(rule.location),
        message: `All targets of this rule share one list of prerequisites, so $< is always ${first.name}: ${job.name} is made from it, and not from ${own}.`,
        fix: pairWithSources(subject, job.make, rule, alike),
      };
    }
  },
};
