import path from 'node:path';
import { remembered } from '../basics/collections';
import { UserError } from '../basics/user-error';
import { mergeEnvironments } from '../host/environment';
import type { Environment, Host } from '../host/host';
import { MakeError } from '../make/location';
import type { Change } from '../make/side-effects';
import type { Invocation } from '../make/state';
import { Evaluations } from '../model/evaluations';
import type { FreshnessSurvey } from '../model/freshness';
import type { Inputs } from '../model/inputs';
import { Model, type WalkOptions } from '../model/model';
import { ShellRules } from '../model/shell-rules';
import type { Step } from '../model/steps';
import { listTargets, type ProjectTarget } from '../model/targets';
import { stampOf, type WorkspaceFiles } from '../model/workspace-files';
import type { Selection, Settings } from '../protocol';
import type { CompileCommand } from '../toolchain/commands';
import { readBuildLog } from './build-log';
import { Catalogue } from './configurations/catalogue';
import { AS_WRITTEN, keyOf, type Configuration } from './configurations/configuration';
import { EnvironmentScripts } from './configurations/environment-scripts';
import { withoutGoals } from './configurations/user';
import { withMarks } from './counterparts';
import type { ProjectRoot } from './discovery';
import { Headers, type ScanOptions } from './headers';
import { findMake, type MakeProgram } from './make-program';
import { BuildRecords } from './record/build-records';
import { DataFiles } from './record/data-files';
import { StalenessJudge } from './record/staleness';

export interface Compilation {
  command: CompileCommand;
  /** Absent for a command from an imported build log. */
  step?: Step;
}

/** What has been worked out from a model when it had this many steps and jobs. */
interface Derived {
  size: number;
  /** With the marks that they were listed under. */
  targets?: [key: string, ProjectTarget[]];
  compilations?: Compilation[];
  logged?: CompileCommand[];
}

/** Above this many sources, fresh dependency files are believed even if we did not see them written. */
const MANY_SOURCES = 2000;
/** make's own variables would make our make a sub-make of whatever started the editor. */
const OF_AN_OUTER_MAKE = new Set(['MAKELEVEL', 'MAKEFLAGS', 'MFLAGS', 'MAKEOVERRIDES']);

/** One top makefile, with everything that is known about it. Each part is worked out when first asked for. */
export class Project {
  readonly id: string;
  readonly directory: string;
  readonly environment: Environment;
  readonly shell: ShellRules;
  readonly headers: Headers;
  readonly records: BuildRecords;
  readonly data: DataFiles;
  readonly catalogue: Catalogue;
  selection: Readonly<Selection>;
  /** Whether anything has been asked of it. */
  inUse = false;
  /** Whether a sub-make that reads the top makefile again does the compiling. It outlasts edits, to keep hovers quick. */
  callsItself: boolean | undefined;
  readonly evaluations: Evaluations;
  private readonly scripts: EnvironmentScripts;
  private readonly models = new Map<string, Model>();
  private readonly derived = new WeakMap<Model, Derived>();
  private survey: [Model, number, StalenessJudge, FreshnessSurvey] | undefined;
  private logged: [stamp: string, commands: CompileCommand[]] | undefined;
  private isDue = false;
  private readonly makes = new Map<string, MakeProgram>();
  private readonly notChosen: Readonly<Selection>;

  constructor(
    readonly host: Host,
    readonly files: WorkspaceFiles,
    readonly root: ProjectRoot,
    readonly settings: Settings,
    readonly checkpoint: () => void = () => undefined,
    /** The workspace folder. */
    folder = root.directory,
  ) {
    this.id = root.makefile;
    this.directory = root.directory;
    this.selection = this.notChosen = { configuration: settings.firstConfiguration ?? AS_WRITTEN.name, flavours: [] };
    const inSubMake = 'MAKELEVEL' in host.environment;
    const inherited = Object.entries(host.environment).filter(([name]) => !(inSubMake && OF_AN_OUTER_MAKE.has(name)));
    this.environment = mergeEnvironments(Object.fromEntries(inherited), { PWD: root.directory }, settings.environment);
    this.scripts = new EnvironmentScripts(host, files, root.directory, this.environment);
    this.shell = new ShellRules(host, files, settings, folder);
    this.evaluations = new Evaluations(files, this.shell, checkpoint);
    this.headers = new Headers(host, files, this.id, root.directory);
    this.records = new BuildRecords(host, files, this.id);
    this.data = new DataFiles(this);
    this.catalogue = new Catalogue(settings.configurations, files, (configuration, options) =>
      configuration === AS_WRITTEN && !options.mostSources
        ? this.partialModel(configuration)
        : this.walk(configuration, options),
    );
  }

  makeOf({ makePath = this.settings.makePath } = this.activeConfiguration()): MakeProgram {
    return remembered(this.makes, makePath, () => findMake(this.host, makePath, this.directory, this.environment));
  }

  /** The selected configuration, or another with the selected flavours. */
  configuration(name?: string): Configuration {
    const found = this.catalogue.select({ ...this.selection, configuration: name ?? this.selection.configuration });
    // To open a folder is no choice of a configuration, even where the settings give `default` a script.
    return name === undefined && this.selection === this.notChosen ? found : this.scripts.apply(found);
  }

  /** The default stands in for a choice that is gone or cannot be used. */
  activeConfiguration(): Configuration {
    try {
      return this.configuration();
    } catch (error) {
      if (error instanceof UserError || error instanceof MakeError) return AS_WRITTEN;
      throw error;
    }
  }

  /** How the top make is started, without its goals. */
  invocationOf(configuration: Configuration): Invocation {
    const { program, dialect } = this.makeOf(configuration);
    const makefile =
      this.root.named && !configuration.arguments.includes('-f') ? ['-f', path.relative(this.directory, this.id)] : [];
    const args = [...makefile, ...withoutGoals(this.settings.makeArguments).arguments, ...configuration.arguments];
    const kept = Object.entries(this.environment).filter(([name]) => !configuration.unset?.includes(name));
    return {
      program,
      dialect,
      directory: this.directory,
      arguments: args,
      environment: mergeEnvironments(Object.fromEntries(kept), configuration.environment),
    };
  }

  goalsOf(configuration: Configuration): string[] {
    return configuration.goals.length > 0 ? configuration.goals : withoutGoals(this.settings.makeArguments).goals;
  }

  /** The model as far as it has been walked. Its top make is always read. */
  partialModel(configuration = this.activeConfiguration()): Model {
    const key = keyOf(configuration);
    this.inUse = true;
    if (this.isDue) this.dropWhatDoesNotHold();
    let model = this.models.get(key);
    if (!model?.isWhole) this.models.set(key, (model = this.walk(configuration, { certain: !this.root.unlisted })));
    return model;
  }

  model(configuration?: Configuration): Model {
    return this.partialModel(configuration).complete();
  }

  targets(model = this.model()): ProjectTarget[] {
    const derived = this.derivedFrom(model);
    const key = JSON.stringify([this.selection.programs, this.selection.programs && model.isComplete]);
    if (derived.targets?.[0] !== key) derived.targets = [key, withMarks(this, model, listTargets(model))];
    return derived.targets[1];
  }

  compilations(model = this.model()): Compilation[] {
    const derived = this.derivedFrom(model);
    const logged = this.loggedCommands();
    if (derived.compilations && (logged.length === 0 || derived.logged === logged)) return derived.compilations;
    const own = model.compilations();
    derived.logged = logged;
    const known = new Set(logged.length > 0 ? own.map(({ command }) => command.source) : []);
    const imported = logged.filter(({ source }) => !known.has(source) && known.add(source));
    return (derived.compilations = [...own, ...imported.map((command) => ({ command }))]);
  }

  /** The compile commands of the imported build log. */
  loggedCommands(): CompileCommand[] {
    const { settings, files, directory } = this;
    const { buildLog = settings.buildLog } = this.activeConfiguration();
    if (!buildLog) return [];
    const file = path.resolve(directory, buildLog);
    const stamp = file + stampOf(files.status(file));
    if (this.logged?.[0] !== stamp) this.logged = [stamp, readBuildLog(files.readText(file) ?? '', directory, files)];
    return this.logged[1];
  }

  /** Brings the headers of these commands up to date. Gives whether any changed. */
  async scan(
    commands: readonly CompileCommand[],
    model: Model,
    options: Pick<ScanOptions, 'signal' | 'onProgress'> = {},
  ): Promise<boolean> {
    const count = this.compilations(model).length;
    const changed = await this.headers.update(commands, {
      ...options,
      environment: model.top.make.invocation.environment,
      isGenerated: (file) => model.producerOf(file) !== undefined,
      trustsDependencyFile: (command) => count > MANY_SOURCES || this.records.confirms(command.output, [command]),
    });
    this.headers.save(count);
    if (changed) this.survey = undefined;
    return changed;
  }

  judge(model = this.model()): StalenessJudge {
    return this.surveyOf(model)[2];
  }

  freshness(model = this.model()): FreshnessSurvey {
    return this.surveyOf(model)[3];
  }

  /** Files may have changed: these, or any. Whatever rests on them is checked when it is next asked for. */
  revalidate(changes?: readonly Change[]): void {
    this.shell.noteChanges(changes);
    this.isDue = true;
    this.survey = undefined;
    this.records.revalidate();
    if (changes?.length === 0) return;
    this.headers.retryFailures();
    for (const [makePath, { complaint }] of this.makes) if (complaint) this.makes.delete(makePath);
  }

  /** Whether any file has changed that an answer so far rests on. It starts no process. */
  isAffected(): boolean {
    return [...this.models.values()].some(({ inputs }) => inputs.isAffected());
  }

  private surveyOf(model: Model): NonNullable<Project['survey']> {
    if (this.survey?.[0] === model && this.survey[1] === model.steps.length) return this.survey;
    const judge = new StalenessJudge(this, model, this.activeConfiguration());
    return (this.survey = [model, model.steps.length, judge, judge.survey()]);
  }

  private dropWhatDoesNotHold(): void {
    const models = [...this.models.values()];
    const used = new Set(models.flatMap(({ inputs }) => [...inputs.parts]));
    // Without this, each edit of an exported variable would leave the sub-makes of its old value behind.
    const isKnownUnused = (inputs: Inputs): boolean => !used.has(inputs) && models.some(({ isComplete }) => isComplete);
    this.evaluations.keep(({ inputs }) => !isKnownUnused(inputs) && inputs.holds());
    for (const [key, { inputs }] of this.models) if (!inputs.holds()) this.models.delete(key);
    this.files.dropUnusedTexts();
    this.isDue = false;
  }

  private walk(configuration: Configuration, options: WalkOptions): Model {
    if (this.isDue) this.dropWhatDoesNotHold();
    const invocation = this.invocationOf(configuration);
    const withGoals = { ...invocation, arguments: [...invocation.arguments, '--', ...this.goalsOf(configuration)] };
    return new Model(this.evaluations, withGoals, {
      ...options,
      adjustment: configuration.adjustment,
      inherited: this.host.environment,
    });
  }

  private derivedFrom(model: Model): Derived {
    let derived = this.derived.get(model);
    const size = model.instances.reduce((sum, { walker }) => sum + walker.jobs.size, model.steps.length);
    if (derived?.size !== size) this.derived.set(model, (derived = { size }));
    return derived;
  }
}
