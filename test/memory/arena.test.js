const { inspect } = require('node:util');
const { Arena } = require('../..');
const { useKey } = require('../containers/support');

const key = useKey('arena');

test('blocks grow by half up to the maximum, and none is taken before it is needed', () => {
  const arena = new Arena({ key, blockSize: 1000, maxBlockSize: 2000 });
  expect(key.stats().currentBytes).toBe(0);
  const buffers = new Set(Array.from({ length: 60 }, () => arena.array('u8', 100).buffer));
  expect([...buffers].map((buffer) => buffer.byteLength)).toEqual([1000, 1500, 2000, 2000]);
  expect(inspect(arena)).toBe("Arena { byteLength: 6000, capacity: 6500, key: 'arena' }");
  arena.free();
});

test('a large piece has a block of its own, and the current block stays in use', () => {
  const arena = new Arena({ key });
  const [first, large, next] = [1, '1MB', 1].map((size) => arena.allocate(size));
  expect([large.buffer.byteLength, next.buffer === first.buffer, next.byteOffset]).toEqual([
    2 ** 20,
    true,
    8,
  ]);
  arena.free();
});

test('typed arrays are aligned for their kind', () => {
  const arena = new Arena({ key });
  arena.array('u8', 3);
  const words = arena.array('i64', 2);
  expect([words.byteOffset, ...words]).toEqual([8, 0n, 0n]);
  arena.free();
});

test('reset keeps the latest block, zeroed, so that a steady load stops allocating', () => {
  const arena = new Arena({ key });
  const serve = () => {
    const dirty = Array.from({ length: 100 }, () => arena.allocate(200)).filter((bytes) => {
      const wasDirty = bytes.some(Boolean);
      bytes.fill(1);
      return wasDirty;
    });
    expect(dirty).toEqual([]);
    arena.reset();
    return key.stats().allocations;
  };
  const allocations = Array.from({ length: 8 }, serve);
  expect(allocations.at(-1)).toBe(allocations.at(-3));
  expect(key.stats().currentCount).toBe(1);
  arena.free();
});

test('a refusal changes nothing, and a smaller block is taken if that fits', () => {
  const arena = new Arena({ key });
  key.limit = 1000;
  expect(() => arena.allocate(1001)).toThrow(expect.objectContaining({ code: 'ERR_MEMORY_LIMIT' }));
  expect([arena.tryAllocate(1001), arena.tryAllocate(2 ** 52), arena.capacity]).toEqual([
    null,
    null,
    0,
  ]);
  expect(arena.tryAllocate(900)).toHaveLength(900);
  arena.free();
});

test('bad arguments are refused', () => {
  const arena = new Arena({ key });
  for (const alignment of [0, 3, 8192])
    expect(() => arena.allocate(1, { alignment })).toThrow(RangeError);
  expect(() => arena.array('f16', 1)).toThrow(TypeError);
  expect(() => new Arena({ blockSize: 0 })).toThrow(RangeError);
  expect(() => new Arena({ blockSize: '2KB', maxBlockSize: '1KB' })).toThrow(RangeError);
});
