import { outOfRange } from '../../core/arguments';
import { isRefusal } from '../../memory/block';
import type { Packed } from '../elements/element';
import { copyBytes, Storage } from '../storage';
import type { Probe } from './columns';
import type { Seed } from './hash';
import { Era, isHole, markHole, skipHoles } from './holes';
import { type Cursor, NOT_FOUND, Table, type TableShape } from './table';

const EMPTY = 0;
const DELETED = -1;
const LEAST_SLOTS = 16;
const MOST_SLOTS = 2 ** 29;
const NO_SLOTS = new Int32Array(1);

const capacityOf = (slots: number): number => (slots >>> 2) * 3;

/**
 * Entries lie side by side in the order of their adding. An index with linear probing finds them.
 * The low bits of a slot hold the number of its entry plus one, and the rest hold those of the hash,
 * which spare most looks at the wrong entry.
 */
export class HashTable extends Table {
  readonly #seed: Seed;
  readonly #stride: number = 0;
  /** The slots, then the bitmap of holes. */
  #index: Storage | undefined;
  #slots: Int32Array = NO_SLOTS;
  #holes: Int32Array = NO_SLOTS;
  #mask = 0;
  #capacity = 0;
  /** Counts holes too. No more slots than this are ever taken, so a search always ends. */
  #end = 0;
  /** Every entry before this one is a hole. */
  #first = 0;
  #era = new Era();
  #foundHash = 0;
  #foundSlot = 0;

  constructor(shape: TableShape, seed: Seed) {
    super(shape);
    this.#seed = seed;
    this.#stride = this.keys.size + (this.values?.size ?? 0) + (this.keys.hashIsDear ? 4 : 0);
  }

  reserve(size: number): void {
    const added = size - this.size;
    if (added > this.#capacity - this.#end) this.#rebuild(Math.max(size, this.#capacity));
  }

  shrinkToFit(): void {
    if (this.size === 0) this.clear();
    else this.#rebuild(this.count);
  }

  cursor(): Cursor {
    this.assertLive();
    let [era, position] = [this.#era, 0];
    return () => {
      this.assertLive();
      for (; era.next; era = era.next) position = era.translate(position);
      const atStart = position <= this.#first;
      position = skipHoles(this.#holes, atStart ? this.#first : position, this.#end);
      // Taking the oldest entry again and again, as a cache does, must not pass the same holes.
      if (atStart) this.#first = position;
      return position < this.#end ? position++ * this.#stride : NOT_FOUND;
    };
  }

  protected find(probe: Probe): number {
    const hash = this.keys.hash(probe, this.#seed);
    const slots = this.#slots;
    const mask = this.#mask;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const held = slots[slot];
      if (held === EMPTY) break;
      if (((held ^ hash) & ~mask) !== 0 || held === DELETED) continue;
      const at = ((held & mask) - 1) * this.#stride;
      if (this.keys.equals(this.storage.view, at, probe)) {
        this.#foundSlot = slot;
        return at;
      }
    }
    this.#foundHash = hash;
    return NOT_FOUND;
  }

  protected add(key: Packed, value: Packed | undefined): void {
    if (this.#end === this.#capacity) this.#makeRoom();
    const entry = this.#end++;
    const at = entry * this.#stride;
    this.writeEntry(at, key, value);
    if (this.keys.hashIsDear)
      this.storage.view.setInt32(at + this.#stride - 4, this.#foundHash, true);
    link(this.#slots, this.#mask, this.#foundHash, entry);
  }

  protected removeFound(): void {
    markHole(this.#holes, (this.#slots[this.#foundSlot] & this.#mask) - 1);
    this.#slots[this.#foundSlot] = DELETED;
  }

  protected reset(): void {
    this.#index?.free();
    this.#index = undefined;
    this.#slots = this.#holes = NO_SLOTS;
    this.#mask = this.#capacity = this.#end = this.#first = 0;
    this.#era = this.#era.end();
  }

  #makeRoom(): void {
    const holes = this.#end - this.count;
    if (holes > this.count) return this.#rebuild(this.#capacity);
    try {
      this.#rebuild(this.#capacity + 1);
    } catch (error) {
      // Closing up fewer holes than this would soon have to be done again.
      if (!isRefusal(error) || holes <= this.#capacity / 32) throw error;
      this.#rebuild(this.#capacity);
    }
  }

  /** Closes up the holes, with room for `size` entries. Nothing changes if it throws. */
  #rebuild(size: number): void {
    if (size > capacityOf(MOST_SLOTS))
      throw outOfRange(`the size of the ${this.owner}`, `at most ${capacityOf(MOST_SLOTS)}`, size);
    let slots = LEAST_SLOTS;
    while (capacityOf(slots) < size) slots *= 2;
    const capacity = capacityOf(slots);
    if (capacity === this.#capacity) {
      if (this.count === this.#end) return;
      this.#closeHoles(this.storage);
      this.#index!.bytes.fill(0);
    } else {
      this.#replaceIndex(slots, capacity);
    }
    this.#linkAll();
  }

  #replaceIndex(slots: number, capacity: number): void {
    const index = new Storage(this.owner, this.storage.key);
    let entries = this.storage;
    try {
      index.resize(4 * (slots + Math.ceil(capacity / 32)));
      // Shrinking in place could be refused after the holes had been closed.
      if (capacity < this.#capacity) entries = new Storage(this.owner, this.storage.key);
      entries.resize(capacity * this.#stride);
    } catch (error) {
      index.free();
      throw error;
    }
    this.#closeHoles(entries);
    if (entries !== this.storage) this.storage.takeOver(entries);
    // The old index goes before the new one is touched, so the two are never both resident.
    this.#index?.free();
    this.#index = index;
    this.#slots = new Int32Array(index.bytes.buffer, 0, slots);
    this.#holes = new Int32Array(index.bytes.buffer, 4 * slots);
    this.#mask = slots - 1;
    this.#capacity = capacity;
  }

  #closeHoles(target: Storage): void {
    if (this.count === this.#end && target === this.storage) return;
    const stride = this.#stride;
    for (let entry = this.#first, at = 0; entry < this.#end; entry++) {
      if (isHole(this.#holes, entry)) continue;
      copyBytes(target.view, at, this.storage.view, entry * stride, stride);
      at += stride;
    }
    this.#era = this.#era.end(this.#holes);
    this.#end = this.count;
    this.#first = 0;
  }

  /** Hashes come in batches, so that the cache misses of linking overlap. */
  #linkAll(): void {
    const { keys } = this;
    const { view } = this.storage;
    const [stride, end] = [this.#stride, this.#end];
    for (let first = 0; first < end; first += batch.length) {
      const count = Math.min(batch.length, end - first);
      for (let i = 0, at = first * stride; i < count; i++, at += stride) {
        batch[i] = keys.hashIsDear
          ? view.getInt32(at + stride - 4, true)
          : keys.hash(keys.probeAt(view, at), this.#seed);
      }
      linkBatch(this.#slots, this.#mask, first, count);
    }
  }
}

const batch = new Int32Array(256);
const fetched = new Int32Array(batch.length);

function link(slots: Int32Array, mask: number, hash: number, entry: number): void {
  let slot = hash & mask;
  while (slots[slot] !== EMPTY && slots[slot] !== DELETED) slot = (slot + 1) & mask;
  slots[slot] = (hash & ~mask) | (entry + 1);
}

function linkBatch(slots: Int32Array, mask: number, first: number, count: number): void {
  // JavaScript has no prefetch. A loop of loads with no branch on them has the same effect.
  for (let i = 0; i < count; i++) fetched[i] = slots[batch[i] & mask];
  for (let i = 0; i < count; i++) link(slots, mask, batch[i], first + i);
}
