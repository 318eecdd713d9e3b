import type { FunctionTable, MakeFunction } from '../expander';
import { MakeError, type MessageCode } from '../location';
import { runShell } from '../shell';
import type { Make } from '../state';
import { trimStart } from '../words';

function printing(code: MessageCode): MakeFunction {
  function apply(args: string[], make: Make): string {
    make.report({ code, text: args.join(', '), location: make.expander.location });
    return '';
  }
  return { least: 0, most: 1, apply };
}

function error(args: string[], make: Make): never {
  throw new MakeError(args.join(', '), make.expander.location, 'error-function');
}

/** Writing goes to an overlay in memory, where a later `$(file <)` or `include` finds it. */
function file([operation = '', text]: string[], make: Make): string {
  const { directories, expander } = make;
  make.disturbances++;
  const mode = /^(>>|>|<)/.exec(operation)?.[0];
  if (!mode) return expander.fail(`file: invalid file operation: ${operation}`);
  const name = trimStart(operation.slice(mode.length));
  if (name === '') expander.fail('file: missing filename');
  if (mode === '<') {
    if (text !== undefined) expander.fail('file: too many arguments');
    return (directories.read(name) ?? '').replace(/\r?\n$/, '');
  }
  const added = text === undefined || text.endsWith('\n') ? (text ?? '') : `${text}\n`;
  if (make.phase !== 'asking')
    directories.overlay(name, mode === '>>' ? (directories.read(name) ?? '') + added : added);
  return '';
}

function guile(_args: string[], make: Make): string {
  make.expander.noteUnknown({ reason: 'Makewright does not evaluate $(guile …)' });
  return '';
}

export const effectFunctions: FunctionTable = {
  shell: {
    least: 0,
    most: 1,
    control: (call, make) => runShell(make, call.arguments[0] ?? [], call.texts[0] ?? '', 'all'),
  },
  info: printing('info-function'),
  warning: printing('warning-function'),
  error: { least: 0, most: 1, apply: error },
  file: { least: 1, most: 2, since: 400, apply: file },
  guile: { least: 0, most: 1, since: 400, apply: guile },
};
