/**
 * The custom messages between the client and the server, and their types.
 * Paths are absolute. Lines and columns in a `Place` start at 1; a `TextRange` counts from 0, as LSP does.
 */

import type { BuildInput, BuildProgress, BuildRequest, BuildResult } from './protocol/builds';
import type { Dependent, GraphFormat, GraphQuestion, Neighbourhood, WhyAnswer } from './protocol/dependencies';
import type { LaunchInfo, LaunchRequest, ProgramClues } from './protocol/launching';
import type { SourceRequests } from './protocol/sources';
import type { TestEvent, TestRequests } from './protocol/tests';
import type { TimelineRequests } from './protocol/timeline';

export type * from './protocol/settings';
export type * from './protocol/builds';
export type * from './protocol/launching';
export type * from './protocol/dependencies';
export type * from './protocol/sources';
export type * from './protocol/tests';
export type * from './protocol/timeline';

export interface Place {
  file: string;
  line: number;
  column?: number;
}

export interface TextPosition {
  line: number;
  character: number;
}

export interface TextRange {
  start: TextPosition;
  end: TextPosition;
}

export interface FileEdit {
  file: string;
  range: TextRange;
  newText: string;
}

export interface Fix {
  title: string;
  edits: FileEdit[];
  /** It only hides the finding. */
  kind?: 'silence';
}

export type Severity = 'error' | 'warning' | 'hint';

/** Something that a compiler, a linker, make or the loader reported. */
export interface Problem extends Place {
  severity: Severity;
  message: string;
  related: (Place & { message: string })[];
  /** A warning's option, such as `-Wunused-variable`. */
  code?: string;
  /** Why a link failed, where the evidence shows it. */
  cause?: string;
  symbol?: string;
  fixes?: Fix[];
}

export interface Selection {
  configuration: string;
  /** The names of the flavours that are toggled away from the makefile's own setting. */
  flavours: string[];
  /** The paths of the targets that the user has marked as programs. */
  programs?: string[];
}

export interface InitializationOptions {
  /** False starts no process at all. */
  trusted?: boolean;
  /** By project id. */
  selections?: Record<string, Selection>;
}

export interface ConfigurationInfo {
  name: string;
  origin: 'as-written' | 'makefile' | 'supplied' | 'user';
  /** Exactly what is passed to make, for people to read. */
  detail: string;
}

export interface FlavourInfo {
  name: string;
  /** What toggling passes to make, such as `WITH_SSL=1`. */
  assignment: string;
  place: Place;
}

/** Something about a project that the user should know, with the way out. */
export interface Notice {
  message: string;
  place?: Place;
  action?:
    | { kind: 'generate'; target: TargetReference }
    | { kind: 'configure' }
    | { kind: 'import-log' }
    | { kind: 'allow-command'; command: string };
}

/** How a project gets its makefile from a configure script. */
export interface ConfigureInfo {
  /** The folder of the script. */
  sources: string;
  /** The command that writes the script, while there is none. */
  generator?: string;
  /** The one in use, or one to propose. Absent where the script has to run in its own folder. */
  buildFolder?: string;
}

export interface ConfigureChoices {
  /** Relative to the script's folder. Defaults to the project's folder. */
  buildFolder?: string;
  options: string[];
}

export interface ProjectInfo {
  /** The path of the top makefile. It is stable, so choices are stored under it. */
  id: string;
  name: string;
  directory: string;
  /** `unconfigured` has a configure script or configure.ac, and no makefile yet; `foreign` is for BSD make or NMAKE. */
  state: 'ready' | 'failed' | 'unconfigured' | 'foreign';
  selection: Selection;
  /** The selected configuration no longer exists. */
  isSelectionGone?: boolean;
  notices: Notice[];
  configure?: ConfigureInfo;
}

export type TargetKind = 'program' | 'static-library' | 'shared-library' | 'object' | 'phony' | 'file';
export type NodeKind = TargetKind | 'source' | 'header';
/** With `undecided`, a recipe will run that looks by itself whether there is anything to do. */
export type Freshness = 'up-to-date' | 'out-of-date' | 'undecided' | 'missing' | 'held';

export interface TargetReference {
  name: string;
  /** The folder of the make that owns the target. */
  directory: string;
}

export interface TargetInfo extends TargetReference {
  kind: TargetKind;
  description?: string;
  place?: Place;
  isDefault?: boolean;
  /** It is a program because the user has said so. */
  isMarked?: boolean;
}

export interface TreeNode {
  /** Stable across updates, and unique within its project. */
  id: string;
  label: string;
  kind: NodeKind | 'group';
  description?: string;
  /** Plain text. */
  tooltip?: string;
  /** Where a click goes. */
  place?: Place;
  /** The file that the row stands for. */
  file?: string;
  /** Present when the row can be built. */
  target?: TargetReference;
  /** For an action: its recipes run a program of the project. */
  runsProgram?: boolean;
  isMarked?: boolean;
  freshness?: Freshness;
  children: 'none' | 'collapsed' | 'expanded';
}

export interface SourceConfiguration {
  file: string;
  /** For a header, the source whose flags it takes. */
  source: string;
  project: string;
  directory: string;
  /** The compiler first. */
  arguments: string[];
  includePaths: string[];
  defines: string[];
  frameworkPaths: string[];
  forcedIncludes: string[];
  standard?: string;
  /** The object that the command makes. */
  target?: TargetReference;
}

export type SourceView = 'command' | 'preprocessed' | 'assembly' | 'macros';

export interface SymbolUse {
  symbol: string;
  /** The object or library, with the archive member if there is one. */
  file: string;
  member?: string;
  role: 'strong' | 'weak' | 'local' | 'undefined';
  place?: Place;
}

export interface ValueInfo {
  value: string;
  /** Why the value may be incomplete. */
  unknown?: string;
  origin: string;
  definitions: Place[];
}

export interface VariableInfo extends ValueInfo {
  name: string;
  /** Its values for the targets and patterns that assign it. */
  targets?: (ValueInfo & { target: string })[];
}

/** Requests from the client. A failure is an error response whose message is for the user. */
export interface Requests extends SourceRequests, TestRequests, TimelineRequests {
  'makewright/projects': { params: Record<string, never>; result: ProjectInfo[] };
  /** The project that a makefile, source or header belongs to. */
  'makewright/projectOf': { params: { file: string }; result: string | null };
  'makewright/refresh': { params: Record<string, never>; result: null };
  /** Runs a skipped command once. To allow it always, add it to the `allowedCommands` setting. */
  'makewright/allowCommand': { params: { command: string }; result: null };
  /** The text of a makefile for the sources in a folder. */
  'makewright/proposeMakefile': { params: { directory: string }; result: string };

  'makewright/configurations': {
    params: { project: string };
    result: { configurations: ConfigurationInfo[]; flavours: FlavourInfo[] };
  };
  'makewright/select': { params: { project: string; selection: Selection }; result: null };

  /** Objects are left out. */
  'makewright/targets': { params: { project: string; configuration?: string }; result: TargetInfo[] };
  /** With `files`, the rows of the targets that have these paths. */
  'makewright/tree': { params: { project: string; parent?: string; files?: string[] }; result: TreeNode[] };
  'makewright/variables': { params: { project: string }; result: VariableInfo[] };
  'makewright/evaluate': {
    params: { project: string; expression: string };
    result: { value: string; unknown?: string };
  };

  /** Cancelling the request ends all that the build has started. */
  'makewright/build': { params: BuildRequest; result: BuildResult };
  /** Several mean that the user has to be asked. */
  'makewright/likelyPrograms': { params: { project: string } & ProgramClues; result: TargetInfo[] };
  /** The program of a configuration, by default the selected one, that stands for one of any. */
  'makewright/counterpart': {
    params: { project: string; file: string; configuration?: string };
    result: TargetInfo | null;
  };
  /** Of paths that were noted in any configuration, the one that means `program`. */
  'makewright/notedPath': { params: { project: string; program: string; noted: string[] }; result: string | null };
  'makewright/launch': { params: { project: string } & LaunchRequest; result: LaunchInfo };
  /** The runs of the project's programs in an action's recipes, each with the action that has it. */
  'makewright/runs': {
    params: { project: string; target: TargetReference; configuration?: string };
    result: { label: string; action: string }[];
  };

  /** Unless it is asked `again` after news of a change, the disk is looked at afresh. */
  'makewright/why': { params: { project: string; target: TargetReference; again?: boolean }; result: WhyAnswer };
  'makewright/dependents': { params: { project: string; file: string }; result: Dependent[] };
  'makewright/sources': { params: { project: string }; result: { compiled: string[]; unused: string[] } };
  'makewright/graph': { params: { project: string } & GraphQuestion; result: Neighbourhood };
  'makewright/exportGraph': { params: { project: string; focus?: string; format: GraphFormat }; result: string };

  'makewright/sourceConfigurations': { params: { files: string[] }; result: SourceConfiguration[] };
  'makewright/browsePaths': { params: { project: string }; result: string[] };
  'makewright/sourceView': { params: { file: string; view: SourceView }; result: string };

  'makewright/findSymbol': { params: { project: string; symbol: string }; result: SymbolUse[] };
  /** The objects and libraries on a program's link line that contributed nothing. */
  'makewright/unusedLinkInputs': { params: { project: string; target: TargetReference }; result: string[] };

  /** Whether a project that is in use reads the file as a makefile, as far as it has been walked. */
  'makewright/isMakefile': { params: { file: string }; result: boolean };
  /** The conditional branches that make skips in the selected configuration. */
  'makewright/inactiveRanges': { params: { file: string }; result: TextRange[] };
  /** The sanitizer reports in a program's output. The server also publishes them as diagnostics. */
  'makewright/programOutput': { params: { project: string; directory: string; text: string }; result: Problem[] };
}

export interface ServerNotifications {
  /** Projects, targets, values, freshness or headers changed: ask again for what is shown. */
  'makewright/changed': Record<string, never>;
  'makewright/buildOutput': { id: string; text: string };
  'makewright/buildProgress': { id: string; progress: BuildProgress };
  /** The errors of earlier builds that still hold, after a change outside a build. */
  'makewright/buildErrors': { project: string; errors: Problem[] };
  'makewright/testEvent': { id: string; event: TestEvent };
}

export interface ClientNotifications {
  'makewright/buildInput': BuildInput;
  'makewright/trustGranted': Record<string, never>;
}

/** The commands that the server's code lenses and code actions name, with their one argument. */
export interface ClientCommands {
  'makewright.build': { project: string; target: TargetReference };
  'makewright.run': { project: string; target: TargetReference };
  'makewright.debug': { project: string; target: TargetReference };
  'makewright.allowCommand': { command: string };
}
