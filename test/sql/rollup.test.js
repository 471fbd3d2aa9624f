const { expectSame, failure, joinLines, seeded } = require('../support');
const { useDatabase } = require('../support/database');

const { open } = useDatabase();

/** The rows of ROLLUP in their order, each with its keys, its GROUPING and its members. */
function rollup(rows, keys, prefix = []) {
  const left = keys.length - prefix.length;
  const whole = { keys: [...prefix, ...Array(left).fill(null)], grouping: 2 ** left - 1, rows };
  if (left === 0) return [whole];
  const parts = new Map();
  for (const row of rows) {
    const value = row[keys[prefix.length]];
    if (!parts.get(value)?.push(row)) parts.set(value, [row]);
  }
  const inOrder = [...parts].sort(([a], [b]) => (a ?? -1) - (b ?? -1));
  return [...inOrder.flatMap(([value, part]) => rollup(part, keys, [...prefix, value])), whole];
}

const total = (rows, column) => rows.reduce((sum, row) => sum + row[column], 0);

test.each([
  // The first are merged from the finest groups, and the others see every row at every level.
  ['COUNT(*), SUM(n), MAX(s)', (rows) => [rows.length, total(rows, 'n'), rows.at(-1).s]],
  [
    'SUM(x), COUNT(DISTINCT n), MAX(s)',
    (rows) => [total(rows, 'x'), new Set(rows.map(({ n }) => n)).size, rows.at(-1).s],
  ],
])('ROLLUP gives %s for every level, in memory and spilled', async (calls, model) => {
  const random = seeded(3);
  const key = (count) => (random(20) ? random(count) : null);
  const rows = Array.from({ length: 20_000 }, (_, id) => ({
    ...{ a: key(3), b: key(20_000), n: random(100), x: random(1000) / 8 },
    s: `${id}`.padStart(600, '0'),
  }));
  const expected = rollup(rows, ['a', 'b']).map(({ keys, grouping, rows: members }) =>
    JSON.stringify([...keys, grouping, ...model(members)]),
  );
  for (const [memory, spills] of [
    ['32MB', true],
    ['1GB', false],
  ]) {
    const db = await open({ memory, threads: spills ? 2 : 1 });
    await db.register('t', rows);
    const sql = `SELECT a, b, GROUPING(a, b), ${calls} FROM t GROUP BY a, b WITH ROLLUP`;
    const result = await db.query(sql, [], { rowMode: 'array' });
    expectSame(joinLines(result.rows.map((row) => JSON.stringify(row))), joinLines(expected));
    expect(result.spilledBytes > 0).toBe(spills);
  }
});

const SALES = [
  'CREATE TABLE sales (city TEXT, year INT, amount INT)',
  "INSERT INTO sales VALUES ('b', 2, 10), ('a', 1, 5), ('a', 2, 1), (NULL, 1, 7)",
];

test.each([
  [
    "IF(GROUPING(city), 'all', city), SUM(amount) FROM sales GROUP BY ROLLUP (city)",
    '[[null,7],["a",6],["b",10],["all",23]]',
  ],
  ['year + 1 AS y, SUM(year) FROM sales GROUP BY y WITH ROLLUP', '[[2,2],[3,4],[null,6]]'],
  ["'x' AS k, 'x', COUNT(*) FROM sales GROUP BY k WITH ROLLUP", '[["x","x",4],[null,"x",4]]'],
  ['city, COUNT(*) FROM sales GROUP BY 1 WITH ROLLUP HAVING city IS NULL', '[[null,1],[null,4]]'],
  [
    'year, COUNT(*) FROM sales GROUP BY year, city WITH ROLLUP HAVING GROUPING(city) ORDER BY GROUPING(year) DESC, year DESC',
    '[[null,4],[2,2],[1,2]]',
  ],
  ['year FROM sales GROUP BY year WITH ROLLUP LIMIT 1, 5', '[[2],[null]]'],
  ['DISTINCT year FROM sales GROUP BY year, city WITH ROLLUP ORDER BY 1', '[[null],[1],[2]]'],
  ['GROUP_CONCAT(amount) FROM sales GROUP BY year WITH ROLLUP', '[["5,7"],["10,1"],["10,5,1,7"]]'],
  [
    'RANK() OVER (PARTITION BY GROUPING(year) ORDER BY SUM(amount)) FROM sales GROUP BY year WITH ROLLUP',
    '[[2],[1],[1]]',
  ],
  ['COUNT(*) FROM sales WHERE amount < 0 GROUP BY city WITH ROLLUP', '[]'],
  [
    '* FROM (SELECT year, SUM(amount) FROM sales GROUP BY year WITH ROLLUP) r WHERE year IS NULL',
    '[[null,23]]',
  ],
])('SELECT %s', async (sql, expected) => {
  expect(JSON.stringify(await (await open({}, ...SALES)).rows(`SELECT ${sql}`))).toBe(expected);
});

test('ROLLUP reads its input once', async () => {
  const db = await open();
  const batches = jest.fn(() => [[{ a: 1, x: 0.5 }]]);
  await db.register('source', { columns: { a: 'BIGINT', x: 'DOUBLE' }, batches });
  expect(await db.rows('SELECT SUM(x) FROM source GROUP BY a, x WITH ROLLUP')).toHaveLength(3);
  expect(batches).toHaveBeenCalledTimes(1);
});

test.each([
  ['GROUPING(city) FROM sales GROUP BY city', /WITH ROLLUP/],
  ['1 FROM sales WHERE GROUPING(city) GROUP BY city WITH ROLLUP', /goes in SELECT/],
  ['SUM(GROUPING(city)) FROM sales GROUP BY city WITH ROLLUP', /goes in SELECT/],
  ['GROUPING(year) FROM sales GROUP BY city WITH ROLLUP', /only what is in GROUP BY/],
])('SELECT %s is refused', async (sql, message) => {
  const error = await failure((await open({}, SALES[0])).query(`SELECT ${sql}`));
  expect(error).toMatchObject({ line: 1, message: expect.stringMatching(message) });
});
