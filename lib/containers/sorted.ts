import { boolean, type Check, checkOptions, wrongType } from '../core/arguments';
import { type ContainerOptions, containerOptions } from './container';
import type { EntryType, ValueOf } from './elements/types';
import { BaseMap, BaseSet } from './keyed';
import { type Bound, BTree } from './tables/b-tree';
import type { Part } from './tables/table';

/** At most one lower and one upper end. For keys that are numbers, any number will do as an end. */
export interface KeyRange<K> {
  gt?: K;
  gte?: K;
  lt?: K;
  lte?: K;
  /** The greatest key first. */
  reverse?: boolean;
}

function tree(owner: string, types: unknown[], options: unknown): BTree {
  return new BTree({ owner, types, key: containerOptions(options, {}).key });
}

function range<T>(tree: BTree, part: Part, given: unknown): IterableIterator<T> {
  const bound =
    (inclusive: boolean): Check<Bound> =>
    (key, name) => ({ probe: tree.keys.bound(key, name), inclusive });
  const [open, closed] = [bound(false), bound(true)];
  const checks = { gt: open, gte: closed, lt: open, lte: closed, reverse: boolean };
  const { gt, gte, lt, lte, reverse = false } = checkOptions(given, checks, 'range');
  if ((gt && gte) || (lt && lte))
    throw wrongType('range', 'one with at most one lower and one upper end', given);
  const [low, high] = [gt ?? gte, lt ?? lte];
  return tree.iterate(part, reverse ? tree.cursor(high, low, true) : tree.cursor(low, high));
}

function end<T>(tree: BTree, part: Part, last: boolean): T | undefined {
  return tree.read(tree.nearest(undefined, last), part) as T | undefined;
}

function nearest<T>(tree: BTree, part: Part, key: unknown, below: boolean): T | undefined {
  return tree.read(tree.nearest(tree.keys.bound(key, 'key'), below), part) as T | undefined;
}

/**
 * A map in the order of its keys: numbers by value with NaN last, text by code point, bytes one by
 * one, and structs field by field. After a change, an iterator goes on from the last key it gave.
 *
 * @example
 * const events = new SortedMap('f64', 'string', { key: 'app/events' });
 * events.set(30, 'stop').set(10, 'start').set(20, 'tick');
 * [...events.range({ gte: 15 })]; // [[20, 'tick'], [30, 'stop']]
 */
export class SortedMap<
  const Key extends EntryType = EntryType,
  const Value extends EntryType = EntryType,
> extends BaseMap<ValueOf<Key>, ValueOf<Value>> {
  readonly #tree: BTree;

  constructor(keyType: Key, valueType: Value, options?: ContainerOptions) {
    const table = tree('SortedMap', [keyType, valueType], options);
    super(table);
    this.#tree = table;
  }

  /** The entries whose keys lie in a range. */
  range(keys?: KeyRange<ValueOf<Key>>): IterableIterator<[ValueOf<Key>, ValueOf<Value>]> {
    return range(this.#tree, 'entries', keys);
  }

  first(): [ValueOf<Key>, ValueOf<Value>] | undefined {
    return end(this.#tree, 'entries', false);
  }

  last(): [ValueOf<Key>, ValueOf<Value>] | undefined {
    return end(this.#tree, 'entries', true);
  }

  /** The entry with the greatest key that is at most `key`. */
  floor(key: ValueOf<Key>): [ValueOf<Key>, ValueOf<Value>] | undefined {
    return nearest(this.#tree, 'entries', key, true);
  }

  /** The entry with the least key that is at least `key`. */
  ceiling(key: ValueOf<Key>): [ValueOf<Key>, ValueOf<Value>] | undefined {
    return nearest(this.#tree, 'entries', key, false);
  }
}

/**
 * A set in order, which works as {@link SortedMap} does.
 *
 * @example
 * const names = new SortedSet('string', { key: 'app/names' });
 * names.add('bo').add('al').add('cy');
 * [...names.range({ lt: 'c', reverse: true })]; // ['bo', 'al']
 */
export class SortedSet<const Type extends EntryType = EntryType> extends BaseSet<ValueOf<Type>> {
  readonly #tree: BTree;

  constructor(type: Type, options?: ContainerOptions) {
    const table = tree('SortedSet', [type], options);
    super(table);
    this.#tree = table;
  }

  /** The values that lie in a range. */
  range(values?: KeyRange<ValueOf<Type>>): IterableIterator<ValueOf<Type>> {
    return range(this.#tree, 'keys', values);
  }

  first(): ValueOf<Type> | undefined {
    return end(this.#tree, 'keys', false);
  }

  last(): ValueOf<Type> | undefined {
    return end(this.#tree, 'keys', true);
  }

  /** The greatest value that is at most `value`. */
  floor(value: ValueOf<Type>): ValueOf<Type> | undefined {
    return nearest(this.#tree, 'keys', value, true);
  }

  /** The least value that is at least `value`. */
  ceiling(value: ValueOf<Type>): ValueOf<Type> | undefined {
    return nearest(this.#tree, 'keys', value, false);
  }
}
