import type { SpillCounts } from '../../core/boundary/rows';
import { KB, MB } from '../../core/sizes';
import { tuning } from '../options';
import { ChunkWriter } from './chunk-writer';
import { BLOCK_BYTES, ComparedMerge, type Comparison, type Run } from './compared-merge';
import { addChunk, CHUNK_BYTES, type Engine, type Work } from './engine';
import { RowReader } from './row-reader';

const MOST_FAN_IN = 256;
const STEPS_PER_PAUSE = 16;

/** A stable merge sort that can pause, which the built-in one cannot. */
function* sortedIndexes(rows: unknown[], compare: Comparison['compare']): Work<Uint32Array> {
  const count = rows.length;
  let from = new Uint32Array(count);
  let to = new Uint32Array(count);
  for (let i = 0; i < count; i++) from[i] = i;
  for (let width = 1; width < count; width *= 2, [from, to] = [to, from]) {
    for (let at = 0; at < count;) {
      const middle = Math.min(at + width, count);
      const end = Math.min(middle + width, count);
      for (let left = at, right = middle; at < end; at++) {
        const takesLeft =
          right === end || (left < middle && compare(rows[from[left]], rows[from[right]]) <= 0);
        to[at] = from[takesLeft ? left++ : right++];
        if (at % STEPS_PER_PAUSE === 0) yield;
      }
    }
  }
  return from;
}

/**
 * An external merge sort by a function of the user's. Only one chunk's rows are objects at a time.
 * The native store keeps the runs, in memory or on disk.
 */
export class ComparedEngine implements Engine {
  readonly chunkBytes: number;
  readonly #comparison: Comparison;
  readonly #memory: number;
  readonly #offset: number;
  /** Sorted rows that are too few for a run, and so join the next chunk. */
  #held = new ChunkWriter();
  #sorted = new ChunkWriter();
  /** With a limit, the row that later ones have to beat. */
  #bar?: { row: unknown };
  #runs: Run[] = [];
  #storedBytes = 0;
  #widestRow = 0;
  #runsMade = 0;
  #passes = 1;
  #merge?: ComparedMerge;

  constructor(comparison: Comparison, memory: number, offset: number) {
    // The rows of a larger chunk outlive collections, and copying them holds the event loop. With a
    // limit, few rows live that long, and the more are held the sooner later ones are barred.
    const most = comparison.rowsKept < Infinity ? MB : CHUNK_BYTES;
    this.chunkBytes =
      tuning.batchBytes || Math.min(Math.max(Math.floor(memory / 32), 64 * KB), most);
    this.#comparison = comparison;
    this.#memory = memory;
    this.#offset = offset;
  }

  *add(chunk: ChunkWriter): Work {
    if (chunk.size === 0) return;
    const { compare, unique, rowsKept } = this.#comparison;
    const [held, sorted] = [this.#held, this.#sorted];
    const { rows, starts } = yield* this.#candidates(chunk);
    const order = yield* sortedIndexes(rows, compare);
    let kept = 0;
    for (let i = 0; i < order.length && kept < rowsKept; i++) {
      const row = rows[order[i]];
      if (i % STEPS_PER_PAUSE === 0) yield;
      if (unique && i > 0 && compare(rows[order[i - 1]], row) === 0) continue;
      sorted.copyRow(held, starts[order[i]]);
      if (++kept === rowsKept) this.#bar = { row };
    }
    held.reset(this.chunkBytes);
    [this.#held, this.#sorted] = [sorted, held];
    if (sorted.size > this.chunkBytes / 2) yield* this.#storeHeld();
  }

  *finish(): Work {
    yield* this.#storeHeld();
    const affordable = Math.floor(this.#memory / 8 / Math.max(BLOCK_BYTES, this.#widestRow));
    const fanIn = tuning.fanIn || Math.min(Math.max(affordable, 2), MOST_FAN_IN);
    for (; this.#runs.length > fanIn; this.#passes++) {
      const runs = this.#runs;
      for (let first = 0; first + 1 < runs.length && runs.length > fanIn; first++) {
        const group = runs.slice(first, first + Math.min(fanIn, runs.length - fanIn + 1));
        runs.splice(first, group.length, yield* this.#mergeGroup(group));
      }
    }
  }

  *read(position: number, into: ChunkWriter): Work {
    if (position === 0 || !this.#merge) {
      this.#merge = new ComparedMerge(this.#runs, this.#comparison, this.#offset);
    }
    yield* this.#merge.fill(into, Math.min(this.chunkBytes, CHUNK_BYTES));
  }

  report(stored: SpillCounts): SpillCounts {
    if (stored.spilledBytes === 0) return stored;
    return { ...stored, runs: this.#runsMade, mergePasses: this.#passes };
  }

  /** Adds the chunk to the rows that are held, and reads those that can still reach the output. */
  *#candidates(chunk: ChunkWriter): Work<{ rows: unknown[]; starts: number[] }> {
    const { compare, objects } = this.#comparison;
    const firstNew = this.#held.size;
    this.#held.append(chunk.bytes.subarray(0, chunk.size));
    const reader = new RowReader(objects);
    reader.open(this.#held);
    const rows: unknown[] = [];
    const starts: number[] = [];
    while (reader.hasRow) {
      const start = reader.at;
      const row = reader.next();
      this.#widestRow = Math.max(this.#widestRow, reader.at - start);
      if (!this.#bar || start < firstNew || compare(this.#bar.row, row) > 0) {
        rows.push(row);
        starts.push(start);
      }
      yield;
    }
    return { rows, starts };
  }

  *#storeHeld(): Work {
    if (this.#held.size === 0) return;
    this.#runs.push({ position: this.#storedBytes, size: this.#held.size });
    this.#runsMade++;
    yield* this.#store(this.#held);
  }

  *#store(chunk: ChunkWriter): Work {
    yield* addChunk(chunk);
    this.#storedBytes += chunk.size;
    chunk.reset(this.chunkBytes);
  }

  *#mergeGroup(group: Run[]): Work<Run> {
    const position = this.#storedBytes;
    const merge = new ComparedMerge(group, this.#comparison, 0);
    for (;;) {
      yield* merge.fill(this.#sorted, this.chunkBytes);
      if (this.#sorted.size === 0) break;
      yield* this.#store(this.#sorted);
    }
    for (const run of group) yield { name: 'discard', ...run };
    return { position, size: this.#storedBytes - position };
  }
}
