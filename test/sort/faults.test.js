// Whichever call of a spilling sort fails, the error is clear and nothing is left behind.
const { errno } = require('node:os').constants;
const { Readable } = require('node:stream');
const { text } = require('node:stream/consumers');
const { pipeline } = require('node:stream/promises');
const { gunzipSync, gzipSync } = require('node:zlib');
const { createSortStream, mergeFiles, sortFile, sortRows } = require('../..');
const { addon, joinLines, randomLines, tune, useFolder } = require('../support');
const { sweep } = require('../support/sweep');

const folder = useFolder();
beforeEach(() => tune({ batchBytes: 20_000, fanIn: 3, sliceBytes: 30_000, spills: true }));

const lines = randomLines(1500).map((line) => `x${line}`);
const sorted = lines.toSorted();
const options = (more) => ({ memory: '4MB', threads: 2, tempDir: folder.path(), ...more });

/** A job from files with these contents to the file `out`. */
function onFiles(operation, contents, more, expected) {
  const inputs = contents.map((content, i) => folder.write(`in${i}`, content));
  const others = () => folder.list().filter((name) => !name.startsWith('in'));
  const read = () => {
    const bytes = folder.read('out', null);
    return String(bytes[0] === 0x1f ? gunzipSync(bytes) : bytes);
  };
  return {
    run: () => operation(inputs, folder.path('out'), options(more)),
    reset: () => folder.write('out', 'old'),
    output: () => [others(), read()],
    expected: [['out'], expected],
  };
}

/** A job that returns its result, and so has only the temporary folder to keep clean. */
function inMemory(produce) {
  let result;
  return {
    run: async () => (result = await produce()),
    reset: () => (result = 'old'),
    output: () => [folder.list(), result],
    expected: [[], joinLines(sorted)],
  };
}

const rows = (more) =>
  inMemory(async () => joinLines(await Readable.from(sortRows(lines, options(more))).toArray()));
const csv = (keys) => joinLines(['k,v', ...keys.map((key) => `${key},"a\n""b"""`)]);
const json = (keys) => joinLines(keys.map((key) => JSON.stringify({ a: { k: key } })));
const quarter = (i) => joinLines(lines.slice(375 * i, 375 * (i + 1)).sort());
const few = lines.slice(0, 60);

const FILE_JOBS = {
  'a sort of gzip': () =>
    onFiles(sortFile, [gzipSync(joinLines(lines))], { gzip: true }, joinLines(sorted)),
  'a sort of CSV': () => onFiles(sortFile, [csv(lines)], { format: 'csv', by: 'k' }, csv(sorted)),
  'a top-N of NDJSON': () =>
    onFiles(sortFile, [json(lines)], { by: 'a.k', limit: 900 }, json(sorted.slice(0, 900))),
  'a sort of positions': () =>
    onFiles(sortFile, [joinLines(few)], { carry: 'positions' }, joinLines(few.toSorted())),
  'a merge': () => onFiles(mergeFiles, [0, 1, 2, 3].map(quarter), {}, joinLines(sorted)),
};
const JOBS = {
  ...FILE_JOBS,
  'a stream': () => inMemory(() => pipeline([joinLines(lines)], createSortStream(options()), text)),
  'a sort of rows': () => rows(),
  'a sort of rows by compare': () => rows({ compare: (a, b) => (a < b ? -1 : Number(a > b)) }),
};

describe.each(Object.keys(JOBS))('%s', (name) => {
  const calls = ['open', 'read', 'write', 'allocate', 'thread'];
  test.each(name in FILE_JOBS ? [...calls, 'rename'] : calls)(
    'survives the failure of each %s in turn',
    (call) => {
      // Runs that go straight to disk would leave this one nothing to allocate.
      if (name.endsWith('compare') && call === 'allocate') tune({ batchBytes: 20_000, fanIn: 3 });
      return sweep(call, JOBS[name]());
    },
  );
});

test.each([{ mostBytes: 7 }, { errno: errno.EINTR, after: 2, times: 20 }])(
  'calls that end early are repeated: %j',
  async (fault) => {
    const job = JOBS['a sort of gzip']();
    for (const call of ['read', 'write']) addon.injectFault(call, fault);
    await job.run();
    expect(addon.clearFaults()).toBeGreaterThanOrEqual(40);
    expect(job.output()).toEqual(job.expected);
  },
);
