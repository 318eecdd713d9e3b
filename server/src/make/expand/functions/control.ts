import type { FunctionTable } from '../expander';
import type { CallNode } from '../expression';
import type { Location } from '../../location';
import type { Make } from '../../state';
import { endOfWord, skipSpace, trim, trimStart, words } from '../../text/words';

/** A condition loses its outer spaces before it is expanded, not after. */
function condition(text: string | undefined, { expander }: Make): string {
  return expander.run(expander.parse(trim(text ?? '')));
}

function argument(call: CallNode, index: number, make: Make): string {
  return make.expander.run(call.arguments[index] ?? []);
}

function or(call: CallNode, make: Make): string {
  for (const text of call.texts) {
    const value = condition(text, make);
    if (value !== '') return value;
  }
  return '';
}

function and(call: CallNode, make: Make): string {
  let value = '';
  for (const text of call.texts) if ((value = condition(text, make)) === '') break;
  return value;
}

function foreach(call: CallNode, make: Make): string {
  const name = words(argument(call, 0, make))[0] ?? '';
  const list = words(argument(call, 1, make));
  make.expander.spend(list.length);
  return make.expander.withBindings((bind) => {
    let result = '';
    list.forEach((word, index) => {
      bind(name, word);
      result = make.expander.withinSize(result + (index > 0 ? ' ' : '') + argument(call, 2, make));
    });
    return result;
  });
}

function bindInOrder(call: CallNode, make: Make): string {
  const names = words(argument(call, 0, make));
  let rest = trimStart(argument(call, 1, make));
  return make.expander.withBindings((bind) => {
    names.forEach((name, index) => {
      const end = index === names.length - 1 ? rest.length : endOfWord(rest, 0);
      bind(name, rest.slice(0, end));
      rest = rest.slice(skipSpace(rest, end));
    });
    return argument(call, 2, make);
  });
}

function intcmp(call: CallNode, make: Make): string {
  const [left = 0n, right = 0n] = ['first', 'second'].map((ordinal, index) => {
    const text = argument(call, index, make);
    if (/^[-+]?\d+$/.test(trim(text))) return BigInt(trim(text));
    return make.expander.fail(
      `non-numeric ${ordinal} argument to 'intcmp' function: ${trim(text) ? `'${text}'` : 'empty value'}`,
    );
  });
  if (call.arguments.length === 2) return left === right ? String(left) : '';
  if (left < right) return argument(call, 2, make);
  return argument(call, left > right && call.arguments.length > 4 ? 4 : 3, make);
}

function callBuiltIn(name: string, args: string[], make: Make): string | undefined {
  const { expander } = make;
  const builtIn = expander.functionNamed(name);
  if (!builtIn) return undefined;
  if (args.length === 0 && builtIn.least === 0) return '';
  const expandsAgain = 'control' in builtIn && name !== 'shell' && name !== 'eval';
  const expressions = args.map((text) => (expandsAgain ? expander.parse(text) : [text]));
  return expander.callFunction({ kind: 'call', name, texts: args, arguments: expressions });
}

function call([written = '', ...args]: string[], make: Make): string {
  const { expander } = make;
  const name = words(written)[0];
  if (name === undefined) return '';
  const result = callBuiltIn(name, args, make);
  if (result !== undefined) return result;
  const variable = expander.lookUp(name);
  if (!variable) return expander.valueOf(name);
  make.trace.noteCall(name, { arguments: args, time: make.globals.time, location: expander.location });

  const outerCount = expander.callArguments;
  // The outer call's further arguments must not shine through.
  const count = (expander.callArguments = Math.max(outerCount, args.length));
  try {
    return expander.withBindings((bind) => {
      bind('0', name);
      for (let index = 0; index < count; index++) bind(String(index + 1), args[index] ?? '');
      return variable.appends ? expander.valueOf(name) : expander.expandVariable(variable, true);
    });
  } finally {
    expander.callArguments = outerCount;
  }
}

function evaluate(node: CallNode, make: Make): string {
  const { expander } = make;
  const templateOf = (): Location | undefined => expander.lastTemplate?.definition?.location;
  expander.lastTemplate = undefined;
  const text = argument(node, 0, make);
  if (expander.location) make.trace.noteEvaluation(expander.location, text);
  if (expander.acts) expander.acts.evaluates = true;
  make.evaluate(text, templateOf());
  return '';
}

function value([name = '']: string[], make: Make): string {
  const variable = make.expander.lookUp(name);
  if (variable) make.expander.noteUse(variable);
  return variable?.value ?? '';
}

export const controlFunctions: FunctionTable = {
  if: {
    least: 2,
    most: 3,
    control: (node, make) => argument(node, condition(node.texts[0], make) === '' ? 2 : 1, make),
  },
  or: { least: 1, most: 0, control: or },
  and: { least: 1, most: 0, control: and },
  foreach: { least: 3, most: 3, control: foreach },
  let: { least: 3, most: 3, since: 404, control: bindInOrder },
  intcmp: { least: 2, most: 5, since: 404, control: intcmp },
  call: { least: 1, most: 0, apply: call },
  eval: { least: 0, most: 1, control: evaluate },
  value: { least: 0, most: 1, apply: value },
  origin: { least: 0, most: 1, apply: ([name = ''], make) => make.expander.lookUp(name)?.origin ?? 'undefined' },
  flavor: { least: 0, most: 1, apply: ([name = ''], make) => make.expander.lookUp(name)?.flavor ?? 'undefined' },
};
