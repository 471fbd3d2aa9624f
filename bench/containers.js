// The containers against Array, denque and Map, each in a process of its own.
const assert = require('node:assert');
const path = require('node:path');
const { idleMegabytes, measure, node } = require('./lib/measure');
const { atLeast, atMost, table } = require('./lib/report');

const WORKLOADS = path.join(__dirname, 'containers/workloads.js');
const RUNS = 3;

/** `speedUp` is the target for the sum of the phases, and `memory` that for the share of RSS. */
const CONTESTS = [
  { workload: 'stack', ours: 'Vector', rival: 'Array', count: 1e7, speedUp: 1 },
  { workload: 'queue', ours: 'Deque', rival: 'denque', count: 1e7, speedUp: 1 },
  { workload: 'integers', ours: 'HashMap', rival: 'Map', count: 1e7, speedUp: 2, memory: 0.6 },
  { workload: 'strings', ours: 'HashMap', rival: 'Map', count: 2e6 },
];

async function run(idle, ...args) {
  const { stdout, megabytes } = await measure(node(...args.map(String)), { runs: 1 });
  const { ms, checksum } = JSON.parse(stdout);
  const all = Object.values(ms).reduce((sum, phase) => sum + phase);
  return { ms: { ...ms, all }, checksum, megabytes: megabytes - idle };
}

/** The rivals take turns, so that a busy spell slows both. Each is judged by its fastest run. */
async function contest({ workload, ours, rival, count, speedUp, memory }, idle) {
  const results = { [ours]: [], [rival]: [] };
  for (let turn = 0; turn < RUNS; turn++)
    for (const name of [ours, rival])
      results[name].push(await run(idle, WORKLOADS, workload, name, count));
  const [a, b] = [ours, rival].map((name) => results[name].sort((x, y) => x.ms.all - y.ms.all)[0]);
  assert.deepStrictEqual(a.checksum, b.checksum);

  const row = (measured, unit, [our, their], ratio, judge) => ({
    measured,
    [ours]: `${our.toFixed(0)} ${unit}`,
    [rival]: `${their.toFixed(0)} ${unit}`,
    ratio: judge ? judge(ratio) : `${ratio.toFixed(2)}x`,
  });
  const fast = speedUp && ((ratio) => atLeast(`${ours} against ${rival}`, ratio, speedUp));
  const small =
    memory && ((ratio) => atMost(`${ours}'s share of ${rival}'s memory`, ratio, memory));
  table(`${ours} and ${rival}: ${workload}, ${count / 1e6} million`, [
    ...Object.keys(a.ms).map((phase) =>
      row(
        phase,
        'ms',
        [a.ms[phase], b.ms[phase]],
        b.ms[phase] / a.ms[phase],
        phase === 'all' && fast,
      ),
    ),
    row('peak RSS over idle', 'MB', [a.megabytes, b.megabytes], a.megabytes / b.megabytes, small),
  ]);
}

async function beyondTheHeap(idle) {
  const count = 5e7;
  const result = await run(
    idle,
    '--max-old-space-size=64',
    WORKLOADS,
    'integers',
    'HashMap',
    count,
  );
  assert.deepStrictEqual(result.checksum, [count, count, 0]);
  const seconds = Object.entries(result.ms).map(([phase, ms]) => [
    phase,
    `${(ms / 1000).toFixed(1)} s`,
  ]);
  table('HashMap: 50 million integers, with --max-old-space-size=64', [
    { ...Object.fromEntries(seconds), 'peak RSS over idle': `${result.megabytes.toFixed(0)} MB` },
  ]);
}

module.exports = async () => {
  const idle = await idleMegabytes();
  for (const entry of CONTESTS) await contest(entry, idle);
  await beyondTheHeap(idle);
};
