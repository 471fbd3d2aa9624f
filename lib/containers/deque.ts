import { type Check, integer, isObject, outOfRange, wrongType } from '../core/arguments';
import { KB, type Size } from '../core/sizes';
import { Arena, type Lease } from '../memory/arena';
import type { MemoryKey } from '../memory/key';
import { BlockRing } from './block-ring';
import { chunkShift, chunkSizeOption } from './chunks';
import { type Backing, changedError, type ContainerOptions, containerOptions } from './container';
import { elementOf, type Packed } from './elements/element';
import type { ElementType, ValueOf } from './elements/types';
import { absent, erasable, Sequence } from './sequence';
import { freedError, transferredError } from './storage';

export interface DequeOptions extends ContainerOptions {
  /** In place of `key`, an arena to take blocks from. Resetting or freeing it frees the deque. */
  arena?: Arena;
  /** 16 KB by default. It is rounded down to hold a power of two of elements. */
  blockSize?: Size;
}

/** Positions are shifted as 32-bit numbers, and the first block may be all but empty. */
const MOST_LENGTH = 2 ** 31;

const arenaOption: Check<Arena> = (value, name) => {
  if (!(value instanceof Arena)) throw wrongType(name, 'an Arena', value);
  return value;
};

/**
 * A double-ended queue that takes constant time at both ends and by index. It allocates nothing
 * before its first element, and reuses the blocks that it empties. Adding or removing elements
 * makes its iterators throw. An operation that throws changes nothing.
 *
 * @example
 * const jobs = new Deque({ id: 'u32', due: 'f64' }, { key: 'app/jobs' });
 * jobs.push({ id: 1, due: Date.now() });
 * jobs.shift(); // { id: 1, due: ... }
 */
export class Deque<const Type extends ElementType = ElementType> extends Sequence<Type> {
  readonly #shift: number = 0;
  readonly #mask: number = 0;
  readonly #ownsArena: boolean;
  #arena: Arena;
  #lease: Lease;
  #blocks: BlockRing;
  /** The positions of the first element and of the end, counted from the first block's start. */
  #head = 0;
  #tail = 0;
  #version = 0;

  constructor(type: Type, options?: DequeOptions) {
    super('Deque', elementOf(type, 'type'));
    const checks = { arena: arenaOption, blockSize: chunkSizeOption };
    const { key, arena, blockSize = 16 * KB } = containerOptions(options, checks);
    if (arena && isObject(options) && options.key !== undefined)
      throw wrongType('key', 'left out when an arena is given', options.key);
    this.#shift = chunkShift(blockSize, this.element);
    this.#mask = (1 << this.#shift) - 1;
    this.#ownsArena = !arena;
    this.#arena = arena ?? this.#newArena(key);
    this.#lease = this.#arena.lease;
    this.#blocks = this.#newRing();
  }

  get length(): number {
    return this.#length();
  }

  get(index: number): ValueOf<Type> | undefined {
    const length = this.#length();
    if (!Number.isInteger(index) || index < 0 || index >= length) return absent(index);
    return this.#read(this.#head + index);
  }

  /** Replaces an element. */
  set(index: number, value: ValueOf<Type>): this {
    const packed = this.element.check(value, 'value');
    const length = this.#length();
    if (!Number.isInteger(index) || index < 0 || index >= length) {
      absent(index);
      throw outOfRange('index', `that of one of the ${length} elements`, index);
    }
    this.#write(this.#head + index, packed);
    return this;
  }

  /** Adds at the back, and returns the new length. */
  push(...values: ValueOf<Type>[]): number {
    if (values.length !== 1) return this.#insert(this.checkAll(values), this.#length());
    const packed = this.element.check(values[0], 'value');
    const length = this.#length();
    const tail = this.#tail;
    if ((tail & this.#mask) === 0) return this.#insert([packed], length);
    this.#write(tail, packed);
    this.#tail = tail + 1;
    this.#changed();
    return length + 1;
  }

  /** Adds at the front, and returns the new length. */
  unshift(...values: ValueOf<Type>[]): number {
    if (values.length !== 1) return this.#insert(this.checkAll(values), 0);
    const packed = this.element.check(values[0], 'value');
    const length = this.#length();
    if (this.#head === 0) return this.#insert([packed], 0);
    this.#write(this.#head - 1, packed);
    this.#head--;
    this.#changed();
    return length + 1;
  }

  pop(): ValueOf<Type> | undefined {
    if (this.#length() === 0) return undefined;
    const value = this.#read(this.#tail - 1);
    if ((--this.#tail & this.#mask) === 0) this.#dropEmptyBlocks();
    this.#changed();
    return value;
  }

  shift(): ValueOf<Type> | undefined {
    if (this.#length() === 0) return undefined;
    const value = this.#read(this.#head);
    if (++this.#head > this.#mask) this.#dropEmptyBlocks();
    this.#changed();
    return value;
  }

  /** Puts values before `index`, moving the shorter side. Returns the new length. */
  insert(index: number, ...values: ValueOf<Type>[]): number {
    const packed = this.checkAll(values);
    return this.#insert(packed, integer(0, this.#length())(index, 'index'));
  }

  /** Removes up to `count` elements, moving the shorter side. Returns how many it removed. */
  erase(start: number, count = 1): number {
    const erased = erasable(start, count, this.#length());
    if (erased === 0) return 0;
    this.#assertIntact();
    const [from, to] = [this.#head + start, this.#head + start + erased];
    if (start < this.#tail - to) {
      this.#move(this.#head + erased, this.#head, start);
      this.#head += erased;
    } else {
      this.#move(from, to, this.#tail - to);
      this.#tail -= erased;
    }
    this.#dropEmptyBlocks();
    this.#changed();
    return erased;
  }

  /** Also gives the memory back, unless that is in an arena of the caller's. */
  clear(): void {
    this.erase(0, Infinity);
    if (!this.#ownsArena) return;
    this.#arena.free();
    this.#arena = this.#newArena(this.key);
    this.#lease = this.#arena.lease;
    this.#blocks = this.#newRing();
    this.#head = this.#tail = 0;
  }

  free(): void {
    if (this.#ownsArena) this.#arena.free();
    this.#lease = { ended: true };
    this.#blocks = this.#newRing();
  }

  /** @internal */
  protected get backing(): Backing {
    return { key: this.#arena.key, freed: this.#lease.ended };
  }

  /** @internal */
  protected get live(): boolean {
    return !this.#lease.ended && this.#arena.intact;
  }

  /** @internal */
  protected compareAt(index: number, value: Packed): number {
    const position = this.#head + index;
    const block = this.#blocks.at(position >>> this.#shift);
    return this.element.compareAt(block, (position & this.#mask) * this.element.size, value);
  }

  /** @internal */
  protected override watch(): () => void {
    super.watch();
    const version = this.#version;
    return () => {
      if (this.#version !== version) throw changedError('Deque', 'iteration');
    };
  }

  #length(): number {
    if (this.#lease.ended) throw freedError('Deque');
    return this.#tail - this.#head;
  }

  /** Before a change in several steps. Only an arena of the caller's can have lost a buffer. */
  #assertIntact(): void {
    if (!this.#ownsArena && !this.#arena.intact) throw transferredError('Deque');
  }

  #newArena(key: MemoryKey): Arena {
    return new Arena({ key, blockSize: (this.#mask + 1) * this.element.size });
  }

  #newRing(): BlockRing {
    return new BlockRing(this.#arena, (this.#mask + 1) * this.element.size);
  }

  #changed(): void {
    this.#version = (this.#version + 1) | 0;
  }

  #read(position: number): ValueOf<Type> {
    const element = this.element;
    const block = this.#blocks.at(position >>> this.#shift);
    return element.read(block, (position & this.#mask) * element.size) as ValueOf<Type>;
  }

  #write(position: number, value: Packed): void {
    const element = this.element;
    const block = this.#blocks.at(position >>> this.#shift);
    element.write(block, (position & this.#mask) * element.size, value);
  }

  #insert(values: Packed[], index: number): number {
    const [length, added, blockLength] = [this.#length(), values.length, this.#mask + 1];
    if (added === 0) return length;
    this.#assertIntact();
    if (length + added > MOST_LENGTH)
      throw outOfRange('the length', `at most ${MOST_LENGTH}`, length + added);
    if (index < length - index) {
      const blocks = Math.max(Math.ceil((added - this.#head) / blockLength), 0);
      this.#blocks.add(blocks, true);
      this.#head += (blocks * blockLength - added) | 0;
      this.#tail += (blocks * blockLength) | 0;
      this.#move(this.#head, this.#head + added, index);
    } else {
      this.#blocks.add(Math.ceil((this.#tail + added) / blockLength) - this.#blocks.length, false);
      this.#tail += added;
      this.#move(this.#head + index + added, this.#head + index, length - index);
    }
    for (const value of values) this.#write(this.#head + index++, value);
    this.#changed();
    return length + added;
  }

  /** Copies elements between positions, in runs that lie within one block on both sides. */
  #move(to: number, from: number, count: number): void {
    const [mask, size] = [this.#mask, this.element.size];
    const backward = to > from;
    for (let left = count; left > 0;) {
      const edge = backward ? left - 1 : count - left;
      const [a, b] = [(to + edge) & mask, (from + edge) & mask];
      const run = Math.min(left, backward ? Math.min(a, b) + 1 : mask + 1 - Math.max(a, b));
      const back = backward ? run - 1 : 0;
      const source = this.#blocks.bytesAt((from + edge) >>> this.#shift);
      this.#blocks
        .bytesAt((to + edge) >>> this.#shift)
        .set(source.subarray((b - back) * size, (b - back + run) * size), (a - back) * size);
      left -= run;
    }
  }

  #dropEmptyBlocks(): void {
    const blockLength = this.#mask + 1;
    for (; this.#head >= blockLength; this.#head -= blockLength, this.#tail -= blockLength)
      this.#blocks.dropFirst();
    while ((this.#blocks.length - 1) * blockLength >= this.#tail) this.#blocks.dropLast();
  }
}
