import { callback, oneOf } from '../core/arguments';
import { unlessRefused } from '../memory/refusal';
import {
  type Backing,
  changedError,
  Container,
  type ContainerOptions,
  containerOptions,
  count,
  type Preview,
} from './container';
import { type Element, elementOf, type Packed } from './elements/element';
import type { Compare, ElementType, ValueOf } from './elements/types';
import { mergeSort } from './merge-sort';
import { Steps } from './steps';
import { copyBytes, Storage } from './storage';

export interface BoundedQueueOptions<T> extends ContainerOptions {
  /** `'asc'`, the default, keeps the least. `'desc'` keeps the greatest. */
  order?: 'asc' | 'desc';
  /** By default numbers compare by value with NaN greatest, and structs by their fields. */
  compare?: Compare<T>;
}

/** Each record begins with the number of its push, which settles ties. */
const TURN_BYTES = 8;

/**
 * Keeps the best `capacity` of the values pushed: those that a stable sort would put first.
 * An operation that throws, even from `compare`, changes nothing.
 *
 * @example
 * const slowest = new BoundedQueue('f64', 3, { order: 'desc' });
 * for (const ms of [12, 80, 7, 45, 30]) slowest.push(ms);
 * slowest.toArray(); // [80, 45, 30]
 */
export class BoundedQueue<const Type extends ElementType = ElementType>
  extends Container
  implements Iterable<ValueOf<Type>>
{
  readonly #element: Element;
  readonly #stride: number;
  readonly #capacity: number;
  readonly #sign: number;
  readonly #compare: Compare<unknown> | undefined;
  /** A binary heap with the worst at the root. */
  readonly #storage: Storage;
  #length = 0;
  /** Counts changes, and so numbers the pushes. */
  #turn = 0;
  #sortedAt = 0;

  constructor(type: Type, capacity: number, options?: BoundedQueueOptions<ValueOf<Type>>) {
    const element = elementOf(type, 'type');
    super(`BoundedQueue<${element.name}>`);
    this.#element = element;
    this.#stride = TURN_BYTES + element.size;
    this.#capacity = count(capacity, 'capacity');
    const checks = { order: oneOf('asc', 'desc'), compare: callback<Compare<unknown>>() };
    const { key, order, compare } = containerOptions(options, checks);
    this.#sign = order === 'desc' ? -1 : 1;
    this.#compare = compare;
    this.#storage = new Storage('BoundedQueue', key);
  }

  get length(): number {
    this.#storage.assertLive();
    return this.#length;
  }

  /** How many values it keeps. Memory is taken as they come. */
  get capacity(): number {
    this.#storage.assertLive();
    return this.#capacity;
  }

  /** Returns whether the value is among the best so far. */
  push(value: ValueOf<Type>): boolean {
    const packed = this.#element.check(value, 'value');
    const [length, turn] = [this.length, this.#turn];
    const probe = this.#compare ? this.#element.unpack(packed) : packed;
    let index = length;
    if (length < this.#capacity) {
      while (index > 0 && this.#isBetter(parentOf(index), probe, turn)) index = parentOf(index);
      if ((length + 1) * this.#stride > this.#storage.byteLength)
        this.#storage.grow((length + 1) * this.#stride, this.#capacity * this.#stride);
      for (let hole = length; hole > index; hole = parentOf(hole)) this.#copy(hole, parentOf(hole));
      this.#length++;
    } else {
      if (length === 0 || this.#isBetter(0, probe, turn)) return false;
      index = this.#replaceRoot(probe, turn, length);
    }
    this.#storage.view.setFloat64(index * this.#stride, this.#turn++, true);
    this.#element.write(this.#storage.view, index * this.#stride + TURN_BYTES, packed);
    return true;
  }

  /** The worst of those kept. Once the queue is full, a value has to beat it. */
  peek(): ValueOf<Type> | undefined {
    this.#storage.assertLive();
    return this.#length > 0 ? this.#valueAt(0) : undefined;
  }

  /** Removes the worst of those kept. */
  pop(): ValueOf<Type> | undefined {
    const worst = this.peek();
    if (worst === undefined) return undefined;
    const last = this.#length - 1;
    this.#copy(this.#replaceRoot(this.#probeAt(last), this.#turnAt(last), last), last);
    this.#length--;
    this.#turn++;
    return worst;
  }

  /** Also gives the memory back. */
  clear(): void {
    this.#storage.assertLive();
    this.#storage.resize(0);
    this.#length = 0;
    this.#turn++;
  }

  /** The best first. It sorts, which borrows twice the queue's memory. A change makes it throw. */
  values(): IterableIterator<ValueOf<Type>> {
    let index = this.length;
    if (this.#sortedAt !== this.#turn) this.#sort();
    const turn = this.#turn;
    return new Steps(() => {
      this.#assertUnchanged(turn, 'iteration');
      return index > 0 ? this.#valueAt(--index) : undefined;
    });
  }

  [Symbol.iterator](): IterableIterator<ValueOf<Type>> {
    return this.values();
  }

  /** The best first. */
  toArray(): ValueOf<Type>[] {
    this.#storage.assertLive();
    return Array.from(this.values());
  }

  free(): void {
    this.#storage.free();
  }

  /** @internal */
  protected get backing(): Backing {
    return this.#storage;
  }

  /** @internal */
  protected preview(): Preview | undefined {
    if (this.freed) return undefined;
    const items = unlessRefused(() => this.values()) ?? [];
    return { length: this.#length, items, shape: 'list' };
  }

  #valueAt(index: number): ValueOf<Type> {
    const at = index * this.#stride + TURN_BYTES;
    return this.#element.read(this.#storage.view, at) as ValueOf<Type>;
  }

  #turnAt(index: number): number {
    return this.#storage.view.getFloat64(index * this.#stride, true);
  }

  #probeAt(index: number): unknown {
    return this.#probe(this.#storage.view, index * this.#stride);
  }

  /** The value of a record, in the form that {@link #order} takes. */
  #probe(view: DataView, at: number): unknown {
    const element = this.#element;
    at += TURN_BYTES;
    return this.#compare ? element.read(view, at) : element.readPacked(view, at);
  }

  /** Negative if the record at `at` is better than the probe, leaving ties aside. */
  #order(view: DataView, at: number, probe: unknown): number {
    const [compare, turn] = [this.#compare, this.#turn];
    if (!compare)
      return this.#sign * this.#element.compareAt(view, at + TURN_BYTES, probe as Packed);
    const order = compare(this.#probe(view, at), probe);
    this.#assertUnchanged(turn, 'a comparison');
    return this.#sign * order;
  }

  #isBetter(index: number, probe: unknown, turn: number): boolean {
    const order = this.#order(this.#storage.view, index * this.#stride, probe);
    return (order || this.#turnAt(index) - turn) < 0;
  }

  /** Drops the root, and returns where the probe belongs. It compares before it moves anything. */
  #replaceRoot(probe: unknown, turn: number, length: number): number {
    let place = 0;
    for (let child = 1; child < length; child = 2 * child + 1) {
      const other = child + 1;
      if (other < length && this.#isBetter(child, this.#probeAt(other), this.#turnAt(other)))
        child = other;
      if (this.#isBetter(child, probe, turn)) break;
      place = child;
    }
    this.#lift(place);
    return place;
  }

  /** Moves each record on the way from the root to `index` up to its parent. */
  #lift(index: number): void {
    if (index === 0) return;
    this.#lift(parentOf(index));
    this.#copy(parentOf(index), index);
  }

  #copy(to: number, from: number): void {
    const { view } = this.#storage;
    copyBytes(view, to * this.#stride, view, from * this.#stride, this.#stride);
  }

  /** Worst first, which is still a heap. */
  #sort(): void {
    const turn = this.#turn;
    mergeSort(this.#storage, {
      count: this.#length,
      stride: this.#stride,
      read: (view, at) => ({ probe: this.#probe(view, at), turn: view.getFloat64(at, true) }),
      before: (a, b, view, at) => (this.#order(view, at, b.probe) || a.turn - b.turn) > 0,
      assertUnchanged: () => this.#assertUnchanged(turn, 'a sort'),
    });
    // It counts as a change, since a comparison that iterates would move records under a push.
    this.#sortedAt = ++this.#turn;
  }

  #assertUnchanged(turn: number, during: string): void {
    this.#storage.assertLive();
    if (this.#turn !== turn) throw changedError('BoundedQueue', during);
  }
}

function parentOf(index: number): number {
  return (index - 1) >>> 1;
}
