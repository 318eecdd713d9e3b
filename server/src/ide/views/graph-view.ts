import path from 'node:path';
import { isText } from '../../toolchain/tools';
import { distinct } from '../../basics/collections';
import type { Job } from '../../make/plan/walker';
import { edgesOf, inputsOf } from '../../model/graph';
import type { Model } from '../../model/model';
import type { Project } from '../../workspace/project';
import { fileOf } from '../../model/steps';
import { kindOfJob, placeOfJob } from '../../model/targets';
import type { Graph, GraphNode, GraphQuestion, Neighbourhood } from '../../protocol';
import { isHeader, isSource } from '../../toolchain/tools';
import { IncludeChains } from './include-chains';

type GraphEdge = Graph['edges'][number];

/** What a view shows before the user expands anything, and what one expansion adds. */
const FIRST_NODES = 60;
const EXPANDED_NODES = 150;
/** How many files a search brings into view, each with the way to it. */
const FOUND_NODES = 20;

/** Rules and includes as one graph of files. */
class FileGraph {
  readonly below = new Map<string, Map<string, GraphEdge>>();
  readonly above = new Map<string, Map<string, GraphEdge>>();
  private readonly jobs = new Map<string, Job>();

  constructor(
    private readonly project: Project,
    private readonly model: Model,
  ) {
    const includes = new IncludeChains(project);
    const included = new Set<string>();
    for (const { command } of project.compilations(model)) {
      this.add(command.output, command.source, 'prerequisite');
      for (const { header, includer } of includes.includesOf(command)) {
        this.add(includer, header, 'include');
        included.add(`${command.output}\0${header}`);
      }
    }
    for (const { walker } of model.instances.filter(({ role }) => role !== 'variant')) {
      for (const job of walker.jobs.values()) {
        const file = fileOf(job);
        if (!this.jobs.has(file)) this.jobs.set(file, job);
        for (const edge of edgesOf(model, job)) {
          const other = fileOf(edge.job);
          if (!included.has(`${file}\0${other}`))
            this.add(file, other, edge.kind === 'order-only' ? edge.kind : 'prerequisite');
        }
      }
    }
    for (const { tools, file, role } of model.steps) {
      for (const tool of role === 'variant' ? [] : tools) {
        this.add(file, tool.output, 'prerequisite');
        for (const input of inputsOf(model, tool)) this.add(tool.output, input, 'prerequisite');
      }
    }
  }

  neighbours(file: string): string[] {
    return [...(this.below.get(file)?.keys() ?? []), ...(this.above.get(file)?.keys() ?? [])];
  }

  has(file: string): boolean {
    return this.jobs.has(file) || this.neighbours(file).length > 0;
  }

  /** The files whose names hold the text. */
  matching(text: string): string[] {
    const files = distinct([...this.below.keys(), ...this.above.keys()]);
    return files.filter((file) => this.labelOf(file).toLowerCase().includes(text.toLowerCase()));
  }

  view(shown: ReadonlySet<string>): Graph {
    const edges = [...shown].flatMap((file) =>
      [...(this.below.get(file)?.values() ?? [])].filter(({ to }) => shown.has(to)),
    );
    const kinds = new Map(this.project.targets(this.model).map(({ file, kind }) => [file, kind]));
    const nodes = [...shown].map((file): GraphNode => {
      const job = this.model.producerOf(file)?.job ?? this.jobs.get(file);
      const made =
        job && (job.target.rule ?? job.target.entries ?? (job.needs.length > 0 && !isHeader(file) && !isSource(file)))
          ? job
          : undefined;
      const kind = isSource(file)
        ? 'source'
        : isHeader(file)
          ? 'header'
          : (kinds.get(file) ?? (made ? kindOfJob(this.model, made) : 'file'));
      const isText = kind === 'source' || kind === 'header' || !made;
      return {
        id: file,
        label: this.labelOf(file),
        kind,
        freshness: made && kind !== 'phony' ? this.project.freshness(this.model).freshnessOf(made) : undefined,
        place:
          isText && this.project.files.status(file)?.isDirectory === false ? { file, line: 1 } : job && placeOfJob(job),
        hidden: this.neighbours(file).filter((other) => !shown.has(other)).length,
      };
    });
    return { nodes, edges };
  }

  private labelOf(file: string): string {
    return path.relative(this.project.directory, file);
  }

  private add(from: string, to: string, kind: GraphEdge['kind']): void {
    if (from === to || this.below.get(from)?.has(to)) return;
    const edge = { from, to, kind };
    this.below.set(from, (this.below.get(from) ?? new Map<string, GraphEdge>()).set(to, edge));
    this.above.set(to, (this.above.get(to) ?? new Map<string, GraphEdge>()).set(from, edge));
  }
}

/** Grows outwards in one direction. A node's neighbours come all together or not at all, except for the first. */
function grow(shown: Set<string>, start: readonly string[], links: FileGraph['below'], most: number): void {
  const queue = new Set(start);
  for (const file of queue) {
    const next = [...(links.get(file)?.keys() ?? [])];
    const added = next.filter((other) => !shown.has(other));
    const fits = shown.size + added.length <= most;
    if (fits || start.includes(file))
      for (const other of added.slice(0, Math.max(0, most - shown.size))) shown.add(other);
    if (fits) for (const other of next) queue.add(other);
  }
}

function around(graph: FileGraph, model: Model, focus: string | undefined, most: number): Set<string> {
  const start = focus === undefined ? model.goals.map(fileOf) : [focus];
  const shown = new Set(start);
  const isOnText = focus !== undefined && isText(focus);
  grow(shown, start, graph.below, isOnText ? most / 2 : most - 5);
  if (focus !== undefined) grow(shown, start, graph.above, most);
  return shown;
}

/** Adds each file with the shortest way to it from what is shown. Ways that lead down come first. */
function connect(graph: FileGraph, shown: Set<string>, files: readonly string[]): void {
  const before = new Map<string, string | undefined>([...shown].map((file) => [file, undefined]));
  for (const linksOf of [
    (file: string) => graph.below.get(file)?.keys() ?? [],
    (file: string) => graph.neighbours(file),
  ]) {
    for (const file of before.keys()) for (const next of linksOf(file)) if (!before.has(next)) before.set(next, file);
  }
  for (const file of files)
    for (let on: string | undefined = file; on !== undefined; on = before.get(on)) shown.add(on);
}

/** The neighbourhood of a file, or of the default goal where the build has no such file. */
export function neighbourhood(project: Project, { focus, expanded, search }: GraphQuestion): Neighbourhood {
  const model = project.model();
  const graph = new FileGraph(project, model);
  const centre = focus !== undefined && graph.has(focus) ? focus : undefined;
  const shown = around(graph, model, centre, FIRST_NODES);
  const found = search ? graph.matching(search) : [];
  connect(graph, shown, found.filter((file) => !shown.has(file)).slice(0, FOUND_NODES));
  for (const file of expanded) {
    const added = shown.has(file) ? graph.neighbours(file).filter((other) => !shown.has(other)) : [];
    for (const other of added.slice(0, EXPANDED_NODES)) shown.add(other);
  }
  return { ...graph.view(shown), centre, moreMatches: found.filter((file) => !shown.has(file)).length };
}

/** All that a file needs and all that needs it. */
export function wholeGraph(project: Project, focus: string | undefined): Graph {
  const model = project.model();
  const graph = new FileGraph(project, model);
  return graph.view(around(graph, model, focus, Infinity));
}
