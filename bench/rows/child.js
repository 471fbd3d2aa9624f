// One measurement of bench/rows.js, in a process of its own. Prints its seconds as JSON.
const assert = require('node:assert');
const { monitorEventLoopDelay } = require('node:perf_hooks');
const { sortRows } = require('../..');
const { orders } = require('../lib/inputs');

const [mode, rowCount] = [process.argv[2], Number(process.argv[3])];
const by = ['city', { key: 'amount', order: 'desc' }];
const compare = (a, b) => (a.city < b.city ? -1 : a.city > b.city ? 1 : b.amount - a.amount);

// Making a row from nothing takes longer than sorting it, and would hide the difference.
const order = orders();
const samples = JSON.parse(JSON.stringify(Array.from({ length: 20_011 }, (_, id) => order(id))));

function* rows() {
  for (let id = 0; id < rowCount; id++) {
    const { name, city, day, note } = samples[id % samples.length];
    yield { id, name, city, amount: (Math.imul(id, 0x9e3779b1) >>> 8) / 100, day, note };
  }
}

async function sorted(options) {
  const output = sortRows(rows(), { memory: '64MB', ...options });
  let [previous, sum] = [undefined, 0];
  for await (const row of output) {
    assert(!previous || compare(previous, row) <= 0);
    previous = row;
    sum += row.id;
  }
  assert.equal(sum, (rowCount * (rowCount - 1)) / 2);
  return output.report;
}

const MODES = {
  json() {
    let sum = 0;
    for (const row of rows()) sum += JSON.parse(JSON.stringify(row)).id;
    assert(sum > 0);
  },
  by: () => sorted({ by }),
  compare: () => sorted({ compare }),
};

async function main() {
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  const started = performance.now();
  const report = await MODES[mode]();
  const seconds = (performance.now() - started) / 1000;
  console.log(JSON.stringify({ seconds, heldMs: delays.max / 1e6, report }));
}

main();
