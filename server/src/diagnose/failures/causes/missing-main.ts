import { OBJECT_NAME } from '../../../messages/stream';
import { SHARED_LIBRARY } from '../../../toolchain/symbols';
import type { Diagnosis } from '../diagnosis';
import { explainProviders, providersOf } from './not-linked';
import type { Question } from './question';

export function missingMain(question: Question): Diagnosis | undefined {
  const { evidence, symbol } = question;
  if (symbol !== 'main') return undefined;
  const { inventory, link: command } = evidence;
  const output = inventory.nameOf(command.output);
  const argument = OBJECT_NAME.test(output) ? '-c' : SHARED_LIBRARY.test(output) ? '-shared' : undefined;
  if (argument) {
    return {
      cause: 'missing-main',
      explanation: `Without ${argument}, the command links ${output} as a program, which needs a main. Add ${argument}.`,
      repairs: [{ title: `Add ${argument}`, changes: [{ kind: 'add-option', command, argument }] }],
    };
  }
  const taken = new Set(inventory.links.flatMap((other) => inventory.sourcesOf(other.output)));
  const spare = providersOf(evidence, symbol).filter(({ file }) => !taken.has(file));
  const unlinked = spare.length === 1 ? explainProviders(question, spare) : undefined;
  return (
    unlinked ?? {
      cause: 'missing-main',
      explanation: `${output} is linked as a program, and none of its inputs defines main. Define main in one of its sources, or link the one that has it.`,
      related: spare.flatMap(({ related }) =>
        related.map((place) => ({ ...place, message: 'this main is not linked' })),
      ),
    }
  );
}
