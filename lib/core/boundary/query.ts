/** What native/bind/query.cc reads and makes. */
import type { NativeFailure } from '../errors';
import type { Handle } from './handle';

export interface Outcome {
  /** Returned or affected. */
  rows: number;
  /** The next version of a table that was changed. Inserted rows lie from `firstNewSegment` on. */
  table?: Handle<'table'>;
  firstNewSegment: number;
  peakMemory: number;
  spilledBytes: number;
}

export type QueryEvent =
  | [name: 'batch', nothing: undefined]
  | [name: 'pull', source: number]
  | [name: 'done', outcome: Outcome]
  | [name: 'failed', failure: NativeFailure];

export interface QueryAddon {
  openStore(key: Handle<'key'>, memory: number, tempDir: string): Handle<'store'>;
  releaseStore(store: Handle<'store'>): void;
  emptyTable(store: Handle<'store'>): Handle<'table'>;
  describeTable(table: Handle<'table'>): { rows: number };
  releaseTable(table: Handle<'table'>): void;

  /** Gives nothing, with nothing changed, for a statement that needs a thread. */
  runHere(
    store: Handle<'store'>,
    plan: Uint8Array,
    tables: Handle<'table'>[],
  ): (Outcome & { batches: Buffer[] }) | undefined;
  startQuery(
    store: Handle<'store'>,
    plan: Uint8Array,
    tables: Handle<'table'>[],
    threads: number,
    listener: (...event: QueryEvent) => void,
  ): Handle<'query'>;
  takeBatch(query: Handle<'query'>): Buffer | undefined;
  /** Answers a pull. No bytes end the source. */
  supplyBatch(query: Handle<'query'>, source: number, packed: Uint8Array): void;
  queryBytesRead(query: Handle<'query'>): number;
  cancelQuery(query: Handle<'query'>): void;
  holdQuery(query: Handle<'query'>, held: boolean): void;
}
