import type { Nodes } from './nodes';
import { NOT_FOUND } from './table';

/**
 * A place in a B-tree: the child taken in each node from the root down, and an entry in the last.
 * A search that misses leaves it in a leaf, at the entry that would follow the key.
 */
export class Path {
  readonly nodes: number[] = [];
  readonly indexes: number[] = [];
  /** -1 when it is nowhere. */
  depth = -1;
  readonly #tree: Nodes;

  constructor(tree: Nodes) {
    this.#tree = tree;
  }

  get entry(): number {
    const depth = this.depth;
    return depth < 0 ? NOT_FOUND : this.#tree.entry(this.nodes[depth], this.indexes[depth]);
  }

  push(node: number, index: number): void {
    const depth = ++this.depth;
    this.nodes[depth] = node;
    this.indexes[depth] = index;
  }

  /** Goes down to the gap before the first entry under `node`, or to that after the last. */
  descend(node: number, toEnd: boolean): void {
    for (;;) {
      const index = toEnd ? this.#tree.count(node) : 0;
      this.push(node, index);
      if (this.#tree.isLeaf(node)) return;
      node = this.#tree.child(node, index);
    }
  }

  /** Goes from a gap in a leaf to the entry after it, or to the one before it. */
  leaveGap(backward: boolean): void {
    for (; this.depth >= 0; this.depth--) {
      const depth = this.depth;
      if (backward) {
        if (--this.indexes[depth] >= 0) return;
      } else if (this.indexes[depth] < this.#tree.count(this.nodes[depth])) {
        return;
      }
    }
  }

  /** Goes from an entry to the next, or to the one before. */
  step(backward: boolean): void {
    const node = this.nodes[this.depth];
    const gap = (this.indexes[this.depth] += backward ? 0 : 1);
    if (!this.#tree.isLeaf(node)) this.descend(this.#tree.child(node, gap), backward);
    this.leaveGap(backward);
  }
}
