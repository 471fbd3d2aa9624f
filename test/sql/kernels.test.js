const { failure } = require('../support');
const { useDatabase } = require('../support/database');

const { open } = useDatabase();

test('an infinity from JavaScript gives no NaN, and fits no exact type', async () => {
  const db = await open();
  await db.register('t', [{ x: Infinity }, { x: -Infinity }]);
  expect(await db.rows('SELECT DISTINCT SIN(x), COS(x), TAN(x) FROM t')).toEqual([
    [null, null, null],
  ]);
  for (const value of ['CAST(x AS DECIMAL(10, 2))', 'FORMAT(x, 2)', 'x & 1']) {
    const { code, message } = await failure(db.query(`SELECT ${value} FROM t`));
    expect([code, message]).toEqual(['ERR_SQL_VALUE', expect.stringMatching(/infinite DOUBLE/)]);
  }
});

test.each([19, 50])('a text of %i nines is named when it does not fit BIGINT', async (digits) => {
  const db = await open();
  const { message } = await failure(db.query('SELECT CAST(? AS SIGNED)', ['9'.repeat(digits)]));
  expect(message).toMatch(/"9999.* is out of range for BIGINT/);
});

test('the ESCAPE of LIKE is any one character', async () => {
  const db = await open(
    {},
    'CREATE TABLE t (k TEXT PRIMARY KEY)',
    "INSERT INTO t VALUES ('a%'), ('a§'), ('a§b'), ('ab'), ('a©')",
  );
  const matching = async (pattern, escape = '§') =>
    (await db.rows('SELECT k FROM t WHERE k LIKE ? ESCAPE ?', [pattern, escape])).flat();
  expect(await matching('a§%')).toEqual(['a%']);
  expect(await matching('%§§_')).toEqual(['a§b']);
  expect(await matching('a§')).toEqual(['a§']);
  expect(await matching('%©')).toEqual(['a©']);
  expect((await failure(matching('%b', 'xy'))).message).toMatch(/ESCAPE .* one character/);
});
