import { Prover } from '../../edit/proof/prover';
import type { BuildOutcome, BuildReader } from '../../messages/reader';
import type { Model } from '../../model/model';
import type { Step } from '../../model/steps';
import { placeOfJob } from '../../model/targets';
import type { Place, Problem } from '../../protocol';
import type { ObservedJob } from '../../record/journal';
import type { BuildDiagnosis } from '../../runner/execute/round';
import type { SyntaxParser } from '../../syntax/parser';
import type { Project } from '../../workspace/project';
import { CHECKS, checkOf } from '../checks/all';
import { commandsToScan, findMistakes } from '../checks/run';
import { repairsOf } from '../finding';
import { explainSlip } from '../slips/failed-build';
import { explainFailures, silentFailures, type Investigation } from './explain';
import { FixSearches } from './fix-searches';
import { Inventory } from './inventory';

/** Ends the reading of a build's output with the model's help, and explains what went wrong in its links. */
async function conclude(
  reader: BuildReader,
  investigation: Investigation,
  model: Model,
  steps: readonly Step[],
  jobs?: readonly ObservedJob[],
): Promise<BuildOutcome & { stale: string[] }> {
  const placeOfRule = (file: string): Place | undefined => {
    const step = model.producerOf(file) ?? steps.find((candidate) => candidate.file === file);
    return step && placeOfJob(step.job);
  };
  const outcome = reader.end({ commands: steps.flatMap(({ tools }) => tools), placeOfRule, jobs });
  const isSlip = await explainSlip(investigation, model, outcome);
  const stale = isSlip ? [] : await explainFailures(investigation, outcome.linkFailures);
  const ran = new Set(outcome.failedTargets.length > 0 ? [] : jobs?.map(({ file }) => file));
  const links = steps.flatMap(({ file, tools }) => (ran.has(file) ? tools.filter((tool) => tool.kind === 'link') : []));
  if (links.length > 0)
    outcome.problems.push(
      ...(await silentFailures(investigation, new Inventory(investigation.project.host, model), links)),
    );
  return { ...outcome, stale };
}

/** What the checks with these codes find, each with its fix if that passes its proof. */
async function mistakesOf(project: Project, parser: SyntaxParser, codes: readonly string[]): Promise<Problem[]> {
  await project.scan(commandsToScan(project, parser), project.model());
  const checks = CHECKS.filter(({ code }) => codes.includes(code));
  const prover = new Prover(project);
  const problems: Problem[] = [];
  for (const { code, file, range, message, fixes: proposed } of findMistakes(project, parser, checks)) {
    const fixes = repairsOf({ fixes: proposed });
    const isSound = fixes.length > 0 && (await prover.refusals(checkOf(code), fixes)).size === 0;
    problems.push({
      severity: 'warning',
      code,
      file,
      line: range.start.line + 1,
      message,
      related: [],
      ...(isSound && { fixes }),
    });
  }
  return problems;
}

/** Whoever gives `later` runs the searches for fixes from there. Otherwise they are part of the build. */
export function diagnosisFor(
  project: Project,
  loadParser?: () => Promise<SyntaxParser>,
  later?: FixSearches,
): BuildDiagnosis {
  return {
    async conclude(reader, { configuration, goals, model, steps }, jobs) {
      const searches = later ?? new FixSearches();
      const investigation = { project, build: { configuration, goals, model }, loadParser, searches };
      const outcome = await conclude(reader, investigation, model, steps, jobs);
      if (!later) await searches.run(outcome.problems);
      return outcome;
    },
    mistakes: async (codes) => (loadParser ? mistakesOf(project, await loadParser(), codes) : []),
  };
}

/** For the log of a build that someone else ran, with goals that are not known. */
export async function concludeLog(
  reader: BuildReader,
  project: Project,
  loadParser: () => Promise<SyntaxParser>,
): Promise<BuildOutcome> {
  const configuration = project.configuration();
  const model = project.model(configuration);
  const searches = new FixSearches();
  const build = { configuration, goals: project.goalsOf(configuration), model };
  const outcome = await conclude(reader, { project, build, loadParser, searches }, model, model.steps);
  await searches.run(outcome.problems);
  return outcome;
}
