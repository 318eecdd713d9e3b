import { IS_WINDOWS } from '../host/paths';

export type Tool = 'compiler' | 'assembler' | 'linker' | 'archiver';

/** Each may have a cross prefix before it and a version behind it. */
const NAMES: readonly (readonly [Tool, string])[] = [
  ['archiver', 'ar'],
  [
    'compiler',
    'gcc|g\\+\\+|cc|c\\+\\+|clang|clang\\+\\+|c89|c99|tcc|icc|icpc|icx|icpx|emcc|em\\+\\+|mpicc|mpicxx|mpic\\+\\+|nvcc|hipcc|armclang',
  ],
  ['linker', 'ld|ld\\.(bfd|gold|lld|mold)'],
  ['assembler', 'as'],
];

const PATTERNS = NAMES.map(
  ([tool, names]) => [tool, new RegExp(`(^|[-/\\\\])(${names})(-?[\\d.]+)?(-posix|-win32)?(\\.exe)?$`)] as const,
);

export function toolOf(program: string): Tool | undefined {
  return PATTERNS.find(([, pattern]) => pattern.test(program))?.[0];
}

export function isLauncher(program: string): boolean {
  return /(^|[/\\])(ccache|sccache|buildcache|distcc|icecc|icerun|pump)(\.exe)?$/.test(program);
}

/** Such a compiler adds `.exe` to the name of a program that has no suffix. */
export function linksForWindows(compiler: string): boolean {
  const prefix = /([^/\\]*-)?(gcc|cc|[gc]\+\+|clang)[^/\\]*$/.exec(compiler.replace(/^.*[/\\]/, ''))?.[1];
  return prefix ? /mingw|cygwin|msys/.test(prefix) : IS_WINDOWS && !/\bem(cc|\+\+)/.test(compiler);
}

export function isCxxCompiler(program: string): boolean {
  return /(\+\+|cxx|icp[cx])[^/\\]*$/.test(program);
}

export const SOURCE_NAME = /\.(?:c|cc|cpp|cxx|c\+\+|cp|C|CPP|cppm|ccm|cxxm|c\+\+m|ixx|m|mm|cu|S|s|sx|i|ii)$/;

export function isSource(file: string): boolean {
  return SOURCE_NAME.test(file);
}

export function isHeader(file: string): boolean {
  return /\.(h|hh|hpp|hxx|h\+\+|H|inl|ipp|tcc|tpp|inc|def)$/.test(file);
}

export function isMakeProgram(program: string): boolean {
  return /(^|[/\\])(g|gnu|mingw(32|64)-)?make(\.exe)?$/.test(program);
}

/** `arm-none-eabi-` for `/opt/bin/arm-none-eabi-gcc-12`. A native tool has none. */
export function crossPrefixOf(program: string): string | undefined {
  return /(?:^|[/\\])([^/\\]+-)(?:gcc|cc|[gc]\+\+|clang(?:\+\+)?|as|ld(?:\.\w+)?)(?:-[\w.]+)?(?:\.exe)?$/.exec(
    program,
  )?.[1];
}

export const isText = (file: string): boolean => isSource(file) || isHeader(file);
