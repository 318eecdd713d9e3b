export function addTo<K, V>(groups: Map<K, V[]>, key: K, value: V): void {
  const group = groups.get(key);
  if (group) group.push(value);
  else groups.set(key, [value]);
}

export function remembered<K, V>(values: Map<K, V>, key: K, compute: () => V): V {
  if (!values.has(key)) values.set(key, compute());
  return values.get(key) as V;
}

/** A test that passes each value once. One recipe line can stand for thousands of commands. */
export function firstTime<T>(): (value: T) => boolean {
  const seen = new Set<T>();
  return (value) => seen.size < seen.add(value).size;
}
