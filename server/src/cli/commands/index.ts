import type { CliCommand } from '../command';
import { problems, buildCommand } from './building';
import { check } from './check';
import { affected, deps, graph, macros, sources, why } from './dependencies';
import { compileCommands, configurations, targets, vars } from './makefile';
import { parse } from './parse';
import { add, move } from './sources';
import { symbol, unusedInputs } from './symbols';
import { test, tests } from './tests';
import { headerCosts, timeline } from './timeline';

export const COMMANDS: ReadonlyMap<string, CliCommand> = new Map(
  Object.entries({
    vars,
    targets,
    'compile-commands': compileCommands,
    check,
    configurations,
    deps,
    affected,
    why,
    macros,
    sources,
    graph,
    add,
    move,
    build: buildCommand,
    problems,
    timeline,
    'header-costs': headerCosts,
    tests,
    test,
    symbol,
    'unused-inputs': unusedInputs,
    parse,
  }),
);
