import path from 'node:path';
import { remembered } from '../../basics/collections';
import { findProgram } from '../../host/find-program';
import type { Job } from '../../make/plan/walker';
import { stepsBehind, toolsWithin } from '../../model/graph';
import type { Model } from '../../model/model';
import { actionsBehind, programPaths, runsIn, recipeEnvironment, type ProgramPaths, type Run } from '../../model/runs';
import type { RecipeCall } from '../../model/steps';
import type { ProjectTarget } from '../../model/targets';
import { behindWrappers } from '../../shell/effects/starters';
import { isKnown } from '../../shell/state';
import { isFreestanding } from '../../toolchain/freestanding';
import { crossTargetOf, isMachineProgram, machineOf, type CrossTarget, type Machine } from '../../toolchain/machines';
import type { OpenOcdSite } from '../../toolchain/openocd';
import type { Project } from '../../workspace/project';

/** A way in which a recipe starts a program. With a `machine`, the call is that of the emulator or the server. */
export interface Start extends Run {
  machine?: Machine;
}

/** The files that a call's words may name, as in `-drive file=fs.img,format=raw`. */
export function filesNamed({ words, directory, streams }: RecipeCall): string[] {
  const parts = words.slice(1).flatMap((word) => [word, ...(/[=,]/.test(word) ? word.split(/[=,]/) : [])]);
  return [
    ...parts.filter((part) => /^[^-]/.test(part)).map((part) => path.resolve(directory, part)),
    ...streams.redirections.filter(({ operator }) => operator.startsWith('<')).map(({ target }) => target),
  ];
}

export function isWhollyKnown({ words, directory, environment, streams, command }: RecipeCall): boolean {
  const targets = streams.redirections.map(({ target }) => target);
  return (
    !command.unknown &&
    [...words, directory, ...Object.values(environment), ...targets, streams.feeder ?? ''].every(isKnown)
  );
}

/** How the recipes of one model start its programs. */
export class Starts {
  readonly programs: ReadonlyMap<string, ProjectTarget>;
  private knownPaths: ProgramPaths | undefined;
  private readonly byJob = new Map<Job, Start[]>();
  private readonly crossTargets = new Map<string, CrossTarget[]>();
  private hostless: string[] | undefined;

  constructor(
    readonly project: Project,
    readonly model: Model,
    /** Whether to run the command substitutions that a start depends on, where they may be run. */
    private readonly asks = false,
  ) {
    const programs = project.targets(model).filter(({ kind }) => kind === 'program');
    this.programs = new Map(programs.map((program) => [program.file, program]));
  }

  get paths(): ProgramPaths {
    return (this.knownPaths ??= programPaths(this.model, this.programs.keys()));
  }

  /** What Run and Debug offer on an action. */
  of(action: Job): Start[] {
    if (this.programs.size === 0) return [];
    const behind = actionsBehind(this.model, action).flatMap((job) => this.in(job));
    const seen = new Set<string>();
    // `./app | tee a` and `valgrind ./app` come to the same.
    const isNew = ({ program, call: { words, directory, environment, streams } }: Start): boolean =>
      seen.size < seen.add(JSON.stringify([program, words, directory, environment, streams])).size;
    return behind.filter((start) => start.machine?.kind !== 'board' && isNew(start));
  }

  /** The emulators and servers of all actions that take this program. */
  machinesFor(program: string): Start[] {
    return this.project
      .targets(this.model)
      .flatMap(({ kind, job }) => (kind === 'phony' ? (job.entries ?? [job]) : []))
      .flatMap((job) => this.in(job))
      .filter((start) => start.machine && this.programsTaken(start).includes(program))
      .map((start) => ({ ...start, program }));
  }

  /** Those of one recipe. */
  in(job: Job): Start[] {
    return remembered(this.byJob, job, () => {
      const starts = this.read(job, false);
      return this.asks && !starts.every(({ call }) => isWhollyKnown(call)) ? this.read(job, true) : starts;
    });
  }

  crossTargetOf(program: string): CrossTarget | undefined {
    return remembered(this.crossTargets, program, () => {
      const tools = toolsWithin(this.model, program).filter(({ kind }) => kind !== 'archive');
      // Only the compiler may tell, where a linker such as lld serves every processor.
      const deciding = [tools[0], tools.find(({ kind }) => kind === 'compile')];
      return deciding.flatMap((tool) => (tool && crossTargetOf(tool, process.arch)) ?? []);
    })[0];
  }

  /** Whether the program is for another processor, or for no operating system. */
  isHostless(program: string): boolean {
    return this.crossTargetOf(program) !== undefined || toolsWithin(this.model, program).some(isFreestanding);
  }

  private read(job: Job, asks: boolean): Start[] {
    const calls = this.model.everyCall(job, asks);
    const onMachines = calls.flatMap((call, index): Start[] => {
      const words = behindWrappers(call.words, isMachineProgram);
      const machine = words && machineOf(words, this.siteOf({ ...call, words }, job));
      if (!machine) return [];
      const start = { job, call: { ...call, words }, earlier: calls.slice(0, index), machine };
      const [program] = this.programsTaken(start);
      return program === undefined ? [] : [{ ...start, program }];
    });
    // Beside an emulator, `gdb kernel.elf` only connects to it.
    const runs = runsIn(job, calls, this.paths).filter(({ program }) => !this.crossTargetOf(program));
    return [...onMachines, ...runs.filter((run) => !onMachines.some(({ program }) => program === run.program))];
  }

  /** Where OpenOCD would look for its scripts. */
  private siteOf({ words: [program = ''], directory, environment: own }: RecipeCall, job: Job): OpenOcdSite {
    const { files } = this.project;
    const environment = { ...recipeEnvironment(job), ...own };
    const home = environment.HOME ?? environment.APPDATA ?? directory;
    const installed = path.dirname(
      files.realPath(findProgram(files, program, directory, environment) ?? '') ?? directory,
    );
    const scriptFolders = [
      ...(environment.OPENOCD_SCRIPTS ? [environment.OPENOCD_SCRIPTS] : []),
      ...['.config/openocd', '.openocd', 'OpenOCD'].map((name) => path.join(home, name)),
      ...['share/openocd/site', 'share/openocd/scripts', 'openocd/scripts', 'scripts'].map((name) =>
        path.join(installed, '..', name),
      ),
    ];
    return { directory, scriptFolders, readText: (file) => files.readText(file) };
  }

  /** Those that the command names come first, then those inside its images. One that names none may take any. */
  private programsTaken({ job, call }: Pick<Start, 'job' | 'call'>): string[] {
    const { model } = this;
    const hostless = (this.hostless ??= [...this.programs.keys()].filter((file) => this.isHostless(file)));
    const named = filesNamed(call);
    const outputsBehind = (jobs: Job[]): string[] =>
      stepsBehind(model, jobs)
        .reverse()
        .flatMap(({ tools }) => tools.map(({ output }) => output));
    const stemOf = (file: string): string => file.replace(/\.\w+$/, '');
    const taken = [
      ...named.flatMap((file) => hostless.filter((program) => stemOf(program) === stemOf(file))),
      ...outputsBehind(named.flatMap((file) => model.producerOf(file)?.job ?? [])),
      ...outputsBehind([job]),
    ].filter((file) => hostless.includes(file));
    return taken.length > 0 ? taken : hostless;
  }
}
