import path from 'node:path';
import type { CompileCommand } from './commands';
import { TAKES_VALUE, valuesOf } from './tools';

const WRITES_WITH_VALUE =
  /^(-o|--output|-MF|-MT|-MQ|-MJ|-aux-info|-dumpdir|-dumpbase|-dumpbase-ext|-wrapper|--serialize-diagnostics)$/;
const WRITES =
  /^(-[cSE]$|-M|-o.|--output=|--write-(user-)?dependencies|--?save-temps|--?save-stats|--coverage$|-gsplit-dwarf|-time=|-W[al],|-aux-info=|-f(dump|test-coverage|profile-(arcs|note|generate)|stack-usage|callgraph-info|time-trace|opt-info|save-optimization-record|compare-debug|deps-|module-output|diagnostics-(format|add-output|set-output)))/;
const LINK_ONLY =
  /^(-[lL].*|-shared|-static|-rdynamic|-s|-Xlinker|-T|-rpath|-framework)$|\.(o|lo|a|la|so|dylib|obj)$|\.so\.[\d.]+$/;

/** `-Wp,-MD,file,-DX` keeps its `-DX`. */
function withoutDependencyOutput(option: string): string[] {
  const parts = option.split(',').slice(1);
  const kept = parts.filter(
    (part, index) => !/^-[Mo]/.test(part) && !/^-(MM?D|M[FTQ]|o)$/.test(parts[index - 1] ?? ''),
  );
  return kept.length > 0 ? [`-Wp,${kept.join(',')}`] : [];
}

/** The compiler, its flags and the source, without any option that makes it write a file. */
export function readOnlyArguments({ arguments: args }: CompileCommand): string[] {
  const kept = args.slice(0, 1);
  for (let index = 1; index < args.length; index++) {
    const arg = args[index] ?? '';
    if (TAKES_VALUE.has(arg)) {
      const value = args[++index] ?? '';
      const passesOutput = /^-X(preprocessor|clang)$/.test(arg) && /^-(M|o$|dependency-file)/.test(value);
      if (passesOutput && /^-(MM?D|M[FTQ]|o|dependency-file)$/.test(value) && args[index + 1] === arg) index += 2;
      if (!passesOutput && !WRITES_WITH_VALUE.test(arg) && !LINK_ONLY.test(arg)) kept.push(arg, value);
    } else if (arg.startsWith('-Wp,')) kept.push(...withoutDependencyOutput(arg));
    else if (!WRITES.test(arg) && !arg.startsWith('@') && (/^-[DIU]/.test(arg) || !LINK_ONLY.test(arg))) kept.push(arg);
  }
  return kept;
}

/** The prerequisites of the first rule in a compiler's dependency output. */
export function parseDependencies(text: string): string[] {
  const rule = text.replace(/\\\r?\n/g, ' ').split(/\r?\n/, 1)[0] ?? '';
  const colon = rule.search(/:(\s|$)/);
  const names = colon < 0 ? [] : (rule.slice(colon + 1).match(/(?:\\[ #]|[^ \t])+/g) ?? []);
  return names.map((name) => name.replace(/\\([ #])/g, '$1').replaceAll('$$', '$'));
}

/** Where `#include` looks, in order, apart from the includer's own folder and the system's. */
export function includeFoldersOf({ arguments: args, directory }: CompileCommand): string[] {
  return ['-iquote', '-I', '-isystem', '-idirafter']
    .flatMap((option) => valuesOf(args, option))
    .map((folder) => path.resolve(directory, folder));
}

/** The dependency file that the command writes, if any. */
export function dependencyFileOf({ arguments: args, directory, output }: CompileCommand): string | undefined {
  if (!args.includes('-MMD') && !args.includes('-MD')) return undefined;
  return path.resolve(directory, valuesOf(args, '-MF').at(-1) ?? output.replace(/(\.[^./]*)?$/, '.d'));
}

/** A file's preprocessor lines, and the comment marks that could hide them. Nothing else decides what it includes. */
export function preprocessorLines(text: string): string[] {
  const joined = text.replace(/\\\r?\n/g, '');
  const lines: string[] = [];
  const token =
    /\/\*[^]*?(?:\*\/|$(?![^]))|\/\/[^\n]*|R"([^\s()\\]{0,16})\([^]*?\)\1"|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
  const code = joined.replace(token, (found) => (found.startsWith('/') ? ' ' : found.startsWith('R') ? '""' : found));
  for (const [line] of code.matchAll(/^[ \t\f\v\ufeff]*#.*|_Pragma\s*\(.*/gm)) lines.push(line.trim());
  return lines;
}

/** The names in a file's `#include` lines, with the lines that they stand on. */
export function includedNames(text: string): { name: string; line: number }[] {
  return text.split('\n').flatMap((content, index) => {
    const name = /^\s*#\s*(?:include|include_next|import)\s*["<]([^">]+)/.exec(content)?.[1];
    return name ? [{ name, line: index + 1 }] : [];
  });
}
