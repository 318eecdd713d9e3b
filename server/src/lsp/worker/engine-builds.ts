import { setTimeout } from 'node:timers/promises';
import { CancellationToken, CancellationTokenSource } from 'vscode-jsonrpc/node';
import { remembered, distinct, firstTime } from '../../basics/collections';
import { diagnosisFor } from '../../diagnose/failures/conclude';
import { FixSearches } from '../../diagnose/failures/fix-searches';
import { fingerprintOf, type Basis } from '../../edit/basis';
import { readSanitizerReports } from '../../messages/reader';
import { Model } from '../../model/model';
import type { Step } from '../../model/steps';
import type { BuildRequest, BuildResult, Place, Problem, Requests, TextRange } from '../../protocol';
import { build } from '../../runner/build';
import type { RoundListener, Ending, BuildDriver } from '../../runner/execute/round-runner';
import { BuildProblems } from '../../runner/report/build-problems';
import { keyOfProblem, type FinishedBuild } from '../../runner/report/result';
import { describeAdjustment } from '../../workspace/configurations/configuration';
import type { Project } from '../../workspace/project';
import type { Engine } from './engine';

/** A round that the main thread is running. */
interface OpenRound {
  listener: RoundListener | undefined;
  end(ending: Ending): void;
}

/** Run and Debug ask for their program within this time of the build's end. */
const BOOKKEEPING_DELAY_MILLISECONDS = 300;

const SHOWN_BY_CHECKS = ['untracked-header', 'unlisted-input', 'link-once'];

/** The worker's half of builds: what to run, and what the output means. The main thread runs the processes. */
export class EngineBuilds {
  private readonly running = new Map<string, OpenRound | undefined>();
  /** A warning outlasts the builds that do not compile its source, and keeps the basis that it had. */
  private readonly bases = new WeakMap<Problem, Basis>();
  private readonly problems = new Map<string, BuildProblems>();
  /** By project, the problems that are on the screen. */
  private readonly shown = new Map<string, readonly Problem[]>();
  /** What the last build has left to do. */
  private bookkeeping = Promise.resolve();
  /** Those of each project's last whole walk. */
  private readonly steps = new WeakMap<Project, readonly Step[]>();
  private hurry = new AbortController();

  private readonly searches = new FixSearches();
  private search: { cancellation: CancellationTokenSource; finished: Promise<void> } | undefined;

  constructor(private readonly engine: Engine) {}

  async run(request: BuildRequest): Promise<BuildResult> {
    const { engine } = this;
    const { id } = request;
    const project = engine.workspace.project(request.project);
    const startedAt = project.host.now();
    this.stopSearch();
    this.hurry.abort();
    await this.bookkeeping;
    this.hurry = new AbortController();
    const adjustment =
      request.action === 'configure' ? undefined : project.configuration(request.configuration).adjustment;
    const driver: BuildDriver = {
      note: (text) => engine.send('buildNote', { id, text }),
      run: (round, listener) =>
        new Promise((end) => {
          this.running.set(id, { listener, end });
          engine.send('round', { id, round });
        }),
      settled: (work) => engine.settled(work, CancellationToken.None),
      later: (work) => {
        this.bookkeeping = setTimeout(BOOKKEEPING_DELAY_MILLISECONDS, undefined, { signal: this.hurry.signal })
          .catch(() => undefined)
          .then(work)
          .catch((error: unknown) => this.log(error));
      },
      showProblems: (problems) => this.show(project, [...problems, ...(this.shown.get(project.id) ?? [])]),
    };
    if (adjustment) driver.note(`In this configuration, ${describeAdjustment(adjustment)}.`);
    this.running.set(id, undefined);
    const diagnosis = diagnosisFor(project, () => Promise.resolve(engine.parser), this.searches);
    // An edit must not start the whole build again. It interrupts only what the build has settled.
    const finished = await engine
      .uninterrupted(() => build(project, request, driver, diagnosis))
      .finally(() => this.running.delete(id));
    return engine.uninterrupted(() => this.finish(project, request, finished, startedAt));
  }

  listenerOf(id: string): RoundListener | undefined {
    return this.running.get(id)?.listener;
  }

  endRound(id: string, ending: Ending): void {
    this.running.get(id)?.end(ending);
    if (this.running.has(id)) this.running.set(id, undefined);
  }

  private finish(project: Project, request: BuildRequest, finished: FinishedBuild, startedAt: number): BuildResult {
    const { ok, cancelled, seconds, programs, built, description, problems, failedTargets } = finished;
    if (request.action !== 'build' && request.action !== 'remake') this.problems.delete(project.id);
    const all = this.problemsOf(project);
    // The editor shows what the checks find already, with the same fixes.
    const own = problems.filter(({ code = '' }) => !SHOWN_BY_CHECKS.includes(code));
    all.addBuild(project, { ...finished, problems: own }, startedAt);
    this.show(project, all.current(project, distinct([...finished.steps, ...(this.steps.get(project) ?? [])]), false));
    this.engine.workspace.revalidate();
    if (!cancelled) this.startSearch();
    return { ok, cancelled, seconds, programs, built, description, problems, failedTargets };
  }

  /** Ends when no search for fixes is under way. */
  async searched(): Promise<void> {
    await this.search?.finished;
  }

  stopSearch(): void {
    this.search?.cancellation.cancel();
  }

  /** The problems are on the screen by now. Their fixes follow, while other requests are answered. */
  private startSearch(): void {
    const { engine, searches } = this;
    const open = [...this.problems].flatMap(([id, { ofBuilds }]) =>
      ofBuilds.flatMap((problem) => (searches.isPending(problem) ? { id, problem } : [])),
    );
    if (open.length === 0) return;
    this.stopSearch();
    const cancellation = new CancellationTokenSource();
    const interruption = new AbortController();
    cancellation.token.onCancellationRequested(() => interruption.abort());
    const problems = open.map(({ problem }) => problem);
    const earlier = this.searched();
    const run = async (): Promise<void> => {
      await earlier;
      engine.send('searching', { isActive: true });
      await engine
        .settled(() => searches.run(problems, interruption.signal), cancellation.token)
        .catch((error: unknown) => {
          if (!interruption.signal.aborted) this.log(error);
        });
      for (const id of distinct(open.map((each) => each.id))) {
        this.noteBases(id, problems);
        this.publish(id, 'build', this.shown.get(id) ?? []);
      }
      engine.send('searching', { isActive: false });
    };
    this.search = { cancellation, finished: run() };
  }

  /** Takes back the problems whose source is gone, or has been built elsewhere. */
  filesChanged(): void {
    for (const project of this.engine.workspace.projects())
      if (this.shown.get(project.id)?.length) this.update(project, false);
  }

  /** Shows the problems of the jobs that the project has now. */
  walked(project: Project, { steps }: Model): void {
    this.steps.set(project, steps);
    this.update(project, true);
  }

  private update(project: Project, isWhole: boolean): void {
    if (this.running.size > 0) return;
    const before = this.shown.get(project.id) ?? [];
    const now = this.problemsOf(project).current(project, this.steps.get(project) ?? [], isWhole);
    if (now.length === before.length && now.every((problem, index) => problem === before[index])) return;
    this.show(project, now);
    this.engine.send('buildErrors', {
      project: project.id,
      errors: now.filter(({ severity }) => severity === 'error'),
    });
  }

  private problemsOf({ id }: Project): BuildProblems {
    return remembered(this.problems, id, () => new BuildProblems());
  }

  private show({ id }: Project, problems: readonly Problem[]): void {
    const isNew = firstTime<string>();
    const shown = problems.filter((problem) => isNew(keyOfProblem(problem)));
    this.noteBases(
      id,
      shown.filter((problem) => !this.bases.has(problem)),
    );
    this.shown.set(id, shown);
    this.publish(id, 'build', shown);
  }

  private log(error: unknown): void {
    this.engine.send('log', { text: String(error instanceof Error ? error.stack : error) });
  }

  readProgramOutput({ project: id, directory, text }: Requests['makewright/programOutput']['params']): Problem[] {
    const project = this.engine.workspace.project(id);
    const commands = text === '' ? [] : project.model().steps.flatMap(({ tools }) => tools);
    const problems = readSanitizerReports(
      text,
      { host: project.host, directory },
      { commands, placeOfRule: () => undefined },
    );
    this.publish(id, 'sanitizer', problems);
    return problems;
  }

  /** A file that changed during the build gets none: there is no telling which text the tools saw. */
  private noteBases(id: string, problems: readonly Problem[]): void {
    const { host } = this.engine;
    const fingerprints = new Map<string, string>();
    for (const problem of problems) {
      const basis: Basis = {};
      for (const { file } of problem.fixes?.flatMap(({ edits }) => edits) ?? []) {
        const fingerprint = remembered(fingerprints, file, () => fingerprintOf(host.files.readText(file)));
        const modified = Math.floor(host.files.status(file)?.modified ?? 0);
        if (modified <= (this.problems.get(id)?.starts.get(problem) ?? 0) || modified > host.now())
          basis[file] = fingerprint;
      }
      this.bases.set(problem, basis);
    }
  }

  private publish(project: string, source: 'build' | 'sanitizer', problems: readonly Problem[]): void {
    const lines = new Map<string, string[]>();
    // With a column, the word there. Without one, the line.
    const rangeOf = ({ file, line, column }: Place): TextRange => {
      if (!lines.has(file)) lines.set(file, this.engine.workspace.files.readText(file)?.split(/\r?\n/) ?? []);
      const text = lines.get(file)?.[line - 1] ?? '';
      const start = column === undefined ? Math.max(0, text.search(/\S/)) : Math.max(0, column - 1);
      const end = column === undefined ? text.length : start + (/^\w+/.exec(text.slice(start))?.[0].length ?? 1);
      const row = Math.max(0, line - 1);
      return { start: { line: row, character: start }, end: { line: row, character: end } };
    };
    const markers = problems.map((problem) => ({
      file: problem.file,
      range: rangeOf(problem),
      severity: problem.severity,
      message: problem.message,
      source,
      code: problem.code ?? problem.cause,
      related: problem.related.map((place) => ({ file: place.file, range: rangeOf(place), message: place.message })),
      fixes: problem.fixes ?? [],
      basis: this.bases.get(problem) ?? {},
      onDisk: {},
      project,
      isProven: true,
      awaitsFixes: this.searches.isPending(problem),
    }));
    this.engine.send('markers', { owner: `${source} ${project}`, markers });
  }
}
