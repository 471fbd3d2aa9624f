import { Reading, type SortedRows } from './reading';
import { checkRowOptions, type SortRowsOptions } from './row-options';
import { RowSort } from './row-sort';
import { type RowSource, Source } from './row-source';

/**
 * Yields the rows of an iterable, an async iterable or an object stream in order, within a memory
 * budget. The sort is stable, and rows come back as `structuredClone` would give them. Nothing is
 * read until the first row is asked for. However the loop ends, the source is closed and all memory
 * is given back.
 *
 * @example
 * for await (const order of sortRows(cursor, { by: 'createdAt', memory: '32MB' })) send(order);
 *
 * await pipeline(input, (rows) => sortRows(rows, { by: 'user.id' }), output);
 */
export function sortRows<Row>(
  source: RowSource<Row>,
  options?: SortRowsOptions<Row>,
): SortedRows<Row> {
  const input = new Source(source);
  const sort = new RowSort(checkRowOptions(options), false);
  return new Reading(sort, {
    prepare: () => sort.pushAll(input),
    release: () => Promise.all([sort.store.stop(undefined), input.close()]),
  });
}
