/** Decides which errors explain which of make's failures, and which failures only echo a sub-make's. */
import path from 'node:path';
import { addTo, distinct, narrow } from '../basics/collections';
import { isWithin } from '../host/paths';
import type { ObservedJob } from '../record/journal';
import type { Disk } from './disk';
import type { Folders } from './folders';
import { identityOf } from './log';
import type { Owners } from './owners';
import type { Failure, Report, Timed } from './reports';
import type { Steps } from './steps';
import { OBJECT_NAME } from './stream';

export interface Verdict {
  failure: Timed<Failure>;
  /** The folder of the make that failed. */
  directory: string;
  errors: Timed<Report>[];
  /** The failure in a sub-make that this one passes on. */
  echoOf?: Verdict;
}

export interface BlameEvidence {
  disk: Disk;
  steps: Steps;
  folders: Folders;
  owners: Owners;
}

/** What make exits with when it fails. */
const MAKE_FAILED = 2;

function stemOf(file: string): string {
  return path.basename(file).replace(/\..*$/, '');
}

/** The errors from one run of a tool. */
function runOf(error: Report): string {
  return error.run === undefined ? `${error.origin} ${error.unit}` : String(error.run);
}

function canExplain(error: Timed<Report>, failure: Timed<Failure>): boolean {
  return error.order < failure.order && !(error.origin === 'linker' && OBJECT_NAME.test(failure.target ?? ''));
}

class Inquiry {
  readonly verdicts: Verdict[];
  private readonly unclaimed: Set<Timed<Report>>;
  private readonly settled = new Set<Verdict>();
  private readonly blamed = new Set<ObservedJob>();
  private readonly failedFiles = new Set<string>();
  private readonly byUnit = new Map<string, Timed<Report>[]>();

  constructor(
    private readonly evidence: BlameEvidence,
    failures: readonly Timed<Failure>[],
    errors: readonly Timed<Report>[],
  ) {
    this.verdicts = failures.map((failure) => ({ failure, directory: evidence.disk.root, errors: [] }));
    this.unclaimed = new Set(errors.toSorted((one, other) => one.order - other.order));
    for (const error of this.unclaimed) if (error.unit) addTo(this.byUnit, stemOf(error.unit), error);
  }

  /** Gives whether the journal has the job, with all that it printed. Nothing is guessed then. */
  claimByRecord(verdict: Verdict): boolean {
    const { owners } = this.evidence;
    const job = owners
      .failing(verdict.failure)
      .find((each) => each.status === verdict.failure.status && !this.blamed.has(each));
    if (job?.status === undefined) return false;
    this.blamed.add(job);
    this.settled.add(verdict);
    verdict.directory = job.directory;
    const own = new Set(owners.errorsOf(job));
    const all = [...this.unclaimed];
    // Another link may have said some of the same.
    const isWholeRun = ({ run }: Report): boolean =>
      run === undefined || new Set(all.filter((error) => error.run === run).map(identityOf)).size === own.size;
    for (const error of narrow(
      all.filter((each) => own.has(identityOf(each))),
      isWholeRun,
    )) {
      if (!own.delete(identityOf(error))) continue;
      this.unclaimed.delete(error);
      verdict.errors.push(error);
    }
    return true;
  }

  /** An error about `u.c` explains the failure of `u.o`, or of whatever a command makes from `u.c`. */
  claimByName(verdict: Verdict): void {
    const { failure } = verdict;
    if (!failure.target) return;
    const inputs = this.evidence.steps.writing(failure.target).flatMap((step) => step.inputs);
    const inputNames = new Set(inputs.map((input) => path.basename(input)));
    const stem = stemOf(failure.target);
    const named = distinct([stem, ...inputs.map(stemOf)])
      .flatMap((name) => this.byUnit.get(name) ?? [])
      .filter((error) => this.unclaimed.has(error) && canExplain(error, failure))
      .filter(({ unit = '' }) => stemOf(unit) === stem || inputNames.has(path.basename(unit)));
    if (named.length > 0) this.claim(verdict, named);
  }

  /** With no name in common, the earliest run that nothing else accounts for is taken to be the reason. */
  claimByOrder(verdict: Verdict): void {
    const isOwnerless = (error: Report): boolean => this.evidence.owners.of(error).length === 0;
    const earlier = [...this.unclaimed].filter((error) => canExplain(error, verdict.failure) && isOwnerless(error));
    const [first] = earlier;
    if (first)
      this.claim(
        verdict,
        narrow(earlier, (error) => runOf(error) === runOf(first)),
      );
  }

  findEchoes(): void {
    const passedOn = new Set<Verdict>();
    const link = (verdict: Verdict, children: readonly Verdict[]): void => {
      if (verdict.failure.kind === 'stop' || verdict.errors.length > 0 || verdict.echoOf) return;
      verdict.echoOf = children.find(
        (child) =>
          child.failure.kind !== 'ignored' && child.failure.level > verdict.failure.level && !passedOn.has(child),
      );
      if (verdict.echoOf) passedOn.add(verdict.echoOf);
    };
    this.verdicts.forEach((verdict, index) => {
      if (verdict.failure.status === MAKE_FAILED) link(verdict, this.verdicts.slice(0, index).reverse());
    });
    // A loop over folders often ends in `|| exit 1`, and so right after the sub-make's failure.
    this.verdicts.forEach((verdict, index) => link(verdict, this.verdicts.slice(Math.max(0, index - 1), index)));
  }

  settle(verdict: Verdict, errors: readonly Timed<Report>[] = []): void {
    if (this.settled.has(verdict)) return;
    this.settled.add(verdict);
    const { disk, folders } = this.evidence;
    const { failure } = verdict;
    const errorFolders = distinct(errors.flatMap((error) => folders.ofReport(error)));
    const fileIn = (folder: string): string => path.resolve(folder, failure.target ?? '');
    const parents = this.verdicts.filter(
      (other) => other.failure.order > failure.order && other.failure.level < failure.level,
    );
    const parentNames = new Set(parents.flatMap((other) => other.failure.target?.split(/[/\\]/) ?? []));
    const makefileIn = (folder: string): string => disk.text(path.resolve(folder, failure.at?.path ?? 'Makefile'));
    const [directory = disk.root] = narrow(
      folders.ofFailure(failure, errorFolders),
      (folder) => errorFolders.includes(folder),
      (folder) => errorFolders.some((other) => isWithin(folder, other)),
      (folder) => !this.failedFiles.has(fileIn(folder)),
      (folder) => parentNames.has(path.basename(folder)),
      (folder) => failure.open.some((open) => open.directory === folder),
      (folder) => !disk.has(fileIn(folder)),
      (folder) => failure.target !== undefined && makefileIn(folder).includes(failure.target),
    );
    verdict.directory = directory;
    this.failedFiles.add(fileIn(directory));
  }

  private claim(verdict: Verdict, suspects: readonly Timed<Report>[]): void {
    this.settle(verdict, suspects);
    const foldersOf = (error: Timed<Report>): readonly string[] => this.evidence.folders.ofReport(error);
    const local = narrow(
      suspects,
      (error) => foldersOf(error).some((folder) => isWithin(verdict.directory, folder)),
      (error) => foldersOf(error).includes(verdict.directory),
    );
    const run = local[0]?.run;
    const claimed = run === undefined ? local : [...this.unclaimed].filter((error) => error.run === run);
    // The same error twice comes from two commands, and the other one's failure is still to come.
    const identities = new Set<string>();
    for (const error of claimed) {
      const identity = identityOf(error) + JSON.stringify(error.related);
      if (identities.has(identity)) continue;
      identities.add(identity);
      this.unclaimed.delete(error);
      verdict.errors.push(error);
    }
  }
}

export function assignBlame(
  evidence: BlameEvidence,
  failures: readonly Timed<Failure>[],
  errors: readonly Timed<Report>[],
): Verdict[] {
  const inquiry = new Inquiry(evidence, failures, errors);
  const recipes = inquiry.verdicts.filter(
    (verdict) => verdict.failure.kind !== 'stop' && !inquiry.claimByRecord(verdict),
  );
  for (const verdict of recipes) if (verdict.failure.status !== MAKE_FAILED) inquiry.claimByName(verdict);
  inquiry.findEchoes();
  for (const verdict of recipes) if (verdict.errors.length === 0 && !verdict.echoOf) inquiry.claimByOrder(verdict);
  for (const verdict of inquiry.verdicts) inquiry.settle(verdict);
  return inquiry.verdicts;
}
