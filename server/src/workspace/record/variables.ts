/** The variables of a recipe's environment that may change what it makes. */
import { distinct, remembered } from '../../basics/collections';
import { findProgram } from '../../host/find-program';
import type { Environment } from '../../host/host';
import { exportedValue } from '../../make/expand/environment';
import { recipeEnvironment } from '../../model/runs';
import { ownPartOf } from '../../model/saved-inputs';
import { effectsOfStep } from '../../model/step-effects';
import type { Step } from '../../model/steps';
import { digest } from '../../model/stored';
import { toolOf } from '../../toolchain/tools';

/** These count wherever they come from. */
const OF_TOOLS = {
  compile: ['CPATH', 'C_INCLUDE_PATH', 'CPLUS_INCLUDE_PATH', 'OBJC_INCLUDE_PATH', 'SOURCE_DATE_EPOCH'],
  link: ['LIBRARY_PATH', 'LD_RUN_PATH'],
  archive: [],
};
const OF_ANY_TOOL = ['COMPILER_PATH', 'GCC_EXEC_PREFIX', 'SDKROOT', 'MACOSX_DEPLOYMENT_TARGET'];
/** make and shells set these anew for each start. */
const OF_MAKE_ITSELF = /^(MAKE(FLAGS|LEVEL|OVERRIDES|_TERM\w+)|MFLAGS|GNUMAKEFLAGS|SHELL|PWD|OLDPWD|SHLVL|_)$/;
/** A larger file is no script. */
const MOST_SCRIPT_BYTES = 64 * 1024;

export class RecipeVariables {
  private readonly known = new Map<Step, string[]>();
  private readonly programs = new Map<string, string | undefined>();
  private readonly scripts = new Map<string, string>();

  constructor(private readonly inherited: Environment) {}

  /** A line for each, with a digest of its value, which may be a secret. */
  of(step: Step, noise: RegExp | undefined): string[] {
    return remembered(this.known, step, () => {
      const values = step.tools.length > 0 ? this.ofTools(step) : this.ofGenerator(step);
      return values
        .flatMap(([name, value]) =>
          value === undefined ? [] : `$${name}=${digest(noise ? value.replace(noise, '') : value)}`,
        )
        .sort();
    });
  }

  /** A compiler reads the variables of its manual, and a script in its place those that it names. Of `PATH`, the compiler that it leads to counts. */
  private ofTools(step: Step): [string, string | undefined][] {
    const { job, tools } = step;
    const { make } = job;
    const names = distinct([...OF_ANY_TOOL, ...tools.flatMap(({ kind }) => OF_TOOLS[kind])]);
    const values = make.expander.inScope(job.recipeScope(), () =>
      names.map((name): [string, string | undefined] => [name, make.attempt(() => exportedValue(make, name))]),
    );
    const scripts = tools.map(({ arguments: [program = ''], directory }) =>
      remembered(this.scripts, `${directory}\0${program}`, () => {
        const { files } = make.world;
        const file =
          (program.includes('/') || !toolOf(program)) && findProgram(files, program, directory, this.inherited);
        const text = file && (files.status(file)?.size ?? 0) <= MOST_SCRIPT_BYTES ? files.readText(file) : undefined;
        return text?.startsWith('#!') ? text : '';
      }),
    );
    const compilers = tools
      .flatMap((tool) => (tool.kind === 'compile' ? tool : []))
      .map(({ arguments: [program = ''], directory, compiler }): [string, string | undefined] => [
        'PATH',
        compiler ??
          remembered(this.programs, `${directory}\0${program}`, () => {
            const { files } = make.world;
            const found = findProgram(files, program, directory, this.inherited);
            return found && files.realPath(found);
          }),
      ]);
    return [...values, ...compilers.slice(0, 1), ...this.namedIn(step, scripts.join(''))];
  }

  /** A script may read any. Known programs read those that the recipe or a file of theirs names, as awk's `ENVIRON` does. */
  private ofGenerator(step: Step): [string, string | undefined][] {
    const { unknown, reads } = effectsOfStep(step);
    if (unknown.length > 0) return this.givenTo(step);
    const { files } = step.job.make.world;
    const programs = step.calls.some(({ words }) => words.includes('-f')) ? reads : [];
    const texts = programs.map(
      (file) => ((files.status(file)?.size ?? 0) <= MOST_SCRIPT_BYTES && files.readText(file)) || '',
    );
    return this.namedIn(step, [...step.commands.map(({ text }) => text), ...texts].join('\n'));
  }

  private namedIn(step: Step, text: string): [string, string][] {
    const named = new Set(Array.from(text.matchAll(/(?:\$\{?|ENVIRON\W+)([A-Za-z_]\w*)/g), ([, name]) => name));
    return named.size > 0 ? this.givenTo(step).filter(([name]) => named.has(name)) : [];
  }

  /** By the makefile, the configuration or the settings. */
  private givenTo({ job }: Step): [string, string][] {
    return Object.entries(ownPartOf(recipeEnvironment(job), this.inherited)).flatMap(([name, value]) =>
      value === null || OF_MAKE_ITSELF.test(name) ? [] : [[name, value]],
    );
  }
}
