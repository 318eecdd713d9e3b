import type { Host, Terminal } from '../host/host';
import { listProcesses } from '../host/process-tree';
import { findRelay, stty } from '../host/pseudo-terminal';
import { RoundRunner, type RunOptions } from '../runner/execute/round-runner';
import { BuildScreen } from '../runner/execute/screen';
import type { CommandLine } from './command';

const sizeOfTerminal = (): Terminal => ({ columns: process.stdout.columns, rows: process.stdout.rows });

/** The user's terminal, if all of the build is shown there and can be lent to it. A background job has none to lend. */
export function terminalToLend(line: CommandLine, { environment }: Host): Terminal | undefined {
  const isShown = [process.stdin, process.stdout, process.stderr].every(({ isTTY }) => isTTY);
  if (!isShown || line.options.has('json') || !findRelay(environment)) return undefined;
  const own = listProcesses().find(({ id }) => id === process.pid);
  return own && own.group === own.foreground ? sizeOfTerminal() : undefined;
}

/** Runs a build with this process's input, output and signals. */
export async function inConsole<T>(
  host: Host,
  line: CommandLine,
  options: RunOptions,
  work: (runner: RoundRunner) => Promise<T>,
): Promise<T> {
  const { stdin, stdout, stderr } = process;
  const { terminal } = options;
  const screen = new BuildScreen(
    (text, stream) => (stream === 'stderr' || line.options.has('json') ? stderr : stdout).write(text),
    terminal !== undefined,
  );
  if (terminal) {
    // The build's own terminal has done all that is to be done to keys and output. Leaving raw mode undoes both.
    stdin.setRawMode(true);
    stty('/dev/tty', '-opost');
  }
  const running = new RoundRunner(host.processes, screen, options);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => running.stop());
  stdout.on('resize', () => running.resize(sizeOfTerminal()));
  const onInput = (text: string): void => running.write(text);
  if (stdin.readableEnded) running.endInput();
  stdin
    .setEncoding('utf8')
    .on('data', onInput)
    .on('end', () => running.endInput())
    // A terminal that has closed also sends a hang-up.
    .on('error', () => undefined);
  try {
    return await work(running);
  } finally {
    screen.end();
    stdin.off('data', onInput);
    if (terminal) stdin.setRawMode(false);
  }
}
