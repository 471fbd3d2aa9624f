import type { Storage } from '../storage';

const HEADER_BYTES = 8;
const LEAST_NODE_BYTES = 512;
const LEAST_ENTRIES = 8;

/**
 * The nodes of a B-tree, all of one size in one block, each known by its offset. A node has its count,
 * whether it is a leaf, its entries, and then its children if it has any.
 */
export class Nodes {
  readonly #storage: Storage;
  readonly #stride: number;
  readonly #nodeBytes: number;
  readonly #leafCapacity: number;
  readonly #innerCapacity: number;
  /** Where the nodes begin that have never been used. */
  #untouched = 0;
  /** Released nodes are chained through their first child. */
  #released = 0;
  #releasedCount = 0;

  constructor(storage: Storage, stride: number) {
    const room = Math.max(LEAST_NODE_BYTES - HEADER_BYTES, LEAST_ENTRIES * (stride + 4) + 4);
    this.#storage = storage;
    this.#stride = stride;
    this.#nodeBytes = HEADER_BYTES + room;
    this.#leafCapacity = Math.floor(room / stride);
    this.#innerCapacity = Math.floor((room - 4) / (stride + 4));
  }

  count(node: number): number {
    return this.#storage.view.getInt32(node, true);
  }

  setCount(node: number, count: number): void {
    this.#storage.view.setInt32(node, count, true);
  }

  isLeaf(node: number): boolean {
    return this.#storage.view.getUint8(node + 4) === 1;
  }

  /** A node that reaches this is split, so there is always room to insert first. */
  capacity(node: number): number {
    return this.isLeaf(node) ? this.#leafCapacity : this.#innerCapacity;
  }

  entry(node: number, index: number): number {
    return node + HEADER_BYTES + index * this.#stride;
  }

  child(node: number, index: number): number {
    return this.#storage.view.getUint32(this.#childAt(node, index), true) * this.#nodeBytes;
  }

  setChild(node: number, index: number, child: number): void {
    this.#storage.view.setUint32(this.#childAt(node, index), child / this.#nodeBytes, true);
  }

  copyEntries(to: number, toIndex: number, from: number, fromIndex: number, count = 1): void {
    if (count === 0) return;
    const start = this.entry(from, fromIndex);
    this.#storage.bytes.copyWithin(this.entry(to, toIndex), start, start + count * this.#stride);
  }

  /** Does nothing for leaves. */
  copyChildren(to: number, toIndex: number, from: number, fromIndex: number, count = 1): void {
    if (this.isLeaf(from)) return;
    const start = this.#childAt(from, fromIndex);
    this.#storage.bytes.copyWithin(this.#childAt(to, toIndex), start, start + 4 * count);
  }

  /** Makes a gap for an entry at `index`, and for a child at `childIndex`. */
  open(node: number, index: number, childIndex: number): void {
    const count = this.count(node);
    this.copyEntries(node, index + 1, node, index, count - index);
    this.copyChildren(node, childIndex + 1, node, childIndex, count + 1 - childIndex);
    this.setCount(node, count + 1);
  }

  /** Removes the entry at `index` and the child at `childIndex`. */
  close(node: number, index: number, childIndex: number): void {
    const count = this.count(node) - 1;
    this.copyEntries(node, index, node, index + 1, count - index);
    this.copyChildren(node, childIndex, node, childIndex + 1, count + 1 - childIndex);
    this.setCount(node, count);
  }

  /** After this, `count` nodes can be taken without fail. */
  reserve(count: number): void {
    this.#storage.grow(this.#untouched + (count - this.#releasedCount) * this.#nodeBytes);
  }

  take(isLeaf: boolean): number {
    let node = this.#untouched;
    if (this.#releasedCount > 0) {
      this.#released = this.child((node = this.#released), 0);
      this.#releasedCount--;
    } else {
      this.#untouched += this.#nodeBytes;
    }
    this.setCount(node, 0);
    this.#storage.view.setUint8(node + 4, Number(isLeaf));
    return node;
  }

  release(node: number): void {
    this.setChild(node, 0, this.#released);
    this.#released = node;
    this.#releasedCount++;
  }

  reset(): void {
    this.#untouched = this.#released = this.#releasedCount = 0;
  }

  #childAt(node: number, index: number): number {
    return this.entry(node, this.#innerCapacity) + 4 * index;
  }
}
