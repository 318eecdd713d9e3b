import { addTo, firstTime, remembered } from '../../../basics/collections';
import { referencedIn, definitionsBehind } from '../../../edit/origins';
import type { Job } from '../../../make/plan/walker';
import type { Make } from '../../../make/state';
import { isChore } from '../../../model/roles';
import type { Instance, Step } from '../../../model/steps';
import type { WrittenAssignment } from '../core/assignments';
import type { Check, CheckReport } from '../core/check';
import { isAlwaysRemade, nameIn, PrerequisiteSearch } from '../core/jobs';
import { writtenCommand } from '../core/recipes';
import type { Subject } from '../core/subject';

const WAY_OUT = 'Give each its own folder for objects.';

const cleans = ({ name }: Job): boolean => name.includes('clean');

/** A file that records the flags has the object remade when they change. */
function followsFlags(job: Job): boolean {
  return (
    isAlwaysRemade(job) || job.needs.some((need) => !need.orderOnly && need.job.target.rule && isAlwaysRemade(need.job))
  );
}

function compilesWith(step: Step | undefined, name: string): boolean {
  const call = step?.calls.find(({ tools }) => tools.some(({ kind }) => kind === 'compile'));
  if (!step || !call || followsFlags(step.job)) return false;
  const { text } = call.command.line;
  const texts = [text, ...definitionsBehind(text, step.job.scope).map((definition) => definition.text)];
  return texts.some((written) => referencedIn(written).includes(name));
}

function askersIn({ walker }: Instance): Map<Job, Job[]> {
  const askers = new Map<Job, Job[]>();
  for (const job of walker.jobs.values()) for (const need of job.needs) addTo(askers, need.job, job);
  return askers;
}

function* throughTargetVariables(
  subject: Subject,
  instance: Instance,
  search: PrerequisiteSearch,
): Generator<CheckReport> {
  const { make, walker } = instance;
  const { model } = subject;
  const askers = new Map<Make, Map<Job, Job[]>>();
  const isFirst = firstTime<Job>();
  const all = [...subject.statements('assignment', [instance])].map(([assignment]) => assignment);
  for (const assignment of all) {
    const { name, targets = [], location } = assignment;
    for (const written of targets) {
      const target = make.rules.targets.get(written);
      const goal = target && walker.jobs.get(target);
      if (!goal || target.variables?.get(name)?.isPrivate || !goal.needs.some(({ job }) => job.target.hasRule))
        continue;
      const behind = search.behind(goal);
      if (!behind || [...behind].some(cleans)) continue;
      const agrees = (other: Job): boolean => setsTheSame(other, assignment);
      for (const entry of behind) {
        if (entry === goal) continue;
        const outside = remembered(askers, make, () => askersIn(instance)).get(entry);
        const rival =
          outside?.find((other) => !behind.has(other) && !isChore(subject.model, other) && !agrees(other)) ??
          (model.goals.includes(entry) ? entry : undefined);
        const object = rival && [...(search.behind(entry) ?? [])].find((job) => compilesWith(model.stepOf(job), name));
        if (!object) continue;
        if (isFirst(goal)) {
          yield {
            at: subject.spotOf(location),
            severity: target.phony || !model.stepOf(goal)?.tools.length ? 'warning' : 'hint',
            message: `${goal.name} and ${rival.name} share ${object.name} but give it different ${name}. make does not notice that, so whichever is built first decides. ${WAY_OUT}`,
          };
        }
        break;
      }
    }
  }
}

/** Whether the job, or one that it is built for, has the same assignment. */
function setsTheSame(job: Job, { name, text }: WrittenAssignment): boolean {
  for (let at: Job | undefined = job; at; at = at.parent)
    if (at.target.variables?.get(name)?.definition?.text === text) return true;
  return false;
}

/** `debug: ; $(MAKE) CFLAGS=-g`. */
function* throughSubMakes(subject: Subject): Generator<CheckReport> {
  const { model } = subject;
  const isFirst = firstTime<Instance>();
  for (const step of model.steps) {
    const { caller } = step.instance;
    const [tool] = step.tools;
    if (step.role !== 'variant' || !caller || tool?.kind !== 'compile' || followsFlags(step.job)) continue;
    const usual = model.producerOf(tool.output);
    const differs = usual?.role === 'goal' && usual.tools[0]?.arguments.join(' ') !== tool.arguments.join(' ');
    if (!differs || !subject.isSound(caller.job.make) || !isFirst(step.instance)) continue;
    const call = caller.subMakes.find(({ instance }) => instance === step.instance)?.call;
    const rebuilds = caller.commands.some(({ text }) => /clean|\s-B\b|\brm\s/.test(text));
    if (!call || rebuilds || caller.job.needs.some(({ job }) => cleans(job))) continue;
    yield {
      at: writtenCommand(subject, call.command.line)?.at,
      severity: /^(debug|release)$/.test(caller.job.name) ? 'warning' : 'hint',
      message: `${caller.job.name} builds ${nameIn(step, tool.output)} with other flags than plain make. make does not notice that, so whichever is built first decides. ${WAY_OUT}`,
    };
  }
}

export const sharedObjects: Check = {
  code: 'shared-objects',
  severity: 'warning',
  *find(subject) {
    const search = new PrerequisiteSearch();
    for (const instance of subject.sound) yield* throughTargetVariables(subject, instance, search);
    yield* throughSubMakes(subject);
  },
};
