import * as vscode from 'vscode';
import type { BuildRequest } from '../../server/src/protocol';
import type { AnswerView } from './answers/answer-view';
import { dependents, headerCosts, sources, whyRebuild } from './answers/dependencies';
import { evaluateExpression } from './answers/expression';
import { copyValue, type AnswerRow } from './answers/rows';
import { findSymbol, unusedLinkInputs } from './answers/symbols';
import { selectConfiguration, selectFlavours } from './configurations/choice';
import { attachToProcess, openCoreFile } from './debug/attaching';
import { debugProgram, runProgram } from './debug/launch-configurations';
import type { Launcher } from './debug/launcher';
import { markAsProgram, unmarkProgram } from './debug/marking';
import { editProgramOptions } from './debug/program-options';
import type { GraphPanel } from './graph/panel';
import { keepCompileCommands } from './intellisense/compile-commands';
import type { SourceViews } from './intellisense/source-views';
import { configureAgain, configureWithOptions } from './makefiles/configure';
import { allowCommand, createMakefile, importBuildLog } from './makefiles/set-up';
import type { VariablesView } from './makefiles/variables-view';
import { addSource } from './sources/following';
import { selectProject, selectTarget } from './targets/choice';
import { pinTargets, unpinTargets } from './targets/pins';
import { buildsOfRows, pickSeveral } from './targets/several';
import { buildFromSearch, compileFile, jobFor, remakeTarget } from './tasks/build-commands';
import type { BuildTerminal } from './tasks/build-terminal';
import type { Builds, WantedBuild } from './tasks/builds';
import { exportTrace, type TimelinePanel } from './timeline/panel';
import { oncePerGesture } from './tasks/double-clicks';
import type { Services, CommandArgument } from './workspace/services';
import { requireTrust, showFailure } from './workspace/trust';

export interface Parts {
  builds: Builds;
  terminal: BuildTerminal;
  launcher: Launcher;
  answers: AnswerView;
  variables: VariablesView;
  graph: GraphPanel;
  timeline: TimelinePanel;
  sourceViews: SourceViews;
}

type Handler = (subject: CommandArgument) => unknown;

/** A hidden or disabled command can still be called, so the handler itself checks. */
function trusted(handler: Handler): Handler {
  return (subject) => {
    requireTrust();
    return handler(subject);
  };
}

function handlersOf(services: Services, parts: Parts): Record<string, Handler> {
  const { server, projects } = services;
  const { builds, terminal, launcher, answers, variables, graph, timeline, sourceViews } = parts;
  const run = async (wanted: WantedBuild | undefined): Promise<boolean> =>
    (wanted && (await terminal.run(wanted))?.ok) ?? false;
  const make = (action: BuildRequest['action']): Handler =>
    oncePerGesture(
      'build',
      trusted(async (subject) => {
        const rows =
          action === 'clean' ? undefined : (subject.several ?? (subject.standsForPins ? [subject] : undefined));
        const all = rows ? await buildsOfRows(projects, action, rows) : [await jobFor(services, action, subject)];
        for (const wanted of all) if (!(await run(wanted))) return false;
        return true;
      }),
    );
  const [build, rebuild] = [make('build'), make('rebuild')];
  return {
    build,
    // A view's title bar passes the focused row, which these must not act on.
    buildSelected: () => build({}),
    rebuildSelected: () => rebuild({}),
    clean: make('clean'),
    rebuild,
    remake: trusted((subject) => remakeTarget(services, terminal, subject)),
    configure: trusted(async (subject) => run(await configureAgain(services, subject))),
    configureWithOptions: trusted(async (subject) => run(await configureWithOptions(services, subject))),
    buildSeveral: trusted(async () => run(await pickSeveral(projects))),
    buildTarget: trusted(() => buildFromSearch(services, terminal)),
    cancelBuild: () => builds.cancel(),
    goToFirstFailure: () => builds.goToFirstFailure(),
    run: oncePerGesture(
      'start',
      trusted((subject) => runProgram(services, launcher, subject)),
    ),
    debug: oncePerGesture(
      'start',
      trusted((subject) => debugProgram(services, subject)),
    ),
    attachToProcess: trusted(attachToProcess),
    openCoreFile: trusted(({ file }) => openCoreFile(file)),
    editRunOptions: (subject) => editProgramOptions(projects, subject),
    markAsProgram: (subject) => markAsProgram(projects, subject),
    unmarkProgram: (subject) => unmarkProgram(projects, subject),

    selectProject: (subject) => selectProject(projects, subject),
    selectConfiguration: (subject) => selectConfiguration(services, subject),
    selectFlavours: (subject) => selectFlavours(services, subject),
    selectTarget: (subject) => selectTarget(projects, subject),
    pinTarget: (subject) => pinTargets(projects, subject),
    unpinTarget: (subject) => unpinTargets(projects, subject),

    whyRebuild: (subject) => answers.show('Why Will This Rebuild?', whyRebuild(services, subject)),
    showDependents: (subject) => answers.show('What Depends on This File?', dependents(services, subject)),
    showSources: (subject) => answers.show('Compiled and Unused Sources', sources(services, subject)),
    findSymbol: trusted((subject) => answers.show('Symbol', findSymbol(services, subject))),
    showUnusedLinkInputs: trusted((subject) => answers.show('Unused Link Inputs', unusedLinkInputs(services, subject))),
    evaluateExpression: (subject) => answers.show('Expression', evaluateExpression(services, subject)),
    closeAnswer: () => answers.close(),
    showGraph: (subject) => graph.show(subject),
    exportGraph: (subject) => graph.export(subject),
    showTimeline: (subject) => timeline.show(subject),
    exportTimeline: (subject) => exportTrace(services, subject),
    showHeaderCosts: (subject) => answers.show('Header Costs', headerCosts(services, subject)),

    addSource: (subject) => addSource(services, subject),
    compileFile: trusted((subject) => compileFile(services, terminal, subject)),
    showCompileCommand: (subject) => sourceViews.show('command', subject),
    showPreprocessed: trusted((subject) => sourceViews.show('preprocessed', subject)),
    showAssembly: trusted((subject) => sourceViews.show('assembly', subject)),
    showMacros: trusted((subject) => sourceViews.show('macros', subject)),
    keepCompileCommands: trusted((subject) => keepCompileCommands(services, subject)),

    searchVariables: () => variables.search(),
    clearVariableSearch: () => variables.setFilter(''),
    copyValue: (row) => copyValue(row as Partial<AnswerRow>),

    createMakefile: () => createMakefile(services),
    importBuildLog: trusted((subject) => importBuildLog(services, subject)),
    allowCommand: trusted((subject) => allowCommand(services, subject)),
    refresh: () => server.request('makewright/refresh', {}),
    restartServer: () => server.start(),
    showLog: () => server.log.show(),
  };
}

/** These would fall back on the selected target, which is not what was clicked. */
const NEED_THEIR_ROW = new Set(['build', 'rebuild', 'remake', 'run', 'debug']);

/** The menus of the explorer and the editor pass the file's URI. A row that a redraw has removed comes as nothing. */
function subjectOf(name: string, args: unknown[]): CommandArgument {
  const [argument, selected] = args;
  if (argument instanceof vscode.Uri) return { file: argument.fsPath };
  // A click on a row outside the selection means that row alone.
  const several =
    Array.isArray(selected) && selected.length > 1 && selected.includes(argument)
      ? (selected as CommandArgument[])
      : undefined;
  if (typeof argument === 'object' && argument !== null) return several ? { ...argument, several } : argument;
  if (args.length > 0 && NEED_THEIR_ROW.has(name)) throw new Error('The tree has just changed. Click the row again.');
  return {};
}

export function registerCommands(services: Services, parts: Parts): vscode.Disposable {
  const commands = Object.entries(handlersOf(services, parts)).map(([name, handler]) =>
    vscode.commands.registerCommand(`makewright.${name}`, async (...args: unknown[]) => {
      try {
        return await handler(subjectOf(name, args));
      } catch (error) {
        void showFailure(error);
        return undefined;
      }
    }),
  );
  return vscode.Disposable.from(...commands);
}
