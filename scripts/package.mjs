// Builds the product and writes makewright.vsix.
import { installPackages } from './lib/install.mjs';
import { must, ROOT } from './lib/programs.mjs';

installPackages();
must(process.execPath, ['scripts/build.mjs']);

const { createVSIX } = await import('@vscode/vsce');
await createVSIX({
  cwd: ROOT,
  packagePath: `${ROOT}/makewright.vsix`,
  dependencies: false,
  allowMissingRepository: true,
  rewriteRelativeLinks: false,
});
