/** One key of a sort of JavaScript values: where it is found, and how it is ordered. */
import { addon } from '../../core/addon';
import { type Check, wrongType } from '../../core/arguments';
import type { Handle } from '../../core/boundary/handle';
import { field, type Field, type KeyOptions, keysOf, type KeyType, toNativeKey } from '../keys';
import { type Route, routesOf } from './key-paths';
import { compareUnlike, type KeyValue } from './key-values';

/** A property's name, an index, a dotted path, or a function that returns the key of a row. */
export type Selector<Row> = Field | ((row: Row) => unknown);

export type KeyFunction = (row: unknown) => unknown;

const selector: Check<Selector<unknown>> = (value, name) => {
  if (typeof value === 'function') return value as KeyFunction;
  if (typeof value === 'string' || typeof value === 'number') return field(value, name);
  throw wrongType(name, 'a property name, an index, a path or a function', value);
};

export const valueKeys = keysOf(selector);

/** `<` compares UTF-16 units, which differs from code points only where both have one of these. */
export const HIGH_UNIT = /[\ud800-\uffff]/;
export const SHORT_TEXT = 16;

export function compareCodePoints(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  if (shared > SHORT_TEXT && !HIGH_UNIT.test(a)) return a < b ? -1 : a === b ? 0 : 1;
  for (let i = 0; i < shared; i++) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(i);
    if (x === y) continue;
    if (x < 0xd800 && y < 0xd800) return x - y;
    // The difference may lie in the second half of a pair.
    const before = i > 0 ? a.codePointAt(i - 1)! - b.codePointAt(i - 1)! : 0;
    return before || a.codePointAt(i)! - b.codePointAt(i)!;
  }
  return a.length - b.length;
}

/** Holds no function of the user's, so sorts that differ only in those can share it. */
export class ValueKey {
  readonly type: KeyType;
  readonly label: string;
  readonly source: 'row' | 'path' | 'function';
  readonly routes: Route[];
  /** A path that no row has is a mistake, unless `nulls` shows that it may be missing. */
  readonly requiredPath: string | undefined;
  readonly folds: boolean;
  readonly collator: Intl.Collator | undefined;
  /** Whether a value of that sort is a {@link KeyValue} as it stands. */
  readonly takesNumbers: boolean;
  readonly takesText: boolean;
  /** Whether only native code can order its text. */
  readonly rewritesText: boolean;
  readonly options: Omit<KeyOptions<never>, 'key'>;
  readonly sign: number;
  readonly #nullSign: number;

  constructor({ key, ...options }: KeyOptions<Selector<unknown>>, place: number) {
    const { type = 'auto', locale, caseInsensitive = false } = options;
    const path = typeof key === 'function' ? undefined : key;
    this.type = type;
    this.options = options;
    this.source = key === undefined ? 'row' : path === undefined ? 'function' : 'path';
    this.label = path === undefined ? `key ${place + 1}` : `field ${JSON.stringify(path)}`;
    this.routes = path === undefined ? [] : routesOf(path);
    this.requiredPath = path === undefined || options.nulls ? undefined : String(path);
    this.folds = caseInsensitive && !locale;
    const sensitivity = caseInsensitive ? 'accent' : undefined;
    const numeric = type === 'natural' || undefined;
    this.collator = locale ? new Intl.Collator(locale, { numeric, sensitivity }) : undefined;
    this.rewritesText = type === 'number' || type === 'date' || (type === 'natural' && !locale);
    this.takesNumbers = type === 'auto' || type === 'number';
    this.takesText = !this.rewritesText && !caseInsensitive && !locale;
    this.sign = options.order === 'desc' ? -1 : 1;
    this.#nullSign = options.nulls === 'first' ? -1 : 1;
  }

  /** The same order as the native keys have, unless a value is text and {@link rewritesText}. */
  compare(a: KeyValue, b: KeyValue): number {
    if (typeof a === 'number' && typeof b === 'number') {
      if (a < b) return -this.sign;
      if (a > b) return this.sign;
    } else if (typeof a === 'string' && typeof b === 'string') {
      const order = this.collator ? this.collator.compare(a, b) : compareCodePoints(a, b);
      return order < 0 ? -this.sign : order > 0 ? this.sign : 0;
    } else if (typeof a === 'bigint' && typeof b === 'bigint') {
      return a < b ? -this.sign : a > b ? this.sign : 0;
    }
    if (a === null || b === null)
      return a === b ? 0 : a === null ? this.#nullSign : -this.#nullSign;
    const order = compareUnlike(a, b);
    return order < 0 ? -this.sign : order > 0 ? this.sign : 0;
  }
}

export function compileKeys(keys: readonly ValueKey[]): Handle<'keys'> {
  return addon.compileKeys(keys.map(({ options, label }) => ({ ...toNativeKey(options), label })));
}
