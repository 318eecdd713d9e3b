/** How many jobs a build runs at once, and the makefile text that keeps plain make's order among those that could meet. */
import { addTo, distinct } from '../../basics/collections';
import { IS_WINDOWS } from '../../host/paths';
import { Job } from '../../make/plan/walker';
import { withoutDotSlash } from '../../make/rules/file-lists';
import type { Make } from '../../make/state';
import { stepsBehind } from '../../model/graph';
import { MODEL_LIMITS } from '../../model/model';
import { Footprints } from '../../model/order/footprints';
import { orderOf } from '../../model/order/waits';
import { fileOf, type Instance, type Step } from '../../model/steps';
import { withoutGoals } from '../../workspace/configurations/user';
import { Project } from '../../workspace/project';
import type { MakeInvocation } from './invocations';
import { ownsMakefilesVariable } from './requests';
import type { BuildScope } from './scope';

export interface JobPlan {
  /** Undefined where the user has given a number. */
  count: number | undefined;
  rules: string;
  /** By file, the jobs that those rules have it wait for. */
  waits?: ReadonlyMap<string, string[]>;
  /** Why a make with much to do runs one job at a time. */
  obstacle?: string;
}

/** One start of a make, at the top or in a recipe. */
interface MakeStart {
  instance: Instance;
  jobs: readonly Job[];
  arguments: readonly string[];
  level: number;
  /** The user has given it, or a make above it, a number of jobs. */
  isFree: boolean;
}

/** With fewer jobs than this, nobody misses the other processors. */
const MANY_JOBS = 8;
const JOBS_OPTION = /(^|\s)(-[a-ikm-z]*j|--jobs)/i;
const JOBSERVER = '$(filter --jobserver-auth=%,$(MAKEFLAGS))';

const setsJobs = ({ globals }: Make): boolean =>
  ['MAKEFLAGS', 'GNUMAKEFLAGS'].some((name) =>
    globals.history(name).some(({ definition }) => JOBS_OPTION.test(definition?.text ?? '')),
  );

/** Whether the order, make's arguments, the environment or the top makefile gives make a `-j`. */
export function hasOwnJobs({ order, model }: BuildScope): boolean {
  const { arguments: args, environment } = model.top.make.invocation;
  const given = [...args, ...(order.makeArguments ?? [])].filter(
    (word) => word.startsWith('-') && !word.startsWith('--eval'),
  );
  return (
    order.jobs !== undefined ||
    [...given, environment.MAKEFLAGS ?? '', environment.GNUMAKEFLAGS ?? ''].some((text) => JOBS_OPTION.test(text)) ||
    setsJobs(model.top.make)
  );
}

/** A condition that holds in just this make. It is read before the makefiles, so it cannot ask which they are. */
function conditionFor({ instance: { make }, arguments: args, level }: MakeStart): string | undefined {
  const assignments = [
    ...new Map(args.filter((arg) => /^\w+=[\w./+-]*$/.test(arg)).map((arg) => arg.split('=') as [string, string])),
  ];
  const own = [
    make.globals.get('CURDIR')?.value,
    level,
    withoutGoals(args).goals.map(withoutDotSlash).join(' '),
    ...assignments.map(([, value]) => value),
  ].join('|');
  const names = ['CURDIR', 'MAKELEVEL', 'MAKECMDGOALS', ...assignments.map(([name]) => name)];
  return /["$#\\\n]/.test(own) ? undefined : `ifeq "${names.map((name) => `$(${name})`).join('|')}" "${own}"`;
}

function rulesOf(waits: ReadonlyMap<Job, readonly Job[]>): string {
  const byList = new Map<string, string[]>();
  for (const [job, earlier] of waits)
    addTo(byList, earlier.map(({ target }) => target.name).join(' '), job.target.name);
  // A makefile that is made first may drop a target, and make must not then stop for want of its rule.
  const named = distinct([...waits.values()].flat()).flatMap(({ target }) => (target.entries ? [] : target.name));
  const lines = [...byList].map(([earlier, names]) => `${names.join(' ')}: | ${earlier}\n`);
  return (named.length > 0 ? `${named.join(' ')}:\n` : '') + lines.join('');
}

/** `top` are the makes that the build starts itself, each with the arguments that it gets. */
export function planJobs(
  project: Project,
  scope: BuildScope,
  top: readonly [MakeInvocation, readonly string[]][],
  mayRun: (step: Step) => boolean,
): JobPlan {
  const { order, model, steps } = scope;
  if (hasOwnJobs(scope)) return { count: order.jobs, rules: '' };
  const count = project.settings.jobs || project.host.processorCount;
  const running = steps.filter(mayRun);
  // Under a MAKEFILES of the makefile's own, no rule of ours reaches a sub-make.
  const losesRules = running.some(({ subMakes, job }) => subMakes.length > 0 && ownsMakefilesVariable(job.make));
  if (count === 1 || running.length < 2 || losesRules) return { count: 1, rules: '' };

  const footprints = new Footprints(model, (file) => project.files.status(file) !== undefined, mayRun);
  const starts = top.flatMap(([{ instance, jobs }, args]): MakeStart[] =>
    jobs ? [{ instance, jobs, arguments: args, level: instance.make.level, isFree: false }] : [],
  );
  const texts = new Map<string, { instance: Instance; text: string }>();
  let [isParallel, hasUnknownMake] = [false, IS_WINDOWS || starts.length < top.length];
  const waits = new Map<string, string[]>();
  let obstacle: string | undefined;
  for (const start of starts) {
    const { instance, jobs, level } = start;
    const { make } = instance;
    const condition = conditionFor(start);
    hasUnknownMake ||= condition === undefined;
    const known = texts.get(condition ?? '');
    if (known?.instance === instance || level > MODEL_LIMITS.subMakeDepth) continue;
    const isFree = start.isFree || setsJobs(make);
    const own = stepsBehind(model, jobs, (_, to) => to.make === make).filter(mayRun);
    const isLeftAlone =
      isFree || make.rules.targets.get('.NOTPARALLEL')?.groups.every(({ normal }) => normal.length === 0);
    const found = isLeftAlone
      ? { waits: new Map<Job, Job[]>(), isParallel: isFree }
      : orderOf({ model, footprints, mayRun }, instance, jobs);
    const text = 'waits' in found ? rulesOf(found.waits) : '.NOTPARALLEL:\n';
    const added =
      'waits' in found
        ? found.waits
        : own.slice(1).map(({ job }, index) => [job, own.slice(index, index + 1).map((step) => step.job)] as const);
    for (const [job, earlier] of added) waits.set(fileOf(job), earlier.map(fileOf));
    if ('waits' in found) isParallel ||= found.isParallel && !start.isFree;
    else if (own.length >= MANY_JOBS) obstacle ??= found.obstacle;
    // Two makes that cannot be told apart get no prerequisites that are meant for one of them.
    texts.set(condition ?? '', { instance, text: known && known.text !== text ? '.NOTPARALLEL:\n' : text });
    for (const { subMakes, commands } of own) {
      hasUnknownMake ||= commands.some(
        (command) => command.recursive && !subMakes.some(({ call }) => call.command === command),
      );
      for (const { instance: inner, goals, call } of subMakes) {
        const args = call.words.slice(1);
        const givesJobs = args.some((arg) => arg.startsWith('-') && JOBS_OPTION.test(arg));
        if (inner)
          starts.push({ instance: inner, jobs: goals, arguments: args, level: level + 1, isFree: isFree || givesJobs });
        else hasUnknownMake ||= !givesJobs;
      }
    }
  }
  texts.delete('');
  if (!isParallel || texts.size === 0) return { count: 1, rules: '', obstacle };
  // A make that nobody foresaw runs one job at a time. A script's own make does so anyway, unless the script asks for more.
  // From 4.4 on it gets our jobs too, and can tell them from the script's.
  const unknown =
    model.top.make.release >= 404
      ? `ifeq "$(MAKEWRIGHT_JOBSERVER)" "${JOBSERVER}"\n.NOTPARALLEL:\nendif\n`
      : hasUnknownMake
        ? '.NOTPARALLEL:\n'
        : '';
  const jobserver =
    model.top.make.release >= 404
      ? `ifndef MAKEWRIGHT_JOBSERVER\n%: override export MAKEWRIGHT_JOBSERVER = ${JOBSERVER}\nendif\n`
      : '';
  const branches = [...texts].map(([condition, { text }]) => `${condition}\n${text}else `).join('');
  return { count, rules: `${jobserver}${branches}\n${unknown}endif\n`, waits, obstacle };
}
