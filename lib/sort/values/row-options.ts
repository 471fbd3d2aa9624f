/** The options and the report of a sort of rows. */
import {
  callback,
  type Check,
  type Checked,
  checkOptions,
  isObject,
  wrongType,
} from '../../core/arguments';
import type { By } from '../keys';
import { budgetChecks, type BudgetOptions, type SortReport } from '../options';
import type { AnyCodec, RowCodec } from './row-format';
import { type Selector, valueKeys } from './value-key';

export interface SortRowsOptions<Row> extends BudgetOptions {
  /** By default, each row is its own key. */
  by?: By<Selector<Row>>;
  /**
   * In place of `by`, for an order that no key can express. It is slower, and is given copies of
   * the rows. Rows for which it returns 0 keep their order, and are repeats for `unique`.
   */
  compare?: (a: Row, b: Row) => number;
  codec?: RowCodec<Row>;
}

export type RowReport = Omit<SortReport, 'carried'>;

type Compare = (a: unknown, b: unknown) => number;

const compare: Check<Compare> = (value, name) => {
  const given = callback<(a: unknown, b: unknown) => unknown>()(value, name);
  return (a, b) => {
    const order = given(a, b);
    if (typeof order !== 'number') throw wrongType('what compare returns', 'a number', order);
    return order || 0;
  };
};

const codec: Check<AnyCodec> = (value, name) => {
  if (
    !isObject(value) ||
    typeof value.encode !== 'function' ||
    typeof value.decode !== 'function'
  ) {
    throw wrongType(name, 'an object with the functions encode and decode', value);
  }
  return value as unknown as AnyCodec;
};

const checks = { ...budgetChecks, by: valueKeys, compare, codec };

export type RowOptions = Checked<typeof checks>;

export function checkRowOptions(options: unknown): RowOptions {
  const checked = checkOptions(options, checks);
  if (checked.by && checked.compare) throw new TypeError('Give either by or compare, not both.');
  return checked;
}
