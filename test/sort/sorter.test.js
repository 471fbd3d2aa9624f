const { memoryKey, Sorter } = require('../..');
const { charged, failure, useFolder } = require('../support');
const { collect, ORDERS, shuffled } = require('./values/support');

const folder = useFolder();

const inOrder = async (rows) =>
  (await collect(rows)).map((row, i) => row.n === i).lastIndexOf(false) < 0;

describe.each(ORDERS)('with %s', (_, order) => {
  let sorter;
  const make = (options) => (sorter = new Sorter({ ...order, memory: '1MB', ...options }));
  afterEach(() => sorter.close());

  test('it can be read again, cleared and filled again, by push or pushAll', async () => {
    make();
    for (const [round, count] of [20_000, 0, 10, 15_000, 3000].entries()) {
      if (round % 2) await sorter.pushAll(shuffled(count));
      else for (const row of shuffled(count)) sorter.push(row);
      for await (const row of sorter) if (row.n === 5) break;
      for (let pass = 0; pass < 2; pass++) {
        expect(await inOrder(sorter)).toBe(true);
        const strategy = count > 10_000 ? 'external' : 'memory';
        expect(sorter.report).toMatchObject({ rowsRead: count, rowsWritten: count, strategy });
      }
      expect(sorter.length).toBe(count);
      sorter.clear();
    }
  });

  test('limit, offset and unique hold for every reading and every sort', async () => {
    make({ limit: 2, offset: 1, unique: true });
    for (const least of [0, 50_000]) {
      for (const { n } of shuffled(30_000)) sorter.push({ n: least + (n >> 1) });
      const wanted = [{ n: least + 1 }, { n: least + 2 }];
      expect([await collect(sorter), await collect(sorter)]).toEqual([wanted, wanted]);
      sorter.clear();
    }
  });

  test('a row that is refused leaves it as it was', async () => {
    make().push({ n: 1 });
    expect(() => sorter.push({ n: 2, bad: () => {} })).toThrow(/^Row 2/);
    expect(() =>
      sorter.push({
        n: 2,
        get again() {
          return sorter.push({ n: 3 });
        },
      }),
    ).toThrow(TypeError);
    await sorter.pushAll([{ n: 0 }]);
    expect(await collect(sorter)).toEqual([{ n: 0 }, { n: 1 }]);
  });

  test('while pushAll is under way, it takes only close', async () => {
    const pushing = failure(make().pushAll(shuffled(1e9)));
    expect(() => sorter.push({ n: 0 })).toThrow(/Await pushAll/);
    expect(() => sorter.clear()).toThrow(/Await pushAll/);
    await expect(sorter.pushAll([])).rejects.toThrow(/Await pushAll/);
    await expect(collect(sorter)).rejects.toThrow(/Await pushAll/);
    await sorter[Symbol.asyncDispose]();
    expect([(await pushing).message, charged()]).toEqual(['The sorter is closed.', 0]);
    for (const use of [
      () => sorter.push({}),
      () => sorter.clear(),
      () => sorter[Symbol.asyncIterator](),
    ]) {
      expect(use).toThrow('The sorter is closed.');
    }
  });

  test.each([
    ['another reading', async () => expect(await inOrder(sorter)).toBe(true)],
    ['clear', () => sorter.clear()],
    ['close', () => sorter.close()],
  ])('a reading is ended by %s', async (_, action) => {
    await make().pushAll(shuffled(12_000));
    const reading = sorter[Symbol.asyncIterator]();
    expect((await reading.next()).value.n).toBe(0);
    expect(() => sorter.push({ n: 0 })).toThrow(/Call clear\(\)/);
    await action();
    await expect(reading.next()).rejects.toThrow(TypeError);
  });

  test('a reading that has not begun leaves the next sort alone', async () => {
    make().push({ n: 5 });
    const first = failure(sorter[Symbol.asyncIterator]().next());
    sorter.clear();
    expect(await first).toBeInstanceOf(TypeError);
    sorter.push({ n: 0 });
    expect(await collect(sorter)).toEqual([{ n: 0 }]);
  });

  test('a failure frees its memory, and lasts until it is cleared', async () => {
    const error = await failure(
      make({ tempDir: folder.path('missing') }).pushAll(shuffled(30_000)),
    );
    expect(error.code).toBe('ERR_IO');
    expect(await failure(collect(sorter))).toBe(error);
    sorter.clear();
    await sorter.pushAll(shuffled(10));
    expect(await collect(sorter)).toHaveLength(10);
  });

  test('a second sort of the same size allocates nothing large', async () => {
    const key = memoryKey('test/sorter');
    make({ key, memory: '64MB' });
    const allocated = [];
    for (let round = 0; round < 2; round++) {
      const before = key.stats().allocatedBytes;
      await sorter.pushAll(shuffled(15_000));
      await collect(sorter);
      sorter.clear();
      allocated.push(key.stats().allocatedBytes - before);
    }
    expect(allocated[1]).toBeLessThan(allocated[0] / 100);
    await sorter.close();
    expect(key.stats().currentBytes).toBe(0);
  });
});
