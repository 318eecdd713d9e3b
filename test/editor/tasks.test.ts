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
    // VS Code drops a task's last problem if the task ends while it is still looking for that file.
    ...tasksFile({ label: 'Plain', type: 'shell', command: 'make; read line', problemMatcher }),
  });
  await code.status('build').waitFor();
  await runTask(code, 'Plain');
  await expect.poll(() => code.terminal()).toContain('Error 1');
  await code.showProblems();
  const listed = (pattern) => expect.poll(() => code.problems()).toContainEqual(expect.stringMatching(pattern));
  await listed(/^Warning: unused variable .idle. at line 3 /);
  await listed(/^Error: undefined reference to .gone. at line 4 /);
  await code.command('Terminal: Focus on Terminal View');
  await code.typeInTerminal('\n');
  await code.showProblems();
  await listed(/app\] Error 1 at line 3 /);
});

it('repairs a wrong library order from Problems', async () => {
  const { code, exists } = await open({
    Makefile: 'app: main.o libtwice.a\n\t$(CC) -o $@ -L. -ltwice main.o\nlibtwice.a: twice.o\n\t$(AR) rcs $@ $^\n',
    'main.c': 'int twice(int);\nint main(void) {\n  return twice(0);\n}\n',
    'twice.c': 'int twice(int n) { return 2 * n; }\n',
  });
  await code.status('build').click();
  await expect.poll(() => code.terminal()).toContain('Build failed');
  await code.status('failure').click();
  await code.line('return twice').waitFor();
  await code.showProblems();
  await code.page.locator('.markers-panel .monaco-list-row[aria-level="2"][aria-label^="Error"]').first().click();
  await code.showProblems();
  await code.quickFix(/-ltwice/);
  await code.page.locator('.tab.dirty', { hasText: 'Makefile' }).waitFor();
  await code.status('build').click();
  await expect.poll(() => code.terminal()).toContain('Build succeeded');
  expect(exists('app')).toBe(true);
  await code.status('failure').waitFor({ state: 'hidden' });
  await code.showProblems();
  await expect.poll(() => code.problems()).toEqual([]);
});
