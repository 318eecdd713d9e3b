import { definition } from '../ide/definition';
import { links } from '../ide/links';
import { references } from '../ide/references';
import { prepareRename, rename } from '../ide/rename';
import type { TextPosition } from '../protocol';
import type { Engine } from './engine';

export interface AtPosition {
  file: string;
  position: TextPosition;
}

/** The worker's side of navigation and completion. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the requests' types come from it
export function createEditingHandlers(engine: Engine) {
  /** For answers that need every sub-make: the walk comes first, in turns, so that hovers go on meanwhile. */
  const afterWalk =
    <Params extends { file: string }, Result>(answer: (params: Params) => Result) =>
    async (params: Params): Promise<Result> => {
      for (const project of engine.workspace.projectsAround(params.file).slice(0, 1)) await engine.walk(project);
      return answer(params);
    };

  return {
    definition: ({ file, position }: AtPosition) => definition(engine, file, position),
    references: afterWalk(({ file, position }: AtPosition) => references(engine, file, position)),
    prepareRename: afterWalk(({ file, position }: AtPosition) => prepareRename(engine, file, position)),
    rename: afterWalk(({ file, position, newName }: AtPosition & { newName: string }) =>
      rename(engine, file, position, newName),
    ),
    links: ({ file }: { file: string }) => links(engine, file),
  };
}

type Handlers = ReturnType<typeof createEditingHandlers>;

export type EditingRequests = {
  [Method in keyof Handlers]: {
    params: Parameters<Handlers[Method]>[0];
    result: Awaited<ReturnType<Handlers[Method]>>;
  };
};
