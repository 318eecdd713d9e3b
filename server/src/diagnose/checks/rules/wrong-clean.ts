import path from 'node:path';
import { definitionsBehind } from '../../../edit/origins';
import { removalsIn } from '../../../edit/proof/removals';
import { wildcardTest } from '../../../make/text/glob';
import { addTo } from '../../../basics/collections';
import type { Make } from '../../../make/state';
import type { CompileCommand } from '../../../toolchain/commands';
import type { Check } from '../core/check';
import type { Subject } from '../core/subject';
import { createsOnlyToolOutputs, nameIn } from '../core/jobs';
import { writtenCommand } from '../core/recipes';
import { listed } from '../core/wording';

function compilationsByMake({ model }: Subject): Map<Make, CompileCommand[]> {
  const found = new Map<Make, CompileCommand[]>();
  for (const { command, step } of model.compilations()) if (step.role === 'goal') addTo(found, step.job.make, command);
  return found;
}

/** A script may write a source that no rule names. */
function hasGenerators({ model }: Subject): boolean {
  return model.steps.some(
    ({ role, calls, subMakes }) =>
      role === 'goal' && calls.filter((call) => !createsOnlyToolOutputs(call)).length > subMakes.length,
  );
}

export const wrongClean: Check = {
  code: 'wrong-clean',
  severity: 'warning',
  *find(subject) {
    const { model, project } = subject;
    for (const step of subject.steps) {
      const { job, commands, calls } = step;
      if (job.name !== 'clean') continue;
      const own = subject.get(compilationsByMake).get(job.make) ?? [];
      const removals = commands.flatMap(({ text, line }) =>
        removalsIn(text, job.make.directory).flatMap((removal) =>
          removal.kind === 'file' || removal.kind === 'tree' ? { ...removal, line } : [],
        ),
      );
      const named = new Map(removals.map(({ file, line }) => [file, line]));
      const sources = own
        .map(({ source }) => source)
        .filter((file) => named.has(file) && !model.producerOf(file) && project.files.status(file));
      const line = named.get(sources[0] ?? '');
      if (line && !subject.get(hasGenerators)) {
        const message = `make clean deletes ${listed(sources.map((file) => nameIn(step, file)))}, which no rule can make again.`;
        const restsOn = definitionsBehind(line.text, job.scope).map(({ location }) => subject.spotOf(location));
        yield { at: writtenCommand(subject, line)?.at, message, restsOn };
      }
      const glob = removals.find(({ file }) => path.basename(file) === '*.o');
      if (!glob || job.needs.length > 0 || job.owner || !calls.every(({ words }) => words[0] === 'rm')) continue;
      const tests = removals.map(({ file }) => ({ depth: file.split(path.sep).length, fits: wildcardTest(file) }));
      const isRemoved = (file: string): boolean =>
        tests.some(({ depth, fits }) => fits(file.split(path.sep).slice(0, depth).join(path.sep)));
      const left = own
        .map(({ output }) => output)
        .filter((file) => file.endsWith('.o') && file.startsWith(job.make.directory + path.sep) && !isRemoved(file));
      const message = `*.o matches in one folder only, so make clean leaves ${listed(left.map((file) => nameIn(step, file)))} for the next build.`;
      if (left.length > 0) yield { at: writtenCommand(subject, glob.line)?.at, message };
    }
  },
};
