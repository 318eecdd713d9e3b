import { distinct } from '../../basics/collections';
import { UserError } from '../../basics/user-error';
import { searchForMistakes } from '../../diagnose/checks/run';
import { fingerprintOf } from '../../edit/basis';
import { noteRecursion } from '../../ide/editor';
import { writeCompileDatabase } from '../../ide/views/compile-database';
import { MakeError } from '../../make/location';
import { Model } from '../../model/model';
import type { Project } from '../../workspace/project';
import { Superseded, type Engine } from './engine';

const MILLISECONDS_BETWEEN_NEWS = 1000;

/** The work that nobody waits for: walking, checking, scanning headers and writing the compilation database. */
export class BackgroundAnalysis {
  /** After the user cancels a scan, only open files are scanned until Refresh. */
  scansEverything = true;
  private timer: NodeJS.Timeout | undefined;
  private round = new AbortController();
  private scanning = false;
  private lastNews = 0;
  private readonly readings = new WeakMap<Project, number>();
  private marked = new Set<string>();
  private readonly complaints = new Set<string>();

  constructor(
    private readonly engine: Engine,
    private readonly onWalked: (project: Project, model: Model) => void,
  ) {}

  /** Abandons the current round, and starts another after a pause. */
  schedule(milliseconds: number): void {
    clearTimeout(this.timer);
    this.round.abort();
    const { signal } = (this.round = new AbortController());
    this.timer = setTimeout(() => void this.engine.shared(() => this.run(signal)), milliseconds);
  }

  /** Open files go to the front of a scan that is under way. */
  sourcesOpened(): void {
    if (this.scanning || !this.scansEverything) this.schedule(0);
  }

  private async run(signal: AbortSignal): Promise<void> {
    const { workspace, send } = this.engine;
    const live = (): Project[] =>
      workspace
        .projects()
        .filter((project) => !project.root.unconfigured && (project.inUse || workspace.isOutermost(project)));
    for (const stage of ['understand', 'check', 'scan'] as const) {
      for (const project of live()) {
        if (signal.aborted) return;
        try {
          await this[stage](project, signal);
        } catch (error) {
          if (error instanceof Superseded) return this.schedule(MILLISECONDS_BETWEEN_NEWS / 4);
          this.complain(error);
        }
      }
      if (!signal.aborted && stage === 'understand') send('walked', { readings: this.newReadings(live()) });
      if (!signal.aborted && stage !== 'check') send('changed', {});
    }
    // With no project there is no row to carry the notice.
    const cutShort = workspace.projects().length === 0 && workspace.searchComplaint();
    if (cutShort) this.complain(new UserError(cutShort));
    const current = new Set(live().map(({ id }) => id));
    for (const id of this.marked) if (!current.has(id)) send('markers', { owner: `checks ${id}`, markers: [] });
    this.marked = current;
  }

  private newReadings(projects: readonly Project[]): number {
    return projects.reduce((sum, project) => {
      const before = this.readings.get(project) ?? 0;
      this.readings.set(project, project.evaluations.count);
      return sum + project.evaluations.count - before;
    }, 0);
  }

  private complain(error: unknown): void {
    const expected = error instanceof UserError || error instanceof MakeError;
    const text = expected ? error.message : String(error instanceof Error ? error.stack : error);
    if (!this.complaints.has(text)) this.engine.send(expected ? 'complaint' : 'log', { text });
    this.complaints.add(text);
  }

  private giveNews(): void {
    const now = this.engine.host.now();
    if (now - this.lastNews < MILLISECONDS_BETWEEN_NEWS) return;
    this.lastNews = now;
    this.engine.send('changed', {});
  }

  private async understand(project: Project, signal: AbortSignal): Promise<void> {
    const { engine } = this;
    this.lastNews = engine.host.now();
    const model = await engine.walk(project, () => {
      this.giveNews();
      return !signal.aborted;
    });
    if (signal.aborted) return;
    engine.workspace.noteWalked(project);
    noteRecursion(project);
    this.onWalked(project, model);
  }

  private async check(project: Project, signal: AbortSignal): Promise<void> {
    const search = searchForMistakes(project, this.engine.parser);
    for (; !signal.aborted; await this.engine.takeMessages()) {
      const next = search.next();
      if (!next.done) continue;
      const { files } = project;
      const unsaved = distinct(next.value.flatMap(({ basis }) => Object.keys(basis))).filter((file) =>
        files.isUnsaved(file),
      );
      const onDisk = Object.fromEntries(unsaved.map((file) => [file, fingerprintOf(files.disk.readText(file))]));
      const markers = next.value.map((finding) => ({ ...finding, onDisk, source: 'makewright', project: project.id }));
      return this.engine.send('markers', { owner: `checks ${project.id}`, markers });
    }
  }

  /** Half-typed flags start no compiler: the scan waits for the save. */
  private async scan(project: Project, signal: AbortSignal): Promise<void> {
    const { workspace, openSources, send } = this.engine;
    if (workspace.files.hasUnsavedText || project.settings.shell === 'never') return;
    const model = project.model();
    const commands = project.compilations(model).map(({ command }) => command);
    const open = commands.filter(({ source }) => openSources.has(source));
    const rest = this.scansEverything ? commands.filter(({ source }) => !openSources.has(source)) : [];
    const onProgress = (done: number, total: number): void => {
      this.scanning = done < total;
      send('progress', { done, total });
      this.giveNews();
    };
    const changed = await project
      .scan([...open, ...rest], model, { signal, onProgress })
      .finally(() => send('progress', { done: 0, total: 0 }));
    if (signal.aborted) return;
    writeCompileDatabase(project);
    if (changed) await this.check(project, signal);
  }
}
