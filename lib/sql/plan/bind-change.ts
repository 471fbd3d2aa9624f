/** Turns INSERT, UPDATE and DELETE into plans for a table's rows. */
import { suggestion } from '../../core/nearest';
import { type ColumnSchema, fold, type Index, type Table } from '../storage/relations';
import type { Change, Expression, Name } from '../syntax/ast';
import { convertStrictly } from '../values/convert';
import {
  call,
  type Expr,
  integer,
  isNull,
  literal,
  newColumn,
  not,
  text,
} from '../values/expression';
import { BIGINT, NULL_TYPE } from '../values/types';
import { groupBy } from './aggregation';
import { QueryBinder } from './bind-query';
import { filter, limit, type Plan, project, scan, subquery } from './plan';
import type { Scope } from './scope';

export interface BoundChange {
  purpose: Change['kind'];
  table: Table;
  /** The rows to insert, or else every row as it will be and then whether it is affected. */
  plan: Plan;
  /** The unique indexes that it could break. */
  indexes: Index[];
}

/** The value as the column stores it, or a failure. */
export function stored(value: Expr, { name, type, notNull }: ColumnSchema, table: string): Expr {
  const converted = convertStrictly(value, type, ` in the column ${table}.${name}`);
  if (!notNull) return converted;
  return call(
    'coalesce',
    type,
    converted,
    call('fail_constraint', type, text(`The column ${table}.${name} cannot be NULL`)),
  );
}

export class ChangeBinder extends QueryBinder {
  table(name: Name): Table {
    const relation = this.relation(name);
    if (relation.kind !== 'table')
      throw this.error(
        'ERR_SQL_NAME',
        name,
        `"${name.name}" is not a stored table. CREATE TABLE ... AS SELECT makes one from it.`,
      );
    return relation;
  }

  position(columns: readonly ColumnSchema[], name: Name): number {
    const position = columns.findIndex((column) => fold(column.name) === fold(name.name));
    if (position < 0)
      throw this.error(
        'ERR_SQL_NAME',
        name,
        `Unknown column "${name.name}".${suggestion(
          name.name,
          columns.map((column) => column.name),
        )}`,
      );
    return position;
  }

  defaultOf(column: ColumnSchema): Expr {
    return column.default
      ? new QueryBinder(column.default.sql, [], this.environment).expression(
          column.default.expression,
          { bindings: [] },
        )
      : literal(null, NULL_TYPE);
  }

  change(change: Change): BoundChange {
    const table = this.table(change.table);
    const unique = table.indexes.filter((index) => index.unique);
    if (change.kind === 'insert')
      return { purpose: 'insert', table, plan: this.#insert(change, table), indexes: unique };

    const scopeOf = ({ columns }: Plan): Scope => ({
      bindings: table.columns.map(({ name }, i) => ({
        table: fold(change.alias ?? table.name),
        name,
        expr: columns[i],
      })),
    });
    let plan: Plan = scan(table);
    const [affected = integer(1)] = this.conditions(change.where, scopeOf(plan));
    plan = project(plan, [...plan.columns, affected]);
    const assigned = new Set<number>();
    // As in MySQL, each assignment sees those before it.
    for (const { column, value } of change.kind === 'update' ? change.assignments : []) {
      const position = this.position(table.columns, column);
      const schema = table.columns[position];
      const next = stored(
        value ? this.expression(value, scopeOf(plan)) : this.defaultOf(schema),
        schema,
        table.name,
      );
      const exprs: Expr[] = [...plan.columns];
      plan = project(
        plan,
        exprs.with(
          position,
          call('case', schema.type, exprs[exprs.length - 1], next, exprs[position]),
        ),
      );
      assigned.add(position);
    }
    return {
      purpose: change.kind,
      table,
      plan,
      indexes: unique.filter(({ columns }) =>
        columns.some(({ position }) => assigned.has(position)),
      ),
    };
  }

  #insert({ columns: names, query }: Extract<Change, { kind: 'insert' }>, table: Table): Plan {
    const targets =
      names?.map((name) => this.position(table.columns, name)) ?? table.columns.map((_, i) => i);
    const repeated = names?.find((_, i) => targets.indexOf(targets[i]) < i);
    if (repeated)
      throw this.error('ERR_SQL_NAME', repeated, `The column "${repeated.name}" is given twice.`);
    const complete = (values: readonly (Expr | undefined)[], place: { at: number }): Expr[] => {
      if (values.length !== targets.length)
        throw this.error(
          'ERR_SQL_TYPE',
          place,
          `There are ${values.length} values for ${targets.length} columns.`,
        );
      return table.columns.map((column, i) =>
        stored(values[targets.indexOf(i)] ?? this.defaultOf(column), column, table.name),
      );
    };
    if (query.body.kind === 'values' && !query.limit && query.with.length === 0) {
      const bind = (cell: Expression | undefined): Expr | undefined =>
        cell && this.expression(cell, { bindings: [] });
      return {
        kind: 'values',
        rows: query.body.rows.map((row) => complete(row.cells.map(bind), row)),
        columns: table.columns.map(({ type }) => newColumn(type)),
      };
    }
    const { plan } = this.query(query);
    return project(plan, complete(plan.columns, query));
  }
}

/** Gives one key that the index holds twice, if any. The rows before `firstNewSegment` have none. */
export function duplicateKeys(table: Table, index: Index, firstNewSegment: number): Plan {
  const keyOf = ({ columns }: Plan): Expr[] =>
    index.columns.map(({ position }) => columns[position]);
  const all = scan(table);
  const key = keyOf(all);
  const bound = (name: 'min' | 'max'): Expr => {
    const recent = scan(table, firstNewSegment);
    return subquery({
      mode: 'scalar',
      plan: groupBy(recent, [], [{ name, argument: keyOf(recent)[0] }], [newColumn(key[0].type)]),
    });
  };
  const near =
    firstNewSegment > 0
      ? [call('>=', BIGINT, key[0], bound('min')), call('<=', BIGINT, key[0], bound('max'))]
      : [];
  const count = newColumn(BIGINT);
  const groups = groupBy(
    filter(all, [...near, ...key.map((part) => not(isNull(part)))]),
    key,
    [{ name: 'count', argument: integer(1) }],
    [count],
  );
  return limit(
    project(
      filter(groups, [call('>', BIGINT, count, integer(1))]),
      groups.columns.slice(0, key.length),
    ),
    1,
  );
}
