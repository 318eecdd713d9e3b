import { expect, it } from 'vitest';
import { useWindows } from './support/windows';

const open = useWindows();

/** The makefile optimises, strips, and links a shared library that the loader would not find. */
const OPTIMISED = {
  Makefile: `CFLAGS = -O2 -fPIC
app: main.o libtwice.so
\t$(CC) -s -o $@ main.o -L. -ltwice
libtwice.so: twice.o
\t$(CC) -shared -o $@ $^
`,
  'main.c': 'int twice(int);\nint main(int count, char **words) {\n  return twice(count + 20);\n}\n',
  'twice.c': 'int twice(int half) {\n  int whole = 2 * half;\n  return whole;\n}\n',
};

const launchFile = (...configurations) => ({ '.vscode/launch.json': JSON.stringify({ configurations }) });

it('starts on F5 with no launch.json, builds again on Restart, and stops at a failed build', async () => {
  const { code } = await open(OPTIMISED);
  await code.status('debug').waitFor();
  await code.setBreakpoint('twice.c', 3);
  await code.page.keyboard.press('F5');
  await code.stopped();
  await code.row('whole, value 42').waitFor();
  expect(await code.status('configuration').innerText()).toContain('debug');

  await code.click('int whole', '2');
  await code.page.keyboard.insertText('0');
  await code.command('Debug: Restart');
  await code.row('whole, value 420').waitFor();
  await code.command('Debug: Stop');
  await expect.poll(() => code.terminal()).toContain('app was stopped');

  await code.click('int whole', 'whole');
  await code.page.keyboard.insertText('_');
  await code.status('debug').click();
  await expect.poll(() => code.terminal()).toContain('Build failed');
  await code.showProblems();
  await expect.poll(() => code.problems()).toContainEqual(expect.stringMatching(/^Error.*whole.*undeclared.* line 3 /));
  expect(await code.page.locator('.debug-toolbar:visible').count()).toBe(0);
});

it('debugs with lldb from launch.json', async () => {
  const launch = { type: 'makewright', request: 'launch', name: 'l', target: 'app', args: ['a'], debugger: 'lldb' };
  const { code } = await open({ ...OPTIMISED, ...launchFile(launch) });
  await code.setBreakpoint('twice.c', 3);
  await code.page.keyboard.press('F5');
  await code.stopped();
  await code.row('whole, value 44').waitFor();
  await code.command('Debug: Stop');
});

it("runs with Makefile Tools' launch settings and variables", async () => {
  const program = '${command:makefile.launchTargetPath}';
  const { code } = await open({
    ...OPTIMISED,
    ...launchFile({ type: 'makewright', request: 'launch', name: 'theirs', program }),
    '.vscode/settings.json': JSON.stringify({
      'makefile.launchConfigurations': [{ cwd: '${workspaceFolder}', binaryPath: 'app', binaryArgs: ['a', 'b'] }],
    }),
  });
  await code.status('run').waitFor();
  await code.command('Debug: Start Without Debugging');
  await expect.poll(() => code.terminal()).toContain('app exited with code 46');
});

it("leads from a sanitizer's report to the source", async () => {
  const { code } = await open({
    Makefile: 'app: main.o\n\t$(CC) -o $@ $^\n',
    'main.c': '#include <stdlib.h>\nint main(void) {\n  char *one = malloc(1);\n  return one[1];\n}\n',
  });
  await code.selectConfiguration('asan');
  await code.status('run').click();
  await expect.poll(() => code.terminal()).toContain('app exited with code 1');
  await code.showProblems();
  await expect.poll(() => code.problems()).toContainEqual(expect.stringMatching(/heap-buffer-overflow[^]* line 4 /));
});
