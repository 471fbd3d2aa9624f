/**
 * The index of a hash table: a power of two of 32-bit slots, probed in a line from a key's home.
 *
 * The low bits of a slot, under the mask, hold the number of its entry plus one. The bits above hold
 * those of the entry's hash, which spare most looks at the wrong entry. The top two are flags about
 * the keys that have their home here: each such key that had to go further has set one of them. Most
 * searches for an absent key thus end at the first slot, on a branch that the processor foresees.
 */

export const MOST_SLOTS = 2 ** 29;

/** Everything but the flags. A deleted slot has ones above the mask, and so differs from 0. */
const CONTENT = 0x3fffffff;

const flagOf = (hash: number): number => 0x40000000 << (hash >>> 31);

/** Whether a slot has an entry that may be that of this hash. */
export function matches(held: number, hash: number, mask: number): boolean {
  return ((held ^ hash) & CONTENT & ~mask) === 0 && (held & mask) !== 0;
}

/** Whether a key may lie beyond its home slot, which holds this. */
export function overflows(held: number, hash: number): boolean {
  return (held & flagOf(hash)) !== 0;
}

export function link(slots: Int32Array, mask: number, hash: number, entry: number): void {
  let slot = hash & mask;
  let held = slots[slot];
  if ((held & mask) !== 0) {
    slots[slot] = held | flagOf(hash);
    do held = slots[(slot = (slot + 1) & mask)];
    while ((held & mask) !== 0);
  }
  slots[slot] = (held & ~CONTENT) | (hash & CONTENT & ~mask) | (entry + 1);
}

/** Returns the entry that the slot had. */
export function unlink(slots: Int32Array, mask: number, slot: number): number {
  const held = slots[slot];
  slots[slot] = (held | CONTENT) & ~mask;
  return (held & mask) - 1;
}

/** The hashes for {@link fetchBatch} and {@link linkBatch}. */
export const batch = new Int32Array(256);
const fetched = new Int32Array(batch.length);

/** JavaScript has no prefetch. A loop of loads with no branch on them has the same effect. */
export function fetchBatch(slots: Int32Array, mask: number, count: number): void {
  for (let i = 0; i < count; i++) fetched[i] = slots[batch[i] & mask];
}

/** Links `count` entries from `first` on, so that their cache misses overlap. */
export function linkBatch(slots: Int32Array, mask: number, first: number, count: number): void {
  fetchBatch(slots, mask, count);
  for (let i = 0; i < count; i++) link(slots, mask, batch[i], first + i);
}
