// The inputs of the array benchmarks and tests.

/** Each makes the i-th of n values, as a fraction from 0 up to 1. */
const SHAPES = {
  random: (i, n, random) => random() + random() / 2 ** 32,
  sorted: (i, n) => i / n,
  reversed: (i, n) => (n - 1 - i) / n,
  'few-valued': (i, n, random) => (random(8) + 0.3) / 8.1,
  equal: () => 0.3,
  'organ-pipe': (i, n) => (2 * Math.min(i, n - 1 - i)) / n,
  skewed: (i, n, random) => random() ** 16,
  'nearly sorted': (i, n, random) => (random(50) ? i / n : random()),
};

/** Spreads a fraction over the range of a kind, keeping its order. */
function scaleFor(Kind) {
  if (Kind.name.startsWith('Float')) return (fraction) => 2000 * fraction - 500;
  const range = 2 ** (8 * Kind.BYTES_PER_ELEMENT);
  const least = Kind.name.includes('Int') ? -range / 2 : 0;
  if (Kind.name.startsWith('Big')) {
    return (fraction) => BigInt(Math.floor(fraction * range)) + BigInt(least);
  }
  return (fraction) => Math.floor(fraction * range) + least;
}

/** `count` arrays of that length and shape, end to end. */
function shaped(Kind, shape, length, random, count = 1) {
  const [scale, fraction] = [scaleFor(Kind), SHAPES[shape]];
  const array = new Kind(length * count);
  for (let i = 0; i < array.length; i++) array[i] = scale(fraction(i % length, length, random));
  return array;
}

module.exports = { shaped, SHAPES: Object.keys(SHAPES) };
