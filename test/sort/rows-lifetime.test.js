// How a sort of rows ends, and what it leaves behind. useFolder() checks that nothing stays charged.
const { getEventListeners } = require('node:events');
const { Readable, Writable } = require('node:stream');
const { pipeline } = require('node:stream/promises');
const { memoryKey, sortRows } = require('../..');
const { charged, failure, inChild, ROOT, until, useFolder } = require('../support');
const { collect, ORDERS, shuffled } = require('./values/support');

const folder = useFolder();
const COUNT = 20_000;

/** A source that notes whether it was closed, and stalls for ever after `rows`. */
function stalling(rows) {
  const source = {
    stalled: false,
    closed: 0,
    [Symbol.asyncIterator]: () => source,
    next() {
      const result = rows.next();
      source.stalled = result.done;
      return result.done ? new Promise(() => {}) : Promise.resolve(result);
    },
    return: async () => ({ done: true, value: source.closed++ }),
  };
  return source;
}

describe.each(ORDERS)('with %s', (_, order) => {
  const options = { ...order, memory: '1MB' };

  test('it works inside pipeline', async () => {
    let inOrder = 0;
    const write = (row, _, done) => done(void (inOrder += row.n === inOrder));
    const output = new Writable({ objectMode: true, write });
    await pipeline(Readable.from(shuffled(COUNT)), (rows) => sortRows(rows, options), output);
    expect(inOrder).toBe(COUNT);
  });

  test('a pipeline that fails at either end frees everything', async () => {
    const error = new Error('broken');
    const refusing = new Writable({ objectMode: true, write: (_, __, done) => done(error) });
    expect(await failure(pipeline(sortRows(shuffled(COUNT), options), refusing))).toBe(error);
    await until(() => charged() === 0);
    const input = Readable.from(shuffled(COUNT)).map((row) =>
      row.id < COUNT - 1 ? row : Promise.reject(error),
    );
    expect(await failure(pipeline(input, (rows) => sortRows(rows, options), collect))).toBe(error);
    await until(() => charged() === 0);
  });

  test('leaving the loop frees everything, and leaves a report', async () => {
    const key = memoryKey('test/rows');
    key.resetMarks();
    const output = sortRows(shuffled(COUNT), { ...options, key, tempDir: folder.path() });
    for await (const row of output) if (row.n === 2) break;
    expect(output.report).toMatchObject({ rowsWritten: 3, strategy: 'external' });
    expect(key.stats()).toMatchObject({ currentBytes: 0, peakBytes: output.report.peakMemory });
    expect(folder.list()).toEqual([]);
    expect(await output.next()).toEqual({ done: true, value: undefined });
  });

  test('return() closes a source that has stalled, or has not been read', async () => {
    const source = stalling(shuffled(COUNT));
    const output = sortRows(source, options);
    const first = output.next();
    await until(() => source.stalled);
    await output.return();
    expect([(await first).done, source.closed, charged()]).toEqual([true, 1, 0]);

    const stream = Readable.from(shuffled(5));
    await sortRows(stream, options)[Symbol.asyncDispose]();
    expect(stream.destroyed).toBe(true);
  });

  test('a signal ends it at any stage', async () => {
    for (const stage of ['before', 'input', 'output']) {
      const controller = new AbortController();
      const source = stage === 'output' ? shuffled(COUNT) : stalling(shuffled(COUNT));
      if (stage === 'before') controller.abort('why');
      const output = sortRows(source, { ...options, signal: controller.signal });
      if (stage === 'output') await output.next();
      const ended = stage === 'output' ? undefined : failure(output.next());
      if (stage === 'input') await until(() => source.stalled);
      controller.abort('why');
      expect(await (ended ?? failure(output.next()))).toMatchObject({
        name: 'AbortError',
        cause: 'why',
      });
      expect([source.closed ?? 1, charged()]).toEqual([1, 0]);
      expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
    }
  });

  test('calls of next() need not wait for each other', async () => {
    const output = sortRows(shuffled(5000), options);
    const results = await Promise.all(Array.from({ length: 5002 }, () => output.next()));
    expect(results.filter(({ done, value }, i) => (i < 5000 ? value.n === i : done)).length).toBe(
      5002,
    );
  });

  test('a temporary folder that is not there is an error', async () => {
    const tempDir = folder.path('missing');
    const error = await failure(collect(sortRows(shuffled(COUNT), { ...options, tempDir })));
    expect(error).toMatchObject({ code: 'ERR_IO', systemCode: 'ENOENT' });
  });

  test('the event loop turns while a sync iterable is read, and while rows are taken', async () => {
    let turns = 0;
    const timer = setInterval(() => turns++, 0);
    const [reading, writing] = [new Set(), new Set()];
    const work = (seen) => {
      for (const end = performance.now() + 1; performance.now() < end;) seen.add(turns);
    };
    function* slow() {
      for (const row of shuffled(100)) yield (work(reading), row);
    }
    for await (const row of sortRows(slow(), options)) work(row && writing);
    clearInterval(timer);
    expect(Math.min(reading.size, writing.size)).toBeGreaterThan(5);
  });

  test.each(['key or compare', 'encode', 'decode', 'getter', 'source'])(
    'null thrown by the %s surfaces unchanged',
    async (thrower) => {
      let calls = 0;
      const after = (name, result) => {
        if (name === thrower && ++calls > COUNT / 2) throw null;
        return result;
      };
      let closed = false;
      function* source() {
        try {
          for (const { n, pad } of shuffled(COUNT)) {
            yield after('source', {
              n,
              get pad() {
                return after('getter', pad);
              },
            });
          }
        } finally {
          closed = true;
        }
      }
      const output = sortRows(source(), {
        memory: '1MB',
        by: order.by && ((row) => after('key or compare', row.n)),
        compare: order.compare && ((a, b) => after('key or compare', a.n - b.n)),
        codec: thrower.endsWith('code')
          ? {
              encode: (row) => after('encode', JSON.stringify(row)),
              decode: (text) => after('decode', JSON.parse(text)),
            }
          : undefined,
      });
      expect([await failure(collect(output)), closed]).toEqual([null, true]);
    },
  );
});

test('a worker may be terminated at any point', () => {
  const body = async ({ memoryReport }, root) => {
    const { Worker } = require('node:worker_threads');
    const { once } = require('node:events');
    const inWorker = async ({ sortBy, sortRows }, { parentPort, workerData }) => {
      const rows = Array.from({ length: 30_000 }, (_, i) => ({
        n: (i * 7919) % 30_000,
        pad: 'x'.repeat(60),
      }));
      const order = workerData % 3 ? { by: 'n' } : { compare: (a, b) => a.n - b.n };
      parentPort.postMessage('ready');
      for (;;) {
        if (workerData % 3 === 1) sortBy(rows, 'n');
        else for await (const row of sortRows(rows, { ...order, memory: '1MB' })) row.n++;
      }
    };
    const code = `(${inWorker})(require(${JSON.stringify(root)}), require('node:worker_threads'))`;
    for (let i = 0; i < 9; i++) {
      const worker = new Worker(code, { eval: true, workerData: i });
      await once(worker, 'message');
      await new Promise((resolve) => setTimeout(resolve, 10 + 17 * i));
      await worker.terminate();
    }
    return memoryReport().find(({ name }) => name === 'spillway').currentBytes;
  };
  expect(inChild(body, ROOT)).toBe(0);
});

test('a sort that is abandoned is collected, and does not keep the process alive', () => {
  const body = async ({ memoryKey, sortRows }) => {
    const rows = Array.from({ length: 50_000 }, (_, i) => -i);
    const begin = async () => void (await sortRows(rows, { key: 'left' }).next());
    await begin();
    const held = memoryKey('left').stats().currentBytes;
    while (memoryKey('left').stats().currentBytes > 0) {
      global.gc();
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
    await (global.kept = sortRows(rows)).next();
    return held > 0;
  };
  expect(inChild(body, null, { flags: ['--expose-gc'] })).toBe(true);
});

test('rows that are kept do not keep their neighbours, so a small heap is enough', () => {
  const body = async ({ sortRows }) => {
    function* rows() {
      for (let n = 400_000; n-- > 0;)
        yield { n, a: `${n}`.padEnd(12), b: `${n}`.padEnd(40), c: 'c'.repeat(99) };
    }
    const kept = [];
    for await (const row of sortRows(rows(), { by: 'n', memory: '8MB' }))
      if (row.n % 500 === 0) kept.push(row);
    return kept.length;
  };
  expect(inChild(body, null, { flags: ['--max-old-space-size=24'] })).toBe(800);
});
