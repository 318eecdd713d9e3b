/** The order in which make goes through its jobs when it runs one at a time. */
import { remembered } from '../../basics/collections';
import { Job } from '../../make/plan/walker';

/** A job, with the numbers of the moments at which make turns to it and is done with it. */
export interface Visit {
  job: Job;
  entered: number;
  finished: number;
  above: Visit | undefined;
}

export class PlainOrder {
  readonly visits = new Map<Job, Visit>();
  private readonly closures = new Map<Job, Set<Job>>();
  private moment = 0;

  /** Goes on to these goals. Gives the jobs that are new, in the order in which they end. */
  add(goals: readonly Job[]): Visit[] {
    const finished: Visit[] = [];
    const open = goals.toReversed().map((job): { job: Job; above?: Visit; own?: Visit } => ({ job }));
    for (let top = open.pop(); top; top = open.pop()) {
      const { job, above, own } = top;
      if (own) finished.push(Object.assign(own, { finished: this.moment++ }));
      if (this.visits.has(job)) continue;
      const visit = { job, above, entered: this.moment++, finished: Infinity };
      this.visits.set(job, visit);
      open.push({ job, own: visit });
      const parts = job.entries ?? job.needs.map((need) => need.job);
      // make comes to intermediate files last.
      for (const isLate of [true, false])
        for (const part of parts.toReversed())
          if (part.target.intermediate === isLate && !this.visits.has(part)) open.push({ job: part, above: visit });
    }
    return finished;
  }

  /** Whether the makefile itself has `later` wait for `earlier`, however many jobs there are. */
  waits(later: Visit, earlier: Visit): boolean {
    if (earlier.entered > later.entered) return true;
    // The rules of one double-colon target run in turn.
    for (let entry: Visit | undefined = later; entry; entry = entry.above)
      if (entry.job.owner && earlier.entered > (entry.above?.entered ?? Infinity) && earlier.finished < entry.entered)
        return true;
    return remembered(this.closures, later.job, () => {
      const jobs = new Set([later.job]);
      for (const { needs, entries = [] } of jobs)
        for (const job of [...entries, ...needs.map((need) => need.job)]) jobs.add(job);
      return jobs;
    }).has(earlier.job);
  }
}
