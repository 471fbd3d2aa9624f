export type { SortedRows } from './reading';
export type { RowCodec } from './row-format';
export type { RowReport, SortRowsOptions } from './row-options';
export { sortBy, type SortByOptions } from './sort-by';
export { sortRows } from './sort-rows';
export { Sorter } from './sorter';
