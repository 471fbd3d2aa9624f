import { randomInt } from 'node:crypto';
import { integer } from '../core/arguments';
import { type ContainerOptions, containerOptions, count } from './container';
import type { EntryType, ValueOf } from './elements/types';
import { BaseMap, BaseSet } from './keyed';
import { HashTable } from './tables/hash-table';

export interface HashOptions extends ContainerOptions {
  /** Random by default, so that keys from outside cannot be picked to collide. */
  seed?: number;
}

function hashTable(owner: string, types: unknown[], options: unknown): HashTable {
  const { key, seed = randomInt(2 ** 48 - 1) } = containerOptions(options, { seed: integer(0) });
  return new HashTable({ owner, key, types }, { low: seed | 0, high: (seed / 2 ** 32) | 0 });
}

/**
 * A Map outside V8's heap. It keeps the order of insertion, and can be changed while it is iterated.
 * Structs and bytes are compared by their contents.
 *
 * @example
 * const seen = new HashMap('string', 'u32', { key: 'app/words' });
 * for (const word of words) seen.set(word, (seen.get(word) ?? 0) + 1);
 * seen.free();
 */
export class HashMap<
  const Key extends EntryType = EntryType,
  const Value extends EntryType = EntryType,
> extends BaseMap<ValueOf<Key>, ValueOf<Value>> {
  readonly #table: HashTable;

  constructor(keyType: Key, valueType: Value, options?: HashOptions) {
    const table = hashTable('HashMap', [keyType, valueType], options);
    super(table);
    this.#table = table;
  }

  /** Makes room for `size` entries in all, apart from their strings and bytes. */
  reserve(size: number): void {
    this.#table.reserve(count(size, 'size'));
  }

  /** Gives back the room of deleted entries. */
  shrinkToFit(): void {
    this.#table.shrinkToFit();
  }
}

/**
 * A Set outside V8's heap, which works as {@link HashMap} does.
 *
 * @example
 * const ids = new HashSet('u64', { key: 'app/ids' });
 * ids.add(9007199254740993n).has(9007199254740992n); // false
 */
export class HashSet<const Type extends EntryType = EntryType> extends BaseSet<ValueOf<Type>> {
  readonly #table: HashTable;

  constructor(type: Type, options?: HashOptions) {
    const table = hashTable('HashSet', [type], options);
    super(table);
    this.#table = table;
  }

  /** Makes room for `size` values in all, apart from their strings and bytes. */
  reserve(size: number): void {
    this.#table.reserve(count(size, 'size'));
  }

  /** Gives back the room of deleted values. */
  shrinkToFit(): void {
    this.#table.shrinkToFit();
  }
}
