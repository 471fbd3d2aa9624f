// sort, argsort and topK on every path that the CPU has, against the built-in sort.
const { argsort, sort, topK } = require('../..');
const { shaped, SHAPES } = require('../../bench/arrays/shapes');
const { LAYOUT } = require('../../dist/core/boundary/arrays');
const { keyOption } = require('../../dist/memory/key');
const {
  addon,
  expectSame,
  joinLines,
  property,
  seeded,
  SIMD_PATHS,
  useFolder,
} = require('../support');

const KINDS = [
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
  ...(globalThis.Float16Array ? [globalThis.Float16Array] : []),
];
const { seed, numRuns } = property(1);
const random = seeded(seed);
const pick = (choices) => choices[random(choices.length)];
const anyOrder = () => pick(['asc', 'desc']);
const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);

const folder = useFolder();
afterEach(() => addon.limitSortDepth(undefined));

function randomBits(Kind, length) {
  const words = new Uint32Array(Math.ceil((length * Kind.BYTES_PER_ELEMENT) / 4));
  for (let i = 0; i < words.length; i++) words[i] = random(2 ** 32);
  return new Kind(words.buffer, 0, length);
}

/** Both zeros, both infinities, NaNs of both signs, and the integers at each end of the range. */
function extremes(Kind, length) {
  const array = new Kind(length);
  const [bytes, width] = [bytesOf(array), Kind.BYTES_PER_ELEMENT];
  for (let end = width; end <= bytes.length; end += width) {
    const filler = pick([0, 0xff]);
    for (let at = end - width; at < end; at++) bytes[at] = filler;
    if (random(4) === 0) bytes[end - width] ^= 1;
    if (width > 1 && random(2)) bytes[end - 2] = pick([0x80, 0xf0, 0x7f, 0xef]);
    bytes[end - 1] = pick([0, 0x7f, 0x80, 0xff]);
  }
  return array;
}

const MAKERS = [
  randomBits,
  extremes,
  ...SHAPES.map((shape) => (Kind, length) => shaped(Kind, shape, length, random)),
];

/** Any NaN equals any other. */
function expectValues(actual, expected, context) {
  const sameKind = actual.constructor === expected.constructor;
  if (sameKind && bytesOf(actual).equals(bytesOf(expected))) return;
  const at = expected.findIndex((value, i) => !Object.is(value, actual[i]));
  const facts = (array) => ({ context, length: array.length, at, value: array[at] });
  expect([sameKind, facts(actual)]).toEqual([true, facts(expected)]);
}

const inOrder = (values, order) =>
  order === 'asc' ? values.toSorted() : values.toSorted().reverse();

/** Each value's place among the distinct ones, as the built-in sort orders them. */
function ranksOf({ key, order }) {
  const name = (value) => (Object.is(value, -0) ? '-0' : value);
  const ranks = new Map();
  inOrder(key, order).forEach((value, place) => ranks.set(name(value), place));
  return Array.from(key, (value) => ranks.get(name(value)));
}

function stableOrder(columns) {
  const ranks = columns.map(ranksOf);
  const rows = ranks[0].map((_, row) => row);
  for (const rank of ranks.reverse()) rows.sort((a, b) => rank[a] - rank[b]);
  return Uint32Array.from(rows);
}

function onEveryPath(check) {
  for (const simd of SIMD_PATHS) check(addon.limitSimd(simd));
}

function checkValues(values, threads = 1) {
  const order = anyOrder();
  const expected = inOrder(values, order);
  const { length } = values;
  const counts = [random(length + 2), random(20), random(length >> 4)];
  onEveryPath((simd) => {
    // What lies around a subarray has to stay as it is.
    const lead = random(9);
    const whole = new values.constructor(lead + length + 40);
    bytesOf(whole).fill(0x5a);
    const wanted = whole.slice();
    wanted.set(expected, lead);
    whole.set(values, lead);
    const array = whole.subarray(lead, lead + length);
    for (const k of counts) {
      expectValues(topK(array, k, { order, threads }), expected.subarray(0, k), { simd, order, k });
    }
    sort(array, { order, threads });
    expectValues(whole, wanted, { simd, order, threads });
  });
}

function checkRows(arrays, threads = 1) {
  const columns = arrays.map((key) => ({ key, order: anyOrder() }));
  const expected = stableOrder(columns);
  onEveryPath((simd) => expectValues(argsort(columns, { threads }), expected, { simd, threads }));
}

describe.each(KINDS.map((Kind) => [Kind.name, Kind]))('%s', (_, Kind) => {
  test('every length through several splits, and either side of each change of method', () => {
    const lengths = [...Array(400).keys(), 511, 512, 513, 2047, 2048, 2049, 4096, 4097];
    for (const length of lengths) checkValues(pick(MAKERS)(Kind, length));
    for (const length of lengths.slice(0, 80)) checkRows([pick(MAKERS)(Kind, length)]);
  });

  test('every shape', () => {
    for (let run = 0; run < numRuns; run++) {
      for (const make of MAKERS) {
        checkValues(make(Kind, 2500 + random(10_000)));
        checkRows([make(Kind, 100 + random(2000))]);
      }
    }
  });

  test('on several threads', () => {
    checkValues(pick(MAKERS.slice(0, 2))(Kind, 200_000 + random(1000)), 3);
  });
});

test.each([
  [Int32Array, 'random', 3],
  [Uint32Array, 'organ-pipe', 4],
  [Float64Array, 'few-valued', 2],
  [Uint8Array, 'skewed', 3],
  [Int16Array, 'few-valued', 2],
])('threads share one pass over a large %p, %s', (Kind, shape, threads) => {
  checkValues(shaped(Kind, shape, (threads << 19) + random(100), random), threads);
});

test('input that is in order, or equal, but for one value', () => {
  for (const shape of ['sorted', 'reversed', 'equal']) {
    for (const at of [0, 1, 1234, 4990, 5001, 5002]) {
      const values = shaped(pick([Float64Array, Int32Array]), shape, 5003, random);
      values[at] = pick([-1e9, 7, 1e9]);
      checkValues(values);
    }
  }
});

test.each([0, 1, 4])('heapsort takes over after %i splits', (depth) => {
  addon.limitSortDepth(depth);
  for (const length of [300, 2000, 40_000]) {
    checkValues(extremes(Float64Array, length));
    checkValues(randomBits(Float32Array, length));
  }
});

test('the bits of every NaN survive', () => {
  const values = extremes(Float64Array, 5000);
  const bits = new BigUint64Array(values.buffer);
  const before = bits.toSorted();
  expect(sort(values).at(-1)).toBeNaN();
  expectValues(bits.toSorted(), before);
});

test('floats of 16 bits, also where Node has no Float16Array', () => {
  const decode = (bits) => {
    const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
    const finite = exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14;
    return (bits >> 15 ? -1 : 1) * (exponent < 31 ? finite : fraction ? NaN : Infinity);
  };
  for (const length of [5000, 140_000]) {
    const bits = randomBits(Uint16Array, length);
    const expected = Float32Array.from(bits, decode).sort();
    const { handle } = keyOption('spillway/arrays', 'key');
    addon.sortArrays('sort', handle, 1, undefined, bits, LAYOUT.float + 1);
    expectValues(Float32Array.from(bits, decode), expected);
  }
});

describe('argsort of several columns', () => {
  /** With few values, so that the next column has ties to break. */
  function tiedColumn(length) {
    const Kind = pick(KINDS);
    const choices = pick(MAKERS)(Kind, pick([1, 2, 5, 50]));
    return new Kind(length).map(() => pick(choices));
  }

  test('of any kinds and orders', () => {
    for (let run = 0; run < 150 * numRuns; run++) {
      const length = random(pick([70, 1000]));
      checkRows(Array.from({ length: 1 + random(pick([3, 10])) }, () => tiedColumn(length)));
    }
  });

  test('with ties that threads have to share', () => {
    const length = 200_000;
    const mostlyOne = new Float64Array(length).map(() => (random(10) ? 0.5 : random(50) - 25));
    const close = new Float64Array(length).map(() =>
      random(99) ? 1 + random(999) * 2 ** -52 : NaN,
    );
    checkRows([mostlyOne, close], 3);
  });

  test('a column without an order has that of the options', () => {
    const [a, b] = [Int8Array.of(1, 2, 1, 2), Float32Array.of(5, 6, 7, 6)];
    expect([...argsort([a, b])]).toEqual([0, 2, 1, 3]);
    expect([...argsort([a, { key: b }], { order: 'desc' })]).toEqual([1, 3, 2, 0]);
    expect([...argsort([a, { key: b, order: 'asc' }], { order: 'desc' })]).toEqual([1, 3, 0, 2]);
  });
});

test.each([30, 3000, 40_000])(
  'the file sorter is stable through the kernels: %i rows',
  async (n) => {
    // Far apart in their first bytes and close in later ones, where a packed word has no room left.
    const keys = Array.from(
      { length: n },
      () => `${pick('Az')}....${pick('ab')}${pick('ab')}${pick(['', 'x'])}`,
    );
    const rows = keys.map((key, row) => ({ key, line: JSON.stringify({ key, row }) }));
    const textOf = (list) => joinLines(list.map(({ line }) => line));
    const expected = textOf(rows.toSorted((a, b) => (a.key > b.key) - (a.key < b.key)));
    for (const simd of SIMD_PATHS) {
      addon.limitSimd(simd);
      const by = { key: 'key', type: 'text' };
      expectSame(await folder.sort('rows.ndjson', textOf(rows), { by, threads: 1 }), expected);
      expectSame(
        await folder.sort('keys.txt', joinLines(keys), { threads: 1 }),
        joinLines(keys.toSorted()),
      );
    }
  },
);
