import { statSync } from 'node:fs';
import { inspect } from 'node:util';
import { addon } from '../core/addon';
import {
  boolean,
  type Check,
  checkOptions,
  oneOf,
  outOfRange,
  path,
  wrongType,
} from '../core/arguments';
import type { Handle } from '../core/boundary/handle';
import type { NativeBlock, PageType } from '../core/boundary/memory';
import '../core/dispose';
import { SpillwayError } from '../core/errors';
import { formatSize, type Size, size } from '../core/sizes';
import { debug, origin } from './debug';
import { defaultKey, type Key, keyOption, type MemoryKey } from './key';
import { MOST_BLOCK_BYTES, tryWithSize } from './refusal';

/** Memory outside V8's heap. Once it is freed, all but `free()`, `freed` and `key` throws. */
export interface Block extends Disposable {
  /** A new one after each `resize()`. */
  readonly buffer: ArrayBuffer;
  readonly byteLength: number;
  readonly key: MemoryKey;
  readonly freed: boolean;
  /** What was really obtained. */
  readonly pageType: PageType;
  readonly address: bigint;
  /** What the allocator set aside, which is `byteLength` rounded up. */
  readonly usableSize: number;
  /** The block's own range of pages. One that is smaller than a page has none, unless `pages` was given. */
  readonly mapping: { address: bigint; byteLength: number } | undefined;

  /** Keeps the contents, the alignment and the kind of pages. Nothing changes if it throws. */
  resize(size: Size): void;
  /** Gives the memory back at once. A view that is left over reads zeros and harms nothing. */
  free(): void;
}

export interface AllocateOptions {
  /** `'default'` by default. */
  key?: MemoryKey | string;
  /** A power of two. At least 16 is given. */
  alignment?: Size;
  /**
   * Whole pages of the block's own. `'huge'` takes reserved huge pages or fails. `'prefer-huge'`
   * falls back to transparent ones, then to normal ones.
   */
  pages?: 'normal' | 'huge' | 'prefer-huge';
}

export interface MapFileOptions {
  key?: MemoryKey | string;
  /** Any byte of the file. */
  offset?: Size;
  /** By default, to the end of the file. */
  length?: Size;
  /** Whether writes reach the file. If not, they stay in this block. */
  writable?: boolean;
}

const blockSize: Check<number> = (value, name) => {
  const bytes = size(value, name);
  if (bytes > MOST_BLOCK_BYTES)
    throw outOfRange(
      name,
      `at most ${formatSize(MOST_BLOCK_BYTES)}, the longest ArrayBuffer`,
      value,
    );
  return bytes;
};

const alignment: Check<number> = (value, name) => {
  const bytes = size(value, name);
  if (bytes === 0 || 2 ** Math.round(Math.log2(bytes)) !== bytes)
    throw outOfRange(name, 'a power of two', value);
  return bytes;
};

const allocateChecks = { key: keyOption, alignment, pages: oneOf('normal', 'huge', 'prefer-huge') };

const handles = new WeakMap<ArrayBufferLike, Handle<'block'>>();

/** @internal The block behind a buffer, if it is one of ours. A thread that works there pins it. */
export function blockHandleOf(buffer: ArrayBufferLike): Handle<'block'> | undefined {
  return handles.get(buffer);
}

class NativeMemory implements Block {
  readonly #key: Key;
  #native: NativeBlock | undefined;
  #byteLength = 0;

  constructor(key: Key, native: NativeBlock) {
    this.#key = key;
    this.#replace(native);
  }

  get buffer(): ArrayBuffer {
    return this.#live().buffer;
  }

  get byteLength(): number {
    return this.#live().buffer.byteLength;
  }

  get key(): MemoryKey {
    return this.#key;
  }

  get freed(): boolean {
    return this.#native === undefined;
  }

  get pageType(): PageType {
    return addon.describeBlock(this.#live().handle).pageType;
  }

  get address(): bigint {
    return addon.describeBlock(this.#live().handle).address;
  }

  get usableSize(): number {
    return addon.describeBlock(this.#live().handle).usableSize;
  }

  get mapping(): Block['mapping'] {
    return addon.describeBlock(this.#live().handle).mapping;
  }

  resize(size: Size): void {
    const bytes = blockSize(size, 'size');
    if (this.pageType === 'file')
      throw new TypeError('A mapped file cannot be resized. Map another window.');
    if (bytes !== this.#byteLength) this.#replace(addon.resizeBlock(this.#live().handle, bytes));
  }

  free(): void {
    if (this.#native) addon.freeBlock(this.#native.handle);
    this.#replace(undefined);
  }

  [Symbol.dispose](): void {
    this.free();
  }

  [inspect.custom](): string {
    if (!this.#native) return 'Block <freed>';
    return `Block { byteLength: ${this.#byteLength}, key: ${inspect(this.#key.name)} }`;
  }

  #replace(native: NativeBlock | undefined): void {
    if (this.#native) {
      handles.delete(this.#native.buffer);
      if (debug.detach) addon.detachBuffer(this.#native.buffer);
    }
    this.#native = native;
    this.#byteLength = native?.buffer.byteLength ?? 0;
    if (native) handles.set(native.buffer, native.handle);
  }

  #live(): NativeBlock {
    if (!this.#native) throw new TypeError('The block has been freed.');
    if (this.#native.buffer.byteLength !== this.#byteLength) {
      throw new TypeError("The block's buffer has been transferred, so it can only be freed.");
    }
    return this.#native;
  }
}

/**
 * Allocates zeroed memory outside V8's heap and charges it to a key. Throws `ERR_MEMORY_LIMIT` or
 * `ERR_OUT_OF_MEMORY`, with nothing changed, when that is refused.
 *
 * @example
 * const block = allocate('1MB', { key: memoryKey('app/cache'), alignment: 64 });
 * new Float64Array(block.buffer).fill(1);
 * block.free();
 */
export function allocate(size: Size, options?: AllocateOptions): Block {
  const { key = defaultKey(), alignment = 1, pages } = checkOptions(options, allocateChecks);
  return new NativeMemory(
    key,
    addon.allocateBlock(key.handle, blockSize(size, 'size'), alignment, pages ?? 'any', origin()),
  );
}

/**
 * Like {@link allocate}, but returns null when the memory is refused.
 *
 * @example
 * const block = tryAllocate('1GB', { key }) ?? allocate('64MB', { key });
 */
export function tryAllocate(bytes: Size, options?: AllocateOptions): Block | null {
  return tryWithSize(bytes, () => allocate(bytes, options));
}

function sizeOfFile(file: string): number {
  let stats;
  try {
    stats = statSync(file);
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    throw new SpillwayError('ERR_IO', `Cannot map ${file}: ${message}`, {
      file,
      systemCode: code,
      cause,
    });
  }
  if (!stats.isFile()) throw wrongType('path', 'that of a regular file', file);
  return stats.size;
}

/**
 * Maps a window of a file, and charges its length to a key. The file must not be cut short while
 * it is mapped: the system ends a process that touches a page beyond the end.
 *
 * @example
 * const block = mapFile('prices.f64', { offset: '1MB', length: '64KB' });
 * const prices = new Float64Array(block.buffer);
 */
export function mapFile(file: string | URL, options?: MapFileOptions): Block {
  const name = path(file, 'path');
  const checked = checkOptions(options, {
    key: keyOption,
    offset: size,
    length: size,
    writable: boolean,
  });
  const { key = defaultKey(), offset = 0, writable = false } = checked;
  const fileSize = sizeOfFile(name);
  if (offset > fileSize) throw outOfRange('offset', `at most the file's size, ${fileSize}`, offset);
  const length = blockSize(checked.length ?? fileSize - offset, 'length');
  if (offset + length > fileSize)
    throw outOfRange('length', `at most the ${fileSize - offset} bytes after the offset`, length);
  return new NativeMemory(
    key,
    addon.mapBlock(key.handle, name, offset, length, writable, origin()),
  );
}
