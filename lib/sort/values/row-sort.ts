import { formatSize } from '../../core/sizes';
import { budgetOf } from '../../memory/budget';
import { strategyOf, toSettings } from '../options';
import { ChunkWriter } from './chunk-writer';
import { ComparedEngine } from './compared-engine';
import { type Engine, KeyedEngine, type Work } from './engine';
import { KeyTaker } from './key-taker';
import { rowError, writeKeyValue } from './key-values';
import { Pacer } from './pacer';
import { functionsOf } from './plan-cache';
import { Shapes } from './row-format';
import type { RowOptions, RowReport } from './row-options';
import { ObjectReaders } from './row-reader';
import type { Source } from './row-source';
import { RowStore } from './row-store';
import { RowWriter } from './row-writer';
import { compileKeys, ValueKey } from './value-key';

/** With the largest key on top, a row of this share stays under what the native sorter takes. */
const ROW_SHARE = 6;
const MOST_ROW_BYTES = 2 ** 29;

const BUSY = {
  adding: 'The sorter is still taking rows. Await pushAll() first.',
  sorted: 'The sorter has been read, so it takes no more rows. Call clear() to start another sort.',
};

/**
 * One sort of rows after another. Rows cross to the engine and back in two chunks: JavaScript works
 * on the one in front while the engine has the other.
 */
export class RowSort {
  readonly store: RowStore;
  objects: ObjectReaders;
  rowsRead = 0;
  /** Changes when a reading is made or the rows are dropped, which ends the reading before it. */
  epoch = 0;
  /** What is known once the rows are sorted. */
  summary: Omit<RowReport, 'rowsWritten' | 'peakMemory'> | undefined;

  readonly #options: RowOptions;
  readonly #memory: number;
  readonly #widestRow: number;
  #state: 'open' | 'adding' | 'sorted' = 'open';
  #taker: KeyTaker;
  #writer: RowWriter;
  #engine: Engine;
  #front = new ChunkWriter();
  #back = new ChunkWriter();
  #position = 0;

  constructor(options: RowOptions, keepsBuffers: boolean) {
    const by = options.compare ? [] : (options.by ?? [{}]);
    const keys = by.map((key, place) => new ValueKey(key, place));
    const budget = budgetOf(options, 'spillway/sort');
    this.#options = options;
    this.#memory = budget.memory;
    this.#widestRow = Math.min(budget.memory / ROW_SHARE, MOST_ROW_BYTES);
    this.#taker = new KeyTaker(keys, functionsOf(by));
    this.objects = new ObjectReaders(new Shapes(), options.codec);
    this.#writer = new RowWriter(this.objects.shapes, options.codec);
    this.#engine = this.#makeEngine();
    const compiled = options.compare ? undefined : compileKeys(keys);
    // With compare, the other half is for the rows that are objects on the heap.
    const memory = options.compare ? Math.floor(budget.memory / 2) : budget.memory;
    const job = { ...budget, memory, settings: toSettings(options), keys: compiled, keepsBuffers };
    this.store = new RowStore(job, options.signal);
  }

  push(row: unknown): void {
    this.#beginAdding();
    try {
      if (!this.#write(row)) return;
      this.store.run(this.#engine.add(this.#front));
      this.#front.reset(this.#engine.chunkBytes);
    } finally {
      this.#state = 'open';
    }
  }

  /** Closes the source if it fails or the sort stops. */
  async pushAll(source: Source): Promise<void> {
    this.#beginAdding();
    const pacer = new Pacer();
    try {
      await new Promise((resolve, reject) => {
        // The source may never answer, so a stop cannot wait for it.
        this.store.onStop = () => reject(this.store.stopped?.reason);
        source
          .drain((row) =>
            this.#write(row) ? this.#handOver() : pacer.due() ? pacer.pause() : undefined,
          )
          .then(resolve, reject);
      });
    } catch (thrown) {
      await source.close();
      throw thrown;
    } finally {
      this.store.onStop = undefined;
      while (this.store.pending) await this.store.pending;
      this.#state = 'open';
    }
    this.store.check();
  }

  /** Ends the input if it has not ended, and goes to the first row. */
  async beginReading(epoch: number): Promise<void> {
    this.check(epoch);
    this.checkNotAdding();
    if (this.#state === 'open') {
      this.#taker.checkPresent(this.rowsRead);
      this.#state = 'sorted';
      this.store.start(this.#finish(this.#engine, this.#front));
    }
    await this.store.idle();
    this.check(epoch);
    this.#position = 0;
    this.#readAhead();
  }

  /** The next rows, which last until the next call. An empty chunk is the end. */
  async nextChunk(epoch: number): Promise<ChunkWriter> {
    await this.store.idle();
    this.check(epoch);
    [this.#front, this.#back] = [this.#back, this.#front];
    this.#position += this.#front.size;
    if (this.#front.size > 0) this.#readAhead();
    return this.#front;
  }

  /** Throws if the reading of that epoch cannot go on. */
  check(epoch: number): void {
    this.store.check();
    if (epoch !== this.epoch) {
      throw new TypeError(
        'This reading has ended, as the sorter was cleared or is being read anew.',
      );
    }
  }

  checkNotAdding(): void {
    if (this.#state === 'adding') throw new TypeError(BUSY.adding);
  }

  /** While the store is idle and has not stopped. */
  clear(): void {
    this.store.clear();
    this.epoch++;
    this.rowsRead = 0;
    this.summary = undefined;
    this.#state = 'open';
    this.#taker = new KeyTaker(this.#taker.keys, this.#taker.functions);
    if (this.objects.shapes.full) {
      this.objects = new ObjectReaders(new Shapes(), this.#options.codec);
      this.#writer = new RowWriter(this.objects.shapes, this.#options.codec);
    }
    this.#engine = this.#makeEngine();
    this.#front.reset(this.#engine.chunkBytes);
  }

  #makeEngine(): Engine {
    const { compare, unique = false, offset = 0, limit = Infinity } = this.#options;
    if (!compare) return new KeyedEngine();
    const comparison = { compare, objects: this.objects, unique, rowsKept: offset + limit };
    return new ComparedEngine(comparison, this.#memory, offset);
  }

  #beginAdding(): void {
    this.store.check();
    if (this.#state !== 'open') throw new TypeError(BUSY[this.#state]);
    this.#state = 'adding';
  }

  /** Returns whether the chunk is full. A row that fails leaves no trace. */
  #write(row: unknown): boolean {
    const out = this.#front;
    const start = out.size;
    const index = this.rowsRead;
    const taker = this.#taker;
    try {
      for (let k = 0; k < taker.keys.length; k++) writeKeyValue(out, taker.take(k, row, index));
      this.#writer.write(out, row, index);
      if (out.size - start > this.#widestRow) throw this.#tooLarge(out.size - start);
    } catch (thrown) {
      out.size = start;
      throw thrown;
    }
    this.rowsRead++;
    return out.size >= this.#engine.chunkBytes;
  }

  #tooLarge(bytes: number): Error {
    const remedy =
      bytes > MOST_ROW_BYTES
        ? `No row may take more than ${formatSize(MOST_ROW_BYTES)}`
        : `Raise the memory option to ${Math.ceil((bytes * ROW_SHARE) / 2 ** 20)}MB or more`;
    const problem = `its ${formatSize(bytes)} are too much to sort within ${formatSize(this.#memory)}`;
    return rowError('ERR_MEMORY_LIMIT', this.rowsRead, `${problem}. ${remedy}`);
  }

  async #handOver(): Promise<void> {
    await this.store.idle();
    this.store.start(this.#engine.add(this.#front));
    [this.#front, this.#back] = [this.#back, this.#front];
    this.#front.reset(this.#engine.chunkBytes);
  }

  *#finish(engine: Engine, last: ChunkWriter): Work {
    yield* engine.add(last);
    yield* engine.finish();
    const counts = engine.report(this.store.counts());
    const strategy = strategyOf(counts.spilledBytes, this.#options.limit !== undefined);
    this.summary = { rowsRead: this.rowsRead, strategy, ...counts };
  }

  #readAhead(): void {
    this.#back.reset(this.#engine.chunkBytes);
    this.store.start(this.#engine.read(this.#position, this.#back));
  }
}
