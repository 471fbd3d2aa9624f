import { checkOptions } from '../../core/arguments';
import { SHORT_LENGTH } from '../../core/boundary/arrays';
import { builtIn, kindOf, lengthOf, type TypedArray } from './kinds';
import {
  type ArgsortColumns,
  argsortRequest,
  type ArraySortOptions,
  type AsyncArraySortOptions,
  asyncChecks,
  checkK,
  columnOf,
  sortRequest,
  syncChecks,
  topKRequest,
} from './request';
import { run, runAsync } from './run';
import { isTiny, SHORT_TOP_K, sortShort, topKShort, tryArgsortTiny } from './short';

export type { ArraySortOptions, AsyncArraySortOptions };

/** A new array of the same kind. That of a subclass, such as Buffer, is a plain one. */
type Plain<T extends TypedArray> = ReturnType<T['slice']>;

/**
 * Sorts a typed array in place, as its own `sort()` would, and returns it.
 *
 * @example
 * sort(Float64Array.of(2, NaN, -1)); // -1, 2, NaN
 * sort(prices.subarray(0, 1000), { order: 'desc' });
 */
export function sort<T extends TypedArray>(array: T, options?: ArraySortOptions): T {
  if (options === undefined && isTiny(array)) {
    builtIn.sort.call(array);
    return array;
  }
  const checked = checkOptions(options, syncChecks);
  const kind = kindOf(array, 'array');
  if (lengthOf(array) <= SHORT_LENGTH) sortShort(array, kind, checked.order === 'desc');
  else run(sortRequest(array, checked));
  return array;
}

/**
 * Like {@link sort}, on other threads. Leave the array alone until the promise settles.
 *
 * @example
 * await sortAsync(prices, { signal: AbortSignal.timeout(5000) });
 */
export async function sortAsync<T extends TypedArray>(
  array: T,
  options?: AsyncArraySortOptions,
): Promise<T> {
  await runAsync(sortRequest(array, checkOptions(options, asyncChecks)));
  return array;
}

/**
 * Returns the indexes that would sort a typed array, or the rows of several. Ties keep their order.
 *
 * @example
 * argsort(Int32Array.of(30, 10, 20)); // 1, 2, 0
 * argsort([cities, { key: amounts, order: 'desc' }]);
 */
export function argsort(
  columns: ArgsortColumns,
  options?: ArraySortOptions,
): Uint32Array<ArrayBuffer> {
  const request = argsortRequest(columns, checkOptions(options, syncChecks));
  return tryArgsortTiny(request.columns, request.output) ? request.output : run(request);
}

/**
 * Like {@link argsort}, on other threads. Leave the columns alone until the promise settles.
 *
 * @example
 * const indexes = await argsortAsync([cities, { key: amounts, order: 'desc' }], { signal });
 */
export async function argsortAsync(
  columns: ArgsortColumns,
  options?: AsyncArraySortOptions,
): Promise<Uint32Array<ArrayBuffer>> {
  return runAsync(argsortRequest(columns, checkOptions(options, asyncChecks)));
}

/**
 * Returns the first `k` values of the sorted order in a new array, or all if there are fewer.
 *
 * @example
 * topK(Float64Array.of(5, 9, 1, 7), 2, { order: 'desc' }); // 9, 7
 */
export function topK<T extends TypedArray>(
  array: T,
  k: number,
  options?: ArraySortOptions,
): Plain<T> {
  const checked = checkOptions(options, syncChecks);
  const column = columnOf(array, 'array', checked.order);
  if (lengthOf(array) <= SHORT_TOP_K) return topKShort(column, checkK(k)) as Plain<T>;
  return run(topKRequest(column, checkK(k), checked)) as Plain<T>;
}

/**
 * Like {@link topK}, on other threads. Leave the array alone until the promise settles.
 *
 * @example
 * const slowest = await topKAsync(latencies, 100, { order: 'desc' });
 */
export async function topKAsync<T extends TypedArray>(
  array: T,
  k: number,
  options?: AsyncArraySortOptions,
): Promise<Plain<T>> {
  const checked = checkOptions(options, asyncChecks);
  const request = topKRequest(columnOf(array, 'array', checked.order), checkK(k), checked);
  return (await runAsync(request)) as Plain<T>;
}
