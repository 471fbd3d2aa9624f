// Values as MySQL's manual gives them. `npm run test:mariadb` compares many more with a server.
const { failure, seeded } = require('../support');
const { useDatabase } = require('../support/database');

const { open } = useDatabase();
const DOC = `'{"a":{"b":[10,"x\\\\n",null]},"c d":true}'`;

test.each([
  ['1 + 2 * 3 - -1', 8],
  ['7 / 2, 7 DIV 2, -7 % 2, 7.5 DIV 2, 7.5 % 2, 1 / 0, 1 % 0', 3.5, 3, -1, 3, 1.5, null, null],
  ['0.1 + 0.2, 0.1e0 + 0.2e0, 0.1 + 0.2 = 0.3', 0.3, 0.1 + 0.2, 1],
  [
    '9007199254740993, -9223372036854775808, 9007199254740991',
    9007199254740993n,
    -(2n ** 63n),
    2 ** 53 - 1,
  ],
  ['99999999999999999999 + 1, 5 & 3, ~0, 1 << 63', 10n ** 20n, 1, 2n ** 64n - 1n, 2n ** 63n],
  [
    'NULL AND 0, NULL AND 1, NULL OR 1, NOT NULL, 1 XOR 2, NULL <=> NULL, NULL = NULL',
    0,
    null,
    1,
    null,
    0,
    1,
    null,
  ],
  [
    '5 NOT IN (SELECT NULL), 5 IN (5, NULL), 5 NOT IN (SELECT 1 WHERE 0), NULL > ALL (SELECT 1 WHERE 0)',
    null,
    1,
    1,
    1,
  ],
  [
    '(1, 2) < (1, 3), (1, NULL) = (2, 1), (1, 2) = (SELECT 1, 2), (SELECT 1 WHERE 0)',
    1,
    0,
    1,
    null,
  ],
  [
    `'12abc' + 1, 'abc' = 0, '1e2' > 99, 'a' < 'B', '\uff61' < '\u{1f600}', 'a' = 'a '`,
    13,
    1,
    1,
    0,
    1,
    0,
  ],
  [
    `'É' = 'e' COLLATE utf8mb4_0900_ai_ci, 'É' = 'e' COLLATE utf8mb4_0900_as_ci, 'a' < 'B' COLLATE utf8mb4_0900_as_cs`,
    1,
    0,
    1,
  ],
  [
    `'it''s' "x", 'a\\tb', TRUE, CASE 2 WHEN 1 THEN 'a' WHEN 2 THEN 1.50 END`,
    "it'sx",
    'a\tb',
    true,
    '1.50',
  ],
  ['IF(0, 9223372036854775807 + 1, 2), COALESCE(1, (SELECT 1 UNION SELECT 2))', 2, 1],
  [
    `CAST(2.5 AS SIGNED), CAST('2.7' AS SIGNED), CAST(1.005 AS DECIMAL(5,2)), CAST(1e20 AS CHAR), CAST('x' AS DATE)`,
    3,
    2,
    1.01,
    '1e20',
    null,
  ],
  [
    'ROUND(-2.5), ROUND(2.5e0), ROUND(1234, -2), TRUNCATE(-1.99, 1), FLOOR(-1.5), CEIL(1.2), SQRT(-1), LOG(2, 8), POW(2, 10)',
    -3,
    2,
    1200,
    -1.9,
    -2,
    2,
    null,
    3,
    1024,
  ],
  [
    `SUBSTRING('héllo' FROM 2 FOR 3), SUBSTR('abc', -2), TRIM(LEADING 'x' FROM 'xxax'), UPPER('é'), LPAD(7, 3, 0), POSITION('l' IN 'héllo')`,
    'éll',
    'bc',
    'ax',
    'É',
    '007',
    3,
  ],
  [
    `CONCAT('a', NULL), CONCAT_WS('-', NULL, 'a', 1), FIELD('b', 'a', 'b'), ELT(2, 'a', 'b'), FIND_IN_SET('b', 'a,b')`,
    null,
    'a-1',
    2,
    'b',
    2,
  ],
  [
    `'a%' LIKE 'a|%' ESCAPE '|', 'é' LIKE '_', 'A' LIKE 'a', 'A' COLLATE utf8mb4_general_ci LIKE 'a'`,
    1,
    1,
    0,
    1,
  ],
  [
    `REGEXP_REPLACE('a1b22', '([a-z])([0-9]+)', '$2$1'), REGEXP_SUBSTR('a1b22', '[[:digit:]]+', 1, 2), REGEXP_INSTR('éa', 'a'), REGEXP_LIKE('A', 'a', 'i')`,
    '1a22b',
    '22',
    2,
    1,
  ],
  [
    `HEX('é'), HEX(255), HEX(0), FORMAT(-123456.785, 2), FORMAT(999, 0), WEEK('2021-01-03', 3)`,
    'C3A9',
    'FF',
    '0',
    '-123,456.79',
    '999',
    53,
  ],
  [
    `JSON_OBJECT('a"', JSON_ARRAY(1.5, NULL, TRUE, 'x\\n\\Z'))`,
    '{"a\\"": [1.5, null, true, "x\\n\\u001a"]}',
  ],
  [`REPEAT('a', 5000) REGEXP '^(a+)+b$'`, 0],
  [
    `DATE '2024-01-31' + INTERVAL 1 MONTH, '2024-03-01' - INTERVAL 1 SECOND, DATE_ADD('2024-01-01', INTERVAL '2' WEEK), DATE '9999-12-31' + INTERVAL 1 DAY`,
    '2024-02-29',
    '2024-02-29T23:59:59',
    '2024-01-15',
    null,
  ],
  [
    `TIMESTAMP '1969-12-31 23:59:59.5', EXTRACT(HOUR FROM '2024-01-01 07:08:09'), UNIX_TIMESTAMP('1970-01-02'), FROM_UNIXTIME(86400)`,
    '1969-12-31T23:59:59.500',
    7,
    86400,
    '1970-01-02T00:00:00',
  ],
  [
    `STR_TO_DATE('3/Feb/2021', '%d/%b/%Y'), STR_TO_DATE('31.02.2021', '%d.%m.%Y'), DATE_FORMAT('2021-02-03 15:04:05', '%W %r'), NOW() > '2024-01-01'`,
    '2021-02-03',
    null,
    'Wednesday 03:04:05 PM',
    1,
  ],
  [
    `${DOC}->'$.a.b[1]', ${DOC}->>'$.a.b[1]', ${DOC}->'$.a.b[0]' + 1, ${DOC}->'$.z', JSON_EXTRACT(${DOC}, '$."c d"')`,
    '"x\\n"',
    'x\n',
    11,
    null,
    'true',
  ],
  [
    `JSON_LENGTH(${DOC}, '$.a.b'), JSON_TYPE(${DOC}), JSON_VALID('{'), JSON_VALUE(${DOC}, '$.a.b[2]'), JSON_CONTAINS_PATH(${DOC}, 'all', '$.a', '$.z')`,
    3,
    'OBJECT',
    0,
    null,
    0,
  ],
])('%s', async (expressions, ...expected) => {
  expect(await (await open()).rows(`SELECT ${expressions}`)).toEqual([expected]);
});

test.each([
  ['9223372036854775807 + 1', /BIGINT is out of range/],
  ['-(-9223372036854775807 - 1)', /BIGINT is out of range/],
  ['99999999999999999999.9 * 99999999999999999999.9', /DECIMAL/],
  ['1e308 * 10', /DOUBLE/],
  ['CAST(1000 AS DECIMAL(4,2))', /does not fit DECIMAL\(4,2\)/],
  ['CAST(1e19 AS SIGNED)', /BIGINT/],
  [`DATE '2023-02-29'`, /does not fit DATE/],
  ['(SELECT 1 UNION SELECT 2)', /more than one row/],
  [`'a' REGEXP '(a'`, /parenthesis/],
  [`'{'->'$.a'`, /not valid JSON/],
])('%s is never silent', async (expression, message) => {
  const error = await failure((await open()).query(`SELECT ${expression}`));
  expect(error).toMatchObject({ code: 'ERR_SQL_VALUE', message: expect.stringMatching(message) });
});

test('decimals come back as exact text by option', async () => {
  const rows = await (
    await open()
  ).rows('SELECT 123456789012345678.90 + 0.01, -0.05', [], { decimals: 'text' });
  expect(rows).toEqual([['123456789012345678.91', '-0.05']]);
});

test("regular expressions and LIKE match as JavaScript's do", async () => {
  const random = seeded();
  const some = (choices, most) =>
    Array.from({ length: random(most + 1) }, () => choices[random(choices.length)]).join('');
  const atoms = ['a', 'b', 'é', '.', '[ab]', '[^a]', '\\d', '\\W', '(a|bé)', '(?:ab|a|1)'];
  const pieces = atoms.flatMap((atom) =>
    ['', '', '*', '+', '?', '{2}', '{1,2}', '+?'].map((count) => atom + count),
  );
  const cases = Array.from({ length: 4000 }, () => ({
    text: some([...'aabé1'], 7),
    regex: some(['^'], 1) + pieces[random(pieces.length)] + some(pieces, 2) + some(['$', '|b'], 1),
    like: some([...'abé%%_'], 5),
  }));
  const db = await open();
  await db.register('t', cases);
  const toRegExp = (like) => new RegExp(`^${like.replaceAll('%', '.*').replaceAll('_', '.')}$`);
  const expected = cases.map(({ text, regex, like }) => [
    new RegExp(regex).exec(text)?.[0] ?? null,
    Number(toRegExp(like).test(text)),
  ]);
  expect(await db.rows('SELECT REGEXP_SUBSTR(text, regex), text LIKE `like` FROM t')).toEqual(
    expected,
  );
});
