import { isTypedArray } from 'node:util/types';
import { checkOptions, integer, wrongType } from '../core/arguments';
import { keyOption, type MemoryKey } from '../memory/key';
import {
  type Backing,
  changedError,
  type ContainerOptions,
  containerOptions,
  count,
  visitor,
} from './container';
import { Element, elementOf, type Packed } from './elements/element';
import { Code } from './elements/scalars';
import type { Compare, ElementType, ValueOf, ViewOf } from './elements/types';
import { mergeSort } from './merge-sort';
import { fillElements, Resizable } from './resizable';
import { absent, erasable } from './sequence';
import { Storage } from './storage';

export interface VectorOptions extends ContainerOptions {
  /** How many elements it holds before its first allocation. By default, what fits in 128 bytes. */
  inlineCapacity?: number;
}

const MOST_INLINE_BYTES = 4096;

/**
 * A growable array of numbers or structs in one block. An operation that throws changes nothing.
 *
 * @example
 * const prices = new Vector('f64', { key: 'app/prices' });
 * prices.push(9.5, 3.25);
 * prices.sort().get(0); // 3.25
 * prices.free();
 */
export class Vector<const Type extends ElementType = ElementType> extends Resizable<Type> {
  #storage: Storage;
  #length = 0;
  readonly #inlineCapacity: number;

  constructor(type: Type, options?: VectorOptions) {
    const element = type instanceof Element ? type : elementOf(type, 'type');
    super('Vector', element);
    const { key, inlineCapacity = Math.floor(128 / element.size) } = containerOptions(options, {
      inlineCapacity: integer(0, Math.floor(MOST_INLINE_BYTES / element.size)),
    });
    this.#inlineCapacity = inlineCapacity;
    this.#storage = new Storage('Vector', key, new Uint8Array(inlineCapacity * element.size));
  }

  get length(): number {
    this.#storage.assertLive();
    return this.#length;
  }

  set length(length: number) {
    this.resize(length);
  }

  get capacity(): number {
    this.#storage.assertLive();
    return Math.floor(this.#storage.byteLength / this.element.size);
  }

  get(index: number): ValueOf<Type> | undefined {
    const storage = this.#storage;
    storage.assertLive();
    if (!Number.isInteger(index) || index < 0 || index >= this.#length) return absent(index);
    const element = this.element;
    return element.read(storage.view, index * element.size) as ValueOf<Type>;
  }

  /** An index past the end makes it longer, with zeros in between. */
  set(index: number, value: ValueOf<Type>): this {
    const element = this.element;
    const packed = element.check(value, 'value');
    this.#storage.assertLive();
    if (!Number.isInteger(index) || index < 0 || index >= this.#length)
      this.setLength(count(index, 'index') + 1, undefined);
    element.write(this.#storage.view, index * element.size, packed);
    return this;
  }

  /** Returns the new length. */
  push(...values: ValueOf<Type>[]): number {
    if (values.length !== 1) return this.#insert(this.checkAll(values), this.#length);
    const element = this.element;
    const packed = element.check(values[0], 'value');
    const storage = this.#storage;
    const at = this.#length * element.size;
    if (at + element.size > storage.bytes.length) this.#makeRoom(this.#length + 1);
    element.write(storage.view, at, packed);
    return ++this.#length;
  }

  pop(): ValueOf<Type> | undefined {
    const storage = this.#storage;
    storage.assertLive();
    if (this.#length === 0) return undefined;
    return this.element.read(storage.view, --this.#length * this.element.size) as ValueOf<Type>;
  }

  /** Pushes all of the values or none. A typed array of the same kind is copied in one move. */
  append(values: Iterable<ValueOf<Type>>): number {
    const own = this.view();
    if (typeof (values as Partial<typeof values> | null)?.[Symbol.iterator] !== 'function')
      throw wrongType('values', 'an iterable', values);
    const sameKind =
      this.element.code !== Code.Struct &&
      isTypedArray(values) &&
      values[Symbol.toStringTag] === own[Symbol.toStringTag];
    // Growing would empty a view of this vector, so one is gathered like any iterable.
    if (sameKind && values.buffer !== own.buffer) return this.#appendView(values);
    const gathered = this.#empty(this.key);
    try {
      for (const value of values) gathered.push(value);
      return this.#appendView(gathered.view());
    } finally {
      gathered.free();
    }
  }

  /** Puts values before `index`, and returns the new length. */
  insert(index: number, ...values: ValueOf<Type>[]): number {
    const packed = this.checkAll(values);
    return this.#insert(packed, integer(0, this.length)(index, 'index'));
  }

  /** Removes up to `count` elements, and returns how many it removed. */
  erase(start: number, count = 1): number {
    this.#storage.assertLive();
    const erased = erasable(start, count, this.#length);
    this.#moveTail(start, start + erased);
    return erased;
  }

  reserve(capacity: number): void {
    const storage = this.#storage;
    if (this.capacity < count(capacity, 'capacity')) storage.resize(capacity * this.element.size);
  }

  /** Gives back the memory that no element uses. */
  shrinkToFit(): void {
    this.#storage.resize(this.length * this.element.size);
  }

  /** Exchanges the contents, and the keys that they are charged to, without copying. */
  swap(other: Vector<Type>): void {
    this.#storage.assertLive();
    if (!(#storage in Object(other)) || other.element.name !== this.element.name)
      throw wrongType('other', `a Vector of ${this.element.name}`, other);
    [this.#length, other.#length] = [other.length, this.#length];
    [this.#storage, other.#storage] = [other.#storage, this.#storage];
  }

  /** The copy is charged to the same key unless another is given. */
  clone(options?: ContainerOptions): Vector<Type> {
    const copy = this.#empty(checkOptions(options, { key: keyOption }).key ?? this.key);
    copy.reserve(this.length);
    copy.#appendView(this.view());
    return copy;
  }

  /** A typed array over the elements. It is theirs until the capacity changes. */
  view(): ViewOf<Type> {
    return this.element.typedView(this.#storage.bytes, 0, this.length) as ViewOf<Type>;
  }

  /**
   * Sorts numbers as a typed array does, and structs by their fields. Sorting structs, or by
   * `compare`, is stable and borrows twice the elements' memory.
   */
  sort(compare?: Compare<ValueOf<Type>>): this {
    const { element, length } = this;
    const storage = this.#storage;
    if (compare !== undefined) {
      visitor(compare, 'compare');
    } else if (element.code !== Code.Struct) {
      this.view().sort();
      return this;
    }
    mergeSort<unknown>(storage, {
      count: length,
      stride: element.size,
      read: (view, at) => (compare ? element.read(view, at) : element.readPacked(view, at)),
      before: compare
        ? (a, b) => compare(a as ValueOf<Type>, b as ValueOf<Type>) < 0
        : (_, b, view, at) => element.compareAt(view, at, b as Packed) < 0,
      assertUnchanged: () => this.#assertUnchanged(storage, length, 'a sort'),
    });
    return this;
  }

  /** In a sorted vector, inserts a value in its place unless it is there. Returns whether it did. */
  insertUnique(value: ValueOf<Type>, compare?: Compare<ValueOf<Type>>): boolean {
    const { packed, index, found } = this.#search(value, compare);
    if (!found) this.#insert([packed], index);
    return !found;
  }

  /** In a sorted vector, erases a value. Returns whether it was there. */
  eraseUnique(value: ValueOf<Type>, compare?: Compare<ValueOf<Type>>): boolean {
    const { index, found } = this.#search(value, compare);
    if (found) this.erase(index);
    return found;
  }

  /** In a sorted vector, 1 if the value is there and 0 if not. */
  countUnique(value: ValueOf<Type>, compare?: Compare<ValueOf<Type>>): number {
    return Number(this.#search(value, compare).found);
  }

  free(): void {
    this.#storage.free();
  }

  /** @internal */
  protected get backing(): Backing {
    return this.#storage;
  }

  /** @internal */
  protected get live(): boolean {
    return this.#storage.live;
  }

  /** @internal */
  protected compareAt(index: number, value: Packed): number {
    return this.element.compareAt(this.#storage.view, index * this.element.size, value);
  }

  /** @internal */
  protected setLength(length: number, fill: Packed | undefined): void {
    // New memory is zero already, and costs nothing until it is touched.
    const end = fill === undefined ? Math.min(length, this.capacity) : length;
    this.#makeRoom(length);
    fillElements(this.element, this.#storage, this.#length, end - this.#length, fill);
    this.#length = length;
  }

  #empty(key: MemoryKey): Vector<Type> {
    const inlineCapacity = this.#inlineCapacity;
    return new Vector(this.element as unknown as Type, { key, inlineCapacity });
  }

  #makeRoom(length: number): void {
    this.#storage.assertLive();
    this.#storage.grow(length * this.element.size);
  }

  #moveTail(to: number, from: number): void {
    const { size } = this.element;
    this.#storage.bytes.copyWithin(to * size, from * size, this.#length * size);
    this.#length += to - from;
  }

  #insert(values: Packed[], index: number): number {
    const element = this.element;
    this.#makeRoom(this.#length + values.length);
    this.#moveTail(index + values.length, index);
    for (const value of values) element.write(this.#storage.view, index++ * element.size, value);
    return this.#length;
  }

  #appendView({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    const { size } = this.element;
    const source = new Uint8Array(buffer, byteOffset, byteLength);
    this.#makeRoom(this.#length + byteLength / size);
    this.#storage.bytes.set(source, this.#length * size);
    return (this.#length += byteLength / size);
  }

  #search(
    value: ValueOf<Type>,
    compare: Compare<ValueOf<Type>> | undefined,
  ): { packed: Packed; index: number; found: boolean } {
    const packed = this.element.check(value, 'value');
    const [storage, length] = [this.#storage, this.length];
    if (compare !== undefined) visitor(compare, 'compare');
    let [index, end, found] = [0, length, false];
    while (index < end) {
      const middle = Math.floor((index + end) / 2);
      const order = compare ? compare(this.get(middle)!, value) : this.compareAt(middle, packed);
      this.#assertUnchanged(storage, length, 'a search');
      if (order < 0) index = middle + 1;
      else [end, found] = [middle, !(order > 0)];
    }
    return { packed, index, found };
  }

  #assertUnchanged(storage: Storage, length: number, during: string): void {
    if (this.length !== length || this.#storage !== storage) throw changedError('Vector', during);
  }
}
