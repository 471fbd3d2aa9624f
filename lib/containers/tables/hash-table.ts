import { outOfRange } from '../../core/arguments';
import { MB } from '../../core/sizes';
import { allocate, type Block } from '../../memory/block';
import { isRefusal } from '../../memory/refusal';
import type { Packed } from '../elements/element';
import { Code, readScalar, takes, writeScalar } from '../elements/scalars';
import { copyBytes, Storage } from '../storage';
import type { Probe } from './columns';
import { hashWord, isWord, type Seed } from './hash';
import { Era, isHole, markHole, skipHoles } from './holes';
import {
  batch,
  fetchBatch,
  link,
  linkBatch,
  matches,
  MOST_SLOTS,
  overflows,
  unlink,
} from './slots';
import { type Cursor, NOT_FOUND, Table, type TableShape } from './table';

const LEAST_SLOTS = 16;
/** An index is read in no order, so from this size on huge pages pay off. */
const LEAST_HUGE_BYTES = 8 * MB;
/** From this many entries on, the index outgrows the cache, and numbers are set in batches. */
const LEAST_BATCHED = 1 << 16;
const MOST_PENDING = 64;
const NO_SLOTS = new Int32Array(1);

const capacityOf = (slots: number): number => (slots >>> 2) * 3;

/** Entries lie side by side in the order of their adding, and an index of slots finds them. */
export class HashTable extends Table {
  readonly #seed: Seed;
  readonly #stride: number = 0;
  readonly #keyCode: Code = Code.Struct;
  readonly #valueCode: Code = Code.Struct;
  readonly #keySize: number = 0;
  readonly #allNumbers: boolean;
  #entries: DataView;
  /** The slots, then the bitmap of holes. */
  #index: Block | undefined;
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
  /** Pairs of a key and a value that are set and not yet stored. Whatever reads stores them first. */
  #pending: Float64Array | undefined;
  #pendingCount = 0;

  constructor(shape: TableShape, seed: Seed) {
    super(shape);
    this.#seed = seed;
    this.#keyCode = this.keys.code;
    this.#valueCode = this.values?.code ?? Code.Struct;
    this.#allNumbers = this.#keyCode < Code.I64 && this.#valueCode !== Code.Struct;
    this.#keySize = this.keys.size;
    this.#entries = this.storage.view;
    this.#stride = this.keys.size + (this.values?.size ?? 0) + (this.keys.hashIsDear ? 4 : 0);
  }

  override get size(): number {
    if (this.#pendingCount !== 0) this.#storePending();
    return super.size;
  }

  /**
   * In a large table a search waits for memory. If it takes few enough instructions, the processor
   * starts on the next one meanwhile, so integers have a way of their own, and here its loop is
   * written out. An integer that does not fit the kind needs no check: it equals no stored key.
   */
  override get(key: unknown): unknown {
    if (typeof key !== 'number' || !this.#allNumbers || !isWord(key)) return super.get(key);
    if (this.#pendingCount !== 0) this.#storePending();
    const hash = hashWord(key | 0, this.#seed);
    const slots = this.#slots;
    const mask = this.#mask;
    for (let slot = hash & mask, held; (held = slots[slot]) !== 0; slot = (slot + 1) & mask) {
      if (matches(held, hash, mask)) {
        const at = ((held & mask) - 1) * this.#stride;
        if (readScalar(this.#keyCode, this.#entries, at) === key)
          return readScalar(this.#valueCode, this.#entries, at + this.#keySize);
      }
      if (!overflows(slots[hash & mask], hash)) break;
    }
    return this.assertLive();
  }

  override locate(key: unknown): number {
    if (typeof key !== 'number' || this.#keyCode >= Code.I64 || !isWord(key))
      return super.locate(key);
    if (this.#pendingCount !== 0) this.#storePending();
    return this.#findWord(key, hashWord(key | 0, this.#seed));
  }

  override set(key: unknown, value: unknown): void {
    const keyCode = this.#keyCode;
    const valueCode = this.#valueCode;
    const isSet = this.values === undefined;
    if (!takes(keyCode, key) || !isWord(key) || !(isSet || takes(valueCode, value)))
      return super.set(key, value);
    const count = this.#pendingCount;
    // Only what has room already is put off, so storing it cannot fail.
    if (this.#end < LEAST_BATCHED || this.#end + count >= this.#capacity) {
      if (count !== 0) this.#storePending();
      return this.#setWord(key, value as number, hashWord(key | 0, this.#seed));
    }
    const pending = (this.#pending ??= new Float64Array(2 * MOST_PENDING));
    pending[2 * count] = key;
    pending[2 * count + 1] = isSet ? 0 : (value as number);
    if (++this.#pendingCount === MOST_PENDING) this.#storePending();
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
      if (this.#pendingCount !== 0) this.#storePending();
      for (; era.next; era = era.next) position = era.translate(position);
      const atStart = position <= this.#first;
      position = skipHoles(this.#holes, atStart ? this.#first : position, this.#end);
      // Taking the oldest entry again and again, as a cache does, must not pass the same holes.
      if (atStart) this.#first = position;
      return position < this.#end ? position++ * this.#stride : NOT_FOUND;
    };
  }

  protected find(probe: Probe): number {
    if (this.#pendingCount !== 0) this.#storePending();
    const hash = (this.#foundHash = this.keys.hash(probe, this.#seed));
    const slots = this.#slots;
    const mask = this.#mask;
    const more = overflows(slots[hash & mask], hash);
    for (let slot = hash & mask; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const at = ((slots[slot] & mask) - 1) * this.#stride;
      if (matches(slots[slot], hash, mask) && this.keys.equals(this.#entries, at, probe)) {
        this.#foundSlot = slot;
        return at;
      }
      if (!more) break;
    }
    return NOT_FOUND;
  }

  protected add(key: Packed, value: Packed | undefined): void {
    const hash = this.#foundHash;
    const at = this.#append(hash);
    this.writeEntry(at, key, value);
    if (this.keys.hashIsDear) this.#entries.setInt32(at + this.#stride - 4, hash, true);
  }

  protected removeFound(): void {
    markHole(this.#holes, unlink(this.#slots, this.#mask, this.#foundSlot));
  }

  protected reset(): void {
    this.#index?.free();
    this.#index = undefined;
    this.#entries = this.storage.view;
    this.#slots = this.#holes = NO_SLOTS;
    this.#mask = this.#capacity = this.#end = this.#first = this.#pendingCount = 0;
    this.#era = this.#era.end();
  }

  #setWord(key: number, value: number, hash: number): void {
    let at = this.#findWord(key, hash);
    if (at === NOT_FOUND) {
      at = this.#append(hash);
      writeScalar(this.#keyCode, this.#entries, at, key + 0);
      this.count++;
    }
    if (this.values) writeScalar(this.#valueCode, this.#entries, at + this.#keySize, value);
  }

  /** Together, so that their cache misses overlap. */
  #storePending(): void {
    const pending = this.#pending!;
    const count = this.#pendingCount;
    this.#pendingCount = 0;
    for (let i = 0; i < count; i++) batch[i] = hashWord(pending[2 * i] | 0, this.#seed);
    fetchBatch(this.#slots, this.#mask, count);
    for (let i = 0; i < count; i++) this.#setWord(pending[2 * i], pending[2 * i + 1], batch[i]);
  }

  #findWord(key: number, hash: number): number {
    const slots = this.#slots;
    const mask = this.#mask;
    let slot = hash & mask;
    const home = slots[slot];
    let held = home;
    do {
      if (matches(held, hash, mask)) {
        const at = ((held & mask) - 1) * this.#stride;
        this.#foundSlot = slot;
        if (readScalar(this.#keyCode, this.#entries, at) === key) return at;
      }
    } while (overflows(home, hash) && (held = slots[(slot = (slot + 1) & mask)]) !== 0);
    if (mask === 0) this.assertLive();
    return NOT_FOUND;
  }

  /** Returns the offset of a new entry. */
  #append(hash: number): number {
    if (this.#end === this.#capacity) this.#makeRoom();
    link(this.#slots, this.#mask, hash, this.#end);
    return this.#end++ * this.#stride;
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
      this.#slots.fill(0);
      this.#holes.fill(0);
    } else {
      this.#replaceIndex(slots, capacity);
    }
    this.#linkAll();
  }

  #replaceIndex(slots: number, capacity: number): void {
    const pages = 4 * slots >= LEAST_HUGE_BYTES ? 'prefer-huge' : undefined;
    const index = allocate(4 * (slots + Math.ceil(capacity / 32)), {
      key: this.storage.key,
      pages,
    });
    let entries = this.storage;
    try {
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
    this.#entries = this.storage.view;
    this.#slots = new Int32Array(index.buffer, 0, slots);
    this.#holes = new Int32Array(index.buffer, 4 * slots);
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
