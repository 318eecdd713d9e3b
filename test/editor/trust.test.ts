import { expect, it } from 'vitest';
import { useWindows } from './support/windows';

const open = useWindows({ trusted: false, settings: { 'security.workspace.trust.startupPrompt': 'never' } });

it('starts no process in Restricted Mode, and catches up once the folder is trusted', async () => {
  const { code, exists } = await open({
    Makefile: 'NAME = app\nWHEN := $(shell echo today | tee ran)\n$(NAME): main.c\n\t$(CC) -o $@ $< # $(WHEN)\n',
    'main.c': 'int main(void) {}\n',
    '.vscode/settings.json': JSON.stringify({ 'makewright.shell': 'all', 'makefile.compileCommandsPath': 'db.json' }),
  });
  await code.showTargets();
  await code.row('app').waitFor();
  await code.open('Makefile');
  await expect.poll(() => code.hover('main.c', 'NAME')).toContain('app');
  await code.status('build').click();
  await expect.poll(() => code.notifications()).toContainEqual(expect.stringContaining('needs a trusted workspace'));
  expect(['ran', 'app', 'db.json'].filter(exists)).toEqual([]);

  await code.page.getByRole('button', { name: 'Manage Workspace Trust' }).click();
  await code.page
    .locator('.workspace-trust-editor')
    .getByRole('button', { name: /^Trust/ })
    .first()
    .click();
  await expect.poll(() => exists('ran')).toBe(true);
});
