import { remembered } from '../../basics/collections';
import type { Source } from '../../make/location';
import type { Make } from '../../make/state';
import type { Statement } from '../../make/trace';
import { placeOf } from '../../model/targets';
import type { FlavourInfo } from '../../protocol';

/** A variable that the makefile tests and leaves to its user, with a value that the test looks for. */
export interface Switch {
  name: string;
  /** Undefined for `ifdef` and for a comparison with nothing. */
  value: string | undefined;
  statement: Statement;
}

const OPPOSITES = new Map(
  [
    ['1', '0'],
    ['yes', 'no'],
    ['y', 'n'],
    ['on', 'off'],
    ['true', 'false'],
  ].flatMap(
    ([on = '', off = '']) =>
      [
        [on, off],
        [off, on],
      ] as const,
  ),
);
const OF_THE_SYSTEM = /^(OS|MAKE\w*|CC|CXX|AR|LD|SHELL|\w*FLAGS|\w*LIBS|DESTDIR|PREFIX|V|VERBOSE|Q)$/;

/** A value that the makefile works out is no switch. One that it states, it may leave to the command line. */
function isLeftToUser({ globals }: Make, name: string): boolean {
  return !OF_THE_SYSTEM.test(name) && globals.history(name).every(({ definition }) => !definition?.text.includes('$'));
}

function testsIn({
  directive,
  written,
}: {
  directive: string;
  written: readonly string[];
}): Omit<Switch, 'statement'>[] {
  const [first = '', second = ''] = written;
  if (directive.endsWith('def')) return /^\w+$/.test(first.trim()) ? [{ name: first.trim(), value: undefined }] : [];
  const text = `${first},${second}`;
  const names = [...text.matchAll(/\$[({](\w+)[)}]/g)].map((match) => match[1] ?? '');
  const literals = text.replace(/\$[({]\w+[)}]|\$[({][\w-]+\s/g, ' ').match(/[\w+.-]+/g) ?? [undefined];
  return names.length === 1 ? literals.map((value) => ({ name: names[0] ?? '', value })) : [];
}

/** The conditions behind one that holds. make never looks at them. */
function laterConditions(
  { trace }: Make,
  { location }: Statement,
  lines: Map<Source, string[]>,
): { directive: string; written: string[] }[] {
  const { source } = location;
  const text = remembered(lines, source, () => source.text.split('\n'));
  const found: { directive: string; written: string[] }[] = [];
  for (let first = location.lastLine + 1; ;) {
    const branch = trace.branches.find((each) => each.source === source && each.firstLine === first);
    const [, directive, rest = ''] =
      /^\s*else\s+(ifn?(?:eq|def))\s+([^#]*)/.exec(text[branch?.lastLine ?? -1] ?? '') ?? [];
    if (!branch || directive === undefined) return found;
    found.push({ directive, written: [rest] });
    first = branch.lastLine + 2;
  }
}

export function switchesOf(make: Make): Switch[] {
  const lines = new Map<Source, string[]>();
  const switches = make.trace.statements.flatMap((statement): Switch[] => {
    if (statement.kind === 'condition') {
      const later =
        statement.holds && /else\s+if/.test(statement.location.source.text)
          ? laterConditions(make, statement, lines)
          : [];
      return [statement, ...later].flatMap(testsIn).map((test) => ({ ...test, statement }));
    }
    const isDefault =
      statement.kind === 'assignment' &&
      statement.operator === '?=' &&
      !statement.targets &&
      /^[\w-]+\s*$/.test(statement.text);
    return isDefault ? [{ name: statement.name, value: statement.text.trim(), statement }] : [];
  });
  return switches.filter(({ name }) => isLeftToUser(make, name));
}

/** The assignment that turns a two-way switch from where it stands, if it is one. */
export function toggleOf(make: Make, { name, value }: Switch): string | undefined {
  const current = make.globals.get(name)?.value.trim() ?? '';
  if (value === undefined) return `${name}=${current === '' ? '1' : ''}`;
  const opposite = OPPOSITES.get(value.toLowerCase());
  if (opposite === undefined) return undefined;
  return `${name}=${current !== value ? value : value === value.toLowerCase() ? opposite : opposite.toUpperCase()}`;
}

/** The optional features: every two-way switch. A test knows its spelling better than a default does. */
export function flavoursOf(make: Make): FlavourInfo[] {
  const flavours = new Map<string, FlavourInfo>();
  const switches = switchesOf(make);
  for (const found of [...switches.filter(({ statement }) => statement.kind === 'condition'), ...switches]) {
    const [assignment, place] = [toggleOf(make, found), placeOf(found.statement.location)];
    const isPlainValue =
      found.value === undefined && !OPPOSITES.has(make.globals.get(found.name)?.value.trim().toLowerCase() || '1');
    if (assignment && place && !isPlainValue && !flavours.has(found.name))
      flavours.set(found.name, { name: found.name, assignment, place });
  }
  return [...flavours.values()].sort((a, b) => a.name.localeCompare(b.name));
}
