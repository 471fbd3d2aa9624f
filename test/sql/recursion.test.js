const { expectSame, failure, joinLines, seeded } = require('../support');
const { useDatabase } = require('../support/database');

const { open } = useDatabase();
const counting = (rest) =>
  `WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c ${rest})`;

test('UNION finds what a graph with cycles reaches, in memory and spilled', async () => {
  const random = seeded(5);
  const edges = Array.from({ length: 60_000 }, () => ({ a: random(20_000), b: random(20_000) }));
  const next = new Map();
  for (const { a, b } of edges) if (!next.get(a)?.push(b)) next.set(a, [b]);
  const reached = new Set([edges[0].a]);
  for (const node of reached) for (const other of next.get(node) ?? []) reached.add(other);

  const cut = [];
  for (const [memory, spills] of [
    ['32MB', true],
    ['1GB', false],
  ]) {
    const db = await open({ memory, threads: spills ? 2 : 1 });
    await db.register('edges', edges);
    const sql = (limit) => `WITH RECURSIVE r (node, pad) AS (SELECT ${edges[0].a}, SPACE(400)
      UNION SELECT b, pad FROM r JOIN edges ON a = node ${limit}) SELECT node FROM r ORDER BY node`;
    const { rows, spilledBytes } = await db.query(sql(''), [], { rowMode: 'array' });
    expectSame(joinLines(rows), joinLines([...reached].sort((a, b) => a - b)));
    expect(spilledBytes > 0).toBe(spills);
    cut.push(joinLines(await db.rows(sql('LIMIT 15000'))));
  }
  expectSame(...cut);
});

test('a round may be larger than the budget', async () => {
  const db = await open({ memory: '32MB', threads: 2 });
  const rows =
    await db.rows(`WITH RECURSIVE t (n, depth, pad) AS (SELECT 1, 0, SPACE(5000) UNION ALL
    SELECT 2 * n + bit, depth + 1, pad FROM t, (SELECT 0 bit UNION SELECT 1) b WHERE depth < 13)
    SELECT COUNT(*), SUM(n), MIN(LENGTH(pad)) FROM t`);
  expect(rows).toEqual([[2 ** 14 - 1, 2 ** 13 * (2 ** 14 - 1), 5000]]);
});

test.each([
  [
    'with several columns',
    `WITH RECURSIVE f (a, b) AS (SELECT 0, 1 UNION ALL SELECT b, a + b FROM f WHERE b < 9) SELECT a FROM f`,
    [0, 1, 1, 2, 3, 5, 8],
  ],
  ['until its LIMIT', `${counting('LIMIT 3 OFFSET 2')} SELECT * FROM c`, [3, 4, 5]],
  ['until an outer LIMIT', `${counting('')} SELECT * FROM c WHERE n % 2 = 0 LIMIT 2`, [2, 4]],
  [
    'until a LIMIT just before an overflow',
    `WITH RECURSIVE c (n) AS (SELECT 9223372036854775707 UNION ALL SELECT n + 1 FROM c LIMIT 101)
     SELECT COUNT(*) FROM c`,
    [101],
  ],
  [
    'with a large round after many small ones',
    `WITH RECURSIVE f (k) AS (SELECT 1 UNION ALL SELECT k + 1 FROM f LIMIT 900),
     c (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c, f WHERE k = 1 AND n < 102 OR n = 100)
     SELECT COUNT(*), SUM(n) FROM c`,
    [1900, 5050 + 900 * (101 + 102)],
  ],
  ['twice', `${counting('WHERE n < 3')} SELECT SUM(a.n * b.n) FROM c a, c b`, [36]],
  [
    'under a filter that must not reach into it',
    `${counting('WHERE n < 5')} SELECT n FROM c WHERE n > 3`,
    [4, 5],
  ],
  [
    'with several seeds and steps',
    `WITH RECURSIVE c AS (SELECT 1 n UNION ALL SELECT 1 UNION ALL (SELECT n * 2 FROM c WHERE n < 4)
     UNION SELECT n * 3 FROM c x WHERE n < 3) SELECT n FROM c ORDER BY n`,
    [1, 2, 3, 4, 6],
  ],
  [
    'with seeds that alone are distinct',
    `WITH RECURSIVE c (n) AS (SELECT 1 UNION SELECT 1 UNION SELECT 2 UNION ALL SELECT n + 1 FROM c WHERE n < 2)
     SELECT n FROM c ORDER BY n`,
    [1, 2, 2],
  ],
  [
    'with NULL as a value like any other',
    'WITH RECURSIVE c (n) AS (SELECT NULL UNION SELECT IF(n IS NULL, 1, NULL) FROM c) SELECT * FROM c',
    [null, 1],
  ],
  [
    'in the types of its seed',
    'WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT n * 1.5 FROM c WHERE n < 5) SELECT * FROM c',
    [1, 2, 3, 5],
  ],
  [
    'over dates',
    `WITH RECURSIVE d (day) AS (SELECT DATE '2020-02-28' UNION ALL
     SELECT day + INTERVAL 1 DAY FROM d WHERE day < '2020-03-01') SELECT * FROM d`,
    ['2020-02-28', '2020-02-29', '2020-03-01'],
  ],
  [
    'for each outer row',
    `SELECT (${counting('WHERE n < most')} SELECT SUM(n) FROM c) FROM (VALUES (2), (4)) o (most)`,
    [3, 10],
  ],
  [
    'with another in its step',
    `${counting('WHERE n < 2')}, d (m) AS (SELECT 0 UNION ALL SELECT m + n FROM d, c WHERE m < 2)
     SELECT m FROM d ORDER BY m`,
    [0, 1, 2, 2, 3],
  ],
  [
    'with LATERAL and subqueries in its step',
    `WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT m FROM (SELECT 2 k) f
       JOIN (c JOIN LATERAL (SELECT n * k AS m) l) WHERE EXISTS (SELECT 1 WHERE n < 5)) SELECT * FROM c`,
    [1, 2, 4, 8],
  ],
  ['that does not name itself', 'WITH RECURSIVE c AS (SELECT 1 UNION SELECT 1) TABLE c', [1]],
])('a recursive table works %s', async (_, sql, expected) => {
  expect((await (await open()).rows(sql)).flat()).toEqual(expected);
});

test('what a step joins with is read once', async () => {
  const db = await open();
  const batches = jest.fn(() => [[1, 2, 3].map((a) => ({ a, b: a + 1 }))]);
  await db.register('source', { columns: { a: 'BIGINT', b: 'BIGINT' }, batches });
  const sql =
    'WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT b FROM c JOIN source ON a = n) TABLE c';
  expect((await db.rows(sql)).flat()).toEqual([1, 2, 3, 4]);
  expect(batches).toHaveBeenCalledTimes(1);
});

test('iterations are limited', async () => {
  const db = await open();
  const upTo = (most) => `${counting(`WHERE n < ${most}`)} SELECT COUNT(*) FROM c`;
  expect(await db.rows(upTo(1001))).toEqual([[1001]]);
  expect(await failure(db.query(upTo(1002)))).toMatchObject({
    code: 'ERR_SQL_LIMIT',
    message: expect.stringMatching(/"c" still grows after 1000 iterations.*maxRecursion/),
  });
  expect(await db.rows(upTo(5000), [], { maxRecursion: 4999 })).toEqual([[5000]]);
  await failure(db.query(upTo(3), [], { maxRecursion: 1 }));
});

test.each([
  ['SELECT n FROM c', /after one that does not/],
  ['SELECT n FROM c UNION SELECT 1', /after one that does not/],
  ['SELECT 1 UNION SELECT (SELECT n FROM c)', /not in a subquery/],
  ['SELECT 1 UNION SELECT n FROM c WHERE n IN (SELECT n FROM c)', /not in a subquery/],
  ['SELECT 1 EXCEPT SELECT n FROM c', /of a UNION/],
  ['SELECT 1 UNION SELECT a.n FROM c a, c b', /only once/],
  ['SELECT 1 UNION SELECT n FROM (SELECT 1) o LEFT JOIN c ON TRUE', /gets NULLs/],
  ['SELECT 1 UNION SELECT MAX(n) FROM c', /cannot have an aggregate/],
  ['SELECT 1 UNION SELECT RANK() OVER () FROM c', /cannot have an aggregate/],
  ['SELECT 1 UNION SELECT n FROM c ORDER BY 1', /ORDER BY/],
  ['SELECT 1 UNION SELECT n FROM c UNION ALL SELECT n FROM c', /UNION ALL cannot follow/],
  ['SELECT 1 UNION SELECT n, n FROM c', /1 and 2 columns/],
  ["SELECT 1 UNION SELECT 'x' FROM c", /'x' does not fit BIGINT in the column c.n/],
])('%s is refused', async (body, message) => {
  const error = await failure((await open()).query(`WITH RECURSIVE c (n) AS (${body}) TABLE c`));
  expect(error.message).toMatch(message);
});
