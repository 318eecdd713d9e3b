import type { RunningProcess } from '../../host/host';
import type { Turn } from '../../host/turns';
import type { BuildProgress } from '../../protocol';
import { toolOf } from '../../toolchain/tools';
import { PATIENCE_MILLISECONDS, type LoneAction } from './progress';
import type { RoundListener } from './round-runner';

const POLL_MILLISECONDS = 400;
/** The system may cut a cross compiler's name short, but not those of its parts. */
const COMPILER_PROPER = /^(cc1\w*|collect2|lto1)$/;

export interface Watcher {
  turn: Turn;
  show?: (progress: BuildProgress) => void;
}

/**
 * Reports progress until the process ends, and gives the turn away where only an action is left and another build waits.
 * `isLast` says that no other make follows.
 */
export async function watchProcess(
  running: RunningProcess,
  build: RoundListener,
  watcher: Watcher,
  isLast: boolean,
): Promise<void> {
  // The build only keeps its turn then. What is wrong with it shows when the round ends.
  await watch(running, build, watcher, isLast).catch(() => undefined);
}

async function watch(
  running: RunningProcess,
  build: RoundListener,
  { turn, show }: Watcher,
  isLast: boolean,
): Promise<void> {
  let isOver = false;
  let wake: (() => void) | undefined;
  void running.finished.then(() => ((isOver = true), wake?.()));
  const goesOn = async (): Promise<boolean> => {
    let timer: NodeJS.Timeout | undefined;
    if (!isOver) await new Promise<void>((resolve) => (timer = setTimeout((wake = resolve), POLL_MILLISECONDS)));
    clearTimeout(timer);
    return !isOver;
  };

  let lastCompiled = Date.now();
  let action: LoneAction | undefined;
  while (await goesOn()) {
    // A script may be compiling what no rule tells of.
    if (running.programs().some((name) => toolOf(name) ?? COMPILER_PROPER.test(name))) lastCompiled = Date.now();
    const idle = Date.now() - lastCompiled;
    const lasts = (): boolean => action !== undefined && Math.min(idle, Date.now() - action.since) >= action.patience;
    if (turn.isWanted() || (show && !lasts()))
      action = isLast && idle >= PATIENCE_MILLISECONDS.program ? await build.loneAction() : undefined;
    if (action && lasts()) {
      show?.({ phase: 'running', action: action.name });
      if (isOver || !turn.isWanted()) continue;
      await build.handOver();
      return turn.release();
    }
    const counts = show && (await build.counts());
    if (counts) show?.({ phase: 'building', ...counts });
  }
}
