import { createBuildReader } from '../../messages/reader';
import type { Step } from '../../model/steps';
import { placeOfJob } from '../../model/targets';
import type { Problem, Place } from '../../protocol';
import type { ObservedJob } from '../../record/journal';
import { Project } from '../../workspace/project';

/** The problems in what these jobs have printed. */
export function problemsOfJobs(
  { host, directory, id }: Project,
  steps: readonly Step[],
  jobs: readonly ObservedJob[],
): Problem[] {
  const reader = createBuildReader({ host, directory, makefile: id });
  for (const { messages } of jobs) reader.write(messages, 'stderr');
  const placeOfRule = (file: string): Place | undefined => {
    const step = steps.find((each) => each.file === file);
    return step && placeOfJob(step.job);
  };
  return reader.end({ commands: steps.flatMap(({ tools }) => tools), placeOfRule, jobs }).problems;
}
