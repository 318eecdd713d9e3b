import { Language, Parser } from 'web-tree-sitter';
import { SyntaxDocument } from './document';
import { SyntaxTree } from './tree';

/** Each is a path, or the file's bytes. */
export interface WasmFiles {
  /** web-tree-sitter.wasm */
  runtime: string | Uint8Array;
  /** make.wasm */
  grammar: string | Uint8Array;
}

export interface SyntaxParser {
  /** Never fails, whatever the text. Dispose of the document to free its memory. */
  parse(text: string): SyntaxDocument;
}

/** Call this once for each thread: web-tree-sitter never unloads a grammar. */
export async function loadSyntaxParser({ runtime, grammar }: WasmFiles): Promise<SyntaxParser> {
  await Parser.init(typeof runtime === 'string' ? { locateFile: () => runtime } : { wasmBinary: runtime });
  const parser = new Parser().setLanguage(await Language.load(grammar));
  return { parse: (text) => new SyntaxDocument(new SyntaxTree(parser, text)) };
}
