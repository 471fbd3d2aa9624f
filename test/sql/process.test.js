// What queries take from the process that they run in, and give back.
const { inChild, joinLines, shell } = require('../support');
const { useDatabase } = require('../support/database');

const { folder, open } = useDatabase();

test('close() takes the pages of the tables out of RSS', () => {
  const [before, loaded, closed] = inChild(async ({ Database }) => {
    const db = new Database({ memory: '256MB' });
    await db.register('n', { i: Int32Array.from({ length: 50_000 }, (_, i) => i) });
    const before = process.memoryUsage.rss();
    await db.query("CREATE TABLE t AS SELECT CONCAT(i, REPEAT('.', 1000)) AS s FROM n");
    const loaded = process.memoryUsage.rss();
    await db.close();
    return [before, loaded, process.memoryUsage.rss()].map((bytes) => bytes / 2 ** 20);
  });
  expect(loaded - before).toBeGreaterThan(40);
  expect(closed - before).toBeLessThan(16);
});

test('process.exit() during a query is quiet', () => {
  inChild(async ({ Database }) => {
    const db = new Database();
    await db.register('n', { i: Int32Array.from({ length: 10_000 }, (_, i) => i) });
    setTimeout(() => process.exit(0), 30);
    await db.query('SELECT MAX(a.i ^ b.i ^ c.i) FROM n a, n b, n c');
    process.exit(1);
  });
});

test('1,000 files under ulimit -n 64', () => {
  for (let i = 0; i < 1000; i++) folder.write(`${i}.csv`, `n\n${i}\n`);
  const script = `ulimit -n 64; spillway query "SELECT SUM(n) AS total FROM '*.csv'"`;
  expect(shell(script, { cwd: folder.path() })).toMatchObject({ stdout: 'total\n499500\n' });
});

test('the top 10 of a file above the budget need no disk', async () => {
  const rows = Array.from({ length: 100_000 }, (_, n) => `${n},${'x'.repeat(400)}`);
  const file = folder.write('in.csv', joinLines(['n,s', ...rows]));
  const db = await open({ memory: '32MB' });
  const result = await db.query(`SELECT * FROM '${file}' ORDER BY n DESC LIMIT 10`);
  expect([result.spilledBytes, result.rows[9].n]).toEqual([0, 99_990]);
});
