import { inspect } from 'node:util';
import { type Check, checkOptions, integer, oneOf, outOfRange } from '../core/arguments';
import '../core/dispose';
import { KB, MB, type Size, size, sizeOfAtLeast } from '../core/sizes';
import { allocate, type Block } from './block';
import { defaultKey, keyOption, type MemoryKey } from './key';
import { NUMBER_KINDS, type NumberKind, TYPED_ARRAYS, type TypedArrays } from './number-kinds';
import { obtainUpTo, tryWithSize } from './refusal';

export interface ArenaOptions {
  /** `'default'` by default. */
  key?: MemoryKey | string;
  /** The size of the first block. Each later one is half as large again. 4 KB by default. */
  blockSize?: Size;
  /** Where blocks stop growing. 16 MB by default. */
  maxBlockSize?: Size;
}

/** @internal Tells whoever keeps an arena's memory that the arena has taken it back. */
export interface Lease {
  ended: boolean;
}

const MOST_ALIGNMENT = 4 * KB;
const numberKind = oneOf(...NUMBER_KINDS);
const count = integer(0);

const alignment: Check<number> = (value, name) => {
  const bytes = size(value, name);
  if (bytes === 0 || bytes > MOST_ALIGNMENT || bytes & (bytes - 1))
    throw outOfRange(name, `a power of two up to ${MOST_ALIGNMENT}`, value);
  return bytes;
};

/**
 * Hands out zeroed pieces of growing blocks, and takes them all back at once.
 *
 * @example
 * const arena = new Arena({ key: 'app/request' });
 * const header = arena.allocate(64);
 * const weights = arena.array('f64', 1000);
 * arena.free();
 */
export class Arena implements Disposable {
  readonly #key: MemoryKey;
  readonly #maxBlockSize: number;
  #blockSize: number;
  #blocks = new Map<Block, ArrayBuffer>();
  #current: Block | undefined;
  #position = 0;
  #byteLength = 0;
  #capacity = 0;
  #lease: Lease = { ended: false };

  constructor(options?: ArenaOptions) {
    const {
      key = defaultKey(),
      maxBlockSize,
      blockSize = Math.min(4 * KB, maxBlockSize ?? Infinity),
    } = checkOptions(options, {
      key: keyOption,
      blockSize: sizeOfAtLeast(1),
      maxBlockSize: sizeOfAtLeast(1),
    });
    this.#key = key;
    this.#blockSize = blockSize;
    this.#maxBlockSize = maxBlockSize ?? Math.max(16 * MB, blockSize);
    if (this.#maxBlockSize < blockSize)
      throw outOfRange('maxBlockSize', `at least blockSize, ${blockSize}`, maxBlockSize);
  }

  get key(): MemoryKey {
    return this.#key;
  }

  get freed(): boolean {
    return this.#lease.ended;
  }

  /** The bytes handed out since the last reset. */
  get byteLength(): number {
    this.#live();
    return this.#byteLength;
  }

  /** The bytes of its blocks, which is what its key is charged. */
  get capacity(): number {
    this.#live();
    return this.#capacity;
  }

  /** @internal */
  get lease(): Lease {
    this.#live();
    return this.#lease;
  }

  /** @internal False if the buffer of any block has been transferred, which empties it. */
  get intact(): boolean {
    for (const buffer of this.#blocks.values()) if (buffer.byteLength === 0) return false;
    return true;
  }

  /** The alignment is 8 by default. Nothing changes if it throws. */
  allocate(bytes: Size, options?: { alignment?: Size }): Uint8Array {
    const asked = options === undefined ? 8 : checkOptions(options, { alignment }).alignment;
    return this.#take('u8', size(bytes, 'size'), asked ?? 8);
  }

  /** Like {@link allocate}, but returns null when the memory is refused. */
  tryAllocate(bytes: Size, options?: { alignment?: Size }): Uint8Array | null {
    this.#live();
    return tryWithSize(bytes, () => this.allocate(bytes, options));
  }

  /** Allocates a typed array of `length` zeros. */
  array<Kind extends NumberKind>(kind: Kind, length: number): TypedArrays[Kind] {
    const width = TYPED_ARRAYS[numberKind(kind, 'kind')].BYTES_PER_ELEMENT;
    return this.#take(kind, count(length, 'length'), width);
  }

  /**
   * Takes everything back, and keeps the latest block to use again. A view that is left over may
   * share its bytes with a later allocation.
   */
  reset(): void {
    const kept = this.#live();
    if (kept) new Uint8Array(kept, 0, this.#position).fill(0);
    this.#release(this.#current);
    this.#lease = { ended: false };
  }

  free(): void {
    this.#release(undefined);
  }

  [Symbol.dispose](): void {
    this.free();
  }

  [inspect.custom](): string {
    if (this.#lease.ended) return 'Arena <freed>';
    const facts = { byteLength: this.#byteLength, capacity: this.#capacity, key: this.#key.name };
    return `Arena ${inspect(facts)}`;
  }

  #live(): ArrayBuffer | undefined {
    if (this.#lease.ended) throw new TypeError('The Arena has been freed.');
    return this.#current?.buffer;
  }

  #take<Kind extends NumberKind>(kind: Kind, length: number, alignment: number): TypedArrays[Kind] {
    const bytes = length * TYPED_ARRAYS[kind].BYTES_PER_ELEMENT;
    let buffer = this.#live();
    let offset = Math.ceil(this.#position / alignment) * alignment;
    if (buffer && offset + bytes <= buffer.byteLength) {
      this.#position = offset + bytes;
    } else {
      buffer = this.#addBlock(bytes).buffer;
      offset = 0;
    }
    this.#byteLength += bytes;
    return new TYPED_ARRAYS[kind](buffer, offset, length);
  }

  #addBlock(needed: number): Block {
    const block = obtainUpTo(this.#blockSize, Math.max(needed, 1), (bytes) =>
      allocate(bytes, { key: this.#key, alignment: MOST_ALIGNMENT }),
    );
    this.#blocks.set(block, block.buffer);
    this.#capacity += block.byteLength;
    // A piece that fills its block leaves the current one in use.
    if (block.byteLength > needed || !this.#current) {
      this.#current = block;
      this.#position = needed;
    }
    this.#blockSize = Math.min(Math.ceil(this.#blockSize * 1.5), this.#maxBlockSize);
    return block;
  }

  #release(kept: Block | undefined): void {
    for (const block of this.#blocks.keys()) if (block !== kept) block.free();
    this.#blocks = new Map(kept && [[kept, kept.buffer]]);
    this.#current = kept;
    this.#capacity = kept?.byteLength ?? 0;
    this.#position = this.#byteLength = 0;
    this.#lease.ended = true;
  }
}
