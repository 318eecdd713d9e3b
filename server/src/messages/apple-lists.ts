import type { ReportedLink, ReportedSite } from './reports';

const UNDEFINED_HEADING = /^(?:ld: )?Undefined symbols(?: for architecture \w+)?:$/;
const UNDEFINED = /^ {2}"?(\S.*?)"?, referenced from:$/;
const DUPLICATE = /^duplicate symbol '?(.+?)'? in:$/;
/** The newer linker numbers an archive's members: `libx.a[2](x.o)`. */
const BINARY = /^(.+?)(?:\[\w+\])*(?:\(([^()]+)\))?$/;

/** A C name has Mach-O's underscore. A C++ name is printed without it, unless it is still mangled. */
const sourceName = (name: string): string => name.replace(/^_(?=[\w.$]+$)/, '');

export function readAppleSite(text: string): ReportedSite {
  const [, file, member] = BINARY.exec(text) ?? [];
  return { file, member };
}

/** Apple's linkers name a symbol on one line, and list its users or its definitions below. */
export class AppleLists {
  private kind?: 'undefined-symbol' | 'multiple-definition';
  private symbol?: string;

  /** What the line adds: `true` for a heading or a hint, and `false` for a line that is in no list. */
  read(line: string): ReportedLink | boolean {
    const duplicate = DUPLICATE.exec(line)?.[1];
    if (duplicate || UNDEFINED_HEADING.test(line)) {
      this.kind = duplicate ? 'multiple-definition' : 'undefined-symbol';
      this.symbol = duplicate && sourceName(duplicate);
      return true;
    }
    const { kind } = this;
    if (!kind || !line.startsWith('  ')) return false;
    const missing = UNDEFINED.exec(line)?.[1];
    if (missing) this.symbol = sourceName(missing);
    const { symbol } = this;
    const text = line.trim();
    if (!symbol || /^(?:\(|NOTE: )/.test(text)) return true;
    if (kind === 'multiple-definition') return { kind, symbol, sites: [readAppleSite(text)] };
    const split = missing ? -1 : text.indexOf(' in ');
    if (split < 0) return { kind, symbol, sites: [] };
    const site = { ...readAppleSite(text.slice(split + ' in '.length)), function: sourceName(text.slice(0, split)) };
    return { kind, symbol, sites: [site] };
  }

  end(): void {
    this.kind = this.symbol = undefined;
  }
}
