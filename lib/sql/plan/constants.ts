/** Computes constants while a statement is bound or planned. */
import type { Probe } from './probe';
import { type Column, type Expr, literal, newColumn, type Value } from '../values/expression';
import { type Plan, project } from './plan';

/** The most rows that these functions take. */
export const MOST_CONSTANT_ROWS = 1000;

/** Nothing if one of them fails. */
export function constantRows(rows: readonly Expr[][], probe: Probe): Value[][] | undefined {
  if (rows.length === 0) return [];
  return probe.rows({ kind: 'values', rows, columns: rows[0].map(({ type }) => newColumn(type)) });
}

/** The value of an expression for each row of values of its columns. Nothing if one fails. */
export function valuesFor(
  expr: Expr,
  columns: readonly Column[],
  values: readonly (readonly Value[])[],
  probe: Probe,
): Value[] | undefined {
  const rows = values.map((row) => row.map((value, i) => literal(value, columns[i].type)));
  const input: Plan = { kind: 'values', rows, columns };
  return rows.length === 0 ? [] : probe.rows(project(input, [expr]))?.map(([value]) => value);
}
