// Random files sort as the plain model does, whatever the budget, threads and chunk boundaries.
const { Readable } = require('node:stream');
const { buffer } = require('node:stream/consumers');
const { gunzipSync, gzipSync } = require('node:zlib');
const fc = require('fast-check');
const { checkSorted, createSortStream, mergeFiles, sortFile } = require('../..');
const { addon, expectSame, joinLines, property, seeded, tune, useFolder } = require('../support');
const any = require('../support/arbitraries');
const { exactNumber, fromText, sortModel } = require('../support/model');

const folder = useFolder();

const route = fc.record({
  machinery: any.machinery,
  window: any.window,
  way: fc.constantFrom('file', 'file', 'positions', 'gzip', 'stream', 'merge'),
  parts: fc.integer({ min: 1, max: 9 }),
  seed: fc.nat(),
  count: fc.oneof(fc.nat(12), fc.nat(1500)),
  lastLineEnd: fc.boolean(),
});

/** Sorts the rows in the way that the route says, and compares with the model. */
async function check(
  { machinery, window, way, parts, seed, lastLineEnd },
  { rows, by, valueOf, header = '', ...format },
) {
  tune(machinery.switches);
  addon.limitSimd(machinery.simd);
  addon.clearFaults();
  if (machinery.mostBytes) {
    for (const call of ['read', 'write'])
      addon.injectFault(call, { mostBytes: machinery.mostBytes });
  }
  const options = { ...machinery.options, ...window, ...format, by };
  const textOf = (some) => header + some.map((row) => row.text).join('');
  const sorted = sortModel(rows, by, valueOf, window);
  const output = folder.path(way === 'gzip' ? 'out.gz' : 'out');

  if (way === 'stream') {
    const [bytes, random, chunks] = [Buffer.from(textOf(rows)), seeded(seed), []];
    for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
      chunks.push(bytes.subarray(at, at + 1 + random(900)));
    return expectSame(
      String(await buffer(Readable.from(chunks).pipe(createSortStream(options)))),
      textOf(sorted),
    );
  }
  const inputs = Array.from({ length: parts }, (_, i) => {
    const some = rows.slice(
      Math.ceil((rows.length * i) / parts),
      Math.ceil((rows.length * (i + 1)) / parts),
    );
    let content = textOf(way === 'merge' ? sortModel(some, by, valueOf) : some);
    if (!lastLineEnd && some.length > 1) content = content.replace(/(?<=[^\r\n])\r?\n$/, '');
    return folder.write(`in${i}`, way === 'gzip' && i % 2 === 0 ? gzipSync(content) : content);
  });
  if (way === 'positions') options.carry = 'positions';
  const report = await (way === 'merge' ? mergeFiles : sortFile)(inputs, output, options);
  const actual =
    way === 'gzip' ? String(gunzipSync(folder.read('out.gz', null))) : folder.read('out');
  expectSame(actual, textOf(sorted));
  expect(report).toMatchObject({ rowsRead: rows.length, rowsWritten: sorted.length });
  expect(await checkSorted(output, { ...format, by, unique: window.unique })).toMatchObject({
    sorted: true,
  });
}

/** Rows drawn from a few values, so that there are many ties. */
function draw({ seed, count }, pools) {
  const random = seeded(seed);
  return Array.from({ length: count }, () => pools.map((pool) => pool[random(pool.length)]));
}

const pool = (arbitrary) => fc.array(arbitrary, { minLength: 1, maxLength: 40, size: 'max' });
const orEmpty = (arbitrary) => fc.oneof({ arbitrary, weight: 5 }, fc.constant(''));
const keyOn = (key, types) => any.keyOrder(types).map((order) => ({ key, ...order }));
const TEXT_TYPES = ['auto', 'text', 'natural'];

test('CSV and TSV', async () => {
  const columns = ['mixed', 'amount', 'day'];
  const keys = fc.oneof(
    keyOn('mixed', TEXT_TYPES),
    keyOn('amount', ['auto', 'number', 'text']),
    keyOn('day', ['date', 'text']),
  );
  const pools = fc.tuple(
    pool(fc.oneof(any.text, any.number)),
    pool(orEmpty(any.number)),
    pool(orEmpty(any.date)),
  );
  const style = fc.record({
    delimiter: fc.constantFrom(',', '\t', ';'),
    end: fc.constantFrom('\n', '\r\n'),
    quoteAll: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(
      route,
      pools,
      fc.array(keys, { minLength: 1, maxLength: 3 }),
      style,
      (way, values, by, { delimiter, end, quoteAll }) => {
        const cell = (value) =>
          quoteAll || /^"|[\r\n]/.test(value) || value.includes(delimiter)
            ? `"${value.replaceAll('"', '""')}"`
            : value;
        const line = (fields) => fields.map(cell).join(delimiter) + end;
        const rows = draw(way, values).map((fields, id) => ({
          fields,
          text: line([String(id), ...fields]),
        }));
        const valueOf = (row, { key, type }) => fromText(row.fields[columns.indexOf(key)], type);
        return check(way, {
          rows,
          by,
          valueOf,
          header: line(['id', ...columns]),
          format: 'csv',
          delimiter,
        });
      },
    ),
    property(250),
  );
});

test('NDJSON', async () => {
  const escapeAll = (text) =>
    `"${text.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)}"`;
  const json = fc.oneof(
    any.text.map((text) => JSON.stringify(text)),
    any.text.map(escapeAll),
    any.jsonNumber,
    fc.constantFrom('true', 'false', 'null', '[1, {"b": 2}]', '{"x":"}"}', '"\\ud800"', undefined),
  );
  const valueOf = (row, { key, type }) => {
    const raw = row.fields[key === 'a' ? 0 : 1];
    const value = JSON.parse(raw ?? 'null');
    if (value === null || value === '') return null;
    if (typeof value === 'string') return { kind: 'text', value };
    if (type !== 'auto') return { kind: 'text', value: raw };
    if (typeof value === 'number') return { kind: 'number', value: exactNumber(raw) };
    return typeof value === 'boolean'
      ? { kind: 'boolean', value }
      : { kind: 'composite', value: raw };
  };
  const keys = fc
    .oneof(keyOn('a', TEXT_TYPES), keyOn('user.b', TEXT_TYPES))
    .map((key) => ({ ...key, nulls: key.nulls ?? 'last' }));
  await fc.assert(
    fc.asyncProperty(
      route,
      fc.tuple(pool(json), pool(json)),
      fc.array(keys, { minLength: 1, maxLength: 2 }),
      (way, values, by) => {
        const member = (name, raw) => (raw === undefined ? '' : `, "${name}" : ${raw}`);
        const rows = draw(way, values).map((fields, id) => ({
          fields,
          text: `{"id":${id},"user":{"a":0${member('b', fields[1])}}${member('a', fields[0])},"b":{"a":1}}\n`,
        }));
        return check(way, { rows, by, valueOf, format: 'ndjson' });
      },
    ),
    property(200),
  );
});

test('lines', async () => {
  const piece = any.text.map((text) => text.replace(/[\r\n]/g, ''));
  await fc.assert(
    fc.asyncProperty(
      route,
      fc.tuple(pool(piece), pool(piece)),
      any.keyOrder(['text', 'text', 'natural', 'auto']),
      (way, values, key) => {
        const rows = draw(way, values).map((fields) => ({
          line: fields.join(''),
          text: `${fields.join('')}\n`,
        }));
        const emptyIsText = !key.nulls && key.type !== 'auto';
        const valueOf = ({ line }) =>
          emptyIsText ? { kind: 'text', value: line } : fromText(line, key.type);
        return check(way, { rows, by: [key], valueOf, format: 'lines' });
      },
    ),
    property(250),
  );
});

test('keys that share more than any fixed prefix', async () => {
  const random = seeded();
  const lines = Array.from(
    { length: 300 },
    () => 'x'.repeat([255, 256, 513, 49_133, 49_140, 70_000][random(6)] + random(3)) + random(9),
  );
  const input = folder.write('in', joinLines(lines));
  lines.sort();
  for (const [window, expected] of [
    [{}, lines],
    [{ unique: true }, [...new Set(lines)]],
    [{ limit: 170 }, lines.slice(0, 170)],
  ]) {
    for (const spills of [false, true]) {
      tune({ batchBytes: 300_000, sliceBytes: 200_000, spills });
      await sortFile(input, folder.path('out'), { ...window, threads: 3, memory: '64MB' });
      expectSame(folder.read('out'), joinLines(expected));
    }
  }
});

test('a locale orders as Intl.Collator does', async () => {
  const word = any.joined([...'aAäÄåzZßs1902 -éch', 'e\u0301', '\u4e2d'], 4).filter(Boolean);
  const key = fc.record({
    locale: fc.constantFrom('en', 'sv', 'de-u-co-phonebk', 'cs', 'zh', 'da', 'th', 'en-u-kf-upper'),
    type: fc.constantFrom('text', 'natural'),
    caseInsensitive: fc.boolean(),
    order: fc.constantFrom('asc', 'desc'),
  });
  await fc.assert(
    fc.asyncProperty(pool(word), key, async (words, by) => {
      const expected = sortModel(words, [by], (value) => ({ kind: 'text', value }));
      expect(await folder.sort('in.txt', joinLines(words), { by })).toBe(joinLines(expected));
    }),
    property(100),
  );
});
