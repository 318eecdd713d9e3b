import { expect, it } from 'vitest';
import { LineEditor } from '../../../client/src/tasks/line-editor';
import { summaryOf } from '../../../client/src/tasks/summary';

function typed(keys) {
  const sent = [];
  const editor = new LineEditor({
    echo: () => undefined,
    submit: (text) => sent.push(text),
    endInput: () => sent.push('END'),
    interrupt: () => sent.push('INTERRUPT'),
  });
  editor.type(keys);
  return sent;
}

it('sends whole lines, after their corrections', () =>
  expect(typed('yex\x7fs\x1b[A\rwrong\x15né\r\n')).toEqual(['yes\n', 'né\n']));

it('knows Ctrl-C and Ctrl-D', () => expect(typed('a\x03b\x04\x04')).toEqual(['INTERRUPT', 'b', 'END']));

it('sums up a failed build with the folders of its targets', () => {
  const result = {
    ok: false,
    seconds: 1.26,
    problems: [{ severity: 'error' }, { severity: 'warning' }, { severity: 'warning' }],
    failedTargets: [
      { name: 'a.o', directory: '/p/lib' },
      { name: '/p/out/b.o', directory: '/p' },
    ],
  };
  expect(summaryOf('build', result, '/p')).toBe('Build failed in 1.3 s at lib/a.o, out/b.o (1 error, 2 warnings).');
});
