import { distinct } from '../../basics/collections';
import type { Message } from '../../make/location';
import { codeGenerationOf, isOptimised } from '../../toolchain/code-generation';
import type { CompileCommand } from '../../toolchain/commands';
import type { Model, WalkOptions } from '../../model/model';
import { arisesIn, type Step } from '../../model/steps';
import { stripsAfterwards } from '../../toolchain/stripping';
import type { Adjustment } from '../../toolchain/adjustment';
import { candidatesOf } from './candidates';
import { AS_WRITTEN, COVERAGE, type Configuration } from './configuration';
import { buildsFreestanding, isAssembly, isFitToDebug, strips } from './fitness';

export type Walk = (configuration: Configuration, options: WalkOptions) => Model;

const DEBUG_NAME = /^((\w+=)?(debug|dbg)|\w+=(debug|dbg)[-_]\w+|(\w+_)?(debug|dbg)(_build|_mode)?=(1|y|yes|on|true))$/i;
const RELEASE_NAME =
  /^((\w+=)?(release|rel|opt)([-_]\w+)?|(release|ndebug)=(1|y|yes|on|true)|(\w+_)?(debug|dbg)(_build|_mode)?=(0|n|no|off|false|))$/i;
const OPTIMISING: Adjustment = { flags: [], keepsSymbols: false, optimises: true };
const SAMPLE: WalkOptions = { certain: false, mostSources: 60 };

/** How a sample of the sources is compiled: each figure is a share. */
interface Profile {
  debugInformation: number;
  optimised: number;
  /** Without `NDEBUG`. */
  asserting: number;
  instrumented: number;
  compilers: string;
  commands: string;
  sources: Set<string>;
  isFreestanding: boolean;
}

function compilations(steps: readonly Step[]): CompileCommand[] {
  return steps.flatMap(({ tools }) =>
    tools.filter((tool): tool is CompileCommand => tool.kind === 'compile' && !isAssembly(tool.source)),
  );
}

function profileOf(model: Model): Profile | undefined {
  const steps = model.complete('goal').steps.filter(({ role }) => role === 'goal');
  const commands = compilations(steps);
  // Models share their makes, so the messages include those from the recipes of other targets.
  const stops = (message: Message): boolean =>
    message.code === 'error-function' &&
    !message.unknown &&
    (!message.inRecipe || steps.some((step) => arisesIn(step, message)));
  const fails = model.instances.some(({ make }) => make.trace.messages.some(stops));
  if (commands.length === 0 || fails) return undefined;
  const generations = commands.map((command) => codeGenerationOf(command.arguments));
  const share = (test: (generation: (typeof generations)[number]) => boolean): number =>
    generations.filter(test).length / generations.length;
  return {
    debugInformation: share(({ debugInformation }) => debugInformation),
    optimised: share(isOptimised),
    asserting: share(({ asserts }) => asserts),
    instrumented: share(({ instrumented }) => instrumented),
    compilers: distinct(commands.map((command) => command.arguments[0]))
      .sort()
      .join(),
    commands: commands.map((command) => command.arguments.join(' ')).join('\n'),
    sources: new Set(commands.map(({ source }) => source)),
    isFreestanding: steps.some(buildsFreestanding),
  };
}

const ONLY_DEBUG_INFORMATION: Adjustment = { flags: ['-g'], keepsSymbols: true };

const asserts = (steps: readonly Step[]): boolean =>
  compilations(steps).every((command) => codeGenerationOf(command.arguments).asserts);

function debugAdjustment(steps: readonly Step[]): Adjustment {
  // glibc warns of fortification without optimisation, and `-Werror` would make that fatal.
  const fortifies = compilations(steps).some((command) =>
    command.arguments.some((arg) => arg.includes('-D_FORTIFY_SOURCE')),
  );
  // What follows `-Wp,` reaches the preprocessor after every `-U`.
  const isLate = compilations(steps).some((command) => command.arguments.some((arg) => /^-Wp,.*-DNDEBUG/.test(arg)));
  const asserting = isLate ? ['-UNDEBUG', '-Wp,-UNDEBUG'] : asserts(steps) ? [] : ['-UNDEBUG'];
  const flags = ['-g', '-O0', ...asserting, ...(fortifies ? ['-U_FORTIFY_SOURCE'] : [])];
  return { flags, keepsSymbols: true };
}

/** A candidate must build much the same sources with the same compilers, and with no sanitizer or coverage added. */
function isSameBuild(profile: Profile, usual: Profile | undefined): boolean {
  if (!usual) return true;
  const shared = [...profile.sources].filter((source) => usual.sources.has(source)).length;
  return (
    profile.commands !== usual.commands && profile.compilers === usual.compilers && shared * 2 >= usual.sources.size
  );
}

type Scored = readonly [Configuration, Profile];

function best(
  candidates: readonly Scored[],
  usual: Profile | undefined,
  named: RegExp,
  score: (profile: Profile) => number,
): Configuration | undefined {
  const usualScore = usual ? score(usual) : 0;
  const fitting = candidates.filter(([{ name }, profile]) => {
    // Where the default is as good, `DEBUG=1` still wins for what else it turns on.
    if (named.test(name)) return score(profile) > 0.4 && score(profile) >= usualScore;
    return score(profile) > Math.max(0.9, usualScore + 0.4) && profile.instrumented <= (usual?.instrumented ?? 0);
  });
  return (fitting.find(([{ name }]) => named.test(name)) ?? fitting[0])?.[0];
}

function sanitizer(debug: Configuration, name: string, flags: string[]): Configuration {
  const adjustment = {
    flags: [...(debug.adjustment?.flags ?? []), ...flags, '-fno-omit-frame-pointer'],
    keepsSymbols: true,
  };
  return { ...debug, name, origin: 'supplied', adjustment };
}

/** Debug, release and the sanitizers: the makefile's own way where it has one, with what it lacks supplied. */
export function detectConfigurations(walk: Walk): Configuration[] {
  const plain = walk(AS_WRITTEN, SAMPLE);
  const usual = profileOf(plain);
  const hasBothGoals = ['debug', 'release'].every((goal) => plain.top.make.rules.targets.get(goal)?.hasRule);
  const candidates = candidatesOf(plain.instances.slice(0, 8).map(({ make }) => make)).flatMap(
    (candidate): Scored[] => {
      const profile = profileOf(walk(candidate, SAMPLE));
      // The default goal may be `debug` itself, which still tells its program from that of `release`.
      const isTheDefault =
        hasBothGoals && /^(debug|release)$/.test(candidate.name) && profile?.commands === usual?.commands;
      return profile && (isTheDefault || isSameBuild(profile, usual)) ? [[candidate, profile]] : [];
    },
  );
  // A switch that merely turns the optimiser off breaks code that needs it.
  const ownDebug = best(
    candidates.filter(([{ name }, { isFreestanding }]) => !isFreestanding || DEBUG_NAME.test(name)),
    usual,
    DEBUG_NAME,
    (profile) => ((profile.debugInformation + 1 - profile.optimised) / 2) * Math.ceil(profile.debugInformation),
  );
  const others = candidates.filter(([candidate]) => candidate !== ownDebug);
  // A mode may leave the optimiser to its user, and only turn off assertions or debug information.
  const isLeaner = ({ optimised, asserting, debugInformation }: Profile): boolean =>
    !usual ||
    (optimised >= usual.optimised && (asserting < usual.asserting || debugInformation < usual.debugInformation));
  const ownRelease =
    best(others, usual, RELEASE_NAME, ({ optimised }) => optimised) ??
    others.find(([{ name }, profile]) => RELEASE_NAME.test(name) && (isLeaner(profile) || !name.includes('=')))?.[0];

  const stepsOf = (configuration: Configuration): Step[] => {
    const until = configuration.goals.length > 0 ? 'goal' : 'other';
    const { steps } = walk(configuration, { certain: false }).complete(until);
    return steps.filter(({ role }) => role === 'goal' || role === until);
  };
  const debugSteps = stepsOf(ownDebug ?? AS_WRITTEN);
  const debug: Configuration = { ...(ownDebug ?? AS_WRITTEN), name: 'debug', origin: 'makefile' };
  const isFreestanding = debugSteps.some((step) => step.role === 'goal' && buildsFreestanding(step));
  const adjustment = isFreestanding ? ONLY_DEBUG_INFORMATION : debugAdjustment(debugSteps);
  const isFit =
    compilations(debugSteps).length > 0 &&
    (ownDebug !== undefined || isFreestanding || asserts(debugSteps)) &&
    debugSteps.every(
      (step) =>
        !(step.role === 'goal' ? step.calls.some(({ words }) => stripsAfterwards(words)) : strips(step)) &&
        step.tools.every((tool) => isFitToDebug(tool, isFreestanding)),
    );
  Object.assign(debug, isFit ? { fallback: adjustment } : { origin: ownDebug ? 'makefile' : 'supplied', adjustment });
  const release: Configuration = { ...(ownRelease ?? AS_WRITTEN), name: 'release', origin: 'makefile' };
  const releasing = compilations(stepsOf(release).filter(({ role }) => role === 'goal'));
  const isLean = releasing.length > 0 && releasing.every((command) => isOptimised(codeGenerationOf(command.arguments)));
  Object.assign(
    release,
    isLean ? { fallback: OPTIMISING } : { origin: ownRelease ? 'makefile' : 'supplied', adjustment: OPTIMISING },
  );

  // One makefile may build both kinds of code, and a debug goal need not lead to every program.
  const plainSteps = debug.goals.length > 0 ? stepsOf(AS_WRITTEN) : debugSteps;
  const programs = plainSteps.filter(({ tools }) =>
    tools.some((tool) => tool.kind === 'link' && tool.product === 'program'),
  );
  const supplied = (name: string, change: Adjustment): Configuration[] => [
    { ...AS_WRITTEN, name, origin: 'supplied', adjustment: change },
  ];
  const hosted = debugAdjustment(plainSteps);
  const leavesOut = debug.goals.length > 0;
  const forHosted = isFreestanding ? !programs.every(buildsFreestanding) : leavesOut;
  const forFreestanding = (leavesOut || !isFreestanding) && plainSteps.some(buildsFreestanding);
  return [
    debug,
    release,
    ...(forHosted ? supplied('debug-any', hosted) : []),
    ...(forFreestanding ? supplied('debug-optimised', ONLY_DEBUG_INFORMATION) : []),
    ...(isFreestanding
      ? []
      : [
          sanitizer(debug, 'asan', ['-fsanitize=address']),
          sanitizer(debug, 'ubsan', ['-fsanitize=undefined']),
          ...supplied(COVERAGE, { ...hosted, flags: [...hosted.flags, '--coverage'] }),
        ]),
  ];
}
