// sortBy against Array.prototype.sort with the comparator that a careful programmer would write.
const assert = require('node:assert');
const { sortBy } = require('..');
const { generator, orders, vocabulary } = require('./lib/inputs');
const { atLeast, atMost, table } = require('./lib/report');

const SIZES = [16, 50, 100, 300, 1000, 10_000, 100_000, 1_000_000];
const MOST_RATIO = 1.2;

const byText = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const KEYS = {
  'a string and a number': {
    ours: (rows) => sortBy(rows, ['city', { key: 'amount', order: 'desc' }]),
    compare: (a, b) => byText(a.city, b.city) || b.amount - a.amount,
  },
  'a number': { ours: (rows) => sortBy(rows, 'amount'), compare: (a, b) => a.amount - b.amount },
  'a string': { ours: (rows) => sortBy(rows, 'name'), compare: (a, b) => byText(a.name, b.name) },
};

/** Gives rows values from `count` of each, by `pick` in [0, 1). */
function drawing(count, pick) {
  const words = Array.from({ length: count }, vocabulary(generator(2), 10_000, 5, 12));
  const draw = () => Math.floor(pick() * count);
  return (rows) =>
    rows.map(({ id }) => ({ id, name: words[draw()], city: words[draw()], amount: draw() + 0.5 }));
}

const order = orders();
const random = generator(3);
const SHAPES = {
  random: (rows) => rows,
  sorted: (rows, compare) => rows.toSorted(compare),
  reversed: (rows, compare) => rows.toSorted(compare).reverse(),
  'few-valued': drawing(4, random),
  'organ-pipe': (rows, compare) => {
    const half = rows.length / 2;
    return [...rows.slice(0, half).sort(compare), ...rows.slice(half).sort(compare).reverse()];
  },
  skewed: drawing(10_000, () => random() ** 8),
};

/** The best time of each, in milliseconds. They take turns, so both meet the same noise. */
function race(inputs, ...sorts) {
  const best = sorts.map(() => Infinity);
  // Long enough for the compiler to have finished with both.
  const end = performance.now() + 250;
  for (let round = 0; round < 4 || performance.now() < end; round++) {
    sorts.forEach((sort, i) => {
      const started = performance.now();
      for (const rows of inputs) sort(rows);
      best[i] = Math.min(best[i], performance.now() - started);
    });
  }
  return best;
}

function timesOf({ ours, compare }, shape, size) {
  // Many different small arrays, or the processor would learn the one by heart.
  const shaped = Array.from({ length: Math.ceil(30_000 / size) }, () => {
    const rows = Array.from({ length: size }, (_, id) => order(id));
    // Copies lie in memory in their order, as rows that were read in that order do.
    return shape(rows, compare).map(({ id, name, city, amount }) => ({ id, name, city, amount }));
  });
  const builtIn = (rows) => rows.toSorted(compare);
  const expected = builtIn(shaped[0]);
  assert(ours(shaped[0]).every((row, i) => row === expected[i]));
  return race(shaped, ours, builtIn);
}

module.exports = async (sizes = SIZES, names = Object.keys(KEYS)) => {
  for (const name of names) {
    const rows = sizes.map((size) => {
      const cells = Object.entries(SHAPES).map(([shapeName, shape]) => {
        const [ours, builtIn] = timesOf(KEYS[name], shape, size);
        if (size === 1e6 && shapeName === 'random' && name === 'a string and a number') {
          table(`A million objects by ${name}`, [
            {
              sortBy: `${ours.toFixed(0)} ms`,
              'built-in': `${builtIn.toFixed(0)} ms`,
              faster: atLeast('sortBy of a million', builtIn / ours, 4),
            },
          ]);
        }
        const label = `sortBy, ${size} ${shapeName} by ${name}`;
        return [shapeName, atMost(label, ours / builtIn, MOST_RATIO)];
      });
      return { rows: size, ...Object.fromEntries(cells) };
    });
    table(`The time of sortBy over that of the built-in, by ${name}`, rows);
  }
};
