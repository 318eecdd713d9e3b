import fc from 'fast-check';
import fs from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import nodeTypes from '../../grammars/make/src/node-types.json';
import { syntaxParser } from '../unit/syntax/fixture';
import { loadNativeParser } from './native-parser';
import { fuzzing, randomText } from './random-text';

const folder = new URL('../../grammars/make/test/corpus/', import.meta.url);

/** Reads the format of `tree-sitter test`. */
const cases = fs.readdirSync(folder).flatMap((file) => {
  const [, ...parts] = fs.readFileSync(new URL(file, folder), 'utf8').split(/^={3,}\n(.+)\n={3,}\n/m);
  return Array.from({ length: parts.length / 2 }, (_, index) => {
    const [text, tree] = parts[2 * index + 1].split(/\n-{3,}\n/);
    return { title: `${file}: ${parts[2 * index]}`, text, tree: tree.trim().replace(/\s+/g, ' ') };
  });
});

let native;
beforeAll(() => {
  native = loadNativeParser();
}, 300_000);

function childrenAt(cursor) {
  const children = [];
  if (!cursor.gotoFirstChild()) return children;
  do {
    const { nodeType: type, currentFieldName: field, startIndex: start, endIndex: end } = cursor;
    children.push({ type, field, start, end, children: childrenAt(cursor) });
  } while (cursor.gotoNextSibling());
  cursor.gotoParent();
  return children;
}

function expectSameTrees(text) {
  const document = syntaxParser.parse(text);
  try {
    expect(document.nodes()).toEqual(childrenAt(native.parse(text).walk()));
  } finally {
    document.dispose();
  }
}

describe('the C sources', () => {
  it.each(cases)('parse $title', ({ text, tree }) => {
    expect(native.parse(text).rootNode.toString()).toBe(tree);
  });

  it('have a case for every type of node', () => {
    const missing = nodeTypes.filter(
      ({ type, named }) => named && !cases.some(({ tree }) => tree.match(`\\(${type}\\b`)),
    );
    expect(missing).toEqual([]);
  });
});

describe('the committed wasm gives the same trees', { timeout: 60_000 + fuzzing.numRuns * 20 }, () => {
  it.each(cases)('for $title', ({ text }) => {
    expectSameTrees(text);
    expectSameTrees(text.replaceAll('\n', '\r\n'));
  });

  it('for random text', () => {
    fc.assert(fc.property(randomText, expectSameTrees), fuzzing);
  });
});
