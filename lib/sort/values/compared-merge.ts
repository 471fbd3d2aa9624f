/** Merges runs of serialized rows by a function of the user's. */
import { KB } from '../../core/sizes';
import { ChunkWriter } from './chunk-writer';
import type { Work } from './engine';
import { type ObjectReaders, RowReader } from './row-reader';

export interface Run {
  position: number;
  size: number;
}

export interface Comparison {
  compare: (a: unknown, b: unknown) => number;
  objects: ObjectReaders;
  unique: boolean;
  /** No row after this many can reach the output. */
  rowsKept: number;
}

export const BLOCK_BYTES = 32 * KB;

class RunCursor {
  row: unknown;
  /** Of that row in the block. */
  start = 0;
  ended = false;
  readonly block = new ChunkWriter();
  readonly #reader: RowReader;
  readonly #end: number;
  #blockPosition: number;

  constructor(run: Run, objects: ObjectReaders) {
    this.#reader = new RowReader(objects);
    this.#blockPosition = run.position;
    this.#end = run.position + run.size;
  }

  /** Steps to the next row if it is at hand. */
  step(): boolean {
    if (!this.#reader.hasRow) return false;
    this.start = this.#reader.at;
    this.row = this.#reader.next();
    return true;
  }

  /** For when step() could not. */
  *fetch(): Work {
    const { block } = this;
    do {
      const position = (this.#blockPosition += this.#reader.at);
      const size = Math.min(Math.max(BLOCK_BYTES, this.#reader.nextBytes), this.#end - position);
      this.ended = size === 0;
      if (this.ended) return;
      block.reset(BLOCK_BYTES);
      block.reserve(size);
      block.size = yield { name: 'read', chunk: block.bytes, size, position };
      this.#reader.open(block);
    } while (!this.step());
  }
}

/** A tournament, in which ties go to the earlier run. */
export class ComparedMerge {
  readonly #comparison: Comparison;
  readonly #cursors: RunCursor[];
  readonly #skipped: number;
  /** The winner under each node, or -1. The leaves are the second half. */
  readonly #winners: Int32Array;
  #started = false;
  #passed = 0;
  #previous: unknown;

  constructor(runs: readonly Run[], comparison: Comparison, skipped: number) {
    this.#comparison = comparison;
    this.#cursors = runs.map((run) => new RunCursor(run, comparison.objects));
    this.#skipped = skipped;
    const leaves = 2 ** Math.ceil(Math.log2(Math.max(runs.length, 1)));
    this.#winners = new Int32Array(2 * leaves).fill(-1);
  }

  /** Appends rows until there are `bytes` of them, or no more. */
  *fill(out: ChunkWriter, bytes: number): Work {
    const { compare, unique, rowsKept } = this.#comparison;
    const winners = this.#winners;
    if (!this.#started) yield* this.#start();
    while (winners[1] >= 0 && out.size < bytes && this.#passed < rowsKept) {
      const leaf = winners.length / 2 + winners[1];
      const cursor = this.#cursors[winners[1]];
      if (!unique || this.#passed === 0 || compare(this.#previous, cursor.row) !== 0) {
        if (this.#passed++ >= this.#skipped) out.copyRow(cursor.block, cursor.start);
        this.#previous = cursor.row;
      }
      if (!cursor.step()) yield* cursor.fetch();
      if (cursor.ended) winners[leaf] = -1;
      for (let node = leaf >> 1; node > 0; node >>= 1) this.#play(node);
      yield;
    }
  }

  *#start(): Work {
    const leaves = this.#winners.length / 2;
    this.#started = true;
    for (const [index, cursor] of this.#cursors.entries()) {
      yield* cursor.fetch();
      if (!cursor.ended) this.#winners[leaves + index] = index;
    }
    for (let node = leaves - 1; node > 0; node--) {
      this.#play(node);
      yield;
    }
  }

  #play(node: number): void {
    const left = this.#winners[2 * node];
    const right = this.#winners[2 * node + 1];
    const rightWins =
      left < 0 ||
      (right >= 0 &&
        this.#comparison.compare(this.#cursors[left].row, this.#cursors[right].row) > 0);
    this.#winners[node] = rightWins ? right : left;
  }
}
