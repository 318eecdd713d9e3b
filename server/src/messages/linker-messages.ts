import { AppleLists } from './apple-lists';
import { clip, LIMITS, pushLimited } from './limits';
import { readLinkFailure, readListedSite, readLoaderFailure, readSite } from './linker-lines';
import type { Log } from './log';
import type { LineParser, Moment, Report, ReportedLink, ReportedSite } from './reports';
import { CLOSING_QUOTE, LINKER_PHRASES, OPENING_QUOTE, splitLabel, type Label } from './wording';

const FROM_LINKER =
  /^(?:(?:[A-Za-z]:)?[^:]*[/\\]|[^\s:]*-)?(?:ld(?:64)?(?:\.\w+)?|lld|mold|gold)(?:-\d+)?(?:\.exe)?: (.*)$/;
/** GNU ld does not name itself on the line after "in function", nor does gold before a reference. */
const UNSIGNED = new RegExp(
  `\\+0x[\\da-f]+\\): |: (?:${LINKER_PHRASES.undefinedReference}|${LINKER_PHRASES.multipleDefinition}) |^[^\\s:]+: file not recognized: `,
);
const LINK_FAILED = /^(?:collect2(?:\.exe)?: |\S+: error: linker command failed)/;
/** clang, and gcc before version 11, look for the inputs themselves. */
const NO_SUCH_INPUT =
  /^\S+: error: (?:no such file or directory: '(.+\.(?:o|a|so|dylib))'|(.+\.(?:o|a|so)): No such file or directory)$/;
const ORDINARY_FAILURE = /returned 1 exit status|with exit code 1 /;
const IN_FUNCTION = new RegExp(`^((?:[A-Za-z]:)?[^:]+): [\\p{L} ]{2,30} ${OPENING_QUOTE}(.+?)${CLOSING_QUOTE}:$`, 'u');
const EARLIER_DEFINITION = /^(.+): (?:previous definition|first defined) here$/;
const SKIPPED = /^skipping incompatible (.+) wh(?:en|ile) searching for /;
const LIBRARY_NAME = /lib([^/\\]+)\.(?:a|so)$/;
const DSO_MISSING = /^(.+?): [^:]+: DSO /;
const LISTED_SITE = /^ (?:(?:referenced by|defined at) (.+)| {2,}(\S.*))$/;
/** These only repeat that the link failed, or follow from the message before. */
const AFTERMATH =
  /^final link failed|^échec de l'édition de liens finale|^the vtable symbol may be|^too many errors|^use the --help|^note to link with|^have you installed|^symbol\(s\) not found|^\d+ duplicate symbol/;
const REFERENCES_FOLLOW = /^more undefined|^encore plus de références/;

interface Entry {
  report: Report & { link: ReportedLink };
  moment: Moment;
  /** GNU ld does not label its errors, so an unknown message is one only if the link fails. */
  doubtful: boolean;
}

/** The label comes first or after the site, and gold may put it in either place. */
function withoutLabel(text: string): { label?: Label; message: string } {
  const leading = splitLabel(text);
  if (leading) return leading;
  const afterSite = text.indexOf(': ') + 2;
  const inner = afterSite > 1 ? splitLabel(text.slice(afterSite)) : undefined;
  if (!inner || text.includes(': DSO ')) return { message: text };
  return { label: inner.label, message: text.slice(0, afterSite) + inner.message };
}

/** Reads the linkers and the loader. A link's messages are held until it ends, so that a symbol gets one report. */
export class LinkerMessages implements LineParser {
  private readonly entries = new Map<string, Entry>();
  /** Those of the last link that failed. */
  private previous: Entry[] = [];
  /** The libraries that were passed over, being for another machine, each with the warning that said so. */
  private readonly skipped = new Map<string, string>();
  private readonly appleLists = new AppleLists();
  private last?: Entry;
  private enclosing?: ReportedSite;
  private listedSite?: ReportedSite;

  constructor(private readonly log: Log) {}

  read(raw: string): boolean {
    if (raw.startsWith('>>>')) return this.readList(raw);
    const listed = this.appleLists.read(raw);
    if (typeof listed === 'object') this.add(listed, raw.trim(), 'error');
    if (listed) return true;
    // French puts a no-break space before each colon.
    const line = raw.replaceAll('\u00a0:', ':');
    if (!line.includes(': ')) return false;
    if (LINK_FAILED.test(line)) return this.readFailedLink(line);
    const input = NO_SUCH_INPUT.exec(line)?.slice(1).find(Boolean);
    if (input) return this.readMessage(`cannot find ${input}`, true);
    const signed = FROM_LINKER.exec(line)?.[1];
    if (signed !== undefined) return this.readMessage(signed, true);
    return (UNSIGNED.test(line) && this.readMessage(line, false)) || this.readLoader(line);
  }

  end(failed = false): void {
    const entries = [...this.entries.values()];
    const run = entries[0]?.moment.order;
    for (const { report, doubtful } of entries) if (doubtful && failed) report.severity = 'error';
    const hasErrors = entries.some(({ report }) => report.severity === 'error');
    const needsPic = entries.some(({ report }) => report.link.kind === 'needs-pic');
    for (const { report, moment } of entries) {
      if (needsPic && report.message.startsWith('dangerous relocation')) continue;
      // A failed link's other warnings are about relocations against the very symbols that are missing.
      if (hasErrors && report.severity === 'warning' && !report.link.kind) continue;
      const { kind, library, sites } = report.link;
      const unit = kind === 'library-not-found' ? `-l${library}` : sites.find((site) => site.file)?.file;
      this.log.report({ ...report, unit, run }, moment);
    }
    if (hasErrors) this.previous = entries;
    this.entries.clear();
    this.skipped.clear();
    this.appleLists.end();
    this.last = this.enclosing = this.listedSite = undefined;
  }

  private readFailedLink(line: string): boolean {
    // Two links that fail at once print their messages first and their last lines afterwards.
    if (this.entries.size === 0 && ORDINARY_FAILURE.test(line)) {
      this.previous.forEach((entry, index) => this.entries.set(String(index), { ...entry, moment: this.log.now() }));
    }
    const explained = [...this.entries.values()].some((entry) => entry.doubtful || entry.report.severity === 'error');
    if (!explained) {
      // With --fatal-warnings, the warnings are the reason.
      for (const entry of this.entries.values()) entry.doubtful = true;
      if (this.entries.size === 0) this.add({ sites: [] }, line, 'error');
    }
    this.end(true);
    return true;
  }

  private readMessage(text: string, signed: boolean): boolean {
    const { label, message } = withoutLabel(text);
    const skipped = SKIPPED.exec(message)?.[1];
    const link = readLinkFailure(message);
    if (skipped) this.skipped.set(skipped, message);
    if (link?.kind === 'library-not-found') this.takeOverSkipped(link);
    // Apple's linkers pass over a file for another machine with a warning, and then miss its symbols.
    if (link) this.add(link, message, message.startsWith('ignoring file ') ? undefined : (label ?? 'error'));
    else if (!this.readContinuation(message) && !AFTERMATH.test(message) && label !== 'note') {
      if (!signed && !message.includes('+0x')) return false;
      const split = message.indexOf(': ');
      if (REFERENCES_FOLLOW.test(message.slice(split + 2))) return true;
      const site = readSite(message.slice(0, Math.max(0, split)));
      const located = site.line !== undefined || message.slice(0, split).includes('+0x');
      this.add({ sites: located ? [site] : [] }, located ? message.slice(split + 2) : message, label);
    }
    return true;
  }

  private takeOverSkipped({ library, sites }: ReportedLink): void {
    for (const [file, warning] of this.skipped) {
      if (LIBRARY_NAME.exec(file)?.[1] !== library) continue;
      sites.push({ file });
      for (const [key, { report }] of this.entries) if (report.message === warning) this.entries.delete(key);
    }
  }

  private readContinuation(message: string): boolean {
    const [, binary, name] = IN_FUNCTION.exec(message) ?? [];
    if (binary) {
      this.enclosing = { ...readSite(binary), function: name };
      return true;
    }
    const link = this.last?.report.link;
    const earlier = EARLIER_DEFINITION.exec(message)?.[1];
    if (link && earlier) {
      pushLimited(link.sites, readSite(earlier));
      return true;
    }
    const library = DSO_MISSING.exec(message)?.[1];
    if (!library || link?.kind !== 'undefined-symbol') return false;
    link.kind = 'dso-missing';
    link.library = library;
    return true;
  }

  /** mold leaves out the line end between two references. */
  private readList(line: string): boolean {
    const sites = this.last?.report.link.sites;
    if (!sites) return false;
    for (const item of line.split('>>>')) {
      const [, first, second] = LISTED_SITE.exec(item) ?? [];
      if (first) {
        this.listedSite = readListedSite(first);
        pushLimited(sites, this.listedSite);
      } else if (second && this.listedSite) Object.assign(this.listedSite, readListedSite(second));
    }
    return true;
  }

  private readLoader(line: string): boolean {
    const link = readLoaderFailure(line);
    if (!link) return false;
    const report: Report = { origin: 'loader', severity: 'error', message: clip(line), related: [], link };
    this.log.report({ ...report, unit: link.program }, this.log.now());
    return true;
  }

  private add(link: ReportedLink, message: string, label: Label | undefined): void {
    const [site] = link.sites;
    const enclosing = this.enclosing;
    if (site && enclosing && (!site.file || (site.file === enclosing.file && site.source))) {
      Object.assign(site, { file: enclosing.file, member: enclosing.member, function: enclosing.function });
    }
    const input = link.kind === 'unusable-input' ? site?.file : undefined;
    const key = `${link.kind} ${link.symbol ?? link.library ?? link.overflow?.region ?? input ?? message}`;
    this.listedSite = undefined;
    this.last = this.entries.get(key);
    if (this.last) {
      const { sites, overflow } = this.last.report.link;
      if (overflow) overflow.bytes = link.overflow?.bytes ?? overflow.bytes;
      const known = new Set(sites.map((other) => JSON.stringify(other)));
      for (const other of link.sites) if (!known.has(JSON.stringify(other))) pushLimited(sites, other);
      return;
    }
    if (this.entries.size >= LIMITS.errors) this.end(true);
    const severity = label === 'error' ? 'error' : 'warning';
    const report = { origin: 'linker', severity, message: clip(message), related: [], link } satisfies Report;
    this.last = { report: structuredClone(report), moment: this.log.now(), doubtful: label === undefined };
    this.entries.set(structuredClone(key), this.last);
  }
}
