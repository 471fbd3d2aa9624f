/** Takes rows from an iterable, an async iterable or a stream. */
import { wrongType } from '../../core/arguments';

export type RowSource<Row> = Iterable<Row> | AsyncIterable<Row>;

type Loose = Partial<
  Iterable<unknown> & AsyncIterable<unknown> & { destroy(): void; pipe: unknown }
>;

export class Source {
  readonly isAsync: boolean;
  readonly #source: Loose;
  #iterator: Iterator<unknown> | AsyncIterator<unknown> | undefined;
  #ended = false;
  /** Whether a row has been asked for and has not come yet. */
  #waiting = false;

  constructor(source: unknown) {
    this.#source = typeof source === 'object' && source !== null ? source : {};
    this.isAsync = typeof this.#source[Symbol.asyncIterator] === 'function';
    if (!this.isAsync && typeof this.#source[Symbol.iterator] !== 'function') {
      throw wrongType('source', 'an iterable, an async iterable or a stream', source);
    }
  }

  /** Gives each row to `take`, and waits for what that returns, if anything. */
  async drain(take: (row: unknown) => Promise<void> | undefined): Promise<void> {
    const iterator = this.#open();
    while (!this.#ended) {
      let result: IteratorResult<unknown>;
      try {
        this.#waiting = true;
        const next = iterator.next();
        result = this.isAsync ? await next : (next as IteratorResult<unknown>);
        this.#waiting = false;
        this.#ended ||= result.done === true;
      } catch (thrown) {
        this.#ended = true;
        throw thrown;
      }
      const wait = this.#ended ? undefined : take(result.value);
      if (wait) await wait;
    }
  }

  /** Closes it unless it has ended. Never rejects, as there is already a reason to stop. */
  async close(): Promise<void> {
    if (this.#ended) return;
    this.#ended = true;
    try {
      // A stream's iterator would only do this once it has started, and is not waiting.
      if (typeof this.#source.pipe === 'function') this.#source.destroy?.();
      const closed = Promise.resolve(this.#open().return?.());
      // A generator closes only after the row that it is waiting for, which may never come.
      if (this.#waiting) closed.catch(() => {});
      else await closed;
    } catch {
      // See above.
    }
  }

  #open(): Iterator<unknown> | AsyncIterator<unknown> {
    const source = this.#source as Required<Loose>;
    return (this.#iterator ??= this.isAsync
      ? source[Symbol.asyncIterator]()
      : source[Symbol.iterator]());
  }
}
