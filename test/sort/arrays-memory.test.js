// Arguments, kinds of memory, and what may happen to that memory during an async sort.
const { once } = require('node:events');
const fs = require('node:fs');
const { ENOMEM } = require('node:os').constants.errno;
const { setImmediate: nextTurn } = require('node:timers/promises');
const vm = require('node:vm');
const { Worker } = require('node:worker_threads');
const spillway = require('../..');
const { shaped } = require('../../bench/arrays/shapes');
const {
  addon,
  failure,
  inChild,
  programFor,
  seeded,
  SIMD_PATHS,
  useFolder,
} = require('../support');

const { allocate, argsort, argsortAsync, mapFile, memoryKey, sort, sortAsync, topK, topKAsync } =
  spillway;
const folder = useFolder();
const VALUES = shaped(Float64Array, 'random', 300_000, seeded());
const SORTED = VALUES.toSorted();
const BYTES = VALUES.byteLength;

const same = (a, b) => a.length === b.length && a.every((value, i) => value === b[i]);
const detach = (buffer) => structuredClone(buffer, { transfer: [buffer] });

function filled(buffer, offset = 0) {
  const array = new Float64Array(buffer, offset);
  array.set(VALUES);
  return array;
}

describe('arguments', () => {
  const array = Float64Array.of(2, 1);

  test.each([
    [() => sort([2, 1]), 'TypeError', /array to be a typed array/],
    [() => sort(new DataView(array.buffer)), 'TypeError', /typed array/],
    [() => sort({ [Symbol.toStringTag]: 'Int8Array', length: 99 }), 'TypeError', /typed array/],
    [() => sort(array, (a, b) => a - b), 'TypeError', /options to be an object/],
    [() => sort(array, { oder: 'desc' }), 'TypeError', /Unknown option "oder".*order/],
    [() => sort(array, { signal: AbortSignal.abort() }), 'TypeError', /Unknown option "signal"/],
    [() => sort(array, { order: 'down' }), 'TypeError', /'asc', 'desc'/],
    [() => sort(array, { threads: 0 }), 'RangeError', /threads/],
    [() => topK(array), 'TypeError', /k to be an integer/],
    [() => topK(array, -1), 'RangeError', /k to be an integer/],
    [() => argsort(), 'TypeError', /a typed array or a list/],
    [() => argsort([]), 'RangeError', /1 to 256/],
    [() => argsort([2, 1]), 'TypeError', /columns\[0\] to be a typed array/],
    [() => argsort([{ order: 'asc' }]), 'TypeError', /columns\[0\].key/],
    [() => argsort([{ key: array, nulls: 'last' }]), 'TypeError', /Unknown option "nulls"/],
    [() => argsort([array, new Int8Array(3)]), 'RangeError', /length of columns\[1\] to be 2/],
  ])('%s is refused', (call, name, message) => {
    expect(call).toThrow(
      expect.objectContaining({ name, message: expect.stringMatching(message) }),
    );
  });

  test('the async forms reject in place of throwing', async () => {
    for (const call of [sortAsync, argsortAsync, topKAsync]) {
      expect((await failure(call('text'))).name).toBe('TypeError');
    }
  });

  test('a detached array is refused, also when an option detaches it', () => {
    const doomed = VALUES.slice();
    const options = {
      get order() {
        return void detach(doomed.buffer);
      },
    };
    expect(() => sort(doomed, options)).toThrow(/detached/);
    expect(() => argsort(doomed)).toThrow(/detached/);
    expect(() => topK(doomed, 1)).toThrow(/detached/);
  });

  test('a false length is ignored', () => {
    const lying = (value) => Object.defineProperty(VALUES.slice(0, 3000), 'length', { value });
    expect(argsort(lying(9000))).toHaveLength(3000);
    expect(topK(lying(9000), Infinity)).toHaveLength(3000);
    expect(same(VALUES.slice(0, 3000).sort(), sort(lying(9)).slice())).toBe(true);
  });

  test('subclasses and arrays of another realm are taken', () => {
    const buffer = Buffer.from('spillway');
    expect(topK(buffer, Infinity)).toStrictEqual(Uint8Array.from(buffer).sort());
    expect(sort(buffer)).toBe(buffer);
    expect(buffer.toString()).toBe('aillpswy');
    expect([...argsort(vm.runInNewContext('Int32Array.of(3, 1, 2)'))]).toEqual([1, 2, 0]);
  });
});

describe.each([
  ['an ArrayBuffer', BYTES, () => new ArrayBuffer(BYTES + 8)],
  ['a resizable one', BYTES, () => new ArrayBuffer(BYTES + 8, { maxByteLength: 2 * BYTES })],
  ['shared memory', 0, () => new SharedArrayBuffer(BYTES + 8)],
  ['a block', 0, () => allocate(BYTES + 8).buffer],
])('on %s', (name, copiedBytes, makeBuffer) => {
  test('every form gives the same result', async () => {
    const array = filled(makeBuffer(), 8);
    const columns = [new Uint8Array(array.length).map((_, i) => i), { key: array, order: 'desc' }];
    expect(same(await argsortAsync(columns), argsort(columns))).toBe(true);
    expect(same(await topKAsync(array, 5, { order: 'desc' }), SORTED.slice(-5).reverse())).toBe(
      true,
    );
    expect(same(array, VALUES)).toBe(true);
    expect(await sortAsync(array)).toBe(array);
    expect(same(array, SORTED)).toBe(true);
    expect(same(sort(filled(makeBuffer(), 8)), SORTED)).toBe(true);
  });

  test(`sortAsync ${copiedBytes ? 'charges its copy to the key' : 'makes no copy'}`, async () => {
    const key = memoryKey(`arrays/${name}`);
    await sortAsync(filled(makeBuffer(), 8), { key });
    const { currentBytes, peakBytes } = key.stats();
    expect(currentBytes).toBe(0);
    expect(peakBytes).toBeGreaterThan(copiedBytes);
    expect(peakBytes).toBeLessThan(copiedBytes + 100_000);
  });

  test('an abort at any time keeps every value', async () => {
    let aborts = 0;
    for (let turns = 0; turns < 5000; turns = 2 * turns + 1) {
      const array = filled(makeBuffer(), 8);
      const controller = new AbortController();
      const ended = sortAsync(array, { signal: controller.signal }).catch((error) => {
        expect(error).toMatchObject({ name: 'AbortError', code: 'ABORT_ERR', cause: 'enough' });
        aborts++;
        sort(array);
      });
      for (let turn = 0; turn < turns; turn++) await nextTurn();
      controller.abort('enough');
      await ended;
      expect(same(array, SORTED)).toBe(true);
    }
    expect(aborts).toBeGreaterThan(0);
  });
});

test('a mapped file is sorted where it lies', async () => {
  const file = folder.write('values.f64', VALUES);
  const block = mapFile(file, { writable: true });
  await sortAsync(new Float64Array(block.buffer));
  block.free();
  expect(fs.readFileSync(file).equals(Buffer.from(SORTED.buffer))).toBe(true);
});

test('short arrays have async forms too, which heed a signal', async () => {
  const array = Int16Array.of(3, 1, 2);
  const error = await failure(sortAsync(array, { signal: AbortSignal.abort() }));
  expect([error.code, ...array]).toEqual(['ABORT_ERR', 3, 1, 2]);
  expect([...(await argsortAsync(array))]).toEqual([1, 2, 0]);
  expect([...(await topKAsync(array, 0))]).toEqual([]);
  expect([...(await sortAsync(array))]).toEqual([1, 2, 3]);
  expect([...(await argsortAsync(new Int8Array()))]).toEqual([]);
});

describe('when memory or threads are refused', () => {
  test("a key's limit fails the call and changes nothing", async () => {
    const key = memoryKey('arrays/small', { limit: '100KB' });
    const array = VALUES.slice();
    expect(() => argsort(array, { key })).toThrow(
      expect.objectContaining({ code: 'ERR_MEMORY_LIMIT' }),
    );
    expect((await failure(sortAsync(array, { key }))).code).toBe('ERR_MEMORY_LIMIT');
    const shared = filled(new SharedArrayBuffer(BYTES));
    expect((await failure(argsortAsync(shared, { key }))).code).toBe('ERR_MEMORY_LIMIT');
    expect(same(array, VALUES)).toBe(true);
    expect(same(topK(array, 9, { key }), SORTED.slice(0, 9))).toBe(true);
    expect(same(sort(array, { key }), SORTED)).toBe(true);
    expect(key.stats().currentBytes).toBe(0);
  });

  test.each(['thread', 'allocate'])('a failure of any %s call keeps every value', async (call) => {
    for (let after = 0, affected = 1; affected; after++) {
      const array = filled(
        call === 'thread' ? new SharedArrayBuffer(BYTES) : new ArrayBuffer(BYTES),
      );
      addon.injectFault(call, { after, errno: ENOMEM });
      const outcome = await sortAsync(array, { threads: 3 }).catch((error) => error);
      affected = addon.clearFaults();
      expect(outcome.code).toBe(affected ? 'ERR_OUT_OF_MEMORY' : undefined);
      expect(same(sort(array), SORTED)).toBe(true);
    }
  });
});

describe.each([sortAsync, argsortAsync, (array) => topKAsync(array, 99)])('during %p', (call) => {
  test.each([
    ['free()', (block) => block.free()],
    ['resize()', (block) => block.resize(2 * BYTES)],
    ['a transfer', (block) => addon.detachBuffer(block.buffer)],
  ])('%s of a block is an error', async (_, disturb) => {
    const key = memoryKey('arrays/blocks');
    const block = allocate(BYTES, { key });
    const sorting = call(filled(block.buffer));
    await nextTurn();
    disturb(block);
    expect((await failure(sorting)).message).toMatch(/freed, resized or detached/);
    block.free();
    expect(key.stats().currentBytes).toBe(0);
  });

  test.each([
    ['detaching', detach],
    ['shrinking', (buffer) => buffer.resize(800)],
  ])('%s a buffer is an error', async (_, disturb) => {
    for (const turns of [0, 1]) {
      const buffer = new ArrayBuffer(BYTES, { maxByteLength: BYTES });
      const sorting = call(filled(buffer));
      if (turns) await nextTurn();
      disturb(buffer);
      expect((await failure(sorting)).message).toMatch(/freed, resized or detached/);
    }
  });
});

test('writes from another thread spoil only the order', async () => {
  const buffer = new SharedArrayBuffer(8 * 150_000 + 128);
  const scribble = `
    const words = new Int32Array(require('node:worker_threads').workerData, 64, 300_000);
    require('node:worker_threads').parentPort.postMessage(0);
    for (let x = 1; ; x = (Math.imul(x, 69069) + 1) | 0) words[(x >>> 8) % words.length] = x;`;
  const worker = new Worker(scribble, { eval: true, workerData: buffer });
  try {
    await once(worker, 'message');
    for (const simd of SIMD_PATHS) {
      addon.limitSimd(simd);
      for (const Kind of [Float64Array, Int32Array, Uint16Array, Uint8Array]) {
        const array = new Kind(buffer, 64, 150_000);
        expect(sort(argsort([array, array])).every((row, i) => row === i)).toBe(true);
        expect(topK(array, 5000)).toHaveLength(5000);
        await sortAsync(sort(array), { order: 'desc' });
      }
    }
  } finally {
    await worker.terminate();
  }
  const bytes = new Uint8Array(buffer);
  expect([...bytes.subarray(0, 64), ...bytes.subarray(-64)]).toEqual(Array(128).fill(0));
});

describe('in a process of its own', () => {
  function keepSorting({ allocate, argsortAsync, sortAsync }) {
    for (const buffer of [new ArrayBuffer(8e6), new SharedArrayBuffer(8e6), allocate(8e6).buffer]) {
      const array = new Int32Array(buffer);
      for (let i = 0; i < array.length; i++) array[i] = Math.imul(i, 0x9e3779b9);
      const again = () => Promise.all([argsortAsync(array), sortAsync(array)]).then(again);
      again();
    }
    require('node:worker_threads').parentPort?.postMessage(0);
  }

  test('a worker may be terminated, and the process may exit', () => {
    const left = inChild(async ({ memoryKey }, program) => {
      const { Worker } = require('node:worker_threads');
      for (const ms of [0, 10, 60]) {
        const worker = new Worker(program, { eval: true });
        await require('node:events').once(worker, 'message');
        await require('node:timers/promises').setTimeout(ms);
        await worker.terminate();
      }
      const { currentBytes } = memoryKey('spillway').stats();
      eval(program);
      setTimeout(() => process.exit(0), 20);
      return currentBytes;
    }, programFor(keepSorting));
    expect(left).toBe(0);
  });

  test('the event loop turns all along, and the collector takes nothing that a job uses', () => {
    const body = async ({ argsortAsync }) => {
      let turns = 0;
      const timer = setInterval(() => (turns++, globalThis.gc()), 1);
      const falling = () => new Float64Array(new SharedArrayBuffer(32e6)).fill(1, 0, 2e6);
      const indexes = await argsortAsync(falling());
      clearInterval(timer);
      return [turns > 0, indexes.every((row, i) => row === (i + 2e6) % 4e6)];
    };
    expect(inChild(body, null, { flags: ['--expose-gc'] })).toEqual([true, true]);
  });
});
