import type { Fix, Place } from '../../../protocol';
import type { ToolCommand } from '../../../toolchain/commands';
import type { CommandChange, Repair } from '../diagnosis';
import type { Inventory } from '../inventory';
import { doesHarm, isDone, jobBefore } from './effects';
import { applied, combine, placeOf, toFileEdit, type TextEdit } from './makefile-text';
import type { RepairModel } from './model';
import { proposalsFor } from './proposals';
import { WrittenCommand } from './written-command';

export interface Repaired {
  /** Absent when no edit was found that has the right effect. */
  fix?: Fix;
  /** Where in the makefiles the repair belongs. */
  places: Place[];
}

/** For all the repairs of one build. Each trial evaluates the project again. */
const MOST_TRIALS = 200;
const MOST_TRIAL_SECONDS = 15;
const MOST_PROPOSALS = 12;
const MOST_PLACES = 5;

/** Turns repairs into edits of the makefiles. An edit is offered only after the edited makefiles were seen to work. */
export class Repairer {
  private readonly written = new Map<ToolCommand, WrittenCommand | undefined>();
  private readonly known = new Map<string, Repaired>();
  private trials = 0;
  private trialMilliseconds = 0;

  constructor(
    private readonly inventory: Inventory,
    private readonly model: RepairModel,
  ) {}

  /** Whether make builds the file before it runs the command. Across makes, that it exists has to do. */
  precedes(file: string, command: ToolCommand): boolean {
    const job = this.model.originOf(command)?.job;
    if (job && jobBefore(job, file)) return true;
    return !this.inSameMake(file, command) && this.inventory.disk.has(file);
  }

  /** The command's line in its recipe, or its rule where the recipe is built in. */
  placeOfCommand(command: ToolCommand): Place | undefined {
    const written = this.writtenOf(command);
    const list = written?.recipe ?? written?.prerequisites[0];
    return list && placeOf(list.words[0] ?? list.span);
  }

  resolve(repair: Repair): Repaired {
    if ('edits' in repair) return { fix: repair, places: [] };
    const key = JSON.stringify([
      repair.title,
      repair.changes.map((change) => ({ ...change, command: change.command.output })),
    ]);
    const repaired = this.known.get(key) ?? this.search(repair.title, repair.changes);
    this.known.set(key, repaired);
    return repaired;
  }

  private inSameMake(file: string, command: ToolCommand): boolean {
    const maker = this.inventory.makerOf(file);
    return (
      maker !== undefined &&
      this.model.originOf(maker)?.job.make.directory === this.model.originOf(command)?.job.make.directory
    );
  }

  private writtenOf(command: ToolCommand): WrittenCommand | undefined {
    if (!this.written.has(command)) {
      const origin = this.model.originOf(command);
      this.written.set(command, origin && new WrittenCommand(this.model, command, origin));
    }
    return this.written.get(command);
  }

  private proposals(change: CommandChange): TextEdit[][] {
    const written = this.writtenOf(change.command);
    const found = new Map<string, TextEdit[]>();
    for (const edits of written ? proposalsFor(written, change, (file) => this.inventory.sourcesOf(file)) : []) {
      // Offsets are good only for the text that make read.
      if (
        edits.length > 0 &&
        edits.every(({ source }) => this.inventory.host.files.readText(source.path) === source.text)
      ) {
        found.set(JSON.stringify(combine(edits)?.map(toFileEdit)), edits);
      }
      if (found.size >= MOST_PROPOSALS) break;
    }
    return [...found.values()];
  }

  private trial(edits: readonly TextEdit[], changes: readonly CommandChange[]): RepairModel | undefined {
    const combined = combine(edits);
    if (!combined || ++this.trials > MOST_TRIALS || this.trialMilliseconds > MOST_TRIAL_SECONDS * 1000)
      return undefined;
    const { host } = this.inventory;
    const started = host.now();
    const model = this.model.withTexts(applied(combined));
    this.trialMilliseconds += host.now() - started;
    return model && !doesHarm(changes, this.model, model) ? model : undefined;
  }

  private search(title: string, wanted: readonly CommandChange[]): Repaired {
    // A prerequisite cannot name what another make builds, and need not where that make has run.
    const changes = wanted.filter(
      (change) => change.kind !== 'add-prerequisite' || !this.precedes(change.file, change.command),
    );
    let edits: TextEdit[] = [];
    let current = this.model;
    for (const [index, change] of changes.entries()) {
      if (isDone(change, current)) continue;
      const proposals = this.proposals(change);
      const accepted = proposals.some((proposal) => {
        const model = this.trial([...edits, ...proposal], changes);
        if (!model || !changes.slice(0, index + 1).every((other) => isDone(other, model))) return false;
        edits = [...edits, ...proposal];
        current = model;
        return true;
      });
      if (!accepted) return { places: [...edits, ...(proposals[0] ?? [])].slice(0, MOST_PLACES).map(placeOf) };
    }
    const combined = combine(edits) ?? [];
    const fix = combined.length > 0 ? { title, edits: combined.map(toFileEdit) } : undefined;
    return { fix, places: edits.slice(0, MOST_PLACES).map((edit) => placeOf({ ...edit, start: edit.end })) };
  }
}
