import { remembered } from '../../basics/collections';
import { archiveContents, archiveMember } from './archives';
import { noteFileTest } from '../read/doubts';
import { glob, hasWildcard, wildcardTest } from '../text/glob';
import { findUnquoted } from '../text/quoting';
import type { Make } from '../state';
import { skipSpace, words } from '../text/words';

/** To make, `./x` and `x` are one file. */
export function withoutDotSlash(name: string): string {
  if (name.charCodeAt(0) !== 46 || name.length <= 2) return name;
  return name.replace(/^(\.\/+)+/, '') || './';
}

/** Splits at blanks that no backslash quotes. */
function splitNames(text: string): string[] {
  if (!text.includes('\\')) return words(text);
  const names: string[] = [];
  for (let rest = text.slice(skipSpace(text, 0)); rest !== '';) {
    const { text: unquoted, index } = findUnquoted(rest, ' \t');
    names.push(index < 0 ? unquoted : unquoted.slice(0, index));
    rest = index < 0 ? '' : unquoted.slice(skipSpace(unquoted, index));
  }
  return names;
}

/** `lib.a(x.o y.o)` stands for `lib.a(x.o) lib.a(y.o)`. */
function spreadArchiveGroups(names: string[]): string[] {
  const spread: string[] = [];
  let opening: string | undefined;
  names.forEach((name, index) => {
    let member = name;
    const open = name.indexOf('(');
    if (
      opening === undefined &&
      open > 0 &&
      !name.endsWith(')') &&
      names.slice(index).some((later) => later.endsWith(')'))
    ) {
      opening = name.slice(0, open + 1);
      member = name.slice(open + 1);
    }
    if (opening === undefined) return void spread.push(name);
    const closes = member.endsWith(')');
    if (closes) member = member.slice(0, -1);
    if (member !== '') spread.push(`${opening}${member})`);
    if (closes) opening = undefined;
  });
  return spread;
}

function withHome(make: Make, name: string): string {
  if (name !== '~' && !name.startsWith('~/')) return name;
  const home = (make.expander.lookUp('HOME') ? make.expander.valueOf('HOME') : '') || make.invocation.environment.HOME;
  return home ? home + name.slice(1) : name;
}

function matchingFiles(make: Make, name: string): string[] {
  const parts = archiveMember(name);
  noteFileTest(make, parts?.archive ?? name);
  if (!parts) return glob(make.directories, name);
  const test = wildcardTest(parts.member);
  return glob(make.directories, parts.archive).flatMap((archive) => {
    const members = hasWildcard(parts.member) ? [...archiveContents(make, archive).keys()].filter(test).sort() : [];
    return (members.length > 0 ? members : [parts.member]).map((member) => `${archive}(${member})`);
  });
}

const NEEDS_CARE = /[\\(*?[~]|\.\//;

/** The names in a list of targets, prerequisites or included files. A wildcard that matches nothing stays. */
export function parseFileList(make: Make, text: string, expandsWildcards = true): string[] {
  if (!NEEDS_CARE.test(text)) return words(text);
  let names = splitNames(text);
  if (text.includes('./')) names = names.map(withoutDotSlash);
  if (text.includes('(')) names = spreadArchiveGroups(names);
  if (!expandsWildcards || !/[*?[~]/.test(text)) return names;
  return names.flatMap((written) => {
    const name = withHome(make, written);
    const found = hasWildcard(name) ? matchingFiles(make, name) : [];
    return found.length > 0 ? found : [name];
  });
}

function matchWildcards(make: Make, text: string): string {
  const expand = (): string =>
    splitNames(text)
      .flatMap((name) => matchingFiles(make, withHome(make, name)))
      .join(' ');
  // Like make, an evaluation lists a folder once. Archives, `~` and the test for a folder look further, and so does any test once a command may have changed files.
  return make.effects.all.length > 0 || /[(~]|(^|[\s/])\.\.?(\s|$)|\/(\s|$)/.test(text)
    ? expand()
    : remembered(make.directories.matches, text, expand);
}

/** `$(wildcard)`. A replay of the line asks it again, so it is no obstacle to one. */
export function expandWildcards(make: Make, text: string): string {
  const { disturbances } = make;
  const found = matchWildcards(make, text);
  make.disturbances = disturbances;
  make.globals.log?.wildcards.set(text, found);
  make.expander.acts?.wildcards.push(text);
  return found;
}

export interface PrerequisiteNames {
  normal: string[];
  orderOnly: string[];
}

export function parsePrerequisites(make: Make, written: string, expandsWildcards = true): PrerequisiteNames {
  const { text, index } = findUnquoted(written, '|');
  const normal = parseFileList(make, index < 0 ? text : text.slice(0, index), expandsWildcards);
  const orderOnly = index < 0 ? [] : parseFileList(make, text.slice(index + 1), expandsWildcards);
  if (make.release < 404 || !text.includes('.WAIT')) return { normal, orderOnly };
  const isFile = (name: string): boolean => name !== '.WAIT';
  return { normal: normal.filter(isFile), orderOnly: orderOnly.filter(isFile) };
}
