/** Applies each test in turn, and passes over one that no candidate meets: evidence narrows, but never to nothing. */
export function narrow<Item>(candidates: readonly Item[], ...tests: ((item: Item) => boolean)[]): readonly Item[] {
  let remaining = candidates;
  for (const test of tests) {
    if (remaining.length < 2) break;
    const passing = remaining.filter(test);
    if (passing.length > 0) remaining = passing;
  }
  return remaining;
}

export function distinct<Item>(items: Iterable<Item>): Item[] {
  return [...new Set(items)];
}

export function addTo<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
