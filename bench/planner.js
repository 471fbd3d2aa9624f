// The optimizer's own time: planning a join of 64 tables, and a prepared lookup beside better-sqlite3.
const assert = require('node:assert');
const { Database } = require('..');
const { generator } = require('./lib/inputs');
const { atMost, table } = require('./lib/report');

const TABLES = 64;
const ROWS = 1_000_000;
const LOOKUPS = 500_000;

/** The table that each later one is joined to. */
const SHAPES = {
  chain: (t) => `t${t}.id = t${t - 1}.a`,
  star: (t) => `t${t}.id = t0.${'ab'[t % 2]} + ${t}`,
  tree: (t) => `t${t}.id = t${t >> 1}.${'ab'[t % 2]}`,
  'one key for all': (t) => `t${t}.id = t${t - 1}.id`,
};

async function planning() {
  const db = new Database();
  const random = generator(1);
  for (let t = 0; t < TABLES; t++) {
    await db.register('numbers', {
      n: Int32Array.from({ length: 100 + random() * 5000 }, (_, i) => i),
    });
    await db.query(`CREATE TABLE t${t} (id INT PRIMARY KEY, a INT, b INT)`);
    await db.query(`INSERT INTO t${t} SELECT n, n * 7 % 1000, n % 50 FROM numbers`);
  }
  const names = Array.from({ length: TABLES }, (_, t) => `t${t}`);
  const rows = [];
  for (const [shape, link] of Object.entries(SHAPES)) {
    const conditions = names.slice(1).map((_, t) => link(t + 1));
    const sql = `EXPLAIN SELECT COUNT(*) FROM ${names} WHERE ${conditions.join(' AND ')}`;
    const times = [];
    for (let run = 0; run < 5; run++) {
      const started = performance.now();
      await db.query(sql);
      times.push(performance.now() - started);
    }
    rows.push({
      shape,
      'first time': atMost(`planning a ${shape}`, times[0], 100, ' ms'),
      best: `${Math.min(...times).toFixed(1)} ms`,
    });
  }
  await db.close();
  table(`EXPLAIN of a join of ${TABLES} tables`, rows);
}

async function lookups() {
  const create = 'CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, amount DOUBLE)';
  const select = 'SELECT id, name, amount FROM t WHERE id = ?';
  const rows = [];
  for (const order of ['in key order', 'in no order']) {
    const step = order === 'in key order' ? 1 : 7919;
    const ids = Int32Array.from({ length: ROWS }, (_, i) => (i * step) % ROWS);
    const db = new Database();
    await db.register('ids', { id: ids });
    await db.query(create);
    await db.query("INSERT INTO t SELECT id, CONCAT('name ', id), id / 4 FROM ids");
    const peer = require('better-sqlite3')(':memory:').exec(create);
    const insert = peer.prepare('INSERT INTO t VALUES (?, ?, ?)');
    peer.transaction(() => ids.forEach((id) => insert.run(id, `name ${id}`, id / 4)))();

    const random = generator(2);
    const keys = Array.from({ length: LOOKUPS }, () => Math.floor(random() * ROWS));
    const [ours, theirs] = [await db.prepare(select), peer.prepare(select)];
    const sums = new Set();
    const best = [Infinity, Infinity];
    for (let run = 0; run < 6; run++) {
      const started = performance.now();
      let sum = 0;
      for (const key of keys) {
        const row = run % 2 ? theirs.get(key) : (await ours.query([key])).rows[0];
        sum += row.amount + row.name.length;
      }
      best[run % 2] = Math.min(best[run % 2], ((performance.now() - started) * 1000) / LOOKUPS);
      sums.add(sum);
    }
    assert.equal(sums.size, 1, 'the rows differ from those of better-sqlite3');
    rows.push({
      inserted: order,
      spillway: `${best[0].toFixed(2)} µs`,
      'better-sqlite3': `${best[1].toFixed(2)} µs`,
      ratio: atMost(`a prepared lookup, ${order}`, best[0] / best[1], 3),
    });
    await db.close();
    peer.close();
  }
  table(`A prepared lookup by primary key among ${ROWS.toLocaleString('en')} rows`, rows);
}

module.exports = async () => {
  await planning();
  await lookups();
};
