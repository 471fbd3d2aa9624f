import { type Backing, Container, type Preview, visitor } from './container';
import { NOT_FOUND, type Table } from './tables/table';

/** What maps and sets have in common with each other, and with Map and Set. */
abstract class Keyed<K, V> extends Container {
  readonly #table: Table;

  /** @internal */
  constructor(table: Table) {
    super(table.title);
    this.#table = table;
  }

  get size(): number {
    return this.#table.size;
  }

  has(key: K): boolean {
    return this.#table.locate(key) !== NOT_FOUND;
  }

  /** Returns whether the key was there. It never allocates. */
  delete(key: K): boolean {
    return this.#table.delete(key);
  }

  /** Also gives the memory back. */
  clear(): void {
    this.#table.clear();
  }

  keys(): IterableIterator<K> {
    return this.#table.iterate('keys');
  }

  values(): IterableIterator<V> {
    return this.#table.iterate('values');
  }

  entries(): IterableIterator<[K, V]> {
    return this.#table.iterate('entries');
  }

  forEach(visit: (value: V, key: K, container: this) => void, thisArg?: unknown): void {
    const table = this.#table;
    const cursor = table.cursor();
    visitor(visit, 'callback');
    for (let at = cursor(); at !== NOT_FOUND; at = cursor())
      visit.call(thisArg, table.read(at, 'values') as V, table.read(at, 'keys') as K, this);
  }

  free(): void {
    this.#table.free();
  }

  /** @internal */
  protected get backing(): Backing {
    return { key: this.#table.storage.key, freed: this.#table.freed };
  }

  /** @internal */
  protected preview(): Preview | undefined {
    if (this.freed) return undefined;
    return this.#table.values
      ? { length: this.size, items: this.entries(), shape: 'map' }
      : { length: this.size, items: this.keys(), shape: 'set' };
  }
}

export abstract class BaseMap<K, V> extends Keyed<K, V> implements Iterable<[K, V]> {
  readonly #table: Table;

  /** @internal */
  constructor(table: Table) {
    super(table);
    this.#table = table;
  }

  /** Structs and bytes are copies. */
  get(key: K): V | undefined {
    return this.#table.get(key) as V | undefined;
  }

  /** Throws, with nothing changed, if the key or value does not fit or memory is refused. */
  set(key: K, value: V): this {
    this.#table.set(key, value);
    return this;
  }

  [Symbol.iterator](): IterableIterator<[K, V]> {
    return this.entries();
  }
}

export abstract class BaseSet<T> extends Keyed<T, T> implements Iterable<T> {
  readonly #table: Table;

  /** @internal */
  constructor(table: Table) {
    super(table);
    this.#table = table;
  }

  /** Throws, with nothing changed, if the value does not fit or memory is refused. */
  add(value: T): this {
    this.#table.set(value, undefined);
    return this;
  }

  [Symbol.iterator](): IterableIterator<T> {
    return this.values();
  }
}
