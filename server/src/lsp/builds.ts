import path from 'node:path';
import type { CancellationToken } from 'vscode-languageserver/node';
import { FixItFilter } from '../build/output/fix-it-filter';
import { runInOrder, type RunningBuild } from '../build/run';
import type { Processes } from '../host/host';
import type { BuildRequest, BuildResult, ClientNotifications } from '../protocol';
import { quoteWord } from '../toolchain/shell/interpreter';
import type { EngineThread } from './engine-thread';

/** Runs builds on the main thread, where output, input and Cancel never wait for the engine. */
export class Builds {
  private readonly running = new Map<string, RunningBuild>();

  constructor(
    private readonly engine: EngineThread,
    private readonly processes: Processes,
    private readonly show: (id: string, text: string) => void,
  ) {}

  async run(request: BuildRequest, token: CancellationToken): Promise<BuildResult> {
    const { engine } = this;
    const { id } = request;
    const { processes, preface } = await engine.ask('startBuild', request);
    if (token.isCancellationRequested) return engine.ask('finishBuild', { id, ok: false, cancelled: true });
    for (const line of preface) this.show(id, `${line}\n`);
    const errors = new FixItFilter();
    const build = runInOrder(this.processes, processes, {
      starting: (started) => {
        engine.tell({ kind: 'build-step', id, index: processes.indexOf(started) });
        const folder = path.relative(path.dirname(request.project), started.directory);
        this.show(
          id,
          `$ ${folder ? `cd ${quoteWord(folder)} && ` : ''}${[started.program, ...started.arguments].map(quoteWord).join(' ')}\n`,
        );
      },
      output: (text, stream) => {
        engine.tell({ kind: 'build-output', id, text, stream });
        this.show(id, stream === 'stderr' ? errors.write(text) : text);
      },
    });
    this.running.set(id, build);
    const subscription = token.onCancellationRequested(() => build.stop());
    const outcome = await build.finished;
    subscription.dispose();
    this.running.delete(id);
    this.show(id, errors.end());
    return engine.ask('finishBuild', { id, ...outcome });
  }

  input({ id, text, end }: ClientNotifications['makewright/buildInput']): void {
    const build = this.running.get(id);
    build?.write(text);
    if (end) build?.endInput();
  }
}
