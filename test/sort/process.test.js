// How jobs live with the process around them.
const dns = require('node:dns/promises');
const fs = require('node:fs');
const { once } = require('node:events');
const { Worker } = require('node:worker_threads');
const { sortFile, SpillwayError } = require('../..');
const {
  addon,
  charged,
  exceptQemu,
  expectSame,
  failure,
  inChild,
  joinLines,
  programFor,
  randomLines,
  run,
  useFolder,
} = require('../support');

const folder = useFolder();
const lines = randomLines(300_000);

/** An input that never ends. */
function stalledInput(name = 'fifo') {
  run('mkfifo', [folder.path(name)]);
  return folder.path(name);
}

describe('signal', () => {
  test.each([
    ['an input that never comes', () => [stalledInput(), folder.write('out', 'old')]],
    ['an input that never ends', () => ['/dev/urandom', folder.write('out', 'old')]],
    ['an output that nobody reads', () => [folder.write('out', 'old'), stalledInput()]],
  ])('cancels %s', async (_, paths) => {
    const controller = new AbortController();
    const onProgress = () => controller.abort('enough');
    const error = await failure(
      sortFile(...paths(), { signal: controller.signal, onProgress, memory: '8MB' }),
    );
    expect(error).toBeInstanceOf(SpillwayError);
    expect(error).toMatchObject({ name: 'AbortError', code: 'ABORT_ERR', cause: 'enough' });
    expect(folder.read('out')).toBe('old');
  });

  test('that is already aborted starts nothing', async () => {
    expect(await failure(folder.sort('in', 'a\n', { signal: AbortSignal.abort() }))).toMatchObject({
      code: 'ABORT_ERR',
    });
    expect(folder.list()).toEqual(['in']);
  });
});

test('progress ends at the totals', async () => {
  const seen = [];
  await folder.sort('in', 'b\na\n', { onProgress: (progress) => seen.push(progress) });
  expect(seen.at(-1)).toEqual({
    phase: 'writing',
    bytesRead: 4,
    totalBytes: 4,
    rowsRead: 2,
    rowsWritten: 2,
  });
});

test.each([null, undefined, 'text'])(
  'a callback that throws %p has it surface unchanged',
  async (thrown) => {
    const onProgress = () => {
      throw thrown;
    };
    expect(await failure(sortFile(stalledInput(), folder.path('out'), { onProgress }))).toBe(
      thrown,
    );
  },
);

test("an error carries its caller's stack", async () => {
  async function theCaller() {
    await sortFile(folder.path('absent'), folder.path('out'));
  }
  expect((await failure(theCaller())).stack).toContain('theCaller');
});

test("eight jobs at once leave libuv's threads free, and are charged while they run", async () => {
  const controller = new AbortController();
  const jobs = Array.from({ length: 8 }, (_, i) =>
    failure(sortFile(stalledInput(`in${i}`), folder.path('out'), { signal: controller.signal })),
  );
  await new Promise((resolve) => setTimeout(resolve, 50));
  expect(charged('spillway/sort')).toBeGreaterThan(0);
  expect(await fs.promises.readFile(folder.write('other', 'text'), 'utf8')).toBe('text');
  expect((await dns.lookup('localhost')).address).toMatch(/^127\.|^::1$/);
  controller.abort();
  await Promise.all(jobs);
});

describe('workers', () => {
  const inWorker = (body, argument) => new Worker(programFor(body, argument), { eval: true });

  test('several sort at once', async () => {
    const input = folder.write('in', joinLines(lines));
    const sort = ({ sortFile }, paths) => sortFile(...paths, { memory: '4MB' });
    await Promise.all(
      ['a', 'b', 'c'].map((name) => once(inWorker(sort, [input, folder.path(name)]), 'exit')),
    );
    for (const name of ['a', 'b', 'c']) expectSame(folder.read(name), joinLines(lines.toSorted()));
  });

  test('one that is terminated takes its job with it', async () => {
    for (let delay = 0; delay < 60; delay += 5) {
      const worker = inWorker(({ sortFile, createSortStream }, output) => {
        sortFile('/dev/urandom', output, { memory: '4MB' });
        require('node:fs').createReadStream('/dev/urandom').pipe(createSortStream());
        require('node:worker_threads').parentPort.postMessage('started');
      }, folder.path('out'));
      await once(worker, 'message');
      await new Promise((resolve) => setTimeout(resolve, delay));
      await worker.terminate();
      expect([charged(), folder.list()]).toEqual([0, []]);
    }
  });
});

test('process.exit() during a job is quiet', () => {
  inChild(
    ({ sortFile }, output) =>
      sortFile('/dev/urandom', output, { memory: '4MB', onProgress: () => process.exit(0) }),
    folder.path('out'),
  );
  expect(folder.list()).toEqual([]);
});

test('the library installs no signal handler', () => {
  const [before, after] = inChild(
    async ({ sortFile }, file) => {
      const caught = () =>
        /SigCgt:\s*\w{8}(\w{8})/.exec(
          require('node:fs').readFileSync('/proc/self/status', 'utf8'),
        )[1];
      const before = caught();
      await sortFile(file, file);
      return [before, caught(), process.listenerCount('SIGINT')];
    },
    folder.write('in', 'b\na\n'),
  );
  expect(after).toBe(before);
});

exceptQemu('many small jobs keep RSS flat', () => {
  const growth = inChild(
    async ({ sortFile }, { input, jobs }) => {
      const rssAfter = async (count) => {
        for (let i = 0; i < count; i += 10) {
          await Promise.all(
            Array.from({ length: 10 }, () => sortFile(input, '/dev/null', { by: 'k' })),
          );
        }
        globalThis.gc();
        return process.memoryUsage.rss();
      };
      const warm = await rssAfter(10_000);
      return (await rssAfter(jobs)) - warm;
    },
    { input: folder.write('in.csv', 'k\nb\na\n'), jobs: process.env.CI ? 90_000 : 10_000 },
    { flags: ['--expose-gc', '--max-semi-space-size=2'] },
  );
  expect(growth).toBeLessThan(12 * 2 ** 20);
});

test('more than 2^24 distinct keys', async () => {
  const count = 2 ** 24 + 10;
  const input = folder.write('in', '');
  run('bash', ['-c', `seq ${count} -1 1 > "${input}"`]);
  const report = await sortFile(input, folder.path('out'), {
    by: { type: 'number' },
    unique: true,
    memory: '16MB',
  });
  expect(report.rowsWritten).toBe(count);
  expect(run('bash', ['-c', `seq ${count} | cmp - "${folder.path('out')}"`]).status).toBe(0);
});

test('positions beyond 2^32 bytes', async () => {
  // Mostly holes, so it takes little disk.
  const [width, count] = [2 ** 22, 1030];
  const descriptor = fs.openSync(folder.path('in'), 'w');
  for (let i = 0; i < count; i++) {
    fs.writeSync(descriptor, `${count - i},`, i * width);
    fs.writeSync(descriptor, '\n', (i + 1) * width - 1);
  }
  fs.closeSync(descriptor);
  const options = {
    format: 'csv',
    header: false,
    by: 0,
    limit: 3,
    carry: 'positions',
    memory: '64MB',
  };
  await sortFile(folder.path('in'), folder.path('out'), options);
  expect(folder.read('out').replaceAll('\0', '')).toBe('1,\n2,\n3,\n');
});

test('no argument crashes the addon', () => {
  const junk = [undefined, null, -1, 2 ** 60, 'x', {}, [], () => {}, new Uint8Array(1)];
  const refused = Object.keys(addon).filter((name) => /Job|^job|Records/.test(name));
  for (const name of refused) {
    for (const first of junk)
      for (const second of junk) expect(() => addon[name](first, second)).toThrow();
  }
});
