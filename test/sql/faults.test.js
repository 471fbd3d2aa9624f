// Whichever call of a spilling statement fails, the error is clear and its table is untouched.
const { addon, joinLines } = require('../support');
const { useDatabase } = require('../support/database');
const { sweep } = require('../support/sweep');

const { folder, open } = useDatabase();
afterEach(() => jest.restoreAllMocks());

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** Less memory than a user could give these threads, so that a megabyte for each spills. */
function openSmall(threads) {
  const { openStore } = addon;
  jest
    .spyOn(addon, 'openStore')
    .mockImplementation((key, _, ...rest) => openStore(key, threads * 4 * 2 ** 20, ...rest));
  return open({ memory: '32MB', threads, tempDir: folder.path() });
}

const wide = (table) => `(SELECT id, CONCAT(id, '${'.'.repeat(200)}') AS s FROM ${table})`;
/** Each counts the rows of t and adds up their ids. */
const STATEMENTS = {
  join: `SELECT COUNT(*), SUM(b.id) FROM ${wide("'FILE'")} a FULL JOIN ${wide('t')} b ON a.s = b.s`,
  grouping: `SELECT COUNT(*), SUM(id) FROM (SELECT MAX(id) AS id FROM ${wide('t')} a GROUP BY s) g`,
  sort: `SELECT COUNT(s), SUM(id) FROM (SELECT * FROM ${wide('t')} a ORDER BY s LIMIT 99999) o`,
};

describe.each([
  ['join', 1, 5000, 1],
  ['join', 2, 10_000, 40],
  ['grouping', 2, 12_000, 40],
  ['sort', 2, 12_000, 40],
])('a %s on %i threads', (name, threads, rows, stride) => {
  const ids = Array.from({ length: rows }, (_, i) => (i * 7) % rows);

  test.each(['open', 'read', 'write', 'allocate', 'thread'])(
    'survives the failure of each %s in turn',
    async (call) => {
      const db = await openSmall(threads);
      await db.register('t', { id: Int32Array.from(ids) });
      const file = folder.write('in.csv', joinLines(['id', ...ids.slice(0, 100)]));
      const sql = STATEMENTS[name].replace('FILE', file);
      // The larger side is the one to be hashed.
      const options = { disable: ['build-side'] };
      expect((await db.query(sql, [], options)).spilledBytes).toBeGreaterThan(0);
      const job = {
        run: () => db.query(`INSERT INTO result ${sql}`, [], options),
        async reset() {
          await db.query('DROP TABLE IF EXISTS result');
          await db.query('CREATE TABLE result (n BIGINT, total BIGINT)');
          await db.query('INSERT INTO result VALUES (0, 0)');
        },
        output: async () => [folder.list(), await db.rows('SELECT * FROM result')],
        expected: [
          ['in.csv'],
          [
            [0, 0],
            [rows, sum(ids)],
          ],
        ],
      };
      await sweep(call, job, stride);
    },
  );
});
