// Packages the extension and opens it on examples/: in `code` where there is one, else in the browser.
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { startCodeServer } from './lib/code-server.mjs';
import { installSystemTools } from './lib/install.mjs';
import { findOnPath, must, ROOT } from './lib/programs.mjs';

const vsix = path.join(ROOT, 'makewright.vsix');
const examples = path.join(ROOT, 'examples');
const home = path.join(ROOT, '.cache', 'start');

if (process.platform === 'linux') installSystemTools({ make: 'make', gcc: 'gcc', 'g++': 'g++', gdb: 'gdb' });
must(process.execPath, ['scripts/package.mjs']);

if (findOnPath('code')) {
  // A profile of its own leaves the user's extensions as they are.
  const profile = ['--user-data-dir', path.join(home, 'code'), '--extensions-dir', path.join(home, 'code-extensions')];
  must('code', [...profile, '--force', '--install-extension', vsix]);
  must('code', [...profile, '--new-window', examples, path.join(examples, 'Makefile')]);
} else {
  const password = randomBytes(12).toString('hex');
  const { address, ended } = await startCodeServer({ home, packages: [vsix], password });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(0));
  console.log(`\nOpen      ${address}?folder=${encodeURI(examples)}\nPassword  ${password}\n\nCtrl-C stops it.`);
  await ended;
}
