import type { CompareAt } from './merge-runs';

const MOST_VALUES = 128;

// A comparison runs no code of the user's, so one sort uses these at a time.
/** A row of each value, in order, and the number that the value has by its first appearance. */
const samples = new Uint32Array(MOST_VALUES);
const groups = new Uint32Array(MOST_VALUES);
const places = new Uint32Array(MOST_VALUES);

/**
 * A stable counting sort of the indexes below `count`, for keys that take few values. It gives up,
 * and returns false, as soon as they turn out to take many.
 */
export function sortFewValues(
  order: Uint32Array,
  groupOfRow: Uint8Array,
  count: number,
  compare: CompareAt,
): boolean {
  const most = Math.min(MOST_VALUES, count >> 3);
  let known = 0;
  for (let i = 0; i < count; i++) {
    let low = 0;
    let high = known;
    let group = -1;
    while (low < high && group < 0) {
      const middle = (low + high) >> 1;
      const side = compare(samples[middle], i);
      if (side < 0) low = middle + 1;
      else if (side > 0) high = middle;
      else group = groups[middle];
    }
    if (group < 0) {
      if (known === most) return false;
      for (let at = known; at > low; at--) {
        samples[at] = samples[at - 1];
        groups[at] = groups[at - 1];
      }
      samples[low] = i;
      groups[low] = group = known++;
      places[group] = 0;
    }
    groupOfRow[i] = group;
    places[group]++;
  }
  for (let rank = 0, start = 0; rank < known; rank++) {
    const size = places[groups[rank]];
    places[groups[rank]] = start;
    start += size;
  }
  for (let i = 0; i < count; i++) order[places[groupOfRow[i]]++] = i;
  return true;
}
