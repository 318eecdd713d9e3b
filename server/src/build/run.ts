import type { Processes, ProcessRequest, RunningProcess } from '../host/host';

export interface BuildListener {
  starting(request: ProcessRequest): void;
  output(text: string, stream: 'stdout' | 'stderr'): void;
}

export interface RunningBuild extends Omit<RunningProcess, 'finished'> {
  finished: Promise<{ ok: boolean; cancelled: boolean }>;
}

/** Runs a build's processes one after another, until one fails. */
export function runInOrder(
  processes: Processes,
  requests: readonly ProcessRequest[],
  listener: BuildListener,
): RunningBuild {
  let current: RunningProcess | undefined;
  let cancelled = false;
  let inputEnded = false;

  async function runAll(): Promise<{ ok: boolean; cancelled: boolean }> {
    for (const request of requests) {
      listener.starting(request);
      current = processes.start(request, (text, stream) => listener.output(text, stream));
      if (inputEnded) current.endInput();
      const { status, failure } = await current.finished;
      if (failure === 'not-found')
        listener.output(`${request.program} could not be started in ${request.directory}.\n`, 'stderr');
      if (status !== 0 || cancelled) return { ok: false, cancelled };
    }
    return { ok: true, cancelled };
  }

  return {
    finished: runAll(),
    write: (text) => current?.write(text),
    endInput() {
      inputEnded = true;
      current?.endInput();
    },
    stop() {
      cancelled = true;
      current?.stop();
    },
  };
}
