/** Runs a generator where it can harm nothing, to learn what it would write. */
import os from 'node:os';
import path from 'node:path';
import { distinct, remembered } from '../basics/collections';
import { makeUniqueFolder, removeFolder, copyPrivately, setDate, makeFolder } from '../host/build-files';
import { DATED_BACK } from '../host/file-transaction';
import { isInstalled, isWithin } from '../host/paths';
import { shellOf } from '../make/expand/shell';
import { listedInputsOf } from '../model/graph';
import { recipeEnvironment } from '../model/runs';
import { changesOf, effectsOfStep } from '../model/step-effects';
import { RecipeReader, type Step } from '../model/steps';
import { digest } from '../model/stored';
import { kindOfScript } from '../shell/script-kind';
import { isKnown } from '../shell/state';
import { scriptOf } from '../shell/streams';
import { walkFolders } from '../workspace/discovery';
import type { Project } from '../workspace/project';
import { withoutClockReadings } from '../workspace/record/clock-readings';
import type { Input } from '../workspace/record/manifest';

const MOST_SECONDS = 10;
/** A larger project is not copied for this. */
const MOST_FILES = 20_000;
const MOST_BYTES = 256 * 1024 ** 2;

/** `failed`: the recipe did, or wrote no target. */
export type Replayed = { digest: string; timeless: string; sideFiles: Input[] } | 'failed' | 'not tried';

function replayed(text: string, writtenAt: number, sideFiles: Input[] = []): Replayed {
  const digestOf = (latin1: string): string => digest(Buffer.from(latin1, 'latin1'));
  return { digest: digestOf(text), timeless: digestOf(withoutClockReadings(text, writtenAt)), sideFiles };
}

/** Close it, which removes its copy of the project. */
export class Replay {
  private folder: string | undefined;
  /** By file, the date of its copy. */
  private readonly copied = new Map<string, number | undefined>();
  private readonly walked = new Map<string, string[] | undefined>();

  constructor(private readonly project: Project) {}

  async of(step: Step): Promise<Replayed> {
    if (step.unknown || step.job.make.invocation.dialect.system !== 'posix') return 'not tried';
    return (await this.inPlace(step)) ?? this.inCopy(step).catch((): Replayed => 'not tried');
  }

  /** Runs it once more, over what it has left in the copy. */
  again(step: Step): Promise<Replayed> {
    return this.inCopy(step, false).catch((): Replayed => 'not tried');
  }

  close(): void {
    if (this.folder) removeFolder(this.folder);
  }

  /** Queries whose output is redirected to the target need no copy. They may ask git, which a copy could not. */
  private async inPlace(step: Step): Promise<Replayed | undefined> {
    const { job, file } = step;
    const effects = effectsOfStep(step);
    if (effects.unknown.length + effects.copies.length > 0 || changesOf(effects).some((other) => other !== file))
      return undefined;
    const script = new RecipeReader(step.instance)
      .everyCall(step, false)
      .filter(({ streams }) => streams.redirections.some(({ target }) => target === file))
      .map(({ streams, ...call }) =>
        scriptOf({
          ...call,
          streams: { ...streams, redirections: streams.redirections.filter(({ target }) => target !== file) },
        }),
      )
      .join('\n');
    if (script === '' || !isKnown(script) || kindOfScript(script).effect !== 'query') return undefined;
    const { host } = this.project;
    const { status, stdout } = await host.processes.run({
      program: 'sh',
      arguments: ['-c', script],
      directory: job.make.directory,
      environment: recipeEnvironment(job),
      timeoutSeconds: MOST_SECONDS,
    });
    return status === 0 ? replayed(Buffer.from(stdout).toString('latin1'), host.now()) : undefined;
  }

  private async inCopy(step: Step, isFirst = true): Promise<Replayed> {
    const { host, directory } = this.project;
    const { job, file, commands } = step;
    const { reads, starts, unknown, writes } = effectsOfStep(step);
    const { HOME: home } = this.project.environment;
    const named = [...listedInputsOf(step), ...reads, ...starts].filter((each) => !isInstalled(each, directory));
    let top = directory;
    while (![file, job.make.directory, ...named].every((each) => isWithin(top, each))) top = path.dirname(top);
    const all = unknown.length > 0 ? this.filesIn(top) : [];
    if (!all || path.dirname(top) === top || !changesOf(effectsOfStep(step)).every((each) => isWithin(top, each)))
      return 'not tried';

    // With the whole path below it, `..` stays inside.
    const folder = (this.folder ??= host.files.realPath(makeUniqueFolder(os.tmpdir(), 'makewright-replay-')) ?? '');
    const dateOf = (each: string): number | undefined => host.files.status(folder + each)?.modified;
    for (const each of isFirst ? distinct([...all, ...named]) : []) {
      if (
        host.files.status(each)?.isDirectory !== false ||
        (this.copied.has(each) && this.copied.get(each) === dateOf(each))
      )
        continue;
      host.files.remove(folder + each);
      copyPrivately(each, folder + each);
      setDate(folder + each, DATED_BACK);
      this.copied.set(each, dateOf(each));
    }
    for (const each of [file, ...writes, path.join(job.make.directory, 'x')]) makeFolder(path.dirname(folder + each));
    if (isFirst) host.files.remove(folder + file);

    const moved = (text: string): string => text.replaceAll(top, folder + top);
    // make has put the real path in place of `$(HOME)`.
    if (home && unknown.length > 0 && commands.some(({ text }) => text.replaceAll(top, '').includes(home + path.sep)))
      return 'not tried';
    const given = Object.entries({ ...recipeEnvironment(job), PWD: job.make.directory });
    // A script may keep a key or a counter at home.
    const environment = { ...Object.fromEntries(given.map(([name, value]) => [name, moved(value)])), HOME: folder };
    const [program = 'sh', ...flags] = job.make.expander.inScope(job.recipeScope(), () => shellOf(job.make));
    for (const { text, ignoresErrors } of commands) {
      const request = {
        program,
        arguments: [...flags, moved(text)],
        directory: folder + job.make.directory,
        environment,
      };
      const { status, failure } = await host.processes.run({ ...request, input: '', timeoutSeconds: MOST_SECONDS });
      if (failure) return 'not tried';
      if (status !== 0 && !ignoresErrors) return 'failed';
    }
    const textOf = (each: string): string =>
      Buffer.from(host.files.readBytes(folder + each) ?? [])
        .toString('latin1')
        .replaceAll(Buffer.from(folder).toString('latin1'), '');
    const sideFiles = distinct([...all, ...writes])
      .filter((each) => each !== file && dateOf(each) !== undefined && dateOf(each) !== this.copied.get(each))
      .map((each) => ({ file: each, digest: digest(Buffer.from(textOf(each), 'latin1')) }));
    const writtenAt = dateOf(file);
    return writtenAt === undefined ? 'failed' : replayed(textOf(file), writtenAt, sideFiles);
  }

  /** Without objects and archives. Undefined where they are too many. */
  private filesIn(top: string): string[] | undefined {
    const { files, settings } = this.project;
    return remembered(this.walked, top, () => {
      const found: string[] = [];
      let bytes = 0;
      const isSmall = (): boolean => found.length <= MOST_FILES && bytes <= MOST_BYTES;
      const isWhole = walkFolders(files, top, settings.excludeFolders, (folder) => {
        for (const { name, kind } of (isSmall() && files.list(folder)) || []) {
          if (kind === 'directory' || /\.(l?[oa]|obj|gch)$/.test(name)) continue;
          bytes += files.status(path.join(folder, name))?.size ?? 0;
          found.push(path.join(folder, name));
        }
        return isSmall();
      });
      return isWhole && isSmall() ? found : undefined;
    });
  }
}
