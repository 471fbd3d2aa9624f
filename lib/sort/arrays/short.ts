/** For arrays so short that making a request, or calling the addon at all, is most of the cost. */
import { addon } from '../../core/addon';
import { builtIn, type Kind, lengthOf, type TypedArray } from './kinds';
import { type Column, layoutOf } from './request';

export const TINY_SORT = 32;
/** The built-in sort is quicker on integers, so it keeps up for longer. */
const TINY_INTEGER_SORT = 80;
export const TINY_ARGSORT = 20;
export const SHORT_TOP_K = 512;

export function sortShort(array: TypedArray, kind: Kind, descending: boolean): void {
  if (lengthOf(array) > (kind.isFloat ? TINY_SORT : TINY_INTEGER_SORT)) {
    addon.sortShortArray(kind.view(array), layoutOf(kind, descending));
  } else {
    builtIn.sort.call(array);
    if (descending) builtIn.reverse.call(array);
  }
}

const room = new ArrayBuffer(SHORT_TOP_K * Float64Array.BYTES_PER_ELEMENT);

export function topKShort({ array, kind, descending }: Column, k: number): TypedArray {
  const copy = new kind.type(room, 0, lengthOf(array));
  builtIn.set.call(copy, array as Int8Array);
  sortShort(copy, kind, descending);
  return builtIn.slice.call(copy, 0, k);
}

function compareValues(a: number | bigint, b: number | bigint): number {
  if (a < b) return -1;
  if (a > b) return 1;
  if (a === b) return a === 0 ? Number(Object.is(b, -0)) - Number(Object.is(a, -0)) : 0;
  return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

function comesBefore(columns: Column[], a: number, b: number): boolean {
  for (let i = 0; i < columns.length; i++) {
    const { array, descending } = columns[i];
    const order = compareValues(array[a], array[b]);
    if (order !== 0) return order < 0 !== descending;
  }
  return false;
}

/** Binary insertion, after a look at both ends. */
export function argsortTiny(columns: Column[], indexes: Uint32Array): void {
  for (let row = 1; row < indexes.length; row++) {
    let place = row;
    if (comesBefore(columns, row, indexes[row - 1])) {
      place--;
      let low = 0;
      while (low < place) {
        const middle = low === 0 ? 0 : (low + place) >> 1;
        if (comesBefore(columns, row, indexes[middle])) place = middle;
        else low = middle + 1;
      }
    }
    for (let at = row; at > place; at--) indexes[at] = indexes[at - 1];
    indexes[place] = row;
  }
}
