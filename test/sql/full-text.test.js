const { failure, seeded } = require('../support');
const { useDatabase } = require('../support/database');

const { open } = useDatabase();
const VOCABULARY =
  'apple Apple apply app pie juice Äpfel äpfel ÉTÉ x_1 2024 日本語 the this theory of a'.split(' ');
const STOP_WORDS = ['the', 'this'];

const wordsIn = (text) => (text ?? '').toLowerCase().match(/[\p{L}\p{M}\p{N}_]+/gu) ?? [];
const isIndexed = (word) => word.length >= 3 && !STOP_WORDS.includes(word);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

/** The ranking of docs/tables.md. It gives a score for each row, or nothing for a clause that is ignored. */
function scores(clause, rows) {
  const texts = rows.map(({ title, body }) => [wordsIn(title), wordsIn(body)]);
  const ofWords = (test) => {
    const found = texts.map((both) => both.flat().filter((word) => isIndexed(word) && test(word)));
    const rarity = Math.max(rows.length / sum(found.map((words) => new Set(words).size)), 1.0001);
    return found.map(({ length }) => length && length * Math.log10(rarity) ** 2);
  };
  if (clause.prefix) return ofWords((word) => word.startsWith(clause.prefix.toLowerCase()));
  if (clause.word) {
    const [wanted] = wordsIn(clause.word);
    return isIndexed(wanted) ? ofWords((word) => word === wanted) : undefined;
  }
  if (clause.phrase) {
    const wanted = wordsIn(clause.phrase);
    const each = wanted.map((word) => scores({ word }, rows)).filter(Boolean);
    const hasIt = (words) => ` ${words.join(' ')} `.includes(` ${wanted.join(' ')} `);
    return texts.map((both, r) => (both.some(hasIt) ? sum(each.map((all) => all[r])) : 0));
  }
  const parts = clause.group
    .map((inner) => [inner.operator, scores(inner, rows)])
    .filter(([, all]) => all);
  if (parts.length === 0) return undefined;
  return rows.map((_, r) => {
    const of = (operator) => parts.filter(([own]) => own === operator).map(([, all]) => all[r]);
    if (of('+').includes(0) || of('-').some(Boolean)) return 0;
    const total = sum(of('')) + sum(of('+')) + 2 * sum(of('>')) + sum(of('<')) / 2;
    return total / 2 ** of('~').filter(Boolean).length;
  });
}

const written = ({ operator, word, prefix, phrase, group }) =>
  operator +
  (word ?? (prefix ? `${prefix}*` : phrase ? `"${phrase}"` : `(${group.map(written).join(' ')})`));

test('matches and scores are those of a model, through changes', async () => {
  const random = seeded(Number(process.env.SEED ?? 1));
  const pick = (items) => items[random(items.length)];
  const some = (most, make) => Array.from({ length: 1 + random(most) }, make);
  const text = () =>
    random(8) ? some(7, () => pick(VOCABULARY) + pick([' ', ', ', '-', '\n'])).join('') : null;
  const word = () => ({ word: pick([...VOCABULARY, 'absent']) });
  const phrase = () => ({ phrase: some(2, () => pick(VOCABULARY)).join(' ') });
  const prefix = () => ({ prefix: pick(['App', 'appl', 'th', 'ä', 'pie', 'z']) });
  const group = (depth = 1) => ({
    group: some(3, () => ({
      operator: pick(['', '', '', '+', '+', '-', '>', '<', '~']),
      ...pick([word, word, word, word, prefix, phrase, ...(depth ? [() => group(0)] : [])])(),
    })),
  });

  const db = await open({}, 'CREATE TABLE t (id INT PRIMARY KEY, title TEXT, body TEXT)');
  let [rows, lastId, withRows] = [[], 0, 0];
  const insert = async (count) => {
    const added = Array.from({ length: count }, () => ({
      id: (++lastId * 37) % 10007,
      title: text(),
      body: text(),
    }));
    await db.query(
      `INSERT INTO t VALUES ${added.map(() => '(?, ?, ?)')}`,
      added.flatMap(Object.values),
    );
    rows.push(...added);
  };
  const changes = [
    () => insert(5),
    (rest, body = text()) => {
      rows = rows.map((row) => (row.id % 9 === rest ? { ...row, body } : row));
      return db.query('UPDATE t SET body = ? WHERE id % 9 = ?', [body, rest]);
    },
    (rest) => {
      const hits = scores({ word: 'juice' }, rows);
      rows = rows.filter(({ id }, r) => !(hits[r] && id % 9 === rest));
      return db.query("DELETE FROM t WHERE MATCH (title, body) AGAINST ('juice') AND id % 9 = ?", [
        rest,
      ]);
    },
  ];
  await insert(60);
  await db.query('CREATE FULLTEXT INDEX words ON t (title, body)');

  const runs = 80 * Number(process.env.RUNS ?? 1);
  for (let n = 0; n < runs; n++) {
    if (n % 5 === 4) await changes[n % 3](random(9));
    const isNatural = n % 3 === 0;
    const plain = new Map(
      some(3, pick([word, word, phrase])).map((it) => [it.phrase ?? it.word.toLowerCase(), it]),
    );
    const search = isNatural
      ? { group: [...plain.values()].map((it) => ({ operator: '', ...it })) }
      : group();
    const against = search.group.map(written).join(' ');
    const match = `MATCH (body, title) AGAINST (:against${isNatural ? '' : ' IN BOOLEAN MODE'})`;
    const run = async (rest) => [
      against,
      await db.rows(`SELECT id, ${match} AS score FROM t ${rest}`, { against }),
    ];

    const expected = scores(search, rows) ?? rows.map(() => 0);
    const [, all] = await run('');
    expect([against, all]).toEqual([
      against,
      rows.map(({ id }, r) => [id, expected[r] && expect.closeTo(expected[r], 12)]),
    ]);
    const ranked = (list) => list.toSorted((a, b) => b[1] - a[1]);
    const found = all.filter(([, score]) => score > 0);
    withRows += found.length > 0;
    for (const [rest, wanted] of [
      [`WHERE ${match}`, isNatural ? ranked(found) : found],
      [
        `WHERE ${match} > 0.3 AND id % 2 = 0 ORDER BY NULL`,
        found.filter(([id, score]) => score > 0.3 && id % 2 === 0),
      ],
      [`WHERE ${match} ORDER BY score DESC LIMIT 4 OFFSET 2`, ranked(found).slice(2, 6)],
      ['ORDER BY score DESC, id LIMIT 9', ranked(all.toSorted((a, b) => a[0] - b[0])).slice(0, 9)],
    ])
      expect([rest, ...(await run(rest))]).toEqual([rest, against, wanted]);
  }
  expect(withRows).toBeGreaterThan(runs / 2);
});

const articles = () =>
  open(
    {},
    'CREATE TABLE t (id INT, title TEXT, body TEXT, FULLTEXT KEY (title), INDEX ((id + 1)), FULLTEXT both (title, body))',
    "INSERT INTO t VALUES (1, 'Red apple', 'pie'), (2, 'Pear', 'apple juice'), (3, NULL, NULL)",
  );

test.each([
  ["MATCH (body) AGAINST ('a')", 'ERR_SQL_NAME', /all columns of one FULLTEXT index/],
  ["MATCH (t.title, u.body) AGAINST ('a')", 'ERR_SQL_NAME', /all columns of one FULLTEXT index/],
  ['MATCH (t.title) AGAINST (u.body)', 'ERR_SQL_TYPE', /constant text/],
  ["MATCH (t.title) AGAINST ('+-a' IN BOOLEAN MODE)", 'ERR_SQL_SYNTAX', /has to follow "\+"/],
  ["MATCH (t.title) AGAINST ('(a' IN BOOLEAN MODE)", 'ERR_SQL_SYNTAX', /no partner/],
  ["MATCH (t.title) AGAINST ('a)' IN BOOLEAN MODE)", 'ERR_SQL_SYNTAX', /no partner/],
  ["MATCH (t.title) AGAINST ('\"a' IN BOOLEAN MODE)", 'ERR_SQL_SYNTAX', /not closed/],
  ['MATCH (t.title) AGAINST (\'"a b" @3\' IN BOOLEAN MODE)', 'ERR_SQL_SYNTAX', /distance/],
  ["MATCH (t.title) AGAINST (REPEAT('abc ', 401) IN BOOLEAN MODE)", 'ERR_SQL_LIMIT', /400 words/],
  ["MATCH (t.title) AGAINST ('a' WITH QUERY EXPANSION)", 'ERR_UNSUPPORTED', /EXPANSION/],
])('%s is refused', async (match, code, message) => {
  const db = await articles();
  const error = await failure(
    db.query(`SELECT ${match} FROM t${match.includes('u.') ? ', t u' : ''}`),
  );
  expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
});

test('indexes come and go, and serve joins', async () => {
  const db = await articles();
  const ids = async (rest) => (await db.rows(`SELECT t.id FROM t ${rest} ORDER BY 1`)).flat();
  const inBoth = "WHERE MATCH (title, body) AGAINST ('apple')";
  const joined = "LEFT JOIN t u ON u.id = t.id + 1 AND MATCH (u.title) AGAINST ('pear')";
  expect(await ids(`${joined} WHERE u.id IS NULL`)).toEqual([2, 3]);
  expect(
    await ids("LEFT JOIN t u ON u.id = t.id + 1 WHERE MATCH (u.title) AGAINST ('pear')"),
  ).toEqual([1]);
  expect(await ids("JOIN t u USING (title) WHERE MATCH (t.title) AGAINST ('pear')")).toEqual([2]);
  await db.query('DROP INDEX title ON t');
  await db.query("INSERT INTO t VALUES (4, 'APPLE', '')");
  await db.query('DROP INDEX functional_index ON t');
  await db.query('UPDATE t SET id = id * 10');
  expect(await ids(inBoth)).toEqual([10, 20, 40]);
  await db.query('DROP INDEX both ON t');
  expect((await failure(ids(inBoth))).code).toBe('ERR_SQL_NAME');
  await db.query('DELETE FROM t WHERE id = 10');
  await db.query('CREATE FULLTEXT INDEX again ON t (body, title)');
  await db.query("INSERT INTO t VALUES (50, NULL, 'apple')");
  expect(await ids(inBoth)).toEqual([20, 40, 50]);
});

test('an index larger than the budget spills, and a LIMIT reads only its rows', async () => {
  const db = await open({ memory: '16MB' }, 'CREATE TABLE t (id INT, body TEXT, FULLTEXT (body))');
  await db.register('numbers', { n: Int32Array.from({ length: 40_000 }, (_, n) => n) });
  const { spilledBytes } = await db.query(`INSERT INTO t
    SELECT n, CONCAT_WS(' ', REPEAT('common ', 1 + n % 9999 DIV 9998), REPEAT(HEX(n * 7919), 9), REPEAT(n, 15), REPEAT(n % 50, 9)) FROM numbers`);
  expect(spilledBytes).toBeGreaterThan(0);
  const sql = "SELECT id FROM t WHERE MATCH (body) AGAINST ('common') LIMIT 5";
  expect((await db.rows(sql)).flat()).toEqual([9998, 19997, 29996, 39995, 0]);
  const [[plan]] = await db.rows(`EXPLAIN ${sql}`);
  expect(plan).toMatch(/Unique lookup on t;/);
  expect(plan).not.toMatch(/Table scan on t\b/);
});
