import path from 'node:path';
import { expect, it } from 'vitest';
import { codeLenses } from '../../../server/src/ide/code-lenses';
import { fixture } from './fixture';

it.each([
  ['app: a.o ; cc -o $@ $^\na.o: a.c ; cc -c $<\n%.o: %.c ; cc -c $<\n--- a.c', ['1 Build', '1 Run', '1 Debug']],
  ['app: app.o\n--- app.c', ['1 Build', '1 Run', '1 Debug']],
  ['x.a: a.o ; ar rc $@ $^\nv.h: ; echo > $@\n--- a.c', ['1 Build']],
  ['.PHONY: all\nall: a.c\nall: ; x\n--- a.c', ['3 Build']],
  ['clean tidy: ; x\na b c: ; x', ['1 Build clean', '1 Build tidy']],
  ['all: ; cc -o app a.c\n--- a.c', ['1 Build all', '1 Build app', '1 Run app', '1 Debug app']],
  ['ifdef X\nall: ; x\nendif', []],
  ['all:\n--- unread.mk\n‸other: ; x', []],
])('in %j shows %j', (marked, expected) => {
  const { editor, file } = fixture(marked);
  expect(codeLenses(editor, file).map(({ line, title }) => `${line + 1} ${title}`)).toEqual(expected);
});

it("names the project and the sub-make's folder", () => {
  const { editor, file } = fixture('all: ; $(MAKE) -C lib\n--- lib/Makefile\n‸check: ; x');
  expect(codeLenses(editor, file)).toMatchObject([
    {
      command: 'makewright.build',
      argument: {
        project: path.resolve(file, '../../Makefile'),
        target: { name: 'check', directory: path.dirname(file) },
      },
    },
  ]);
});
