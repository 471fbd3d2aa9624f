import { integer, outOfRange } from '../core/arguments';
import { KB, type Size } from '../core/sizes';
import type { MemoryKey } from '../memory/key';
import { chunkShift, chunkSizeOption } from './chunks';
import { type Backing, type ContainerOptions, containerOptions, count } from './container';
import { elementOf, type Packed } from './elements/element';
import type { ElementType, ValueOf, ViewOf } from './elements/types';
import { fillElements, Resizable } from './resizable';
import { absent } from './sequence';
import { Steps } from './steps';
import { freedError, Storage } from './storage';

export interface StableVectorOptions extends ContainerOptions {
  /** 256 KB by default. It is rounded down to hold a power of two of elements. */
  chunkSize?: Size;
}

/** Each chunk has a few objects on V8's heap, which a mistaken length must not exhaust. */
const MOST_CHUNKS = 2 ** 18;

/**
 * A growable array in chunks, so elements never move and it can be larger than an ArrayBuffer.
 * An operation that throws changes nothing.
 *
 * @example
 * const counters = new StableVector('u32', { key: 'app/counters' });
 * counters.push(0);
 * const first = counters.view(0);
 * counters.resize(5_000_000);
 * first[0]++; // still the first element
 */
export class StableVector<const Type extends ElementType = ElementType> extends Resizable<Type> {
  readonly #key: MemoryKey;
  readonly #chunkLength: number;
  readonly #chunks: Storage[] = [];
  #length = 0;
  #freed = false;

  constructor(type: Type, options?: StableVectorOptions) {
    super('StableVector', elementOf(type, 'type'));
    const { key, chunkSize = 256 * KB } = containerOptions(options, { chunkSize: chunkSizeOption });
    this.#key = key;
    this.#chunkLength = 1 << chunkShift(chunkSize, this.element);
  }

  get length(): number {
    if (this.#freed) throw freedError('StableVector');
    return this.#length;
  }

  set length(length: number) {
    this.resize(length);
  }

  get capacity(): number {
    return Math.max(this.length, this.#chunks.length * this.#chunkLength);
  }

  get(index: number): ValueOf<Type> | undefined {
    if (!this.#holds(index)) return absent(index);
    return this.element.read(this.#chunkOf(index).view, this.#offsetOf(index)) as ValueOf<Type>;
  }

  /** An index past the end makes it longer, with zeros in between. */
  set(index: number, value: ValueOf<Type>): this {
    const packed = this.element.check(value, 'value');
    if (!this.#holds(index)) this.setLength(count(index, 'index') + 1, undefined);
    this.#write(index, packed);
    return this;
  }

  /** Returns the new length. */
  push(...values: ValueOf<Type>[]): number {
    if (values.length !== 1) return this.#pushAll(this.checkAll(values));
    const packed = this.element.check(values[0], 'value');
    if (this.length === this.#chunks.length * this.#chunkLength) this.reserve(this.#length + 1);
    this.#write(this.#length, packed);
    return ++this.#length;
  }

  /** Keeps one empty chunk, so that pushing and popping at a chunk's edge allocates nothing. */
  pop(): ValueOf<Type> | undefined {
    const value = this.get(this.#length - 1);
    if (value !== undefined && this.#offsetOf(--this.#length) === 0)
      this.#releaseBeyond(this.#length + 1);
    return value;
  }

  reserve(capacity: number): void {
    const before = this.capacity;
    const most = MOST_CHUNKS * this.#chunkLength;
    if (count(capacity, 'capacity') > most)
      throw outOfRange('the length', `at most ${most} with this chunkSize`, capacity);
    try {
      while (this.capacity < capacity) {
        const chunk = new Storage('StableVector', this.#key);
        chunk.resize(this.#chunkLength * this.element.size);
        this.#chunks.push(chunk);
      }
    } catch (error) {
      this.#releaseBeyond(before);
      throw error;
    }
  }

  /** Gives back the chunks that no element uses. */
  shrinkToFit(): void {
    this.#releaseBeyond(this.length);
  }

  /** A typed array over one element, which is valid for as long as the element is. */
  view(index: number): ViewOf<Type> {
    return this.#viewFrom(integer(0, this.length - 1)(index, 'index'), 1);
  }

  /** Typed arrays over all the elements, one for each chunk. */
  chunks(): IterableIterator<ViewOf<Type>> {
    this.watch();
    let start = -this.#chunkLength;
    return new Steps(() => {
      const left = this.length - (start += this.#chunkLength);
      return left > 0 ? this.#viewFrom(start, Math.min(left, this.#chunkLength)) : undefined;
    });
  }

  free(): void {
    this.#releaseBeyond(0);
    this.#freed = true;
  }

  /** @internal */
  protected get backing(): Backing {
    return { key: this.#key, freed: this.#freed };
  }

  /** @internal */
  protected get live(): boolean {
    return !this.#freed && this.#chunks.every((chunk) => chunk.live);
  }

  /** @internal */
  protected compareAt(index: number, value: Packed): number {
    return this.element.compareAt(this.#chunkOf(index).view, this.#offsetOf(index), value);
  }

  /** @internal */
  protected setLength(length: number, fill: Packed | undefined): void {
    // New chunks are zero already, and cost nothing until they are touched.
    const end = fill === undefined ? Math.min(length, this.capacity) : length;
    this.#extendTo(length);
    for (let index = this.#length; index < end;) {
      const start = index % this.#chunkLength;
      const run = Math.min(end - index, this.#chunkLength - start);
      fillElements(this.element, this.#chunkOf(index), start, run, fill);
      index += run;
    }
    if (length < this.#length || length === 0) this.#releaseBeyond(length);
    this.#length = length;
  }

  #holds(index: number): boolean {
    const length = this.length;
    return Number.isInteger(index) && index >= 0 && index < length;
  }

  #chunkOf(index: number): Storage {
    const chunk = this.#chunks[Math.floor(index / this.#chunkLength)];
    chunk.assertLive();
    return chunk;
  }

  /** `&` drops the bits above 2^32, which are not wanted. */
  #offsetOf(index: number): number {
    return (index & (this.#chunkLength - 1)) * this.element.size;
  }

  #write(index: number, value: Packed): void {
    this.element.write(this.#chunkOf(index).view, this.#offsetOf(index), value);
  }

  #viewFrom(index: number, length: number): ViewOf<Type> {
    const { bytes } = this.#chunkOf(index);
    return this.element.typedView(bytes, index % this.#chunkLength, length) as ViewOf<Type>;
  }

  /** Makes sure that every element from the last one up to `length` can be written. */
  #extendTo(length: number): void {
    const end = Math.min(length, this.capacity);
    for (let index = this.#length; index < end; index += this.#chunkLength) this.#chunkOf(index);
    if (end > this.#length) this.#chunkOf(end - 1);
    this.reserve(length);
  }

  #pushAll(values: Packed[]): number {
    this.#extendTo(this.length + values.length);
    for (const value of values) this.#write(this.#length++, value);
    return this.#length;
  }

  #releaseBeyond(length: number): void {
    for (const chunk of this.#chunks.splice(Math.ceil(length / this.#chunkLength))) chunk.free();
  }
}
