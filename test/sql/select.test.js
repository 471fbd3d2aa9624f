const { failure } = require('../support');
const { useDatabase } = require('../support/database');

const { open } = useDatabase();
const shop = () =>
  open(
    {},
    'CREATE TABLE users (id INT PRIMARY KEY, name TEXT, city TEXT)',
    "INSERT INTO users VALUES (1, 'Ada', 'Oslo'), (2, 'Bo', 'oslo'), (3, 'Cy', NULL)",
    'CREATE TABLE orders (id INT, amount DECIMAL(8,2))',
    'INSERT INTO orders VALUES (1, 10), (1, 2.5), (2, 2.5), (4, NULL), (NULL, 7)',
  );

test.each([
  [
    'SELECT * FROM users FULL JOIN orders USING (id) WHERE id > 2 OR id IS NULL ORDER BY id',
    [
      [null, null, null, 7],
      [3, 'Cy', null, null],
      [4, null, null, null],
    ],
  ],
  ['SELECT * FROM users NATURAL RIGHT JOIN orders WHERE id = 2', [[2, 2.5, 'Bo', 'oslo']]],
  [
    'SELECT COUNT(*) FROM users a LEFT JOIN orders b JOIN users c ON c.id = b.id ON b.id = a.id',
    [[4]],
  ],
  [
    'SELECT name, SUM(amount) AS total FROM users JOIN orders USING (id) GROUP BY users.id HAVING total > 3',
    [['Ada', 12.5]],
  ],
  [
    'SELECT COUNT(*), COUNT(DISTINCT id), SUM(DISTINCT amount), AVG(amount), VAR_POP(id), STDDEV_SAMP(id) FROM orders',
    [[5, 3, 19.5, 5.5, 1.5, Math.SQRT2]],
  ],
  ['SELECT COUNT(*), SUM(amount), MAX(id) FROM orders WHERE 0', [[0, null, null]]],
  [
    "SELECT GROUP_CONCAT(amount), GROUP_CONCAT(DISTINCT id ORDER BY id DESC SEPARATOR '|') FROM orders",
    [['10.00,2.50,2.50,7.00', '4|2|1']],
  ],
  [
    'SELECT city COLLATE utf8mb4_0900_ai_ci AS c, COUNT(*) FROM users GROUP BY c ORDER BY c DESC NULLS FIRST',
    [
      [null, 1],
      ['Oslo', 2],
    ],
  ],
  ['SELECT id FROM orders ORDER BY amount LIMIT 1, 2', [[1], [2]]],
  ['SELECT DISTINCT id FROM orders ORDER BY -id NULLS LAST', [[4], [2], [1], [null]]],
  [
    'SELECT id, id IN (SELECT id FROM orders), EXISTS (SELECT 1 FROM orders o WHERE o.id = u.id) FROM users u',
    [
      [1, 1, 1],
      [2, 1, 1],
      [3, null, 0],
    ],
  ],
  ['SELECT name FROM users WHERE id NOT IN (SELECT id FROM orders)', []],
  [
    'SELECT (SELECT (SELECT SUM(amount) FROM orders WHERE id = u.id)) FROM users u',
    [[12.5], [2.5], [null]],
  ],
  ['SELECT (SELECT MAX(u.id)) FROM users u', [[3]]],
  [
    'WITH a (x) AS (SELECT id FROM users), b AS (SELECT x + 1 AS x FROM a) SELECT x FROM a INTERSECT SELECT x FROM b ORDER BY 1',
    [[2], [3]],
  ],
  ['SELECT id FROM orders EXCEPT ALL SELECT id FROM users ORDER BY id', [[null], [1], [4]]],
  ["SELECT 1 UNION ALL SELECT 'a' UNION ALL (SELECT 2.50 LIMIT 1)", [['1'], ['a'], ['2.50']]],
  ['SELECT SUM(column_0) FROM (VALUES ROW(9223372036854775807), ROW(1)) v', [[2n ** 63n]]],
  [
    'DESCRIBE orders',
    [
      ['id', 'BIGINT'],
      ['amount', 'DECIMAL(8,2)'],
    ],
  ],
])('%s', async (sql, expected) => {
  expect(await (await shop()).rows(sql)).toEqual(expected);
});

test.each([
  'SELECT amount FROM orders GROUP BY id',
  'SELECT city, COUNT(*) FROM users WHERE id > 1',
])('%s picks no value at random', async (sql) => {
  await expect((await shop()).query(sql)).rejects.toThrow(/neither in GROUP BY.*column 8/);
});

test('a join of 64 tables', async () => {
  const tables = Array.from({ length: 64 }, (_, i) => `users t${i}`);
  const links = tables.slice(1).map((_, i) => `t${(i * 37 + 37) % 64}.id = t${(i * 37) % 64}.id`);
  expect(
    await (await shop()).rows(`SELECT COUNT(*) FROM ${tables} WHERE ${links.join(' AND ')}`),
  ).toEqual([[3]]);
});

test('a result has names and types, and turns into JSON', async () => {
  const result = await (
    await shop()
  ).query(
    'SELECT u.id, o.id, COUNT(*) FROM users u JOIN orders o ON u.id = o.id GROUP BY 1, 2 ORDER BY 1 LIMIT 1',
  );
  expect(result).toMatchObject({
    columns: ['id', 'id_2', 'COUNT(*)'],
    types: ['BIGINT', 'BIGINT', 'BIGINT'],
  });
  expect(JSON.stringify(result.rows)).toBe('[{"id":1,"id_2":1,"COUNT(*)":2}]');
});

test('a prepared statement runs again, with other parameters and newer rows', async () => {
  const db = await shop();
  const statement = await db.prepare(
    'SELECT name FROM users WHERE id IN (:ids) OR name = :name ORDER BY id LIMIT :most',
  );
  expect((await statement.query({ ids: [2, 3], name: "' OR 1 -- ", most: 1 })).rows).toEqual([
    { name: 'Bo' },
  ]);
  await db.query('INSERT INTO users VALUES (?, ?, ?)', [9n, 'Di', null]);
  const names = [];
  for await (const { name } of statement.stream({ ids: [], name: 'Di', most: 5 })) names.push(name);
  expect(names).toEqual(['Di']);
  expect(await db.rows('SELECT ?, ?, ?', [new Date(1.5e12), 0.5, true])).toEqual([
    ['2017-07-14T02:40:00', 0.5, true],
  ]);
  expect((await failure(db.prepare('SELECT nme FROM users WHERE id = ?'))).code).toBe(
    'ERR_SQL_NAME',
  );
});

test.each([
  ['SELECT ?', [], /1 \? but was given 0/],
  ['SELECT 1', [1], /0 \? but was given 1/],
  ['SELECT ?', [undefined], /parameter 1/],
  ['SELECT :name', { nmae: 1 }, /:name.*"nmae"/],
  ['SELECT :constructor', {}, /:constructor/],
])('%s refuses the parameters %j', async (sql, parameters, message) => {
  expect(await failure((await open()).query(sql, parameters))).toMatchObject({
    name: 'TypeError',
    message: expect.stringMatching(message),
  });
});

test.each([
  ['SELCT 1', 'ERR_SQL_SYNTAX', 1, 1, /Did you mean "SELECT"/],
  ['SELECT name\nFORM users', 'ERR_SQL_SYNTAX', 2, 6, /Did you mean "FROM"/],
  ["SELECT 'a", 'ERR_SQL_SYNTAX', 1, 8, /never closes/],
  ['SELECT 1; SELECT 2', 'ERR_SQL_SYNTAX', 1, 11, /end of the statement/],
  ['SELECT order FROM users', 'ERR_SQL_SYNTAX', 1, 8, /backquotes/],
  [
    'SELECT nmae FROM users',
    'ERR_SQL_NAME',
    1,
    8,
    /Did you mean "name"[^]*\n {2}SELECT nmae FROM users\n {9}\^/,
  ],
  ['SELECT 1 FROM user', 'ERR_SQL_NAME', 1, 15, /Did you mean "users"/],
  ['SELECT UPPR(name) FROM users', 'ERR_SQL_NAME', 1, 8, /Did you mean "UPPER"/],
  ['SELECT id FROM users, orders', 'ERR_SQL_NAME', 1, 8, /users.id or orders.id/],
  ['SELECT DISTINCT name FROM users ORDER BY id', 'ERR_SQL_NAME', 1, 42, /DISTINCT/],
  ['SELECT 1 FROM users WHERE COUNT(*) > 1', 'ERR_SQL_TYPE', 1, 27, /cannot be used here/],
  ['SELECT SUM(MAX(id)) FROM users', 'ERR_SQL_TYPE', 1, 12, /inside another/],
  ['SELECT 1 IN (SELECT 1, 2)', 'ERR_SQL_TYPE', 1, 10, /1 values with 2/],
])('%j points at its fault', async (sql, code, line, column, message) => {
  expect(await failure((await shop()).query(sql))).toMatchObject({
    code,
    line,
    column,
    message: expect.stringMatching(message),
  });
});

describe('limits', () => {
  const chain = (count, link) => Array.from({ length: count }, (_, i) => link(i));

  test.each([
    ['length', `SELECT 1${' '.repeat(5e6)}`],
    ['parentheses', `SELECT ${'('.repeat(1e5)}1`],
    ['signs', `SELECT ${'- '.repeat(1e5)}1`],
    ['subqueries', `${'SELECT * FROM ('.repeat(1e4)}`],
    ['a chain of sums', `SELECT 1${' + 1'.repeat(1e5)}`],
    ['joins', `SELECT 1 FROM ${chain(5000, (i) => `users t${i}`)}`],
    [
      'WITH that doubles',
      `WITH t0 AS (SELECT 1), ${chain(60, (i) => `t${i + 1} AS (SELECT 1 FROM t${i} a, t${i} b)`)} SELECT * FROM t60`,
    ],
    ['windows', `SELECT ${chain(128, (i) => `RANK() OVER (ORDER BY id + ${i})`)} FROM users`],
    ['BETWEEN that doubles', `SELECT id${' BETWEEN 0 AND 1'.repeat(100)} FROM users`],
    [
      'aliases that double',
      `${chain(60, () => 'SELECT id + id AS id FROM (').join('')}SELECT id FROM users${') t'.repeat(60)} WHERE id > 0`,
    ],
  ])('too much is refused: %s', async (_, sql) => {
    expect((await failure((await shop()).query(sql))).code).toBe('ERR_SQL_LIMIT');
  });

  test('long lists and the stated depths work', async () => {
    const db = await shop();
    expect(
      await db.rows(`SELECT ${'('.repeat(190)}1${' + 1'.repeat(490)}${')'.repeat(190)}`),
    ).toEqual([[491]]);
    expect(await db.rows(`${'SELECT * FROM ('.repeat(190)}SELECT 1${') t'.repeat(190)}`)).toEqual([
      [1],
    ]);
    expect(
      await db.rows(`SELECT COUNT(*) FROM users WHERE id IN (${chain(2e5, (i) => i + 2)})`),
    ).toEqual([[2]]);
    expect(
      await db.rows(
        `SELECT COUNT(*) FROM users WHERE ${chain(2e4, (i) => `id = ${i + 3}`).join(' OR ')}`,
      ),
    ).toEqual([[1]]);
  });
});

test.each(['__proto__', 'constructor', '"); process.exit(', '`'])(
  '%s is an ordinary column',
  async (name) => {
    const db = await open();
    await db.register('t', [Object.fromEntries([[name, 1]]), {}]);
    const { rows } = await db.query(`SELECT \`${name.replace('`', '``')}\` FROM t`);
    expect(rows.map(Object.entries)).toEqual([[[name, 1]], [[name, null]]]);
  },
);
