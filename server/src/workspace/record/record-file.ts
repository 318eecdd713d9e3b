/** How the build record is kept in the cache, and how those of released versions are read. */
import path from 'node:path';
import * as v from 'valibot';
import { remembered } from '../../basics/collections';
import type { Host } from '../../host/host';
import { projectCache, Stored } from '../../model/stored';
import { AS_WRITTEN, keyOf } from '../configurations/configuration';
import type { Input, Manifest, SetAside } from './manifest';

export type Stamp = [modified: number, changed: number, size: number, digest: string];

/** What a `$(shell)` command has last answered. It is noise if it answers otherwise each time. */
export interface KeptAnswer {
  output: string;
  isNoise?: boolean;
}

export interface RecordContent {
  stamps: Map<string, Stamp>;
  /** The latest first. */
  outputs: Map<string, Manifest[]>;
  aside: Map<string, SetAside>;
  answers: Map<string, KeptAnswer>;
}

/** Manifests have these in common, so each value is written once and named by its index. */
type SavedManifest = Omit<Manifest, 'inputs' | 'command' | 'data'> & {
  inputs: number[];
  command: number;
  data?: number;
};

interface Saved {
  stamps: [string, Stamp][];
  shared: unknown[];
  outputs: [string, SavedManifest[]][];
  aside: [string, SetAside][];
  answers: [string, KeptAnswer][];
}

const LIST = v.instance(Array);
/** The file is ours and is written atomically, and checking each of its numbers would take longer than a small build. */
const SAVED = v.custom<Saved>((saved) =>
  v.is(v.object({ stamps: LIST, shared: LIST, outputs: LIST, aside: LIST, answers: LIST }), saved),
);

const OF_0_1 = v.record(v.string(), v.object({ configuration: v.string() }));
const OF_0_2 = v.object({
  outputs: v.record(
    v.string(),
    v.array(
      v.object({
        digest: v.string(),
        configuration: v.string(),
        origin: v.string(),
        members: v.optional(v.array(v.string())),
        restsAt: v.optional(v.number()),
      }),
    ),
  ),
  resting: v.record(
    v.string(),
    v.object({ date: v.number(), digest: v.optional(v.string()), standIn: v.optional(v.string()) }),
  ),
});

export const emptyRecord = (): RecordContent => ({
  stamps: new Map(),
  outputs: new Map(),
  aside: new Map(),
  answers: new Map(),
});

export class RecordFile {
  private readonly stored: Stored<Saved>;

  constructor(
    private readonly host: Host,
    private readonly project: string,
  ) {
    this.stored = new Stored(host, project, 'outputs', 4, SAVED);
  }

  get modified(): number | undefined {
    return this.host.files.status(path.join(projectCache(this.host, this.project), 'outputs.json'))?.modified;
  }

  read(): RecordContent {
    const saved = this.stored.read();
    if (!saved) return this.readReleased();
    const { shared } = saved;
    const manifestOf = ({ inputs, command, data, ...rest }: SavedManifest): Manifest => ({
      ...rest,
      inputs: inputs.map((index) => shared[index] as Input),
      command: shared[command] as string,
      data: data === undefined ? undefined : (shared[data] as Manifest['data']),
    });
    return {
      stamps: new Map(saved.stamps),
      outputs: new Map(saved.outputs.map(([file, manifests]) => [file, manifests.map(manifestOf)])),
      aside: new Map(saved.aside),
      answers: new Map(saved.answers),
    };
  }

  /** Gives why it could not. */
  write({ stamps, outputs, aside, answers }: RecordContent): string | undefined {
    const shared: unknown[] = [];
    const [byValue, byText] = [new Map<unknown, number>(), new Map<string, number>()];
    const indexOf = (value: unknown): number =>
      remembered(byValue, value, () => remembered(byText, JSON.stringify(value), () => shared.push(value) - 1));
    const savedOf = ({ inputs, command, data, ...rest }: Manifest): SavedManifest => ({
      ...rest,
      inputs: inputs.map(indexOf),
      command: indexOf(command),
      data: data && indexOf(data),
    });
    const saved = [...outputs].map(([file, manifests]): Saved['outputs'][number] => [file, manifests.map(savedOf)]);
    const read = new Set(shared.map((value) => (value as Partial<Input>).file));
    return this.stored.write({
      stamps: [...stamps].filter(([file]) => outputs.has(file) || read.has(file)),
      shared,
      outputs: saved,
      aside: [...aside],
      answers: [...answers],
    });
  }

  /**
   * Their commands and inputs cannot be compared with ours. So what they built in `default` is make's to judge, and all
   * else fits no command. The files that 0.2.0 has set aside come back as our own do.
   */
  private readReleased(): RecordContent {
    const { host, project } = this;
    const first = new Stored(host, project, 'outputs', 1, OF_0_1).read() ?? {};
    const { outputs = {}, resting = {} } = new Stored(host, project, 'outputs', 3, OF_0_2).read() ?? {};
    const content = { ...emptyRecord(), aside: new Map(Object.entries(resting)) };
    const all = [
      ...Object.entries(first).map(
        ([file, { configuration }]) => [file, [{ configuration, digest: '', origin: 'made' }]] as const,
      ),
      ...Object.entries(outputs),
    ];
    for (const [file, versions] of all) {
      const manifests = versions
        .filter(({ configuration, origin }) => configuration !== keyOf(AS_WRITTEN) && origin !== 'shipped')
        .map(({ origin, ...facts }): Manifest => ({
          ...facts,
          origin: origin === 'unforeseen' || origin === 'unfinished' ? origin : 'made',
          target: file,
          command: '',
          tools: '',
          inputs: [],
        }));
      if (manifests.length > 0) content.outputs.set(file, manifests);
    }
    return content;
  }
}
