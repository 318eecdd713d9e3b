// Bundles the product into dist/.
import { build } from 'esbuild';
import fs from 'node:fs';

const shared = { bundle: true, platform: 'node', format: 'cjs', target: 'node20', logLevel: 'warning' };

fs.mkdirSync('dist', { recursive: true });
await build({
  ...shared,
  entryPoints: { cli: 'server/src/cli/main.ts' },
  outdir: 'dist',
  banner: { js: '#!/usr/bin/env node' },
});
fs.chmodSync('dist/cli.js', 0o755);
