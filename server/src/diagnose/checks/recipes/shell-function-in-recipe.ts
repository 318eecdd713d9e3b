import { replace } from '../../../edit/edits';
import { askExpression } from '../../../make/expand/ask';
import { endOfReference } from '../../../make/text/quoting';
import { kindOfScript } from '../../../shell/script-kind';
import type { Check } from '../core/check';
import { recipes, withoutText, type CommandInRecipe } from '../core/recipes';

const EARLY = '$(shell …) runs while make expands the recipe';

/** The files that commands write with `>` or `-o`, as they are written. */
function writtenBy(commands: CommandInRecipe[]): string[] {
  return commands.flatMap(({ text }) =>
    [...text.matchAll(/(?:>|\s-o\s|\btouch\s)\s*([^\s;&|>]+)/g)].flatMap(([, file = '']) =>
      file.startsWith('/dev/') ? [] : file,
    ),
  );
}

/** Whether the script does the same in its turn, where its failure counts and its output is no command. */
function canWait(script: string, above: CommandInRecipe[], before: string): boolean {
  const onlyTalks = (text: string): boolean =>
    /^\s*($|echo\s[^>]*$|printf\s[^>]*$|\$[({](shell|info|warning)\s)/.test(text);
  const failsWhenRepeated = /\b(mkdir(?!\s+-\w*p)|(rm|ln)(?!\s+-\w*f)|rmdir)\s/.test(script);
  const changesShell = /(^|[;&]\s*)(cd|export|exit|set)\s/.test(script);
  if (failsWhenRepeated || changesShell || kindOfScript(script).effect === 'query') return false;
  return [...above.map(({ text }) => text), before].every(onlyTalks);
}

export const shellFunctionInRecipe: Check = {
  code: 'shell-function-in-recipe',
  severity: 'warning',
  *find(subject) {
    for (const { commands, make } of subject.get(recipes)) {
      for (const [position, { text, at: line, verbatim }] of commands.entries()) {
        for (const { index, 0: opening } of text.matchAll(/(?<!\$)\$[({]shell\s+/g)) {
          const end = endOfReference(text, index);
          const script = text.slice(index + opening.length, end - 1);
          const editable = verbatim && line.text === text && /[)}]/.test(text.charAt(end - 1));
          const at = editable ? line.slice(index, end) : line;
          const isCommand =
            /(^|;|&&)\s*$/.test(withoutText(text).slice(0, index)) && /^\s*($|;|&&)/.test(text.slice(end));
          const expanded = (): string =>
            script.includes('shell') ? '' : askExpression(make, { bindings: { '@': 'target' } }, script).value;
          if (isCommand || kindOfScript(expanded()).effect === 'writer') {
            yield {
              at,
              message: `${EARLY}: before its first line, even under make -n, and a failure goes unnoticed.`,
              fix:
                editable && isCommand && canWait(expanded(), commands.slice(0, position), text.slice(0, index))
                  ? replace('Run the command directly', at, script)
                  : undefined,
            };
            continue;
          }
          const read = script.split(/[\s<|;]+/).map((word) => word.replace(/^\.\//, ''));
          const file = writtenBy(commands.slice(0, position)).find((name) => read.includes(name));
          if (file === undefined) continue;
          const isNested = /\$[({]\w+\s[^)}]*$/.test(text.slice(0, index)) || text.slice(0, index).includes("'");
          yield {
            at,
            message: `${EARLY}, which is before a line above has written ${file}.`,
            fix: editable && !isNested ? replace('Let the shell run it in its turn', at, `$$(${script})`) : undefined,
          };
        }
      }
    }
  },
};
