// Four kinds of file, each sorted by spillway and GNU sort with 64 MB and by DuckDB with 2 GB.
const assert = require('node:assert');
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const { createInterface } = require('node:readline');
const inputs = require('./lib/inputs');
const { describe, idleMegabytes, measure, node, spillway } = require('./lib/measure');
const { atLeast, atMost, table } = require('./lib/report');

const shell = (script, ...args) => execFileSync('bash', ['-c', script, '-', ...args]).toString();
const linesOf = (file) => createInterface({ input: fs.createReadStream(file) });
const fingerprint = (line) => createHash('md5').update(line).digest().readUInt32LE();

const sameBytes = (input, ours, gnu) => shell('cmp "$1" "$2"', ours, gnu);

// GNU sort takes the header for a record.
const sameRows = (input, ours, gnu) =>
  shell(
    'header=$(head -1 "$1"); (echo "$header"; grep -vxF "$header" "$3") | cmp - "$2"',
    input,
    ours,
    gnu,
  );

async function inOrder(input, ours) {
  let [previous, sum] = [undefined, 0];
  for await (const line of linesOf(ours)) {
    const row = JSON.parse(line);
    const tied = previous?.city === row.city;
    const after = tied
      ? (previous.amount - row.amount || row.id - previous.id) > 0
      : previous?.city < row.city;
    assert(!previous || after, `Out of order: ${line}`);
    [previous, sum] = [row, sum + (fingerprint(line) >>> 2)];
  }
  for await (const line of linesOf(input)) sum -= fingerprint(line) >>> 2;
  assert.equal(sum, 0, 'The records differ');
}

const asLines = {
  flags: [],
  gnu: [],
  sql: (input, output) =>
    `COPY (FROM read_csv('${input}', columns = {line: 'TEXT'}, header = false, delim = '\\t', quote = '', escape = '', auto_detect = false) ORDER BY line) TO '${output}' (HEADER false, QUOTE '')`,
  check: sameBytes,
};
const byCityAndAmount = ['--by', 'city', '--by', 'amount:number:desc'];

const WORKLOADS = [
  { name: '100-byte lines', make: inputs.lines, ...asLines },
  { name: 'URLs', make: inputs.urls, ...asLines },
  {
    name: 'CSV',
    make: inputs.csv,
    flags: byCityAndAmount,
    gnu: ['-t,', '-k3,3', '-k4,4nr', '-s'],
    sql: (input, output) =>
      `COPY (FROM '${input}' ORDER BY city, amount DESC) TO '${output}' (FORMAT csv)`,
    check: sameRows,
  },
  {
    name: 'NDJSON',
    make: inputs.ndjson,
    flags: byCityAndAmount,
    sql: (input, output) =>
      `COPY (FROM '${input}' ORDER BY city, amount DESC) TO '${output}' (FORMAT json)`,
    check: inOrder,
  },
];

module.exports = async () => {
  const promised = (await idleMegabytes()) + 64 + 24;
  const [ours, gnus, ducks] = ['ours.out', 'gnu.out', 'duckdb.out'].map(inputs.inFolder);
  const rows = [];
  for (const { name, make, flags, gnu, sql, check } of WORKLOADS) {
    const input = make();
    const own = await measure(spillway('sort', input, ...flags, '--memory', '64MB', '-o', ours), {
      output: ours,
    });
    const sort =
      gnu && (await measure(['sort', '-S', '64M', ...gnu, input, '-o', gnus], { output: gnus }));
    const duck = await measure(node(require.resolve('./lib/duckdb'), sql(input, ducks)), {
      output: ducks,
    });
    await check(input, ours, gnus);
    assert.equal(shell('wc -l < "$1"', ducks), shell('wc -l < "$1"', input));
    atMost(`${name}, peak RSS`, own.megabytes, promised, ' MB');
    rows.push({
      input: `${(fs.statSync(input).size / 1e6).toFixed(0)} MB of ${name}`,
      spillway: describe(own),
      'GNU sort': describe(sort),
      DuckDB: describe(duck),
      'against the faster': atLeast(
        name,
        Math.min(sort?.seconds ?? Infinity, duck.seconds) / own.seconds,
        2.5,
      ),
    });
  }
  for (const file of [ours, gnus, ducks]) fs.rmSync(file);
  table(`Five million records: time (peak RSS). The promise is ${promised.toFixed(0)} MB.`, rows);
};
