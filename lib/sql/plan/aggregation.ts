/** Collects the aggregates of one SELECT, and builds the plan that computes them. */
import type { Name } from '../syntax/ast';
import { retyped } from '../values/convert';
import {
  call,
  type Column,
  columnsIn,
  type Expr,
  integer,
  isNull,
  junction,
  newColumn,
  rewrite,
  same,
  text,
} from '../values/expression';
import { comparable } from '../values/operators';
import { BIGINT, kindOf, type SqlType } from '../values/types';
import { type AggregateCall, join, type Node, type Plan } from './plan';
import { mergerOf, withLevels } from './rollup';

interface Request extends AggregateCall {
  /** The values whose repeats do not count, or none. */
  distinct: readonly Expr[];
  column: Column;
}

interface GroupingArgument {
  expr: Expr;
  at: number;
}

const sameList = (a: readonly Expr[], b: readonly Expr[]): boolean =>
  a.length === b.length && a.every((expr, i) => same(expr, b[i]));

/** Gives a column for each key, then `results`. A collated key shows the least of its spellings. */
export function groupBy(
  input: Plan,
  keys: readonly Expr[],
  calls: readonly AggregateCall[] = [],
  results: readonly Column[] = [],
): Node<'project'> {
  const hashed = keys.map(comparable);
  const keyColumns = hashed.map(({ type }) => newColumn(type));
  const shown = keys.map((key, i) => (key === hashed[i] ? keyColumns[i] : newColumn(key.type)));
  const collated = keys.flatMap((key, i) => (key === hashed[i] ? [] : i));
  const aggregate: Plan = {
    kind: 'aggregate',
    input,
    keys: hashed,
    calls: [...collated.map((i): AggregateCall => ({ name: 'min', argument: keys[i] })), ...calls],
    columns: [...keyColumns, ...collated.map((i) => shown[i]), ...results],
  };
  return {
    kind: 'project',
    input: aggregate,
    exprs: [...shown, ...results],
    columns: [...shown, ...results],
  };
}

/** A conversion that takes no work, as from JSON to TEXT, only gives an expression another type. */
function isSameValue(a: Expr, b: Expr): boolean {
  if (a.kind === 'column') return b.kind === 'column' && a.id === b.id;
  const isAlike = a.kind === b.kind && kindOf(a.type) === kindOf(b.type);
  return a === b || (isAlike && same(a, retyped(b, a.type)));
}

/** Replaces each part of an expression that is one of `keys` by the column that holds it. */
export function overKeys(
  expr: Expr,
  keys: readonly Expr[],
  columns: readonly Column[],
  done?: Map<Expr, Expr>,
): Expr {
  const replace = (part: Expr): Expr | undefined => {
    const index = keys.findIndex((key) => isSameValue(key, part));
    return index < 0 || part.kind === 'literal'
      ? undefined
      : { ...columns[index], type: part.type };
  };
  return rewrite(expr, replace, done);
}

export class Aggregation {
  readonly #requests: Request[] = [];
  readonly #uses = new Map<number, Name>();
  readonly #groupings = new Map<number, GroupingArgument[]>();

  constructor(readonly rollsUp = false) {}

  get isUsed(): boolean {
    return this.#requests.length > 0;
  }

  /** Remembers where a column was named, in case it turns out not to be grouped. */
  noteUse(expr: Expr, name: Name): void {
    for (const id of columnsIn([expr]).keys()) if (!this.#uses.has(id)) this.#uses.set(id, name);
  }

  useOf(column: Column): Name | undefined {
    return this.#uses.get(column.id);
  }

  holdsResult(expr: Expr): boolean {
    const used = columnsIn([expr]);
    return (
      this.#requests.some(({ column }) => used.has(column.id)) ||
      [...this.#groupings.keys()].some((id) => used.has(id))
    );
  }

  /** A column that stands for GROUPING until the keys are known. */
  grouping(args: GroupingArgument[]): Column {
    const exprs = (list: GroupingArgument[]): Expr[] => list.map(({ expr }) => expr);
    const [known] =
      [...this.#groupings].find(([, other]) => sameList(exprs(other), exprs(args))) ?? [];
    if (known !== undefined) return { kind: 'column', id: known, type: BIGINT };
    const column = newColumn(BIGINT);
    this.#groupings.set(column.id, args);
    return column;
  }

  groupingArguments(id: number): GroupingArgument[] | undefined {
    return this.#groupings.get(id);
  }

  add(wanted: AggregateCall, type: SqlType, distinct: readonly Expr[] = []): Column {
    const alike = (other: Request): boolean =>
      other.name === wanted.name &&
      same(other.argument, wanted.argument) &&
      sameList(other.distinct, distinct);
    const known = wanted.name === 'group_concat' ? undefined : this.#requests.find(alike);
    if (!known) this.#requests.push({ ...wanted, distinct, column: newColumn(type) });
    return (known ?? this.#requests[this.#requests.length - 1]).column;
  }

  /** The one value that a column has in each group. It fails with `problem` for a group that has more. */
  onlyValue(argument: Column, problem: string): Expr {
    const { type } = argument;
    const [least, most] = (['min', 'max'] as const).map((name) =>
      this.add({ name, argument }, type),
    );
    const [present, all] = [argument, integer(1)].map((counted) =>
      this.add({ name: 'count', argument: counted }, BIGINT),
    );
    const alike = junction('and', [
      call('=', BIGINT, least, most),
      call('=', BIGINT, present, all),
    ]);
    return call(
      'case',
      type,
      junction('or', [isNull(least), alike]),
      least,
      call('fail_value', type, text(problem)),
    );
  }

  /** The plan's columns start with the keys, and then with ROLLUP the level. */
  build(input: Plan, keys: readonly Expr[]): Plan {
    if (!this.rollsUp) return this.#build(input, keys);
    const partials = this.#requests.map(({ column }) => newColumn(column.type));
    const mergers = this.#requests.flatMap(
      (request, i) => (request.distinct.length === 0 && mergerOf(request, partials[i])) || [],
    );
    if (mergers.length < partials.length) {
      const rows = withLevels(input, keys);
      return this.#build(rows.plan, rows.keys);
    }
    // The totals come from the finest groups, and not from every row again.
    const finest = groupBy(input, keys, this.#requests, partials);
    const rows = withLevels(finest, finest.columns.slice(0, keys.length));
    const groups = groupBy(
      rows.plan,
      rows.keys,
      mergers.map((merger) => merger.call),
      mergers.map(({ result }) => result),
    );
    const shown = groups.columns.slice(0, rows.keys.length);
    return {
      kind: 'project',
      input: groups,
      exprs: [...shown, ...mergers.map(({ finish }) => finish)],
      columns: [...shown, ...this.#requests.map(({ column }) => column)],
    };
  }

  #build(input: Plan, keys: readonly Expr[]): Plan {
    const classes: Request[][] = [];
    for (const request of this.#requests) {
      if (!classes.find(([other]) => sameList(other.distinct, request.distinct))?.push(request))
        classes.push([request]);
    }
    // Each kind of DISTINCT takes a pass of its own, and the passes are joined by group.
    const [first, ...others] = (classes.length ? classes : [[]]).map((requests) =>
      buildClass(input, keys, requests),
    );
    const sameGroup = (other: Plan): Expr[] =>
      keys.map((_, i) =>
        call('<=>', BIGINT, comparable(first.columns[i]), comparable(other.columns[i])),
      );
    return others.reduce((joined, other) => join('left', joined, other, sameGroup(other)), first);
  }
}

function buildClass(input: Plan, keys: readonly Expr[], requests: Request[]): Plan {
  const results = requests.map(({ column }) => column);
  const distinct = requests[0]?.distinct ?? [];
  if (distinct.length === 0) return groupBy(input, keys, requests, results);

  // What orders a concatenation of distinct values is taken at its least for each of them.
  const orders = requests.flatMap(({ order = [] }) => order.map(({ expr }) => expr));
  const least = orders.map(({ type }) => newColumn(type));
  const both = [...keys, ...distinct];
  const once = groupBy(
    input,
    both,
    orders.map((argument) => ({ name: 'min', argument })),
    least,
  );
  const calls = requests.map((request) => {
    const argument = overKeys(request.argument, both, once.columns);
    const order = request.order?.map((key) => ({ ...key, expr: least[orders.indexOf(key.expr)] }));
    return {
      ...request,
      argument,
      order: order && [...order, { expr: argument, descending: false, nullsFirst: true }],
    };
  });
  return groupBy(once, once.columns.slice(0, keys.length), calls, results);
}
