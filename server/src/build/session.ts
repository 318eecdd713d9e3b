import path from 'node:path';
import { addTo, distinct } from '../basics/collections';
import type { ProcessRequest } from '../host/host';
import { keyOf, type Configuration } from '../project/configurations/configuration';
import { withoutGoals } from '../project/configurations/user';
import { stepsBehind } from '../project/graph';
import { isHousekeeping, type Model } from '../project/model';
import type { Project } from '../project/project';
import type { Step } from '../project/steps';
import { UserError } from '../project/user-error';
import type { BuildRequest, BuildResult } from '../protocol';
import { inspectOutput } from '../toolchain/code-generation';
import type { ToolCommand } from '../toolchain/commands';
import { writeWrappers } from './compiler-wrappers';
import { conclude } from './conclude';
import { FIX_IT_ENVIRONMENT } from './output/fix-it-filter';
import { createBuildReader, type BuildReader } from './output/reader';
import { planBuild, type Leg } from './plan';
import { SuspectOutputs } from './suspect-outputs';

export type BuildOrder = Omit<BuildRequest, 'id' | 'project'> & { jobs?: number };

export interface FinishedBuild extends BuildResult {
  /** The sources that were compiled again, so that their old problems no longer hold. */
  compiledSources: string[];
}

/** One build: what to start, and what came of it. Whoever holds it starts the processes and feeds it their output. */
export class BuildSession {
  /** In order. A failure ends the build. */
  readonly processes: ProcessRequest[];
  /** The outputs that were removed because they were built with other flags, or before the repair of their link. */
  readonly removed: string[] = [];
  private readonly reader: BuildReader;
  private readonly suspects: SuspectOutputs;
  private readonly startedAt: number;
  private readonly configuration: Configuration | undefined;
  private readonly model: Model | undefined;
  private steps: Step[] = [];
  /** Of the top make. */
  private goals: string[] = [];
  private before = new Map<string, number | undefined>();

  constructor(
    private readonly project: Project,
    private readonly order: BuildOrder,
  ) {
    const { host, directory, environment } = project;
    if (project.settings.shell === 'never')
      throw new UserError(
        'Nothing is built while no process may start. Trust the folder, and use a shell mode other than never.',
      );
    this.reader = createBuildReader({ host, directory, makefile: project.id });
    this.suspects = new SuspectOutputs(project);
    this.startedAt = host.now();
    if (order.action === 'configure') {
      this.processes = [{ program: 'sh', arguments: ['./configure'], directory, environment }];
      return;
    }
    if (project.make.complaint) throw new UserError(project.make.complaint);
    project.files.forgetTimes();
    project.timesChanged();
    this.configuration = project.configuration(order.configuration);
    this.model = project.model(this.configuration);
    this.processes = this.prepare(this.model, this.configuration);
  }

  write(text: string, stream: 'stdout' | 'stderr'): void {
    this.reader.write(text, stream);
  }

  /** Call this before each process, so that its relative paths are understood. */
  enter({ directory }: ProcessRequest): void {
    if (directory !== this.project.directory) this.reader.write(`make[1]: Entering directory '${directory}'\n`);
  }

  async finish(ok: boolean, cancelled: boolean): Promise<FinishedBuild> {
    const { project, model, configuration, steps } = this;
    const seconds = (project.host.now() - this.startedAt) / 1000;
    project.files.forgetAll();
    const tools = steps.flatMap((step) => step.tools);
    const wasWritten = (file: string): boolean => project.files.status(file)?.modified !== this.before.get(file);
    const outputs = new Map<string, ToolCommand[]>();
    for (const tool of tools) {
      const counts = wasWritten(tool.output) || (ok && project.records.isUnrecorded(tool.output));
      if (counts && model?.producerOf(tool.output)?.tools.includes(tool)) addTo(outputs, tool.output, tool);
    }
    if (configuration) project.records.record(outputs, keyOf(configuration));

    const outcome =
      model && configuration
        ? await conclude(this.reader, { project, configuration, goals: this.goals }, model, steps)
        : { ...this.reader.end(), suspects: [] };
    this.suspects.record(steps, outcome.suspects);
    const programs = tools.flatMap((tool) => (tool.kind === 'link' && tool.product === 'program' ? [tool.output] : []));
    const compiled = tools.flatMap((tool) => (tool.kind === 'compile' && wasWritten(tool.output) ? [tool.source] : []));
    return {
      ok,
      cancelled,
      seconds,
      programs: distinct(programs),
      problems: outcome.problems,
      failedTargets: outcome.failedTargets,
      compiledSources: distinct([...outcome.compiledSources, ...compiled]),
    };
  }

  private prepare(model: Model, configuration: Configuration): ProcessRequest[] {
    const { project, order } = this;
    const canClean =
      model.top.make.rules.targets.get('clean')?.hasRule === true ||
      model.top.make.rules.targets.get('.DEFAULT')?.rule !== undefined;
    if (order.action === 'clean' && !canClean) throw new UserError(`${path.basename(project.id)} has no clean target.`);
    const cleaning = order.action !== 'build' && canClean ? [{ instance: model.top, goals: ['clean'] }] : [];
    const plan = order.action === 'clean' ? { legs: [], jobs: [] } : planBuild(model, order.targets);
    this.steps = stepsBehind(model, plan.jobs);
    const topGoals = plan.legs.flatMap(({ instance, goals }) => (instance === model.top ? goals : []));
    this.goals = topGoals.length > 0 ? topGoals : project.goalsOf(configuration);
    const wrappers = configuration.adjustment && writeWrappers(project, model, configuration.adjustment);
    for (const step of this.steps) {
      this.removeOutputs(
        [...project.outputsWithOtherFlags(step, configuration), ...this.suspects.repaired(step)],
        step,
      );
    }
    project.files.forgetTimes();
    this.before = new Map(
      this.steps.flatMap(({ tools }) =>
        tools.map(({ output }) => [output, project.files.status(output)?.modified] as const),
      ),
    );

    return [...cleaning, ...plan.legs].map(({ instance, goals }: Leg): ProcessRequest => {
      const isTop = instance === model.top;
      const {
        program,
        directory,
        environment,
        arguments: given,
      } = isTop ? project.invocationOf(configuration) : instance.make.invocation;
      const args = [
        ...withoutGoals(given).arguments.filter((arg) => arg !== '--'),
        ...(order.action === 'rebuild' && !canClean ? ['-B'] : []),
        ...(wrappers?.makeArguments ?? []),
        ...(order.makeArguments ?? []),
      ];
      const jobs = args.some((arg) => /^(-j|--jobs)/.test(arg)) ? [] : [`-j${this.jobCount()}`];
      const named = goals.length > 0 ? goals : project.goalsOf(configuration);
      const separator = named.some((goal) => goal.startsWith('-')) ? ['--'] : [];
      const withHints = { ...FIX_IT_ENVIRONMENT, ...environment };
      return {
        program,
        directory,
        arguments: [...jobs, ...args, ...separator, ...named],
        environment: wrappers?.environmentFor(withHints) ?? withHints,
      };
    });
  }

  /** A goal such as `debug: clean all` would clean and build at once. */
  private jobCount(): number {
    const { project, order, steps } = this;
    const cleansToo =
      steps.some(({ job }) => job.parent && isHousekeeping(job.name) && job.name.includes('clean')) &&
      steps.some(({ tools }) => tools.length > 0);
    return order.jobs ?? (cleansToo ? 1 : project.settings.jobs || project.host.processorCount);
  }

  /** Only what a compiler, linker or archiver wrote, and only if what it is made from is there. */
  private removeOutputs(files: string[], { tools }: Step): void {
    const { host } = this.project;
    const canRemake = tools.every(
      (tool) =>
        tool.kind !== 'compile' || host.files.status(tool.source) !== undefined || this.model?.producerOf(tool.source),
    );
    for (const file of canRemake ? files : []) {
      if (!inspectOutput(host.files.readBytes(file) ?? new Uint8Array())) continue;
      try {
        host.files.remove(file);
      } catch {
        throw new UserError(`${file} was built with other flags, and cannot be removed.`);
      }
      this.removed.push(file);
    }
  }
}
