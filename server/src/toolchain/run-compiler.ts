import type { Environment, Host, ProcessResult } from '../host/host';
import type { CompileCommand } from './commands';
import { readOnlyArguments } from './scan';

const COMPILER_SECONDS = 60;

/** These make gcc write a dependency file whatever its arguments. */
const WRITING_VARIABLES = new Set(['DEPENDENCIES_OUTPUT', 'SUNPRO_DEPENDENCIES']);

/** Runs a source's own compiler with its own flags and folder, so that it prints and writes nothing. */
export function runCompiler(
  host: Host,
  command: CompileCommand,
  added: string[],
  environment: Environment,
  signal?: AbortSignal,
): Promise<ProcessResult> {
  const [program = 'cc', ...args] = readOnlyArguments(command);
  const harmless = Object.fromEntries(Object.entries(environment).filter(([name]) => !WRITING_VARIABLES.has(name)));
  const request = {
    program,
    arguments: [...args, ...added],
    directory: command.directory,
    timeoutSeconds: COMPILER_SECONDS,
  };
  return host.processes.run({ ...request, environment: { ...harmless, LC_ALL: 'C' } }, signal);
}
