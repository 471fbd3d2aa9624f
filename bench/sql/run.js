// Runs one query, and prints its time and a digest of its rows. The digest depends on their order
// only if the query has one. Usage: run.js spillway|duckdb SQL MEMORY
const [engine, sql, memory] = process.argv.slice(2);

async function open() {
  if (engine === 'spillway') {
    const db = new (require('../..').Database)({ memory });
    return () => db.stream(sql, [], { rowMode: 'array' });
  }
  const instance = await require('@duckdb/node-api').DuckDBInstance.create(':memory:', {
    memory_limit: memory,
  });
  const connection = await instance.connect();
  return async () => (await connection.runAndReadAll(sql)).getRows();
}

const number = new Float64Array(1);
const halves = new Int32Array(number.buffer);
const mix = (hash, word) => Math.imul(hash ^ (hash >>> 15) ^ word, 0x9e3779b1);

function hashOf(hash, value) {
  if (typeof value === 'string') {
    for (let i = 0; i < value.length; i++) hash = mix(hash, value.charCodeAt(i));
    return hash;
  }
  number[0] = Number(value);
  return mix(mix(hash, halves[0]), halves[1]);
}

async function main() {
  const query = await open();
  const ordered = sql.includes('ORDER BY');
  const started = performance.now();
  let [rows, digest] = [0, 0];
  for await (const row of await query()) {
    digest = ordered ? row.reduce(hashOf, digest) : (digest + row.reduce(hashOf, 1)) | 0;
    rows++;
  }
  console.log(JSON.stringify({ rows, digest, queryMs: performance.now() - started }));
}

main();
