const { failure } = require('../support');
const { useDatabase } = require('../support/database');

const { open } = useDatabase();
const TABLE = [
  'CREATE TABLE t (g INT, k TEXT, n INT, j JSON)',
  `INSERT INTO t VALUES (1, 'bb', 12, '[1, {"a": ",]"}]'), (1, 'c"', 10, NULL), (1, 'bb', NULL, '"\\\\\\","'),
    (1, 'd', 9, 'true'), (2, 'x', -2, '{}')`,
];

test.each([
  [
    'BIT_AND(n), BIT_OR(n), BIT_XOR(n) FROM t GROUP BY g WITH ROLLUP',
    [
      ['8', '15', '15'],
      ['18446744073709551614', '18446744073709551614', '18446744073709551614'],
      ['8', '18446744073709551615', '18446744073709551601'],
    ],
  ],
  [
    'BIT_AND(n), BIT_OR(n), BIT_XOR(n), JSON_ARRAYAGG(n), JSON_OBJECTAGG(k, n) FROM t WHERE g = 3',
    [['18446744073709551615', '0', '0', null, null]],
  ],
  [
    'BIT_AND(n) OVER (ROWS BETWEEN 2 PRECEDING AND 1 PRECEDING) FROM t',
    [['18446744073709551615'], ['12'], ['8'], ['10'], ['9']],
  ],
  [
    'CONCAT(JSON_ARRAYAGG(n)), CONCAT(JSON_ARRAYAGG(k)), CONCAT(JSON_OBJECTAGG(k, j)) FROM t WHERE g = 1',
    [['[12, 10, null, 9]', '["bb", "c\\"", "bb", "d"]', '{"d": true, "bb": "\\",", "c\\"": null}']],
  ],
  [
    'CONCAT(JSON_OBJECTAGG(k, j) OVER (ROWS 1 PRECEDING)) FROM t LIMIT 2',
    [['{"bb": [1, {"a": ",]"}]}'], ['{"bb": [1, {"a": ",]"}], "c\\"": null}']],
  ],
])('SELECT %s', async (sql, expected) => {
  const db = await open({}, ...TABLE);
  expect(await db.rows(`SELECT ${sql}`, [], { decimals: 'text' })).toEqual(expected);
});

test('a name in JSON_OBJECTAGG cannot be NULL', async () => {
  const db = await open({}, ...TABLE);
  expect((await failure(db.query('SELECT JSON_OBJECTAGG(n, k) FROM t'))).message).toMatch(
    /is NULL/,
  );
});

test.each([
  ['equal', () => 1_700_000_000.123],
  ['close', (i) => 1_700_000_000.123 + (i % 7) / 1000],
  ['scattered', (i) => 1 + ((i * 7919) % 10_007) ** 3 / 7],
])('the variance of %s values is right, also when it is merged', async (_, valueAt) => {
  const db = await open({ threads: 2 });
  const x = Float64Array.from({ length: 40_000 }, (_, i) => valueAt(i));
  await db.register('t', { x, g: new Int32Array(x.length) });
  await db.query('CREATE INDEX by_group ON t (g)');
  // No value is below 1, so these are whole numbers.
  const scaled = Array.from(x, (value) => BigInt(value * 2 ** 52));
  const sum = (term) => scaled.reduce((total, value) => total + term(value), 0n);
  const spread = BigInt(x.length) * sum((value) => value ** 2n) - sum((value) => value) ** 2n;
  const expected = Number(spread) / 2 ** 104 / x.length ** 2;
  for (const rest of ['', 'GROUP BY g', 'GROUP BY g + 1'])
    expect(await db.rows(`SELECT VARIANCE(x) FROM t ${rest}`)).toEqual([[expected]]);
});

test.each([
  ['GROUP_CONCAT(DISTINCT CAST(i AS JSON) ORDER BY i DESC)', '2,1'],
  ["GROUP_CONCAT(DISTINCT JSON_ARRAY(i), '')", '[1],[2]'],
  ['SUM(DISTINCT COALESCE(b, FALSE))', 1],
  ['MAX(DISTINCT CAST(i AS JSON))', '2'],
])('%s finds its argument, which a conversion has only given another type', async (sql, value) => {
  const db = await open(
    {},
    'CREATE TABLE t (i INT, b BOOLEAN)',
    'INSERT INTO t VALUES (1, TRUE), (2, NULL), (1, TRUE)',
  );
  expect(await db.rows(`SELECT ${sql} FROM t`)).toEqual([[value]]);
});
