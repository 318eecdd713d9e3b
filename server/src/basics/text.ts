/** Cuts text to `most` characters, with a mark where it is cut, and never inside a surrogate pair. */
export function shorten(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
}

/** Continuations and runs of white space become one space. Only the start of a long text is looked at. */
export function onOneLine(text: string, most = Infinity): string {
  const start = text.slice(0, 4 * most);
  return shorten(start.replace(/(?:\\\r?\n|\s)+/g, ' ').trim(), most);
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
