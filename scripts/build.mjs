// Bundles the product into dist/.
import { build } from 'esbuild';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { quickBuiltIns } from './lib/quick-builtins.mjs';
import { thirdPartyNotices } from './lib/notices.mjs';

process.chdir(path.join(import.meta.dirname, '..'));
const require = createRequire(import.meta.url);
const { version } = JSON.parse(fs.readFileSync('package.json', 'utf8'));

/** The command line starts faster when only `makewright lsp` loads the language server. */
const separateServer = {
  name: 'separate-server',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^\.\/server\.js$|\/lsp\/main\/server(\.js)?$/ }, () => ({
      path: './server.js',
      external: true,
    })),
};

const BUNDLES = {
  cli: { entry: 'server/src/cli/launch.ts', banner: { js: '#!/usr/bin/env node' }, plugins: [quickBuiltIns] },
  commands: { entry: 'server/src/cli/main.ts', plugins: [separateServer, quickBuiltIns] },
  server: { entry: 'server/src/lsp/main/server.ts' },
  worker: { entry: 'server/src/lsp/worker/main.ts' },
  guard: { entry: 'server/src/runner/transaction/guard.ts' },
  wrapper: { entry: 'server/src/cli/windows-wrapper.ts' },
  extension: { entry: 'client/src/extension.ts', external: ['vscode'] },
  'program-terminal': { entry: 'client/src/debug/terminal/main.ts' },
  // cdt-gdb-adapter is under the EPL, so it stays in a file of its own. Its native modules are never loaded.
  'gdb-adapter': { entry: 'client/src/debug/gdb/main.ts', external: ['*.node'] },
  graph: { entry: 'client/src/graph/webview/main.ts', platform: 'browser', format: 'iife', target: 'es2022' },
  timeline: { entry: 'client/src/timeline/webview/main.ts', platform: 'browser', format: 'iife', target: 'es2022' },
};

const COPIES = {
  'launcher.exe': 'server/launcher/launcher.exe',
  'make.wasm': 'grammars/make/make.wasm',
  'web-tree-sitter.wasm': require.resolve('web-tree-sitter/web-tree-sitter.wasm'),
};

// V8 tells stale bytecode only by the length of its source.
for (const name of fs.existsSync('dist') ? fs.readdirSync('dist') : [])
  if (name.endsWith('.bytecode')) fs.rmSync(`dist/${name}`);

const results = await Promise.all(
  Object.entries(BUNDLES)
    .filter(([, { entry }]) => fs.existsSync(entry))
    .map(([name, { entry, ...options }]) =>
      build({
        entryPoints: { [name]: entry },
        outdir: 'dist',
        bundle: true,
        platform: 'node',
        format: 'cjs',
        target: 'node20',
        // Names stay, so that a stack trace in a bug report can be read.
        minifyWhitespace: true,
        lineLimit: 200,
        metafile: true,
        sourcemap: process.argv.includes('--source-maps'),
        logLevel: 'warning',
        define: { MAKEWRIGHT_VERSION: JSON.stringify(version) },
        supported: { 'dynamic-import': false },
        // Its ES module build reads import.meta.url, which a CommonJS bundle lacks.
        alias: { 'web-tree-sitter': require.resolve('web-tree-sitter') },
        ...options,
      }),
    ),
);

for (const [name, source] of Object.entries(COPIES)) if (fs.existsSync(source)) fs.copyFileSync(source, `dist/${name}`);
fs.chmodSync('dist/cli.js', 0o755);
// Each run adds what it has compiled. Without make or a compiler the builds fail, and less is saved.
const trial = fs.mkdtempSync(path.join(os.tmpdir(), 'makewright-bytecode-'));
fs.cpSync('examples', path.join(trial, 'examples'), { recursive: true });
for (const words of [
  ['compile-commands', '--shell=never'],
  ['build', '--config', 'release'],
  ['build'],
  ['build', '--config', 'release'],
])
  spawnSync(
    process.execPath,
    ['scripts/lib/save-bytecode.mjs', ...words, '-C', path.join(trial, 'examples'), '--json'],
    {
      env: { ...process.env, XDG_CACHE_HOME: trial, LOCALAPPDATA: trial },
    },
  );
fs.rmSync(trial, { recursive: true, force: true });
fs.writeFileSync(
  'dist/THIRD-PARTY-NOTICES.txt',
  thirdPartyNotices(results.flatMap(({ metafile }) => Object.keys(metafile.inputs))),
);
