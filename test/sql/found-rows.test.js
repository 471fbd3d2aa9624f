const { useDatabase } = require('../support/database');

const { folder, open } = useDatabase();
const numbers = (length) =>
  Array.from({ length }, (_, id) => ({ id, k: (id * 7) % 13, s: id % 5 ? `s${id % 9}` : null }));
const counted = (db, sql, parameters) =>
  db.query(sql, parameters, { foundRows: true, rowMode: 'array' });

test.each([
  'SELECT id, s FROM t',
  'SELECT id FROM t WHERE k = 3',
  'SELECT id FROM t WHERE 1 = 0',
  'SELECT s FROM t ORDER BY id DESC',
  'SELECT id FROM t ORDER BY k, s DESC',
  'SELECT id FROM t ORDER BY s COLLATE utf8mb4_0900_ai_ci',
  'SELECT DISTINCT k, s FROM t ORDER BY k + (SELECT MAX(id) FROM t)',
  'SELECT k FROM t UNION SELECT id FROM t WHERE id < 40 ORDER BY 1 DESC',
  'SELECT k, COUNT(*) FROM t GROUP BY k WITH ROLLUP',
  'SELECT a.id, b.s FROM t a JOIN t b ON a.k = b.id ORDER BY b.s',
  'SELECT id FROM (SELECT * FROM t ORDER BY k LIMIT 30) d',
  'SELECT id FROM (SELECT * FROM t ORDER BY k) d',
  '(SELECT id FROM t ORDER BY k LIMIT 2100)',
  'SELECT 1',
])('%s', async (sql) => {
  const db = await open({});
  await db.register('t', numbers(5000));
  await db.query('CREATE UNIQUE INDEX i ON t (id)');
  const all = await db.rows(sql);
  for (const [limit, offset] of [
    [3, 0],
    [0, 0],
    [10, 2043],
    [5, 4998],
    [2, 9000],
  ]) {
    const { rows, foundRows } = await counted(db, `${sql} LIMIT ? OFFSET ?`, [limit, offset]);
    expect([foundRows, rows]).toEqual([all.length, all.slice(offset, offset + limit)]);
  }
});

test('only the outermost LIMIT is left out', async () => {
  const db = await open(
    {},
    'CREATE TABLE t (id INT PRIMARY KEY)',
    'INSERT INTO t VALUES (1), (2), (3)',
  );
  const found = async (sql) => (await counted(db, sql)).foundRows;
  expect(await found('SELECT * FROM t')).toBe(3);
  expect(await found('SELECT * FROM (SELECT * FROM t LIMIT 2) d')).toBe(2);
  expect(await found('(SELECT * FROM t LIMIT 2)')).toBe(3);
  expect(await found('(SELECT * FROM t LIMIT 1) UNION ALL SELECT 5 LIMIT 1')).toBe(2);
  const byId = await db.prepare('SELECT id FROM t WHERE id = ?');
  expect((await byId.query([2], { foundRows: true })).foundRows).toBe(1);
  expect(await db.query('SELECT * FROM t LIMIT 1')).not.toHaveProperty('foundRows');
  await expect(db.stream('SELECT 1', [], { foundRows: true }).next()).rejects.toThrow('Use query');
});

test.each(['', 'ORDER BY k'])('a custom source is read once, with no limit: %s', async (order) => {
  const db = await open({});
  const limits = [];
  const batches = ({ limit }) => (limits.push(limit), [numbers(100)]);
  await db.register('feed', { columns: { id: 'BIGINT', k: 'BIGINT' }, batches });
  expect((await counted(db, `SELECT id FROM feed ${order} LIMIT 2`)).foundRows).toBe(100);
  expect(limits).toEqual([undefined]);
});

test('a file larger than the budget is counted without a spill', async () => {
  const db = await open({ memory: '16MB' });
  const lines = Array.from(
    { length: 100_000 },
    (_, i) => `${(i * 7919) % 100_000},${'x'.repeat(200)}`,
  );
  await db.register('f', { file: folder.write('f.csv', `id,pad\n${lines.join('\n')}\n`) });
  for (const [rest, id] of [
    ['ORDER BY id DESC LIMIT 1', 99_999],
    ['LIMIT 1 OFFSET 99999', 92_081],
  ]) {
    const result = await counted(db, `SELECT * FROM f ${rest}`);
    expect(result).toMatchObject({ foundRows: 100_000, spilledBytes: 0 });
    expect(result.rows.map(([first]) => first)).toEqual([id]);
  }
});

test('EXPLAIN shows where the rows are counted', async () => {
  const db = await open({});
  await db.register('t', numbers(50));
  const plan = async (sql) => (await counted(db, `EXPLAIN ANALYZE ${sql}`)).rows[0][0];
  expect(await plan('SELECT id FROM t ORDER BY k LIMIT 2')).toMatch(
    /^-> Top-N sort.*actual rows=2 .*\n +-> Count found rows .*actual rows=50 /,
  );
  expect(await plan('SELECT id FROM t LIMIT 2')).toMatch(/^-> Count found rows; limit: 2 /);
});
