import type { Model } from '../project/model';
import type { Project } from '../project/project';
import type { Step } from '../project/steps';
import { placeOfJob } from '../project/targets';
import type { Place } from '../protocol';
import type { Suspect } from './linking/diagnosis';
import { explainFailures } from './linking/explain';
import type { BuildSetting } from './linking/repairs/draft';
import type { BuildOutcome, BuildReader } from './output/reader';

/** Ends the reading of a build's output with the model's help, and explains the failed links. */
export async function conclude(
  reader: BuildReader,
  setting: BuildSetting,
  model: Model,
  steps: readonly Step[],
): Promise<BuildOutcome & { suspects: Suspect[] }> {
  const placeOfRule = (file: string): Place | undefined => {
    const step = model.producerOf(file) ?? steps.find((candidate) => candidate.file === file);
    return step && placeOfJob(step.job);
  };
  const outcome = reader.end({ commands: steps.flatMap(({ tools }) => tools), placeOfRule });
  return { ...outcome, suspects: await explainFailures(setting, outcome.linkFailures) };
}

/** For the log of a build that someone else ran, with goals that are not known. */
export function concludeLog(reader: BuildReader, project: Project): Promise<BuildOutcome> {
  const configuration = project.configuration();
  const model = project.model(configuration);
  return conclude(reader, { project, configuration, goals: project.goalsOf(configuration) }, model, model.steps);
}
