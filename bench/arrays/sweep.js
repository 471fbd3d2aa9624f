// Every size and shape against the built-in sort, on many different arrays of each.
const { argsort, sort, topK } = require('../..');
const { seeded } = require('../../test/support');
const { atMost, table } = require('../lib/report');
const { shaped, SHAPES } = require('./shapes');
const { race, sortIndexes } = require('./timing');

const KINDS = [Float64Array, Uint32Array, BigInt64Array, Int16Array, Uint8Array];
// Both sides of each length at which the method changes.
const LENGTHS = [16, 24, 32, 33, 64, 65, 80, 81, 512, 513, 1025, 2048, 2049, 20_000, 140_000];

const OPERATIONS = {
  sort: { ours: sort, builtIn: (array) => array.sort() },
  argsort: { ours: argsort, builtIn: sortIndexes },
  'topK of 10': {
    ours: (array) => topK(array, 10),
    builtIn: (array) => array.toSorted().slice(0, 10),
  },
};

function ratioOf({ ours, builtIn }, values, length) {
  const whole = values.slice();
  const arrays = [];
  for (let at = 0; at < whole.length; at += length) arrays.push(whole.subarray(at, at + length));
  const contenders = [ours, builtIn].map((call) => () => {
    for (const array of arrays) call(array);
  });
  const measure = (runs) => race(contenders, runs, () => whole.set(values));
  let [own, theirs] = measure(2);
  // A close result is worth more runs, which also give the compiler time.
  if (own > theirs / 2) [own, theirs] = measure(20);
  if (own > theirs * 1.1) [own, theirs] = measure(400);
  return own / theirs;
}

module.exports = () => {
  const names = Object.keys(OPERATIONS);
  const rows = LENGTHS.map((length) => {
    const worst = names.map(() => ({ ratio: 0 }));
    const random = names.map(() => 0);
    for (const Kind of KINDS) {
      for (const shape of SHAPES) {
        const values = shaped(Kind, shape, length, seeded(), Math.ceil(10_000 / length));
        names.forEach((name, i) => {
          const ratio = ratioOf(OPERATIONS[name], values, length);
          if (ratio > worst[i].ratio) worst[i] = { ratio, input: `${shape} ${Kind.name}` };
          if (shape === 'random' && Kind === Float64Array) random[i] = ratio;
        });
      }
    }
    const cells = names.flatMap((name, i) => {
      const { ratio, input } = worst[i];
      return [
        [`${name}, random f64`, `${random[i].toFixed(2)}x`],
        [`${name}, worst`, `${atMost(`${name}, ${length} ${input}`, ratio, 1.2)} ${input}`],
      ];
    });
    return { length, ...Object.fromEntries(cells) };
  });
  table(`Our time over the built-in's, on ${SHAPES.join(', ')} input`, rows);
};
