import path from 'node:path';
import { distinct } from '../basics/collections';
import type { Place, Problem, TargetReference } from '../protocol';
import { clip } from './limits';
import type { LinkSite, LinkSites } from './link-sites';
import type { LinkFailureKind, Report, ReportedLink, Overflow } from './reports';

/** What a linker or the loader complained of. It says nothing yet about the cause. */
export interface LinkFailure {
  kind: LinkFailureKind;
  /** Demangled, and without a version. */
  symbol?: string;
  /** The name after `-l` for `library-not-found`, a path for `dso-missing`, and otherwise a shared library's name. */
  library?: string;
  /** The program that the loader could not run. */
  program?: string;
  overflow?: Overflow;
  /** Who needs the symbol; each definition for `multiple-definition`; the file that is not found, unusable or skipped. */
  sites: LinkSite[];
  /** Where the linker or the program ran. */
  directory: string;
  target?: TargetReference;
  /** The very object that is in the list of problems. Two links that fail alike share one. */
  problem: Problem;
}

export interface LinkContext {
  directory: string;
  target?: TargetReference;
  /** Where a failure with no source line belongs. */
  rule: Place;
  demangle(name: string): string;
}

/** The linkers word the same failure differently, so these take the place of their text. */
const MESSAGES: Partial<Record<LinkFailureKind, (link: ReportedLink, users: string) => string>> = {
  'undefined-symbol': ({ symbol }, users) => `undefined reference to '${symbol}'${users && ` in ${users}`}`,
  'multiple-definition': ({ symbol }, users) => `multiple definition of '${symbol}'${users && ` in ${users}`}`,
  'library-not-found': ({ library }) => `cannot find the library -l${library}`,
  'region-overflow': ({ overflow }) =>
    `the memory region ${overflow?.region} overflows${overflow?.bytes ? ` by ${overflow.bytes} bytes` : ''}`,
  'dso-missing': ({ symbol, library }) =>
    `undefined reference to '${symbol}': ${library} defines it, but is missing from the command line`,
};

function nameOf({ file = '', member }: LinkSite): string {
  return member ? `${path.basename(file)}(${member})` : path.basename(file);
}

/** gcc and clang give the object of a source that they compile and link at once a random name. */
function isTemporary({ file = '' }: LinkSite): boolean {
  return /^cc\w{6}\.(?:.*\.)?o$|-[\da-f]{6}\.o$/.test(path.basename(file));
}

export function linkProblem(
  report: Report,
  link: ReportedLink,
  linkSites: LinkSites,
  context: LinkContext,
): { problem: Problem; failure?: LinkFailure } {
  const { directory, target } = context;
  const symbol = link.symbol && context.demangle(link.symbol.replace(/@.*$/, ''));
  const role = link.kind === 'multiple-definition' ? 'definition' : 'use';
  const output = target && path.resolve(target.directory, target.name);
  const resolved = link.sites.map((site) => {
    if (link.kind && !symbol && !site.line) return site.file ? { file: path.resolve(directory, site.file) } : {};
    const inside = site.function && context.demangle(site.function);
    return linkSites.resolve({ ...site, function: inside }, { symbol, role, directory, output });
  });
  const sites = [...new Map(resolved.map((site): [string, LinkSite] => [JSON.stringify(site), site])).values()];

  const users = distinct(sites.filter((site) => site.file && !isTemporary(site)).map(nameOf));
  const listed = users.length > 3 ? `${users.slice(0, 3).join(', ')} and others` : users.join(', ');
  const worded = link.kind && MESSAGES[link.kind]?.({ ...link, symbol }, listed);
  const message = clip(
    worded ?? (link.symbol && symbol ? report.message.replace(link.symbol, () => symbol) : report.message),
  );
  const [first, ...others] = sites.flatMap((site) => (site.place ? [{ site, place: site.place }] : []));
  // A header's definition is at one place for all who include it.
  const elsewhere = others.filter(({ place }) => place.file !== first?.place.file || place.line !== first.place.line);
  const related = elsewhere.map(({ site, place }) => ({
    ...place,
    message: `also ${role === 'use' ? 'used' : 'defined'} here${site.file && !isTemporary(site) ? `, in ${nameOf(site)}` : ''}`,
  }));
  const problem: Problem = {
    severity: report.severity,
    ...(first?.place ?? context.rule),
    message,
    related,
    ...(symbol && { symbol }),
  };
  if (!link.kind) return { problem };
  const library = link.kind === 'dso-missing' && link.library ? path.resolve(directory, link.library) : link.library;
  const program = link.program && path.resolve(directory, link.program);
  return {
    problem,
    failure: { kind: link.kind, overflow: link.overflow, symbol, library, program, sites, directory, target, problem },
  };
}
