import path from 'node:path';
import { toolOf } from '../tools';
import { isKnown } from './state';

/** They write no file and start no other program, whatever their arguments. */
const HARMLESS = new Set(
  `arch basename bc cat cksum cmp comm cut diff dirname dpkg-query echo egrep expand expr fgrep fold getconf grep head id
  locale ls lsb_release md5sum nl nm nproc objdump od paste printenv printf pwd readelf readlink realpath rev seq sha1sum
  sha256sum shasum size stat strings sw_vers tac tail tr type uname wc whereis which whoami`.split(/\s+/),
);

const GIT_QUERIES = new Set(
  'describe rev-parse rev-list log show ls-files ls-tree diff diff-index diff-files status name-rev cat-file --version'.split(
    ' ',
  ),
);
const PROBES = /^(--version|-v|-V|-dump\w+|--?print-.*|-E|-fsyntax-only|-###|--help.*|-MM?)$/;
const COMPILER_WRITES =
  /^(-Wp,-M.*|-save-temps.*|--coverage|-f(dump|profile|test-coverage|stack-usage|time-trace|plugin).*|-gsplit-dwarf|-Wl,-Map.*|-Wa,-a.*|-wrapper|@.*)$/;

const operands = (args: string[]): string[] => args.filter((arg) => !arg.startsWith('-'));

function isCompilerProbe(args: string[]): boolean {
  const outputs = args.flatMap((arg, index) =>
    /^(-o|-MF|-MJ)$/.test(arg) ? [args[index + 1]] : /^(-o|-MF|-MJ)./.test(arg) ? [arg.replace(/^-(o|M.)/, '')] : [],
  );
  const namesDependencyFile = args.includes('-MF');
  const writes = args.some((arg) => COMPILER_WRITES.test(arg) || (/^-MM?D$/.test(arg) && !namesDependencyFile));
  if (writes || outputs.some((file) => file !== '/dev/null' && file !== '-')) return false;
  const onlyAsks = args.some((arg) => PROBES.test(arg) && (!/^-[vV]$/.test(arg) || operands(args).length === 0));
  return onlyAsks || args.some((arg) => arg.startsWith('-o'));
}

function isGitQuery(args: string[]): boolean {
  const rest = args[0] === '-C' ? args.slice(2) : args.filter((arg) => arg !== '--no-pager');
  const [command = '', ...options] = rest;
  if (options.some((option) => option.startsWith('--output'))) return false;
  if (command === 'config') return options.some((option) => option.startsWith('--get'));
  if (command === 'symbolic-ref')
    return operands(options).length === 1 && !options.some((option) => /^(-d|--delete)$/.test(option));
  return GIT_QUERIES.has(command) || (command === 'branch' && options.join() === '--show-current');
}

/** sed can write and run commands through `-i`, `w` and `e`. Only scripts made of known commands pass. */
function isSedQuery(args: string[]): boolean {
  if (args.some((arg) => /^(-[a-zA-Z]*[if]|--(in-place|file|expression))/.test(arg))) return false;
  const marked = args.filter((_, index) => /^-[a-zA-Z]*e$/.test(args[index - 1] ?? ''));
  if (args.some((arg) => /^-[nErsuz]*e./.test(arg))) return false;
  const scripts = marked.length > 0 ? marked : operands(args).slice(0, 1);
  return scripts.every((script) => {
    const rest = script.replace(
      /\/(?:\\.|[^\\/])*\/|[sy]([^\\\n])(?:(?!\1)(?:\\.|[^\\]))*\1(?:(?!\1)(?:\\.|[^\\]))*\1/gs,
      '',
    );
    return /^[\s\d,$!;{}~=pdqgGhHxnNDPIi]*$/.test(rest);
  });
}

function isAwkQuery(args: string[]): boolean {
  return (
    !args.some((arg) => /^-[a-zA-EG-Z]/.test(arg) && !arg.startsWith('-v')) &&
    !args.some((arg) => /system|getline|print[^;}]*[>|]/.test(arg))
  );
}

/** Programs that only read, given the right arguments. */
const GUARDED: Readonly<Record<string, (args: string[]) => boolean>> = {
  awk: isAwkQuery,
  gawk: isAwkQuery,
  mawk: isAwkQuery,
  sed: isSedQuery,
  git: isGitQuery,
  find: (args) => !args.some((arg) => /^-(delete|exec|execdir|ok|okdir|fprint0?|fprintf|fls)$/.test(arg)),
  sort: (args) => !args.some((arg) => /^(-[a-zA-Z]*o|--o|--compress)/.test(arg)),
  uniq: (args) => operands(args).length < 2,
  date: (args) =>
    args.every(
      (arg, index) => /^(\+|-[uRIdr]|--(utc|date|iso|rfc))/.test(arg) || /^-[dr]$/.test(args[index - 1] ?? ''),
    ),
  hostname: (args) => args.every((arg) => /^-[sf]$/.test(arg)),
  command: (args) => /^-[vV]$/.test(args[0] ?? ''),
  sysctl: (args) => args[0] === '-n' && !args.some((arg) => /=|^-[wp]/.test(arg)),
  xcrun: (args) => args.some((arg) => /^(--show-|--find$|-f$)/.test(arg)),
  brew: (args) => args[0] === '--prefix',
  'dpkg-architecture': (args) => args[0]?.startsWith('-q') ?? false,
  'dpkg-buildflags': (args) => args[0] === '--get',
};

/** Whether a command is known to do nothing but read and print. */
export function isQuery([program = '', ...args]: readonly string[]): boolean {
  // A program inside the project is the project's own, whatever its name.
  if (!isKnown(program) || (program.includes('/') && !path.isAbsolute(program))) return false;
  const name = path.basename(program);
  if (HARMLESS.has(name)) return true;
  if (!args.every(isKnown)) return false;
  if (/(^|-)pkg-?conf(ig)?$/.test(name)) return true;
  if (/.[-_]config(-[\d.]+)?$/.test(name))
    return args.some((arg) => /^--(c\w*flags|libs?|ldflags|include|version|vernum|prefix|libdir)/.test(arg));
  const tool = toolOf(program);
  if (tool === 'compiler') return isCompilerProbe(args);
  if (tool) return args.length === 1 && /^(--version|-v|--help)$/.test(args[0] ?? '');
  return Object.hasOwn(GUARDED, name) && (GUARDED[name]?.(args) ?? false);
}
