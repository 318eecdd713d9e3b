import { remembered } from '../../basics/collections';
import { UserError } from '../../basics/user-error';
import { checkOf } from '../../diagnose/checks/all';
import { findSymbol } from '../../diagnose/failures/find-symbol';
import { unusedLinkInputs } from '../../diagnose/failures/unused-inputs';
import { Prover } from '../../edit/proof/prover';
import { inactiveRanges } from '../../ide/editing/annotations/inactive-ranges';
import { hover } from '../../ide/editing/hover/hover';
import { isReadAsMakefile, readingOf } from '../../ide/editor';
import { editCosts } from '../../ide/timeline/header-costs';
import { timelineOf } from '../../ide/timeline/timeline';
import { traceOf } from '../../ide/timeline/trace';
import { dependentsOf } from '../../ide/views/dependents';
import { exportGraph } from '../../ide/views/graph-export';
import { neighbourhood, wholeGraph } from '../../ide/views/graph-view';
import { describeProject, projectOfFile } from '../../ide/views/projects';
import { proposeMakefile } from '../../ide/views/propose-makefile';
import { browsePaths, scanAll, sourceConfiguration, sourceView, usedAndUnused } from '../../ide/views/sources';
import { treeChildren } from '../../ide/views/tree';
import { evaluate, listVariables } from '../../ide/views/variables';
import { why } from '../../ide/views/why';
import type { Model } from '../../model/model';
import type { ProjectTarget } from '../../model/targets';
import type {
  BuildRequest,
  BuildResult,
  Fix,
  Requests,
  TargetInfo,
  TestRunRequest,
  TextPosition,
} from '../../protocol';
import { likelyPrograms } from '../../run/launch/choice';
import { launchInfo, runChoices } from '../../run/launch/launch';
import type { Counts, LoneAction } from '../../runner/execute/progress';
import { describeTest, planTests, planToRun } from '../../testing/finding/plan';
import type { TestPlan } from '../../testing/test';
import { isHeader } from '../../toolchain/tools';
import { describe } from '../../workspace/configurations/configuration';
import { counterpartIn, notedPathOf } from '../../workspace/counterparts';
import type { Project } from '../../workspace/project';
import type { HandlersFor } from '../messages';
import type { BackgroundAnalysis } from './background-analysis';
import { createEditingHandlers, type EditingRequests } from './editing-handlers';
import type { Engine } from './engine';
import type { EngineBuilds } from './engine-builds';
import { createSourceHandlers } from './source-handlers';

/** The requests that the main thread puts to the worker: the client's own, and those behind LSP's. */
export interface EngineRequests extends Omit<Requests, 'makewright/build' | 'makewright/runTests'>, EditingRequests {
  planTests: { params: TestRunRequest; result: TestPlan };
  build: { params: BuildRequest; result: BuildResult };
  countsOfBuild: { params: { id: string }; result: Counts | undefined };
  loneActionOfBuild: { params: { id: string }; result: LoneAction | undefined };
  handOverBuild: { params: { id: string }; result: void };
  harmOfFix: { params: { project: string; code?: string; fix: Fix }; result: string | undefined };
  fixesSearched: { params: object; result: void };
  hover: { params: { file: string; position: TextPosition }; result: ReturnType<typeof hover> };
}

/** How long the tree waits for the walk before it shows what there is. */
const TREE_MILLISECONDS = 700;

const infoOf = ({ file, job, instance, moduleObject, ...info }: ProjectTarget): TargetInfo => info;

export function createHandlers(
  engine: Engine,
  analysis: BackgroundAnalysis,
  builds: EngineBuilds,
): HandlersFor<EngineRequests> {
  const { workspace, host } = engine;
  const provers = new WeakMap<Model, Prover>();

  function named(id: string): Project {
    const project = workspace.project(id);
    if (project.root.unconfigured)
      throw new UserError(`${project.directory} has no makefile yet. Run its configure script first.`);
    if (!project.inUse) analysis.schedule(0);
    return project;
  }

  async function walked(id: string): Promise<Project> {
    await engine.walk(named(id));
    return named(id);
  }

  async function scanned(id: string): Promise<Project> {
    await scanAll(await walked(id));
    return named(id);
  }

  async function owner(file: string): Promise<Project | undefined> {
    for (const project of workspace.projectsAround(file).slice(0, 1)) await walked(project.id);
    return projectOfFile(workspace, file);
  }

  function changed(): null {
    engine.send('changed', {});
    analysis.schedule(0);
    return null;
  }

  const hasMakefile = (id: string): boolean => !workspace.project(id).root.unconfigured;

  return {
    ...createEditingHandlers(engine),
    ...createSourceHandlers(engine, owner),
    hover: ({ file, position }) => hover(engine, file, position),
    async harmOfFix({ project: id, code, fix }) {
      const project = workspace.project(id);
      const prover = remembered(provers, await engine.walk(project), () => new Prover(project));
      return prover.refusal(code === undefined ? { severity: 'error' } : checkOf(code), fix);
    },
    fixesSearched: () => builds.searched(),
    planTests: async (request) => planToRun(await walked(request.project), request),
    async 'makewright/tests'({ project: id }) {
      const project = hasMakefile(id) ? await walked(id) : undefined;
      return project ? planTests(project, project.activeConfiguration()).tests.map(describeTest) : [];
    },
    countsOfBuild: ({ id }) => builds.listenerOf(id)?.counts(),
    loneActionOfBuild: ({ id }) => builds.listenerOf(id)?.loneAction(),
    handOverBuild: ({ id }) => builds.listenerOf(id)?.handOver(),
    async build(request) {
      const result = await builds.run(request);
      changed();
      return result;
    },
    'makewright/projects': () => workspace.projects().map((project) => describeProject(workspace, project)),
    'makewright/projectOf': async ({ file }) => (await owner(file))?.id ?? null,
    'makewright/isMakefile': ({ file }) => isReadAsMakefile(workspace, file),
    'makewright/refresh'() {
      workspace.refresh();
      analysis.scansEverything = true;
      return changed();
    },
    'makewright/allowCommand'({ command }) {
      workspace.allowOnce(command);
      return changed();
    },
    'makewright/proposeMakefile': ({ directory }) => proposeMakefile(workspace.files, directory),
    'makewright/configurations'({ project }) {
      if (!hasMakefile(project)) return { configurations: [], flavours: [] };
      const { catalogue, settings } = named(project);
      return {
        configurations: catalogue.all().map((known) => describe(known, settings.makeArguments)),
        flavours: catalogue.flavours(),
      };
    },
    'makewright/select'({ project, selection }) {
      workspace.select(named(project), selection);
      return changed();
    },
    async 'makewright/targets'({ project: id, configuration }) {
      if (!hasMakefile(id)) return [];
      const project = await walked(id);
      const model = project.model(configuration === undefined ? undefined : project.configuration(configuration));
      return project.targets(model).flatMap((target) => (target.kind === 'object' ? [] : infoOf(target)));
    },
    async 'makewright/tree'({ project, parent, files }) {
      if (!hasMakefile(project)) return [];
      const deadline = host.now() + (parent === undefined ? TREE_MILLISECONDS : 0);
      const model = await engine.walk(named(project), () => host.now() < deadline);
      return treeChildren(named(project), model, parent, files);
    },
    'makewright/variables': async ({ project }) => (hasMakefile(project) ? listVariables(await walked(project)) : []),
    'makewright/evaluate': ({ project, expression }) => evaluate(named(project), expression),
    'makewright/likelyPrograms': async ({ project, ...clues }) =>
      likelyPrograms(await (isHeader(clues.source ?? '') ? scanned : walked)(project), clues).map(infoOf),
    async 'makewright/counterpart'({ project: id, file, configuration }) {
      const project = await walked(id);
      const found = counterpartIn(project, project.configuration(configuration), file);
      return found ? infoOf(found) : null;
    },
    'makewright/notedPath': async ({ project, program, noted }) =>
      notedPathOf(await walked(project), program, noted) ?? null,
    'makewright/launch': async ({ project, ...request }) => launchInfo(await walked(project), request),
    'makewright/runs': async ({ project, target, configuration }) =>
      runChoices(await walked(project), target, configuration),
    async 'makewright/why'({ project, target, again }) {
      if (!again) workspace.revalidate();
      return why(await walked(project), target);
    },
    'makewright/dependents': async ({ project, file }) => dependentsOf(await scanned(project), file),
    'makewright/timeline': async ({ project }) => timelineOf(await walked(project)),
    'makewright/trace': async ({ project }) => traceOf(timelineOf(await walked(project))),
    'makewright/editCosts': async ({ project, files }) => editCosts(await scanned(project), files),
    'makewright/sources': async ({ project }) => usedAndUnused(await scanned(project)),
    'makewright/graph': async ({ project, ...question }) => neighbourhood(await walked(project), question),
    'makewright/exportGraph': async ({ project, focus, format }) =>
      exportGraph(wholeGraph(await scanned(project), focus), format),
    async 'makewright/sourceConfigurations'({ files }) {
      const owners = await Promise.all(files.map(owner));
      return files.flatMap((file, index) => (owners[index] && sourceConfiguration(owners[index], file)) ?? []);
    },
    'makewright/browsePaths': async ({ project }) => (hasMakefile(project) ? browsePaths(await walked(project)) : []),
    async 'makewright/sourceView'({ file, view }) {
      const project = await owner(file);
      if (!project) throw new UserError(`${file} belongs to no makefile project.`);
      return sourceView(project, file, view);
    },
    'makewright/findSymbol': async ({ project, symbol }) => findSymbol(await walked(project), symbol),
    'makewright/unusedLinkInputs': async ({ project, target }) => unusedLinkInputs(await walked(project), target),
    'makewright/inactiveRanges'({ file }) {
      const reading = readingOf(workspace, file);
      return reading && !reading.project.root.unlisted ? inactiveRanges(reading) : [];
    },
    'makewright/programOutput': (params) => builds.readProgramOutput(params),
  };
}
