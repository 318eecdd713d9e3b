import path from 'node:path';
import * as v from 'valibot';
import { remembered } from '../basics/collections';
import type { Host, ProcessRequest, ProcessResult } from '../host/host';
import {
  LOOKS,
  looksHold,
  OWN_ENVIRONMENT,
  ownPartOf,
  SAVED_LOOKS,
  saveLooks,
  withInherited,
  type Look,
  type Sights,
} from '../model/saved-inputs';
import { digest, Stored } from '../model/stored';
import type { BuildResult } from '../protocol';

type IdleOutcome = Pick<BuildResult, 'programs' | 'built' | 'description'>;

const REQUEST = v.object({
  program: v.string(),
  arguments: v.array(v.string()),
  directory: v.string(),
  environment: OWN_ENVIRONMENT,
  input: v.optional(v.string()),
  timeoutSeconds: v.optional(v.number()),
});
const SCHEMA = v.object({
  key: v.string(),
  looks: SAVED_LOOKS,
  queries: v.array(v.tuple([REQUEST, v.string()])),
  makes: v.array(REQUEST),
  outcome: v.custom<IdleOutcome>((outcome) =>
    v.is(v.object({ programs: v.array(v.string()), built: v.instance(Array) }), outcome),
  ),
});
type SavedRequest = v.InferOutput<typeof REQUEST>;

/** Shells change these from one command to the next. */
const OF_THE_SHELL = /^(_|OLDPWD|SHLVL)$/;

const seenOf = ({ status, stdout }: ProcessResult): string => digest(`${status} ${stdout}`);

/**
 * The last build in a folder that found nothing to do, with all that this finding rests on. While that holds, make can
 * be started without reading a makefile here.
 */
export class IdleBuild {
  private readonly stored: Stored<v.InferOutput<typeof SCHEMA>>;
  private readonly key: string;
  private readonly sights: Sights = new Map();
  private readonly queries = new Map<string, [SavedRequest, string]>();

  /** `order` is all that the build is asked. */
  constructor(
    private readonly host: Host,
    directory: string,
    order: unknown,
  ) {
    this.stored = new Stored(host, directory, 'idle', 4, SCHEMA);
    this.key = digest(
      JSON.stringify([order, Object.entries(host.environment).filter(([name]) => !OF_THE_SHELL.test(name))]),
    );
  }

  /** `stillHolds` tells, once the makes have run, whether they have left everything as it was. */
  recall(): { makes: ProcessRequest[]; outcome: IdleOutcome; stillHolds: () => boolean } | undefined {
    const { files, processes, environment } = this.host;
    const known = this.stored.read();
    if (known?.key !== this.key) return undefined;
    const requestOf = (saved: SavedRequest): ProcessRequest => ({
      ...saved,
      environment: withInherited(saved.environment, environment),
    });
    const stillHolds = (): boolean => looksHold(files, known.looks);
    if (!stillHolds() || !known.queries.every(([saved, seen]) => seenOf(processes.runSync(requestOf(saved))) === seen))
      return undefined;
    return { makes: known.makes.map(requestOf), outcome: known.outcome, stillHolds };
  }

  /** The host for a whole build. The finding rests on every source, header and output, which no model's inputs hold. */
  notingHost(): Host {
    const { files, processes, cacheDirectory } = this.host;
    const noting =
      <T>(look: Look, ask: (file: string) => T) =>
      (file: string): T => {
        const seen = remembered(this.sights, look, () => new Map<string, string | undefined>());
        if (!seen.has(file) && !file.startsWith(cacheDirectory + path.sep)) seen.set(file, LOOKS[look](files, file));
        return ask(file);
      };
    const noted = (request: ProcessRequest, result: ProcessResult): ProcessResult => {
      const saved = this.saved(request);
      this.queries.set(JSON.stringify(saved), [saved, seenOf(result)]);
      return result;
    };
    return {
      ...this.host,
      files: {
        ...files,
        readBytes: noting('change', (file) => files.readBytes(file)),
        readText: noting('change', (file) => files.readText(file)),
        status: noting('change', (file) => files.status(file)),
        list: noting('listing', (folder) => files.list(folder)),
        realPath: noting('realPath', (file) => files.realPath(file)),
      },
      processes: {
        ...processes,
        runSync: (request) => noted(request, processes.runSync(request)),
        run: async (request, signal) => noted(request, await processes.run(request, signal)),
      },
    };
  }

  /** Call this after a build with the noting host. */
  remember(makes: readonly ProcessRequest[], { programs, built, description }: IdleOutcome): void {
    const looks = saveLooks(this.sights);
    if (!looksHold(this.host.files, looks)) return;
    const queries = [...this.queries.values()];
    this.stored.write({
      key: this.key,
      looks,
      queries,
      outcome: { programs, built, description },
      makes: makes.map((make) => this.saved(make)),
    });
  }

  private saved({
    program,
    arguments: args,
    directory,
    environment,
    input,
    timeoutSeconds,
  }: ProcessRequest): SavedRequest {
    const own = ownPartOf(environment, this.host.environment);
    return { program, arguments: [...args], directory, environment: own, input, timeoutSeconds };
  }
}
