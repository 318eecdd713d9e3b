/** Wrappers that need no shell: copies of a small program, each of which hands its call to `wrapper.js`. */
import path from 'node:path';
import { distinct, remembered } from '../../basics/collections';
import type { Files } from '../../host/host';
import { withForwardSlashes } from '../../host/paths';
import { ask } from '../../make/expand/ask';
import type { Make } from '../../make/state';
import type { Model } from '../../model/model';
import type { WrapperForm, Wrapped } from './form';

const withoutExe = (name: string): string => name.replace(/\.exe$/i, '');

function commandFor(wrapped: Wrapped): Buffer {
  const description = Buffer.from(JSON.stringify(wrapped)).toString('base64');
  return Buffer.from(`"${process.execPath}" "${path.join(__dirname, 'wrapper.js')}" ${description} `, 'utf16le');
}

/** Has a variable name the wrapper where it named the program. Its references are still expanded late. */
function redirection(variable: string, { program, name }: Wrapped): string {
  const original = `makewright.${name}.${variable}`;
  return `ifneq ($$(findstring ${program},$$(${variable})),)
$$(eval ${original} = $$(value ${variable}))
override ${variable} = $$(subst ${program},${withoutExe(name)},$$(${original}))
endif\n`;
}

/** Those through which recipes name the program. Only there is a path within reach. */
function variablesNaming({ steps }: Model, program: string): string[] {
  const candidates = new Map<Make, Set<string>>();
  for (const { job, calls } of steps) {
    for (const { command } of calls.filter(({ started }) => started === program)) {
      const names = remembered(candidates, job.make, () => new Set(['CC', 'CXX']));
      names.add(/^[\s@"]*\$[({](\w+)/.exec(command.line.text)?.[1] ?? 'CC');
    }
  }
  const names = (make: Make, name: string): boolean =>
    ask(make, {}, () => make.expander.valueOf(name)).value.includes(program);
  return distinct([...candidates].flatMap(([make, all]) => [...all].filter((name) => names(make, name))));
}

export function windowsWrappers(files: Files, model: Model, all: readonly Wrapped[]): WrapperForm {
  const byPath = all.filter(({ name, program }) => name !== program);
  const reached = byPath.flatMap((each) => variablesNaming(model, each.program).map((name) => [name, each] as const));
  const wrapped = all.filter((each) => !byPath.includes(each) || reached.some(([, other]) => other === each));
  const launcher = files.readBytes(path.join(__dirname, 'launcher.exe')) ?? '';
  const first = (folder: string): string =>
    model.top.make.invocation.dialect.system === 'msys'
      ? `${withForwardSlashes(folder).replace(/^(\w):/, '/$1')}:`
      : `${folder};`;
  return {
    wrapped,
    files: wrapped.flatMap((each): WrapperForm['files'] => [
      [`${withoutExe(each.name)}.exe`, launcher],
      [`${withoutExe(each.name)}.exe.command`, commandFor(each)],
    ]),
    prelude: '',
    rules: (folder) => `define makewright.wrapping
override PATH := ${first(folder).replaceAll('$', '$$$$$$$$').replaceAll('#', '\\#')}$$(PATH)
export PATH
${reached.map(([name, each]) => redirection(name, each)).join('')}endef
$(eval $(makewright.wrapping))\n`,
  };
}
