import { LIMITS } from './limits';
import type { EchoedCommand, EnteredFolder, Failure, Moment, Report, Timed } from './reports';

/** A header's warning comes again for each source. A few copies are kept, as they may be from different folders. */
const COPIES_OF_A_WARNING = 4;

class BoundedList<Item> {
  readonly items: Timed<Item>[] = [];
  omitted = 0;
  private characters = 0;

  constructor(private readonly limit: number) {}

  add(item: Item, moment: Moment): Timed<Item> | undefined {
    if (this.items.length >= this.limit || this.characters >= LIMITS.characters) {
      this.omitted++;
      return undefined;
    }
    // A substring keeps the whole chunk that it was cut from alive, and a copy does not.
    const text = JSON.stringify(item);
    this.characters += text.length;
    const kept = { ...(JSON.parse(text) as Item), ...moment };
    this.items.push(kept);
    return kept;
  }
}

export function identityOf({ at, message, quote }: Report): string {
  return JSON.stringify([at, message, quote?.text]);
}

/** The bounded record of what a build's output said. */
export class Log {
  readonly errors = new BoundedList<Report>(LIMITS.errors);
  readonly warnings = new BoundedList<Report>(LIMITS.warnings);
  readonly failures = new BoundedList<Failure>(LIMITS.failures);
  readonly commands = new BoundedList<EchoedCommand>(LIMITS.commands);
  readonly entered = new Map<string, EnteredFolder>();
  private open: readonly EnteredFolder[] = [];
  private order = 0;
  private readonly copies = new Map<string, number>();

  now(): Moment {
    return { order: this.order++, open: this.open };
  }

  report(report: Report, moment: Moment): void {
    if (report.severity === 'error') return void this.errors.add(report, moment);
    const key = `${identityOf(report)}${moment.open[0]?.directory}`;
    const copies = this.copies.get(key) ?? 0;
    if (copies < COPIES_OF_A_WARNING && this.warnings.add(report, moment)) this.copies.set(key, copies + 1);
  }

  isOpen(directory: string, level: number): boolean {
    return this.open.some((folder) => folder.directory === directory && folder.level === level);
  }

  enter(directory: string, level: number): void {
    const key = JSON.stringify([directory, level]);
    const folder = this.entered.get(key) ?? { directory: Buffer.from(directory).toString(), level };
    if (this.entered.size < LIMITS.folders) this.entered.set(key, folder);
    this.open = [folder, ...this.open.slice(0, LIMITS.openFolders - 1)];
  }

  leave(directory: string, level: number): void {
    const index = this.open.findIndex((folder) => folder.directory === directory && folder.level === level);
    if (index >= 0) this.open = this.open.toSpliced(index, 1);
  }
}
