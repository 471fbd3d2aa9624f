// Generators for the property tests.
const fc = require('fast-check');
const { SIMD_PATHS } = require('.');

const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const joined = (pieces, maxLength) =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((parts) => parts.join(''));

const text = joined(
  [
    ...'aAbB019 ,;."\n\t\0\x01\x7féÉß\u2028\uff61',
    '\u{1f600}',
    '\r\n',
    '007',
    'a shared start '.repeat(3),
  ],
  6,
);

/** As JSON writes them. */
const jsonNumber = fc.oneof(
  fc.integer({ min: -20, max: 20 }).map(String),
  fc.bigInt(2n ** 63n - 3n, 2n ** 63n + 3n).map(String),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
  fc
    .tuple(
      fc.constantFrom('', '-'),
      fc.constantFrom('0', '1', '10', '99'),
      joined('019', 4),
      fc.integer({ min: -45, max: 45 }),
    )
    .map(([sign, whole, fraction, exponent]) => `${sign}${whole}.${fraction}0e${exponent}`),
);
const number = fc.oneof(jsonNumber, fc.constantFrom('+1', '.5', '5.', '007', ' 7 ', '-0', '1E1'));

const date = fc
  .tuple(
    fc.integer({ min: -400, max: 400 }),
    fc.constantFrom('', 'T05:00Z', 'T00:00:00.250-05:00', 'T23:30:00+02:00'),
  )
  .map(([days, time]) => new Date(days * 864e5).toISOString().slice(0, 10) + time);

const keyOrder = (types) =>
  fc.record({
    type: fc.constantFrom(...types),
    order: optional(fc.constantFrom('asc', 'desc')),
    nulls: optional(fc.constantFrom('first', 'last')),
    caseInsensitive: optional(fc.boolean()),
  });

const window = fc.record({
  unique: optional(fc.boolean()),
  offset: optional(fc.nat(40)),
  limit: optional(fc.oneof(fc.nat(30), fc.nat(3000))),
});

/** Everything that must not change the answer. */
const machinery = fc.record({
  simd: fc.constantFrom(...SIMD_PATHS),
  mostBytes: optional(fc.integer({ min: 17, max: 300 })),
  options: fc.record({
    memory: fc.constantFrom('1MB', '4MB', '16MB', '1GB'),
    threads: fc.integer({ min: 1, max: 5 }),
  }),
  switches: fc.record({
    batchBytes: fc.constantFrom(0, 512, 2048, 9000, 40000),
    fanIn: fc.constantFrom(0, 2, 3, 7),
    mostRuns: fc.constantFrom(0, 0, 4, 11),
    sliceBytes: fc.constantFrom(0, 300, 5000),
    spills: fc.boolean(),
  }),
});

module.exports = { date, joined, jsonNumber, keyOrder, machinery, number, optional, text, window };
