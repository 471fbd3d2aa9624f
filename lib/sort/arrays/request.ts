/** Checks the arguments of each operation, and turns them into one request. */
import { availableParallelism } from 'node:os';
import {
  type Check,
  type Checked,
  checkOptions,
  integer,
  isObject,
  oneOf,
  outOfRange,
  wrongType,
} from '../../core/arguments';
import { type ArrayRequest, LAYOUT } from '../../core/boundary/arrays';
import { keyOption, type MemoryKey } from '../../memory/key';
import { budgetChecks } from '../options';
import { isTypedArray, type Kind, kindOf, lengthOf, type TypedArray } from './kinds';

export interface ArraySortOptions {
  /** `'asc'` by default, which is the built-in order. `'desc'` is its opposite, with NaN first. */
  order?: 'asc' | 'desc';
  /** The most threads to use. By default one for each core. */
  threads?: number;
  /** What scratch memory is charged to, `spillway/arrays` by default. */
  key?: MemoryKey | string;
}

export interface AsyncArraySortOptions extends ArraySortOptions {
  signal?: AbortSignal;
}

/** One column, or several of one length. A column without an order has that of the options. */
export type ArgsortColumns =
  TypedArray | readonly (TypedArray | { key: TypedArray; order?: 'asc' | 'desc' })[];

const order = oneOf('asc', 'desc');
export const syncChecks = { order, threads: budgetChecks.threads, key: keyOption };
export const asyncChecks = { ...syncChecks, signal: budgetChecks.signal };
export type Options = Checked<typeof asyncChecks>;

export interface Column {
  name: string;
  array: TypedArray;
  kind: Kind;
  descending: boolean;
}

export interface Request<Output extends TypedArray | undefined = TypedArray | undefined> {
  operation: ArrayRequest[0];
  columns: Column[];
  output: Output;
  options: Options;
}

const MOST_COLUMNS = 256;
const MOST_ROWS = 2 ** 32;

export function columnOf(value: unknown, name: string, direction: Options['order']): Column {
  const kind = kindOf(value, name);
  return { name, array: value as TypedArray, kind, descending: direction === 'desc' };
}

const anything: Check<unknown> = (value) => value;

function columnsOf(value: unknown, options: Options): Column[] {
  if (isTypedArray(value)) return [columnOf(value, 'columns', options.order)];
  if (!Array.isArray(value)) throw wrongType('columns', 'a typed array or a list of them', value);
  if (value.length === 0 || value.length > MOST_COLUMNS) {
    throw outOfRange('columns', `a list of 1 to ${MOST_COLUMNS} typed arrays`, value);
  }
  return Array.from(value, (item: unknown, index) => {
    const name = `columns[${index}]`;
    if (ArrayBuffer.isView(item) || !isObject(item)) return columnOf(item, name, options.order);
    const given = checkOptions(item, { key: anything, order }, name);
    return columnOf(given.key, `${name}.key`, given.order ?? options.order);
  });
}

export function sortRequest(array: unknown, options: Options): Request<undefined> {
  const columns = [columnOf(array, 'array', options.order)];
  return { operation: 'sort', columns, output: undefined, options };
}

const wholeNumber = integer(0);
export const checkK = (k: unknown): number => (k === Infinity ? k : wholeNumber(k, 'k'));

export function topKRequest(column: Column, k: number, options: Options): Request<TypedArray> {
  const output = new column.kind.type(Math.min(k, lengthOf(column.array)));
  return { operation: 'topK', columns: [column], output, options };
}

export function argsortRequest(
  given: unknown,
  options: Options,
): Request<Uint32Array<ArrayBuffer>> {
  const columns = columnsOf(given, options);
  const length = lengthOf(columns[0].array);
  if (length > MOST_ROWS) throw outOfRange('the length of a column', 'at most 2^32', length);
  for (const { name, array } of columns) {
    if (lengthOf(array) !== length) {
      throw outOfRange(
        `the length of ${name}`,
        `${length}, as in the first column`,
        lengthOf(array),
      );
    }
  }
  return { operation: 'argsort', columns, output: new Uint32Array(length), options };
}

export const layoutOf = (kind: Kind, descending: boolean): number =>
  kind.layout + (descending ? LAYOUT.descending : 0);

let cores: number | undefined;

export function toNative({ operation, columns, output, options }: Request): ArrayRequest {
  const request: ArrayRequest = [
    operation,
    (options.key ?? keyOption('spillway/arrays', 'key')).handle,
    options.threads ?? (cores ??= availableParallelism()),
    output && kindOf(output, 'output').view(output),
  ];
  for (const { array, kind, descending } of columns) {
    request.push(kind.view(array), layoutOf(kind, descending));
  }
  return request;
}
