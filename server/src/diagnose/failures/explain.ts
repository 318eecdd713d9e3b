import path from 'node:path';
import { addTo, distinct, firstTime } from '../../basics/collections';
import { Makefiles } from '../../edit/makefile';
import type { Behaviour, BuildSetting } from '../../edit/proof/behaviour';
import { Prover } from '../../edit/proof/prover';
import type { LinkFailure } from '../../messages/reader';
import { WorkspaceFiles } from '../../model/workspace-files';
import type { Fix, Problem, TargetReference } from '../../protocol';
import type { SyntaxParser } from '../../syntax/parser';
import type { LinkCommand } from '../../toolchain/commands';
import type { Project } from '../../workspace/project';
import { Repairer, type Repaired } from '../repair/repairer';
import { provesInSources, type SymbolGoal } from '../repair/source-proof';
import { definitionInSources } from './causes/unseen-link';
import { weakDefaults } from './causes/weak-default';
import { createDiagnoser, linkOf } from './diagnose';
import type { Diagnosis, LinkRepair, Pointer } from './diagnosis';
import type { FixSearches } from './fix-searches';
import { Inventory, pathFrom } from './inventory';
import { fileNamesOf } from './libraries';

/** Beyond these, a failure keeps the linker's words alone. */
const MOST_EXPLAINED = 200;

export interface Investigation {
  project: Project;
  build: BuildSetting;
  /** Without it, no makefile is pointed to or edited. */
  loadParser: (() => Promise<SyntaxParser>) | undefined;
  searches: FixSearches;
}

/** The files that the failed links did not find. A pattern rule might make them. */
function absentFiles(inventory: Inventory, failures: readonly LinkFailure[]): TargetReference[] {
  return failures.flatMap((failure) => {
    const { kind, library = '', sites, directory } = failure;
    const folders = kind === 'library-not-found' ? (linkOf(inventory, failure)?.libraryDirectories ?? []) : [];
    const libraries = folders.flatMap((folder) =>
      [...fileNamesOf(library, false), `lib${library}.dylib`].map((name) => path.join(folder, name)),
    );
    const files = kind === 'file-not-found' ? sites.flatMap(({ file }) => file ?? []) : libraries;
    if (files.some((file) => inventory.canMake(file))) return [];
    return files.map((file) => ({ name: pathFrom(failure, file), directory }));
  });
}

/** Spells names as people write them. */
function plainly(text: string): string {
  return text
    .replace(
      /std::(?:__\w+::)?basic_string<char, std::[\w:]*char_traits<char>, std::[\w:]*allocator<char> ?>/g,
      'std::string',
    )
    .replace(/\[abi:\w+\]/g, '');
}

/** One pointer for each line, and none to the problem's own. */
function withPointers(problem: Problem, pointers: readonly Pointer[]): Pointer[] {
  const isNew = firstTime<string>();
  return [problem, ...pointers].filter(({ file, line }) => isNew(`${line}:${file}`)).slice(1);
}

/** Words the diagnoses of one build, and has their repairs searched for. */
class Explainer {
  private readonly proven = new Map<string, boolean>();

  private constructor(
    private readonly searches: FixSearches,
    readonly before: Behaviour,
    readonly inventory: Inventory,
    private readonly repairer: Repairer | undefined,
  ) {}

  /** A build reads the saved makefiles, so those are what is edited. */
  static async of(
    { project, build, loadParser, searches }: Investigation,
    targets: readonly TargetReference[],
  ): Promise<Explainer> {
    const prover = new Prover(project, { ...build, targets, files: new WorkspaceFiles(project.host.files) });
    const before = await prover.before();
    const inventory = new Inventory(project.host, before.model);
    const makefiles = loadParser && new Makefiles(project, await loadParser());
    return new Explainer(searches, before, inventory, makefiles && new Repairer(makefiles, prover, before, inventory));
  }

  add(problem: Problem, diagnosis: Diagnosis, goal?: SymbolGoal): void {
    const { cause, explanation, related = [], culprit, repairs = [] } = diagnosis;
    const [change] = repairs.flatMap((repair) => ('changes' in repair ? repair.changes : []));
    const commands = distinct([change?.command, goal?.link]).flatMap((command) => {
      const place = command && this.repairer?.placeOfCommand(command);
      return place ? { ...place, message: `the ${command.kind} command of ${path.basename(command.output)}` } : [];
    });
    const written = culprit && this.repairer?.placeOfArgument(culprit.command, culprit.argument);
    const pointers = [
      ...related,
      ...(written ? [{ ...written, message: `${culprit.argument} comes from here` }] : []),
      ...commands,
    ];
    const reported = problem.related;
    problem.message = `${problem.message.replace(/\.$/, '')}. ${plainly(explanation)}`;
    problem.related = [...withPointers(problem, pointers), ...reported];
    if (cause) problem.cause = cause;
    if (repairs.length === 0) return;
    this.searches.add(problem, async (signal) => {
      const fixes: Fix[] = [];
      const places: Pointer[] = [];
      for (const repair of repairs) {
        const { fix, places: own = [] } = (await this.resolve(repair, goal, signal)) ?? {};
        if (fix) fixes.push({ ...fix, title: plainly(fix.title) });
        places.push(...own.map((place) => ({ ...place, message: repair.title })));
      }
      problem.related = [...withPointers(problem, [...places, ...pointers]), ...reported];
      if (fixes.length > 0) problem.fixes = fixes;
      else if (this.repairer?.isSpent)
        problem.message += ' No fix was looked for, as too many have been tried for this build.';
    });
  }

  private async resolve(
    repair: LinkRepair,
    goal: SymbolGoal | undefined,
    signal?: AbortSignal,
  ): Promise<Repaired | undefined> {
    if (signal?.aborted) return undefined;
    if ('changes' in repair) return this.repairer?.resolve(repair.title, repair.changes);
    const key = JSON.stringify([repair.edits, goal?.symbol]);
    const holds = this.proven.get(key) ?? (goal && (await provesInSources(this.inventory, repair, goal, signal)));
    if (!signal?.aborted) this.proven.set(key, holds === true);
    return holds ? { fix: repair, places: [] } : undefined;
  }
}

/** Adds the cause and the way out to each failure's problem. Gives the outputs that turn out to be stale. */
export async function explainFailures(investigation: Investigation, all: readonly LinkFailure[]): Promise<string[]> {
  const failures = all.slice(0, MOST_EXPLAINED);
  if (failures.length === 0) return [];
  const targets = failures.flatMap(({ target }) => target ?? []);
  const asBuilt = await Explainer.of(investigation, targets);
  const absent = absentFiles(asBuilt.inventory, failures);
  const explainer = absent.length > 0 ? await Explainer.of(investigation, [...targets, ...absent]) : asBuilt;
  const { inventory, before } = explainer;
  const byLink = new Map<LinkCommand, LinkFailure[]>();
  const unseen: LinkFailure[] = [];
  for (const failure of failures) {
    const link = linkOf(inventory, failure);
    if (link) addTo(byLink, link, failure);
    else if (failure.kind === 'undefined-symbol') unseen.push(failure);
  }
  const stale: string[] = [];
  const explained = new Set<Problem>();
  for (const [link, own] of byLink) {
    const diagnose = createDiagnoser(
      inventory,
      link,
      own,
      (file, command) => before.tools.orderingOf(command, file)?.holds === true,
    );
    const missing = own.flatMap(({ symbol }) => symbol ?? []);
    for (const failure of own) {
      const diagnosis = explained.has(failure.problem) ? undefined : await diagnose(failure);
      if (!diagnosis) continue;
      explained.add(failure.problem);
      explainer.add(failure.problem, diagnosis, { link, symbol: failure.symbol ?? '', missing });
      stale.push(...(diagnosis.stale ?? []));
    }
  }
  for (const { problem, symbol = '' } of unseen) {
    const diagnosis = explained.has(problem) ? undefined : definitionInSources(inventory, symbol);
    explained.add(problem);
    if (diagnosis) explainer.add(problem, diagnosis);
  }
  return stale;
}

/** Warnings for the links that have worked, and have taken a weak default in place of the project's own function. */
export async function silentFailures(
  investigation: Investigation,
  inventory: Inventory,
  links: readonly LinkCommand[],
): Promise<Problem[]> {
  const problems: Problem[] = [];
  let explainer: Explainer | undefined;
  for (const link of links) {
    for (const { symbol, place, diagnosis } of await weakDefaults(inventory, link)) {
      const message = `${inventory.nameOf(link.output)} uses the weak default of ${symbol}, not this definition`;
      const problem: Problem = { severity: 'warning', code: diagnosis.cause, ...place, message, symbol, related: [] };
      explainer ??= await Explainer.of(investigation, []);
      const own = explainer.before.tools.counterpart(link)?.command;
      explainer.add(problem, diagnosis, {
        link: own?.kind === 'link' ? own : link,
        symbol,
        needsStrong: true,
        missing: [],
      });
      problems.push(problem);
    }
  }
  return problems;
}
