const { expectSame, failure, joinLines, seeded } = require('../support');
const { useDatabase } = require('../support/database');
const { NOTHING_CLEVER } = require('../support/optimizer');

const { open } = useDatabase();
const random = seeded(9);
const key = () => (random(10) ? random(40) : null);
const a = Array.from({ length: 100 }, (_, id) => ({ id, k: key() }));
const b = Array.from({ length: 3000 }, (_, id) => ({ id, k: key() && key(), v: random(1000) }));
const partners = ({ k }) => b.filter((other) => k !== null && other.k === k);
const best = (row) => partners(row).sort((p, q) => q.v - p.v || p.id - q.id);
const orNull = (values) => (values.length ? values : [null]);
const ids = (rows) => rows.map(({ id }) => id);

test.each(
  [
    [', LATERAL (SELECT b.id FROM b WHERE b.k = a.k) l', (row) => ids(partners(row))],
    [
      ', LATERAL (SELECT id FROM b WHERE b.k = a.k ORDER BY v DESC, id LIMIT 1, 2) l',
      (row) => ids(best(row).slice(1, 3)),
    ],
    [
      'LEFT JOIN LATERAL (SELECT id, v FROM b WHERE b.k = a.k ORDER BY v DESC, id LIMIT 3) l ON v < a.id * 20',
      (row) =>
        orNull(
          ids(
            best(row)
              .slice(0, 3)
              .filter(({ v }) => v < row.id * 20),
          ),
        ),
    ],
    [
      'LEFT JOIN LATERAL (SELECT COALESCE(v, 0) + a.id AS id FROM b WHERE b.k = a.k AND v < 20) l ON TRUE',
      (row) => orNull(partners(row).flatMap(({ v }) => (v < 20 ? v + row.id : []))),
    ],
    [', LATERAL (SELECT COUNT(*) AS id FROM b WHERE b.k = a.k) l', (row) => [partners(row).length]],
    [
      ', LATERAL (SELECT b.id FROM b WHERE a.id < 3 UNION ALL SELECT -a.id - 1) l',
      (row) => [...(row.id < 3 ? ids(b) : []), -row.id - 1],
    ],
    [
      ', LATERAL (SELECT a.k + 1 AS n) m JOIN LATERAL (SELECT n * a.id) l (id) ON n > 5',
      ({ k, id }) => (k !== null && k + 1 > 5 ? [(k + 1) * id] : []),
    ],
    [
      `, LATERAL (SELECT 1 AS one) o WHERE EXISTS
      (SELECT 1 FROM b, LATERAL (SELECT b.v + a.id AS n LIMIT 1) x WHERE b.id < 5 AND n % 50 = 0)) a, (SELECT 7 AS id) l`,
      ({ id }) => (b.slice(0, 5).some(({ v }) => (v + id) % 50 === 0) ? [7] : []),
      '(SELECT a.id FROM a',
    ],
  ].map(([rest, model, start = 'a']) => [`${start} ${rest}`, model]),
)('FROM %s', async (from, model) => {
  const db = await open({ memory: '32MB', threads: 2 });
  await db.register('a', a);
  await db.register('b', b);
  const lines = (rows) => joinLines(rows.map((row) => JSON.stringify(row)).sort());
  for (const disable of [[], NOTHING_CLEVER])
    expectSame(
      lines(await db.rows(`SELECT a.id, l.id FROM ${from}`, [], { disable })),
      lines(a.flatMap((row) => model(row).map((id) => [row.id, id]))),
    );
});

test('a wide row with many matches stays within the budget', async () => {
  const db = await open({ memory: '32MB', threads: 2 });
  await db.register('b', b);
  await db.register('wide', [{ n: 1000, s: '.'.repeat(100_000) }]);
  const sql = `SELECT COUNT(*), MAX(LENGTH(CONCAT(s, id))) FROM wide,
    LATERAL (SELECT id FROM b WHERE id < n LIMIT 5000) l`;
  expect(await db.rows(sql)).toEqual([[1000, 100_003]]);
});

test.each([
  ['a, (SELECT a.k) l', /Unknown table "a"/],
  ['LATERAL (SELECT a.k) l, a', /Unknown table "a"/],
  ['a RIGHT JOIN LATERAL (SELECT a.k) l ON TRUE', /left side of a RIGHT JOIN/],
  ['a, LATERAL (SELECT SUM(a.k)) l', /cannot be used here/],
  ['a, LATERAL a', /Expected "\("/],
])('FROM %s is refused', async (from, message) => {
  const db = await open({}, 'CREATE TABLE a (k INT)');
  expect((await failure(db.query(`SELECT 1 FROM ${from}`))).message).toMatch(message);
});
