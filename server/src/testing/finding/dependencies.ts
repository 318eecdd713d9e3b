/** Which tests a recipe shows to depend on which. */
import path from 'node:path';
import { distinct } from '../../basics/collections';
import { filesNamed, type Starts } from '../../run/launch/starts';
import { filesWritten, removes } from './calls';
import type { FoundTest } from './found';
import { outputsNamed, type RecipeTest } from './recipe';

const SETS_UP = /^(set-?up|prepare|init)(\W|_|$)/;

/** A chain that a loop or a function has made says nothing of the tests in it. */
function isChained(first: RecipeTest, second: RecipeTest): boolean {
  const { text } = second.line.command.line;
  const isWritten = text.includes('&&') && !/\b(for|foreach|while)\s|;|\|\|/.test(text);
  return first.line === second.line && isWritten;
}

export function noteDependencies({ model, project }: Starts, tests: readonly RecipeTest[]): void {
  if (tests.length < 2) return;
  const removed = new Set(model.steps.flatMap(({ calls }) => calls.filter(removes).flatMap(filesNamed)));
  // An operand that nothing else accounts for is made by the first program that gets it.
  const isMadeByTests = (file: string): boolean =>
    /\.[A-Za-z]\w*$/.test(file) && !model.producerOf(file) && (removed.has(file) || !project.files.status(file));
  const writers = new Map<string, FoundTest>();
  const setUp: FoundTest[] = [];
  tests.forEach((test, index) => {
    const { found, calls, before } = test;
    const written = [...before, ...calls].flatMap((call) => [...filesWritten(call), ...outputsNamed(call)]);
    const dropped = before.filter(removes).flatMap(filesNamed);
    const read = [...before.filter((call) => !removes(call)), ...calls]
      .flatMap(filesNamed)
      .filter((file) => !written.includes(file) && !dropped.includes(file));
    const isSameUse = (writer: FoundTest, file: string): boolean => {
      const indexIn = ({ bare }: FoundTest): number =>
        bare.words.findIndex((word) => path.resolve(bare.directory, word) === file);
      const [verb, ownVerb] = [writer, found].map(({ bare }) =>
        bare.words.filter((word) => !word.includes('.')).join(),
      );
      return (
        writer.program === found.program &&
        indexIn(writer) > 0 &&
        indexIn(writer) === indexIn(found) &&
        verb === ownVerb
      );
    };
    const previous = tests[index - 1];
    found.dependsOn = distinct([
      ...setUp,
      ...(previous && isChained(previous, test) ? [previous.found] : []),
      ...read.flatMap((file) => [writers.get(file) ?? []].flat().filter((writer) => !isSameUse(writer, file))),
    ]);
    for (const file of written) writers.set(file, found);
    for (const file of read) if (!writers.has(file) && isMadeByTests(file)) writers.set(file, found);
    if (SETS_UP.test(path.basename(found.program))) setUp.push(found);
  });
}
