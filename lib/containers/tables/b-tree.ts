import type { Packed } from '../elements/element';
import type { Probe } from './columns';
import { Nodes } from './nodes';
import { Path } from './path';
import { type Cursor, NOT_FOUND, Table, type TableShape } from './table';

export interface Bound {
  probe: Probe;
  inclusive: boolean;
}

const NO_ROOT = -1;

/** Inner nodes hold entries too, so that no key is stored twice and each blob has one owner. */
export class BTree extends Table {
  readonly #nodes: Nodes;
  readonly #found: Path;
  #root = NO_ROOT;
  /** Counts the changes that move entries. */
  #version = 0;

  constructor(shape: TableShape) {
    super(shape);
    this.#nodes = new Nodes(this.storage, this.keys.size + (this.values?.size ?? 0));
    this.#found = new Path(this.#nodes);
  }

  /** After a change, it goes on from the last key that it gave. */
  cursor(from?: Bound, to?: Bound, backward = false): Cursor {
    this.assertLive();
    const path = new Path(this.#nodes);
    let version = -1;
    let [last, inclusive] = [from?.probe, from?.inclusive ?? true];
    return () => {
      this.assertLive();
      if (version === this.#version) path.step(backward);
      else this.#start(path, last, inclusive, backward);
      version = this.#version;
      const at = path.entry;
      if (at === NOT_FOUND) return at;
      if (to) {
        const order = this.keys.compare(this.storage.view, at, to.probe);
        if (order === 0 ? !to.inclusive : order < 0 === backward) return NOT_FOUND;
      }
      last = this.keys.probeAt(this.storage.view, at, last);
      inclusive = false;
      return at;
    };
  }

  /** The first entry from a key on in one direction, or from the end if there is no key. */
  nearest(probe: Probe | undefined, backward: boolean): number {
    this.assertLive();
    this.#start(this.#found, probe, true, backward);
    return this.#found.entry;
  }

  protected find(probe: Probe): number {
    return this.#seek(this.#found, probe) ? this.#found.entry : NOT_FOUND;
  }

  protected add(key: Packed, value: Packed | undefined): void {
    const [nodes, path] = [this.#nodes, this.#found];
    let splits = 0;
    for (let depth = path.depth; depth >= 0; depth--, splits++)
      if (nodes.count(path.nodes[depth]) + 1 < nodes.capacity(path.nodes[depth])) break;
    const needsRoot = splits > path.depth;
    if (splits > 0 || needsRoot) nodes.reserve(splits + Number(needsRoot));
    if (this.#root === NO_ROOT) path.push((this.#root = nodes.take(true)), 0);

    const appends = splits > 0 && this.#isAtEnd(path);
    nodes.open(path.nodes[path.depth], path.indexes[path.depth], 0);
    this.writeEntry(path.entry, key, value);
    for (let depth = path.depth; splits > 0; splits--) this.#split(depth--, appends);
    this.#version++;
  }

  protected removeFound(): void {
    const [nodes, path] = [this.#nodes, this.#found];
    const [node, index] = [path.nodes[path.depth], path.indexes[path.depth]];
    if (!nodes.isLeaf(node)) {
      path.step(true);
      nodes.copyEntries(node, index, path.nodes[path.depth], path.indexes[path.depth]);
    }
    nodes.close(path.nodes[path.depth], path.indexes[path.depth], 0);
    for (let depth = path.depth; depth > 0 && this.#refill(depth);) depth--;
    const root = this.#root;
    if (nodes.count(root) === 0) {
      this.#root = nodes.isLeaf(root) ? NO_ROOT : nodes.child(root, 0);
      nodes.release(root);
    }
    this.#version++;
  }

  protected reset(): void {
    this.#nodes.reset();
    this.#root = NO_ROOT;
    this.#version++;
  }

  #seek(path: Path, probe: Probe): boolean {
    const { keys } = this;
    const { view } = this.storage;
    const nodes = this.#nodes;
    path.depth = -1;
    for (let node = this.#root; node !== NO_ROOT;) {
      let low = 0;
      for (let high = nodes.count(node); low < high;) {
        const middle = (low + high) >>> 1;
        const order = keys.compare(view, nodes.entry(node, middle), probe);
        if (order === 0) {
          path.push(node, middle);
          return true;
        }
        if (order < 0) low = middle + 1;
        else high = middle;
      }
      path.push(node, low);
      node = nodes.isLeaf(node) ? NO_ROOT : nodes.child(node, low);
    }
    return false;
  }

  #start(path: Path, probe: Probe | undefined, inclusive: boolean, backward: boolean): void {
    if (probe === undefined) {
      path.depth = -1;
      if (this.#root !== NO_ROOT) path.descend(this.#root, backward);
    } else if (this.#seek(path, probe)) {
      return inclusive ? undefined : path.step(backward);
    }
    path.leaveGap(backward);
  }

  #isAtEnd(path: Path): boolean {
    for (let depth = path.depth; depth >= 0; depth--)
      if (path.indexes[depth] < this.#nodes.count(path.nodes[depth])) return false;
    return true;
  }

  /** Keys that come in order never return to the left half, so with `appends` that is left full. */
  #split(depth: number, appends: boolean): void {
    const [nodes, path] = [this.#nodes, this.#found];
    const left = path.nodes[depth];
    const count = nodes.count(left);
    const middle = appends ? count - 2 : count >>> 1;
    const right = nodes.take(nodes.isLeaf(left));
    nodes.copyEntries(right, 0, left, middle + 1, count - middle - 1);
    nodes.copyChildren(right, 0, left, middle + 1, count - middle);
    nodes.setCount(right, count - middle - 1);
    nodes.setCount(left, middle);

    if (depth === 0) nodes.setChild((this.#root = nodes.take(false)), 0, left);
    const parent = depth === 0 ? this.#root : path.nodes[depth - 1];
    const index = depth === 0 ? 0 : path.indexes[depth - 1];
    nodes.open(parent, index, index + 1);
    nodes.copyEntries(parent, index, left, middle);
    nodes.setChild(parent, index + 1, right);
  }

  /** Mends a node that is under half full. Returns whether its parent lost an entry by that. */
  #refill(depth: number): boolean {
    const [nodes, path] = [this.#nodes, this.#found];
    const [node, parent] = [path.nodes[depth], path.nodes[depth - 1]];
    const capacity = nodes.capacity(node);
    if (nodes.count(node) >= (capacity >>> 1) - 1) return false;
    const between = Math.max(path.indexes[depth - 1] - 1, 0);
    const [left, right] = [nodes.child(parent, between), nodes.child(parent, between + 1)];
    const [leftCount, rightCount] = [nodes.count(left), nodes.count(right)];
    const merges = leftCount + 1 + rightCount < capacity;

    if (merges || node === left) {
      const moved = merges ? rightCount : 0;
      nodes.copyEntries(left, leftCount, parent, between);
      nodes.copyEntries(left, leftCount + 1, right, 0, moved);
      nodes.copyChildren(left, leftCount + 1, right, 0, moved + 1);
      nodes.setCount(left, leftCount + 1 + moved);
    }
    if (merges) {
      nodes.close(parent, between, between + 1);
      nodes.release(right);
    } else if (node === left) {
      nodes.copyEntries(parent, between, right, 0);
      nodes.close(right, 0, 0);
    } else {
      nodes.open(right, 0, 0);
      nodes.copyEntries(right, 0, parent, between);
      nodes.copyChildren(right, 0, left, leftCount);
      nodes.copyEntries(parent, between, left, leftCount - 1);
      nodes.setCount(left, leftCount - 1);
    }
    return merges;
  }
}
