import { environmentOf } from './environment';
import type { Expression } from './expression';
import { isReading, type Make } from '../state';
import { Variable } from './variables';
import { trim, words } from '../text/words';
import { defaultShellOf, posixScriptOf } from '../windows/shell';
import type { ShellRequest } from '../world';

/** The shell and its flags, as the current scope has them. */
export function shellOf({ expander, release }: Make): string[] {
  const flags = release >= 382 && expander.lookUp('.SHELLFLAGS') ? expander.valueOf('.SHELLFLAGS') : '-c';
  const shell = expander.lookUp('SHELL') ? words(expander.valueOf('SHELL')) : [];
  return [...(shell.length > 0 ? shell : ['/bin/sh']), ...words(flags)];
}

/** The POSIX script that does what the line does in the current scope. */
export function scriptOf(make: Make, line: string): string {
  return posixScriptOf(make, line, () => trim(make.attempt(() => make.expander.valueOf('SHELL')) ?? ''));
}

/** How this make would start the command. */
export function startOf(make: Make, command: string): Pick<ShellRequest, 'command' | 'script' | 'shell' | 'starter'> {
  const { program, dialect } = make.invocation;
  const start = { command, script: scriptOf(make, command), shell: shellOf(make) };
  if (dialect.system === 'posix') return start;
  const shell = make.expander.valueOf('SHELL');
  return { ...start, starter: { program, shell: shell === defaultShellOf(make) ? undefined : shell } };
}

/** `$(shell)` drops `all` the newlines at the end of the output, and `!=` only the `last`. */
export function runShell(make: Make, expression: Expression, written: string, dropped: 'all' | 'last'): string {
  const { expander } = make;
  const command = expander.run(expression);
  if (trim(command) === '') return '';
  make.disturbances++;
  expander.acts?.commands.push(command);
  const answer = make.world.shell({
    ...startOf(make, command),
    written,
    directory: make.directory,
    environment: make.release >= 404 ? environmentOf(make) : make.invocation.environment,
    whileReading: isReading(make),
    forSubMake: expander.forSubMake,
    certain: true,
    unknown: expander.unknown,
    effects: make.effects,
    location: expander.writtenAt,
  });
  make.trace.answers.set(command, answer);
  const { effect, unknown } = answer;
  if (effect) make.effects.all.push(effect);
  for (const change of effect?.changes ?? []) if (change.kind === 'absent') make.directories.dropOverlay(change.path);
  if (effect?.state === 'done') {
    make.effects.performing ||= isReading(make);
    make.directories.noteChange(make.release);
  }
  const status = new Variable('.SHELLSTATUS', String(answer.status ?? 0), 'simple', 'override');
  if (make.release >= 402) make.globals.set(status.name, status);
  if (unknown) expander.noteUnknown(unknown);
  status.unknown = expander.unknown ?? (answer.status === undefined ? effect?.unknown : undefined);
  if (answer.errors) make.report({ code: 'shell-output', text: answer.errors, location: expander.location });
  // make's strings end at a NUL.
  const lines = (answer.output.split('\0', 1)[0] ?? '').replaceAll('\r\n', '\n').split('\n');
  if (lines.at(-1) === '') lines.pop();
  while (dropped === 'all' && lines.at(-1) === '') lines.pop();
  return lines.join(' ');
}
