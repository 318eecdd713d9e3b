import { UserError } from '../../basics/user-error';
import { Makefiles } from '../../edit/makefile';
import { SourceAdder } from '../../ide/lists/add';
import { moveSources } from '../../ide/lists/move';
import { removeSources } from '../../ide/lists/remove';
import type { SourceRequests } from '../../protocol';
import { isText } from '../../toolchain/tools';
import { failureOf } from '../../workspace/notices';
import type { Project } from '../../workspace/project';
import type { HandlersFor } from '../messages';
import type { Engine } from './engine';

/** `owner` gives the project that a file belongs to, walked. */
export function createSourceHandlers(
  engine: Engine,
  owner: (file: string) => Promise<Project | undefined>,
): HandlersFor<SourceRequests> {
  /** The news of these files may still be on its way. */
  async function makefilesFor(files: readonly string[]): Promise<Makefiles | undefined> {
    engine.workspace.revalidate(files.map((path) => ({ path, kind: 'file' })));
    const project = await owner(files[0] ?? '');
    return project && new Makefiles(project, engine.parser);
  }

  return {
    async 'makewright/moveSources'({ moves, unsaved }) {
      const makefiles = await makefilesFor(moves.map(({ from }) => from));
      // A broken makefile is not worth a warning each time some document is renamed.
      const isBroken = makefiles && failureOf(makefiles.project, makefiles.project.model().top.make) !== undefined;
      if (isBroken && !moves.some(({ from }) => isText(from))) return null;
      return makefiles
        ? moveSources(makefiles, moves, Object.fromEntries(unsaved.map(({ file, value }) => [file, value])))
        : null;
    },
    async 'makewright/addSource'({ file, target }) {
      const makefiles = await makefilesFor([file]);
      if (!makefiles) throw new UserError(`${file} belongs to no makefile project.`);
      const adder = new SourceAdder(makefiles, file);
      const outputs = target === undefined ? adder.candidates() : [adder.productNamed(target)];
      const [owner] = adder.owners().filter((output) => target === undefined || outputs.includes(output));
      if (owner !== undefined) throw new UserError(`${adder.nameOf(file)} is already part of ${adder.nameOf(owner)}.`);
      return adder.changes(outputs);
    },
    async 'makewright/removeSources'({ files }) {
      const makefiles = await makefilesFor(files);
      return (makefiles && (await removeSources(makefiles, files))) ?? null;
    },
  };
}
