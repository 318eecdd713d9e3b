import { Variable } from '../../make/expand/variables';
import { Job } from '../../make/plan/walker';
import type { Make } from '../../make/state';
import { Model } from '../../model/model';
import type { MakeInvocation } from './invocations';

function assignmentOf({ name, value, flavor, appends, origin, exported, isPrivate }: Variable): string[] {
  if (isPrivate || origin === 'command line' || origin === 'environment override') return [];
  const text = (flavor === 'simple' ? value.replaceAll('$', '$$$$') : value)
    .replace(/\\*#/g, (found) => `${found.slice(0, -1)}${found.slice(0, -1)}\\#`)
    .replaceAll('\n', ' ');
  const operator = appends ? '+=' : flavor === 'simple' ? ':=' : '=';
  return [`${origin === 'override' ? 'override ' : ''}${exported ? 'export ' : ''}${name} ${operator} ${text}`];
}

/** The texts of each condition that asks for `MAKECMDGOALS`. */
export const testsOfGoals = ({ trace }: Make): (readonly string[])[] =>
  trace.statements.flatMap((statement) =>
    statement.kind === 'condition' && statement.written.some((text) => text.includes('MAKECMDGOALS'))
      ? [statement.written]
      : [],
  );

const isForNoGoal = (texts: readonly string[]): boolean =>
  texts.every((text) => /^(\$[({])?(strip \$\()?(MAKECMDGOALS)?[)}]*$/.test(text.trim()));

/** The targets from which a prerequisite of `under` inherits, the outermost first. */
function ancestorsOf(under: Job | undefined, goals: readonly Job[]): Job[] {
  const chain: Job[] = [];
  for (let above = under; above; above = above.parent) chain.unshift(above);
  return [...(chain.some((each) => goals.includes(each)) ? [] : goals), ...chain];
}

/**
 * With `debug: CFLAGS += -g`, a target gets the flag only through that goal, whose recipe may start gdb and whose other
 * prerequisites were not asked for. So make gets a stand-in goal, with the same variables and nothing else.
 */
export function standInFor(
  model: Model,
  { instance, goals, jobs, under }: MakeInvocation,
  configurationGoals: readonly string[],
  index: number,
): { goals: string[]; rules: string } {
  const isUnderGoals = instance === model.top && configurationGoals.length > 0;
  if (!jobs || goals.length === 0 || (isUnderGoals && jobs.every((job) => model.goals.includes(job))))
    return { goals, rules: '' };
  const levels = ancestorsOf(under, isUnderGoals ? model.goals : [])
    .map(({ target }) => [...(target.variables?.values() ?? [])].flatMap(assignmentOf))
    .filter((assignments) => assignments.length > 0);
  // The makefile may set its flags only where no goal is named.
  const isUnderDefault =
    instance === model.top && !isUnderGoals && under !== undefined && testsOfGoals(instance.make).some(isForNoGoal);
  if (levels.length === 0 && !isUnderGoals && !isUnderDefault) return { goals, rules: '' };
  const nameAt = (level: number): string => `makewright-goal-${index}-${level}`;
  const target = goals.map((goal) => goal.replaceAll('$', '$$$$').replace(/[ #:]/g, '\\$&')).join(' ');
  const rules = [...levels, []].flatMap((assignments, level) => [
    `.PHONY: ${nameAt(level)}`,
    ...assignments.map((assignment) => `${nameAt(level)}: ${assignment}`),
    `${nameAt(level)}: ${level < levels.length ? nameAt(level + 1) : target} ; @:`,
  ]);
  const named = (isUnderGoals || isUnderDefault ? configurationGoals : goals).join(' ');
  const lines = [`ifeq ($(MAKECMDGOALS),${nameAt(0)})`, `MAKECMDGOALS := ${named}`, ...rules, 'endif', ''];
  return { goals: [nameAt(0)], rules: lines.join('\n') };
}
