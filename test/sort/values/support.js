// JavaScript values as keys, and what they mean to the model.
const { types } = require('node:util');
const fc = require('fast-check');
const arbitraries = require('../../support/arbitraries');
const { exactNumber, fromText, sortModel } = require('../../support/model');

const number = fc.oneof(
  fc.integer({ min: -5, max: 5 }),
  fc.integer().map((cents) => cents / 100),
  fc.double(),
  fc.bigInt(-5n, 5n),
  fc.bigInt(2n ** 53n - 2n, 2n ** 53n + 2n),
  fc.constantFrom(-0, NaN, Infinity, -Infinity, 2 ** 53, 2 ** 63, 2n ** 63n, 2n ** 63n + 1n),
  fc.constantFrom(1e23, 10n ** 23n, BigInt(1e23), -(2 ** 63), 10n ** 400n, 5e-324, 1e11 + 0.5),
);
const string = fc.oneof(
  arbitraries.text,
  arbitraries.joined(['\ud83d', '\ude00', '\ud800', '\ue000', 'a', 'long enough to matter'], 4),
);
const date = fc.oneof(
  fc.date({ noInvalidDate: true }),
  fc.integer({ min: -1500, max: 1500 }).map((time) => new Date(time)),
);
const nothing = fc.constantFrom(null, undefined, '');
const anything = fc.oneof(
  number,
  string,
  date,
  fc.boolean(),
  fc.uint8Array({ maxLength: 3, max: 2 }),
  fc.constantFrom([], [1, 'a'], { a: 1 }),
);
const VALUES = {
  auto: [number, string, anything],
  text: [string, anything],
  natural: [string, anything],
  number: [number, fc.oneof(number, arbitraries.number)],
  date: [date, fc.oneof(date, arbitraries.date)],
};

/** A key's options, and the values that its column draws from. */
const column = arbitraries.keyOrder(Object.keys(VALUES)).chain((order) => {
  const pools = VALUES[order.type].flatMap((value) => [value, fc.oneof(value, value, nothing)]);
  return fc.record({
    order: fc.constant(order),
    pool: fc.oneof(
      ...pools.map((value) => fc.array(value, { minLength: 1, maxLength: 60, size: 'max' })),
    ),
  });
});
const columns = fc.array(column, { minLength: 1, maxLength: 3 });

function rowsOf(drawn, count, random) {
  return Array.from({ length: count }, (_, id) => ({
    id,
    ...Object.fromEntries(drawn.map(({ pool }, k) => [`k${k}`, pool[random(pool.length)]])),
  }));
}

const keysOf = (drawn) => drawn.map(({ order }, k) => ({ key: `k${k}`, ...order }));

function exactly(value) {
  const beyond = { NaN: '2e999', Infinity: '1e999', '-Infinity': '-1e999' }[value];
  return exactNumber(beyond ?? String(Number.isInteger(value) ? BigInt(value) : value));
}

function meaning(value, type = 'auto') {
  if (value === null || value === undefined || value === '') return null;
  const asText = type === 'text' || type === 'natural';
  const as = (kind, meant, text) => (asText ? fromText(text, 'text') : { kind, value: meant });
  if (typeof value === 'string') return fromText(value, type === 'auto' ? 'text' : type);
  if (typeof value === 'boolean') return as('boolean', value, String(value));
  if (typeof value !== 'object') return as('number', exactly(value), String(value));
  if (types.isDate(value)) return as('date', value.getTime(), value.toISOString());
  if (types.isUint8Array(value)) return as('bytes', value, Buffer.from(value).toString());
  return as('composite', JSON.stringify(value), JSON.stringify(value));
}

const expected = (rows, keys, window) =>
  sortModel(rows, keys, (row, { key, type }) => meaning(row[key], type), window);

const idsOf = (rows) => rows.map((row) => row.id).join();

async function collect(rows) {
  const all = [];
  for await (const row of rows) all.push(row);
  return all;
}

/** Rows of about 100 bytes, whose `n` takes each value below `count` once, out of order. */
function* shuffled(count) {
  for (let id = 0; id < count; id++) yield { id, n: (id * 7919) % count, pad: 'x'.repeat(70) };
}

/** The two ways to order those rows. */
const ORDERS = [
  ['by', { by: 'n' }],
  ['compare', { compare: (a, b) => a.n - b.n }],
];

module.exports = { collect, columns, expected, idsOf, keysOf, ORDERS, rowsOf, shuffled };
