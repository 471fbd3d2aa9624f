/** Takes the keys of an array of rows, a column for each. */
import type { ChunkWriter } from './chunk-writer';
import type { KeyTaker } from './key-taker';
import { type KeyValue, writeKeyValue } from './key-values';

export interface KeyColumns {
  /** At least this many rows from the first ascend, and this many descend strictly. */
  ascending: number;
  descending: number;
  /** The values of the first key, if they start with a text that is ordered by code point. */
  texts?: KeyValue[];
  /** Orders two rows by their indexes. */
  compare: (i: number, j: number) => number;
  /** Writes rows from `first` on until `out` has `bytes`. Returns the index of the next. */
  write: (out: ChunkWriter, first: number, bytes: number) => number;
}

export type TakeColumns = (rows: unknown[], taker: KeyTaker) => KeyColumns;

export const takeColumns: TakeColumns = (rows, taker) => {
  const { keys } = taker;
  const values = Array<KeyValue>(rows.length * keys.length);
  for (let i = 0, at = 0; i < rows.length; i++) {
    for (let k = 0; k < keys.length; k++) values[at++] = taker.take(k, rows[i], i);
  }
  return {
    ascending: 1,
    descending: 1,
    compare(i, j) {
      let order = 0;
      for (let k = 0; order === 0 && k < keys.length; k++) {
        order = keys[k].compare(values[i * keys.length + k], values[j * keys.length + k]);
      }
      return order;
    },
    write(out, first, bytes) {
      let i = first;
      for (; i < rows.length && out.size < bytes; i++) {
        for (let k = 0; k < keys.length; k++) writeKeyValue(out, values[i * keys.length + k]);
      }
      return i;
    },
  };
};
