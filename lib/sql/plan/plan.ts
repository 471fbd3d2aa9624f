/** A query as an immutable tree. Each node says which columns it gives. */
import type { Custom, Files, SourceFilter, Stored } from '../storage/relations';
import type { NativeAggregate } from '../values/aggregates';
import {
  type Column,
  columnsIn,
  type Expr,
  newColumn,
  rewrite,
  someWithin,
  type Subquery,
  termsOf,
} from '../values/expression';
import { BIGINT } from '../values/types';
import type { Namer } from './describe';
import type { Estimate, PhysicalNode, RuntimeFilter } from './physical';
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

/**
 * A mark join adds a last column that tells whether the row has a match; `mark in` as IN would.
 * Only the optimizer's search makes the right joins, when it swaps the sides of the others.
 */
export type JoinType =
  | 'inner'
  | 'left'
  | 'full'
  | 'semi'
  | 'anti'
  | 'mark'
  | 'mark in'
  | 'right'
  | 'right semi'
  | 'right anti';

/** In place of a column's position: the number of the row in its table. */
export const ROW_NUMBER = 0xffffffff;

export type Plan = {
  readonly columns: readonly Column[];
  /** Set once the optimizer has chosen how to run the node. */
  readonly estimate?: Estimate;
} & (
  | {
      readonly kind: 'scan';
      readonly relation: Stored | Files | Custom;
      readonly alias: string;
      /** Of each of its columns, in the relation. */
      readonly positions: readonly number[];
      /** What a source may rely on: the nodes above throw away any other rows. */
      readonly filters?: readonly SourceFilter[];
      readonly limit?: number;
    }
  | {
      readonly kind: 'values';
      readonly rows: readonly (readonly Expr[])[];
      /** What it stands for. */
      readonly note?: (names: Namer) => string;
    }
  | { readonly kind: 'filter'; readonly input: Plan; readonly conditions: readonly Expr[] }
  | { readonly kind: 'project'; readonly input: Plan; readonly exprs: readonly Expr[] }
  | {
      readonly kind: 'join';
      readonly type: JoinType;
      readonly left: Plan;
      readonly right: Plan;
      readonly conditions: readonly Expr[];
      /** False to compare all pairs of rows, whatever equalities there are. */
      readonly hashes?: boolean;
      readonly filters?: readonly RuntimeFilter[];
    }
  /** Gives the keys, then the calls. */
  | {
      readonly kind: 'aggregate';
      readonly input: Plan;
      readonly keys: readonly Expr[];
      readonly calls: readonly AggregateCall[];
      /** Whether the order of each concatenation no longer depends on the plan. */
      readonly settled?: boolean;
      /** Whether its input has equal keys next to each other. */
      readonly streams?: boolean;
    }
  | {
      readonly kind: 'sort';
      readonly input: Plan;
      readonly keys: readonly SortKey[];
      /** Whether ties keep the order of its input. Otherwise the values that are used settle them. */
      readonly stable?: boolean;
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
  | { readonly kind: 'union'; readonly inputs: readonly Plan[]; readonly ofPartitions?: boolean }
  /** Gives each row as many times as its last column says. */
  | { readonly kind: 'repeat'; readonly input: Plan }
  | SelectNode
  | PhysicalNode
);

export type Node<Kind extends Plan['kind']> = Extract<Plan, { kind: Kind }>;

/** The query inside an expression. For `any`, whether `condition` holds for some row of the plan. */
export type Nested = { readonly plan: Plan } & (
  { readonly mode: 'scalar' | 'exists' } | { readonly mode: 'any'; readonly condition: Expr }
);

export const nestedOf = (expr: Subquery): Nested => expr.query as Nested;

export function scan(relation: Stored | Files | Custom, alias = relation.name): Node<'scan'> {
  return {
    kind: 'scan',
    relation,
    alias,
    positions: [...relation.columns.keys()],
    columns: relation.columns.map(({ type }) => newColumn(type)),
  };
}

/** With the number of each row as a last column. */
export function numbered(plan: Node<'scan'>): Node<'scan'> {
  return {
    ...plan,
    positions: [...plan.positions, ROW_NUMBER],
    columns: [...plan.columns, newColumn(BIGINT)],
  };
}

export const ONE_ROW: Node<'values'> = { kind: 'values', rows: [[]], columns: [] };

export function empty(columns: readonly Column[], note: (names: Namer) => string): Plan {
  return { kind: 'values', rows: [], columns, note };
}

export const isEmpty = (plan: Plan): boolean => plan.kind === 'values' && plan.rows.length === 0;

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

/** Gives just these columns: some of the input's own, or else the values of `exprs`. */
export function withColumns(
  input: Plan,
  columns: readonly Column[],
  exprs: readonly Expr[] = columns,
): Plan {
  const isSame =
    columns.length === input.columns.length &&
    columns.every(({ id }, i) => id === input.columns[i].id && exprs[i] === columns[i]);
  return isSame ? input : { kind: 'project', input, exprs, columns };
}

export function join(
  type: JoinType,
  left: Plan,
  right: Plan,
  conditions: readonly Expr[],
  mark?: Column,
): Node<'join'> {
  const columns = type.startsWith('right ')
    ? right.columns
    : type === 'semi' || type === 'anti'
      ? left.columns
      : left.columns.concat(type.startsWith('mark') ? (mark ?? newColumn(BIGINT)) : right.columns);
  return {
    kind: 'join',
    type,
    left,
    right,
    conditions: conditions.flatMap((each) => termsOf('and', each)),
    columns,
  };
}

/** All rows, in the ascending order of one value. */
export function sortedBy(input: Plan, expr: Expr, stable?: boolean): Plan {
  const keys = [{ expr, descending: false, nullsFirst: true }];
  return { kind: 'sort', input, keys, stable, offset: 0, limit: Infinity, columns: input.columns };
}

export function limit(input: Plan, count: number, offset = 0): Plan {
  return count === Infinity && offset === 0
    ? input
    : { kind: 'limit', input, limit: count, offset, columns: input.columns };
}

export function inputsOf(plan: Plan): readonly Plan[] {
  if ('left' in plan) return [plan.left, plan.right];
  if (plan.kind === 'recursion') return [plan.seed, plan.step];
  return 'input' in plan ? [plan.input] : plan.kind === 'union' ? plan.inputs : [];
}

/** Gives the same plan if no input changes. */
export function mapInputs(plan: Plan, map: (input: Plan) => Plan): Plan {
  const before = inputsOf(plan);
  const inputs = before.map((input) => map(input));
  if (inputs.every((input, i) => input === before[i])) return plan;
  if ('left' in plan) return { ...plan, left: inputs[0], right: inputs[1] };
  if (plan.kind === 'recursion') return { ...plan, seed: inputs[0], step: inputs[1] };
  return (plan.kind === 'union' ? { ...plan, inputs } : { ...plan, input: inputs[0] }) as Plan;
}

/** Changes each node, after its inputs. */
export function upward(plan: Plan, change: (node: Plan) => Plan): Plan {
  return change(mapInputs(plan, (input) => upward(input, change)));
}

function withExprs(plan: Plan, map: (expr: Expr) => Expr): Plan {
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
    case 'lookup':
      return { ...plan, keys: all(plan.keys), conditions: all(plan.conditions) };
    case 'index scan': {
      const ranges = plan.ranges.map(({ first, last }) => ({
        first: { ...first, key: all(first.key) },
        last: { ...last, key: all(last.key) },
      }));
      return { ...plan, ranges, conditions: all(plan.conditions) };
    }
    default:
      return mapSelectExprs(plan, map);
  }
}

/** Over the node's own expressions. Gives the same plan if none changes. */
export function mapExprs(plan: Plan, map: (expr: Expr) => Expr): Plan {
  let changed = false;
  const mapped = withExprs(plan, (before) => {
    const after = map(before);
    changed ||= after !== before;
    return after;
  });
  return changed ? mapped : plan;
}

export function exprsOf(plan: Plan): readonly Expr[] {
  if (plan.kind === 'filter' || plan.kind === 'join') return plan.conditions;
  if (plan.kind === 'project') return plan.exprs;
  const exprs: Expr[] = [];
  mapExprs(plan, (expr) => (exprs.push(expr), expr));
  return exprs;
}

/** With these in the place of what {@link exprsOf} gives. */
export function withExprList(plan: Plan, exprs: readonly Expr[]): Plan {
  let next = 0;
  return mapExprs(plan, () => exprs[next++]);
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

/** The plans of the subqueries in a node's own expressions. */
export function subqueriesOf(plan: Plan): Plan[] {
  const found = new Set<Plan>();
  for (const expr of exprsOf(plan))
    someWithin(expr, (part) => void (part.kind === 'subquery' && found.add(nestedOf(part).plan)));
  return [...found];
}

/** Those of its subqueries too, and each after its inputs. */
export function everyNode(plan: Plan, found = new Set<Plan>()): Set<Plan> {
  if (found.has(plan)) return found;
  for (const part of [...inputsOf(plan), ...subqueriesOf(plan)]) everyNode(part, found);
  return found.add(plan);
}

/** A copy that can stand beside the original in one plan. */
export function withFreshColumns(root: Plan): Plan {
  const ids = new Map<number, number>();
  const renamed = (column: Column): Column => ({ ...column, id: ids.get(column.id) ?? column.id });
  return upward(root, (plan) => {
    for (const { id, type } of plan.columns) if (!ids.has(id)) ids.set(id, newColumn(type).id);
    const copy = mapExprs(plan, (expr) =>
      rewrite(expr, (part) => (part.kind === 'column' ? renamed(part) : undefined)),
    );
    const parameters = plan.kind === 'lateral' && { parameters: plan.parameters.map(renamed) };
    return { ...copy, ...parameters, columns: plan.columns.map(renamed) };
  });
}

/** Whether its rows come in an order that no plan, no budget and no number of threads can change. */
export function isOrdered(plan: Plan): boolean {
  const mayBecomeJoin = (part: Expr): boolean => part.kind === 'subquery' && part.args.length > 0;
  if ('input' in plan && ['filter', 'project', 'limit', 'window', 'levels'].includes(plan.kind))
    return !exprsOf(plan).some((expr) => someWithin(expr, mayBecomeJoin)) && isOrdered(plan.input);
  if (plan.kind === 'scan') return plan.relation.kind !== 'partitioned';
  return ['values', 'sort', 'last round'].includes(plan.kind);
}
