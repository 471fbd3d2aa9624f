/** A query as an immutable tree. Each node says which columns it gives. */
import type { Custom, Files, Table } from '../storage/relations';
import type { NativeAggregate } from '../values/aggregates';
import {
  type Column,
  columnsIn,
  type Expr,
  newColumn,
  type Subquery,
  termsOf,
} from '../values/expression';
import { BIGINT } from '../values/types';
import { mapSelectExprs, ROUND, type SelectNode, supplies } from './select-nodes';

export interface SortKey {
  readonly expr: Expr;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface AggregateCall {
  readonly name: NativeAggregate;
  readonly argument: Expr;
  /** For group_concat. */
  readonly order?: readonly SortKey[];
  readonly separator?: string;
}

/** A mark join adds a last column that tells whether the row has a match; `mark in` as IN would. */
export type JoinType = 'inner' | 'left' | 'full' | 'semi' | 'anti' | 'mark' | 'mark in';

export type Plan = { readonly columns: readonly Column[] } & (
  | {
      readonly kind: 'scan';
      readonly relation: Table | Files | Custom;
      readonly firstSegment?: number;
    }
  | { readonly kind: 'values'; readonly rows: readonly (readonly Expr[])[] }
  | { readonly kind: 'filter'; readonly input: Plan; readonly conditions: readonly Expr[] }
  | { readonly kind: 'project'; readonly input: Plan; readonly exprs: readonly Expr[] }
  | {
      readonly kind: 'join';
      readonly type: JoinType;
      readonly left: Plan;
      readonly right: Plan;
      readonly conditions: readonly Expr[];
    }
  /** Gives the keys, then the calls. */
  | {
      readonly kind: 'aggregate';
      readonly input: Plan;
      readonly keys: readonly Expr[];
      readonly calls: readonly AggregateCall[];
    }
  | {
      readonly kind: 'sort';
      readonly input: Plan;
      readonly keys: readonly SortKey[];
      readonly offset: number;
      readonly limit: number;
    }
  | {
      readonly kind: 'limit';
      readonly input: Plan;
      readonly offset: number;
      readonly limit: number;
    }
  /** Its inputs' columns go by position. */
  | { readonly kind: 'union'; readonly inputs: readonly Plan[] }
  /** Gives each row as many times as its last column says. */
  | { readonly kind: 'repeat'; readonly input: Plan }
  | SelectNode
);

export type Node<Kind extends Plan['kind']> = Extract<Plan, { kind: Kind }>;

/** The query inside an expression. For `any`, whether `condition` holds for some row of the plan. */
export type Nested = { readonly plan: Plan } & (
  { readonly mode: 'scalar' | 'exists' } | { readonly mode: 'any'; readonly condition: Expr }
);

export const nestedOf = (expr: Subquery): Nested => expr.query as Nested;

export function scan(relation: Table | Files | Custom, firstSegment?: number): Node<'scan'> {
  return {
    kind: 'scan',
    relation,
    firstSegment,
    columns: relation.columns.map(({ type }) => newColumn(type)),
  };
}

export function filter(input: Plan, conditions: readonly Expr[]): Plan {
  if (conditions.length === 0) return input;
  return {
    kind: 'filter',
    input,
    conditions: conditions.flatMap((each) => termsOf('and', each)),
    columns: input.columns,
  };
}

export function project(input: Plan, exprs: readonly Expr[]): Node<'project'> {
  return { kind: 'project', input, exprs, columns: exprs.map(({ type }) => newColumn(type)) };
}

export function join(
  type: JoinType,
  left: Plan,
  right: Plan,
  conditions: readonly Expr[],
): Node<'join'> {
  const added =
    type === 'semi' || type === 'anti'
      ? []
      : type.startsWith('mark')
        ? [newColumn(BIGINT)]
        : right.columns;
  return {
    kind: 'join',
    type,
    left,
    right,
    conditions: conditions.flatMap((each) => termsOf('and', each)),
    columns: [...left.columns, ...added],
  };
}

export function limit(input: Plan, count: number, offset = 0): Plan {
  return count === Infinity && offset === 0
    ? input
    : { kind: 'limit', input, limit: count, offset, columns: input.columns };
}

export function inputsOf(plan: Plan): readonly Plan[] {
  if (plan.kind === 'join' || plan.kind === 'lateral') return [plan.left, plan.right];
  if (plan.kind === 'recursion') return [plan.seed, plan.step];
  return 'input' in plan ? [plan.input] : plan.kind === 'union' ? plan.inputs : [];
}

export function mapInputs(plan: Plan, map: (input: Plan) => Plan): Plan {
  if (plan.kind === 'join' || plan.kind === 'lateral')
    return { ...plan, left: map(plan.left), right: map(plan.right) };
  if (plan.kind === 'recursion') return { ...plan, seed: map(plan.seed), step: map(plan.step) };
  if (plan.kind === 'union') return { ...plan, inputs: plan.inputs.map(map) };
  return 'input' in plan ? { ...plan, input: map(plan.input) } : plan;
}

/** Over the node's own expressions. */
export function mapExprs(plan: Plan, map: (expr: Expr) => Expr): Plan {
  const all = (exprs: readonly Expr[]): Expr[] => exprs.map((expr) => map(expr));
  const sortKeys = (keys: readonly SortKey[]): SortKey[] =>
    keys.map((key) => ({ ...key, expr: map(key.expr) }));
  switch (plan.kind) {
    case 'values':
      return { ...plan, rows: plan.rows.map(all) };
    case 'filter':
    case 'join':
      return { ...plan, conditions: all(plan.conditions) };
    case 'project':
      return { ...plan, exprs: all(plan.exprs) };
    case 'aggregate':
      return {
        ...plan,
        keys: all(plan.keys),
        calls: plan.calls.map((each) => ({
          ...each,
          argument: map(each.argument),
          order: each.order && sortKeys(each.order),
        })),
      };
    case 'sort':
      return { ...plan, keys: sortKeys(plan.keys) };
    default:
      return mapSelectExprs(plan, map);
  }
}

export function exprsOf(plan: Plan): Expr[] {
  const exprs: Expr[] = [];
  mapExprs(plan, (expr) => (exprs.push(expr), expr));
  return exprs;
}

const freeColumnsCache = new WeakMap<Plan, ReadonlyMap<number, Column>>();

/** The columns that a plan takes from an outer query. */
export function freeColumns(plan: Plan): ReadonlyMap<number, Column> {
  let free = freeColumnsCache.get(plan);
  if (!free) {
    const found = columnsIn(plan.kind === 'last round' ? [ROUND] : exprsOf(plan));
    for (const input of inputsOf(plan)) for (const { id } of input.columns) found.delete(id);
    for (const input of inputsOf(plan))
      for (const [id, column] of freeColumns(input))
        if (!supplies(plan, input, id)) found.set(id, column);
    freeColumnsCache.set(plan, (free = found));
  }
  return free;
}

export function subquery(query: Nested): Subquery {
  const free = new Map(freeColumns(query.plan));
  if (query.mode === 'any') columnsIn([query.condition], free);
  for (const { id } of query.plan.columns) free.delete(id);
  const parameters = [...free.values()];
  return {
    kind: 'subquery',
    query,
    parameters,
    args: parameters,
    type: query.mode === 'scalar' ? query.plan.columns[0].type : BIGINT,
  };
}

/** Whether an expression uses any of a plan's columns. */
export function uses(expr: Expr, plan: Plan): boolean {
  const used = columnsIn([expr]);
  return plan.columns.some(({ id }) => used.has(id));
}
