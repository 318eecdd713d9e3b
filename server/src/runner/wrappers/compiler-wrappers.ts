import path from 'node:path';
import { distinct } from '../../basics/collections';
import { findProgram } from '../../host/find-program';
import type { Environment, Host } from '../../host/host';
import { IS_WINDOWS } from '../../host/paths';
import { callersOf } from '../../model/graph';
import { Model } from '../../model/model';
import type { RecipeCall, Step, Instance } from '../../model/steps';
import { digest } from '../../model/stored';
import type { ObservedJob } from '../../record/journal';
import type { Adjustment } from '../../toolchain/adjustment';
import { isStripProgram, isObjcopy } from '../../toolchain/stripping';
import { toolOf } from '../../toolchain/tools';
import { Project } from '../../workspace/project';
import type { WrapperForm } from './form';
import { posixWrappers } from './posix';
import { windowsWrappers } from './windows';

export interface Wrappers {
  /** The programs that have one, as the recipes name them. */
  programs: ReadonlySet<string>;
  /** For the job script, as `WrapperForm` says. */
  prelude: string;
  /** Writes them into the cache, or into `spare` where that is full or read-only. */
  install(spare: string): InstalledWrappers;
  /** The wrappers that make's echo names, each with its program. */
  aliases: [string, string][];
}

export interface InstalledWrappers {
  /** Puts them first on `PATH`. */
  environmentFor(environment: Environment): Environment;
  /** For the observer, as `WrapperForm` says. */
  rules: string;
}

function install({ files, cacheDirectory }: Host, form: WrapperForm, spare: string): InstalledWrappers {
  const writeInto = (folder: string): string => {
    for (const [name, content] of form.files) {
      const known = files.readBytes(path.join(folder, name));
      if (!known || !Buffer.from(content).equals(known))
        files.write(path.join(folder, name), content, { executable: true });
    }
    return folder;
  };
  let folder: string;
  try {
    folder = writeInto(path.join(cacheDirectory, 'wrappers', digest(JSON.stringify(form.files))));
  } catch {
    folder = writeInto(path.join(spare, 'wrappers'));
  }
  return {
    environmentFor: (given) => ({
      ...given,
      MAKEWRIGHT_WRAPPERS: folder,
      PATH: folder + path.delimiter + (given.PATH ?? ''),
    }),
    rules: form.rules(folder),
  };
}

const USUAL_COMPILERS = ['cc', 'gcc', 'g++', 'c++', 'clang', 'clang++'];

const isCompilerCall = ({ words: [program = ''], tools }: RecipeCall): boolean =>
  tools.length > 0 && (toolOf(program) ?? 'compiler') === 'compiler';

/** Small programs that make the same change to each compiler call as `adjust` does in the model. */
export function planWrappers(
  { host, environment, directory }: Project,
  model: Model,
  adjustment: Adjustment,
): Wrappers {
  const calls = model.steps.flatMap((step) => step.calls);
  const compiles = calls.filter(isCompilerCall);
  const installed = (name: string): boolean => findProgram(host.files, name, directory, environment) !== undefined;
  // `install -s` and scripts find `strip` on the PATH.
  const strips = adjustment.keepsSymbols
    ? [...calls.map(({ started }) => started), ...['strip'].filter(installed)].filter(
        (program) => isStripProgram(program) || isObjcopy(program) || toolOf(program) === 'linker',
      )
    : [];
  const programs = distinct([
    ...compiles.map(({ started }) => started),
    ...USUAL_COMPILERS.filter(installed),
    ...strips,
  ]);
  const all = programs.map((program) => ({
    program,
    name: /[/\\]/.test(program) ? `${digest(program)}-${path.basename(program).replace(/[^\w.+-]/g, '')}` : program,
    change: strips.includes(program) ? { flags: [], keepsSymbols: true } : adjustment,
  }));
  const offPath = new Set(compiles.flatMap((call) => (call.environment.PATH === undefined ? [] : call.started)));
  const form = IS_WINDOWS
    ? windowsWrappers(host.files, model, all)
    : posixWrappers(model.top.make, all, offPath, installed('which'));

  return {
    programs: new Set(form.wrapped.map(({ program }) => program)),
    prelude: form.prelude,
    install: (spare) => install(host, form, spare),
    aliases: IS_WINDOWS
      ? form.wrapped.flatMap(({ name, program }) => (name === program ? [] : [[name.replace(/\.exe$/i, ''), program]]))
      : [],
  };
}

/** Whether a compiler of the step has escaped the wrappers, as one does that a generated makefile names. */
export function escapes({ calls, instance }: Step, { programs }: Wrappers): boolean {
  const losesPath = (call: RecipeCall, { make }: Instance): boolean =>
    call.isBare === true && !call.environment.PATH?.includes(make.invocation.environment.PATH ?? '');
  const isCutOff = callersOf(instance).some((caller) =>
    caller.subMakes.every(({ call }) => losesPath(call, caller.instance)),
  );
  return calls.some(
    (call) => isCompilerCall(call) && (isCutOff || losesPath(call, instance) || !programs.has(call.started)),
  );
}

/** Likewise, or whether its job was seen to compile without calling any wrapper. */
export function wasMissed(step: Step, wrappers: Wrappers, job: ObservedJob | undefined): boolean {
  const compiles = step.calls.some((call) => call.certain && call.tools.some(({ supplied }) => supplied?.length));
  // kbuild starts recipes that then do nothing. On Windows, a job's lines are not noted.
  const hasCompiled = IS_WINDOWS || job?.commands.some((line) => /\s-[co]\s/.test(line)) === true;
  return escapes(step, wrappers) || (compiles && hasCompiled && job !== undefined && !job.isWrapped);
}
