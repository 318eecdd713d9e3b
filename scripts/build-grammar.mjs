// Regenerates the parser and the wasm in grammars/make. docs/grammar.md lists the tools that it needs.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const directory = fileURLToPath(new URL('../grammars/make', import.meta.url));

function run(variable, fallback, args) {
  const program = process.env[variable] || fallback;
  const { error, status } = spawnSync(program, args, { cwd: directory, stdio: 'inherit' });
  if (error) console.error(`Cannot run ${program} (${error.code}). Install it, or set ${variable} to its path.`);
  if (status !== 0) process.exit(status ?? 1);
}

run('TREE_SITTER', 'tree-sitter', ['generate']);
// `tree-sitter build --wasm` would download a compiler.
run('CLANG', 'clang-19', [
  ...['--target=wasm32-wasi', '-O2', '-fPIC', '-shared', '-nostdlib', '-fvisibility=hidden'],
  '-Wl,--no-entry,--allow-undefined,--strip-debug,--export=tree_sitter_make',
  ...['-Isrc', 'src/parser.c', 'src/scanner.c', '-o', 'make.wasm'],
]);
