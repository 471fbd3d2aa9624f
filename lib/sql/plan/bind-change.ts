/** Turns INSERT, UPDATE and DELETE into plans for a table's rows. */
import { suggestion } from '../../core/nearest';
import { type ColumnSchema, fold, type Table } from '../storage/relations';
import type { Change, Expression, Name } from '../syntax/ast';
import { convertStrictly } from '../values/convert';
import { call, type Expr, literal, newColumn, text } from '../values/expression';
import { NULL_TYPE } from '../values/types';
import { QueryBinder } from './bind-query';
import { filter, numbered, type Plan, project, scan } from './plan';
import type { Scope } from './scope';

export interface BoundChange {
  purpose: Change['kind'];
  table: Table;
  /** The positions of the columns that get new values. */
  assigned: number[];
  /** Gives those values. Unless it inserts, it then gives the row's number, and goes in that order. */
  plan: Plan;
}

/** The plan gives every column of the new rows. */
export function insertion(table: Table, plan: Plan): BoundChange {
  return { purpose: 'insert', table, assigned: [...table.columns.keys()], plan };
}

/** The plan gives every column of the rows as they will be, then their number. It deletes if it assigns nothing. */
export function alteration(table: Table, input: Plan, assigned: number[]): BoundChange {
  const number = input.columns[table.columns.length];
  const keys = [{ expr: number, descending: false, nullsFirst: true }];
  const inOrder: Plan = {
    kind: 'sort',
    input,
    keys,
    offset: 0,
    limit: Infinity,
    columns: input.columns,
  };
  const plan = project(inOrder, [...assigned.map((position) => input.columns[position]), number]);
  return { purpose: assigned.length > 0 ? 'update' : 'delete', table, assigned, plan };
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
    if (change.kind === 'insert') return insertion(table, this.#insert(change, table));

    const alias = change.alias ?? table.name;
    const scopeOf = ({ columns }: Plan): Scope => ({
      bindings: table.columns.map(({ name }, i) => ({
        table: fold(alias),
        name,
        expr: columns[i],
      })),
    });
    const rows = numbered(scan(table, alias));
    let plan = filter(rows, this.conditions(change.where, scopeOf(rows)));
    const assigned = new Set<number>();
    // As in MySQL, each assignment sees those before it.
    for (const { column, value } of change.kind === 'update' ? change.assignments : []) {
      const position = this.position(table.columns, column);
      const schema = table.columns[position];
      const next = value ? this.expression(value, scopeOf(plan)) : this.defaultOf(schema);
      const exprs: readonly Expr[] = plan.columns;
      plan = project(plan, exprs.with(position, stored(next, schema, table.name)));
      assigned.add(position);
    }
    return alteration(table, plan, [...assigned]);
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
