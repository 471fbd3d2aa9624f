/** The `by` option: what to sort by, and in which order. */
import {
  boolean,
  type Check,
  checkOptions,
  integer,
  isObject,
  oneOf,
  outOfRange,
  text,
  wrongType,
} from '../core/arguments';
import type { NativeKey } from '../core/boundary/sort';

export type KeyType = 'auto' | 'text' | 'number' | 'date' | 'natural';
export type Order = 'asc' | 'desc';

/** How the values of one key are ordered. docs/order.md has the details. */
export interface KeyOrder {
  /** `'auto'` for a field and `'text'` for a whole line, by default. */
  type?: KeyType;
  order?: Order;
  /** Where empty and missing values go, whatever the order. `'last'` by default. */
  nulls?: 'first' | 'last';
  caseInsensitive?: boolean;
  /** Orders text as `Intl.Collator` does for this locale, and not by code point. */
  locale?: string;
}

export interface KeyOptions<Selector> extends KeyOrder {
  /** Without it, the whole record. */
  key?: Selector;
}

/** One key, or several of which the first decides first. */
export type By<Selector> =
  Selector | KeyOptions<Selector> | readonly (Selector | KeyOptions<Selector>)[];

/** A column's name, its index from 0, or a dotted path into JSON. */
export type Field = string | number;

export const KEY_TYPES = ['auto', 'text', 'number', 'date', 'natural'] as const;
const MOST_KEYS = 64;
const MOST_COLUMNS = 2 ** 20;

const order = oneOf('asc', 'desc');

const locale: Check<string> = (value, name) => {
  const tag = text(value, name);
  if (Intl.Collator.supportedLocalesOf(tag).length === 0)
    throw outOfRange(name, 'a locale that Intl.Collator supports', value);
  return new Intl.Collator(tag).resolvedOptions().locale;
};

export const field: Check<Field> = (value, name) => {
  if (typeof value === 'number') return integer(0, MOST_COLUMNS - 1)(value, name);
  if (typeof value !== 'string') throw wrongType(name, 'a column name, an index or a path', value);
  return value;
};

export function keysOf<Selector>(selector: Check<Selector>): Check<KeyOptions<Selector>[]> {
  const checks = {
    key: selector,
    type: oneOf(...KEY_TYPES),
    order,
    nulls: oneOf('first', 'last'),
    caseInsensitive: boolean,
    locale,
  };
  const one: Check<KeyOptions<Selector>> = (value, name) =>
    isObject(value) ? checkOptions(value, checks, name) : { key: selector(value, name) };
  return (value, name) => {
    if (!Array.isArray(value)) return [one(value, name)];
    if (value.length === 0 || value.length > MOST_KEYS)
      throw outOfRange(name, `a list of 1 to ${MOST_KEYS} keys`, value);
    return Array.from(value, (item, index) => one(item, `${name}[${index}]`));
  };
}

export function toNativeKey(key: KeyOrder): NativeKey {
  const { type = 'auto' } = key;
  return {
    type: type === 'natural' ? 'text' : type,
    natural: type === 'natural',
    descending: key.order === 'desc',
    nullsFirst: key.nulls === 'first',
    caseInsensitive: key.caseInsensitive,
    locale: key.locale,
  };
}
