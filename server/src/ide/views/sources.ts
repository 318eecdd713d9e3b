import path from 'node:path';
import { distinct } from '../../basics/collections';
import { UserError } from '../../basics/user-error';
import { sourceFolders } from '../../model/folders';
import type { SourceConfiguration, SourceView } from '../../protocol';
import { quoteWord } from '../../shell/interpreter';
import { standaloneArguments } from '../../toolchain/environment';
import { argumentsOf, valuesOf } from '../../toolchain/options';
import { runCompiler } from '../../toolchain/run-compiler';
import { includeFoldersOf } from '../../toolchain/scan';
import { isCxxCompiler, isHeader, isText } from '../../toolchain/tools';
import { walkFolders } from '../../workspace/discovery';
import type { Compilation, Project } from '../../workspace/project';

export function scanAll(project: Project, options: Parameters<Project['scan']>[2] = {}): Promise<boolean> {
  const model = project.model();
  return project.scan(
    project.compilations(model).map(({ command }) => command),
    model,
    options,
  );
}

/** A header takes the flags of a source that really includes it: one of its own name, if there is one. */
export function compilationFor(project: Project, file: string): Compilation | undefined {
  const all = project.compilations();
  const own = all.find(({ command }) => command.source === file);
  if (own) return own;
  const including = all.filter(({ command }) => project.headers.of(command)?.includes(file));
  return including.find(({ command }) => path.parse(command.source).name === path.parse(file).name) ?? including[0];
}

export async function requireCompilation(project: Project, file: string): Promise<Compilation> {
  if (!compilationFor(project, file) && isHeader(file)) await scanAll(project);
  const compilation = compilationFor(project, file);
  if (compilation) return compilation;
  const reason = project.files.status(file)
    ? `No target compiles ${file} in the configuration ${project.activeConfiguration().name}`
    : `${file} does not exist`;
  throw new UserError(`${reason}.`);
}

export function sourceConfiguration(project: Project, file: string): SourceConfiguration | undefined {
  const { command, step } = compilationFor(project, file) ?? {};
  if (!command) return undefined;
  const { source, directory } = command;
  const args = argumentsOf(command.arguments);
  const removals = args.filter(({ name }) => name === '-U');
  const defines = args.filter(
    ({ name, value, start }) =>
      name === '-D' && !removals.some((removal) => removal.start > start && removal.value === value.split('=')[0]),
  );
  const includePaths = includeFoldersOf(command);
  // The compiler looks in its own folder, not the source's, and then where `#include "…"` does.
  const findForced = (name: string): string => {
    const places = [directory, ...includePaths].map((folder) => path.resolve(folder, name));
    const exists = (place: string): boolean =>
      Boolean(project.files.status(place) ?? project.model().producerOf(place));
    return places.find(exists) ?? name;
  };
  return {
    file,
    source,
    project: project.id,
    directory,
    arguments: standaloneArguments(command),
    includePaths,
    defines: defines.map(({ value }) => value),
    frameworkPaths: ['-F', '-iframework']
      .flatMap((option) => valuesOf(args, option))
      .map((name) => path.resolve(directory, name)),
    forcedIncludes: ['-imacros', '-include'].flatMap((option) => valuesOf(args, option)).map(findForced),
    standard: valuesOf(args, '-std=').at(-1),
    target: step && { name: step.job.name, directory: step.instance.make.directory },
  };
}

export function browsePaths(project: Project): string[] {
  return [
    ...new Set(
      project.compilations().flatMap(({ command }) => [path.dirname(command.source), ...includeFoldersOf(command)]),
    ),
  ];
}

/** Call this after a scan, or every header counts as unused. */
export function usedAndUnused(project: Project): { compiled: string[]; unused: string[] } {
  const commands = project.compilations().map(({ command }) => command);
  const compiled = distinct(commands.map(({ source }) => source)).sort();
  const used = new Set([...compiled, ...commands.flatMap((command) => project.headers.of(command) ?? [])]);
  const unused: string[] = [];
  const collect = (directory: string): boolean => {
    const files = (project.files.list(directory) ?? []).filter(
      ({ name, kind }) => kind !== 'directory' && isText(name),
    );
    unused.push(...files.map(({ name }) => path.join(directory, name)).filter((file) => !used.has(file)));
    return true;
  };
  for (const top of sourceFolders(project.model(), project.directory))
    walkFolders(project.files, top, project.settings.excludeFolders, collect);
  return { compiled, unused: unused.sort() };
}

async function compilerOutput(project: Project, { command }: Compilation, added: string[]): Promise<string> {
  const { status, stdout, stderr, failure } = await runCompiler(
    project.host,
    command,
    added,
    project.model().top.make.invocation.environment,
  );
  if (status === 0) return stdout;
  const [compiler] = command.arguments;
  const reasons = {
    forbidden: 'may not start here',
    'not-found': 'was not found',
    timeout: 'gave no answer',
    'output-limit': 'printed too much',
    cancelled: 'was cancelled',
  };
  throw new UserError(
    failure
      ? `The compiler ${compiler} ${reasons[failure]}.`
      : (/^.*error.*$/m.exec(stderr)?.[0] ?? `${compiler} failed: ${stderr.trim()}`),
  );
}

function parseMacros(text: string): Map<string, string> {
  return new Map(
    [...text.matchAll(/^#define (\w+(?:\([^)]*\))?) ?(.*)$/gm)].map(([, name = '', value = '']) => [name, value]),
  );
}

/** The macros at the end of a source, by where they come from. */
export async function macrosOf(
  project: Project,
  compilation: Compilation,
): Promise<Record<'project' | 'system' | 'builtIn', Map<string, string>>> {
  const { source, arguments: args } = compilation.command;
  const isCxx = /\.((cc|cpp|cxx|c\+\+)m?|ixx|C)$/.test(source) || isCxxCompiler(args[0] ?? '');
  const all = parseMacros(await compilerOutput(project, compilation, ['-E', '-dM']));
  const groups = {
    project: new Map<string, string>(),
    system: new Map<string, string>(),
    builtIn: new Map<string, string>(),
  };
  const origins = new Map<string, keyof typeof groups>();
  let origin: keyof typeof groups = 'builtIn';
  for (const line of (await compilerOutput(project, compilation, ['-E', '-dD'])).split(/\r?\n/)) {
    const [, file, flags = ''] = /^# \d+ "(.*)"([ \d]*)$/.exec(line) ?? [];
    if (file !== undefined)
      origin = file === '<built-in>' ? 'builtIn' : flags.includes('3') && !file.startsWith('<') ? 'system' : 'project';
    for (const name of parseMacros(line).keys()) origins.set(name, origin);
  }
  const given = valuesOf(argumentsOf(args), '-D').map((define) => define.split('=')[0]);
  // The driver passes `_GNU_SOURCE` to C++ as if the user had.
  if (isCxx && !given.includes('_GNU_SOURCE')) origins.set('_GNU_SOURCE', 'builtIn');
  for (const [name, value] of [...all].sort(([a], [b]) => (a < b ? -1 : 1)))
    groups[origins.get(name) ?? 'builtIn'].set(name, value);
  return groups;
}

export async function sourceView(project: Project, file: string, view: SourceView): Promise<string> {
  const compilation = await requireCompilation(project, file);
  const { directory, arguments: args } = compilation.command;
  if (view === 'command')
    return `cd ${quoteWord(directory)}\n${args
      .map(quoteWord)
      .join(' ')
      .replace(/ (?=-)/g, ' \\\n  ')}\n`;
  if (view === 'preprocessed') return compilerOutput(project, compilation, ['-E']);
  if (view === 'assembly')
    return compilerOutput(project, compilation, ['-S', '-g0', '-fno-lto', '-fverbose-asm', '-o', '-']);
  const macros = await macrosOf(project, compilation);
  const section = (title: string, group: Map<string, string>): string =>
    `// ${title} (${group.size})\n${[...group].map(([name, value]) => `#define ${name} ${value}\n`).join('')}`;
  return [
    section("The project's own", macros.project),
    section('From system headers', macros.system),
    section('Built into the compiler', macros.builtIn),
  ].join('\n');
}
