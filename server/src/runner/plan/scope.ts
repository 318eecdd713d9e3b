/** What an order comes to: its configuration, the makes to start, and the steps that they can run. */
import path from 'node:path';
import { distinct } from '../../basics/collections';
import { UserError } from '../../basics/user-error';
import { Job } from '../../make/plan/walker';
import { isDependencyFile } from '../../make/read/dependency-names';
import { matches, parsePattern } from '../../make/text/pattern';
import { stepsBehind } from '../../model/graph';
import { Model } from '../../model/model';
import type { Step } from '../../model/steps';
import { digest } from '../../model/stored';
import type { BuildRequest, TargetReference } from '../../protocol';
import { AS_WRITTEN, keyOf, type Configuration } from '../../workspace/configurations/configuration';
import { supplying } from '../../workspace/configurations/fitness';
import { Project } from '../../workspace/project';
import type { Manifest } from '../../workspace/record/manifest';
import { filesOf } from '../../workspace/record/signature';
import { StalenessJudge } from '../../workspace/record/staleness';
import { unreachedMakers } from './hidden-libraries';
import { testsOfGoals } from './inheritance';
import { planBuild, type MakeInvocation } from './invocations';

export type BuildOrder = Omit<BuildRequest, 'id' | 'project' | 'terminal'> & {
  jobs?: number;
  /** Nothing comes from the store, in any round of a rebuild. */
  isAfresh?: boolean;
};

export interface BuildScope {
  order: BuildOrder;
  configuration: Configuration;
  model: Model;
  judge: StalenessJudge;
  invocations: MakeInvocation[];
  /** Prerequisites first. */
  steps: readonly Step[];
  /** Those of them that make a library in a sub-make which no goal leads to. */
  unreached: readonly Step[];
}

/** The outputs of jobs that only the record knows, and those of them that are stale. */
export interface UnforeseenFiles {
  key: string;
  all: string[];
  stale: string[];
}

export const isPlain = (configuration: Configuration): boolean => keyOf(configuration) === keyOf(AS_WRITTEN);

export const referenceTo = ({ target, make }: Job): TargetReference => ({
  name: target.name,
  directory: make.directory,
});

export function withAssignments(configuration: Configuration, { makeArguments = [] }: BuildOrder): Configuration {
  const assignments = makeArguments.filter((arg) => /^[^-=][^=]*=/.test(arg));
  return { ...configuration, arguments: [...configuration.arguments, ...assignments] };
}

/** The order's own assignments change the commands as much as a configuration's do, and so may its targets. */
export function configurationFor(project: Project, order: BuildOrder): Configuration {
  const configuration = withAssignments(project.configuration(order.configuration), order);
  const { make } = project.partialModel(configuration).top;
  const [target, other] = configuration.goals.length > 0 ? [] : order.targets;
  const isTested = (goal: string): boolean =>
    testsOfGoals(make).some((texts) =>
      texts
        .join(' ')
        .split(/[^\w.%-]+/)
        .some((word) => word !== '%' && matches(parsePattern(word), goal)),
    );
  const isGoal = target?.directory === make.directory && !other && isTested(target.name);
  const own = isGoal ? { ...configuration, goals: [target.name] } : configuration;
  return own.fallback && order.targets.length > 0 ? supplying(own, scopeOf(project, order, own).steps) : own;
}

export function canClean({ top: { make } }: Model): boolean {
  return make.rules.targets.get('clean')?.hasRule === true || make.rules.targets.get('.DEFAULT')?.rule !== undefined;
}

/** Before any goal, each make remakes the makefiles that it includes. */
function makefileSteps(model: Model, steps: readonly Step[]): Step[] {
  return distinct(
    steps.some(({ tools }) => tools.length > 0) ? [model.top, ...steps.map(({ instance }) => instance)] : [],
  ).flatMap(({ make }) =>
    make.trace.includes
      .filter(({ name }) => !isDependencyFile(name))
      .flatMap(({ name }) => model.producerOf(path.resolve(make.directory, name)) ?? []),
  );
}

/** `first` are jobs that run before the order's own. */
export function scopeOf(
  project: Project,
  order: BuildOrder,
  configuration: Configuration,
  first: Step[] = [],
): BuildScope {
  // The same makefile with other variables, as for a port to another system, matters only if a target names it.
  const model = project.partialModel(configuration).complete(order.targets.length === 0 ? 'other' : undefined);
  if (order.action === 'clean' && !canClean(model))
    throw new UserError(`${path.basename(project.id)} has no clean target.`);
  const { invocations, jobs } =
    order.action === 'clean'
      ? { invocations: [{ instance: model.top, goals: ['clean'] }], jobs: [] }
      : planBuild(model, order.targets, configuration.goals.length > 0);
  const before =
    first.length > 0
      ? planBuild(
          model,
          first.map(({ job }) => referenceTo(job)),
          false,
        )
      : undefined;
  const reached = stepsBehind(model, [...(before?.jobs ?? []), ...jobs]);
  const unreached = unreachedMakers(model, reached);
  const steps = distinct([
    ...stepsBehind(
      model,
      unreached.map(({ job }) => job),
    ),
    ...reached,
  ]);
  return {
    order,
    configuration,
    model,
    judge: new StalenessJudge(project, model, configuration, steps),
    invocations: [...(before?.invocations ?? []), ...invocations],
    steps: distinct([...makefileSteps(model, steps), ...steps]),
    unreached,
  };
}

/** Their commands are not known beforehand, so all that make is given stands for them. */
export function unforeseenIn(project: Project, { order, configuration, steps, judge }: BuildScope): UnforeseenFiles {
  const { records } = project;
  const key = digest(
    JSON.stringify([judge.key, project.settings.makeArguments, project.settings.environment, configuration.goals]),
  );
  const modelled = new Set(steps.flatMap(filesOf));
  const all = [...records.outputs].flatMap(([file, [latest]]) =>
    latest?.origin === 'unforeseen' && !modelled.has(file) && project.files.status(file) ? file : [],
  );
  const isCurrent = (manifest: Manifest): boolean =>
    order.action !== 'rebuild' && manifest.configuration === key && !judge.changedInput(manifest);
  return {
    key,
    all,
    stale: order.action === 'clean' ? [] : all.filter((file) => !records.manifestsOf(file).some(isCurrent)),
  };
}
