const { failure } = require('../support');
const { useDatabase } = require('../support/database');
const { optimizationsIn } = require('../support/optimizer');

const { open } = useDatabase();
const ROWS = [
  [1, 6, 2, 7],
  [2, null, null, null],
];
const table = () =>
  open(
    {},
    `CREATE TABLE t (id INT PRIMARY KEY, triple INT GENERATED ALWAYS AS (a * 3) STORED, a INT,
       next DECIMAL(3,0) AS (triple + 1) VIRTUAL, UNIQUE INDEX sized ((ABS(a))))`,
    'INSERT INTO t VALUES (1, DEFAULT, 2, DEFAULT)',
    'INSERT INTO t (id) SELECT 2',
  );

test('changes keep generated columns up, and hidden ones stay out of sight', async () => {
  const db = await table();
  expect(await db.rows('TABLE t')).toEqual(ROWS);
  await db.query('UPDATE t SET a = COALESCE(a, 4) + 1');
  expect((await db.query('UPDATE t SET next = DEFAULT')).affectedRows).toBe(2);
  expect(await db.rows('TABLE t')).toEqual([
    [1, 9, 3, 10],
    [2, 15, 5, 16],
  ]);
  expect((await db.rows('DESCRIBE t')).map(([name]) => name)).toEqual([
    'id',
    'triple',
    'a',
    'next',
  ]);
});

test.each([
  ['INSERT INTO t VALUES (3, 9, 3, DEFAULT)', 'ERR_SQL_TYPE', /"triple" is generated/],
  ['INSERT INTO t SELECT * FROM t', 'ERR_SQL_TYPE', /"triple" is generated/],
  ['UPDATE t SET next = NULL', 'ERR_SQL_TYPE', /"next" is generated/],
  ['UPDATE t SET a = 333', 'ERR_SQL_VALUE', /'1000' does not fit DECIMAL\(3,0\).*t.next/],
  ['INSERT INTO t (id, a) VALUES (3, -2)', 'ERR_SQL_CONSTRAINT', /\(2\) for the key t.sized/],
  ['INSERT INTO t (id, `(ABS(a))`) VALUES (3, 1)', 'ERR_SQL_NAME', /Unknown column/],
  ['CREATE UNIQUE INDEX i ON t ((id * 0))', 'ERR_SQL_CONSTRAINT', /Duplicate entry \(0\)/],
  ['CREATE INDEX i ON t ((id * 9223372036854775807))', 'ERR_SQL_VALUE', /out of range/],
  ['CREATE INDEX i ON t ((1 + 1))', 'ERR_SQL_TYPE', /has to use a column/],
  ['CREATE INDEX i ON t ((a + RAND()))', 'ERR_SQL_TYPE', /cannot use RAND/],
  ['CREATE INDEX i ON t ((SUM(a)))', 'ERR_SQL_TYPE', /SUM cannot be used here/],
  ['CREATE TABLE u (a DATE AS (DATE(NOW())))', 'ERR_SQL_TYPE', /cannot use NOW/],
  ['CREATE TABLE u (a INT AS (UNIX_TIMESTAMP()))', 'ERR_SQL_TYPE', /cannot use UNIX_TIMESTAMP/],
  ['CREATE TABLE u (a INT AS (1 IN (SELECT 1)))', 'ERR_SQL_TYPE', /cannot use a subquery/],
  ['CREATE TABLE u (a INT AS (:p))', 'ERR_SQL_TYPE', /cannot use a parameter/],
  ['CREATE TABLE u (a INT AS (b), b INT AS (1))', 'ERR_SQL_NAME', /not generated before it/],
  ['CREATE TABLE u (a INT AS (a + 1))', 'ERR_SQL_NAME', /not generated before it/],
  ['CREATE TABLE u (a INT AS (1) DEFAULT 2)', 'ERR_SQL_SYNTAX', /cannot have a DEFAULT/],
  ['CREATE TABLE u (a INT, PRIMARY KEY ((a + 1)))', 'ERR_SQL_TYPE', /takes no expression/],
])('%s changes nothing', async (sql, code, message) => {
  const db = await table();
  const error = await failure(db.query(sql, sql.includes(':p') ? { p: 1 } : []));
  expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
  expect(await db.rows('TABLE t')).toEqual(ROWS);
  expect(await db.rows('SHOW TABLES')).toEqual([['t', 'table']]);
});

test('indexes on expressions come and go on a filled table', async () => {
  const db = await open({}, 'CREATE TABLE t (n INT PRIMARY KEY, s TEXT)');
  const all = Array.from({ length: 5000 }, (_, n) => ({ n, s: `Name ${n % 700}` }));
  await db.register('source', all);
  await db.query('INSERT INTO t SELECT * FROM source');
  await db.query('CREATE INDEX first ON t ((n % 900))');
  await db.query('CREATE INDEX second ON t ((LOWER(s)) DESC, n)');
  await db.query('DROP INDEX first');
  await db.query("UPDATE t SET s = 'NAME 5' WHERE n = 6");
  const sql = "SELECT n FROM t WHERE LOWER(s) = 'name 5'";
  const wanted = all.filter(({ n }) => n % 700 === 5 || n === 6).map(({ n }) => [n]);
  expect(await db.rows(sql)).toEqual(wanted);
  expect((await db.rows(`EXPLAIN ${sql}`))[0][0]).toMatch(/second/);
  await db.query('DROP INDEX second ON t');
  expect(await db.rows(sql)).toEqual(wanted);
  expect(await optimizationsIn(db, sql)).not.toContain('indexed-expressions');
});

test('a unique index on a collated text compares by its collation', async () => {
  const db = await open(
    {},
    'CREATE TABLE t (s TEXT, UNIQUE ((s COLLATE utf8mb4_0900_ai_ci)))',
    "INSERT INTO t VALUES ('Éa'), ('b'), ('c')",
  );
  expect((await failure(db.query("INSERT INTO t VALUES ('ea')"))).code).toBe('ERR_SQL_CONSTRAINT');
  expect(await db.rows("SELECT s FROM t WHERE s COLLATE utf8mb4_0900_ai_ci = 'EA'")).toEqual([
    ['Éa'],
  ]);
});

test('a column stands for its expression only where the two are equal', async () => {
  const db = await open(
    {},
    'CREATE TABLE a (id INT)',
    'INSERT INTO a VALUES (1), (2), (3)',
    'CREATE TABLE b (id INT, x INT, half INT AS (x / 2), INDEX (half), INDEX ((COALESCE(x, 0))))',
    'INSERT INTO b (id, x) VALUES (1, NULL), (2, 3)',
  );
  expect(await db.rows('SELECT id FROM b WHERE x / 2 = 1.5')).toEqual([[2]]);
  const joined = 'SELECT a.id, COALESCE(b.x, 0) FROM a LEFT JOIN b ON b.id = a.id';
  expect(await db.rows(`${joined} WHERE COALESCE(b.x, 0) = 0 ORDER BY 1`)).toEqual([
    [1, 0],
    [3, 0],
  ]);
  expect(await optimizationsIn(db, `${joined} AND COALESCE(b.x, 0) = 0`)).toContain(
    'indexed-expressions',
  );
});
