// A database keeps some freed pages for its next statements, and no more than it says.
const { memoryKey } = require('../..');
const { exceptQemu, inChild } = require('../support');
const { useDatabase } = require('../support/database');

const { open } = useDatabase();
const MB = 2 ** 20;

test.each([32, 256])('with %i MB, few spare pages stay in RSS until close()', async (budget) => {
  const key = memoryKey(`spare-pages-${budget}`);
  const db = await open({ memory: budget * MB, key });
  await db.register('n', { i: Int32Array.from({ length: 30_000 }, (_, i) => i) });
  const before = key.stats().currentBytes;
  const sql = "SELECT COUNT(DISTINCT LPAD(i % 25000, 1000, '.')) FROM n";
  // The second run has the pages of the first, with what that left in them.
  for (let run = 0; run < 2; run++) expect(await db.rows(sql)).toEqual([[25_000]]);
  expect(key.stats().currentBytes).toBe(before);
  expect(key.stats().overheadBytes).toBeGreaterThan(0);
  expect(key.stats().overheadBytes).toBeLessThanOrEqual((budget * MB) / 16);
  await db.close();
  expect(key.stats()).toMatchObject({ currentBytes: 0, overheadBytes: 0 });
});

exceptQemu('DROP TABLE takes the rest out of RSS', () => {
  const [loaded, dropped] = inChild(async ({ Database }) => {
    const db = new Database({ memory: '256MB' });
    await db.register('n', { i: Int32Array.from({ length: 70_000 }, (_, i) => i) });
    await db.query("CREATE TABLE t AS SELECT LPAD(i, 1000, '.') AS s FROM n");
    const loaded = process.memoryUsage.rss();
    await db.query('DROP TABLE t');
    return [loaded, process.memoryUsage.rss()];
  });
  expect(loaded - dropped).toBeGreaterThan(40 * MB);
});
