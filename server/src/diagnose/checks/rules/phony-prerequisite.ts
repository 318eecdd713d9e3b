import { firstTime } from '../../../basics/collections';
import { mentionsTarget } from '../../../model/fate';
import { stepsOfJob } from '../../../model/graph';
import { isForce } from '../../../model/roles';
import type { Check } from '../core/check';
import { createsOnlyToolOutputs } from '../core/jobs';
import { prerequisiteSpot } from '../core/origins';
import { moveToOrderOnly } from '../core/rule-edits';

export const phonyPrerequisite: Check = {
  code: 'phony-prerequisite',
  severity: 'warning',
  keepsCommands: true,
  *find(subject) {
    const isFirst = firstTime<unknown>();
    for (const step of subject.steps) {
      const { job, tools, file } = step;
      const phony = job.needs.filter((need) => !need.orderOnly && need.job.target.phony);
      if (job.target.phony || phony.length === 0 || phony.some((need) => isForce(need.job))) continue;
      const builds = tools.some(({ output }) => output === file);
      if (!builds && !mentionsTarget(step)) continue;
      for (const { job: needed, rule } of phony) {
        if (!rule || !isFirst(rule)) continue;
        // Behind a `|`, a step that builds something would no longer bring its results into the target.
        const own = stepsOfJob(subject.model, needed);
        const onlyPrepares =
          needed.needs.every((need) => need.job.target.phony || !need.job.name.includes('.')) &&
          own.every(
            ({ calls, tools: made, writes }) =>
              calls.every(createsOnlyToolOutputs) && made.length + writes.length === 0,
          );
        yield {
          at: prerequisiteSpot(subject, job.make, rule, needed.name),
          severity: builds && onlyPrepares ? 'warning' : 'hint',
          message: `${needed.name} is phony and so always counts as newer: every make remakes ${job.name}.`,
          fix: onlyPrepares ? moveToOrderOnly(subject, job.make, rule, needed.name) : undefined,
        };
      }
    }
  },
};
