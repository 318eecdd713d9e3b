/** Whether an OpenOCD command only serves gdb. Its configuration is a Tcl program, which may write the board instead. */
import path from 'node:path';
import { readUsage } from '../shell/queries/usage';
import { isKnown } from '../shell/state';

export interface OpenOcdSite {
  directory: string;
  /** The folders of the scripts that come with OpenOCD, and of the user's own. */
  scriptFolders: readonly string[];
  readText: (file: string) => string | undefined;
}

/** A command, or the word behind the name of a driver or a target, that writes to the board or may run anything. */
const WRITES =
  /^(program\w*|(fast_)?load(_image)?|write(_image|_bank)?|fill[wdhb]|\w*erase\w*|(un)?lock|protect|\w*recover|options?_(write|load)|x?svf|exec)$/;
/** Their words are only text. */
const PRINTS = /^(echo|puts|error|add_help_text|add_usage_text)$/;
/** The scripts that come with OpenOCD in these folders only describe hardware. */
const SHIPPED = /^(interface|target|board|chip|cpu)\/|\/openocd\/scripts\/(interface|target|board)\//;
const CLOSERS: Partial<Record<string, string>> = { '{': '}', '[': ']', '"': '"' };
const MOST_DEPTH = 60;

/** The index behind the group that opens at `from`. */
function endOfGroup(text: string, from: number): number {
  const opener = text.charAt(from);
  for (let [at, depth] = [from + 1, 1]; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === CLOSERS[opener] && --depth === 0) return at + 1;
    else if (text[at] === opener && opener !== '"') depth++;
  }
  return text.length;
}

/** The words of each command of a Tcl script, with their braces, brackets and quotes. */
function commandsIn(script: string): string[][] {
  const text = script.replace(/\\\r?\n/g, ' ');
  const commands: string[][] = [];
  let words: string[] = [];
  for (let at = 0; at < text.length;) {
    const start = at;
    if (text[at] === '#' && words.length === 0) at = (text.indexOf('\n', at) + 1 || text.length + 1) - 1;
    else if (/[\n;]/.test(text.charAt(at))) [words, at] = [[], at + 1];
    else if (/\s/.test(text.charAt(at))) at++;
    else {
      while (at < text.length && !/[\s;]/.test(text.charAt(at)))
        at = CLOSERS[text.charAt(at)] ? endOfGroup(text, at) : at + 1;
      if (words.push(text.slice(start, at)) === 1) commands.push(words);
    }
  }
  return commands;
}

const inside = (word: string): string => word.replace(/^[{["]|[}\]"]$/g, '');

class Session {
  port: string | undefined;
  private readonly procedures = new Map<string, string>();
  private readonly variables = new Map<string, string>();
  private readonly entered = new Set<string>();
  /** The handlers of events, which run once all procedures are defined. */
  readonly handlers: string[] = [];

  constructor(
    private readonly site: OpenOcdSite,
    private readonly folders: string[],
  ) {}

  /** `depth` is 0 for what is sure to run at the start. There, shutting down ends the server before gdb can connect. */
  serves(script: string, depth = 0): boolean {
    return depth < MOST_DEPTH && commandsIn(script).every((words) => this.allows(words, depth));
  }

  sources(name: string, depth = 0): boolean {
    const { directory, scriptFolders, readText } = this.site;
    const known = name.replace(/\$\{?(\w+)\}?/g, (all, variable: string) => this.variables.get(variable) ?? all);
    const places = [directory, ...this.folders, ...scriptFolders].map((folder) =>
      path.resolve(directory, folder, known),
    );
    const file = places.find((place) => readText(place) !== undefined);
    if (file === undefined) return SHIPPED.test(known) && !known.includes('..');
    return this.entered.size === this.entered.add(file).size || this.serves(readText(file) ?? '', depth);
  }

  private allows([written = '', ...args]: string[], depth: number): boolean {
    const name = inside(written);
    const [first = '', second = '', third = ''] = args;
    if (name === 'proc') return this.procedures.set(first, inside(third)).has(first);
    if (name === 'source' || name === 'script')
      return this.sources(inside(inside(first).replace(/^find\s+/, '')), depth);
    if (name === 'shutdown' || name === 'exit') return depth > 0;
    if (name === 'add_script_search_dir') this.folders.push(inside(first));
    if (name === 'set' && second !== '') this.variables.set(first, inside(second));
    this.port = /^gdb[_ ]port (\w+)/.exec([name, ...args].join(' '))?.[1] ?? this.port;
    const own = this.procedures.get(name);
    if (
      own === undefined &&
      !/^(set|global|info)$/.test(name) &&
      [name, first].some((word) => WRITES.test(word)) &&
      !PRINTS.test(name)
    )
      return false;
    if (own !== undefined && this.entered.size < this.entered.add(name).size && !this.serves(own, depth)) return false;
    // Any word may be a script: a branch, a loop's body, a text for `eval`.
    return args.every((word, index) => {
      if (args[index - 2] === '-event') return this.handlers.push(inside(word)) > 0;
      const isScript = PRINTS.test(name) ? word.startsWith('[') : /^[{["]/.test(word) || this.procedures.has(word);
      return !isScript || this.serves(inside(word), depth + 1);
    });
  }
}

/** The port on which the command waits for gdb. Undefined unless all of it is known not to write the board. */
export function openOcdPortOf(args: readonly string[], site: OpenOcdSite): string | undefined {
  const reading = readUsage('-d? -fscl: --debug? --file: --search: --command: --log_output:', args);
  if (!reading || reading.operands.length > 0 || !args.every(isKnown)) return undefined;
  const valuesOf = (names: RegExp): typeof reading.options => reading.options.filter(({ name }) => names.test(name));
  const session = new Session(
    site,
    valuesOf(/^(-s|--search)$/).map(({ value }) => value),
  );
  const given = valuesOf(/^(-[fc]|--file|--command)$/);
  const serves = (given.length > 0 ? given : [{ name: '-f', value: 'openocd.cfg' }]).every(({ name, value }) =>
    name.includes('f') ? session.sources(value) : session.serves(value),
  );
  for (const handler of serves ? session.handlers : []) if (!session.serves(handler, 1)) return undefined;
  const { port = '3333' } = session;
  return serves && /^\d+$/.test(port) ? port : undefined;
}
