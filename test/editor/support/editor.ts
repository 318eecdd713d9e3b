import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { startCodeServer } from '../../../scripts/lib/code-server.mjs';
import { findOnPath, ROOT } from '../../../scripts/lib/programs.mjs';
import { writeFiles } from '../../support/scratch';
import { Workbench } from './workbench';

const SETTINGS = {
  // The terminal's text can then be read from the page.
  'terminal.integrated.gpuAcceleration': 'off',
  'editor.minimap.enabled': false,
  'files.autoSave': 'off',
  'git.enabled': false,
  'workbench.reduceMotion': 'on',
};

/** Makes a .vsix of each set of files. */
async function packaged(extensions, home) {
  const packages = [];
  for (const [index, files] of extensions.entries()) {
    const { createVSIX } = await import('@vscode/vsce');
    const cwd = writeFiles(path.join(home, `source-${index}`), { ...files, '.vscodeignore': '' });
    const packagePath = `${cwd}.vsix`;
    await createVSIX({ cwd, packagePath, dependencies: false, allowMissingRepository: true, skipLicense: true });
    packages.push(packagePath);
  }
  return packages;
}

/** A real VS Code with the packaged extension, and a browser to look at it. */
export async function startEditor({ settings = {}, trusted = true, extensions = [], scale = 1 } = {}) {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), 'makewright-editor-'));
  const server = await startCodeServer({
    home,
    packages: [path.join(ROOT, 'makewright.vsix'), ...(await packaged(extensions, home))],
    settings: { ...SETTINGS, ...settings },
    args: trusted ? ['--disable-workspace-trust'] : [],
    // vitest sets MODE, which a makefile would read.
    environment: { MODE: undefined, HOME: home, XDG_CACHE_HOME: path.join(home, 'cache') },
  });
  const browser = await chromium.launch({
    executablePath: findOnPath('chromium'),
    args: ['--disable-gpu', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
  const context = await browser.newContext({ viewport: { width: 1400, height: 900 }, deviceScaleFactor: scale });

  return {
    home,
    async open(folder) {
      const page = await context.newPage();
      page.on('dialog', (dialog) => dialog.accept());
      const kind = folder.endsWith('.code-workspace') ? 'workspace' : 'folder';
      await page.goto(`${server.address}?${kind}=${encodeURIComponent(folder)}`);
      await page.locator('.activitybar a[aria-label^="Makewright"]').waitFor();
      return new Workbench(page);
    },
    async stop() {
      await browser.close();
      await server.stop();
      fs.rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
