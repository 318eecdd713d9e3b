export function addTo<K, V>(groups: Map<K, V[]>, key: K, value: V): void {
  const group = groups.get(key);
  if (group) group.push(value);
  else groups.set(key, [value]);
}

/** A `Map` or a `WeakMap`. */
interface Store<K, V> {
  has(key: K): boolean;
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

export function remembered<K, V>(values: Store<K, V>, key: K, compute: () => V): V {
  if (!values.has(key)) values.set(key, compute());
  return values.get(key) as V;
}

/** A test that passes each value once. One recipe line can stand for thousands of commands. */
export function firstTime<T>(): (value: T) => boolean {
  const seen = new Set<T>();
  return (value) => seen.size < seen.add(value).size;
}

/** Applies each test in turn, and passes over one that no candidate meets: evidence narrows, but never to nothing. */
export function narrow<T>(candidates: readonly T[], ...tests: ((item: T) => boolean)[]): readonly T[] {
  let remaining = candidates;
  for (const test of tests) {
    if (remaining.length < 2) break;
    const passing = remaining.filter(test);
    if (passing.length > 0) remaining = passing;
  }
  return remaining;
}

export function distinct<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}
