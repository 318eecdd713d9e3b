import type { Make } from '../../make/state';
import { explicitTargets } from '../../model/model';
import { AS_WRITTEN, type Configuration } from './configuration';
import { switchesOf, toggleOf, type Switch } from './switches';

/** Each candidate reads the makefile again, so a long makefile gets fewer. */
const MOST_CANDIDATES = 24;
const LEAST_CANDIDATES = 4;
const MOST_STATEMENTS = 200_000;
const FLAG = /(^|[\s="'])-(g(gdb)?\d?|O[\dgsz]?|DN?DEBUG)($|[\s"'])/m;
const MODE_WORD = /debug|dbg|release|^rel$|opt|^dev(el(op\w*)?)?$|^prod(uction)?$|fast/i;
const MODE_VARIABLE = /mode|build|config|variant|profile|type|flavou?r|target/i;

/** Whether the branches of a condition have debugging or optimisation flags in them. */
function guardsFlags({ trace }: Make, { statement: { location } }: Switch): boolean {
  let next = location.lastLine + 1;
  let lines: string[] | undefined;
  for (const { source, firstLine, lastLine } of trace.branches) {
    if (source !== location.source || firstLine !== next) continue;
    lines ??= source.text.split('\n');
    if (FLAG.test(lines.slice(firstLine - 1, lastLine).join('\n'))) return true;
    if (!/^\s*else/.test(lines[lastLine] ?? '')) break;
    next = lastLine + 2;
  }
  return false;
}

/** With `$(FLAGS.$(MODE))`, the names of the other variables give the values that MODE can have. */
function valuesInNames(make: Make): string[] {
  const names = Array.from(make.globals.values(), ({ name }) => name);
  return make.trace.statements.flatMap((statement) => {
    const computed =
      statement.kind === 'assignment' ? statement.text.matchAll(/\$[({]([\w.-]*)\$[({](\w+)[)}]([\w.-]*)[)}]/g) : [];
    return [...computed].flatMap(([, before = '', variable, after = '']) => {
      const fitting = names.filter(
        (name) =>
          before + after !== '' &&
          name.startsWith(before) &&
          name.endsWith(after) &&
          FLAG.test(make.globals.get(name)?.value ?? ''),
      );
      return fitting.map((name) => `${variable}=${name.slice(before.length, name.length - after.length)}`);
    });
  });
}

function assignmentsFor(make: Make, found: Switch): string[] {
  const { name, value = '' } = found;
  const toggle = toggleOf(make, found);
  if (toggle) return MODE_WORD.test(name) || guardsFlags(make, found) ? [toggle] : [];
  if (!MODE_WORD.test(value) && !guardsFlags(make, found)) return [];
  // A test for one mode leaves the other unnamed.
  const others = MODE_WORD.test(value) || MODE_VARIABLE.test(name) ? ['debug', 'release'] : [];
  const inItsCase = (word: string): string =>
    value === value.toUpperCase()
      ? word.toUpperCase()
      : /^[A-Z]/.test(value)
        ? word.charAt(0).toUpperCase() + word.slice(1)
        : word;
  return [value, ...others.map(inItsCase)]
    .filter((other) => other !== make.globals.get(name)?.value.trim())
    .map((other) => `${name}=${other}`);
}

/** A goal can switch through its own variables, by calling make again, or by naming files of its own. */
function goalCandidates(make: Make): string[] {
  const flagged = new Set(
    make.trace.statements.flatMap((statement) => {
      if (statement.kind === 'assignment')
        return statement.targets && FLAG.test(statement.text) ? statement.targets : [];
      return statement.kind === 'rule' &&
        statement.rule.recipe?.some(
          ({ text }) => /MAKE|^\W*make /.test(text) && (FLAG.test(text) || /debug|release/i.test(text)),
        )
        ? statement.rule.targets
        : [];
    }),
  );
  return [...explicitTargets(make)].filter(
    (name) =>
      /^[\w-]+$/.test(name) &&
      !/test|check|run|bench|clean|install|^dist/.test(name) &&
      (MODE_WORD.test(name) || flagged.has(name)),
  );
}

/** The ways of running make that might switch between debug and release. Only their commands can tell. */
export function candidatesOf(makes: readonly Make[]): Configuration[] {
  const [top] = makes;
  const assignments = new Set(
    makes.flatMap((make) => [
      ...switchesOf(make).flatMap((found) => assignmentsFor(make, found)),
      ...valuesInNames(make),
    ]),
  );
  const candidates = [
    ...[...assignments].map((assignment) => ({ ...AS_WRITTEN, name: assignment, arguments: [assignment] })),
    ...(top ? goalCandidates(top) : []).map((goal) => ({ ...AS_WRITTEN, name: goal, goals: [goal] })),
  ];
  const rank = ({ name }: Configuration): number =>
    /(^|=)(debug|release)([=_-]|$)/i.test(name) ? 0 : MODE_WORD.test(name) ? 1 : 2;
  return candidates
    .sort((a, b) => rank(a) - rank(b))
    .slice(
      0,
      Math.min(MOST_CANDIDATES, Math.max(LEAST_CANDIDATES, MOST_STATEMENTS / (top?.trace.statements.length || 1))),
    );
}
