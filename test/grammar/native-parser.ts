import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const require = createRequire(import.meta.url);
const folder = fileURLToPath(new URL('native', import.meta.url));
const output = '../../../.cache/native';

/** A parser of the native binding over the grammar's C sources. What is out of date is compiled first. */
export function loadNativeParser() {
  const headers = path.resolve(process.execPath, '../../include/node');
  execFileSync('make', ['-j2', `OUT=${output}`, `NODE_INCLUDE=${headers}`], { cwd: folder, stdio: 'pipe' });
  // The package's loader looks here instead of among its prebuilt copies.
  process.env.TREE_SITTER_PREBUILD = path.resolve(folder, output);
  const Parser = require('tree-sitter');
  return new Parser().setLanguage(require(path.resolve(folder, output, 'grammar.node')));
}
