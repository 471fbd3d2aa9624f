const { once } = require('node:events');
const { Worker } = require('node:worker_threads');
const fc = require('fast-check');
const { allocate, memoryKey, memoryReport, memoryTable, sortFile, tryAllocate } = require('../..');
const {
  failure,
  inChild,
  joinLines,
  programFor,
  property,
  randomLines,
  ROOT,
  run,
  useFolder,
} = require('../support');

const folder = useFolder();
let serial = 0;

test('statistics and limits agree with a model', () => {
  const paths = ['', '/a', '/a/b', '/c'];
  const step = fc.tuple(
    fc.constantFrom('allocate', 'allocate', 'resize', 'free', 'reset'),
    fc.constantFrom(...paths),
    fc.nat(9000),
    fc.nat(),
  );
  fc.assert(
    fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
      const root = `model${serial++}`;
      const limits = { '': 40_000, '/a': 15_000 };
      const fresh = () => ({
        currentBytes: 0,
        peakBytes: 0,
        lowBytes: 0,
        currentCount: 0,
        peakCount: 0,
        lowCount: 0,
        allocations: 0,
        frees: 0,
        allocatedBytes: 0,
        freedBytes: 0,
      });
      const model = Object.fromEntries(paths.map((path) => [path, fresh()]));
      const key = (path) => memoryKey(root + path, { limit: limits[path] });
      paths.forEach(key);
      const change = (path, bytes, count) => {
        const above = paths.filter((other) => path.startsWith(other));
        if (
          bytes > 0 &&
          above.some((other) => model[other].currentBytes + bytes > (limits[other] ?? Infinity))
        )
          return false;
        for (const stats of above.map((other) => model[other])) {
          stats[bytes > 0 ? 'allocatedBytes' : 'freedBytes'] += Math.abs(bytes);
          stats[count > 0 ? 'allocations' : 'frees'] += Math.abs(count);
          for (const [unit, by] of [
            ['Bytes', bytes],
            ['Count', count],
          ]) {
            const now = (stats[`current${unit}`] += by);
            stats[`peak${unit}`] = Math.max(stats[`peak${unit}`], now);
            stats[`low${unit}`] = Math.min(stats[`low${unit}`], now);
          }
        }
        return true;
      };
      const held = [];
      for (const [action, path, bytes, pick] of steps) {
        const [owner, block] = held[pick % held.length] ?? [];
        if (action === 'allocate') {
          const made = tryAllocate(bytes, { key: key(path) });
          expect(made !== null).toBe(change(path, bytes, 1));
          if (made) held.push([path, made]);
        } else if (action === 'reset') {
          key(path).resetMarks();
          for (const stats of paths
            .filter((other) => other.startsWith(path))
            .map((other) => model[other])) {
            Object.assign(stats, {
              peakBytes: stats.currentBytes,
              lowBytes: stats.currentBytes,
              peakCount: stats.currentCount,
              lowCount: stats.currentCount,
            });
          }
        } else if (block && action === 'free') {
          change(owner, -block.byteLength, -1);
          held.splice(pick % held.length, 1)[0][1].free();
        } else if (block && change(owner, bytes - block.byteLength, 0)) {
          block.resize(bytes);
        } else if (block) {
          expect(() => block.resize(bytes)).toThrow('limit');
        }
        for (const other of paths) expect(key(other).stats()).toMatchObject(model[other]);
      }
      for (const [, block] of held) block.free();
      expect(key('').stats()).toMatchObject({ currentBytes: 0, overheadBytes: 0, leaks: 0 });
    }),
    property(60),
  );
});

test('a limit error names the largest consumers', () => {
  memoryKey('shop', { limit: '4MB' });
  const blocks = [
    allocate('1MB', { key: 'shop/cart' }),
    allocate('2.5MB', { key: 'shop/images/large' }),
    allocate('3MB'),
  ];
  expect(() => allocate('1MB', { key: 'shop/cart' })).toThrow(
    expect.objectContaining({
      code: 'ERR_MEMORY_LIMIT',
      message: expect.stringMatching(
        /shop holds 3.5MB of its limit of 4MB.* shop\/images\/large \(2.5MB\), shop\/cart \(1MB\)$/,
      ),
    }),
  );
  expect(memoryTable()).toMatch(/^shop +3.5MB +3.5MB +4MB /m);
  memoryKey('shop').limit = Infinity;
  blocks.push(allocate('1MB', { key: 'shop/cart' }));
  for (const block of blocks) block.free();
});

test('overhead counts the rest of the pages', () => {
  const block = allocate(5000, { key: 'rounded' });
  expect(block.key.stats().overheadBytes).toBeGreaterThan(block.usableSize - 5000);
  block.free();
});

test.each(['', '/a', 'a/', 'a//b', 'a\nb', 'x'.repeat(300), 7, {}])('%j is no name', (name) => {
  expect(() => memoryKey(name)).toThrow('memory key');
});

test('totals hold across workers, and can be split by thread', async () => {
  const own = allocate(100, { key: 'threads/x' });
  const churn = ({ allocate }) => {
    for (let i = 0; i < 5000; i++) allocate(50, { key: 'threads/x' }).free();
    globalThis.kept = allocate(1000, { key: 'threads/x' });
    const { parentPort } = require('node:worker_threads');
    parentPort.on('message', () => {}).postMessage('ready');
  };
  const workers = [0, 1].map(() => new Worker(programFor(churn), { eval: true }));
  await Promise.all(workers.map((worker) => once(worker, 'message')));
  expect(memoryKey('threads').stats()).toMatchObject({
    currentBytes: 2100,
    allocations: 10_003,
    frees: 10_000,
  });
  const rows = memoryReport({ byThread: true }).filter(({ name }) => name === 'threads');
  expect(rows.map((row) => [row.threadId, row.currentBytes])).toEqual([
    [0, 100],
    ...workers.map(({ threadId }) => [threadId, 1000]),
  ]);
  await Promise.all(workers.map((worker) => worker.terminate()));
  expect(memoryKey('threads').stats()).toMatchObject({ currentBytes: 100, leaks: 2 });
  own.free();
});

test('what the collector frees is a leak, and a switch tells where it was made', () => {
  const { whileViewed, stats, leaks } = inChild(
    async ({ allocate, debugMemory, memoryKey, memoryLeaks }) => {
      const collect = async () => {
        for (let i = 0; i < 5; i++)
          await new Promise((resolve) => setTimeout(resolve, 5, globalThis.gc()));
        return memoryKey('lost').stats();
      };
      debugMemory({ leaks: true });
      function forgetful() {
        globalThis.view = new Uint8Array(allocate(8192, { key: 'lost' }).buffer);
        allocate(100, { key: 'lost' }).free();
      }
      forgetful();
      const whileViewed = await collect();
      globalThis.view = undefined;
      return { whileViewed, stats: await collect(), leaks: memoryLeaks() };
    },
    null,
    { flags: ['--expose-gc'] },
  );
  expect(whileViewed).toMatchObject({ currentBytes: 8192, leaks: 0 });
  expect(stats).toMatchObject({ currentBytes: 0, frees: 2, leaks: 1, leakedBytes: 8192 });
  expect(leaks).toEqual([
    { key: 'lost', count: 1, bytes: 8192, stack: expect.stringContaining('forgetful') },
  ]);
});

test("a sort is charged to its key, and spills to stay within the key's limit", async () => {
  const key = memoryKey('etl', { limit: '6MB' });
  const input = folder.write('in', joinLines(randomLines(300_000)));
  const report = await sortFile(input, folder.path('out'), { key: 'etl/sort', memory: '1GB' });
  expect(report.strategy).toBe('external');
  expect(key.stats()).toMatchObject({ currentBytes: 0, peakBytes: report.peakMemory });
  key.limit = '100KB';
  expect(await failure(sortFile(input, folder.path('out'), { key }))).toMatchObject({
    code: 'ERR_MEMORY_LIMIT',
    message: expect.stringContaining('etl holds'),
  });
});

test('the Prometheus example runs', () => {
  expect(run(process.execPath, ['examples/prometheus.js'], { cwd: ROOT }).stdout).toContain(
    'spillway_memory_bytes{key="app"} 1048576',
  );
});
