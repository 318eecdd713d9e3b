import { addTo } from '../basics/collections';
import type { ObservedJob } from '../record/journal';
import { identityOf, Log } from './log';
import type { Failure, Report } from './reports';
import { createStreamReader } from './stream';

/** Which job printed which message, as the journal of our own build has it. An imported log has none. */
export class Owners {
  private readonly byMessage = new Map<string, ObservedJob[]>();
  private readonly errors = new Map<ObservedJob, Set<string>>();

  constructor(private readonly jobs: readonly ObservedJob[]) {
    for (const job of jobs.filter(({ messages }) => messages !== '')) {
      const log = new Log();
      const reader = createStreamReader(log);
      reader.write(job.messages);
      reader.end();
      for (const report of [...log.errors.items, ...log.warnings.items]) addTo(this.byMessage, identityOf(report), job);
      this.errors.set(job, new Set(log.errors.items.map(identityOf)));
    }
  }

  of(report: Report): readonly ObservedJob[] {
    return this.byMessage.get(identityOf(report)) ?? [];
  }

  /** The jobs that make may mean. Only compiles and links have a status; the others may have succeeded. */
  failing({ target, kind }: Failure): ObservedJob[] {
    return kind === 'stop' ? [] : this.jobs.filter(({ name, status }) => name === target && status !== 0);
  }

  /** The identities of the errors that it printed. */
  errorsOf(job: ObservedJob): ReadonlySet<string> {
    return this.errors.get(job) ?? new Set();
  }
}
