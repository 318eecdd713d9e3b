import path from 'node:path';
import { distinct, firstTime } from '../basics/collections';
import type { Environment, Host } from '../host/host';
import { inTrueCase, isInstalled, resolveIn, isWithin } from '../host/paths';
import type { WorkspaceFiles } from '../model/workspace-files';
import type { CompileCommand } from '../toolchain/commands';
import { dependencyFileOf, parseDependencies } from '../toolchain/dependency-files';
import { runCompiler } from '../toolchain/run-compiler';
import { includeFoldersOf, scanArguments, ownSystemFoldersOf } from '../toolchain/scan';
import { HeaderCache } from './header-cache';

export interface ScanOptions {
  environment: Environment;
  /** Whether a rule makes the file, for headers that do not exist yet. */
  isGenerated: (file: string) => boolean;
  /** Whether the object's dependency file was written with these very flags. */
  trustsDependencyFile: (command: CompileCommand) => boolean;
  signal?: AbortSignal;
  onProgress?: (done: number, total: number) => void;
}

const TOOLCHAIN_FOLDER = /[/\\]include(-fixed)?[/\\]/;

/** Which project headers each source includes, according to its own compiler. */
export class Headers {
  /** The compilers that could not be started. */
  readonly missingCompilers = new Set<string>();
  private readonly failures = new Map<string, { state: string; message: string }>();
  private loaded: HeaderCache | undefined;

  constructor(
    private readonly host: Host,
    private readonly files: WorkspaceFiles,
    private readonly project: string,
    private readonly root: string,
  ) {}

  private get cache(): HeaderCache {
    return (this.loaded ??= new HeaderCache(this.host, this.files, this.project));
  }

  /** As of the last scan that worked. */
  of(command: CompileCommand): string[] | undefined {
    return this.cache.last(command);
  }

  /** Why the last scan failed. */
  failureOf(command: CompileCommand): string | undefined {
    return this.failures.get(this.cache.keyOf(command))?.message;
  }

  /** A compiler may have been installed, or a header generated. */
  retryFailures(): void {
    this.missingCompilers.clear();
    for (const failure of this.failures.values()) failure.state = '';
  }

  /** Scans, in order, those whose headers may have changed. Gives whether any result did. */
  async update(commands: readonly CompileCommand[], options: ScanOptions): Promise<boolean> {
    const isNew = firstTime<string>();
    const due = commands.filter((command) => isNew(this.cache.keyOf(command)) && this.isDue(command));
    const queue = due.values();
    let done = 0;
    let changed = false;
    const work = async (): Promise<void> => {
      for (const command of queue) {
        if (options.signal?.aborted) return;
        const before = [this.of(command), this.failureOf(command)].join();
        await this.scan(command, options);
        changed ||= before !== [this.of(command), this.failureOf(command)].join();
        options.onProgress?.(++done, due.length);
      }
    };
    await Promise.all(Array.from({ length: Math.min(this.host.processorCount, due.length) }, work));
    return changed;
  }

  save(sourceCount: number): void {
    this.loaded?.save(sourceCount);
  }

  private isDue(command: CompileCommand): boolean {
    if (/\.(s|i|ii)$/.test(command.source) || !this.files.status(command.source)) return false;
    const failure = this.failures.get(this.cache.keyOf(command));
    return failure
      ? failure.state !== this.cache.stateOf(command, this.of(command) ?? [])
      : !this.cache.isCurrent(command);
  }

  private async scan(command: CompileCommand, options: ScanOptions): Promise<void> {
    const { cache } = this;
    const [compiler = ''] = command.arguments;
    const isWhole = ownSystemFoldersOf(command, this.root).length === 0 && options.trustsDependencyFile(command);
    const written = isWhole ? this.freshDependencyFile(command, options) : undefined;
    if (written) return cache.record(command, written, true);
    if (this.missingCompilers.has(compiler)) return;
    const started = this.host.now();
    const { status, stdout, stderr, failure } = await runCompiler(
      this.host,
      command,
      scanArguments(command, this.root),
      options.environment,
      options.signal,
    );
    if (failure === 'not-found') this.missingCompilers.add(compiler);
    if (failure && failure !== 'timeout') return;
    const headers = this.resolve(command, parseDependencies(stdout), options);
    const key = cache.keyOf(command);
    if (status === 0) {
      this.failures.delete(key);
      // A file that was saved while the compiler ran may have been read before that.
      return cache.record(
        command,
        headers,
        ![command.source, ...headers].some((file) => this.changedSince(file, started)),
      );
    }
    // The broken header is among those seen now, and its repair must start a new scan.
    const broken = [...stderr.matchAll(/^(.+?):\d+(?::\d+)?: (?:fatal )?error/gm)].map((match) =>
      path.resolve(command.directory, match[1] ?? ''),
    );
    const kept = distinct([...(this.of(command) ?? headers), ...broken]).filter((file) => file !== command.source);
    cache.record(command, kept, false);
    const message = failure
      ? `${compiler} gave no answer`
      : (/^.*error.*$/m.exec(stderr)?.[0] ?? `${compiler} failed with status ${status}`);
    this.failures.set(key, { message, state: cache.stateOf(command, kept) });
  }

  private changedSince(file: string, time: number): boolean {
    const modified = this.files.status(file)?.modified ?? 0;
    return modified > time && modified <= this.host.now() + 1;
  }

  private freshDependencyFile(command: CompileCommand, options: ScanOptions): string[] | undefined {
    const file = dependencyFileOf(command);
    const time = file && this.files.status(file)?.modified;
    if (!time) return undefined;
    const names = parseDependencies(this.files.readText(file) ?? '');
    const isOlder = (name: string): boolean =>
      (this.files.status(path.resolve(command.directory, name))?.modified ?? Infinity) <= time;
    return names.length > 0 && names.every(isOlder) ? this.resolve(command, names, options) : undefined;
  }

  /** `-MG` names a missing header as the `#include` line does. */
  private resolve(command: CompileCommand, names: string[], { isGenerated }: ScanOptions): string[] {
    const headers = names.map((name) => {
      const file = resolveIn(command.directory, name);
      if (this.files.status(file)) return inTrueCase(this.files, file);
      const places = [path.dirname(command.source), ...includeFoldersOf(command)].map((folder) =>
        path.resolve(folder, name),
      );
      return places.find(isGenerated) ?? (isGenerated(file) ? file : (places[0] ?? file));
    });
    // `-M` also lists the headers of a toolchain that lies in the user's own folders.
    const near = ownSystemFoldersOf(command, this.root).length > 0 && [
      this.root,
      path.dirname(command.source),
      ...includeFoldersOf(command),
    ];
    const isToolchains = (file: string): boolean =>
      near && TOOLCHAIN_FOLDER.test(file) && !near.some((folder) => isWithin(folder, file));
    return distinct(headers).filter(
      (file) => file !== command.source && !isInstalled(file, this.root) && !isToolchains(file),
    );
  }
}
