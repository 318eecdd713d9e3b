import fs from 'node:fs';
import path from 'node:path';

const PREFIX = 'report';

/** The files into which sanitizers write, one for each process. */
export class ReportFiles {
  private readonly texts = new Map<string, string>();

  constructor(private readonly folder: string) {}

  /** A sanitizer appends the process's id. */
  get logPath(): string {
    return path.join(this.folder, PREFIX);
  }

  get text(): string {
    return [...this.texts.values()].join('');
  }

  /** What has been written since the last call. */
  readNew(): string {
    if (!fs.existsSync(this.folder)) return '';
    let added = '';
    for (const name of fs.readdirSync(this.folder).filter((entry) => entry.startsWith(PREFIX))) {
      const text = fs.readFileSync(path.join(this.folder, name), 'utf8');
      added += text.slice(this.texts.get(name)?.length ?? 0);
      this.texts.set(name, text);
    }
    return added;
  }
}
