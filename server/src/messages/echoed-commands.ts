import path from 'node:path';
import { argumentsOf, valuesOf } from '../toolchain/options';
import { isSource, toolOf } from '../toolchain/tools';
import { LIMITS } from './limits';
import type { Log } from './log';
import type { EchoedCommand, LineParser } from './reports';

const BINARY_NAME = /\.(?:o|obj|lo|a|dylib|so(?:\.\d+)*)$/;
const MAY_BE_COMMAND = /(?:cc|\+\+|clang|c[89]9|as|ld|ar)(?:-[\d.]+)?(?:\.exe)?['"]?\s/;
/** What quiet makefiles print in place of the command: `  CC      x.o`. */
const ABBREVIATED = /^\s*(?:\[[^\]]{0,20}\] *)?\[?(?:CC|CXX|C\+\+|AS|Compiling)\]?:?\s+(?:\[M\] +)?(\S+)$/;
const TOKEN = /[;&|()]+|(?:[^\s;&|()'"\\]|\\.|'[^']{0,1000}'|"[^"]{0,1000}")+/g;

function unquote(word: string): string {
  return word.replace(/'([^']*)'|"([^"]*)"|\\(.)/g, '$1$2$3');
}

function readTool(words: string[], folder: string): EchoedCommand | undefined {
  const start = words.findIndex((word) => !word.startsWith('-') && !word.includes('=') && toolOf(word));
  const tool = words[start];
  if (!tool || words[0] === 'echo') return undefined;
  const args = argumentsOf(words.slice(start));
  if (args.some(({ name, role }) => role === 'stage' && name !== '-c' && name !== '-S')) return undefined;
  const inputs = args.flatMap(({ name, value, role }) =>
    name === '-l' ? name + value : role === 'operand' && (isSource(value) || BINARY_NAME.test(value)) ? value : [],
  );
  const output = toolOf(tool) === 'archiver' ? inputs.shift() : valuesOf(args, '-o').at(-1);
  return inputs.length > 0 ? { folder, tool, output, inputs } : undefined;
}

/** Reads the commands that make echoes, only as far as their folder, inputs and output. Most lines are not shell. */
export class EchoedCommands implements LineParser {
  private continued = '';

  constructor(private readonly log: Log) {}

  read(text: string): boolean {
    const line = (this.continued + text).slice(0, LIMITS.lineLength);
    this.continued = text.endsWith('\\') && line.length < LIMITS.lineLength ? `${line.slice(0, -1)} ` : '';
    if (this.continued) return false;
    const commands = this.readAbbreviated(line) ?? (MAY_BE_COMMAND.test(line) ? this.readShell(line) : []);
    for (const command of commands) this.log.commands.add(command, this.log.now());
    return commands.length > 0;
  }

  private readAbbreviated(line: string): EchoedCommand[] | undefined {
    const name = ABBREVIATED.exec(line)?.[1];
    if (!name) return undefined;
    if (isSource(name)) return [{ folder: '.', tool: '', inputs: [name] }];
    return BINARY_NAME.test(name) ? [{ folder: '.', tool: '', output: name, inputs: [] }] : undefined;
  }

  private readShell(line: string): EchoedCommand[] {
    const commands: EchoedCommand[] = [];
    const outerFolders: string[] = [];
    let folder = '.';
    let words: string[] = [];
    for (const token of [...(line.match(TOKEN) ?? []), ';']) {
      if (!/^[;&|()]/.test(token)) {
        words.push(/['"\\]/.test(token) ? unquote(token) : token);
        continue;
      }
      const [first, destination] = words;
      if (first === 'cd' && destination && folder.length < LIMITS.messageLength) {
        folder = path.isAbsolute(destination) ? destination : path.join(folder, destination);
      }
      const command = readTool(words, folder);
      if (command) commands.push(command);
      for (const character of token) {
        if (character === '(') outerFolders.push(folder);
        if (character === ')') folder = outerFolders.pop() ?? folder;
      }
      words = [];
    }
    return commands;
  }
}
