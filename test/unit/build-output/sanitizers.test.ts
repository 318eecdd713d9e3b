import { describe, expect, it } from 'vitest';
import { readSanitizerReports } from '../../../server/src/messages/reader';
import { scratch } from '../../support/scratch';
import { build, host, run, where } from './build';

const PROGRAM = `#include <stdio.h>
#include <stdlib.h>
#include <string.h>
char *make(void) { return malloc(4); }
int main(int count, char **words) {
  char *text = make();
  puts("other.c:1:1: error: only the program's own output");
  if (*words[1] == 'l') return text = 0, 0;
  if (*words[1] == 'o') strcpy(text, words[1]);
  free(text);
  if (*words[1] == 'f') return *text;
  return 1 << (count * 20);
}
`;

describe.each(['gcc', 'clang'])('%s', (cc) => {
  it("puts each report on the first frame in the user's source", () => {
    const root = scratch({ 'my src/m.c': PROGRAM });
    run(root, `cd "my src" && ${cc} -g -fno-builtin -fsanitize=address,undefined -o ../m m.c`);
    const reportOf = (argument) =>
      readSanitizerReports(run(root, `./m ${argument}`), { host, directory: root }).map((problem) => [
        problem.message,
        ...[problem, ...problem.related].map((place) =>
          where(root, { ...place, column: 0 }).replace('my src/m.c:', ''),
        ),
      ]);
    expect(reportOf('freed')).toEqual([
      ['AddressSanitizer: heap-use-after-free (READ of size 1)', '11', '10', '4', '6'],
    ]);
    expect(reportOf('overflow')).toEqual([['AddressSanitizer: heap-buffer-overflow (WRITE of size 9)', '9', '4', '6']]);
    expect(reportOf('leak')).toEqual([['LeakSanitizer: Direct leak of 4 byte(s) in 1 object(s)', '4', '6']]);
    expect(reportOf('shift')).toEqual([
      [expect.stringMatching(/^UndefinedBehaviorSanitizer: shift exponent 40/), '12'],
    ]);
  });
});

it('lets a report explain a failed test, and asks for -g when it has no line', () => {
  const files = { 'm.c': PROGRAM, Makefile: 'check:\n\t@cc -fsanitize=address -o m m.c\n\t@./m freed >/dev/null\n' };
  const { places, problems } = build(files);
  expect(places).toEqual(['Makefile:3']);
  expect(problems[0].message).toMatch(/heap-use-after-free.*-g/);
});
