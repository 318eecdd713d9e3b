import { archiveMember } from './archives';
import { AutomaticVariables } from './automatic';
import { UNDER_VERSION_CONTROL } from './builtins';
import { parseFileList, parsePrerequisites, withoutDotSlash, type PrerequisiteNames } from './file-lists';
import { LIMITS, pastLimit } from './limits';
import { fillPattern, patternText, type Pattern } from './pattern';
import { endOfReference } from './quoting';
import { Target, type PatternRule } from './rules';
import type { Make } from './state';
import { scopeOf } from './target-variables';
import type { Scope } from './variables';
import { isSpace, skipSpace } from './words';

interface Candidate {
  rule: PatternRule;
  pattern: Pattern;
  /** The folder that was set aside before matching, when the pattern has no slash. */
  folder: string;
  stem: string;
}

interface Match extends Candidate {
  prerequisites: PrerequisiteNames;
  /** How the prerequisites that do not exist can be made. */
  chains: Map<string, Match> | undefined;
}

const matchesAnything = ({ prefix, suffix }: Pattern): boolean => prefix === '' && suffix === '';

/** Splits at spaces outside references. A `|` is a word of its own. */
function deferredWords(text: string): string[] {
  const found: string[] = [];
  for (let start = skipSpace(text, 0), end = start; start < text.length; start = end = skipSpace(text, end)) {
    if (text[end] === '|') end++;
    else
      while (end < text.length && text[end] !== '|' && !isSpace(text.charCodeAt(end)))
        end = text[end] === '$' ? endOfReference(text, end) : end + 1;
    found.push(text.slice(start, end));
  }
  return found;
}

/** Most of a search goes into the built-in rules for RCS and SCCS, so a folder with no trace of those is spared them. */
function mayCheckOut({ rules, directories, searchPaths }: Make, folder: string): boolean {
  const hasTrace = (names: Iterable<string>): boolean => {
    for (const name of names) if (UNDER_VERSION_CONTROL.test(name)) return true;
    return false;
  };
  let answer = rules.checksOut.get(folder);
  if (answer === undefined) {
    rules.mentionsCheckouts ??= hasTrace(Array.from(rules.targets.entered(), ({ name }) => name));
    const places = [folder, ...searchPaths.allFolders().map((searched) => `${searched}/${folder}`)];
    answer = rules.mentionsCheckouts || places.some((place) => hasTrace(directories.list(place)?.keys() ?? []));
    rules.checksOut.set(folder, answer);
  }
  return answer;
}

/** One search for an implicit rule, with the chains that it leads to. */
class Search {
  private readonly inUse: PatternRule[] = [];
  private steps = 0;

  constructor(
    private readonly make: Make,
    private readonly parent: Scope | undefined,
    /** Whether any file that the makefiles mention counts as one that will be there. */
    private readonly lenient: boolean,
  ) {}

  find(name: string): Match | undefined {
    const candidates = this.candidatesFor(name);
    for (const mayChain of [false, true]) {
      for (const candidate of candidates) {
        if (mayChain && candidate.rule.rule.doubleColon) continue;
        this.inUse.push(candidate.rule);
        const match = this.attempt(name, candidate, mayChain);
        this.inUse.pop();
        if (match) return match;
      }
    }
    return undefined;
  }

  private candidatesFor(name: string): Candidate[] {
    const slash = archiveMember(name) || name.startsWith('(') ? 0 : name.lastIndexOf('/', name.length - 2) + 1;
    const [directory, base] = [name.slice(0, slash), name.slice(slash)];
    let candidates: Candidate[] = [];
    let specific = false;
    const checksOut = mayCheckOut(this.make, directory);
    for (const rule of this.make.rules.patternRulesFor(name)) {
      const { recipe, doubleColon, prerequisites, kind } = rule.rule;
      if (kind === 'built-in' && doubleColon && !checksOut) continue;
      if ((!recipe && prerequisites !== '') || this.inUse.includes(rule)) continue;
      for (const pattern of rule.targets) {
        const { prefix, suffix = '' } = pattern;
        const anything = matchesAnything(pattern);
        if (
          (anything && !doubleColon && this.inUse.length > 0) ||
          name.length <= prefix.length + suffix.length ||
          !name.endsWith(suffix)
        )
          continue;
        const whole = prefix.includes('/') || suffix.includes('/');
        const subject = whole ? name : base;
        if (subject.length < prefix.length + suffix.length || !subject.startsWith(prefix)) continue;
        specific ||= !anything;
        if (recipe)
          candidates.push({
            rule,
            pattern,
            folder: whole ? '' : directory,
            stem: subject.slice(prefix.length, subject.length - suffix.length),
          });
      }
    }
    if (specific)
      candidates = candidates.filter(({ rule }) => rule.rule.doubleColon || !rule.targets.some(matchesAnything));
    if (this.make.release < 382) return candidates;
    return candidates.sort((a, b) => a.folder.length + a.stem.length - b.folder.length - b.stem.length);
  }

  private attempt(name: string, candidate: Candidate, mayChain: boolean): Match | undefined {
    const { make } = this;
    if (++this.steps > LIMITS.implicitSearchSteps) {
      throw pastLimit(
        `the search for a rule for '${name}' takes more than ${LIMITS.implicitSearchSteps} steps`,
        candidate.rule.rule.location,
      );
    }
    const prerequisites = this.prerequisitesOf(name, candidate);
    let chains: Map<string, Match> | undefined;
    for (const list of [prerequisites.normal, prerequisites.orderOnly]) {
      for (const needed of list) {
        if (
          this.oughtToExist(needed, name) ||
          make.directories.exists(needed) ||
          make.searchPaths.find(needed) !== undefined
        )
          continue;
        if (!mayChain || make.rules.impossible.has(needed)) return undefined;
        const chain = this.find(needed);
        if (!chain && !make.rules.targets.has(needed)) make.rules.impossible.add(needed);
        if (!chain) return undefined;
        (chains ??= new Map()).set(needed, chain);
      }
    }
    const { rule, pattern, folder, stem } = candidate;
    return { rule, pattern, folder, stem, prerequisites, chains };
  }

  private oughtToExist(needed: string, name: string): boolean {
    const { targets } = this.make.rules;
    const mentioned = targets.get(needed);
    if (!mentioned || this.lenient || mentioned.hasRule) return mentioned !== undefined;
    return (
      targets
        .get(name)
        ?.groups.some(({ normal, orderOnly }) => normal.includes(mentioned) || orderOnly.includes(mentioned)) ?? false
    );
  }

  private prerequisitesOf(name: string, candidate: Candidate): PrerequisiteNames {
    const { rule, folder, stem } = candidate;
    if (typeof rule.prerequisites === 'string') return this.expandAgain(name, rule.prerequisites, candidate);
    const fill = (list: string[]): string[] => {
      const names: string[] = [];
      for (const written of list) {
        const percent = written.indexOf('%');
        const filled = percent < 0 ? written : folder + written.slice(0, percent) + stem + written.slice(percent + 1);
        if (/[*?[]/.test(written)) names.push(...parseFileList(this.make, filled));
        else names.push(withoutDotSlash(filled));
      }
      return names;
    };
    return { normal: fill(rule.prerequisites.normal), orderOnly: fill(rule.prerequisites.orderOnly) };
  }

  private expandAgain(name: string, text: string, { rule, folder, stem }: Candidate): PrerequisiteNames {
    const { make } = this;
    const { expander } = make;
    const target = make.rules.targets.get(name) ?? new Target(name);
    const automatic = new AutomaticVariables(make, target, { stem: folder + stem, isNewer: () => false });
    const scope = { variables: automatic, next: scopeOf(make, target, this.parent) };
    const names: PrerequisiteNames = { normal: [], orderOnly: [] };
    let pastBar = false;
    for (const word of deferredWords(text)) {
      const withStem = word.replace('%', folder === '' ? '$$*' : '$$(*F)');
      const expanded = expander.at(rule.rule.location, () => expander.inScope(scope, () => expander.expand(withStem)));
      const { normal, orderOnly } = parsePrerequisites(make, expanded);
      const placed = (list: string[]): string[] => (withStem === word ? list : list.map((file) => folder + file));
      (pastBar ? names.orderOnly : names.normal).push(...placed(normal));
      names.orderOnly.push(...placed(orderOnly));
      pastBar ||= expanded.includes('|');
    }
    return names;
  }
}

function apply(make: Make, target: Target, match: Match): void {
  const { rules } = make;
  const { rule, targets: patterns } = match.rule;
  const enter = (name: string): Target => {
    const chain = rules.targets.has(name) ? undefined : match.chains?.get(name);
    const prerequisite = rules.target(name);
    if (chain) {
      const pattern = rules.targets.get(patternText(chain.pattern));
      prerequisite.intermediate = !(make.release >= 404 && rules.marks('.NOTINTERMEDIATE', pattern));
      apply(make, prerequisite, chain);
    }
    if (chain || rule.doubleColon) prerequisite.searchedRule = true;
    return prerequisite;
  };
  target.groups.unshift({
    rule,
    normal: match.prerequisites.normal.map(enter),
    orderOnly: match.prerequisites.orderOnly.map(enter),
  });
  target.rule = rule;
  target.stem = match.folder + match.stem;
  target.hasRule = true;
  target.kept ||= rules.targets.get(patternText(match.pattern))?.kept ?? false;
  if (patterns.length === 1) return;
  const others = patterns.filter((pattern) => pattern !== match.pattern);
  target.alsoMakes = others.map((pattern) => rules.target(match.folder + fillPattern(pattern, match.stem)));
  for (const other of target.alsoMakes) other.hasRule = true;
}

/** Gives a target without a recipe that of an implicit rule, or else that of `.DEFAULT`. */
export function findRule(make: Make, target: Target, parent?: Scope): void {
  if (target.rule) return;
  if (!target.phony && !target.searchedRule) {
    const member = archiveMember(target.name)?.member;
    const find = (lenient: boolean): Match | undefined => {
      const search = new Search(make, parent, lenient);
      return search.find(target.name) ?? (member === undefined ? undefined : search.find(`(${member})`));
    };
    // Since make 4.4, a mere mention elsewhere counts only if no rule fits without it.
    const match = (make.release >= 404 ? find(false) : undefined) ?? find(true);
    target.searchedRule = true;
    if (match) return apply(make, target, match);
  }
  if (!target.hasRule) target.rule = make.rules.targets.get('.DEFAULT')?.rule;
}
