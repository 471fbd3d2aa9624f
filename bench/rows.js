// sortRows of six-field objects in a small heap, against the JSON round trip of the same rows.
const path = require('node:path');
const { describe, idleMegabytes, measure, node } = require('./lib/measure');
const { atMost, table } = require('./lib/report');

const ROWS = 10_000_000;
const BUDGET_MB = 64;

async function run(mode) {
  const child = path.join(__dirname, 'rows/child.js');
  const command = node('--max-old-space-size=64', child, mode, String(ROWS));
  const { megabytes, stdout } = await measure(command, { runs: 1 });
  return { megabytes, ...JSON.parse(stdout) };
}

module.exports = async () => {
  const mostMegabytes = (await idleMegabytes()) + BUDGET_MB + 64;
  const json = await run('json');
  const rows = [{ work: 'JSON.stringify and JSON.parse', time: describe(json) }];
  for (const mode of ['by', 'compare']) {
    const result = await run(mode);
    const name = `sortRows with ${mode}`;
    const ratio = result.seconds / json.seconds;
    rows.push({
      work: name,
      time: describe(result),
      'against JSON': mode === 'by' ? atMost(name, ratio, 2) : `${ratio.toFixed(2)}x`,
      'peak RSS': atMost(`${name}, RSS`, result.megabytes, mostMegabytes, ' MB'),
      'event loop held': atMost(`${name}, event loop`, result.heldMs, 20, ' ms'),
      runs: result.report.runs,
    });
  }
  table(`10 million rows with ${BUDGET_MB} MB, in a heap of 64 MB`, [...rows.slice(1), rows[0]]);
};
