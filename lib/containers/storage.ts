import { outOfRange } from '../core/arguments';
import { formatSize } from '../core/sizes';
import { allocate, type Block } from '../memory/block';
import type { MemoryKey } from '../memory/key';
import { MOST_BLOCK_BYTES, obtainUpTo } from '../memory/refusal';

const NO_BYTES = new Uint8Array(0);
const NO_VIEW = new DataView(NO_BYTES.buffer);

export function freedError(owner: string): TypeError {
  return new TypeError(`The ${owner} has been freed.`);
}

export function transferredError(owner: string): TypeError {
  return new TypeError(`The ${owner}'s buffer has been transferred, so it can only be freed.`);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** For a few bytes, where `set` and `copyWithin` cost more to call than the copy does. */
export function copyBytes(
  to: DataView,
  toAt: number,
  from: DataView,
  fromAt: number,
  length: number,
): void {
  let i = 0;
  for (; i + 4 <= length; i += 4) to.setInt32(toAt + i, from.getInt32(fromAt + i, true), true);
  for (; i < length; i++) to.setUint8(toAt + i, from.getUint8(fromAt + i));
}

/** Contiguous bytes that can grow: at first those of `home`, then a block. */
export class Storage {
  /** Both are replaced by whatever changes the size. */
  view: DataView = NO_VIEW;
  bytes: Uint8Array = NO_BYTES;
  /** -1 once it is freed. */
  byteLength = 0;
  readonly key: MemoryKey;
  readonly #owner: string;
  readonly #homeLength: number;
  #home: Uint8Array;
  #block: Block | undefined;

  /** `owner` names the container in errors. */
  constructor(owner: string, key: MemoryKey, home: Uint8Array = NO_BYTES) {
    this.key = key;
    this.#owner = owner;
    this.#home = home;
    this.#homeLength = home.length;
    if (home !== NO_BYTES) this.#use(home);
  }

  get freed(): boolean {
    return this.byteLength < 0;
  }

  /** False once it is freed, or its buffer is transferred, which empties the views. */
  get live(): boolean {
    return this.bytes.length === this.byteLength;
  }

  assertLive(): void {
    if (this.bytes.length !== this.byteLength) throw this.#dead();
  }

  /** Keeps the contents, and adds zeros. Nothing changes if it throws. */
  resize(byteLength: number): void {
    if (byteLength > MOST_BLOCK_BYTES) {
      const most = `at most ${formatSize(MOST_BLOCK_BYTES)}, the longest ArrayBuffer`;
      throw outOfRange(`the bytes of the ${this.#owner}`, most, byteLength);
    }
    if (byteLength <= this.#homeLength) return this.#goHome(byteLength);
    if (this.#block) {
      this.#block.resize(byteLength);
    } else {
      this.#block = allocate(byteLength, { key: this.key });
      new Uint8Array(this.#block.buffer).set(this.bytes);
    }
    this.#use(new Uint8Array(this.#block.buffer));
  }

  /** Makes room for `needed` bytes, and for more to come up to `most`. */
  grow(needed: number, most = Infinity): void {
    if (needed <= this.byteLength) return;
    const wanted = Math.min(Math.max(2 * this.byteLength, 256), most);
    obtainUpTo(wanted, needed, (bytes) => this.resize(bytes));
  }

  /** Frees its own block, and takes that of another storage, which is not to be used again. */
  takeOver(other: Storage): void {
    this.#block?.free();
    this.#block = other.#block;
    this.#use(other.bytes);
  }

  free(): void {
    this.#block?.free();
    this.#block = undefined;
    this.#use((this.#home = NO_BYTES));
    this.byteLength = -1;
  }

  #goHome(keptBytes: number): void {
    if (!this.#block) return;
    if (this.#home.length !== this.#homeLength) throw this.#dead();
    this.#home.set(this.bytes.subarray(0, keptBytes));
    this.#block.free();
    this.#block = undefined;
    this.#use(this.#home);
  }

  #use(bytes: Uint8Array): void {
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.byteLength = bytes.length;
  }

  #dead(): TypeError {
    return (this.freed ? freedError : transferredError)(this.#owner);
  }
}
