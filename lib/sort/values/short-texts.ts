/**
 * Sorts a few rows whose first key is text. What costs there is branches that cannot be predicted,
 * so the rows are ranked by the start of that text without any, and only ties are compared.
 */
import type { KeyValue } from './key-values';
import type { CompareAt } from './merge-runs';

const INDEX_BITS = 5;
const MOST_ROWS = 1 << INDEX_BITS;
const LEAD_UNITS = 3;

// A comparison runs no code of the user's, so one sort uses these at a time.
const entries = new Int32Array(MOST_ROWS);
const ranked = new Int32Array(MOST_ROWS);

/** A number that is lower only for a text that comes earlier, or -1 for any other value. */
function leadOf(value: KeyValue): number {
  if (typeof value !== 'string') return -1;
  let lead = 0;
  const units = Math.min(value.length, LEAD_UNITS);
  for (let i = 0; i < units; i++) {
    const unit = value.charCodeAt(i);
    lead |= Math.min(unit, 0xff) << (8 * (LEAD_UNITS - 1 - i));
    if (unit >= 0xff) break;
  }
  return lead;
}

/**
 * Stably sorts the indexes below `count`. Returns false, at little cost, if the rows are too many,
 * if a value is not text, or if all texts seem to start alike.
 */
export function sortShortTexts(
  order: Uint32Array,
  texts: ArrayLike<KeyValue>,
  count: number,
  sign: number,
  compare: CompareAt,
): boolean {
  if (count > MOST_ROWS) return false;
  const first = leadOf(texts[0]);
  if (first === leadOf(texts[count >> 1]) && first === leadOf(texts[count - 1])) return false;
  for (let i = 0; i < count; i++) {
    const lead = leadOf(texts[i]);
    if (lead < 0) return false;
    entries[i] = ((sign > 0 ? lead : lead ^ 0xffffff) << INDEX_BITS) | i;
  }
  for (let i = 0; i < count; i++) {
    const entry = entries[i];
    let rank = 0;
    for (let j = 0; j < count; j++) rank += (entries[j] - entry) >>> 31;
    ranked[rank] = entry;
  }
  for (let end = 0, tieStart = 0; end < count; end++) {
    const index = ranked[end] & (MOST_ROWS - 1);
    if ((ranked[end] ^ ranked[tieStart]) >= MOST_ROWS) tieStart = end;
    let low = end;
    if (end > tieStart && compare(order[end - 1], index) > 0) {
      low = tieStart;
      for (let high = end - 1; low < high;) {
        const middle = (low + high) >> 1;
        if (compare(order[middle], index) > 0) high = middle;
        else low = middle + 1;
      }
      for (let at = end; at > low; at--) order[at] = order[at - 1];
    }
    order[low] = index;
  }
  return true;
}
