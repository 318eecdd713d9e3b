import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { loadSyntaxParser } from '../../../server/src/syntax/parser';

export const wasmFiles = {
  runtime: createRequire(import.meta.url).resolve('web-tree-sitter/web-tree-sitter.wasm'),
  grammar: fileURLToPath(new URL('../../../grammars/make/make.wasm', import.meta.url)),
};

export const syntaxParser = await loadSyntaxParser(wasmFiles);

/** A document that goes away with the test. `‸` marks the cursor. */
export function parse(marked) {
  const document = syntaxParser.parse(marked.replace('‸', ''));
  onTestFinished(() => document.dispose());
  const { source } = document;
  return {
    document,
    cursor: source.positionAt(Math.max(marked.indexOf('‸'), 0)),
    textIn: (range) => source.text.slice(source.offsetAt(range.start), source.offsetAt(range.end)),
  };
}
