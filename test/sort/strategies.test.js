// Each way of sorting is taken when it should be, and the report says so.
const fs = require('node:fs');
const { gunzipSync } = require('node:zlib');
const { mergeFiles, sortFile } = require('../..');
const {
  expectSame,
  failure,
  inChild,
  joinLines,
  randomLines,
  tune,
  useFolder,
} = require('../support');

const folder = useFolder();
const MB = 2 ** 20;
const lines = randomLines(400_000);
const sorted = lines.toSorted();

async function sortLines(options, expected = sorted, input = lines) {
  const report = await sortFile(folder.write('in', joinLines(input)), folder.path('out'), options);
  expectSame(folder.read('out'), joinLines(expected));
  expect(report.peakMemory).toBeLessThanOrEqual(options.memory);
  return report;
}

test('a small input costs little and needs no disk', async () => {
  const report = await sortLines(
    { memory: 1024 * MB, tempDir: folder.path('absent') },
    ['a', 'b'],
    ['b', 'a'],
  );
  expect(report).toMatchObject({ strategy: 'memory', runs: 0, mergePasses: 0, spilledBytes: 0 });
  expect(report.peakMemory).toBeLessThan(MB / 4);
});

test('an input that fits stays in memory', async () => {
  expect(await sortLines({ memory: 32 * MB })).toMatchObject({
    strategy: 'memory',
    spilledBytes: 0,
  });
});

test.each([4, 17])('an input that does not fit %i MB spills once', async (megabytes) => {
  const report = await sortLines({ memory: megabytes * MB, threads: 2 });
  expect(report).toMatchObject({ strategy: 'external', mergePasses: 1, rowsRead: lines.length });
  expect(report.runs).toBeGreaterThan(1);
  expect(report.spilledBytes).toBeGreaterThan(fs.statSync(folder.path('in')).size);
});

test('the fan-in follows from the budget', async () => {
  expect((await sortLines({ memory: MB })).mergePasses).toBe(2);
  tune({ fanIn: 2 });
  const { runs, mergePasses } = await sortLines({ memory: 4 * MB });
  expect(mergePasses).toBe(Math.ceil(Math.log2(runs)));
});

test.each([
  ['random', lines],
  ['worst', sorted.toReversed()],
])('a top 10 of %s order never spills', async (_, input) => {
  const report = await sortLines(
    { memory: 4 * MB, limit: 10, offset: 5 },
    sorted.slice(5, 15),
    input,
  );
  expect(report).toMatchObject({
    strategy: 'top-n',
    spilledBytes: 0,
    rowsRead: lines.length,
    rowsWritten: 10,
  });
});

test('a limit too large for the budget hands over to the external sort', async () => {
  const report = await sortLines({ memory: 4 * MB, limit: 200_000 }, sorted.slice(0, 200_000));
  expect(report.strategy).toBe('external');
});

test.each([1, 8, 64])('gzip out is one member, with %i MB', async (megabytes) => {
  await sortFile(folder.write('in', joinLines(lines)), folder.path('out.gz'), {
    memory: megabytes * MB,
  });
  const bytes = folder.read('out.gz', null);
  expectSame(String(gunzipSync(bytes)), joinLines(sorted));
  expect(bytes.readUInt32LE(bytes.length - 4)).toBe(joinLines(sorted).length);
});

test('a merge needs no disk', async () => {
  const inputs = [0, 1, 2].map((n) =>
    folder.write(`in${n}`, joinLines(sorted.filter((_, i) => i % 3 === n))),
  );
  const report = await mergeFiles(inputs, folder.path('out'), { memory: '4MB' });
  expectSame(folder.read('out'), joinLines(sorted));
  expect(report.spilledBytes).toBe(0);
});

describe('wide records', () => {
  const rows = randomLines(1500, 8).map((key) => `${key},${'w'.repeat(10_000)}`);
  const options = { format: 'csv', header: false, by: { key: 0, type: 'text' }, memory: 4 * MB };

  test('leave only their positions to be sorted, unless told otherwise', async () => {
    expect(await sortLines(options, rows.toSorted(), rows)).toMatchObject({
      carried: 'positions',
      spilledBytes: 0,
    });
    const forced = await sortLines({ ...options, carry: 'records' }, rows.toSorted(), rows);
    expect(forced).toMatchObject({ carried: 'records', strategy: 'external' });
  });

  test('are not read again from a file that has changed', async () => {
    const error = inChild(
      async ({ sortFile }, { input, fifo, options }) => {
        const fs = require('node:fs');
        require('node:child_process').execFileSync('mkfifo', [fifo]);
        const sorting = sortFile(input, fifo, options).catch((error) => error);
        fs.createReadStream(fifo)
          .once('data', () => fs.truncateSync(input, 100))
          .resume();
        return await sorting;
      },
      { input: folder.write('in', joinLines(rows)), fifo: folder.path('fifo'), options },
    );
    expect(error.code).toBe('ERR_INPUT_CHANGED');
  });

  test('cannot be read again from gzip', async () => {
    const input = folder.write('in.gz', require('node:zlib').gzipSync('1\n'));
    const error = await failure(
      sortFile(input, folder.path('out'), { ...options, carry: 'positions' }),
    );
    expect(error.code).toBe('ERR_UNSUPPORTED');
  });
});
