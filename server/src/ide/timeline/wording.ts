import type { EditCost } from '../../protocol';
import { counted } from '../../runner/report/notes';

export const inSeconds = (seconds: number): string => `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;

/** The record is no finer than this. */
export const rounded = (seconds: number): number => Math.round(seconds * 1000) / 1000;

export function describeCost({ objects, seconds, untimed }: Omit<EditCost, 'file' | 'description'>): string {
  const count = counted(objects, 'object');
  if (seconds === 0 && untimed === objects) return `${count}, not timed yet`;
  return `${count}, ${untimed > 0 ? 'over ' : ''}${inSeconds(seconds)}`;
}
