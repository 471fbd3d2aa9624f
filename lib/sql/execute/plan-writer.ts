/** Writes a plan for native/query to run. On the way down it drops the columns that nothing reads. */
import type { Handle } from '../../core/boundary/handle';
import { SpillwayError } from '../../core/errors';
import { asScalar, optimize } from '../optimize/optimize';
import {
  freeColumns,
  type JoinType,
  nestedOf,
  type Node,
  type Plan,
  type SortKey,
  uses,
} from '../plan/plan';
import type { ColumnSchema, Custom, Table } from '../storage/relations';
import { LIMITS } from '../syntax/sql-text';
import {
  call,
  type Column,
  columnsIn,
  expandedSize,
  type Expr,
  isCall,
  isNull,
  literal,
  varies,
} from '../values/expression';
import { kindOf } from '../values/types';
import { ByteWriter, tooLarge } from './byte-writer';
import { writeFileScan } from './file-scan-writer';
import { writeSelectNode } from './select-writer';

export interface Program {
  bytes: Uint8Array;
  tables: Handle<'table'>[];
  sources: { relation: Custom; columns: ColumnSchema[] }[];
  /** The size of the files that it reads. Undefined when it reads none. */
  fileBytes?: number;
}

export type Purpose = 'query' | 'insert' | 'update' | 'delete';

// In the order of the enumerations in native/query.
const PURPOSES: Purpose[] = ['query', 'insert', 'update', 'delete'];
const JOIN_TYPES: JoinType[] = ['inner', 'left', 'full', 'semi', 'anti', 'mark', 'mark in'];

/** The columns of a node's batches, in order. */
type Layout = readonly Column[];
type Wanted = ReadonlyMap<number, Column>;

const only = (columns: Layout, wanted: Wanted): Layout =>
  columns.filter(({ id }) => wanted.has(id));

/** Whether its rows come in an order that no budget and no number of threads can change. */
function isOrdered(plan: Plan): boolean {
  if (
    plan.kind === 'filter' ||
    plan.kind === 'project' ||
    plan.kind === 'limit' ||
    plan.kind === 'window' ||
    plan.kind === 'levels'
  )
    return isOrdered(plan.input);
  return ['scan', 'values', 'sort', 'last round'].includes(plan.kind);
}

/** The conditions of a join that can be hashed, as pairs of a left and a right key, and the rest. */
function joinKeys({ type, left, right, conditions }: Node<'join'>): {
  pairs: Expr[][];
  rest: Expr[];
} {
  const pairs: Expr[][] = [];
  const rest = conditions.filter((each) => {
    if (!(isCall(each, '=') || isCall(each, '<=>')) || varies(each)) return true;
    const fits = ([a, b]: readonly Expr[]): boolean =>
      !uses(a, right) &&
      !uses(b, left) &&
      (type === 'mark in' || (uses(a, left) && uses(b, right)));
    const pair = [each.args, each.args.toReversed()].find(fits);
    if (!pair) return true;
    if (each.name === '=') return !pairs.push([...pair]);
    const zero = literal({ i: 0n, d: 0n, f: 0, t: '' }[kindOf(pair[0].type)], pair[0].type);
    return !pairs.push(
      pair.map(isNull),
      pair.map((key) => call('coalesce', key.type, key, zero)),
    );
  });
  return { pairs, rest };
}

class PlanWriter extends ByteWriter {
  readonly program: Omit<Program, 'bytes'> = { tables: [], sources: [] };
  /** Those of the subquery being written. Undefined where a plan is only opened once. */
  #parameters?: Layout;

  tableNumber({ handle }: Table): number {
    const { tables } = this.program;
    return tables.includes(handle) ? tables.indexOf(handle) : tables.push(handle) - 1;
  }

  /** Writes a plan that gives just these expressions over its columns. */
  exactly(plan: Plan, exprs: readonly Expr[]): void {
    const conditions = plan.kind === 'filter' ? plan.conditions : [];
    this.text('project');
    const layout = this.#node(
      plan.kind === 'filter' ? plan.input : plan,
      columnsIn([...conditions, ...exprs]),
    );
    this.#exprs(conditions, layout);
    this.#exprs(exprs, layout);
  }

  readonly isOrdered = isOrdered;

  repeatedly(parameters: Layout | undefined, write: () => void): void {
    this.#within(parameters ?? this.#parameters ?? [], write);
  }

  #exprs(exprs: readonly Expr[], layout: Layout): void {
    this.list(exprs, (expr) => this.#whole(expr, layout));
  }

  #whole(expr: Expr, layout: Layout): void {
    if (expandedSize(expr) > LIMITS.parts) throw tooLarge();
    this.#expr(expr, layout);
  }

  #expr(expr: Expr, layout: Layout): void {
    const head = (name: string): void => {
      this.text(name);
      this.kind(expr.type);
    };
    if (expr.kind === 'column') {
      const indexIn = (columns: Layout = []): number =>
        columns.findIndex(({ id }) => id === expr.id);
      const [own, outer] = [indexIn(layout), indexIn(this.#parameters)];
      if (own < 0 && outer < 0)
        throw new SpillwayError('ERR_INTERNAL', 'The planner lost a column.');
      head(own < 0 ? 'parameter' : 'column');
      this.count(own < 0 ? outer : own);
    } else if (expr.kind === 'literal') {
      head('literal');
      this.count(expr.value === null);
      this.value(expr.value, expr.type);
    } else if (expr.kind === 'subquery') {
      head('subquery');
      this.#exprs(expr.args, layout);
      const plan = asScalar(nestedOf(expr));
      this.#within(expr.parameters, () => this.exactly(plan, plan.columns));
    } else {
      head(expr.name);
      this.list(expr.name === 'in' ? expr.args.slice(0, 1) : expr.args, (arg) =>
        this.#expr(arg, layout),
      );
      if (expr.name === 'in')
        this.list(expr.args.slice(1), (item) =>
          this.value(item.kind === 'literal' ? item.value : null, item.type),
        );
    }
  }

  #within<T>(parameters: Layout | undefined, write: () => T): T {
    const before = this.#parameters;
    this.#parameters = parameters;
    const result = write();
    this.#parameters = before;
    return result;
  }

  #sortKeys(keys: readonly SortKey[], layout: Layout): void {
    this.#exprs(
      keys.map(({ expr }) => expr),
      layout,
    );
    this.list(keys, ({ descending, nullsFirst }) =>
      [descending, nullsFirst].forEach((flag) => this.count(flag)),
    );
  }

  #kinds(columns: Layout): void {
    this.list(columns, ({ type }) => this.kind(type));
  }

  /** The result has at least the wanted ones of the plan's columns. */
  #node(plan: Plan, wanted: Wanted): Layout {
    // A subquery runs for every row, so what it does not take from that row is computed once.
    const isStored =
      plan.kind === 'values' || (plan.kind === 'scan' && plan.relation.kind === 'table');
    if (this.#parameters && !isStored && freeColumns(plan).size === 0) {
      this.text('cache');
      return this.#within(undefined, () => this.#node(plan, wanted));
    }
    const layout = only(plan.columns, wanted);
    const positions = plan.columns.flatMap(({ id }, position) => (wanted.has(id) ? position : []));
    switch (plan.kind) {
      case 'scan':
        this.#scan(plan, layout, positions);
        return layout;
      case 'filter':
        this.exactly(plan, layout);
        return layout;
      case 'project':
        this.exactly(
          plan.input,
          positions.map((i) => plan.exprs[i]),
        );
        return layout;
      case 'values':
        this.text('values');
        this.#kinds(layout);
        this.count(plan.rows.length);
        this.#exprs(
          plan.rows.flatMap((row) => positions.map((i) => row[i])),
          [],
        );
        return layout;
      case 'union':
        this.text('union');
        this.#kinds(layout);
        this.list(plan.inputs, (input) =>
          this.exactly(
            input,
            positions.map((i) => input.columns[i]),
          ),
        );
        return layout;
      case 'repeat':
        this.text('repeat');
        this.exactly(plan.input, plan.columns);
        return plan.columns;
      case 'limit': {
        this.text('limit');
        const given = this.#node(plan.input, wanted);
        [plan.offset, plan.limit].forEach((size) => this.size(size));
        return given;
      }
      case 'sort':
        this.#sort(plan, layout);
        return layout;
      case 'aggregate':
        return this.#aggregate(plan, wanted);
      case 'join':
        return this.#join(plan, wanted);
      default:
        return writeSelectNode(this, plan, wanted);
    }
  }

  #scan({ relation, firstSegment = 0 }: Node<'scan'>, layout: Layout, positions: number[]): void {
    this.text(relation.kind === 'files' ? 'file' : relation.kind);
    this.#kinds(layout);
    if (relation.kind === 'files') {
      this.program.fileBytes = (this.program.fileBytes ?? 0) + relation.bytes;
      return writeFileScan(this, relation, positions);
    }
    if (relation.kind === 'custom')
      return this.count(
        this.program.sources.push({
          relation,
          columns: positions.map((i) => relation.columns[i]),
        }) - 1,
      );
    this.count(this.tableNumber(relation));
    this.count(firstSegment);
    this.list(positions, (position) => this.count(position));
  }

  #sort(plan: Node<'sort'>, outputs: Layout): void {
    // Where the input has no order to keep, the values settle ties, so the budget never shows.
    const unsorted = isOrdered(plan.input)
      ? []
      : outputs.filter(
          ({ id }) => !plan.keys.some(({ expr }) => expr.kind === 'column' && expr.id === id),
        );
    const keys = [
      ...plan.keys,
      ...unsorted.map((expr) => ({ expr, descending: false, nullsFirst: true })),
    ];
    this.text('sort');
    const layout = this.#node(plan.input, columnsIn([...outputs, ...keys.map(({ expr }) => expr)]));
    this.#sortKeys(keys, layout);
    this.#exprs(outputs, layout);
    [plan.offset, plan.limit].forEach((size) => this.size(size));
  }

  #aggregate({ input, keys, calls: all, columns }: Node<'aggregate'>, wanted: Wanted): Layout {
    const calls = all.filter((_, i) => wanted.has(columns[keys.length + i].id));
    this.text('aggregate');
    const layout = this.#node(
      input,
      columnsIn([
        ...keys,
        ...calls.flatMap(({ argument, order = [] }) => [
          argument,
          ...order.map(({ expr }) => expr),
        ]),
      ]),
    );
    this.#exprs(keys, layout);
    this.list(calls, ({ name, argument, order = [], separator = '' }) => {
      this.text(name);
      this.#whole(argument, layout);
      if (name !== 'group_concat') return;
      this.#sortKeys(
        isOrdered(input)
          ? order
          : [...order, { expr: argument, descending: false, nullsFirst: true }],
        layout,
      );
      this.text(separator);
    });
    return columns.filter(({ id }, i) => i < keys.length || wanted.has(id));
  }

  #join(plan: Node<'join'>, wanted: Wanted): Layout {
    const { pairs, rest } = joinKeys(plan);
    const needed = columnsIn(rest, new Map(wanted));
    this.text('join');
    const sides = [plan.left, plan.right].map((side, i) => {
      const [keys, carried] = [pairs.map((pair) => pair[i]), only(side.columns, needed)];
      return { keys, carried, layout: this.#node(side, columnsIn([...keys, ...carried])) };
    });
    this.count(JOIN_TYPES.indexOf(plan.type));
    for (const { keys, carried, layout } of sides) {
      this.#exprs(keys, layout);
      this.#exprs(carried, layout);
    }
    const both = sides.flatMap(({ carried }) => carried);
    this.#exprs(rest, both);
    // The filters that it publishes.
    this.count(0);
    return ['inner', 'left', 'full'].includes(plan.type)
      ? both
      : [...sides[0].carried, ...plan.columns.slice(plan.left.columns.length)];
  }
}

/** `target` is the table that a change is for. */
export function compile(plan: Plan, purpose: Purpose = 'query', target?: Table): Program {
  const writer = new PlanWriter();
  writer.count(PURPOSES.indexOf(purpose));
  writer.count(target ? writer.tableNumber(target) : 0);
  writer.exactly(optimize(plan), plan.columns);
  return { ...writer.program, bytes: writer.bytes };
}
