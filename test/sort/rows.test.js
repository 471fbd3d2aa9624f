// What comes out of sortRows: the order, and the rows themselves.
const { isDeepStrictEqual } = require('node:util');
const v8 = require('node:v8');
const fc = require('fast-check');
const { sortRows } = require('../..');
const { failure, property, seeded, tune, useFolder } = require('../support');
const { machinery, window } = require('../support/arbitraries');
const {
  collect,
  columns,
  expected,
  idsOf,
  keysOf,
  ORDERS,
  rowsOf,
  shuffled,
} = require('./values/support');

useFolder();

describe('the order is that of the model, whatever the budget', () => {
  const count = fc.oneof(fc.nat(20), fc.nat(1200));

  test('by keys', async () => {
    const check = async (drawn, size, slice, { options, switches }, seed) => {
      const [keys, rows] = [keysOf(drawn), rowsOf(drawn, size, seeded(seed))];
      tune(switches);
      const output = sortRows(rows, { by: keys, ...slice, ...options });
      const sorted = await collect(output);
      expect(idsOf(sorted)).toBe(idsOf(expected(rows, keys, slice)));
      expect(output.report).toMatchObject({ rowsRead: size, rowsWritten: sorted.length });
    };
    await fc.assert(
      fc.asyncProperty(columns, count, window, machinery, fc.nat(), check),
      property(100),
    );
  });

  test('by a compare function', async () => {
    const check = async (size, values, slice, { options, switches }) => {
      const random = seeded(values);
      const rows = Array.from({ length: size }, (_, id) => ({ id, n: random(values) }));
      tune(switches);
      const sorted = await collect(sortRows(rows, { ...ORDERS[1][1], ...slice, ...options }));
      expect(idsOf(sorted)).toBe(idsOf(expected(rows, [{ key: 'n' }], slice)));
    };
    await fc.assert(fc.asyncProperty(count, fc.nat(2000), window, machinery, check), property(100));
  });
});

describe.each(ORDERS)('with %s', (_, order) => {
  test.each([
    ['external', { memory: '1MB' }, 60_000],
    ['memory', { memory: '64MB' }, 60_000],
    ['top-n', { memory: '1MB', limit: 50 }, 50],
    ['external', { memory: '1MB', limit: 30_000 }, 30_000],
  ])('the strategy is %s for %j', async (strategy, options, rowsWritten) => {
    const output = sortRows(shuffled(60_000), { ...order, ...options });
    expect(output.report).toBeUndefined();
    const sorted = await collect(output);
    expect(sorted.filter((row, i) => row.n === i).length).toBe(rowsWritten);
    const { report } = output;
    expect(report).toMatchObject({ strategy, rowsRead: 60_000, rowsWritten });
    expect([report.runs > 0, report.mergePasses > 0]).toEqual(
      Array(2).fill(strategy === 'external'),
    );
    expect(report.peakMemory).toBeLessThanOrEqual(parseInt(options.memory) * 2 ** 20);
  });

  test('rows of up to a sixth of the budget are sorted among small ones', async () => {
    const rows = [...shuffled(3000)].map((row) =>
      row.id % 150 ? row : { ...row, pad: 'w'.repeat(690_000 - 100 * row.id) },
    );
    const sorted = await collect(sortRows(rows, { ...order, memory: '4MB' }));
    expect(sorted.filter((row, i) => row.n === i && row.pad === rows[row.id].pad).length).toBe(
      3000,
    );
  });

  test('a larger row is an error that names it and the budget that holds it', async () => {
    const rows = [{ n: 1 }, { n: 0, pad: 'w'.repeat(400_000) }];
    const error = await failure(collect(sortRows(rows, { ...order, memory: '1MB' })));
    expect(error).toMatchObject({ code: 'ERR_MEMORY_LIMIT', line: 2 });
    const [memory] = /\d+MB(?= or more)/.exec(error.message);
    expect(await collect(sortRows(rows, { ...order, memory }))).toHaveLength(2);
  });
});

test.each([
  ['ERR_MEMORY_LIMIT', { key: 'pad' }, 'k'.repeat(70_000), /^Row 9001: its key is too large/],
  ['ERR_PARSE', { key: 'pad', type: 'number' }, 'n/a', /^Row 9001: field "pad" holds "n\/a"/],
  ['ERR_COLUMN', 'padd', '1', /Did you mean "pad"/],
])('a bad key fails with %s', async (code, by, pad, message) => {
  const rows = [...shuffled(20_000)].map((row) => ({ ...row, pad: row.id === 9000 ? pad : '1' }));
  const error = await failure(collect(sortRows(rows, { by, memory: '1MB' })));
  expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
});

describe.each([false, true])(
  'rows come back as structuredClone gives them (spills: %s)',
  (spills) => {
    async function roundTrip(rows, options) {
      tune({ spills });
      const output = sortRows(rows, { by: () => 0, ...options });
      const copies = await collect(output);
      expect(output.report.strategy).toBe(spills && copies.length ? 'external' : 'memory');
      return copies;
    }

    // Each side is cloned into one realm. A clone of a clone is the same again.
    function expectClones(copies, rows) {
      const [actual, wanted] = structuredClone([copies, rows.map((row) => structuredClone(row))]);
      if (!isDeepStrictEqual(actual, wanted)) expect(actual).toStrictEqual(wanted);
      expect(copies.map((copy) => Object.keys(copy ?? {}))).toEqual(
        rows.map((row) => Object.keys(structuredClone(row) ?? {})),
      );
    }

    test('for any value', async () => {
      const value = fc.anything({
        stringUnit: fc.oneof(fc.constantFrom('a', 'é', '\0', '\ufeff', '\ud800', '\udc00', '😀')),
        withBigInt: true,
        withBoxedValues: true,
        withDate: true,
        withMap: true,
        withNullPrototype: true,
        withSet: true,
        withSparseArray: true,
        withTypedArray: true,
        maxDepth: 3,
      });
      const check = async (rows) => expectClones(await roundTrip(rows), rows);
      await fc.assert(fc.asyncProperty(fc.array(value), check), property(150));
    });

    test('for awkward ones, few or many', async () => {
      class Point {
        x = 1;
        get y() {
          return 2;
        }
      }
      const awkward = [
        { u: undefined, zero: -0, nan: NaN, big: 2 ** 31, least: -(2n ** 63n), huge: 2n ** 63n },
        JSON.parse('{"__proto__":{"a":1},"constructor":2,"2":0,"1":0}'),
        { '"}); process.exit(1); ({"': 1, '': 2, '\ud800': 3, [Symbol('hidden')]: 4 },
        Object.create(
          { inherited: 1 },
          { own: { get: () => 5, enumerable: true }, not: { value: 6 } },
        ),
        new Point(),
        Object.assign(Array(2).fill(1, 1), { extra: 2 }),
        { pattern: /a/giu, lengths: [12, 13, 48, 49, 256].map((length) => 'x'.repeat(length)) },
        { ['long'.repeat(99)]: Array(300).fill(0.5) },
      ];
      for (const rows of [awkward, Array(600).fill(awkward).flat()]) {
        const copies = await roundTrip(rows);
        expectClones(copies, rows);
        expect(Object.getPrototypeOf(copies.at(-7))).toBe(Object.prototype);
        expect(Object.getPrototypeOf(copies.at(-4))).toBe(Object.prototype);
      }
    });

    test('with their shared and cyclic references', async () => {
      const [shared, day, bytes] = [{}, new Date(5), new Uint8Array(8)];
      const cyclic = { list: [] };
      cyclic.list.push(cyclic);
      const rows = [
        [shared, { shared }],
        [day, day],
        cyclic,
        [bytes, bytes.subarray(4)],
        [new RangeError('r')],
      ];
      const [objects, days, cycle, views, [error]] = await roundTrip(rows);
      expect(objects[0]).toBe(objects[1].shared);
      expect(days[0]).toBe(days[1]);
      expect(cycle.list[0]).toBe(cycle);
      expect(views[0].buffer).toBe(views[1].buffer);
      expect([error.name, error.message]).toEqual(['RangeError', 'r']);
    });

    test('as they were when they were read', async () => {
      const row = { n: 0, bytes: Buffer.from('a') };
      function* reused() {
        for (; row.n < 3; row.n++, row.bytes[0]++) yield row;
      }
      const copies = await roundTrip(reused());
      expect(copies.map(({ n, bytes }) => [n, bytes[0], bytes.buffer.byteLength])).toEqual(
        [0, 1, 2].map((n) => [n, 97 + n, 1]),
      );
    });

    test('when every row has names of its own', async () => {
      const rows = Array.from({ length: 15_000 }, (_, i) => ({ [`name ${i}`]: i }));
      expect(JSON.stringify(await roundTrip(rows))).toBe(JSON.stringify(rows));
    });

    test('or as a codec gives them', async () => {
      const rows = [...shuffled(9000)];
      const text = { encode: (row) => JSON.stringify(row), decode: (json) => JSON.parse(json) };
      expect(JSON.stringify(await roundTrip(rows, { codec: text }))).toBe(JSON.stringify(rows));
      // What decode is given may be kept.
      const kept = await roundTrip(rows, {
        codec: { encode: v8.serialize, decode: (bytes) => bytes },
      });
      expect(idsOf(kept.map(v8.deserialize))).toBe(idsOf(rows));
    });
  },
);

test.each([() => {}, Symbol('s'), new WeakMap(), new Proxy({}, {})])(
  'a row that holds %p is refused by its number',
  async (value) => {
    const error = await failure(collect(sortRows([{ n: 1 }, { n: 2, value }], { by: 'n' })));
    expect(error).toMatchObject({ code: 'ERR_UNSUPPORTED', line: 2 });
    expect(error.message).toMatch(/^Row 2: .* could not be cloned/);
  },
);

test('misuse is refused', async () => {
  for (const source of ['rows.csv', null, {}, () => []])
    expect(() => sortRows(source)).toThrow(TypeError);
  expect(() => sortRows([], { limt: 1 })).toThrow(/Did you mean "limit"/);
  expect(() => sortRows([], { by: 'n', compare: () => 0 })).toThrow(/either by or compare/);
  expect(() => sortRows([], { codec: JSON })).toThrow(/encode and decode/);
  expect(() => sortRows([], { memory: 5 })).toThrow(RangeError);
  await expect(collect(sortRows([1, 2], { compare: (a, b) => a > b }))).rejects.toThrow(
    /what compare returns to be a number/,
  );
  const codec = { encode: () => 5, decode: () => 5 };
  await expect(collect(sortRows([1], { codec }))).rejects.toThrow(/codec.encode returns for row 1/);
});
