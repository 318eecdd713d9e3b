import path from 'node:path';
import { distinct } from '../basics/collections';
import type { Host } from '../host/host';
import type { Place, Problem, TargetReference } from '../protocol';
import type { ObservedJob } from '../record/journal';
import type { ToolCommand } from '../toolchain/commands';
import { demangle } from '../toolchain/symbols';
import { isSource } from '../toolchain/tools';
import { assignBlame, type Verdict } from './blame';
import { Disk } from './disk';
import { Folders } from './folders';
import { LIMITS } from './limits';
import { linkProblem, type LinkFailure } from './link-problems';
import { LinkSites } from './link-sites';
import type { Log } from './log';
import { Owners } from './owners';
import type { Report, Timed } from './reports';
import { RulePlaces } from './rule-places';
import { compilerProblem, sanitizerProblem } from './source-problems';
import { Steps } from './steps';
import { testProblems } from './test-problems';

/** The help that the makefile's model can give. The reader works without it, on less evidence. */
export interface BuildModel {
  /** The commands that this build may run, those of sub-makes too. */
  commands: readonly ToolCommand[];
  /** The rule that makes the file or phony target with this absolute path. */
  placeOfRule(output: string): Place | undefined;
  /** The jobs that really ran. Without them, as in an imported log, the owner of each message is a guess. */
  jobs?: readonly ObservedJob[];
}

export interface BuildOutcome {
  /** The errors that failed the build in their order, then other errors, then warnings. */
  problems: Problem[];
  /** The targets of the jobs that each problem came from, as far as that is known. */
  origins: Map<Problem, string[]>;
  linkFailures: LinkFailure[];
  /** Without the targets that failed only because a target of their sub-make did. */
  failedTargets: TargetReference[];
  /** The sources whose command was echoed or that a compiler spoke of. A silent recipe with no message is unseen. */
  compiledSources: string[];
  /** How many messages went over the limits. */
  omitted: number;
}

export interface ReaderOptions {
  host: Host;
  /** Where the top make runs. */
  directory: string;
  /** The top makefile, if it has an unusual name. A problem with no better place lands on it. */
  makefile?: string;
}

/** Collects problems, and merges one that comes again into the first. */
class ProblemList {
  private readonly entries = new Map<string, { problem: Problem; rank: number; order: number }>();

  add(problem: Problem, order: number, failedTheBuild: boolean): Problem {
    const { severity, file, line, column, message, symbol } = problem;
    const key = JSON.stringify([severity, file, line, column, message, symbol]);
    const rank = severity !== 'error' ? 2 : failedTheBuild ? 0 : 1;
    const entry = this.entries.get(key) ?? { problem: { ...problem, related: [] }, rank, order };
    this.entries.set(key, { ...entry, rank: Math.min(rank, entry.rank), order: Math.min(order, entry.order) });
    const related = [...entry.problem.related, ...problem.related];
    const byText = new Map(related.map((place) => [JSON.stringify(place), place]));
    entry.problem.related = [...byText.values()].slice(0, LIMITS.related);
    return entry.problem;
  }

  sorted(): Problem[] {
    const entries = [...this.entries.values()].sort((one, other) => one.rank - other.rank || one.order - other.order);
    return entries.map(({ problem }) => problem);
  }
}

function targetOf(verdict: Verdict | undefined): TargetReference | undefined {
  return verdict?.failure.target ? { name: verdict.failure.target, directory: verdict.directory } : undefined;
}

function failedTargetsOf(verdicts: readonly Verdict[]): TargetReference[] {
  const own = verdicts.filter(({ failure, echoOf }) => failure.kind !== 'ignored' && !echoOf?.failure.target);
  const targets = own.flatMap((verdict) => targetOf(verdict) ?? []);
  return [...new Map(targets.map((target) => [JSON.stringify(target), target])).values()];
}

function demanglerFor(reports: readonly Report[], { host }: ReaderOptions): (name: string) => string {
  const names = reports.flatMap(({ link }) => [link?.symbol, ...(link?.sites.map((site) => site.function) ?? [])]);
  const readable = demangle(
    host,
    names.flatMap((name) => name?.replace(/@.*$/, '') ?? []),
  );
  return (name) => readable.get(name) ?? name;
}

/** Places everything that the log holds. It reads files, so it runs once, when the build has ended. */
export function outcomeOf(log: Log, options: ReaderOptions, model: BuildModel | undefined): BuildOutcome {
  const disk = new Disk(options.host.files, options.directory);
  const steps = new Steps(disk, model?.commands ?? [], log.commands.items);
  const owners = new Owners(model?.jobs ?? []);
  const folders = new Folders(disk, steps, [...log.entered.values()], owners);
  const rules = new RulePlaces(disk, options.makefile, (output) => model?.placeOfRule(output));
  const linkSites = new LinkSites(disk, steps);
  const problemsOfTest = (report: Timed<Report>, directory = folders.ofReport(report)[0] ?? disk.root): Problem[] =>
    testProblems(report, { disk, directory, rule: () => rules.ofOutput(undefined, directory) });
  // A test's words must not take the place of make's unless they lead somewhere.
  const errors = log.errors.items.filter(
    (error) =>
      error.origin !== 'test' ||
      ((!error.isGuess || log.failures.items.length > 0) && problemsOfTest(error).length > 0),
  );
  const verdicts = assignBlame({ disk, steps, folders, owners }, log.failures.items, errors);
  const verdictOf = new Map(verdicts.flatMap((verdict) => verdict.errors.map((error) => [error, verdict] as const)));
  const reports = [...errors, ...log.warnings.items].sort((one, other) => one.order - other.order);
  const verdictOfRun = new Map([...verdictOf].map(([error, verdict]) => [error.run, verdict]));
  const readable = demanglerFor(reports, options);
  const problems = new ProblemList();
  const origins = new Map<Problem, string[]>();
  const linkFailures: LinkFailure[] = [];
  const compiled = new Set(steps.echoedSources);

  function place(report: Timed<Report>): void {
    const verdict = report.run === undefined ? verdictOf.get(report) : verdictOfRun.get(report.run);
    const add = (problem: Problem): Problem => {
      const merged = problems.add(problem, report.order, verdict?.failure.kind === 'recipe');
      const printers = owners.of(report).filter((job) => job.directory === directory);
      const failed = verdict?.failure.target && path.resolve(verdict.directory, verdict.failure.target);
      const files = printers.length > 0 ? printers.map(({ file }) => file) : [failed || step?.output || []].flat();
      origins.set(merged, distinct([...(origins.get(merged) ?? []), ...files]));
      return merged;
    };
    const hasNoPath = !report.at && (!report.unit || report.unit.startsWith('-l') || path.isAbsolute(report.unit));
    const directory = (hasNoPath && verdict?.directory) || folders.choose(report, verdict?.directory);
    const unit = path.resolve(directory, report.unit ?? '');
    const step = steps.reading(unit).find(({ inputs }) => inputs.includes(unit));
    const rule = (): Place =>
      verdict ? rules.ofFailure(verdict.failure, verdict.directory) : rules.ofOutput(step?.output, directory);
    if (report.link) {
      const linkRule = (report.origin === 'loader' && model?.placeOfRule(unit)) || rule();
      const context = { directory, target: targetOf(verdict), rule: linkRule, demangle: readable };
      const { problem, failure } = linkProblem(report, report.link, linkSites, context);
      const merged = add(problem);
      if (failure) linkFailures.push({ ...failure, problem: merged });
    } else if (report.origin === 'test') {
      problemsOfTest(report, directory).forEach(add);
    } else if (report.origin === 'sanitizer') {
      add(sanitizerProblem(report, { disk, directory, rule }));
    } else {
      add(compilerProblem(report, { disk, directory, rule, tool: step?.tool }));
      if (isSource(unit) && disk.has(unit)) compiled.add(unit);
    }
  }

  // Of two equal messages, the one that came while fewer folders were open has fewer to choose from, so it goes first.
  const doubtOf = ({ origin, open }: Timed<Report>): number => (origin === 'compiler' ? open.length : 0);
  reports.toSorted((one, other) => doubtOf(one) - doubtOf(other)).forEach(place);
  for (const verdict of verdicts) {
    const { kind, message, order } = verdict.failure;
    if (kind === 'ignored' || verdict.echoOf || verdict.errors.length > 0) continue;
    problems.add(
      { severity: 'error', ...rules.ofFailure(verdict.failure, verdict.directory), message, related: [] },
      order,
      true,
    );
  }
  return {
    problems: problems.sorted(),
    origins,
    linkFailures,
    failedTargets: failedTargetsOf(verdicts),
    compiledSources: [...compiled],
    omitted: log.errors.omitted + log.warnings.omitted + log.failures.omitted,
  };
}
