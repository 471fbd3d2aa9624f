// A large table sets numbers in batches, which no operation may be able to tell.
const { HashMap, memoryKey } = require('../..');
const { expectSame, seeded } = require('../support');

test('a large HashMap agrees with a Map, whatever follows a set', () => {
  const random = seeded();
  const [ours, model] = [new HashMap('f64', 'f64'), new Map()];
  const cursors = new Map([ours, model].map((map) => [map, map.entries()]));
  const reads = [
    (map, key) => map.get(key),
    (map, key) => map.has(key),
    (map, key) => map.delete(key),
    (map) => map.size,
    (map) => cursors.get(map).next().value,
    (map, key) => map.set(key + 0.5, 1).get(key),
    (map, key) => void (map === ours && key % 500 === 0 && map.shrinkToFit()),
  ];
  for (let round = 0; round < 8000; round++) {
    let key = 0;
    for (let count = 1 + random(100); count > 0; count--) {
      key = random(4) ? random(400_000) - 1000 : key;
      for (const map of [ours, model]) map.set(key, round + count / 8);
    }
    const read = reads[random(reads.length)];
    expect(read(ours, key)).toEqual(read(model, key));
  }
  expectSame(String([...ours]), String([...model]));
  ours.set(-5000, 1).clear();
  expect([...ours]).toEqual([]);
  ours.free();
});

test('the set that a limit refuses is the one that throws', () => {
  const map = new HashMap('u32', 'u32', { key: memoryKey('large-hash', { limit: '4MB' }) });
  let count = 0;
  expect(() => {
    for (; ; count++) map.set(count, count);
  }).toThrow('limit');
  expect([count > 100_000, map.size, map.get(count - 1)]).toEqual([true, count, count - 1]);
  map.free();
});
