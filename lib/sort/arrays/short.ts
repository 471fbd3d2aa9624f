/** For arrays so short that making a request, or calling the addon at all, is most of the cost. */
import { endianness } from 'node:os';
import { addon } from '../../core/addon';
import { LAYOUT } from '../../core/boundary/arrays';
import { builtIn, type Kind, lengthOf, nameOf, type TypedArray } from './kinds';
import { type Column, layoutOf } from './request';

const TINY_FLOATS = 32;
const TINY_INTEGERS = addon.sortsWithVectors() ? 80 : 1024;
const TINY_ARGSORT = 64;
export const SHORT_TOP_K = 512;

const room = new Float64Array(SHORT_TOP_K);

/** Whether the built-in sort is as quick. On integers it keeps up for longer. */
export function isTiny(value: unknown): boolean {
  const name = nameOf(value);
  const most = name === 'Float64Array' || name === 'Float32Array' ? TINY_FLOATS : TINY_INTEGERS;
  return name !== undefined && lengthOf(value as TypedArray) <= most;
}

export function sortShort(array: TypedArray, kind: Kind, descending: boolean): void {
  if (!isTiny(array)) return addon.sortShortArray(kind.view(array), layoutOf(kind, descending));
  builtIn.sort.call(array);
  if (descending) builtIn.reverse.call(array);
}

export function topKShort({ array, kind, descending }: Column, k: number): TypedArray {
  const length = lengthOf(array);
  const copy = (kind.rooms[length] ??= new kind.type(room.buffer, 0, length));
  builtIn.set.call(copy, array as Int8Array);
  sortShort(copy, kind, descending);
  return builtIn.slice.call(copy, 0, k);
}

function compareValues(a: number, b: number): number {
  if (a < b) return -1;
  if (a > b) return 1;
  if (a === b) return a === 0 ? Number(Object.is(b, -0)) - Number(Object.is(a, -0)) : 0;
  return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

/** The room holds each column as a field of numbers, and one of bigints as two: high, then low. */
const fieldDescends: boolean[] = [];
const bigints = new BigUint64Array(TINY_ARGSORT);
const halves = new Uint32Array(bigints.buffer);
const HIGH = endianness() === 'LE' ? 1 : 0;

function loadFields(columns: Column[], length: number): number {
  let fields = 0;
  for (const { array, kind, descending } of columns) {
    const start = fields * TINY_ARGSORT;
    fieldDescends[fields++] = descending;
    if (!kind.holdsBigints) {
      room.set(array as Float64Array, start);
      continue;
    }
    fieldDescends[fields++] = descending;
    bigints.set(array as BigUint64Array);
    for (let row = 0; row < length; row++) {
      const high = halves[2 * row + HIGH];
      room[start + row] = kind.layout & LAYOUT.unsigned ? high : high | 0;
      room[start + TINY_ARGSORT + row] = halves[2 * row + 1 - HIGH];
    }
  }
  return fields;
}

function comesBefore(fields: number, a: number, b: number): boolean {
  for (let field = 0; field < fields; field++) {
    const order = compareValues(room[field * TINY_ARGSORT + a], room[field * TINY_ARGSORT + b]);
    if (order !== 0) return order < 0 !== fieldDescends[field];
  }
  return false;
}

/** Binary insertion, after a look at both ends. False if the columns may not fit the room. */
export function tryArgsortTiny(columns: Column[], indexes: Uint32Array): boolean {
  if (indexes.length > TINY_ARGSORT || 2 * columns.length * TINY_ARGSORT > room.length)
    return false;
  const fields = loadFields(columns, indexes.length);
  for (let row = 1; row < indexes.length; row++) {
    let place = row;
    if (comesBefore(fields, row, indexes[row - 1])) {
      place--;
      for (let low = 0; low < place;) {
        const middle = low === 0 ? 0 : (low + place) >> 1;
        if (comesBefore(fields, row, indexes[middle])) place = middle;
        else low = middle + 1;
      }
    }
    for (let at = row; at > place; at--) indexes[at] = indexes[at - 1];
    indexes[place] = row;
  }
  return true;
}
