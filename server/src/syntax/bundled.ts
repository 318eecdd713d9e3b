import path from 'node:path';
import type { SyntaxParser } from './parser';

/** The parser, from the wasm files that lie beside the bundles. Loading it takes time, so only those who ask pay. */
export async function loadBundledParser(): Promise<SyntaxParser> {
  const { loadSyntaxParser } = await import('./parser.js');
  return loadSyntaxParser({
    runtime: path.join(__dirname, 'web-tree-sitter.wasm'),
    grammar: path.join(__dirname, 'make.wasm'),
  });
}
