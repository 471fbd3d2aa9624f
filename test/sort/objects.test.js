const fc = require('fast-check');
const { createSortStream, memoryKey, sortBy } = require('../..');
const { addon, inChild, property, seeded, useFolder } = require('../support');
const { columns, expected, idsOf, keysOf, rowsOf } = require('./values/support');

useFolder();

function thrownBy(action) {
  try {
    action();
  } catch (thrown) {
    return thrown;
  }
  throw new Error('Nothing was thrown');
}

/** The same values among enough others to be sorted by generated and by native code. */
function sortAmongMany(values, by) {
  const random = seeded();
  const filler = Array.from({ length: 3000 }, () => ({ value: random() }));
  const rows = [...filler, ...values.map((value) => ({ value, kept: true }))];
  return sortBy(rows, { key: 'value', ...by })
    .filter((row) => row.kept)
    .map((row) => row.value);
}

describe('the order', () => {
  const SHAPES = {
    random: (rows) => rows,
    sorted: (rows, sorted) => sorted,
    reversed: (rows, sorted) => sorted.toReversed(),
    'sorted but for one': (rows, sorted) =>
      sorted.toSpliced(rows.length >> 1, 1, ...rows.slice(0, 1)),
    pipe: (rows, sorted) => [
      ...sorted.filter((_, i) => i % 2),
      ...sorted.filter((_, i) => i % 2 === 0).reverse(),
    ],
  };

  test('is that of the model, for every type, size and shape', () => {
    const count = fc.oneof(fc.nat(20), fc.nat(130), fc.nat(700));
    const shape = fc.constantFrom(...Object.keys(SHAPES));
    fc.assert(
      fc.property(columns, count, shape, fc.nat(), (drawn, size, name, seed) => {
        const keys = keysOf(drawn);
        const made = rowsOf(drawn, size, seeded(seed));
        const rows = SHAPES[name](made, expected(made, keys));
        const wanted = idsOf(expected(rows, keys));
        const by = keys.map((key, k) =>
          seed & (1 << k) ? { ...key, key: (row) => row[key.key] } : key,
        );
        // Enough times for the keys to get code of their own.
        for (let done = 0; done < 2100; done += Math.max(size, 20)) sortBy(made, by);
        expect(idsOf(sortBy(rows, by))).toBe(wanted);
      }),
      property(120),
    );
  });

  test.each(['asc', 'desc'])('of a few texts that start alike is by code point, %s', (order) => {
    const units = ['\0', 'a', 'b', '\xfe', '\xff', '\u0100', '\ud800', '\uff61', '\u{1f600}'];
    const text = fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 5 });
    const keys = [{ key: 'text', order }, { key: 'n' }];
    const warming = Array.from({ length: 3000 }, () => ({ text: 'a', n: 0 }));
    sortBy(warming, keys);
    fc.assert(
      fc.property(fc.array(fc.tuple(text, fc.nat(2)), { maxLength: 40, size: 'max' }), (drawn) => {
        const rows = drawn.map(([text, n], id) => ({ id, text, n }));
        expect(idsOf(sortBy(rows, keys))).toBe(idsOf(expected(rows, keys)));
      }),
      property(500),
    );
  });

  test('runs through all kinds of value', () => {
    const values = [
      ...[-Infinity, -(10n ** 30n), -1.5, 0, 2 ** 53, 2n ** 53n + 1n, 2 ** 53 + 2, Infinity, NaN],
      ...['10', '9', 'a', '\ud800', '\uff61', '\u{1f600}', false, true],
      ...[new Date(-1), new Date(0), new Date(NaN), Buffer.of(), Buffer.of(0), [1], { a: 1 }, null],
    ];
    const places = (sorted) => sorted.map((value) => values.findIndex((v) => Object.is(v, value)));
    const mixed = values.map((_, i) => values[(i * 7) % values.length]);
    expect(places(sortBy(mixed))).toEqual(places(values));
    expect(places(sortAmongMany(mixed))).toEqual(places(values));
  });

  test.each([
    ['numbers, text', (n) => n / 4, (n) => `t${n}`],
    ['dates, numbers', (n) => new Date(n), (n) => n],
    ['dates, nulls', (n) => new Date(n), (n) => (n % 2 ? null : new Date(n))],
    ['dates, nulls and text', (n) => new Date(n), (n) => (n % 9 ? null : `t${n}`)],
  ])('holds for a long column that changes: %s', (_, early, late) => {
    const random = seeded();
    const rows = Array.from({ length: 10_000 }, (_, id) => ({
      id,
      v: (id < 7000 ? early : late)(random(9000)),
    }));
    expect(idsOf(sortBy(rows, 'v'))).toBe(idsOf(expected(rows, [{ key: 'v' }])));
  });

  test.each(['de', 'sv', 'de-u-co-phonebk', 'en-u-kn', 'ja'])(
    'agrees with Intl.Collator for %s',
    (locale) => {
      const random = seeded();
      const letters = [...'aAäÄbzZåöoe\u0301é 1290-あア亜'];
      const word = () =>
        Array.from({ length: 1 + random(5) }, () => letters[random(letters.length)]).join('');
      for (const size of [40, 2500]) {
        const words = Array.from({ length: size }, word);
        for (const [by, options] of [
          [{}, {}],
          [{ type: 'natural' }, { numeric: true }],
          [{ caseInsensitive: true }, { sensitivity: 'accent' }],
        ]) {
          const { compare } = new Intl.Collator(locale, options);
          expect(sortBy(words, { locale, ...by }).join()).toBe(words.toSorted(compare).join());
        }
      }
    },
  );

  test('ignores case as the file sorter does', async () => {
    const letters = Array.from({ length: 0x11000 }, (_, i) => String.fromCodePoint(i + 33));
    const cased = letters.filter((letter) => /[\p{Cased}\p{CWCM}]/u.test(letter)).reverse();
    const by = { type: 'text', caseInsensitive: true };
    const stream = createSortStream({ format: 'lines', by }).end(cased.join('\n'));
    const lines = Buffer.concat(await stream.toArray()).toString();
    expect(`${sortBy(cased, by).join('\n')}\n`).toBe(lines);
  });
});

describe.each([3, 3000])('among %i rows', (size) => {
  const made = (row) =>
    Array.from({ length: size }, (_, id) => ({ id, ...row((id * 7 + 1) % size) }));
  const wanted = idsOf(made((n) => ({ n })).sort((a, b) => a.n - b.n));

  test.each([
    ['a.b.1', (n) => ({ a: { b: [0, n] } })],
    [
      'a.b.c',
      (n) => [{ 'a.b': { c: n } }, { a: { 'b.c': n } }, { 'a.b.c': n, a: { b: { c: -n } } }][n % 3],
    ],
    ['a.b.c.d.e.f.g', (n) => ({ a: { b: { c: { d: { e: { f: { g: n } } } } } } })],
    [2, (n) => ({ 2: n })],
    ['__proto__', (n) => JSON.parse(`{"__proto__":${n}}`)],
    ['"]); process.exit(1); (["', (n) => ({ '"]); process.exit(1); (["': n })],
  ])('a key is found by %j', (by, row) => {
    expect(idsOf(sortBy(made(row), by))).toBe(wanted);
  });

  test('each key is taken once, and the input is left alone', () => {
    let calls = 0;
    const rows = Object.freeze(
      made((n) => ({ n })).map(({ id, n }) =>
        Object.defineProperty({ id }, 'n', { get: () => (calls++, n) }),
      ),
    );
    expect(idsOf(sortBy(rows, ['n', (row) => row.n]))).toBe(wanted);
    expect(calls).toBe(2 * size);
  });

  test('a key function may sort, and may empty the input', () => {
    const rows = made((n) => ({ n }));
    const key = (row) => ((rows.length = 0), sortBy([row.n + 1, row.n, row.n + 2], (n) => n)[0]);
    expect(idsOf(sortBy(rows, key))).toBe(wanted);
  });

  test('what a key function throws surfaces unchanged', () => {
    const key = () => {
      throw null;
    };
    expect(
      thrownBy(() =>
        sortBy(
          made(() => ({})),
          key,
        ),
      ),
    ).toBe(null);
  });

  test.each([
    ['number', 'n/a', 5],
    ['number', true, 5],
    ['date', 'soon', new Date(0)],
    ['date', 5, new Date(0)],
    ['date', new Date(NaN), '2024-01-31'],
    ['auto', Promise.resolve(), 5],
    ['text', Symbol('s'), 5],
  ])('under type %s, %p is an error that names its row', (type, bad, good) => {
    const rows = made(() => ({ v: good })).with(size - 1, { v: bad });
    expect(thrownBy(() => sortBy(rows, { key: 'v', type }))).toMatchObject({
      code: 'ERR_PARSE',
      line: size,
      message: expect.stringContaining(`Row ${size}: field "v" holds`),
    });
  });

  test('a path that no row has is an error, unless nulls is given', () => {
    const rows = made((n) => ({ amount: n, unset: undefined }));
    expect(thrownBy(() => sortBy(rows, 'amonut'))).toMatchObject({
      code: 'ERR_COLUMN',
      message: expect.stringContaining('Did you mean "amount"?'),
    });
    expect(idsOf(sortBy(rows, [{ key: 'other', nulls: 'last' }, 'unset', 'amount']))).toBe(wanted);
    expect(sortBy([...rows, null, { rare: 1 }], 'rare')[0]).toEqual({ rare: 1 });
  });
});

test('any iterable gives a new array', () => {
  const sorted = [1, 2];
  expect(sortBy(sorted)).not.toBe(sorted);
  expect(sortBy(new Set([3, 1, 2]))).toEqual([1, 2, 3]);
  expect(sortBy([], 'a')).toEqual([]);
});

test('misuse is refused, also after a similar call that was right', () => {
  const rows = [{ a: 2 }, { a: 1 }];
  const by = { key: 'a' };
  expect(sortBy(rows, by)[0].a).toBe(1);
  expect(sortBy(rows, Object.assign(by, { order: 'desc' }))[0].a).toBe(2);
  expect(sortBy([2, 1])).toEqual([1, 2]);
  expect(() => sortBy(rows, { key: 'a', ordr: 'desc' })).toThrow(/Did you mean "order"/);
  expect(() => sortBy(rows, 'a', { limit: 1 })).toThrow(/Unknown option "limit"/);
  expect(() => sortBy(rows, [])).toThrow(RangeError);
  for (const wrong of [null, [undefined], [[]], true])
    expect(() => sortBy(rows, wrong)).toThrow(TypeError);
  for (const wrong of ['ba', null, {}]) expect(() => sortBy(wrong, 'a')).toThrow(TypeError);
});

test('native memory is charged to the key, and a refusal is an error', () => {
  const random = seeded();
  const rows = Array.from({ length: 50_000 }, () => random());
  const key = memoryKey('test/sort-by');
  sortBy(rows, undefined, { key });
  expect(key.stats().peakBytes).toBeGreaterThan(rows.length * 32);
  key.limit = '64KB';
  expect(thrownBy(() => sortBy(rows, undefined, { key })).code).toBe('ERR_MEMORY_LIMIT');
  expect(key.stats().currentBytes).toBe(0);
  expect(() => addon.orderKeys(key.handle, key.handle)).toThrow(/Not a handle/);
});

test('sorts work where code may not be generated', () => {
  const body = async ({ sortBy, sortRows }) => {
    const rows = Array.from({ length: 5000 }, (_, i) => ({ a: { n: (i * 7) % 5000 } }));
    const streamed = [];
    for await (const row of sortRows(rows, { by: 'a.n' })) streamed.push(row);
    return [sortBy(rows, 'a.n'), streamed].map((all) => all.filter(({ a }, i) => a.n === i).length);
  };
  const flags = ['--disallow-code-generation-from-strings'];
  expect(inChild(body, null, { flags })).toEqual([5000, 5000]);
});
