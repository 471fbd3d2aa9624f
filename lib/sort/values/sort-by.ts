import { addon } from '../../core/addon';
import { checkOptions, wrongType } from '../../core/arguments';
import { KB } from '../../core/sizes';
import { type Key, keyOption, type MemoryKey } from '../../memory/key';
import type { By } from '../keys';
import { ChunkWriter } from './chunk-writer';
import { sortFewValues } from './few-values';
import type { KeyColumns } from './key-columns';
import { KeyTaker } from './key-taker';
import { type ArrayPlan, functionsOf, planFor, warm } from './plan-cache';
import { sortShortTexts } from './short-texts';
import { compileKeys, type Selector } from './value-key';

export interface SortByOptions {
  /** What the native memory is charged to, `spillway/sort` by default. */
  key?: MemoryKey | string;
}

const checks = { key: keyOption };

/** Up to this many rows, or this many runs, merging here beats the way to native code and back. */
const FEW_ROWS = 128;
const FEW_RUNS = 8;
const SHARED_INDEXES = 4096;
const CHUNK_BYTES = 32 * KB;

// No code of the user's runs while these are in use.
const sharedOrder = new Uint32Array(SHARED_INDEXES);
const sharedSpare = new Uint32Array(SHARED_INDEXES);
const sharedGroups = new Uint8Array(SHARED_INDEXES);
const chunk = new ChunkWriter();

function spareFor(count: number): Uint32Array {
  return count <= SHARED_INDEXES ? sharedSpare : new Uint32Array(count);
}

function groupsFor(count: number): Uint8Array {
  return count <= SHARED_INDEXES ? sharedGroups : new Uint8Array(count);
}

function orderNatively(
  plan: ArrayPlan,
  columns: KeyColumns,
  count: number,
  order: Uint32Array,
  key: Key = keyOption('spillway/sort', 'key'),
): void {
  let next = 0;
  const nextChunk = (): ChunkWriter => {
    chunk.size = 0;
    next = columns.write(chunk, next, CHUNK_BYTES);
    return chunk;
  };
  try {
    addon.orderKeys(key.handle, (plan.native ??= compileKeys(plan.keys)), count, nextChunk, order);
  } finally {
    chunk.reset(CHUNK_BYTES);
  }
}

/** Quicker than the built-in, which takes a slow path for arrays that may have holes. */
function reverse<Row>(rows: Row[]): Row[] {
  for (let i = 0, j = rows.length - 1; i < j; i++, j--) {
    const row = rows[i];
    rows[i] = rows[j];
    rows[j] = row;
  }
  return rows;
}

/** Returns `rows` itself if they were in order or in the opposite one. */
function arrange<Row>(rows: Row[], plan: ArrayPlan, taker: KeyTaker, key?: Key): Row[] {
  const count = rows.length;
  const columns = plan.takeColumns(rows, taker);
  const { compare } = columns;
  const { runs } = plan;
  taker.checkPresent(count);

  let ascending = taker.comparable ? columns.ascending : 0;
  if (ascending > 0 && columns.descending === 1)
    ascending = runs.ascendingEnd(ascending - 1, count, compare);
  if (ascending >= count) return rows;
  const descending =
    ascending === 1 ? runs.descendingEnd(Math.max(columns.descending, 2), count, compare) : 0;
  if (descending === count) return reverse(rows);

  const indexes = count <= SHARED_INDEXES ? sharedOrder : new Uint32Array(count);
  let order: Uint32Array | undefined;
  const { texts } = columns;
  if (
    taker.comparable &&
    texts &&
    sortShortTexts(indexes, texts, count, plan.keys[0].sign, compare)
  ) {
    order = indexes;
  } else if (taker.comparable) {
    const mostRuns = count > FEW_ROWS ? FEW_RUNS : count;
    order = runs.mergeRuns(indexes, spareFor, count, ascending, descending, mostRuns, compare);
    if (!order && sortFewValues(indexes, groupsFor(count), count, compare)) order = indexes;
  }
  if (!order) orderNatively(plan, columns, count, (order = indexes), key);
  // The texts have served, and fresh pages for a long array cost as much as filling it.
  const result = (texts as Row[] | undefined) ?? new Array<Row>(count);
  for (let i = 0; i < count; i++) result[i] = rows[order[i]];
  return result;
}

/**
 * Returns a new array of the same rows, in the order of their keys. The sort is stable, and each
 * key of each row is taken once. Without `by`, each row is its own key.
 *
 * @example
 * sortBy(orders, ['customer.city', { key: (order) => order.amount, order: 'desc' }]);
 */
export function sortBy<Row>(
  rows: Iterable<Row>,
  by?: By<Selector<Row>>,
  options?: SortByOptions,
): Row[] {
  if (typeof rows !== 'object' || typeof rows?.[Symbol.iterator] !== 'function') {
    throw wrongType('rows', 'an array or another iterable', rows);
  }
  const given = by === undefined ? {} : by;
  const items: Selector<Row>[] = Array.isArray(given) ? (given as never[]) : [given as never];
  const plan = planFor(given, items);
  const checked = options === undefined ? undefined : checkOptions(options, checks);

  const copy = [...rows];
  warm(plan, copy.length);
  const taker = new KeyTaker(plan.keys, plan.hasFunctions ? functionsOf(items) : undefined);
  return arrange(copy, plan, taker, checked?.key);
}
