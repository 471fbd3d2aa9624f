/** The ways to read one table, file or source under some conditions. */
import { MOST_KEY_PARTS } from '../../plan/physical';
import {
  filter,
  freeColumns,
  type Node,
  type Plan,
  ROW_NUMBER,
  type SortKey,
  uses,
} from '../../plan/plan';
import { type Column, columnsIn, type Expr, partition } from '../../values/expression';
import type { Context, Want } from '../context';
import {
  type Alternative,
  choose,
  COST,
  costed,
  estimateOf,
  evaluationCost,
  penalty,
} from '../estimate/cost';
import { selectivity, shareOfSet } from '../estimate/selectivity';
import { distinctValues, positionIn } from '../estimate/statistics';
import { factsOf } from '../facts/dependencies';
import type { Optimization } from '../switches';
import { columnAt, confine, type Confinement, equatedWith, isFixed } from './index-ranges';
import {
  type IndexReader,
  isTableScan,
  readerOf,
  readerOnTheFly,
  splitOnKey,
  type TableScan,
} from './index-reads';

/** A scan and its conditions, with what they give and cost. */
export interface Access {
  readonly scan: Node<'scan'>;
  readonly conditions: readonly Expr[];
  readonly rows: number;
  /** Of the subqueries in the conditions, for each row. */
  readonly subqueryCost: number;
}

/** Tests what is left of the conditions. */
export function filtered(input: Plan, conditions: readonly Expr[], rows: number, extra = 0): Plan {
  if (conditions.length === 0) return { ...input, estimate: { ...estimateOf(input), rows } };
  const below = estimateOf(input);
  // Each condition only sees the rows that those before it have left.
  const perRow = (evaluationCost(conditions) + evaluationCost(conditions.slice(0, 1))) / 2 + extra;
  return costed(filter(input, conditions), {
    ...below,
    rows,
    cost: below.cost + below.rows * perRow,
  });
}

export function wholeScan(scan: Node<'scan'>, context: Context): Plan {
  const { relation, columns } = scan;
  const rows = context.rows(scan);
  if (relation.kind !== 'table') {
    const bytes =
      relation.kind === 'files' ? (relation.bytes * rows) / Math.max(relation.rows, 1) : 0;
    const value = relation.kind === 'files' ? 10 : COST.customValue;
    const startup = 100 * COST.open;
    return costed(scan, {
      rows,
      startup,
      cost: startup + bytes * COST.fileByte + rows * columns.length * value,
    });
  }
  const value = COST.scanValue + context.probe.facts(relation).onDisk * COST.diskValue;
  const startup = COST.open + penalty('table-scan', context);
  const cost = startup + rows * (COST.scanRow + columns.length * value);
  return costed(scan, { rows, startup, cost }, 'table-scan');
}

/** How the index gives an order, if it does: in which direction, and from how many parts. */
export function orderFrom(
  { node, unique }: IndexReader,
  { scan, conditions }: Access,
  { order, grouped }: Want,
): { backward: boolean; parts: number } | undefined {
  const columns = node.parts.map(({ position }) => columnAt(scan, position));
  const fixed = (column: Column | undefined): boolean => isFixed(column, scan, conditions);
  const { notNull } = factsOf(filter(scan, conditions));
  let open = order.filter(({ expr }) => expr.kind !== 'column' || !fixed(expr));
  let backward: boolean | undefined;
  let parts = 0;
  for (; parts < columns.length; parts++) {
    const column = columns[parts];
    if (fixed(column)) continue;
    const isIt = ({ expr }: SortKey): boolean => expr.kind === 'column' && expr.id === column?.id;
    const key = (grouped ? open : open.slice(0, 1)).find(isIt);
    if (!key || !column) break;
    open = open.filter((each) => !isIt(each));
    if (grouped) continue;
    backward ??= key.descending !== node.parts[parts].descending;
    const hasItsNulls = key.nullsFirst !== key.descending || notNull.has(column.id);
    if (!hasItsNulls || backward !== (key.descending !== node.parts[parts].descending))
      return undefined;
  }
  const hasNoTies =
    unique && parts === columns.length && columns.every((it) => it && notNull.has(it.id));
  return open.length === 0 || hasNoTies ? { backward: backward ?? false, parts } : undefined;
}

function nameOf(
  { unique, node }: IndexReader,
  { constraints }: Confinement,
  skipped: number,
): Optimization | undefined {
  if (skipped > 0) return 'skip-scan';
  if (constraints.length === 0) return undefined;
  const isNull = (point: Expr): boolean => point.kind === 'literal' && point.value === null;
  const several = constraints.filter(({ points }) => points?.length !== 1);
  if (several.length > 0) {
    const [{ points }] = several;
    return several.length === 1 && points?.length === 2 && points.some(isNull)
      ? 'lookup-or-null'
      : 'range-scan';
  }
  const isWhole =
    constraints.length === node.parts.length &&
    !constraints.some(({ points }) => points?.some(isNull));
  return unique && isWhole ? 'unique-lookup' : 'index-lookup';
}

function entriesIn(
  reader: IndexReader,
  { scan }: Access,
  { constraints, ranges }: Confinement,
  skipped: number,
  context: Context,
): number {
  const { node } = reader;
  const canDive =
    'relation' in node &&
    skipped === 0 &&
    constraints.length > 1 &&
    constraints.every(({ set }) => set);
  const dived =
    canDive && ranges.length <= 200 && context.isOn('index-dives')
      ? context.probe.countEntries(node.relation, node.index, ranges)
      : undefined;
  if (dived !== undefined) return dived;
  const share = constraints.reduce((product, { position, set, points }) => {
    if (set) return product * shareOfSet(scan, position, set, context);
    return product * (points ? points.length / distinctValues(scan, position, context) : 1 / 3);
  }, 1);
  return Math.max(1, reader.rows * Math.min(share, 1));
}

function throughIndex(
  reader: IndexReader,
  access: Access,
  want: Want,
  skipped: number,
  context: Context,
): Alternative | undefined {
  const { scan, conditions } = access;
  const { node, inPlace } = reader;
  const confinement = confine(scan, node.parts.slice(skipped), conditions);
  const method = nameOf(reader, confinement, skipped);
  const order = orderFrom(reader, access, want);
  const isOrdering = want.order.length > 0;
  if (!order || (method ? !context.isOn(method) : !isOrdering && (inPlace || !node.covering)))
    return undefined;

  if (!method && inPlace && !order.backward && context.isOn('table-scan')) {
    const plan = filtered(wholeScan(scan, context), conditions, access.rows, access.subqueryCost);
    return { label: `reading all rows, which lie in the order of ${reader.label}`, plan };
  }

  const entries =
    method === 'unique-lookup' ? 1 : entriesIn(reader, access, confinement, skipped, context);
  const guaranteed = context.isOn('drop-guaranteed') ? confinement.implied : [];
  const [onKey, rest] = splitOnKey(
    reader,
    conditions.filter((each) => !guaranteed.includes(each)),
    context,
  );
  const passing = Math.max(
    entries * (onKey.length ? selectivity(scan, onKey, context) : 1),
    Math.min(entries, access.rows),
  );
  const prefixes = node.parts
    .slice(0, skipped)
    .reduce(
      (count, { position }) =>
        Math.min(count * distinctValues(scan, position, context), reader.rows),
      1,
    );
  const seeks = prefixes * (2 * confinement.ranges.length + Number(skipped > 0));
  const tiedParts = want.natural ? order.parts : undefined;
  const sorts = !inPlace && tiedParts !== undefined && tiedParts < node.parts.length;
  const sortingCost = sorts ? entries * (20 + 3 * Math.log2(entries + 2)) : 0;
  const rowsInOrder = inPlace || (!isOrdering && (sorts || order.parts === node.parts.length));
  const perEntry = COST.indexEntry + evaluationCost(onKey) + (tiedParts && order.backward ? 30 : 0);
  const perRow = node.columns.length * COST.scanValue + reader.fetchCost(passing, rowsInOrder);
  // Its ranges are held in memory.
  const isTooMany = seeks * 16 > context.memory / 16;
  const startup =
    reader.setup +
    (isTooMany ? 1e13 : 0) +
    COST.open / 2 +
    seeks * reader.seekCost(seeks, true) +
    (isOrdering ? 0 : sortingCost);
  const used: (Optimization | false | undefined)[] = [
    ...reader.uses,
    method,
    onKey.length > 0 && 'index-condition',
    guaranteed.length > 0 && 'drop-guaranteed',
  ];
  const read = costed(
    {
      ...node,
      ranges: confinement.ranges,
      skipped,
      backward: order.backward,
      tiedParts,
      conditions: onKey,
    },
    {
      rows: passing,
      startup,
      cost: startup + (isOrdering ? sortingCost : 0) + entries * perEntry + passing * perRow,
    },
    ...used.filter((name): name is Optimization => Boolean(name)),
  );
  const rows = Math.min(access.rows, Math.max(passing, 1));
  return {
    label: `${method ?? 'index scan'} on ${reader.label}`,
    plan: filtered(read, rest, rows, access.subqueryCost),
  };
}

function throughIndexes(
  scan: TableScan,
  access: Access,
  want: Want,
  context: Context,
): Alternative[] {
  const used = columnsIn([...access.conditions, ...want.order.map(({ expr }) => expr)]);
  const isUsed = (position: number): boolean => used.has(columnAt(scan, position)?.id ?? 0);
  return scan.relation.indexes.flatMap(({ columns: parts }, index) => {
    const firstUsed = parts.findIndex(({ position }) => isUsed(position));
    if (firstUsed < 0 && context.isOn('table-scan')) return [];
    const reader = readerOf(scan, index, context);
    const skipped = parts.findIndex(
      (_, i) => confine(scan, parts.slice(i, i + 1), access.conditions).constraints.length,
    );
    return (skipped > 0 ? [0, skipped] : [0]).flatMap(
      (count) => throughIndex(reader, access, want, count, context) ?? [],
    );
  });
}

/** For a subquery that looks the same rows up by its outer row again and again. */
export function throughAutoKey(
  { input, conditions }: Node<'filter'>,
  rows: number,
  context: Context,
): Alternative[] {
  if (context.opens <= 1 || !context.isOn('auto-key') || freeColumns(input).size > 0) return [];
  const [own, outer] = partition(
    conditions,
    (each) => freeColumns(filter(input, [each])).size === 0,
  );
  const keyed = input.columns
    .flatMap((column) => {
      const found = outer.map((each) => equatedWith(each, column, (key) => !uses(key, input)));
      const at = found.findIndex((each) => each && !each.orNull);
      return at < 0 ? [] : { column, key: found[at]?.key as Expr, condition: outer[at] };
    })
    .slice(0, MOST_KEY_PARTS);
  if (keyed.length === 0) return [];
  const reader = readerOnTheFly(
    filter(input, own),
    keyed.map(({ column }) => column),
    context,
  );
  const bound = { key: keyed.map(({ key }) => key), inclusive: true };
  const entries = keyed.reduce(
    (left, { column }) => left / context.domain(column, input),
    reader.rows,
  );
  const startup = reader.setup + COST.open / 2 + 2 * reader.seekCost(1, false);
  const read = costed(
    { ...reader.node, ranges: [{ first: bound, last: bound }] },
    {
      rows: entries,
      startup,
      cost: startup + entries * (COST.indexEntry + reader.fetchCost(entries, true)),
    },
    ...reader.uses,
  );
  const rest = outer.filter((each) => !keyed.some(({ condition }) => condition === each));
  return [{ label: reader.label, plan: filtered(read, rest, rows) }];
}

/** `others` are further ways, which give the rows in their natural order. */
export function accessPath(
  access: Access,
  given: Want,
  others: Alternative[],
  context: Context,
): Plan | undefined {
  const { scan } = access;
  const [first] = given.order;
  const byNumber =
    first?.expr.kind === 'column' &&
    !first.descending &&
    positionIn(scan, first.expr) === ROW_NUMBER;
  const want = byNumber ? { ...given, order: [], natural: true } : given;
  const isOrdering = want.order.length > 0;
  const alternatives = [
    ...(isOrdering ? [] : others),
    ...(isTableScan(scan) ? throughIndexes(scan, access, want, context) : []),
  ];
  if (alternatives.length === 0) return undefined;
  return choose(
    alternatives,
    want.rows,
    () => `reading ${scan.alias}${isOrdering ? ' in order' : ''}`,
    context,
  );
}
