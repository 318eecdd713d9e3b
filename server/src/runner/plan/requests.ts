import path from 'node:path';
import { addTo, distinct } from '../../basics/collections';
import { findProgram } from '../../host/find-program';
import type { ProcessRequest } from '../../host/host';
import type { Make } from '../../make/state';
import { FIX_IT_ENVIRONMENT } from '../../messages/fix-it-filter';
import { Model } from '../../model/model';
import { isGoneFromList } from '../../model/roles';
import { effectsOfStep } from '../../model/step-effects';
import type { Step, RecipeCall } from '../../model/steps';
import { isIncidental } from '../../shell/effects/effects';
import { quoteWord } from '../../shell/streams';
import { isBinary } from '../../toolchain/code-generation';
import { withoutGoals } from '../../workspace/configurations/user';
import { Project } from '../../workspace/project';
import type { Observation } from '../execute/observer';
import { planWrappers, escapes, type Wrappers } from '../wrappers/compiler-wrappers';
import { standInFor } from './inheritance';
import type { MakeInvocation } from './invocations';
import type { BuildScope } from './scope';

/** How the makes of one round are started. */
export interface MakeProcesses extends Omit<Observation, 'folder' | 'lateRules'> {
  /** Without `-j`, and unobserved. */
  processes: ProcessRequest[];
  wrappers: Wrappers | undefined;
  /** Whether a header has appeared in front of another. */
  looksAfresh: boolean;
}

/** ccache would answer from the headers that it found last time. With this, it has the preprocessor look. */
const LOOK_AFRESH = { CCACHE_NODIRECT: '1' };

/** Whether the makefile gives `MAKEFILES` a meaning of its own. */
export const ownsMakefilesVariable = (make: Make): boolean => assigns(make, 'MAKEFILES');

const assigns = ({ globals }: Make, name: string): boolean =>
  globals.history(name).some(({ definition }) => definition?.location !== undefined);

/** An old `.d` file may name a header that is gone. It gets the empty rule that `-MP` would have written. */
function rulesForGoneHeaders(steps: readonly Step[]): string {
  const gone = new Map<Make, string[]>();
  for (const { job } of steps.filter(({ tools }) => tools.length > 0))
    for (const need of job.needs) if (isGoneFromList(need)) addTo(gone, job.make, need.job.name);
  return [...gone]
    .map(
      ([{ globals }, names]) =>
        `ifeq "$(CURDIR)" "${globals.get('CURDIR')?.value}"\n${distinct(names).join(' ')}:\nendif\n`,
    )
    .join('');
}

function plainCompilersOf({ files, directory, environment }: Project, steps: readonly Step[]): string[] {
  const names = distinct(
    steps.flatMap(({ calls }) => calls.flatMap(({ tools, started }) => (tools.length > 0 ? started : []))),
  );
  return names.flatMap((name) => {
    const program = findProgram(files, name, directory, environment) ?? '';
    const real = files.realPath(program) ?? '';
    return /(^|[-/])g(cc|\+\+)(-[\d.]+)?$/.test(real) && isBinary(files.readBytes(real) ?? new Uint8Array())
      ? program
      : [];
  });
}

/** The messages of a recipe that starts a make or a program must not wait for its end. Recipes are told apart by name. */
function plainLinks({ steps }: Model): Step[] {
  const runsMore = ({ calls }: Step): boolean => calls.some((call) => call.tools.length === 0 && !isIncidental(call));
  const others = new Set(steps.filter(runsMore).map(({ file }) => path.basename(file)));
  return steps.filter(
    ({ tools, file }) => tools.some(({ kind }) => kind === 'link') && !others.has(path.basename(file)),
  );
}

/** Linux takes no longer argument, and a shell gets a line as one. */
const MOST_LINE_BYTES = 120 * 1024;

/** The targets with such a line, with a program that is neither there nor built, or with a plain line that would lose a variable. */
function untimedAmong({ files }: Project, model: Model, steps: readonly Step[]): string[] {
  const isMissing = ({ job }: Step, { started, directory }: RecipeCall): boolean =>
    !findProgram(files, started, directory, job.make.invocation.environment) &&
    !model.producerOf(path.resolve(directory, started));
  const odd = new Set(model.instances.map(({ make }) => make).filter(exportsOddName));
  const needsNoShell = (step: Step): boolean =>
    effectsOfStep(step).unknown.some((call) => isMissing(step, call)) ||
    step.commands.some(({ text }) => text.length > MOST_LINE_BYTES) ||
    (odd.has(step.job.make) &&
      step.tools.length === 0 &&
      step.commands.some(({ text }) => /^\w/.test(text) && !/[#;"*?[\]&|<>(){}$`^~!]/.test(text)));
  return steps.flatMap((step) => (needsNoShell(step) ? step.job.target.name : []));
}

/** Ours would take the place of those that a target inherits, or has by a pattern. */
function hasOwnShellFlags({ job }: Step): boolean {
  const { expander, globals } = job.make;
  return expander.inScope(job.recipeScope(), () => expander.lookUp('.SHELLFLAGS')) !== globals.get('.SHELLFLAGS');
}

/** Such as an exported function of bash. Other shells do not pass it on. */
const exportsOddName = ({ globals, invocation }: Make): boolean =>
  [
    ...Object.keys(invocation.environment),
    ...[...globals.values()].flatMap(({ name, exported }) => (exported ? name : [])),
  ].some((name) => !/^\w+$/.test(name));

export function requestsFor(
  project: Project,
  { order, configuration, model, steps }: BuildScope,
  invocations: readonly MakeInvocation[],
  looksAfresh: boolean,
): MakeProcesses {
  const wrappers = configuration.adjustment && planWrappers(project, model, configuration.adjustment);
  const standIns = invocations.map((each, index) => standInFor(model, each, configuration.goals, index));
  // gcc adds its fixes to its messages, which a script may compare. The job script then asks for them, where it gets them.
  const onlyWeRead = steps.every(
    (step) =>
      effectsOfStep(step).unknown.length === 0 &&
      step.calls.every(({ streams }) => streams.redirections.every(({ descriptor }) => descriptor !== 2)),
  );
  const processes = invocations.map(({ instance }, index) => {
    const invocation = instance === model.top ? project.invocationOf(configuration) : instance.make.invocation;
    const args = [
      ...withoutGoals(invocation.arguments).arguments.filter((arg) => arg !== '--'),
      ...(order.makeArguments ?? []),
    ];
    const { goals = [] } = standIns[index] ?? {};
    const named = goals.length > 0 ? goals : project.goalsOf(configuration);
    const separator = named.some((goal) => goal.startsWith('-')) ? ['--'] : [];
    const withHints = {
      ...(onlyWeRead && FIX_IT_ENVIRONMENT),
      ...(looksAfresh && LOOK_AFRESH),
      ...invocation.environment,
    };
    return {
      program: invocation.program,
      directory: invocation.directory,
      arguments: [...args, ...separator, ...named],
      environment: withHints,
    };
  });
  const makes = model.instances.map(({ make }) => make);
  // From 4.4 on, `.POSIX` drops the shell's `-e` for a line that ignores errors, but only while `.SHELLFLAGS` is make's own.
  const dropsOption = ({ job: { make }, commands, tools }: Step): boolean =>
    make.release >= 404 &&
    make.rules.targets.has('.POSIX') &&
    commands.some(({ ignoresErrors, text }) => ignoresErrors && (tools.length === 0 || /[;\n]/.test(text)));
  return {
    processes,
    wrappers,
    looksAfresh,
    rules: standIns.map(({ rules }) => rules).join('') + rulesForGoneHeaders(steps),
    timesAll: !steps.some(({ job }) =>
      job.target.rule?.recipe?.some(({ text }) => /\.(SHELLFLAGS|VARIABLES)/.test(text)),
    ),
    untimed: untimedAmong(project, model, steps),
    keepsMessages: !steps.some((step) => dropsOption(step) || hasOwnShellFlags(step)),
    links: plainLinks(model).map(({ job }) => job.target.name),
    plainCompilers: configuration.adjustment?.launcher ? [] : plainCompilersOf(project, steps),
    wrapsAll: Boolean(wrappers?.prelude),
    hiddenIn: makes.filter(ownsMakefilesVariable).flatMap(({ globals }) => globals.get('CURDIR')?.value ?? []),
    hook:
      model.top.make.release < 402 || makes.some((make) => assigns(make, 'GNUMAKEFLAGS')) ? 'GPATH' : 'GNUMAKEFLAGS',
  };
}

/** make echoes a command as the makefile has it. This gives the last line of each, as the compiler gets it. */
export function echoesOf(steps: readonly Step[], { wrappers }: MakeProcesses): [string, string][] {
  const reached = wrappers ? steps.filter((step) => !escapes(step, wrappers)) : [];
  return reached.flatMap(({ commands, calls }) =>
    commands.flatMap((command): [string, string][] => {
      const own = calls.filter((call) => call.command === command);
      const call = own.find(({ tools }) => tools.some(({ supplied }) => supplied?.length));
      const flags = call?.tools
        .find(({ supplied }) => supplied?.length)
        ?.supplied?.map(quoteWord)
        .join(' ');
      if (!call || !flags) return [];
      const line = command.text.slice(command.text.lastIndexOf('\n') + 1);
      const isWhole = own.length === 1 && !/[<>|;&#]/.test(line);
      const compiler = path.basename(call.words[0] ?? '');
      return [[line, isWhole ? `${line.trimEnd()} ${flags}` : `${line}  # ${compiler} also gets ${flags}`]];
    }),
  );
}
