// Compares seeded random queries with MariaDB (Debian's mariadb-server), which it starts on a
// socket of its own, with no network. Usage: npm run test:mariadb -- [QUERIES] [SEED] [GENERATOR]
const { Database } = require('..');
const { indexedSql } = require('./indexed-sql');
const { startServer } = require('./mariadb-server');
const { randomSql } = require('./random-sql');

const [queries = 3000, seed = 1] = process.argv.slice(2, 4).map(Number);
/** They take turns, unless one is named. */
const GENERATORS = {
  general: randomSql(seed),
  indexed: indexedSql(seed, { forMariaDb: true }),
};
const chosen = process.argv[4] ? [GENERATORS[process.argv[4]]] : Object.values(GENERATORS);
const QUERIES_PER_DATA_SET = 100;

/** Numbers to six places, since MariaDB's quotients are decimals and ours are doubles. */
function canonical(rows, types, ordered) {
  const cell = (value, i) =>
    value === null || /TEXT|CHAR|DATE/.test(types[i])
      ? value
      : Number(Number(value).toFixed(6)) + 0;
  const lines = rows.map((row) => JSON.stringify(row.map(cell)));
  return (ordered ? lines : lines.sort()).join('\n');
}

async function compare(connection) {
  // Text by code point, and none of the shortcuts that have known faults with NULL.
  await connection.query('CREATE DATABASE test COLLATE utf8mb4_nopad_bin');
  await connection.query('USE test');
  await connection.query('SET NAMES utf8mb4 COLLATE utf8mb4_nopad_bin');
  await connection.query(
    "SET div_precision_increment = 20, sql_mode = '', optimizer_switch = 'subquery_cache=off,exists_to_in=off,semijoin=off,derived_merge=off,condition_pushdown_for_derived=off,condition_pushdown_from_having=off'",
  );
  const db = new Database();
  let [failed, nonEmpty] = [0, 0];
  for (let n = 0; n < queries; n++) {
    const generate = chosen[Math.floor(n / QUERIES_PER_DATA_SET) % chosen.length];
    const changes =
      n % QUERIES_PER_DATA_SET === 0 ? generate.tables() : n % 20 === 0 ? [generate.change()] : [];
    for (const sql of changes) await Promise.all([connection.query(sql), db.query(sql)]);
    const { sql, ordered } = generate.query();
    const [theirs] = await connection.query(sql).catch((cause) => {
      throw new Error(`MariaDB failed on query ${n}: ${sql}`, { cause });
    });
    const ours = await db.query(sql, [], { rowMode: 'array' }).catch((error) => ({ error }));
    const [actual, expected] = [
      ours.error?.message ?? canonical(ours.rows, ours.types, ordered),
      canonical(theirs, ours.types ?? [], ordered),
    ];
    nonEmpty += theirs.length > 0;
    if (actual !== expected && ++failed <= 5)
      console.log(
        `${sql}\n-- spillway:\n${actual.slice(0, 400)}\n-- MariaDB:\n${expected.slice(0, 400)}\n`,
      );
  }
  await db.close();
  console.log(
    `${nonEmpty} of the queries gave rows\nmariadb: ${queries - failed} passed, ${failed} failed`,
  );
  return failed === 0 && nonEmpty > queries / 3;
}

async function main() {
  const server = await startServer({
    rowsAsArray: true,
    dateStrings: true,
    charset: 'utf8mb4_bin',
  });
  try {
    process.exitCode = (await compare(server.connection)) ? 0 : 1;
  } finally {
    await server.stop();
  }
}

main();
