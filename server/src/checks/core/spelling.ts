/** Whether at most `slips` added, dropped, changed or swapped letters turn one text into the other. */
function isWithin(first: string, second: string, slips: number): boolean {
  if (Math.abs(first.length - second.length) > slips) return false;
  if (slips === 0) return first === second;
  let same = 0;
  while (same < first.length && first[same] === second[same]) same++;
  const rest = (one: number, other: number): boolean =>
    isWithin(first.slice(same + one), second.slice(same + other), slips - 1);
  const swapped = first[same] === second[same + 1] && first[same + 1] === second[same];
  return rest(1, 1) || rest(1, 0) || rest(0, 1) || (swapped && rest(2, 2));
}

const withoutDigits = (name: string): string => name.replace(/\d+/g, '');

/** The one name that was most likely meant. Names that differ only in a number are siblings, not slips. */
export function closestTo(name: string, candidates: Iterable<string>, mostSlips = 1): string | undefined {
  const lower = name.toLowerCase();
  const near = [...new Set(candidates)].filter(
    (other) =>
      other !== name &&
      Math.abs(other.length - name.length) <= mostSlips &&
      isWithin(lower, other.toLowerCase(), mostSlips) &&
      withoutDigits(other) !== withoutDigits(name),
  );
  for (let slips = 0; slips <= mostSlips; slips++) {
    const found = near.filter((other) => isWithin(lower, other.toLowerCase(), slips));
    if (found.length > 0) return found.length === 1 ? found[0] : undefined;
  }
  return undefined;
}
