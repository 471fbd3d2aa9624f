// Window functions over a CSV ten times the budget, beside DuckDB with 2 GB.
const assert = require('node:assert');
const fs = require('node:fs');
const inputs = require('./lib/inputs');
const { describe, idleMegabytes, measure, node } = require('./lib/measure');
const { atMost, table } = require('./lib/report');

const MEMORY_MB = 64;
const ALLOWANCE_MB = 64;

/** The orders of the sort, until they are ten times the budget. */
function manyOrders() {
  return inputs.cached('many-orders.csv', (file) => {
    const order = inputs.orders();
    const cell = (value) => (String(value).includes(',') ? `"${value}"` : value);
    const row = (id) => `${Object.values(order(id)).map(cell)}\n`;
    fs.writeFileSync(file, 'id,name,city,amount,day,note\n');
    for (let first = 0; fs.statSync(file).size < 10 * MEMORY_MB * 2 ** 20; first += 50_000)
      fs.appendFileSync(file, Array.from({ length: 50_000 }, (_, i) => row(first + i)).join(''));
  });
}

const MOVING = 'ORDER BY day, id ROWS BETWEEN 99 PRECEDING AND CURRENT ROW';
const CALLS = {
  'ROW_NUMBER by city': 'ROW_NUMBER() OVER (PARTITION BY city ORDER BY amount DESC, id)',
  'ROW_NUMBER, one partition': 'ROW_NUMBER() OVER (ORDER BY amount DESC, id)',
  'moving average by city': `AVG(amount) OVER (PARTITION BY city ${MOVING})`,
  'moving average, one partition': `AVG(amount) OVER (${MOVING})`,
};

async function run(engine, sql, memory) {
  const result = await measure(node(require.resolve('./sql/run'), engine, sql, memory));
  const { queryMs, digest } = JSON.parse(result.stdout);
  return { ...result, digest, seconds: queryMs / 1000 };
}

module.exports = async () => {
  const file = manyOrders();
  const idle = await idleMegabytes();
  const rows = [];
  for (const [name, call] of Object.entries(CALLS)) {
    // Every result counts, and no time goes to making rows in JavaScript. The small offset keeps the
    // engines' last digits from deciding how a result is rounded.
    const sql = `SELECT COUNT(*), SUM(FLOOR(result + 0.00005) * (id % 100))
      FROM (SELECT id, ${call} AS result FROM '${file}') AS w`;
    const ours = await run('spillway', sql, `${MEMORY_MB}MB`);
    const theirs = await run('duckdb', sql, '2GB');
    assert.equal(ours.digest, theirs.digest, `${name} differs from DuckDB`);
    const extra = ours.megabytes - idle;
    rows.push({
      query: name,
      'spillway, 64 MB': describe(ours),
      'DuckDB, 2 GB': describe(theirs),
      ratio: atMost(name, ours.seconds / theirs.seconds, 2),
      'RSS over idle Node': atMost(
        `${name}, RSS over idle`,
        extra,
        MEMORY_MB + ALLOWANCE_MB,
        ' MB',
      ),
    });
  }
  table(
    `Windows over ${(fs.statSync(file).size / 1e6).toFixed(0)} MB of CSV, without start-up`,
    rows,
  );
};
