import '../../core/dispose';
import { Reading, type SortedRows } from './reading';
import {
  checkRowOptions,
  type RowOptions,
  type RowReport,
  type SortRowsOptions,
} from './row-options';
import { RowSort } from './row-sort';
import { type RowSource, Source } from './row-source';

/**
 * What {@link sortRows} does, for rows that are pushed. It can be read any number of times, and
 * then cleared for another sort that uses the same buffers.
 *
 * @example
 * const sorter = new Sorter({ by: 'time', memory: '64MB' });
 * for (const event of events) sorter.push(event);
 * for await (const event of sorter) replay(event);
 * await sorter.close();
 */
export class Sorter<Row = unknown> implements AsyncIterable<Row>, AsyncDisposable {
  readonly #options: RowOptions;
  #sort: RowSort;
  #reading: Reading<Row> | undefined;
  /** Sorts that could not be used again, and are still giving back their memory. */
  #retiring: Promise<unknown> | undefined;
  #closed = false;

  constructor(options?: SortRowsOptions<Row>) {
    this.#options = checkRowOptions(options);
    this.#sort = new RowSort(this.#options, true);
  }

  /** How many rows have been pushed since it was made or cleared. */
  get length(): number {
    return this.#sort.rowsRead;
  }

  /** Of the latest reading, from its first row on. */
  get report(): RowReport | undefined {
    return this.#reading?.report;
  }

  /**
   * Copies a row in. When rows come faster than they can be spilled, it blocks, and so the budget
   * holds. A row that is refused leaves the sorter as it was.
   *
   * @example
   * parser.on('data', (row) => sorter.push(row));
   */
  push(row: Row): void {
    this.#open().push(row);
  }

  /**
   * Copies in all rows of a source, and never holds the event loop.
   *
   * @example
   * for (const shard of shards) await sorter.pushAll(shard.cursor());
   */
  async pushAll(source: RowSource<Row>): Promise<void> {
    await this.#open().pushAll(new Source(source));
  }

  /**
   * Ends the input, and yields the rows in order from the first. It ends any earlier reading.
   *
   * @example
   * for await (const row of sorter) console.log(row);
   */
  [Symbol.asyncIterator](): SortedRows<Row> {
    const sort = this.#open();
    // With nothing left in the background, clear() can keep the buffers.
    const release = (): Promise<void> => sort.store.pending ?? Promise.resolve();
    return (this.#reading = new Reading(sort, { release }));
  }

  /**
   * Drops the rows, and any failure, to start another sort. The buffers are kept for it.
   *
   * @example
   * sorter.clear();
   * await sorter.pushAll(nextDay);
   */
  clear(): void {
    const sort = this.#open();
    sort.checkNotAdding();
    this.#reading = undefined;
    if (!sort.store.pending && !sort.store.stopped) return sort.clear();
    this.#sort = new RowSort(this.#options, true);
    const stopped = sort.store.stop(new TypeError('The sorter has been cleared.'));
    this.#retiring = Promise.all([this.#retiring, stopped]).then(() => {});
  }

  /**
   * Stops whatever is under way, and gives back all memory and disk space.
   *
   * @example
   * await sorter.close();
   */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([this.#sort.store.stop(closedError()), this.#retiring]);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #open(): RowSort {
    if (this.#closed) throw closedError();
    return this.#sort;
  }
}

function closedError(): TypeError {
  return new TypeError('The sorter is closed.');
}
