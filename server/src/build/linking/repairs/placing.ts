import { insertAfter, replace, type TextEdit } from './makefile-text';
import type { WordList, WrittenCommand } from './written-command';

export type Proposals = Generator<TextEdit[], void>;

export function append({ words, span }: WordList, text: string): TextEdit {
  const last = words.at(-1);
  return last ? insertAfter(last, text) : replace({ ...span, end: span.start }, ` ${text}`);
}

/** A rule that several targets share, such as a pattern rule, is left alone. */
export function* proposePrerequisite(written: WrittenCommand, name: string): Proposals {
  const list = written.prerequisites.find(({ isShared }) => !isShared);
  if (list) yield [append(list, name)];
  yield written.newLine(`${written.job.target.name}: ${name}`, 'end');
}
