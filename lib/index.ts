export { type ErrorCode, SpillwayError } from './core/errors';
export type { Size } from './core/sizes';
export type { Format } from './formats/format';
export {
  allocate,
  type AllocateOptions,
  type Block,
  mapFile,
  type MapFileOptions,
  type PageType,
  tryAllocate,
} from './memory/block';
export { debugMemory, type MemoryLeak, memoryLeaks } from './memory/debug';
export { memoryKey, type MemoryKey, type MemoryStats } from './memory/key';
export { memoryReport, type MemoryReportRow, memoryTable } from './memory/report';
export {
  type CheckOptions,
  type CheckResult,
  checkSorted,
  mergeFiles,
  type MergeOptions,
  sortFile,
} from './sort/files';
export type { By, KeyOptions, KeyType } from './sort/keys';
export type { SortFileOptions, SortProgress, SortReport, SortStreamOptions } from './sort/options';
export { createSortStream, type SortStream } from './sort/stream';
export * from './containers';
export * from './sort/arrays';
export * from './sort/values';
export { Database, type DatabaseOptions } from './sql/database';
export type { QueryOptions, QueryResult, Row, SqlParameters, Statement } from './sql/statement';
export type { FileSource } from './sql/storage/file-sources';
export type { CustomSource } from './sql/storage/js-sources';
export type { SqlValue } from './sql/storage/packing';
