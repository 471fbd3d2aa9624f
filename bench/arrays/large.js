// Ten million random values, against the built-in sort and vqsort.
const { deepStrictEqual } = require('node:assert');
const { monitorEventLoopDelay } = require('node:perf_hooks');
const spillway = require('../..');
const { addon, seeded, SIMD_PATHS } = require('../../test/support');
const { atLeast, atMost, table } = require('../lib/report');
const { shaped } = require('./shapes');
const { race, sortIndexes } = require('./timing');
const { buildVqsort } = require('./vqsort');

const { argsort, sort, topK } = spillway;
const LENGTH = 10_000_000;
const RUNS = 7;
const KINDS = { f64: Float64Array, u32: Uint32Array };
const ms = (time) => time && `${time.toFixed(time < 10 ? 1 : 0)} ms`;

const usePathAskedFor = () => addon.limitSimd(process.env.SPILLWAY_SIMD || 'avx512');

function sortRow(type, values, vqsort) {
  const array = values.slice();
  const reset = () => array.set(values);
  const onThreads = (threads) => () => sort(array, { threads });
  const [builtIn] = race([() => array.sort()], 2, reset);
  const expected = array.slice();
  const [one, two, all] = race([1, 2, undefined].map(onThreads), RUNS, reset);
  deepStrictEqual(array, expected);
  const peer = vqsort?.(type, values, RUNS);
  const row = {
    type,
    'built-in': ms(builtIn),
    sort: ms(all),
    faster: atLeast(`sort ${type}, against the built-in`, builtIn / all, 12),
    vqsort: ms(peer?.best),
    'one thread': ms(one),
    'one / vqsort': peer && atMost(`sort ${type}, one thread / vqsort`, one / peer.best, 1.25),
    'two / vqsort': peer && atMost(`sort ${type}, two threads / vqsort`, two / peer.best, 1),
    'vqsort, avx2': ms(peer?.avx2),
  };
  for (const simd of SIMD_PATHS.slice(0, -1).reverse()) {
    addon.limitSimd(simd);
    row[`one, ${simd}`] = ms(race([onThreads(1)], 3, reset)[0]);
  }
  usePathAskedFor();
  return row;
}

function argsortRow(type, values) {
  let expected;
  const [builtIn] = race([() => (expected = sortIndexes(values))], 1);
  const [all, one] = race([() => argsort(values), () => argsort(values, { threads: 1 })], RUNS);
  deepStrictEqual(argsort(values), expected);
  return {
    type,
    comparator: ms(builtIn),
    argsort: ms(all),
    faster: atLeast(`argsort ${type}, against a comparator`, builtIn / all, 25),
    'one thread': ms(one),
    'topK of 100': ms(race([() => topK(values, 100)], RUNS)[0]),
  };
}

async function asyncRow(name, values, ...more) {
  const array = values.slice();
  const delays = monitorEventLoopDelay({ resolution: 1 });
  const started = performance.now();
  delays.enable();
  await spillway[name](array, ...more);
  delays.disable();
  return {
    call: name,
    time: ms(performance.now() - started),
    'event loop held': atMost(`event loop, ${name}`, delays.max / 1e6, 20, ' ms'),
  };
}

module.exports = async () => {
  // Listing SIMD_PATHS has lifted the limit.
  usePathAskedFor();
  const vqsort = buildVqsort();
  const inputs = Object.entries(KINDS).map(([type, Kind]) => [
    type,
    shaped(Kind, 'random', LENGTH, seeded()),
  ]);
  const rowsOf = (row) => inputs.map(([type, values]) => row(type, values, vqsort));
  table('sort of 10 million random values', rowsOf(sortRow));
  table('argsort and topK of the same', rowsOf(argsortRow));
  const [[, floats]] = inputs;
  table('The async forms, on the f64 in an ordinary ArrayBuffer', [
    await asyncRow('sortAsync', floats),
    await asyncRow('argsortAsync', floats),
    await asyncRow('topKAsync', floats, 100),
  ]);
};
