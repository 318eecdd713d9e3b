import { execSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { useWindows } from './support/windows';
import { isRunning } from './support/processes';

const open = useWindows();

const tasksFile = (...tasks) => ({ '.vscode/tasks.json': JSON.stringify({ version: '2.0.0', tasks }) });

async function runTask(code, label) {
  await code.command('Tasks: Run Task');
  await code.pick(label);
}

const MENU = `#include <curses.h>
int main(void) {
  int idle, at = 0;
  initscr(); cbreak(); noecho(); keypad(stdscr, TRUE);
  for (int key = 0; key != '\\n'; key = getch()) {
    at += (key == KEY_DOWN) - (key == KEY_UP);
    mvprintw(0, 0, "Entry %d of a menu with %d lines", at, LINES);
  }
  endwin();
  fprintf(fopen("chosen", "w"), "%d", at);
}
`;

it('gives recipes a terminal, for a curses menu and a hidden password, and still fills Problems', async () => {
  const { code, read, exists } = await open({
    Makefile: `SHELL = bash\nCFLAGS = -Wall\nLDLIBS = -lncurses\nmenu: menu.o\nconfig: menu\n\t./menu
login:\n\t@read -s -p "Password: " word; echo "$(GREETING) $$word" > answer\n.PHONY: config login\n`,
    'menu.c': MENU,
    ...tasksFile({ label: 'Log in', type: 'makewright', target: 'login', makeArguments: ['GREETING=hello'] }),
  });
  await code.showTargets();
  await code.press('config', 'Build');
  await expect.poll(() => code.terminal()).toContain('Entry 0');
  const fitsWindow = (screen) => screen.includes(`with ${screen.split('\n').length} lines`);
  await expect.poll(() => code.terminal().then(fitsWindow)).toBe(true);
  await code.page.locator('.terminal-wrapper.active .xterm.focus').waitFor();
  for (const key of ['ArrowDown', 'ArrowDown', 'ArrowDown', 'ArrowUp', 'Enter']) await code.page.keyboard.press(key);
  await expect.poll(() => code.terminal()).toContain('Build succeeded');
  expect(read('chosen')).toBe('2');

  await runTask(code, 'Log in');
  await expect.poll(() => code.terminal()).toContain('Password:');
  await code.typeInTerminal('sesamx');
  for (const key of ['Backspace', 'e', 'Enter']) await code.page.keyboard.press(key);
  await expect.poll(() => exists('answer') && read('answer')).toBe('hello sesame\n');
  await expect.poll(() => code.terminal()).toContain('Build succeeded');
  expect(await code.terminal()).not.toContain('sesam');
  await code.showProblems();
  await expect
    .poll(() => code.problems())
    .toEqual([expect.stringMatching(/^Warning: unused variable .idle. at line 3 /)]);
});

it('shows progress and a waiting task, and leaves no process of a cancelled timeout loop', async () => {
  const { code, read, exists } = await open({
    Makefile: `slow.log: first.log\n\t@while :; do timeout 300 sh -c 'echo $$$$ >pid; echo looping; exec sleep 300'; done; touch $@
first.log:\n\ttouch $@\n`,
    ...tasksFile({ label: 'Other', type: 'makewright', target: 'first.log' }),
  });
  const startLoop = async () => {
    await code.status('build').getByText('Build', { exact: true }).click();
    await expect.poll(() => code.terminal()).toMatch(/looping\s*$/);
    expect(exists('pid') && isRunning(Number(read('pid')))).toBe(true);
    return Number(read('pid'));
  };
  const first = await startLoop();
  await code.status('build').getByText('1 of 2').waitFor();
  await runTask(code, 'Other');
  await expect.poll(() => code.terminal()).toContain('Waiting for another build');
  await code.status('build').getByText('1 waiting').click();
  await expect.poll(() => code.terminal()).toContain('Build cancelled');
  await expect.poll(() => isRunning(first)).toBe(false);

  const second = await startLoop();
  await code.typeInTerminal('');
  await code.page.keyboard.press('Control+C');
  await expect.poll(() => code.terminal()).toContain('Build cancelled');
  expect([isRunning(second), Number(read('pid'))]).toEqual([false, second]);
});

it("finds a task's program by its file name or its path in another configuration, and starts one for a double click", async () => {
  const { code, read, exists } = await open({
    Makefile: `BUILD ?= debug\nFLAGS_debug = -g\nFLAGS_release = -O2
build/$(BUILD)/tally: main.c\n\tmkdir -p $(@D)\n\t$(CC) $(FLAGS_$(BUILD)) -o $@ $<\n`,
    'main.c': '#include <stdio.h>\nint main(void) { fputs("x", fopen("starts", "a")); puts("started"); }\n',
    '.vscode/settings.json': JSON.stringify({
      'makewright.configurations': [{ name: 'shipping', makeArguments: ['BUILD=release'] }],
    }),
    ...tasksFile(
      { label: 'Named', type: 'makewright', target: 'tally' },
      { label: 'Moved', type: 'makewright', target: 'build/debug/tally', configuration: 'shipping' },
    ),
  });
  await code.status('run').waitFor();
  for (const [label, folder] of Object.entries({ Named: 'debug', Moved: 'release' })) {
    await runTask(code, label);
    await expect.poll(() => exists(`build/${folder}/tally`)).toBe(true);
  }
  // Both clicks leave in one turn of the page, however slow the machine is.
  await code
    .status('run')
    .locator('a')
    .evaluate((button) => [button.click(), button.click()]);
  await expect.poll(() => code.terminal()).toContain('exited with code 0');
  await code.status('build').getByText('Build', { exact: true }).click();
  await expect.poll(() => code.terminal()).toContain('Build succeeded');
  expect(read('starts')).toBe('x');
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

it('repairs a wrong library order and a slip from Problems', async () => {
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

  await code.open('Makefile', 1);
  await code.page.keyboard.insertText('CFLAGS = -Wlal\n');
  await code.status('build').click();
  await code.status('failure').waitFor();
  await code.showProblems();
  await expect.poll(() => code.problems()).toContainEqual(expect.stringContaining('Change -Wlal to -Wall'));
  await code.page.locator('.markers-panel .monaco-list-row[aria-level="2"][aria-label^="Error"]').first().click();
  await code.showProblems();
  await code.quickFix(/Change -Wlal to -Wall/);
  await code.line('CFLAGS = -Wall').waitFor();
  await code.status('build').click();
  await code.status('failure').waitFor({ state: 'hidden' });
  await expect.poll(() => code.terminal()).toContain('Build succeeded');
});

it('marks a target that a switch has left alone, and remakes it on request', async () => {
  const { code, read } = await open({
    Makefile:
      'CFLAGS = -O2\nall: app key\napp: app.o\nkey: app ; ./app; head -c 8 /dev/urandom | od -x >$@\n.PHONY: all\n',
    'app.c': 'int main(void) { return 0; }\n',
  });
  await code.showTargets();
  await code.press('all', 'Build');
  await expect.poll(() => code.terminal()).toContain('Build succeeded');
  const key = read('key');
  await code.selectConfiguration('debug');
  await code.press('app', 'Build');
  await expect.poll(() => code.terminal()).toContain('debug information');
  await code.expand('all');
  await expect.poll(() => code.row('key').getAttribute('aria-label')).toMatch(/old flags/);
  expect(read('key')).toBe(key);
  await code.contextMenu('key', 'Remake This Target');
  await code.page.getByRole('button', { name: 'Remake', exact: true }).click();
  await expect.poll(() => read('key')).not.toBe(key);
});

it("shows a running action's warnings, and takes a failure back once a terminal has built", async () => {
  const { code, root } = await open({
    Makefile: 'CFLAGS = -Wall\napp: app.o\nserve: app ; ./app\nother: other.o\n.PHONY: serve\n',
    'app.c': '#include <unistd.h>\nint main(void) { int idle; return sleep(300); }\n',
    'other.c': '#error so\n',
  });
  await code.showTargets();
  await code.press('other', 'Build');
  await code.status('failure').waitFor();
  execSync('echo "int main(void) { return 0; }" >other.c; make other', { cwd: root });
  await code.status('failure').waitFor({ state: 'hidden' });

  await code.press('serve', 'Build');
  await code.showProblems();
  await expect.poll(() => code.problems()).toEqual([expect.stringMatching(/^Warning: unused variable .idle./)]);
  expect(await code.terminal()).not.toContain('succeeded');
  await code.command('Makewright: Cancel Build');
});
