// Window functions by their definitions: every frame is found anew, and every result from it.

function compare(a, b, { descending, nullsFirst }) {
  if (a === null || b === null) return ((b === null) - (a === null)) * (nullsFirst ? 1 : -1);
  return ((a > b) - (a < b)) * (descending ? -1 : 1);
}

const byTerms = (terms) => (a, b) =>
  terms.reduce((result, term) => result || compare(a[term.column], b[term.column], term), 0);

/** A bound is an offset, which is negative for PRECEDING, or 'current'. */
function frameOf(rows, i, { order, frame }) {
  const { unit, start, end } = frame ?? { unit: 'RANGE', start: -Infinity, end: 'current' };
  const inOrder = byTerms(order);
  const against = (bound, j) => {
    if (Math.abs(bound) === Infinity) return -bound;
    if (unit === 'ROWS') return j - i - (bound === 'current' ? 0 : bound);
    if (bound === 'current' || rows[i][order[0].column] === null) return inOrder(rows[j], rows[i]);
    const [term] = order;
    const limit = rows[i][term.column] + (term.descending ? -bound : bound);
    return compare(rows[j][term.column], limit, term);
  };
  return rows.filter((_, j) => against(start, j) >= 0 && against(end, j) <= 0);
}

const total = (values) => values.reduce((sum, value) => sum + value, 0);
const mean = (values) => total(values) / values.length;
const aggregate =
  (compute, ofNone = null) =>
  ({ values }) => {
    const present = values.filter((value) => value !== null);
    return present.length ? compute(present) : ofNone;
  };
const neighbour =
  (sign) =>
  ({ column, i }, distance = 1, fallback = null) =>
    i + sign * distance in column ? column[i + sign * distance] : fallback;

function bucket({ column, i }, buckets) {
  const size = (n) => Math.floor(column.length / buckets) + (n <= column.length % buckets);
  let n = 1;
  for (let passed = size(1); passed <= i; passed += size(n)) n++;
  return n;
}

const FUNCTIONS = {
  ROW_NUMBER: ({ i }) => i + 1,
  RANK: ({ before }) => before() + 1,
  DENSE_RANK: ({ distinct }) => distinct(),
  PERCENT_RANK: ({ before, column }) => before() / (column.length - 1 || 1),
  CUME_DIST: ({ after, column }) => (column.length - after()) / column.length,
  NTILE: bucket,
  LAG: neighbour(-1),
  LEAD: neighbour(1),
  FIRST_VALUE: ({ values }) => values[0] ?? null,
  LAST_VALUE: ({ values }) => values.at(-1) ?? null,
  NTH_VALUE: ({ values }, nth) => values[nth - 1] ?? null,
  COUNT: aggregate((values) => values.length, 0),
  SUM: aggregate(total),
  AVG: aggregate(mean),
  MIN: aggregate((values) => values.reduce((a, b) => (b < a ? b : a))),
  MAX: aggregate((values) => values.reduce((a, b) => (b > a ? b : a))),
  VAR_POP: aggregate(
    (values) =>
      (values.length * total(values.map((x) => x * x)) - total(values) ** 2) / values.length ** 2,
  ),
  BIT_OR: aggregate((values) => values.reduce((a, b) => a | b), 0),
  BIT_XOR: aggregate((values) => values.reduce((a, b) => a ^ b), 0),
  GROUP_CONCAT: aggregate((values) => values.join()),
};

/** The result for each of the rows, whose order settles ties. */
function windowModel(rows, { name, argument, constants = [] }, window) {
  const inOrder = byTerms(window.order);
  const partitions = new Map();
  for (const row of rows.toSorted(inOrder)) {
    const key = JSON.stringify(window.partition.map((column) => row[column]));
    if (!partitions.get(key)?.push(row)) partitions.set(key, [row]);
  }
  const results = new Map();
  for (const part of partitions.values()) {
    const column = part.map((row) => row[argument]);
    part.forEach((row, i) => {
      const place = {
        i,
        column,
        get values() {
          return frameOf(part, i, window).map((each) => each[argument]);
        },
        before: () => part.filter((other) => inOrder(other, row) < 0).length,
        after: () => part.filter((other) => inOrder(other, row) > 0).length,
        distinct: () =>
          part.filter((other, j) => j <= i && (j === 0 || inOrder(part[j - 1], other))).length,
      };
      results.set(row, FUNCTIONS[name](place, ...constants));
    });
  }
  return rows.map((row) => results.get(row));
}

function boundText(bound) {
  if (bound === 'current') return 'CURRENT ROW';
  const distance = Math.abs(bound) === Infinity ? 'UNBOUNDED' : Math.abs(bound);
  return `${distance} ${bound < 0 || Object.is(bound, -0) ? 'PRECEDING' : 'FOLLOWING'}`;
}

function windowSql({ name, argument, constants = [] }, { partition, order, frame }) {
  const terms = order.map(
    ({ column, descending, nullsFirst }) =>
      `${column} ${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`,
  );
  const clauses = [
    partition.length && `PARTITION BY ${partition}`,
    order.length && `ORDER BY ${terms}`,
    frame && `${frame.unit} BETWEEN ${boundText(frame.start)} AND ${boundText(frame.end)}`,
  ];
  const args = [...(argument ? [argument] : []), ...constants];
  return `${name}(${args}) OVER (${clauses.filter(Boolean).join(' ')})`;
}

module.exports = { windowModel, windowSql };
