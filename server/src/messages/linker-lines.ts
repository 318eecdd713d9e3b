/** What single lines from GNU ld, gold, lld, mold, Apple's linkers and the dynamic loader mean. */
import { readAppleSite } from './apple-lists';
import type { ReportedLink, ReportedSite } from './reports';
import { CLOSING_QUOTE, LINKER_PHRASES, OPENING_QUOTE } from './wording';

const BINARY = /^(.*?\.(?:o|obj|lo|os|a|dylib|dll|so(?:\.\d+)*))(?:\(([^()]+)\))?(?::|$)/;
const NAME = `${OPENING_QUOTE}(.+?)${CLOSING_QUOTE}`;

/** Reads `lib.a(x.o):x.c:function f`, `x.o:/src/x.c:4`, `x.c:(.text+0x5)` and their kind. */
export function readSite(text: string): ReportedSite {
  const section = /\+0x[\da-f]+\)$/.test(text) ? text.lastIndexOf('(') : text.lastIndexOf(':(.');
  const [place = '', inFunction] = (section < 0 ? text : text.slice(0, section)).replace(/:$/, '').split(':function ');
  const [binary = '', file, member] = BINARY.exec(place) ?? [];
  const [, source, line] = /^(.*?)(?::(\d{1,9})(?: \(discriminator \d+\))?)?$/.exec(place.slice(binary.length)) ?? [];
  return { file, member, function: inFunction, source: source || undefined, line: Number(line) || undefined };
}

/** Reads one of the lines after lld's and mold's `>>>`: `x.c:4 (/src/x.c:4)` or `x.o:(f) in archive lib.a`. */
export function readListedSite(text: string): ReportedSite {
  const [place = '', archive] = text.replace(/ \(disallowed by [\w-]+\)$/, '').split(' in archive ');
  const inside = place.indexOf(':(');
  if (inside < 0) return readSite(place.endsWith(')') && place.includes(' (') ? inParentheses(place, ' (') : place);
  const { file, member } = readSite(place.slice(0, inside));
  const name = inParentheses(place, ':(');
  return { file: archive ?? file, member: archive ? file : member, function: name.startsWith('.') ? undefined : name };
}

function inParentheses(text: string, opening: string): string {
  return text.slice(text.indexOf(opening) + opening.length, -1);
}

interface Form {
  pattern: RegExp;
  /** `before` is the text up to the phrase, which names a site. */
  read(groups: (string | undefined)[], before: ReportedSite[], text: string): ReportedLink | undefined;
}

function phrase(source: string): RegExp {
  return new RegExp(`(?:^|: )(?:${source})`);
}

function missingInput(name: string): ReportedLink {
  return name.startsWith('-l')
    ? { kind: 'library-not-found', library: name.slice(2), sites: [] }
    : { kind: 'file-not-found', sites: [{ file: name }] };
}

function unusable(name: string): ReportedLink {
  const [, file = name, member] = /^(.+)\(([^()]+)\)$/.exec(name) ?? [];
  return { kind: 'unusable-input', sites: [{ file, member }] };
}

const FORMS: Form[] = [
  {
    pattern: phrase(
      `(?:more |más |далее есть ещё )?(?:${LINKER_PHRASES.undefinedReference}) (?:symbole? )?${NAME}[^'"»]{0,30}$`,
    ),
    read: ([symbol], sites) => ({ kind: 'undefined-symbol', symbol, sites }),
  },
  {
    pattern: phrase(`undefined reference to ${NAME}, version '`),
    read: ([symbol], sites) => ({ kind: 'undefined-symbol', symbol, sites }),
  },
  {
    pattern: phrase('undefined (?:(?:hidden |protected )?symbol:|reference:|reference to) (.+?)(?: \\[--[\\w-]+\\])?$'),
    read: ([symbol], sites) => ({ kind: 'undefined-symbol', symbol, sites }),
  },
  {
    pattern: phrase(`(?:${LINKER_PHRASES.multipleDefinition}) ${NAME}(?: ?; (.+): [^:]+)?$`),
    read: ([symbol, first], sites) => ({
      kind: 'multiple-definition',
      symbol,
      sites: first ? [...sites, readSite(first)] : sites,
    }),
  },
  {
    pattern: phrase(`(?:hidden|internal|protected) symbol ${NAME} isn't defined`),
    read: ([symbol]) => ({ kind: 'undefined-symbol', symbol, sites: [] }),
  },
  {
    pattern: /^duplicate symbol: (.+)$/,
    read([text = '']) {
      const parts = text.split(': ');
      return { kind: 'multiple-definition', symbol: parts.pop(), sites: parts.map(readSite) };
    },
  },
  {
    pattern: /^library (?:not found(?:: | for -l)(.+)|'(.+)' not found)$/,
    read: (names) => ({ kind: 'library-not-found', library: names.find(Boolean), sites: [] }),
  },
  {
    pattern: /^framework (?:not found (.+)|'(.+)' not found)$/,
    read: (names) => ({ kind: 'framework-not-found', library: names.find(Boolean), sites: [] }),
  },
  {
    pattern: /^file (?:not found: (.+)|cannot be open\(\)ed, errno=2 .*path=(.+?)(?: in '.+')?)$/,
    read: (names) => missingInput(names.find(Boolean) ?? ''),
  },
  {
    pattern:
      /^(?:ignoring file (?:'(.+?)': |(.+?), )|(?:file too small \(length=\d+\) file|(?:file is empty|unknown file type) in) '(.+?)')/,
    read: (names) => ({ kind: 'unusable-input', sites: [readAppleSite(names.find(Boolean) ?? '')] }),
  },
  {
    pattern: new RegExp(`^(?:${LINKER_PHRASES.cannotFind}) (-l\\S+?|[^\\s:]+)(?:: .*)?$`),
    read: ([name = '']) => missingInput(name),
  },
  {
    pattern: /^(\S+), needed by (.+), not found/,
    read: ([library, file]) => ({ kind: 'dependency-not-found', library, sites: [{ file }] }),
  },
  {
    pattern:
      /^(.+?)(?:: (?:file not recognized|(?:error adding symbols: )?file (?:in wrong format|format not recognized)|Relocations in generic ELF|unknown file type|incompatible (?:target|file type)|not an object or archive|unsupported ELF machine|file is (?:empty|too short))| is incompatible with [\w-]+$)/i,
    read: ([name = '']) => unusable(name),
  },
  {
    pattern: new RegExp(`architecture of input file ${NAME} is incompatible`),
    read: ([name = '']) => unusable(name),
  },
  {
    pattern: new RegExp(`section ${NAME} will not fit in region ${NAME}(?:: overflowed by (\\d+) bytes?)?$`),
    read: ([section, region = '', bytes]) => ({
      kind: 'region-overflow',
      overflow: { region, section, bytes },
      sites: [],
    }),
  },
  {
    pattern: new RegExp(`^region ${NAME} overflowed by (\\d+) byte`),
    read: ([region = '', bytes]) => ({ kind: 'region-overflow', overflow: { region, bytes }, sites: [] }),
  },
  {
    pattern: /^section (\S+) overflows end of region (\S+)/,
    read: ([section, region = '']) => ({ kind: 'region-overflow', overflow: { region, section }, sites: [] }),
  },
  {
    pattern: /^(?=.* -fPI[CE]\b)/,
    read(_groups, _before, text) {
      const site = readSite(text.split(': ')[0] ?? '');
      const name = new RegExp(` ${NAME}(?=[ ;,]|$)`).exec(text.slice(0, 2000))?.[1];
      const symbol = name?.startsWith('.') ? undefined : name;
      return { kind: 'needs-pic', symbol, sites: site.file ? [site] : [] };
    },
  },
];

/** `text` has no linker's name and no `error:` label. */
export function readLinkFailure(text: string): ReportedLink | undefined {
  for (const form of FORMS) {
    const match = form.pattern.exec(text);
    if (match) return form.read(match.slice(1), match.index > 0 ? [readSite(text.slice(0, match.index))] : [], text);
  }
  return undefined;
}

/** The loader's words may be translated, but the shape stays: program, complaint, library, reason. */
export function readLoaderFailure(line: string): ReportedLink | undefined {
  const parts = line.split(': ');
  const [program, complaint = '', file, reason, name] = parts;
  if (!program || !file || !reason || /\s/.test(program)) return undefined;
  if (complaint === 'symbol lookup error' && name) {
    return { kind: 'symbol-lookup', program, symbol: name.replace(/, version \S+$/, ''), sites: [{ file }] };
  }
  const loads = complaint === 'error while loading shared libraries';
  const translated = parts.length === 5 && /\.so(?:\.\d+)*$/.test(file) && /^[\p{L}' -]{8,}$/u.test(complaint);
  return loads || translated ? { kind: 'library-not-loaded', program, library: file, sites: [] } : undefined;
}
