import { KB, MB } from '../../core/sizes';
import { allocate, type Block } from '../../memory/block';
import type { MemoryKey } from '../../memory/key';
import { obtainUpTo } from '../../memory/refusal';
import { viewOf } from '../storage';
import { decode, type Span } from './span';

/** A block of cells of one size. A cell has a length and bytes, or else the next vacant cell. */
interface Slab {
  id: number;
  block: Block;
  bytes: Buffer;
  view: DataView;
  cellSize: number;
  /** Where the cells begin that have never been used. */
  untouched: number;
  vacant: number;
  used: number;
  /** Whether its first cell is the only one that it has ever given out. */
  fresh: boolean;
}

/** The slabs of one size of cell. */
interface Shelf {
  withRoom: Slab[];
  byteLength: number;
}

const LENGTH_BYTES = 4;
const MOST_SLAB_BYTES = MB;
/** A larger blob has a block to itself. */
const MOST_CELL_BYTES = 64 * KB;
const NONE = -1;

/** Multiples of 8, and from 64 on four sizes to each doubling. */
function cellSizeFor(bytes: number): number {
  if (bytes > MOST_CELL_BYTES) return bytes;
  const step = Math.max(8, 1 << (29 - Math.clz32(bytes)));
  return (bytes + step - 1) & -step;
}

const offsetOf = (blob: number): number => blob & (MOST_SLAB_BYTES - 1);
const isFull = (slab: Slab): boolean =>
  slab.vacant === NONE && slab.untouched + slab.cellSize > slab.bytes.length;

/** Strings and byte arrays of any length. A blob is known by a number, and never moves. */
export class Blobs {
  readonly #key: MemoryKey;
  #slabs: (Slab | undefined)[] = [];
  #unusedIds: number[] = [];
  readonly #shelves = new Map<number, Shelf>();

  constructor(key: MemoryKey) {
    this.#key = key;
  }

  /** Nothing changes if it throws. */
  add(span: Span): number {
    const cellSize = cellSizeFor(LENGTH_BYTES + span.length);
    const shelf = this.#shelfFor(cellSize);
    const slab = shelf?.withRoom.at(-1) ?? this.#addSlab(cellSize, shelf);
    let at = slab.vacant;
    if (at === NONE) slab.untouched = (at = slab.untouched) + cellSize;
    else slab.vacant = slab.view.getInt32(at, true);
    slab.fresh &&= slab.used === 0;
    slab.used++;
    if (isFull(slab)) shelf?.withRoom.pop();
    slab.view.setUint32(at, span.length, true);
    span.copyTo(slab.bytes, slab.view, at + LENGTH_BYTES);
    return slab.id * MOST_SLAB_BYTES + at;
  }

  /** With `undo`, the blob was the last one added, and a slab that was made for it goes too. */
  remove(blob: number, undo: boolean): void {
    const slab = this.#slabOf(blob);
    const shelf = this.#shelfFor(slab.cellSize);
    if (isFull(slab)) shelf?.withRoom.push(slab);
    slab.view.setInt32(offsetOf(blob), slab.vacant, true);
    slab.vacant = offsetOf(blob);
    // The only slab with room stays, or adding and removing one blob would allocate every time.
    const spare = !shelf || (undo ? slab.fresh : shelf.withRoom.length > 1);
    slab.fresh = false;
    if (--slab.used === 0 && spare) this.#removeSlab(slab, shelf);
  }

  read(blob: number, asText: boolean): string | Uint8Array {
    const { bytes, view } = this.#slabOf(blob);
    const start = offsetOf(blob) + LENGTH_BYTES;
    const end = start + view.getUint32(offsetOf(blob), true);
    if (asText) return decode(bytes, start, end);
    return new Uint8Array(bytes.buffer, start, end - start).slice();
  }

  readInto(blob: number, span: Span): Span {
    const { view } = this.#slabOf(blob);
    const at = offsetOf(blob);
    return span.setRange(view, at + LENGTH_BYTES, view.getUint32(at, true));
  }

  compare(blob: number, span: Span): number {
    const { view } = this.#slabOf(blob);
    const at = offsetOf(blob);
    return span.compareWith(view, at + LENGTH_BYTES, view.getUint32(at, true));
  }

  clear(): void {
    for (const slab of this.#slabs) slab?.block.free();
    this.#slabs = [];
    this.#unusedIds = [];
    this.#shelves.clear();
  }

  #slabOf(blob: number): Slab {
    return this.#slabs[Math.floor(blob / MOST_SLAB_BYTES)]!;
  }

  #shelfFor(cellSize: number): Shelf | undefined {
    if (cellSize > MOST_CELL_BYTES) return undefined;
    let shelf = this.#shelves.get(cellSize);
    if (!shelf) this.#shelves.set(cellSize, (shelf = { withRoom: [], byteLength: 0 }));
    return shelf;
  }

  #addSlab(cellSize: number, shelf: Shelf | undefined): Slab {
    const wanted = shelf ? Math.min(Math.max(shelf.byteLength / 2, 512), MOST_SLAB_BYTES) : 0;
    const block = obtainUpTo(Math.floor(wanted), cellSize, (bytes) =>
      allocate(bytes - (bytes % cellSize), { key: this.#key }),
    );
    const bytes = Buffer.from(block.buffer);
    const id = this.#unusedIds.pop() ?? this.#slabs.length;
    const view = viewOf(bytes);
    const slab = {
      id,
      block,
      bytes,
      view,
      cellSize,
      untouched: 0,
      vacant: NONE,
      used: 0,
      fresh: true,
    };
    this.#slabs[id] = slab;
    if (shelf) {
      shelf.withRoom.push(slab);
      shelf.byteLength += bytes.length;
    }
    return slab;
  }

  #removeSlab(slab: Slab, shelf: Shelf | undefined): void {
    if (shelf) {
      shelf.withRoom.splice(shelf.withRoom.lastIndexOf(slab), 1);
      shelf.byteLength -= slab.bytes.length;
    }
    slab.block.free();
    this.#slabs[slab.id] = undefined;
    this.#unusedIds.push(slab.id);
  }
}
