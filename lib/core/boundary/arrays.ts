/** What native/bind/arrays.cc reads and makes. */
import type { NativeFailure } from '../errors';
import type { Handle } from './handle';

/** The sum of the base-2 logarithm of an element's bytes and some of these. */
export const LAYOUT = { signed: 0, unsigned: 4, float: 8, descending: 16 } as const;

export type ArrayRequest = [
  operation: 'sort' | 'topK' | 'argsort',
  key: Handle<'key'>,
  threads: number,
  /** A job writes straight to it, so nobody else may hold it meanwhile. */
  output: ArrayBufferView | undefined,
  /** For each column, its array and then its layout. */
  ...columns: (ArrayBufferView | number)[],
];

export type ArrayJobEvent = ['sorted' | 'done', undefined] | ['failed', NativeFailure];

/** The most elements that `sortShortArray` takes. */
export const SHORT_LENGTH = 2048;

export interface ArraysAddon {
  sortsWithVectors(): boolean;
  sortShortArray(array: ArrayBufferView, layout: number): void;
  sortArrays(...request: ArrayRequest): void;

  /** The job waits to be advanced twice: before it sorts, and before it frees its copies. */
  startArrayJob(
    listener: (...event: ArrayJobEvent) => void,
    blocks: (Handle<'block'> | undefined)[],
    ...request: ArrayRequest
  ): Handle<'array-job'>;
  /** To the job's copy of a column, or back. Returns the next offset, until nothing is left. */
  copyArrayStep(
    job: Handle<'array-job'>,
    column: number,
    array: ArrayBufferView,
    offset: number,
    back: boolean,
  ): number | undefined;
  advanceArrayJob(job: Handle<'array-job'>): void;
  cancelArrayJob(job: Handle<'array-job'>): void;

  /** Makes quicksort give way to heapsort after so many splits. Only tests set it. */
  limitSortDepth(most: number | undefined): void;
}
