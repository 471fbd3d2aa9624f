import { isUint8Array } from 'node:util/types';
import { type Check, integer, outOfRange, wrongType } from '../core/arguments';
import { KB, type Size, size, sizeOfAtLeast } from '../core/sizes';
import { MOST_BLOCK_BYTES, unlessRefused } from '../memory/refusal';
import {
  type Backing,
  Container,
  type ContainerOptions,
  containerOptions,
  type Preview,
} from './container';
import { Steps } from './steps';
import { Storage } from './storage';

export interface ManagedBufferOptions extends ContainerOptions {
  /** Used first, and again after `reset()`: the size of one to allocate, or the caller's bytes. */
  defaultBuffer?: Size | Uint8Array;
  /** Growing multiplies the capacity by at least this. 2 by default. */
  growFactor?: number;
  /** Growing adds at least this. 1 KB by default. */
  growIncrement?: Size;
  /** A grown capacity is a multiple of this. 1 KB by default. */
  blockSize?: Size;
  /** The capacity never grows beyond this. By default, the longest ArrayBuffer. */
  maxSize?: Size;
}

/** `'out-of-memory'` is a refusal by the system or by a key's limit. */
export type ReserveStatus = 'ok' | 'over-maximum' | 'out-of-memory';

const defaultBuffer: Check<number | Uint8Array> = (value, name) =>
  isUint8Array(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.length)
    : size(value, name);

const growFactor: Check<number> = (value, name) => {
  if (typeof value === 'number' && value >= 1 && value < Infinity) return value;
  throw (typeof value === 'number' ? outOfRange : wrongType)(name, 'a number of at least 1', value);
};

const checks = {
  defaultBuffer,
  growFactor,
  growIncrement: size,
  blockSize: sizeOfAtLeast(1),
  maxSize: size,
};

/**
 * Growable bytes, split at `position` into a written part and a writable part.
 *
 * @example
 * const buffer = new ManagedBuffer({ key: 'app/io', maxSize: '1MB' });
 * if (buffer.reserveWritable(4096) === 'ok') buffer.advance(readSync(fd, buffer.writable));
 * parse(buffer.written);
 * buffer.reset();
 */
export class ManagedBuffer extends Container implements Iterable<number> {
  readonly #storage: Storage;
  /** Holds the default buffer, unless that is the caller's. */
  readonly #default: Storage;
  readonly #policy: { factor: number; increment: number; blockSize: number; maxSize: number };
  #position = 0;

  constructor(options?: ManagedBufferOptions) {
    super('ManagedBuffer');
    const { key, defaultBuffer = 0, ...given } = containerOptions(options, checks);
    const maxSize = Math.min(given.maxSize ?? Infinity, MOST_BLOCK_BYTES);
    const own = typeof defaultBuffer === 'number';
    const defaultSize = own ? defaultBuffer : defaultBuffer.length;
    if (defaultSize > maxSize)
      throw outOfRange('the size of defaultBuffer', `at most maxSize, ${maxSize}`, defaultSize);
    const { growFactor: factor = 2, growIncrement: increment = KB, blockSize = KB } = given;
    this.#policy = { factor, increment, blockSize, maxSize };
    this.#default = new Storage('ManagedBuffer', key, own ? new Uint8Array(0) : defaultBuffer);
    this.#default.resize(defaultSize);
    this.#storage = new Storage('ManagedBuffer', key, this.#default.bytes);
  }

  get capacity(): number {
    return this.#bytes().length;
  }

  /** Where the written part ends. It can be set to anything up to the capacity. */
  get position(): number {
    this.#storage.assertLive();
    return this.#position;
  }

  set position(position: number) {
    this.#position = integer(0, this.#bytes().length)(position, 'position');
  }

  /** The bytes before the position. The view is theirs until the capacity changes. */
  get written(): Uint8Array {
    return this.#bytes().subarray(0, this.#position);
  }

  /** The bytes from the position on. The view is theirs until the capacity changes. */
  get writable(): Uint8Array {
    return this.#bytes().subarray(this.#position);
  }

  /** Moves the position, backward if `bytes` is negative. */
  advance(bytes: number): void {
    this.#position += integer(-this.position, this.capacity - this.#position)(bytes, 'bytes');
  }

  /** Makes the capacity at least `total`, keeping both parts. Only `'ok'` changes anything. */
  reserve(total: Size): ReserveStatus {
    this.#storage.assertLive();
    const needed = size(total, 'size');
    if (needed > this.#policy.maxSize) return 'over-maximum';
    return unlessRefused(() => this.#grow(needed)) === null ? 'out-of-memory' : 'ok';
  }

  /** Like {@link reserve}, for the writable part. */
  reserveWritable(bytes: Size): ReserveStatus {
    return this.reserve(Math.min(this.position + size(bytes, 'size'), Number.MAX_SAFE_INTEGER));
  }

  /** Writes bytes, or text as UTF-8, and moves past them. Throws if it cannot grow enough. */
  write(data: Uint8Array | string): number {
    const own = this.#bytes();
    if (typeof data !== 'string' && !isUint8Array(data))
      throw wrongType('data', 'a Uint8Array or a string', data);
    let bytes = typeof data === 'string' ? Buffer.from(data) : data;
    const end = this.#position + bytes.length;
    if (end > this.#policy.maxSize)
      throw outOfRange('the bytes written', `at most maxSize, ${this.#policy.maxSize}`, end);
    // Growing would empty a view of this buffer.
    if (end > own.length && bytes.buffer === own.buffer) bytes = new Uint8Array(bytes);
    this.#grow(end);
    this.#storage.bytes.set(bytes, this.#position);
    this.#position = end;
    return bytes.length;
  }

  /** Empties the written part, and gives back everything but the default buffer. */
  reset(): void {
    this.#storage.assertLive();
    this.#storage.resize(0);
    this.#position = 0;
  }

  /** The written bytes. */
  [Symbol.iterator](): IterableIterator<number> {
    this.#storage.assertLive();
    let index = 0;
    return new Steps(() => (index < this.position ? this.#storage.bytes[index++] : undefined));
  }

  free(): void {
    this.#storage.free();
    this.#default.free();
  }

  /** @internal */
  protected get backing(): Backing {
    return this.#storage;
  }

  /** @internal */
  protected preview(): Preview | undefined {
    return this.#storage.live ? { length: this.#position, items: this, shape: 'list' } : undefined;
  }

  #bytes(): Uint8Array {
    this.#storage.assertLive();
    return this.#storage.bytes;
  }

  #grow(needed: number): void {
    const capacity = this.#storage.byteLength;
    if (needed <= capacity) return;
    const { factor, increment, blockSize, maxSize } = this.#policy;
    const wanted = Math.max(needed, capacity * factor, capacity + increment);
    this.#storage.resize(Math.min(Math.ceil(wanted / blockSize) * blockSize, maxSize));
  }
}
