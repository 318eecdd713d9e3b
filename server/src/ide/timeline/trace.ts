import type { Timeline } from '../../protocol';

const microseconds = (seconds: number): number => Math.round(seconds * 1e6);

/** In Chrome's trace event format, with a thread for each lane and one for the idle stretches. */
export function traceOf({ jobs, idle, slots }: Timeline): string {
  const span = (tid: number, name: string, start: number, end: number): object => ({
    name,
    ph: 'X',
    pid: 1,
    tid,
    ts: microseconds(start),
    dur: microseconds(end) - microseconds(start),
  });
  const threads = ['Idle', ...Array.from({ length: slots }, (_, lane) => `Slot ${lane + 1}`)];
  const spans = jobs.map(
    ({ name, file, kind, start, end, lane, isCritical = false, failed = false, isEstimate = false }) => ({
      ...span(lane + 1, name, start, end),
      cat: kind,
      args: { file, critical: isCritical, failed, estimated: isEstimate },
    }),
  );
  const events = [
    ...threads.map((name, tid) => ({ name: 'thread_name', ph: 'M', pid: 1, tid, args: { name } })),
    ...idle.map(({ message, start, end }) => ({ ...span(0, message, start, end), cat: 'idle' })),
    ...spans,
  ];
  return `{"displayTimeUnit":"ms","traceEvents":[\n${events.map((event) => JSON.stringify(event)).join(',\n')}\n]}`;
}
