import { expect, it } from 'vitest';
import { useWindows } from './support/windows';
import { isRunning } from './support/processes';

const open = useWindows();

const tasksFile = (...tasks) => ({ '.vscode/tasks.json': JSON.stringify({ version: '2.0.0', tasks }) });

async function runTask(code, label) {
  await code.command('Tasks: Run Task');
  await code.pick(label);
}

it('runs a task of tasks.json that reads a line, and leaves no process of a cancelled build', async () => {
  const { code, read, exists } = await open({
    Makefile: `ask:\n\t@echo "Name?"; read name; echo "$(GREETING) $$name" > answer
slow:\n\t@sh -c 'sleep 300 & echo $$! > $@.pid; echo waiting; wait'\n.PHONY: ask slow\n`,
    ...tasksFile({ label: 'Greet', type: 'makewright', target: 'ask', makeArguments: ['GREETING=hello'] }),
  });
  await code.showTargets();
  await code.row('ask').waitFor();
  await runTask(code, 'Greet');
  await expect.poll(() => code.terminal()).toContain('Name?');
  await code.typeInTerminal('Ada\n');
  await expect.poll(() => exists('answer') && read('answer')).toBe('hello Ada\n');

  const ways = [
    () => code.status('build').click(),
    () => code.typeInTerminal('').then(() => code.page.keyboard.press('Control+C')),
  ];
  for (const cancel of ways) {
    await code.press('slow', 'Build');
    await expect.poll(() => code.terminal()).toMatch(/waiting\s*$/);
    const sleeper = Number(read('slow.pid'));
    expect(isRunning(sleeper)).toBe(true);
    await cancel();
    await expect.poll(() => code.terminal()).toContain('Build cancelled');
    await expect.poll(() => isRunning(sleeper)).toBe(false);
  }
});

it('reads a plain shell task with the declarative matchers', async () => {
  const problemMatcher = ['$makewright-gcc', '$makewright-ld', '$makewright-make'];
  const { code } = await open({
    Makefile: 'CFLAGS = -g -Wall\napp: main.o\n\t$(CC) -o $@ $^\n',
    'main.c': 'int gone(void);\nint main(void) {\n  int idle;\n  return gone();\n}\n',
    ...tasksFile({ label: 'Plain', type: 'shell', command: 'make', problemMatcher }),
  });
  await code.status('build').waitFor();
  await runTask(code, 'Plain');
  await expect.poll(() => code.terminal()).toContain('Error 1');
  await code.showProblems();
  await expect
    .poll(async () => (await code.problems()).join('\n'))
    .toSatisfy((text) =>
      [/unused variable .idle.* line 3 /, /undefined reference to .gone.* line 4 /, /app\] Error 1.* line 3 /].every(
        (pattern) => pattern.test(text),
      ),
    );
});

it('repairs a wrong library order from Problems', async () => {
  const { code, exists } = await open({
    Makefile: 'app: main.o libtwice.a\n\t$(CC) -o $@ -L. -ltwice main.o\nlibtwice.a: twice.o\n\t$(AR) rcs $@ $^\n',
    'main.c': 'int twice(int);\nint main(void) {\n  return twice(0);\n}\n',
    'twice.c': 'int twice(int n) { return 2 * n; }\n',
  });
  await code.status('build').click();
  await expect.poll(() => code.terminal()).toContain('Build failed');
  await code.showProblems();
  await code.page.locator('.markers-panel .monaco-list-row[aria-level="2"][aria-label^="Error"]').first().click();
  await code.command('Problems: Focus on Problems View');
  await code.quickFix(/-ltwice/);
  await code.status('build').click();
  await expect.poll(() => code.terminal()).toContain('Build succeeded');
  expect(exists('app')).toBe(true);
  await code.showProblems();
  await expect.poll(() => code.problems()).toEqual([]);
});
