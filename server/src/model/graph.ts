import { distinct } from '../basics/collections';
import type { Job, Need } from '../make/plan/walker';
import { isDependencyFile } from '../make/read/dependency-names';
import { librariesFor } from '../shell/effects/effects';
import type { CompileCommand, LinkCommand, ToolCommand } from '../toolchain/commands';
import type { Model } from './model';
import { fileOf, type Step, type Instance } from './steps';

export interface Edge {
  job: Job;
  /** `sub-make` leads to a sub-make's goal, or to the job there that really makes the file. */
  kind: 'prerequisite' | 'order-only' | 'sub-make';
}

export function stepsOfJob(model: Model, job: Job): Step[] {
  return (job.entries ?? [job]).flatMap((entry) => model.stepOf(entry) ?? []);
}

/** What make turns to for a job, across sub-makes. */
export function edgesOf(model: Model, job: Job): Edge[] {
  const edges = job.needs.map((need): Edge => ({
    job: need.job,
    kind: need.orderOnly ? 'order-only' : 'prerequisite',
  }));
  for (const { subMakes } of stepsOfJob(model, job)) {
    for (const { goals } of subMakes) for (const goal of goals) edges.push({ job: goal, kind: 'sub-make' });
  }
  const producer = job.target.phony || model.instances.length === 1 ? undefined : model.producerOf(fileOf(job));
  if (producer && producer.job.make !== job.make && !model.stepOf(job)?.tools.length)
    edges.push({ job: producer.job, kind: 'sub-make' });
  return edges;
}

/** The steps that making these jobs can run, prerequisites first. */
export function stepsBehind(model: Model, jobs: readonly Job[], follows?: (from: Job, to: Job) => boolean): Step[] {
  const seen = new Set<Job>();
  const steps: Step[] = [];
  const open = jobs.toReversed().map((job) => ({ job, entered: false }));
  for (let top = open.pop(); top; top = open.pop()) {
    if (top.entered) steps.push(...stepsOfJob(model, top.job));
    if (seen.has(top.job)) continue;
    seen.add(top.job);
    open.push({ job: top.job, entered: true });
    for (const { job } of edgesOf(model, top.job).reverse())
      if (!seen.has(job) && follows?.(top.job, job) !== false) open.push({ job, entered: false });
  }
  return steps;
}

/** The project's own file for `-lname`, if it builds one in a `-L` folder. */
export function ownLibrary(model: Model, link: LinkCommand, name: string): string | undefined {
  return librariesFor(name, link.libraryDirectories).find((file) => model.producerOf(file));
}

/** The files that a command reads, as far as its arguments tell. */
export function inputsOf(model: Model, tool: ToolCommand): string[] {
  if (tool.kind === 'compile') return [tool.source];
  if (tool.kind === 'archive') return tool.members;
  return tool.inputs.flatMap((input) =>
    input.kind === 'library' ? (ownLibrary(model, tool, input.name) ?? []) : input.path,
  );
}

/** The files that go directly into a file: its commands' inputs and its rule's prerequisites. */
export function partsOf(model: Model, file: string): string[] {
  const step = model.producerOf(file);
  if (!step) return [];
  const read = step.tools.flatMap((tool) => (tool.output === file ? inputsOf(model, tool) : []));
  const listed = step.job.needs.flatMap(({ job, orderOnly }) => (orderOnly || job.target.phony ? [] : fileOf(job)));
  return distinct([...read, ...listed]).filter((part) => part !== file);
}

/** The commands whose results end up in a file. */
export function toolsWithin(model: Model, file: string): ToolCommand[] {
  const files = new Set([file]);
  const tools: ToolCommand[] = [];
  for (const current of files) {
    const own = model.producerOf(current)?.tools.filter(({ output }) => output === current) ?? [];
    tools.push(...own);
    for (const part of own.length > 0 ? own.flatMap((tool) => inputsOf(model, tool)) : partsOf(model, current)) {
      // A generated source holds nothing of the program that generates it.
      if (!own.some((tool) => tool.kind === 'compile' && tool.source === part)) files.add(part);
    }
  }
  return tools;
}

export function compilationsWithin(model: Model, file: string): CompileCommand[] {
  return toolsWithin(model, file).filter((tool) => tool.kind === 'compile');
}

export function sourcesOf(model: Model, job: Job): string[] {
  return compilationsWithin(model, fileOf(job)).map(({ source }) => source);
}

/** The files among a step's prerequisites, without the order-only ones. */
export const listedInputsOf = ({ job }: Step): string[] =>
  job.needs.flatMap((need) => (need.orderOnly || need.job.target.phony ? [] : fileOf(need.job)));

/** Those that no dependency file has added, which is as old as the last compile. */
export const writtenInputsOf = ({ job }: Step): string[] =>
  job.needs.flatMap((need) => (need.orderOnly || need.job.target.phony || isFromList(need) ? [] : fileOf(need.job)));

export const isFromList = ({ rule }: Need): boolean =>
  rule?.kind === 'dependency-file' || isDependencyFile(rule?.location?.source.name ?? '');

/** The steps that start a make and those above it, the nearest first. */
export const callersOf = ({ caller }: Instance): Step[] => (caller ? [caller, ...callersOf(caller.instance)] : []);
