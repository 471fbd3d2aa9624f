// The 22 TPC-H queries at the size of scale 1, beside DuckDB. Their data and runner are not part of
// the project: SPILLWAY_TPCH names the runner, which by default lies beside the checkout.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { atMost, table } = require('./lib/report');

const ROOT = path.join(__dirname, '..');
const RUNNER = process.env.SPILLWAY_TPCH ?? path.join(ROOT, '../shared/conformance/tpch.js');

/** The runner fails unless all answers equal DuckDB's. */
function run(memory) {
  const output = execFileSync(process.execPath, [RUNNER, '--copies', '100', '--memory', memory], {
    cwd: ROOT,
    env: { ...process.env, NODE_PATH: path.join(__dirname, 'node_modules') },
    encoding: 'utf8',
  });
  return [...output.matchAll(/^(q\d+) ([\d.]+) ms, DuckDB ([\d.]+) ms/gm)].map(
    ([, query, ours, theirs]) => ({ query, ours, theirs, ratio: ours / theirs }),
  );
}

const mean = (results) =>
  Math.exp(results.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / results.length);

module.exports = () => {
  if (!fs.existsSync(RUNNER)) return console.log(`\nTPC-H is skipped: there is no ${RUNNER}`);
  const [roomy, small] = [run('4GB'), run('512MB')];
  table('TPC-H, best of three, in ms', [
    ...roomy.map(({ query, ours, theirs, ratio }, i) => ({
      query,
      '4 GB': ours,
      DuckDB: theirs,
      ratio: atMost(`TPC-H ${query}`, ratio, 8),
      '512 MB': small[i].ours,
    })),
    {
      query: 'geometric mean',
      ratio: atMost('TPC-H', mean(roomy), 2.5),
      '512 MB': `${mean(small).toFixed(2)}x`,
    },
  ]);
};
