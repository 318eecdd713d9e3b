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

export function isCxxCompiler(program: string): boolean {
  return /(\+\+|cxx|icp[cx])[^/\\]*$/.test(program);
}

export function isSource(file: string): boolean {
  return /\.(c|cc|cpp|cxx|c\+\+|cp|C|CPP|m|mm|cu|S|s|sx|i|ii)$/.test(file);
}

export function isHeader(file: string): boolean {
  return /\.(h|hh|hpp|hxx|h\+\+|H|inl|ipp|tcc|tpp|inc|def)$/.test(file);
}

/** The compiler options whose value is the next word. */
export const TAKES_VALUE: ReadonlySet<string> = new Set(
  `-o -I -D -U -L -l -x -T -u -e -z -B -F -A -MF -MT -MQ -MJ -include -imacros -isystem -iquote -idirafter -isysroot -iprefix
  -iwithprefix -iwithprefixbefore -imultilib -include-pch -Xlinker -Xassembler -Xpreprocessor -Xclang -mllvm -target -arch
  -framework -install_name -rpath -soname -specs -aux-info -dumpdir -dumpbase -dumpbase-ext -wrapper -gcc-toolchain
  -compatibility_version -current_version -undefined -version-info -version-number -release -export-symbols
  -export-symbols-regex --sysroot --param --script --entry --output --serialize-diagnostics`.split(/\s+/),
);

/** The values of an option such as `-I`, whether they are attached or not. */
export function valuesOf(args: readonly string[], option: string): string[] {
  const values: string[] = [];
  for (let index = 1; index < args.length; index++) {
    const arg = args[index] ?? '';
    if (TAKES_VALUE.has(arg)) {
      index++;
      if (arg === option) values.push(args[index] ?? '');
    } else if (arg.startsWith(option)) values.push(arg.slice(option.length));
  }
  return values;
}

export function isMakeProgram(program: string): boolean {
  return /(^|\/)(g|gnu|mingw32-)?make(\.exe)?$/.test(program);
}
