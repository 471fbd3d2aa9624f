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
