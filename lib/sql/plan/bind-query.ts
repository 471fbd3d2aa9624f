/** Turns a query into a plan. */
import { fold } from '../storage/relations';
import type {
  Expression,
  OrderTerm,
  Query,
  QueryBody,
  Select,
  SelectItem,
  Values,
} from '../syntax/ast';
import { LIMITS } from '../syntax/sql-text';
import { convert } from '../values/convert';
import { type Expr, newColumn, rewrite, same } from '../values/expression';
import { commonType } from '../values/types';
import { Aggregation, groupBy, overKeys } from './aggregation';
import { type BoundFrom, type BoundQuery, FromBinder } from './bind-from';
import { filter, limit, type Plan, project, type SortKey, uses } from './plan';
import { type Binding, type Scope } from './scope';
import { setOperation } from './set-operations';

/** A query before its ORDER BY is applied. The plan may have further columns for that. */
interface Unordered extends BoundQuery {
  order: SortKey[];
}

const ONE_ROW: BoundFrom = { plan: { kind: 'values', rows: [[]], columns: [] }, bindings: [] };

export class QueryBinder extends FromBinder {
  query(query: Query, outer?: Scope): BoundQuery {
    return this.withCommonTables(query, outer, () => {
      const { body, orderBy } = query;
      const {
        plan: input,
        names,
        order: keys,
      } = body.kind === 'select'
        ? this.#select(body, orderBy, outer)
        : this.#ordered(this.#body(body, outer), orderBy, outer);
      const [count, offset] = [
        this.#count(query.limit) ?? Infinity,
        this.#count(query.offset) ?? 0,
      ];
      const plan: Plan = keys.length
        ? { kind: 'sort', input, keys, limit: count, offset, columns: input.columns }
        : limit(input, count, offset);
      return {
        plan:
          plan.columns.length > names.length
            ? project(plan, plan.columns.slice(0, names.length))
            : plan,
        names,
      };
    });
  }

  #count(node: Expression | undefined): number | undefined {
    if (!node || (node.kind === 'parameter' && !this.parameters)) return undefined;
    const expr = this.expression(node, { bindings: [] });
    if (
      expr.kind !== 'literal' ||
      typeof expr.value !== 'bigint' ||
      expr.value < 0n ||
      expr.type.scale > 0
    ) {
      throw this.error(
        'ERR_SQL_TYPE',
        node,
        'LIMIT and OFFSET take a whole number that is not negative.',
      );
    }
    return Math.min(Number(expr.value), Number.MAX_SAFE_INTEGER);
  }

  #body(body: QueryBody, outer: Scope | undefined): BoundQuery {
    if (body.kind === 'query') return this.query(body, outer);
    if (body.kind === 'select') return this.#select(body, [], outer);
    if (body.kind === 'values') return this.#values(body, outer);
    const inputs = body.inputs.map((input) => this.#body(input, outer));
    const [{ names }] = inputs;
    const other = inputs.find((input) => input.names.length !== names.length);
    if (other)
      throw this.error(
        'ERR_SQL_TYPE',
        body,
        `The queries of this ${body.kind} have ${names.length} and ${other.names.length} columns.`,
      );
    return {
      plan: setOperation(
        body,
        inputs.map(({ plan }) => plan),
      ),
      names,
    };
  }

  #values({ rows }: Values, outer: Scope | undefined): BoundQuery {
    const bound = rows.map((row) => {
      if (row.cells.length !== rows[0].cells.length)
        throw this.error(
          'ERR_SQL_TYPE',
          row,
          `This row has ${row.cells.length} values, and the first has ${rows[0].cells.length}.`,
        );
      return row.cells.map((cell) => {
        if (!cell) throw this.error('ERR_SQL_SYNTAX', row, 'DEFAULT only goes in an INSERT.');
        return this.expression(cell, { bindings: [], outer });
      });
    });
    const types = bound[0].map((_, i) => bound.map((row) => row[i].type).reduce(commonType));
    const plan: Plan = {
      kind: 'values',
      rows: bound.map((row) => row.map((cell, i) => convert(cell, types[i]))),
      columns: types.map(newColumn),
    };
    return { plan, names: types.map((_, i) => `column_${i}`) };
  }

  #ordered(bound: BoundQuery, terms: OrderTerm[], outer: Scope | undefined): Unordered {
    const bindings = bound.names.map((name, i) => ({ name, expr: bound.plan.columns[i] }));
    return {
      ...bound,
      order: terms.map((term) =>
        this.sortKey(term, this.#term(term.expression, bindings, { bindings, outer })),
      ),
    };
  }

  /** A term of GROUP BY or ORDER BY, where a number stands for a column of the result. */
  #term(node: Expression, items: Binding[], scope: Scope): Expr {
    if (node.kind !== 'number' || !/^\d+$/.test(node.value)) return this.expression(node, scope);
    const item = items[Number(node.value) - 1];
    if (!item)
      throw this.error(
        'ERR_SQL_NAME',
        node,
        `There is no column ${node.value}: the result has ${items.length}.`,
      );
    return item.expr;
  }

  #item(item: SelectItem, scope: Scope): Binding[] {
    if (item.kind === 'expression') {
      const { expression, alias, text } = item;
      const name =
        alias ??
        (expression.kind === 'column'
          ? expression.name
          : expression.kind === 'string'
            ? expression.value
            : text);
      return [{ name, expr: this.expression(expression, scope) }];
    }
    const { table, at } = item;
    const all = scope.bindings.filter((each) =>
      table === undefined ? !each.hidden : each.table === fold(table),
    );
    if (all.length === 0)
      throw this.error(
        'ERR_SQL_NAME',
        item,
        table === undefined ? 'SELECT * needs a FROM.' : `Unknown table "${table}".`,
      );
    for (const { name, expr } of all) scope.aggregation?.noteUse(expr, { name, at });
    return all.map(({ name, expr }) => ({ name, expr }));
  }

  #select(select: Select, orderBy: OrderTerm[], outer: Scope | undefined): Unordered {
    const from = select.from ? this.from(select.from, outer) : ONE_ROW;
    const { bindings } = from;
    let plan = filter(from.plan, this.conditions(select.where, { bindings, outer }));

    const aggregation = new Aggregation();
    const items = select.items.flatMap((item) =>
      this.#item(item, { bindings, outer, aggregation }),
    );
    if (items.length > LIMITS.columns)
      throw this.error('ERR_SQL_LIMIT', { at: 0 }, `A query may have ${LIMITS.columns} columns.`);
    const keys = select.groupBy.map((node) => {
      const key = this.#term(node, items, {
        bindings,
        outer,
        aliases: { items, win: () => false },
      });
      if (aggregation.holdsResult(key))
        throw this.error('ERR_SQL_TYPE', node, 'A query cannot be grouped by an aggregate.');
      return key;
    });
    const isUngrouped = (column: Expr): boolean => !keys.some((key) => same(key, column));
    const late = (win: (column: Expr) => boolean): Scope => ({
      bindings,
      outer,
      aggregation,
      aliases: { items, win },
    });
    let having = this.conditions(select.having, late(isUngrouped));
    // A bare name is first an alias. Inside an expression, it is first a column.
    const order = orderBy.map(({ expression }) =>
      this.#term(
        expression,
        items,
        late((column) => expression.kind === 'column' || (keys.length > 0 && isUngrouped(column))),
      ),
    );
    let outputs = [...items.map(({ expr }) => expr), ...order];

    if (keys.length > 0 || aggregation.isUsed) {
      const grouped = this.#group(plan, keys, [...outputs, ...having], from, aggregation);
      [plan, having, outputs] = [
        grouped.plan,
        grouped.exprs.slice(outputs.length),
        grouped.exprs.slice(0, outputs.length),
      ];
    }
    const groups = filter(plan, having);
    const shown = outputs.slice(0, items.length);
    const extra = outputs
      .slice(items.length)
      .filter((expr) => !select.distinct && !shown.some((item) => same(item, expr)));
    plan = project(groups, [...shown, ...extra]);
    if (select.distinct) plan = groupBy(plan, plan.columns);

    const { columns } = plan;
    const sortKeys = orderBy.map((term, i) => {
      const expr = overKeys(outputs[items.length + i], [...shown, ...extra], columns);
      if (uses(expr, groups)) {
        throw this.error(
          'ERR_SQL_NAME',
          term.expression,
          'With DISTINCT, ORDER BY can only use what is selected.',
        );
      }
      return this.sortKey(term, expr);
    });
    return { plan, names: items.map(({ name }) => name), order: sortKeys };
  }

  /** Builds the groups, and restates `exprs` in their terms. */
  #group(
    input: Plan,
    keys: Expr[],
    exprs: Expr[],
    from: BoundFrom,
    aggregation: Aggregation,
  ): { plan: Plan; exprs: Expr[] } {
    const standIns = keys.map(({ type }) => newColumn(type));
    const own = new Set(from.plan.columns.map(({ id }) => id));
    const single = (part: Expr): Expr | undefined => {
      if (part.kind !== 'column' || !own.has(part.id)) return undefined;
      const use = aggregation.useOf(part) ?? { name: '?', at: 0 };
      const problem = `The column "${use.name}" is neither in GROUP BY nor inside an aggregate, and has several values in one group. If any will do, use ANY_VALUE.`;
      return aggregation.onlyValue(part, this.error('ERR_SQL_VALUE', use, problem).message);
    };
    const restated = exprs.map((expr) => rewrite(overKeys(expr, keys, standIns), single));
    const plan = aggregation.build(input, keys);
    return { plan, exprs: restated.map((expr) => overKeys(expr, standIns, plan.columns)) };
  }
}
