import path from 'node:path';
import { distinct } from '../basics/collections';
import { withForwardSlashes } from '../host/paths';
import type { Location } from '../make/location';
import type { Rule, Target } from '../make/rules/rules';
import type { Job } from '../make/plan/walker';
import type { Place, TargetInfo, TargetKind, TargetReference } from '../protocol';
import type { ToolCommand } from '../toolchain/commands';
import { isHeader, isSource, toolOf } from '../toolchain/tools';
import { mentionsTarget } from './fate';
import { sourcesOf } from './graph';
import { isBorrowed, kernelModules, moduleAt } from './kernel-modules';
import { isMeantForSubMake } from './phantoms';
import type { Model } from './model';
import { fileOf, type Instance, type Step } from './steps';

export interface ProjectTarget extends TargetInfo {
  file: string;
  /** For a program that a phony target's recipe links, that target's job. */
  job: Job;
  instance: Instance;
  /** For a kernel module, the job of its object. `job` is the one that has the kernel's makefiles build it. */
  moduleObject?: Job;
}

export function placeOf(location: Location | undefined): Place | undefined {
  return location?.source.path ? { file: location.source.path, line: location.line } : undefined;
}

/** The rules that name a target, that with the recipe first. Dependency files do not count. */
export function rulesOf(target: Target): Rule[] {
  const rules = (target.entries ?? [target]).flatMap(({ rule, groups }) => [
    rule,
    ...groups.map((group) => group.rule),
  ]);
  return distinct(rules).filter(
    (rule): rule is Rule => rule?.location !== undefined && rule.kind !== 'dependency-file',
  );
}

/** Where a job's rule is. With a built-in rule, that is where it is asked for. */
export function placeOfJob(job: Job): Place | undefined {
  const own = rulesOf(job.target)[0]?.location;
  return (
    placeOf(own ?? job.parent?.needs.find((need) => need.job === job)?.rule?.location) ??
    (job.parent && placeOfJob(job.parent))
  );
}

/** `target: ## text`, or `## text` on the line above. */
function descriptionOf(target: Target, linesOf: (text: string) => string[]): string | undefined {
  for (const { location, kind } of rulesOf(target)) {
    if (!location || kind === 'pattern') continue;
    const lines = linesOf(location.source.text);
    const text = /\s##+[!@:]?\s*(.*\S)/.exec(lines[location.lastLine - 1] ?? '')?.[1];
    const above = lines
      .slice(Math.max(0, location.line - 3), location.line - 1)
      .filter((line) => !line.startsWith('.PHONY'))
      .at(-1);
    const found = text ?? /^##\s+([^#]*\w.*?)\s*$/.exec(above ?? '')?.[1];
    if (found) return found.startsWith(`${target.name}:`) ? found.slice(target.name.length + 1).trim() : found;
  }
  return undefined;
}

function kindOfTool(tool: ToolCommand): TargetKind {
  if (tool.kind === 'compile') return /\.(s|i|ii|gch|pch|pcm)$|\.gch[/\\]/.test(tool.output) ? 'file' : 'object';
  if (tool.kind === 'link') return tool.product;
  return tool.output.endsWith('.o') ? 'object' : 'static-library';
}

/** A script that gets the compiler and objects, and makes a file with no suffix, is a linker. */
function linksThroughScript({ calls, job }: Step): boolean {
  const getsCompiler = calls.some(({ words }) => words.slice(1).some((word) => toolOf(word) === 'compiler'));
  return getsCompiler && path.extname(job.name) === '' && job.needs.some((need) => /\.[oa]$/.test(need.job.name));
}

export function kindOfJob(model: Model, job: Job): TargetKind {
  const file = fileOf(job);
  const step = model.producerOf(file);
  const tool = step?.tools.findLast(({ output }) => output === file);
  if (tool && (!job.target.phony || step?.job === job)) return kindOfTool(tool);
  if (job.target.phony) return 'phony';
  if (step && mentionsTarget(step))
    return linksThroughScript(step) ? 'program' : /\.(o|lo|obj)$/.test(file) ? 'object' : 'file';
  if (/\.\w+$/.test(job.name) || job.make.world.files.status(file)?.isDirectory === false) return 'file';
  // Nobody types the path of a stamp file.
  if (job.name.includes('/') && job.parent && step?.subMakes.length === 0) return 'file';
  return job.make.trace.includes.some(({ name }) => name === job.name) ? 'file' : 'phony';
}

function isWorthListing(job: Job): boolean {
  const { target } = job;
  if (target.owner || (job.parent && job.target.rule === undefined && job.needs.length === 0)) return false;
  if (target.rule ?? target.entries) return true;
  const hasOwnRule = rulesOf(target).length > 0 && (target.phony || job.needs.length > 0);
  return (
    hasOwnRule && (target.phony || !(isHeader(job.name) || isSource(job.name) || job.make.directories.exists(job.name)))
  );
}

/** Every target of the make and its sub-makes, each file once. */
export function listTargets(model: Model): ProjectTarget[] {
  const listed = new Map<string, ProjectTarget>();
  const split = new Map<string, string[]>();
  const linesOf = (text: string): string[] =>
    split.get(text) ?? split.set(text, text.includes('##') ? text.split(/\r?\n/) : []).get(text) ?? [];
  const add = (
    instance: Instance,
    job: Job,
    file: string,
    name: string,
    kind: TargetKind,
    moduleObject?: Job,
  ): void => {
    const description = kind === 'object' ? undefined : descriptionOf(job.target, linesOf);
    const isDefault = model.goals.includes(job) && [job.name, `${job.name}.exe`].includes(name);
    listed.set(file, {
      name,
      directory: instance.make.directory,
      kind,
      description,
      place: placeOfJob(job),
      isDefault,
      file,
      job,
      instance,
      moduleObject,
    });
  };
  const ownSources = new Set(
    model.steps.flatMap(({ role, tools }) =>
      role === 'variant' ? [] : tools.flatMap((tool) => (tool.kind === 'compile' ? [tool.source] : [])),
    ),
  );
  const addsNothing = (step: Step | undefined): boolean =>
    step?.role === 'variant' && sourcesOf(model, step.job).every((source) => ownSources.has(source));

  for (const { file, object, entry } of kernelModules(model)) {
    const { instance, job } = entry;
    if (!listed.has(file))
      add(instance, job, file, path.relative(instance.make.directory, file), 'shared-library', object);
  }
  const borrowed = new Set(model.instances.filter(isBorrowed));
  for (const instance of model.instances) {
    for (const job of instance.walker.jobs.values()) {
      if (!isWorthListing(job)) continue;
      if (borrowed.has(instance) && !model.stepOf(job)?.tools.length) continue;
      if (!model.stepOf(job) && isMeantForSubMake(job)) continue;
      const file = fileOf(job);
      const producer = job.target.phony ? undefined : model.producerOf(file);
      // CMake has a phony target of the same name as each program.
      if (job.target.phony && model.producerOf(file)?.tools.length && model.producerOf(file)?.job !== job) continue;
      if (listed.has(file) || (producer && producer.job.target.name !== job.target.name && producer.file === file))
        continue;
      if (producer && producer.instance !== instance) continue;
      if (producer?.tools.some(({ output }) => output === `${file}.exe`)) continue;
      if (producer ? addsNothing(producer) : instance.role === 'variant') continue;
      add(instance, job, file, job.name, kindOfJob(model, job));
    }
  }
  for (const step of model.steps) {
    for (const tool of step.tools) {
      const kind = kindOfTool(tool);
      if (
        listed.has(tool.output) ||
        tool.kind === 'compile' ||
        kind === 'object' ||
        model.producerOf(tool.output) !== step ||
        addsNothing(step)
      )
        continue;
      const name = withForwardSlashes(path.relative(step.instance.make.directory, tool.output));
      add(step.instance, step.job, tool.output, name, kind);
    }
  }
  return [...listed.values()];
}

/** The job that a user means by a name: also a sub-make's file by its path, or an object of a pattern rule. */
export function findJob(
  model: Model,
  { name, directory }: TargetReference,
): { job: Job; instance: Instance } | undefined {
  const file = path.resolve(directory, name);
  const module = moduleAt(model, file);
  if (module) return module.entry;
  const owners = model.instances.filter(({ make }) => make.directory === directory);
  for (const instance of owners) {
    const target = instance.make.rules.targets.get(name);
    const job = target && instance.walker.jobs.get(target);
    if (
      job &&
      (instance === model.top || !model.producerOf(file)) &&
      (target.phony || !model.producerOf(file) || model.stepOf(job)?.subMakes.length)
    )
      return { job, instance };
  }
  const producer = model.producerOf(file);
  if (producer) return producer;
  const [instance] = owners;
  const job = instance && model.jobFor(instance, name);
  return job && { job, instance };
}
