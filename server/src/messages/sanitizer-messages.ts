import { spotOf } from './compiler-messages';
import { clip, pushLimited } from './limits';
import type { Log } from './log';
import type { LineParser, Moment, Report } from './reports';

const HEADING = /^(?:==\d+== ?)?(?:ERROR|WARNING): (\w+Sanitizer): (.*)$/;
const LEAK = /^(?:Direct|Indirect) leak of \d+ byte\(s\) in \d+ object\(s\)/;
const UNDEFINED_BEHAVIOUR = /^((?:[A-Za-z]:)?[^\s:][^:]*):(\d{1,9})(?::(\d{1,9}))?: runtime error: (.*)$/;
const FRAME = /^ +#\d+ (?:0x[\da-f]+ +)?(?:in )?(.*)$/;
const FRAME_PLACE = /:(\d{1,9})(?::(\d{1,9}))?(?: \([^()]*\)){0,2}$/;
const ACCESS = /^(?:READ|WRITE) of size \d+/;
/** Addresses change from run to run and say nothing to a reader. */
const ADDRESSES = / (?:on (?:unknown )?address |at pc |on |\(pc |\(pid=)(?:0x|\d).*$/;

/** Both a C++ function's name and a path may hold spaces. */
function splitFrame(text: string): { name: string; path: string } {
  const absolute = text.search(/ (?:\/|[A-Za-z]:[/\\])/);
  const split = absolute >= 0 ? absolute : text.lastIndexOf(' ');
  return { name: text.slice(0, Math.max(0, split)), path: text.slice(split + 1) };
}

/** Reads the sanitizers' reports. Every frame is kept as related; the user's first is chosen once paths are known. */
export class SanitizerMessages implements LineParser {
  private current?: { report: Report; moment: Moment; stack?: string; frames: number };

  constructor(private readonly log: Log) {}

  read(line: string): boolean {
    const [, tool, heading = ''] = HEADING.exec(line) ?? [];
    if (tool === 'LeakSanitizer' && heading.startsWith('detected')) return true;
    if (tool) return this.begin(tool, heading.replace(ADDRESSES, ''));
    const leak = LEAK.exec(line);
    if (leak) return this.begin('LeakSanitizer', leak[0]);
    const [, path, lineNumber, column, message = ''] = UNDEFINED_BEHAVIOUR.exec(line) ?? [];
    if (path) return this.begin('UndefinedBehaviorSanitizer', message, spotOf(path, lineNumber, column));
    return this.readBody(line);
  }

  end(): void {
    if (this.current) this.log.report(this.current.report, this.current.moment);
    this.current = undefined;
  }

  private begin(tool: string, text: string, at?: Report['at']): boolean {
    this.end();
    const message = clip(`${tool}: ${text}`);
    const report: Report = { origin: 'sanitizer', severity: 'error', message, at, unit: at?.path, related: [] };
    this.current = { report, moment: this.log.now(), frames: 0 };
    return true;
  }

  private readBody(line: string): boolean {
    const current = this.current;
    if (!current) return false;
    const frame = FRAME.exec(line)?.[1];
    if (frame !== undefined) {
      current.frames++;
      const place = FRAME_PLACE.exec(frame);
      if (!place) return true;
      const { name, path } = splitFrame(frame.slice(0, place.index));
      const message = clip(current.stack ? `${current.stack}: in ${name}` : `in ${name}`);
      pushLimited(current.report.related, { ...spotOf(path, place[1], place[2]), message });
      return true;
    }
    // Undefined behaviour has a stack only on request, and then at once. The program's own output goes on after it.
    if (current.report.at || line.startsWith('SUMMARY: ')) this.end();
    else if (current.frames > 0 && line.endsWith(':')) current.stack = clip(line.slice(0, -1).trim());
    else if (current.frames === 0 && ACCESS.test(line)) {
      current.report.message = clip(`${current.report.message} (${ACCESS.exec(line)?.[0]})`);
    }
    return false;
  }
}
