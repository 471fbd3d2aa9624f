// SQL over CSV: the budget on files ten times its size, and two scans beside DuckDB.
const assert = require('node:assert');
const fs = require('node:fs');
const inputs = require('./lib/inputs');
const { describe, idleMegabytes, measure, node } = require('./lib/measure');
const { atMost, table } = require('./lib/report');

/** 640 MB each. `id` is unique, and `bucket` has five million values. */
function large(name, seed) {
  return inputs.cached(name, (file) => {
    const random = inputs.generator(seed);
    const word = inputs.vocabulary(random, 100_000, 12, 18);
    const row = (i) =>
      `${(i * 7_654_321 + seed) % 10_000_019},${(i * 3_000_001) % 5e6},${Math.floor(random() * 1e7) / 100},${word()},${word()} ${word().slice(0, 9)}\n`;
    fs.writeFileSync(file, 'id,bucket,amount,name,note\n');
    for (let first = 0; first < 1e7; first += 50_000)
      fs.appendFileSync(file, Array.from({ length: 50_000 }, (_, i) => row(first + i)).join(''));
  });
}

const run = async (engine, sql, memory, runs) => {
  const result = await measure(node(require.resolve('./sql/run'), engine, sql, memory), { runs });
  return { ...result, ...JSON.parse(result.stdout) };
};

async function withinBudget() {
  const [a, b] = [large('large-a.csv', 1), large('large-b.csv', 2)];
  const idle = await idleMegabytes();
  const queries = {
    'ORDER BY': `SELECT * FROM '${a}' ORDER BY name, amount DESC`,
    'GROUP BY': `SELECT bucket, COUNT(*), SUM(amount), MAX(name) FROM '${a}' GROUP BY bucket`,
    DISTINCT: `SELECT DISTINCT name, note FROM '${a}'`,
    join: `SELECT a.id, a.amount, a.note, b.name, b.note FROM '${a}' a JOIN '${b}' b ON a.id = b.id`,
  };
  const rows = [];
  for (const [name, sql] of Object.entries(queries)) {
    const [small, roomy] = [
      await run('spillway', sql, '64MB', 1),
      await run('spillway', sql, '4GB', 1),
    ];
    assert.equal(small.digest, roomy.digest, `${name} differs between the budgets`);
    rows.push({
      query: name,
      rows: small.rows,
      '64 MB': describe(small),
      '4 GB': describe(roomy),
      'RSS over idle Node': atMost(`${name}, RSS over idle`, small.megabytes - idle, 128, ' MB'),
    });
  }
  table(
    `SQL over ${(fs.statSync(a).size / 1e6).toFixed(0)} MB of CSV, every row streamed to JavaScript`,
    rows,
  );
}

async function besideDuckDb() {
  const file = inputs.csv();
  const queries = {
    'filter and GROUP BY': `SELECT city, COUNT(*), ROUND(SUM(amount), 2) FROM '${file}' WHERE amount > 25000 GROUP BY city`,
    'top 100': `SELECT id, name, city, amount, note FROM '${file}' ORDER BY amount DESC, id LIMIT 100`,
  };
  const rows = [];
  for (const [name, sql] of Object.entries(queries)) {
    const [ours, theirs] = [
      await run('spillway', sql, '64MB', 5),
      await run('duckdb', sql, '2GB', 5),
    ];
    assert.equal(ours.digest, theirs.digest, `${name} differs from DuckDB`);
    const shown = ({ queryMs, megabytes }) => describe({ seconds: queryMs / 1000, megabytes });
    rows.push({
      query: name,
      spillway: shown(ours),
      DuckDB: shown(theirs),
      ratio: atMost(name, ours.queryMs / theirs.queryMs, 1),
    });
  }
  table('SQL over the CSV of the sort, without start-up', rows);
}

module.exports = async () => {
  await besideDuckDb();
  await withinBudget();
};
