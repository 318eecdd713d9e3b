import { narrow } from '../../basics/collections';
import { resolveIn } from '../../host/paths';
import { compilationsWithin, partsOf, stepsBehind } from '../../model/graph';
import type { Model } from '../../model/model';
import type { ProjectTarget } from '../../model/targets';
import type { ProgramClues } from '../../protocol';
import { isHeader } from '../../toolchain/tools';
import { counterpartIn, programsIn } from '../../workspace/counterparts';
import type { Project } from '../../workspace/project';

function holds(project: Project, model: Model, { file }: ProjectTarget, source: string): boolean {
  return (
    compilationsWithin(model, file).some(
      (command) => command.source === source || (isHeader(source) && project.headers.of(command)?.includes(source)),
    ) || partsOf(model, file).includes(source)
  );
}

/** The programs that the user may mean. Each clue narrows them, so with one left there is no need to ask. */
export function likelyPrograms(project: Project, { source, selected, last }: ProgramClues): readonly ProjectTarget[] {
  const model = project.model();
  const programs = programsIn(project, model);
  const standsFor = (file: string | undefined): ((program: ProjectTarget) => boolean) => {
    const found = file === undefined ? undefined : counterpartIn(project, project.activeConfiguration(), file);
    return (program) => program === found;
  };
  const isOtherTarget = project.targets(model).some(({ file, kind }) => file === selected && kind !== 'program');
  const built = stepsBehind(model, model.goals);
  const jobs = new Set(built.map(({ job }) => job));
  const named = narrow(
    programs,
    (program) => source !== undefined && holds(project, model, program, source),
    (program) => program.file === selected,
    standsFor(isOtherTarget ? undefined : selected),
    standsFor(last),
  );
  // A generator is only a means, and tests are seldom behind the default goal.
  const helpers = new Set(
    built.flatMap(({ job, file, calls }) =>
      job.target.phony
        ? []
        : calls
            .flatMap(({ words: [word = ''], directory }) => resolveIn(directory, word))
            .filter((run) => run !== file),
    ),
  );
  const usual = narrow(named, ({ job, file }) => jobs.has(job) && !helpers.has(file));
  return usual.length === 1 ? usual : named;
}
