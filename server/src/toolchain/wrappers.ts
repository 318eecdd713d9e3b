import path from 'node:path';
import { playScript } from '../shell/interpreter';
import { isKnown, type Call, type ShellWorld } from '../shell/state';
import { isLauncher } from './tools';

/** A call without the programs that only pass it on. */
export interface Unwrapped extends Call {
  /** The program that the shell starts: the launcher, if there is one. */
  started: string;
  /** The script, when libtool runs the command. */
  libtool?: string;
  /** `env -i` starts it, with no variable but those in `environment`. */
  isBare?: boolean;
}

const SHELL = /^(ba|da|z|k)?sh$/;
const PASSES_ON = /^(env|time|nice|nohup|command|exec|stdbuf|bear|compile|depcomp|ar-lib)$/;
const OPTION_WITH_VALUE = /^(time -[fo]|env -u|stdbuf -[ioe])$/;
const MOST_NESTED_SCRIPTS = 5;

function playInner(call: Call, script: string, world: ShellWorld, depth: number): Unwrapped[] {
  const inner = { ...world, variable: (name: string) => call.environment[name] ?? world.variable(name) };
  return playScript(script, call.directory, inner).calls.flatMap((next) =>
    unwrap(
      {
        ...next,
        environment: { ...call.environment, ...next.environment },
        streams: {
          redirections: [...call.streams.redirections, ...next.streams.redirections],
          feeder: next.streams.feeder ?? call.streams.feeder,
        },
        certain: call.certain && next.certain,
      },
      inner,
      depth + 1,
    ),
  );
}

function afterOptions(words: string[], environment: Record<string, string>): string[] {
  const rest = words.slice(1);
  for (let word = rest[0]; word !== undefined && /^(-|\w+=|\d+$)/.test(word); word = rest[0]) {
    rest.shift();
    if (OPTION_WITH_VALUE.test(`${path.basename(words[0] ?? '')} ${word}`)) rest.shift();
    const [, name, value = ''] = /^(\w+)=(.*)$/s.exec(word) ?? [];
    if (name) environment[name] = value;
  }
  return rest;
}

/** Looks through `env`, `sh -c`, launchers, libtool and CMake's helpers. */
export function unwrap(call: Call, world: ShellWorld, depth = 0): Unwrapped[] {
  let { words } = call;
  const environment = { ...call.environment };
  let started: string | undefined;
  let libtool: string | undefined;
  let isBare = false;
  for (;;) {
    const [program = '', second = '', third = '', fourth = ''] = words;
    const name = program.slice(program.lastIndexOf('/') + 1);
    isBare ||= name === 'env' && /^(-i?|--ignore-environment)$/.test(second);
    if (SHELL.test(name) && /^-\w*c$/.test(second) && depth < MOST_NESTED_SCRIPTS)
      return playInner({ ...call, environment }, third, world, depth);
    if (name === 'cmake' && third === 'cmake_link_script' && isKnown(call.directory) && depth < MOST_NESTED_SCRIPTS) {
      return playInner(call, world.filesIn(call.directory).read(fourth) ?? '', world, depth);
    }
    if (name === 'cmake' && third === '__run_co_compile' && words.includes('--'))
      words = words.slice(words.indexOf('--') + 1);
    else if (SHELL.test(name) && /(^|\/)(libtool|depcomp|compile)$/.test(second)) words = words.slice(1);
    else if (/^(g|s|do)?(lib|lt)tool$/.test(name) && words.some((word) => /^--mode=(compile|link)$/.test(word))) {
      libtool = path.resolve(call.directory, program);
      words = afterOptions(words, environment);
    } else if (isLauncher(program) && words.length > 1) {
      started ??= program;
      words = second.startsWith('-') ? ['cc', ...words.slice(1)] : words.slice(1);
    } else if (PASSES_ON.test(name) && words.length > 1 && !/^-[vV]$/.test(second))
      words = afterOptions(words, environment);
    else
      return words.length === 0
        ? []
        : [
            {
              words,
              directory: call.directory,
              environment,
              writes: call.writes,
              streams: call.streams,
              certain: call.certain,
              started: started ?? program,
              libtool,
              isBare,
            },
          ];
  }
}
