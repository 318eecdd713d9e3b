import { expect, it } from 'vitest';
import { filtered, layOut } from '../../../client/src/graph/webview/layout';

const nodes = Object.entries({ app: 'program', 'a.o': 'object', 'a.c': 'source', 'b.c': 'source' }).map(
  ([id, kind]) => ({ id, kind }),
);
const edge = (from, to) => ({ from, to, kind: 'prerequisite' });
const edges = [edge('app', 'a.o'), edge('a.o', 'a.c'), edge('a.o', 'b.c')];

it('joins what a hidden kind stood between', () =>
  expect(filtered({ nodes, edges }, (node) => node.kind !== 'object').edges).toEqual([
    edge('app', 'a.c'),
    edge('app', 'b.c'),
  ]));

it('puts prerequisites to the right, in their order and clear of each other', () => {
  const { boxes } = layOut(new Map(nodes.map(({ id }) => [id, { width: 80, height: 30 }])), edges);
  for (const { from, to } of edges) expect(boxes.get(to).x).toBeGreaterThan(boxes.get(from).x + 80);
  expect(boxes.get('b.c').y - boxes.get('a.c').y).toBeGreaterThan(30);
});
