const fs = require('node:fs');
const { errno } = require('node:os').constants;
const { inspect } = require('node:util');
const { allocate, mapFile, memoryKey, tryAllocate } = require('../..');
const { addon, exceptQemu, inChild, useFolder } = require('../support');

const folder = useFolder();
const MB = 2 ** 20;
const key = memoryKey('blocks');
afterEach(() =>
  expect(key.stats()).toMatchObject({ currentCount: 0, currentBytes: 0, overheadBytes: 0 }),
);

const isAll = (bytes, value) =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).equals(
    Buffer.alloc(bytes.length, value),
  );

/** What the kernel says of the mapping that holds an address. */
function kernelView(address) {
  for (const entry of fs.readFileSync('/proc/self/smaps', 'utf8').split(/\n(?=[0-9a-f]+-)/)) {
    const [start, end] = /^(\w+)-(\w+)/
      .exec(entry)
      .slice(1)
      .map((hex) => BigInt(`0x${hex}`));
    const bytes = (name) => Number(new RegExp(`^${name}: +(\\d+)`, 'm').exec(entry)[1]) * 1024;
    if (address >= start && address < end)
      return { start, end, entry, bytes, flags: /VmFlags: (.*)/.exec(entry)[1].split(' ') };
  }
}

/** Reads memory by its address, which shows that the address is true. */
function readAt(address, length) {
  const [descriptor, bytes] = [fs.openSync('/proc/self/mem'), Buffer.alloc(length)];
  fs.readSync(descriptor, bytes, 0, length, address);
  fs.closeSync(descriptor);
  return bytes.toString();
}

test.each([1, 16, 64, 2048, 4096, 2 * MB, 256 * MB])(
  'alignment %i holds at every size',
  (alignment) => {
    const block = allocate(5, { key, alignment });
    Buffer.from(block.buffer).write('hello');
    for (const size of [5, 100, 5000, 3 * MB, 7 * MB + 1, 2 * MB, 6]) {
      block.resize(size);
      expect(block.address % BigInt(alignment)).toBe(0n);
      expect(readAt(block.address, 5)).toBe('hello');
      expect(block.usableSize).toBeGreaterThanOrEqual(block.byteLength);
    }
    block.free();
  },
);

exceptQemu('whole pages are mapped as the block says, and kept from a forked child', () => {
  const block = allocate(10, { key, pages: 'normal' });
  const { address, byteLength } = block.mapping;
  const { end, bytes, flags } = kernelView(address);
  expect([address, byteLength, block.pageType]).toEqual([
    block.address,
    bytes('KernelPageSize'),
    'normal',
  ]);
  expect(end).toBeGreaterThanOrEqual(address + BigInt(byteLength));
  expect(flags).toContain('dc');
  block.free();
});

test.each([0, 1, 100, 5000, 3 * MB + 5])('old bytes never show in %i bytes', (size) => {
  for (let round = 0; round < 5; round++) {
    const block = allocate(size, { key });
    expect(isAll(new Uint8Array(block.buffer), 0)).toBe(true);
    new Uint8Array(block.buffer).fill(7);
    block.resize(size >> 1);
    block.resize(2 * size);
    expect(isAll(new Uint8Array(block.buffer, 0, size >> 1), 7)).toBe(true);
    expect(isAll(new Uint8Array(block.buffer, size >> 1), 0)).toBe(true);
    block.free();
  }
});

test.each([100, 8192, 4 * MB])('a stale view of %i bytes harms nothing', (size) => {
  const block = allocate(size, { key });
  const beforeResize = new Uint8Array(block.buffer).fill(1);
  block.resize(size + 1);
  const beforeFree = new Uint8Array(block.buffer);
  block.free();
  const other = allocate(size, { key });
  for (const stale of [beforeResize, beforeFree]) {
    expect([stale.length >= size, isAll(stale, 0)]).toEqual([true, true]);
    stale.fill(9);
  }
  expect(isAll(new Uint8Array(other.buffer), 0)).toBe(true);
  other[Symbol.dispose]();
});

test('a debug switch detaches', () => {
  const lengths = inChild(
    ({ allocate }) => {
      const block = allocate(100);
      const view = new Uint8Array(block.buffer);
      block.free();
      return view.length;
    },
    null,
    { env: { SPILLWAY_DEBUG: 'detach' } },
  );
  expect(lengths).toBe(0);
});

test.each([100, MB])('a refusal of %i bytes changes nothing', (size) => {
  const block = allocate(10, { key });
  const [{ buffer }, before] = [block, key.stats()];
  addon.injectFault('allocate', { errno: errno.ENOMEM });
  expect(tryAllocate(size, { key })).toBeNull();
  for (const refused of [() => allocate(size, { key }), () => block.resize(size)]) {
    expect(refused).toThrow(expect.objectContaining({ code: 'ERR_OUT_OF_MEMORY' }));
  }
  expect([block.buffer === buffer, key.stats()]).toEqual([true, before]);
  block.free();
});

test('what no ArrayBuffer or address space holds is refused', () => {
  expect(tryAllocate(2 ** 52, { key })).toBeNull();
  expect(tryAllocate(1, { key, alignment: 2 ** 52 })).toBeNull();
  expect(() => allocate(1, { alignment: 48 })).toThrow('power of two');
  expect(() => tryAllocate(-1)).toThrow('size');
});

describe('huge pages', () => {
  const POOL = '/proc/sys/vm/nr_hugepages';
  const freePages = () =>
    Number(/HugePages_Free: +(\d+)/.exec(fs.readFileSync('/proc/meminfo', 'utf8'))?.[1] ?? 0);
  const reserved = freePages() >= 4;
  if (!reserved)
    console.warn(`Skipping MAP_HUGETLB: it needs four free huge pages. As root: echo 4 > ${POOL}`);

  (reserved ? test : test.skip).each(['huge', 'prefer-huge'])(
    '%s takes reserved ones, and gives them back',
    (pages) => {
      const before = freePages();
      const block = allocate(100, { key, pages });
      const pageSize = block.mapping.byteLength;
      Buffer.from(block.buffer).write('kept');
      block.resize(pageSize + 1);
      const { bytes, flags } = kernelView(block.address);
      expect([block.pageType, bytes('KernelPageSize'), freePages()]).toEqual([
        'huge',
        pageSize,
        before - 2,
      ]);
      expect([flags.includes('ht'), readAt(block.address, 4)]).toEqual([true, 'kept']);
      const stale = new Uint8Array(block.buffer);
      block.free();
      stale.fill(1);
      expect(freePages()).toBe(before);
    },
  );

  test('huge fails when the pool is too small, and says how to fill it', () => {
    const size = Math.min((freePages() + 1) * 2 * MB, 2 ** 32);
    expect(() => allocate(size, { key, pages: 'huge' })).toThrow('vm.nr_hugepages');
    expect(tryAllocate(size, { key, pages: 'huge' })).toBeNull();
  });

  test('prefer-huge falls back, and tells what it got', () => {
    addon.injectFault('huge-pages', { errno: errno.ENOMEM });
    const block = allocate('4MB', { key, pages: 'prefer-huge' });
    const transparent = kernelView(block.address).bytes('AnonHugePages') > 0;
    expect(block.pageType).toBe(transparent ? 'transparent-huge' : 'normal');
    block.free();

    addon.injectFault('allocate', { errno: errno.ENOMEM, times: 1 });
    const last = allocate('4MB', { key, pages: 'prefer-huge' });
    expect([last.pageType, kernelView(last.address).flags.includes('hg')]).toEqual([
      'normal',
      false,
    ]);
    last.free();
  });
});

describe('mapFile', () => {
  const content = '0123456789'.repeat(1000);

  test.each([false, true])('maps a window; writable: %s', (writable) => {
    const file = folder.write('data', content);
    const block = mapFile(file, { key, offset: 4099, length: 5, writable });
    const bytes = Buffer.from(block.buffer);
    expect([String(bytes), block.pageType, key.stats().currentBytes]).toEqual(['90123', 'file', 5]);
    expect(kernelView(block.address).entry).toContain(file);
    expect(() => block.resize(9)).toThrow('cannot be resized');
    bytes.write('A');
    block.free();
    bytes.write('BB');
    expect(folder.read('data').slice(4099, 4101)).toBe(writable ? 'A0' : '90');
  });

  test('maps all by default, even of nothing', () => {
    for (const text of [content, '']) {
      const block = mapFile(folder.write('data', text), { key });
      expect(String(Buffer.from(block.buffer))).toBe(text);
      block.free();
    }
  });

  test('refuses what is not there', () => {
    const file = folder.write('data', content);
    expect(() => mapFile(file, { offset: 10_001 })).toThrow('offset');
    expect(() => mapFile(file, { offset: 1, length: 10_000 })).toThrow('9999 bytes');
    expect(() => mapFile(folder.path())).toThrow('regular file');
    expect(() => mapFile(folder.path('absent'))).toThrow(
      expect.objectContaining({ code: 'ERR_IO', systemCode: 'ENOENT' }),
    );
  });
});

describe('every operation', () => {
  const members = [
    'buffer',
    'byteLength',
    'pageType',
    'address',
    'usableSize',
    'mapping',
    'resize',
  ];
  const use = (block, receiver, name) => {
    const member = Reflect.get(Object.getPrototypeOf(block), name, receiver);
    return typeof member === 'function' ? member.call(receiver, 64) : member;
  };
  const states = {
    freed: (block) => block.free(),
    transferred: (block) => addon.detachBuffer(block.buffer),
  };

  test.each(
    Object.keys(states).flatMap((state) => [
      [state, 10],
      [state, MB],
    ]),
  )('on a %s block of %i bytes throws', (state, size) => {
    const block = allocate(size, { key });
    states[state](block);
    for (const name of members) expect(() => use(block, block, name)).toThrow(state);
    expect(inspect(block)).toMatch(/^Block/);
    block.free();
    block.free();
    expect(block.freed).toBe(true);
  });

  test('on a receiver or handle of the wrong type throws', () => {
    const block = allocate(10, { key });
    for (const wrong of [undefined, null, 1, {}, key, Object.create(block), new Proxy(block, {})]) {
      for (const name of [...members, 'free', 'freed', 'key'])
        expect(() => use(block, wrong, name)).toThrow();
    }
    for (const wrong of [undefined, {}, key.handle]) {
      for (const name of ['resizeBlock', 'freeBlock', 'describeBlock', 'cancelJob'])
        expect(() => addon[name](wrong, 1)).toThrow('handle');
    }
    block.free();
  });
});

test('a buffer that a BYOB reader has taken stays valid after free()', () => {
  const outcome = inChild(
    async ({ allocate }) => {
      const block = allocate(8192);
      const pull = ({ byobRequest }) => byobRequest.respond(byobRequest.view.fill(5).length);
      const reader = new ReadableStream({ type: 'bytes', pull }).getReader({ mode: 'byob' });
      const { value } = await reader.read(new Uint8Array(block.buffer));
      const before = value[0];
      block.free();
      await new Promise((resolve) => setTimeout(resolve, 10, globalThis.gc()));
      return [before, value.fill(6)[8191], block.key.stats().currentBytes];
    },
    null,
    { flags: ['--expose-gc'] },
  );
  expect(outcome).toEqual([5, 6, 0]);
});

test('where external buffers are refused, allocate says why and sorting works', async () => {
  addon.injectFault('external-buffer', { errno: errno.EPERM });
  expect(() => allocate(10, { key })).toThrow(
    expect.objectContaining({
      code: 'ERR_UNSUPPORTED',
      message: expect.stringContaining('Electron'),
    }),
  );
  expect(await folder.sort('a.csv', 'k\nb\na\n', { by: 'k' })).toBe('k\na\nb\n');
});

test('V8 learns of the pressure once', () => {
  const growth = inChild(({ allocate }) => {
    const before = process.memoryUsage().external;
    globalThis.block = allocate('100MB');
    return process.memoryUsage().external - before;
  });
  expect(Math.round(growth / (100 * MB))).toBe(1);
});

// In a virtual machine, a thousand rounds of normal pages take minutes. RUNS=25 gives that many.
test.each([
  [40 * Number(process.env.RUNS ?? 1), undefined],
  [1000, 'prefer-huge'],
])(
  'filling and freeing 64 MB %i times in one loop keeps RSS flat; pages: %s',
  (rounds, pages) => {
    const growth = inChild(
      ({ allocate }, { rounds, pages }) => {
        const before = process.memoryUsage.rss();
        let most = 0;
        for (let i = 0; i < rounds; i++) {
          const block = allocate('64MB', { pages });
          new Uint8Array(block.buffer).fill(1);
          block.free();
          most = Math.max(most, process.memoryUsage.rss() - before);
        }
        return most;
      },
      { rounds, pages },
      { timeout: 580_000 },
    );
    expect(growth).toBeLessThan(16 * MB);
  },
  600_000,
);
