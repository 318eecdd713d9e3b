import { expect, it } from 'vitest';
import { processes } from './support/processes';
import { useWindows } from './support/windows';

const open = useWindows();

it('renames across an include, applies a quick fix and lists the variables', async () => {
  const { code, read } = await open({
    Makefile: 'include flags.mk\n.PHONY: all other\nall:\n\t@echo $(OPTIONS)\n\tmake other\nother: ;\n',
    'flags.mk': 'OPTIONS = -O$(LEVEL)\nLEVEL = 2\n',
  });
  await code.open('Makefile');
  await expect.poll(() => code.hover('@echo', 'OPTIONS')).toContain('-O2');
  await code.click('@echo', 'OPTIONS');
  await code.page.keyboard.press('F2');
  await code.page.locator('.rename-box input').fill('TUNING');
  await code.page.keyboard.press('Enter');
  await code.line('$(TUNING)').waitFor();

  await code.click('make other', 'make');
  await code.page.locator('.lightBulbWidget, .codicon-gutter-lightbulb-auto-fix, .codicon-gutter-lightbulb').waitFor();
  await code.quickFix(/\$\(MAKE\)/);
  await code.line('$(MAKE) other').waitFor();
  await code.command('File: Save All Files');
  await expect.poll(() => read('flags.mk')).toBe('TUNING = -O$(LEVEL)\nLEVEL = 2\n');
  await expect.poll(() => read('Makefile')).toContain('\t@echo $(TUNING)\n\t$(MAKE) other\n');

  await code.command('Makewright: Search Variables…');
  await code.answer('tuning');
  await code.row('TUNING, -O2').waitFor();
  await expect.poll(() => code.rows()).not.toContain('LEVEL, 2');
});

it('takes an included file of any name for a makefile, and helps with typing and flavours there', async () => {
  const { code } = await open({
    Makefile: 'include Makefile.flags\napp: app.c\n',
    'Makefile.flags': 'LEVEL ?= 2\nCFLAGS = -O$(LEVEL)\nifdef WITH_LOG\nCFLAGS += -DLOG\nendif\n\n',
    'app.c': '',
    NOTES: 'LEVEL = 3\n',
  });
  const language = code.page.locator('[id="status.editor.mode"]');
  await code.open('Makefile.flags', 6);
  await language.getByText('Makefile').waitFor();
  await expect.poll(() => code.hover('LEVEL ?=', '?=')).toContain('only when the variable is not set');

  await code.command('Makewright: Toggle Flavours…');
  await code.pick('WITH_LOG=1');
  await code.page.keyboard.press('Enter');
  await code.status('configuration').getByText('WITH_LOG').waitFor();
  await expect.poll(() => code.hover('CFLAGS += -DLOG', 'CFLAGS')).toContain('-O2 -DLOG');

  await code.open('Makefile.flags', 6);
  await code.page.keyboard.type('X = $(patsubst a,$(LEV', { delay: 50 });
  await code.page.locator('.suggest-widget .monaco-list-row', { hasText: 'LEVEL' }).first().waitFor();
  await code.page.locator('.parameter-hints-widget .parameter.active', { hasText: 'replacement' }).waitFor();
  await code.command('File: Revert File');

  await code.open('NOTES');
  await code.showTargets();
  await code.row('app').waitFor();
  expect(await language.innerText()).toContain('Plain Text');
});

it('generates a missing include, imports a build log, and shows what the compiler sees', async () => {
  const { code, root, read } = await open({
    Makefile:
      'include config.mk\napp: main.o\n\t$(CC) -o $@ $^\n\t$(MAKE) -C vendor\nconfig.mk:\n\techo CFLAGS = -DSIZE=41 >$@\n',
    'main.c': '#include <stdio.h>\nint size = SIZE;\n',
    'vendor/v.c': '',
    'build.log': 'cc -DFROM_LOG -c vendor/v.c\n',
  });
  await code.showTargets();
  await code.row('Generate it').click();
  await code.row('Generate it').waitFor({ state: 'hidden' });
  expect(read('config.mk')).toContain('SIZE');

  await code.row('Import a build log…').click();
  await code.page.locator('.quick-input-list .monaco-list-row', { hasText: 'build.log' }).waitFor();
  await code.page.locator('.quick-input-box input').fill(`${root}/build.log`);
  await code.page.getByRole('button', { name: 'Import', exact: true }).click();
  await code.row('Import a build log…').waitFor({ state: 'hidden' });
  await code.open('vendor/v.c');
  await code.command('Makewright: Show Compile Command');
  await code.line('-DFROM_LOG').waitFor();

  await code.open('main.c');
  await code.command('Makewright: Show Preprocessed Source');
  await code.line('int size = 41;').waitFor();
});

it('keeps the projects of two folders apart, and outlives its server', async () => {
  const { code, exists, home } = await open(
    {
      'both.code-workspace': JSON.stringify({ folders: [{ path: 'one' }, { path: 'two' }] }),
      'one/Makefile': 'first:\n\ttouch $@\n',
      'two/unix.mk': 'second:\n\ttouch $@\n',
      'two/.vscode/settings.json': JSON.stringify({ 'makefile.makefilePath': 'unix.mk' }),
    },
    'both.code-workspace',
  );
  // VS Code in a browser now and then opens a workspace file with none of its folders.
  await code.page.keyboard.press('Control+Shift+E');
  const folder = code.page.getByRole('treeitem', { name: /^two/ }).first();
  await folder.waitFor({ timeout: 15_000 }).catch(async () => {
    await code.page.reload();
    await folder.waitFor();
  });
  await code.showTargets();
  await code.row('two').waitFor();
  const servers = () => processes().filter(({ command }) => command.includes(home) && / lsp /.test(command));
  const before = servers().map(({ id }) => id);
  for (const id of before) process.kill(id, 'SIGKILL');
  await expect.poll(() => servers().filter(({ id }) => !before.includes(id))).toHaveLength(1);

  await code.status('project').click();
  await code.pick('two');
  await code.status('build').click();
  await expect.poll(() => exists('two/second')).toBe(true);
  expect(exists('one/first')).toBe(false);
});
