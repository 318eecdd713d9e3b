import path from 'node:path';
import type { Job } from '../../make/survey';
import { inputsOf } from '../../project/graph';
import type { Step } from '../../project/steps';
import type { Check, Report } from '../core/check';
import { addTo, firstTime, remembered } from '../core/collections';
import { foldersMadeBy, lineageOf, nameIn, Walker } from '../core/jobs';
import { ruleFor } from '../core/origins';
import type { Subject } from '../core/subject';

function isSerial({ make, needs }: Job): boolean {
  return make.rules.targets.get('.NOTPARALLEL')?.hasRule === true || needs.some(({ job }) => job.name === '.WAIT');
}

/** The job whose list of prerequisites alone puts the producer before the user. */
function orderedByListOnly(subject: Subject, walker: Walker, producer: Step, user: Step): Job | undefined {
  const [above, own] = [lineageOf(subject, producer.job), lineageOf(subject, user.job)];
  const index = own.findIndex((job) => above.includes(job));
  const [common, branch, other] = [own[index], own[index - 1], above[above.indexOf(own[index] ?? user.job) - 1]];
  if (!common || branch?.parent !== common || other?.parent !== common || isSerial(common)) return undefined;
  const position = (job: Job): number => common.needs.findIndex((need) => need.job === job);
  if (position(other) > position(branch)) return undefined;
  // In each make, the job that runs the recipe waits for all that it needs.
  for (const [depth, job] of own.slice(0, index).entries()) {
    if (own[depth - 1]?.parent === job) continue;
    const waitsFor = walker.behind(job);
    if (!waitsFor || above.some((asker) => waitsFor.has(asker))) return undefined;
  }
  return common;
}

/** The steps that create each folder which is not among the sources. */
function folderMakers({ steps, project, model }: Subject): Map<string, Step[]> {
  const makers = new Map<string, Step[]>();
  for (const step of steps) for (const folder of foldersMadeBy(step)) addTo(makers, folder, step);
  for (const folder of makers.keys()) {
    const isProduct = (name: string): boolean =>
      name.endsWith('.d') || model.producerOf(path.join(folder, name)) !== undefined;
    if (project.files.list(folder)?.some(({ name, kind }) => kind === 'file' && !isProduct(name)))
      makers.delete(folder);
  }
  return makers;
}

function* unorderedSteps(subject: Subject): Generator<Report> {
  const { model, project } = subject;
  const walker = new Walker();
  const makers = folderMakers(subject);
  const isFirst = firstTime<unknown>();
  const reported = new Set<Step>();
  const made = new Map<Step, string[]>();
  for (const step of subject.steps) {
    if (step.tools.length === 0 || !subject.knowsAllRules(step.job.make)) continue;
    const direct = new Set(step.job.needs.map(({ job }) => job));
    const needs = step.tools.flatMap((tool): [string, Step | undefined][] => {
      const folder = path.dirname(tool.output);
      const headers = tool.kind === 'compile' ? (project.headers.of(tool) ?? []) : [];
      const files = [...inputsOf(model, tool), ...headers].map((file): [string, Step | undefined] => [
        file,
        model.producerOf(file),
      ]);
      const all = makers.get(folder) ?? [];
      const makesItself = all.length > 0 && remembered(made, step, () => foldersMadeBy(step)).includes(folder);
      return makesItself || all.length !== 1 ? files : [[folder, all[0]], ...files];
    });
    for (const [file, producer] of needs) {
      if (!producer || producer === step || direct.has(producer.job)) continue;
      if (reported.has(producer)) continue;
      const common = orderedByListOnly(subject, walker, producer, step);
      if (common) reported.add(producer);
      if (!common || !isFirst(common)) continue;
      const lineage = lineageOf(subject, step.job);
      const asking = common.needs.find(({ job }) => lineage.includes(job))?.rule;
      yield {
        at: subject.spotOf(asking?.location),
        message: `${step.job.name} needs ${nameIn(step, file)}, but only the order of this list makes that come first, so make -j can start too early. Make it a prerequisite.`,
        related: [{ at: subject.spotOf(ruleFor(step.job)?.location), message: 'This rule does not wait for it.' }],
      };
    }
  }
}

/** `rebuild: clean all`. */
function* cleaningBesideBuilding(subject: Subject): Generator<Report> {
  for (const { make, survey } of subject.sound) {
    for (const job of survey.jobs.values()) {
      const index = job.needs.findIndex((need) => /^f?clean$/.test(need.job.name));
      const clean = job.needs[index];
      if (!clean || isSerial(job) || !subject.knowsAllRules(make)) continue;
      const walker = new Walker();
      const building = job.needs.slice(index + 1).find((need) => {
        const behind = walker.behind(need.job);
        return (
          behind && !behind.has(clean.job) && [...behind].some((other) => subject.model.stepOf(other)?.tools.length)
        );
      });
      if (!building) continue;
      yield {
        at: subject.spotOf(clean.rule?.location),
        message: `make -j runs ${clean.job.name} and ${building.job.name} at the same time, so files are removed while they are built. Call $(MAKE) for each in the recipe.`,
      };
    }
  }
}

export const parallelOrder: Check = {
  code: 'parallel-order',
  severity: 'warning',
  supersedes: ['unlisted-input'],
  *find(subject) {
    yield* unorderedSteps(subject);
    yield* cleaningBesideBuilding(subject);
  },
};
