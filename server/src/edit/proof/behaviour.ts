import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { addTo, remembered } from '../../basics/collections';
import { isWithin } from '../../host/paths';
import { askExpression } from '../../make/expand/ask';
import type { Make } from '../../make/state';
import type { Model } from '../../model/model';
import { fileOf, type Step } from '../../model/steps';
import type { TargetReference } from '../../protocol';
import { isDependencyFile } from '../../toolchain/dependency-files';
import { isText } from '../../toolchain/tools';
import type { Configuration } from '../../workspace/configurations/configuration';
import type { Project } from '../../workspace/project';
import { referencedIn } from '../origins';
import { Trial, type TrialSetting } from '../trial';
import { isCleaningGoal, mentionsRemoval, removalsIn, type Removal } from './removals';
import { ToolCommands } from './tool-commands';

/** Other requests of the editor wait no longer than this. */
const MILLISECONDS_BETWEEN_TURNS = 25;
const RECIPE_TEXT = /^\t(?:\\\r?\n|.)*/gm;

/** A removal, with what sets it off. */
export type Loss = Removal & {
  /** A target's path, `shell` for `$(shell)`, or `written` for a recipe line whether or not a target runs it. */
  by: string;
  /** Even `make -n` runs it. */
  inDryRun?: boolean;
};

function assignedTexts({ trace }: Make): Map<string, string[]> {
  const texts = new Map<string, string[]>();
  for (const statement of trace.statements)
    if (statement.kind === 'assignment') addTo(texts, statement.name, statement.text);
  return texts;
}

/** How make is started, and on which text. */
export interface BuildSetting extends TrialSetting {
  configuration: Configuration;
  /** Of the top make. */
  goals: readonly string[];
  /** They are walked too, since a file that only a pattern rule makes is otherwise unseen. */
  targets?: readonly TargetReference[];
}

/** What the makefiles would do, with other text in some of them. */
export class Behaviour {
  readonly losses: Loss[] = [];
  /** What compilers, linkers and archivers write. */
  readonly outputs = new Set<string>();
  /** Files that are needed, and that neither exist nor can be made. */
  readonly missing = new Set<string>();
  /** The errors at which make stops, each with the text of its line. */
  readonly stops = new Map<string, string>();
  readonly model: Model;
  private toolCommands: ToolCommands | undefined;
  private readonly assigned = new Map<Make, Map<string, string[]>>();

  private constructor(
    private readonly project: Project,
    private readonly build: BuildSetting,
    private readonly texts: ReadonlyMap<string, string>,
    private readonly trial: Trial,
  ) {
    this.model = trial.model(build.configuration, build.goals);
  }

  /** Even without edits it counts as edited, since it expands lines of branches that make does not take. */
  static of(project: Project, build?: BuildSetting): Promise<Behaviour> {
    const configuration = build?.configuration ?? project.activeConfiguration();
    const setting = build ?? { configuration, goals: project.goalsOf(configuration) };
    return new Behaviour(project, setting, new Map(), Trial.edited(project, new Map(), undefined, build)).walk();
  }

  /** A fork with other text in some makefiles, by real path. The makes that read none of them are shared. */
  withTexts(texts: ReadonlyMap<string, string>): Promise<Behaviour> {
    const { project, build, trial } = this;
    return new Behaviour(project, build, texts, Trial.edited(project, texts, trial, build)).walk();
  }

  private async walk(): Promise<this> {
    const { model, project } = this;
    await nextTurn();
    for (let turn = project.host.now(); model.advance('other');) {
      if (project.host.now() - turn < MILLISECONDS_BETWEEN_TURNS) continue;
      await nextTurn();
      turn = project.host.now();
    }
    for (const { name, directory } of this.build.targets ?? []) {
      const instance = model.instances.find(({ make }) => make.directory === directory);
      if (instance) model.jobFor(instance, name);
    }
    for (const step of model.steps) this.noteStep(step);
    for (const { make } of model.instances) this.noteText(make);
    this.noteNeeds();
    return this;
  }

  get tools(): ToolCommands {
    return (this.toolCommands ??= new ToolCommands(this.model));
  }

  /** Whether the folder is there, or something makes it: a rule, a recipe or `$(shell)`. */
  hasFolder(folder: string): boolean {
    if (this.exists(folder)) return true;
    const isMade = (words: readonly string[], directory: string): boolean =>
      words.some((word) => /\b(mkdir|install|make_directory)\b/.test(word)) &&
      words.some((word) => isWithin(folder, path.resolve(directory, word.replace(/^['"]|['";]+$/g, ''))));
    return (
      this.model.producerOf(folder) !== undefined ||
      this.trial.asked.some(([{ command, directory }]) => isMade(command.split(/\s+/), directory)) ||
      this.model.steps.some(({ calls }) => calls.some(({ words, directory }) => isMade(words, directory)))
    );
  }

  isEdited(file: string): boolean {
    return this.texts.has(this.project.files.realPath(file) ?? file);
  }

  exists(file: string): boolean {
    return (this.build.files ?? this.project.files).status(file) !== undefined;
  }

  isFile(file: string): boolean {
    return (this.build.files ?? this.project.files).status(file)?.isDirectory === false;
  }

  private noteScript(script: string, directory: string, cause: Omit<Loss, 'kind'>): void {
    for (const removal of removalsIn(script, directory)) this.losses.push({ ...removal, ...cause });
  }

  /** A removal of unknown names stays the same only while its line and all the assignments behind it do. */
  private noteUnknown(make: Make, line: string, by: string): void {
    const texts = new Set([line]);
    const assigned = remembered(this.assigned, make, () => assignedTexts(make));
    for (const text of texts)
      for (const name of referencedIn(text)) for (const value of assigned.get(name) ?? []) texts.add(value);
    this.losses.push({ kind: 'script', text: [...texts].join('\n'), by });
  }

  private noteStep(step: Step): void {
    const { file: by, commands, tools, job } = step;
    for (const { text, recursive, unknown, line } of commands) {
      this.noteScript(text, job.make.directory, { by, inDryRun: recursive });
      if (unknown && mentionsRemoval(text)) this.noteUnknown(job.make, line.text, by);
    }
    for (const { output } of tools) {
      this.outputs.add(output);
      if (isText(output)) this.losses.push({ kind: 'overwrite', file: output, by });
    }
  }

  /** The walk sees neither another configuration's branch nor a pattern rule that nothing uses yet. */
  private noteText(make: Make): void {
    for (const { fatal, unknown, location, text, code } of make.trace.messages) {
      if (fatal && !unknown) this.stops.set(`${code}:${location?.source.text.split('\n', location.line).at(-1)}`, text);
    }
    for (const { source } of make.trace.includes) {
      if (!source || isDependencyFile(source.path)) continue;
      for (const line of source.text.match(RECIPE_TEXT)?.filter(mentionsRemoval) ?? []) {
        const { value, unknown } = askExpression(make, {}, line);
        this.noteScript(value.replace(/^[\s@+-]*/, ''), make.directory, { by: 'written' });
        if (unknown) this.noteUnknown(make, line, 'written');
      }
    }
    for (const command of make.trace.answers.keys()) this.noteScript(command, make.directory, { by: 'shell' });
  }

  private noteNeeds(): void {
    const needed = this.model.compilations().map(({ command }) => command.source);
    for (const job of this.model.instances.flatMap(({ walker }) => [...walker.jobs.values()])) {
      const { rule, hasRule, phony } = job.target;
      if (job.parent && !rule && !hasRule && !phony) needed.push(fileOf(job));
      for (const { job: other } of job.needs) {
        if (isCleaningGoal(other.name) && other.target.hasRule)
          this.losses.push({ kind: 'sub-make', text: other.name, by: fileOf(job) });
      }
    }
    for (const file of needed) if (!this.exists(file) && !this.model.producerOf(file)) this.missing.add(file);
  }
}
