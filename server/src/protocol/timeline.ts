import type { Place } from '../protocol';

/** Times are seconds from the start of the build. */
export interface TimelineJob {
  file: string;
  /** Relative to the project's folder. */
  name: string;
  kind: 'compile' | 'link' | 'other';
  start: number;
  end: number;
  /** The job slot, from 0. */
  lane: number;
  isCritical?: true;
  failed?: true;
  /** make could not be observed there, so its times follow from the dates of files and from what started next. */
  isEstimate?: true;
  /** The one source that it compiled. */
  source?: string;
  rule?: Place;
}

export interface IdleStretch {
  start: number;
  end: number;
  /** The free time of all slots together. */
  slotSeconds: number;
  message: string;
  place?: Place;
}

export interface Timeline {
  summary: string;
  /** In milliseconds since the epoch. */
  startedAt: number;
  configuration: string;
  seconds: number;
  slots: number;
  /** In the order of their start. */
  jobs: TimelineJob[];
  /** The files of the longest chain of jobs that wait for each other, from first to last. */
  criticalPath: string[];
  /** Positions in `jobs`. */
  slowest: number[];
  idle: IdleStretch[];
}

/** What an edit of a file rebuilds. */
export interface EditCost {
  file: string;
  objects: number;
  /** Of the jobs added up, links too, as each was last recorded. */
  seconds: number;
  /** How many of the objects have no recorded time. */
  untimed: number;
  description: string;
}

export interface TimelineRequests {
  'makewright/timeline': { params: { project: string }; result: Timeline };
  /** The same in Chrome's trace format. */
  'makewright/trace': { params: { project: string }; result: string };
  /** The dearest first. Without `files`, of every header. */
  'makewright/editCosts': { params: { project: string; files?: string[] }; result: EditCost[] };
}
