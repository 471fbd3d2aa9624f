/** Gives the next item, or undefined at the end. No container can hold undefined. */
export type Step<T> = () => T | undefined;

/** An iterator that is several times cheaper than a generator. */
export class Steps<T> implements IterableIterator<T> {
  readonly #step: Step<T>;
  #done = false;

  constructor(step: Step<T>) {
    this.#step = step;
  }

  next(): IteratorResult<T, undefined> {
    const value = this.#done ? undefined : this.#step();
    const done = (this.#done = value === undefined);
    return { value, done } as IteratorResult<T, undefined>;
  }

  [Symbol.iterator](): this {
    return this;
  }
}

// Brings `map`, `filter`, `take` and the rest, on the versions of Node that have them.
const iteratorPrototype = Object.getPrototypeOf(Object.getPrototypeOf([].values())) as object;
Object.setPrototypeOf(Steps.prototype, iteratorPrototype);
