import '../../core/dispose';
import { Pacer } from './pacer';
import type { RowReport } from './row-options';
import { RowReader } from './row-reader';
import type { RowSort } from './row-sort';

/** Rows in order, for one `for await`. Leaving the loop early is the same as `return()`. */
export interface SortedRows<Row> extends AsyncIterableIterator<Row>, AsyncDisposable {
  /** Set from the first row on. It is final once the rows have ended. */
  readonly report: RowReport | undefined;
  return(): Promise<IteratorResult<Row>>;
}

export interface ReadingHooks {
  /** Before the first row. */
  prepare?: () => Promise<void>;
  /** After the last row, a failure or an early exit. It never rejects. */
  release?: () => Promise<unknown>;
}

/** One pass over the rows of a sort. An async generator would take several times as long. */
export class Reading<Row> implements SortedRows<Row> {
  readonly #sort: RowSort;
  readonly #hooks: ReadingHooks;
  #reader: RowReader;
  readonly #pacer = new Pacer();
  #summary: RowSort['summary'];
  readonly #epoch: number;
  #begun = false;
  #rowsWritten = 0;
  /** Calls of next() that have to wait do so in turn. */
  #queue: Promise<unknown> = Promise.resolve();
  #queued = 0;
  #released: Promise<unknown> | undefined;

  constructor(sort: RowSort, hooks: ReadingHooks = {}) {
    this.#sort = sort;
    this.#hooks = hooks;
    this.#epoch = ++sort.epoch;
    this.#reader = new RowReader(sort.objects);
  }

  get report(): RowReport | undefined {
    const peakMemory = this.#sort.store.peakMemory();
    return this.#summary && { ...this.#summary, rowsWritten: this.#rowsWritten, peakMemory };
  }

  next(): Promise<IteratorResult<Row>> {
    const sort = this.#sort;
    const ready = this.#queued === 0 && this.#epoch === sort.epoch && !sort.store.stopped;
    if (ready && !this.#released && this.#reader.hasRow && !this.#pacer.due()) {
      try {
        return Promise.resolve(this.#take());
      } catch (thrown) {
        return this.#fail(thrown);
      }
    }
    this.#queued++;
    const result = this.#queue.then(() => this.#awaitNext()).finally(() => this.#queued--);
    this.#queue = result.catch(() => {});
    return result;
  }

  async return(): Promise<IteratorResult<Row>> {
    await (this.#released ??= this.#hooks.release?.() ?? Promise.resolve());
    return { done: true, value: undefined };
  }

  throw(reason: unknown): Promise<never> {
    return this.#fail(reason);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.return();
  }

  #take(): IteratorResult<Row> {
    const value = this.#reader.next() as Row;
    this.#rowsWritten++;
    return { done: false, value };
  }

  async #awaitNext(): Promise<IteratorResult<Row>> {
    const sort = this.#sort;
    try {
      if (!this.#begun && !this.#released) {
        this.#begun = true;
        await this.#hooks.prepare?.();
        await sort.beginReading(this.#epoch);
        this.#reader = new RowReader(sort.objects);
        this.#summary = sort.summary;
      }
      if (this.#pacer.due()) await this.#pacer.pause();
      if (!this.#released && !this.#reader.hasRow) {
        this.#reader.open(await sort.nextChunk(this.#epoch));
      }
      if (!this.#released) sort.check(this.#epoch);
      if (!this.#released && this.#reader.hasRow) return this.#take();
    } catch (thrown) {
      // After return(), what interrupted the wait is no failure.
      if (!this.#released) return await this.#fail(thrown);
    }
    return await this.return();
  }

  async #fail(reason: unknown): Promise<never> {
    await this.return();
    throw reason;
  }
}
