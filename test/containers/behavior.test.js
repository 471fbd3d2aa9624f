const { errno } = require('node:os').constants;
const { inspect } = require('node:util');
const spillway = require('../..');
const { addon, inChild } = require('../support');
const { useKey } = require('./support');

const { Arena, BoundedQueue, Deque, HashMap, HashSet, ManagedBuffer } = spillway;
const { SortedMap, SortedSet, StableVector, Vector } = spillway;
const key = useKey('behavior');
const charged = () => key.stats().currentBytes;
const upTo = (length) => Array.from({ length }, (_, i) => i);

const made = [];
/** Makes a container that is freed when the test ends. */
function make(Class, ...parameters) {
  const count =
    { Arena: 0, ManagedBuffer: 0, BoundedQueue: 2, HashMap: 2, SortedMap: 2 }[Class.name] ?? 1;
  made.push(new Class(...parameters.slice(0, count), { key, ...parameters[count] }));
  return made.at(-1);
}

describe('containers', () => {
  afterEach(() => made.splice(0).forEach((container) => container.free()));

  describe('types', () => {
    test.each([
      ['u8', 256, RangeError],
      ['i8', -129, RangeError],
      ['u32', -1, RangeError],
      ['u32', 2 ** 32, RangeError],
      ['i32', 2 ** 31, RangeError],
      ['i32', 0.5, RangeError],
      ['u16', NaN, RangeError],
      ['f32', 1e39, RangeError],
      ['u64', -1n, RangeError],
      ['i64', 2n ** 63n, RangeError],
      ['i64', 0, TypeError],
      ['f64', '0', TypeError],
      ['f64', 0n, TypeError],
      ['f64', null, TypeError],
      [{ a: 'u8' }, {}, TypeError],
      [{ a: { b: 'u8' } }, { a: { b: 256 } }, RangeError],
    ])('%j refuses %p everywhere', (type, value, Class) => {
      for (const List of [Vector, StableVector, Deque]) {
        const list = make(List, type);
        expect(() => list.push(value)).toThrow(Class);
        expect(list.length).toBe(0);
      }
      expect(() => make(BoundedQueue, type, 1).push(value)).toThrow(Class);
      for (const Map of [HashMap, SortedMap]) {
        expect(() => make(Map, type, 'u8').set(value, 1)).toThrow(Class);
        expect(() => make(Map, 'string', type).set('k', value)).toThrow(Class);
      }
    });

    test('a value is rounded only by f32 and u8c', () => {
      const list = make(Vector, { a: 'f32', b: 'u8c' });
      list.push({ a: 0.1, b: 300 });
      expect(list.get(0)).toEqual({ a: Math.fround(0.1), b: 255 });
    });

    test('a struct is laid out as in C, and may have any field name', () => {
      const list = make(Vector, { a: 'u8', b: 'u32', ['__proto__']: 'u16' });
      list.push({ a: 1, b: 2, ['__proto__']: 3 });
      expect([...list.view()]).toEqual([1, 0, 0, 0, 2, 0, 0, 0, 3, 0, 0, 0]);
      expect(JSON.stringify(list.get(0))).toBe('{"a":1,"b":2,"__proto__":3}');
    });

    test('mistakes are named', () => {
      const circular = {};
      circular.self = circular;
      expect(() => new Vector('f46')).toThrow(/type to be one of/);
      expect(() => new Vector('string')).toThrow(TypeError);
      expect(() => new Vector({})).toThrow(TypeError);
      expect(() => new Vector(circular)).toThrow(TypeError);
      expect(() => new HashMap('u8')).toThrow(/valueType/);
      expect(() => new HashSet('strnig')).toThrow(/Did you mean/);
      expect(() => new Deque('u8', { kye: key })).toThrow(/Unknown option "kye"/);
      expect(() => new Deque('u8', { key, arena: new Arena() })).toThrow(/left out/);
      expect(() => make(Vector, { at: { x: 'u8' } }).push({ at: { x: -1 } })).toThrow(
        'Expected value.at.x to be an integer from 0 to 255, but received -1.',
      );
    });
  });

  describe.each([HashMap, SortedMap])('%p', (Class) => {
    test.each([
      ['u32', 1, [2 ** 32 + 1, 1.5, '1', 1n, true]],
      ['u32', 2 ** 32 - 1, [-1]],
      ['i32', -1, [2 ** 32 - 1]],
      ['u8', 0, [256, NaN, null, undefined]],
      ['u8c', 255, [300]],
      ['f32', Math.fround(0.1), [0.1]],
      ['u64', 1n, [2n ** 64n + 1n, 1]],
      ['string', '1', [1, Buffer.from('1')]],
      ['bytes', Buffer.from('1'), ['1', [49], Uint16Array.of(49)]],
      [{ a: 'u8' }, { a: 1 }, [{ a: 257 }, 1]],
    ])('of %j never takes another key for %p', (type, held, others) => {
      const map = make(Class, type, 'u8').set(held, 7);
      for (const other of others) {
        expect([map.get(other), map.has(other), map.delete(other)]).toEqual([
          undefined,
          false,
          false,
        ]);
        expect(() => map.set(other, 8)).toThrow(/Expected key/);
      }
      expect([map.size, map.get(held)]).toEqual([1, 7]);
    });

    test('has one NaN and one zero', () => {
      const [otherNaN] = new Float64Array(BigUint64Array.of(0xfff8000000000123n).buffer);
      const map = make(Class, 'f64', 'f64').set(-0, -0).set(otherNaN, 1).set(NaN, 2);
      expect([...map]).toEqual([
        [0, -0],
        [NaN, 2],
      ]);
      expect(make(Class, { x: 'f64' }, 'u8').set({ x: otherNaN }, 1).get({ x: NaN })).toBe(1);
    });

    test.each(['', 'x'.repeat(100), 'é'.repeat(70_000)])('keeps lone surrogates (%#)', (start) => {
      const texts = ['\ud800', '\ud801', '\udc00\ud800', '\ufeff', '\uff61', '\ufffd', '😀'];
      const entries = texts.map((text) => [start + text, text + start]);
      const map = make(Class, 'string', 'string');
      for (const entry of entries) map.set(...entry);
      expect([...map]).toEqual(entries);
    });

    test('copies bytes on the way in and out', () => {
      const bytes = Uint8Array.of(1);
      const map = make(Class, 'bytes', 'bytes').set(bytes, bytes);
      bytes[0] = 2;
      for (const part of [...map][0]) part[0] = 3;
      expect([...map]).toEqual([[Uint8Array.of(1), Uint8Array.of(1)]]);
    });

    test('forEach sees what is added and not what is deleted', () => {
      const visits = (map) => {
        const seen = [];
        map.set(0, 0).forEach(function (value, k, container) {
          this.push([k, value, container === map]);
          if (k < 300) map.set(k + 1, k).set(k + 2, k);
          map.delete(k + (k % 2));
        }, seen);
        return seen;
      };
      expect(visits(make(Class, 'u32', 'u32'))).toEqual(visits(new Map()));
    });

    test("a struct's getter may use another map", () => {
      const other = make(Class, 'string', 'string');
      const busy = {
        get a() {
          return other.set('other key', 'other value').size;
        },
      };
      expect([...make(Class, 'string', { a: 'u8' }).set('k', busy)]).toEqual([['k', { a: 1 }]]);
      expect([...make(Class, { a: 'u8' }, 'string').set(busy, 'v')]).toEqual([[{ a: 1 }, 'v']]);
    });

    test('as a cache of changing text, its memory levels off', () => {
      const map = make(Class, 'string', 'string');
      const churn = (from) => {
        for (let i = from; i < from + 10_000; i++) {
          map.set(`key ${i}`, 'v'.repeat(i % 200));
          if (map.size > 500) map.delete(map.keys().next().value);
        }
        return charged();
      };
      const settled = churn(100_000);
      expect(churn(200_000)).toBeLessThan(settled * 1.2);
      map.clear();
      expect(charged()).toBe(0);
    });

    test('at its limit, it takes new keys in place of deleted ones', () => {
      const map = make(Class, 'u32', 'u32');
      key.limit = '64KB';
      expect(() => upTo(1e5).forEach((i) => map.set(i, i))).toThrow(/limit/);
      const { size } = map;
      for (let i = 0; i < size / 4; i++) map.delete(i);
      for (let i = 0; i < size / 8; i++) map.set(size + i, i);
      expect(map.get(size)).toBe(0);
    });
  });

  test('a range may end at any number', () => {
    const set = make(SortedSet, 'u8').add(1).add(2).add(255);
    expect([...set.range({ gt: 1.5, lt: Infinity })]).toEqual([2, 255]);
    expect([set.floor(1000), set.ceiling(-5), set.floor(0.5)]).toEqual([255, 1, undefined]);
    expect(() => set.range({ gt: 1, gte: 1 })).toThrow(TypeError);
    expect(() => set.range({ lt: '2' })).toThrow(TypeError);
  });

  describe.each([Vector, StableVector, Deque])('%p', (Class) => {
    test('reads as an Array does', () => {
      const array = [3, NaN, -0, 3];
      const list = make(Class, 'f64');
      list.push(...array);
      const read = (target) => {
        const visits = [];
        target.forEach((value, index, self) => visits.push([value, index, self === target]));
        const found = [3, NaN, 0, '3'].map((v) => [
          target.indexOf(v),
          target.indexOf(v, -1),
          target.includes(v),
        ]);
        return [
          visits,
          found,
          [...target.keys()],
          [...target.entries()],
          target.at(-1.5),
          target.at(9),
        ];
      };
      expect(read(list)).toEqual(read(array));
      expect([list.get(-1), list.get(0.5), list.get(4)]).toEqual([undefined, undefined, undefined]);
    });

    test('pushes all the values or none', () => {
      const list = make(Class, 'u8');
      expect(() => list.push(1, 2, -1)).toThrow(RangeError);
      expect(list.length).toBe(0);
    });

    test('can fill nearly all of a limit', () => {
      const list = make(Class, 'f64');
      key.limit = '3MB';
      expect(() => upTo(4e5).forEach((i) => list.push(i))).toThrow(/limit/);
      expect(list.length * 8).toBeGreaterThan(0.95 * key.limit);
    });
  });

  describe('Vector', () => {
    test('allocates nothing while it is small, and returns to that', () => {
      const { allocations } = key.stats();
      const list = make(Vector, 'u32', { inlineCapacity: 4 });
      list.push(1, 2, 3, 4);
      expect(key.stats().allocations).toBe(allocations);
      list.push(5);
      expect(charged()).toBe(list.capacity * 4);
      list.length = 2;
      list.shrinkToFit();
      expect([charged(), ...list]).toEqual([0, 1, 2]);
    });

    test('appends typed arrays and its own view', () => {
      const list = make(Vector, 'u16');
      list.append(Uint16Array.from(upTo(500)));
      list.append(Float64Array.of(7));
      list.append(list.view());
      list.view()[0] = 9;
      expect(list.toArray()).toEqual([9, ...upTo(500).slice(1), 7, ...upTo(500), 7]);
      expect(() => list.append(Int16Array.of(1, -1))).toThrow(RangeError);
      expect(list.length).toBe(1002);
    });

    test('swaps and clones with the keys that the memory is charged to', () => {
      const list = make(Vector, 'u8');
      list.resize(1000, 1);
      const copy = list.clone({ key: 'behavior/copy' }).set(0, 2);
      made.push(copy);
      list.swap(copy);
      expect([list.get(0), list.key.name, copy.get(0), copy.key]).toEqual([
        2,
        'behavior/copy',
        1,
        key,
      ]);
      expect(() => list.swap(make(Vector, 'i8'))).toThrow('a Vector of u8');
    });

    test('a comparison that throws or meddles leaves it unsorted and whole', () => {
      const list = make(Vector, 'u32');
      list.append(upTo(2000));
      let calls = 0;
      const failing = (a, b) => (++calls === 5000 ? JSON.parse('{') : b - a);
      expect(() => list.sort(failing)).toThrow(SyntaxError);
      expect(list.toArray()).toEqual(upTo(2000));
      expect(() => list.sort(() => (list.clear(), 1))).toThrow('changed during a sort');
    });

    test('is a sorted set by a comparison too', () => {
      const list = make(Vector, { id: 'u8', score: 'u8' });
      const byScore = (a, b) => b.score - a.score;
      const inserted = [5, 9, 5].map((score, id) => list.insertUnique({ id, score }, byScore));
      expect([inserted, list.toArray().map(({ id }) => id)]).toEqual([
        [true, true, false],
        [1, 0],
      ]);
    });
  });

  describe('StableVector', () => {
    test('never moves an element, and gives chunks back as it shrinks', () => {
      const list = make(StableVector, 'u32', { chunkSize: 4096 });
      list.push(1);
      const first = list.view(0);
      list.resize(10_000);
      first[0] = 2;
      expect([list.get(0), charged()]).toEqual([2, 10 * 4096]);
      expect([...list.chunks()].map((chunk) => chunk.length)).toEqual([
        ...Array(9).fill(1024),
        784,
      ]);
      while (list.length > 1024) list.pop();
      expect(charged()).toBe(2 * 4096);
      list.resize(5);
      expect(charged()).toBe(4096);
    });

    test('holds more than 2^32 elements', () => {
      const list = make(StableVector, 'u8', { chunkSize: '256MB' });
      list.set(2 ** 32 + 5, 7).push(8);
      expect([list.length, list.get(5), list.get(2 ** 32 + 5), list.pop()]).toEqual([
        2 ** 32 + 7,
        0,
        7,
        8,
      ]);
    });
  });

  describe('Deque', () => {
    test('costs nothing at first, and reuses its blocks as a queue', () => {
      const queue = make(Deque, 'f64', { blockSize: 256 });
      expect(charged()).toBe(0);
      const flow = (add, remove) => {
        for (let i = 0; i < 10_000; i++) if (queue[add](i) > 100) queue[remove]();
        return key.stats().allocations;
      };
      const allocations = flow('push', 'shift');
      expect([flow('push', 'shift'), flow('unshift', 'pop')]).toEqual([allocations, allocations]);
      queue.clear();
      expect(charged()).toBe(0);
    });

    test.each(['push', 'unshift', 'pop', 'shift', 'insert', 'erase', 'clear'])(
      'iteration notices %s',
      (name) => {
        const deque = make(Deque, 'u8');
        deque.push(1, 2, 3);
        const iterator = deque.entries();
        deque.set(0, 4);
        expect(iterator.next().value).toEqual([0, 4]);
        expect(() => deque.forEach(() => deque[name](1, 1))).toThrow('changed during iteration');
        expect(() => iterator.next()).toThrow('changed during iteration');
      },
    );

    test('several share an arena, which outlives them', () => {
      const arena = make(Arena);
      const [a, b] = [1, 2].map(() => new Deque('u32', { arena, blockSize: 16 }));
      for (const i of upTo(99)) (a.push(i), b.unshift(i));
      a.free();
      expect([b.toArray().reverse(), b.key, charged()]).toEqual([upTo(99), key, 4096]);
    });
  });

  describe('ManagedBuffer', () => {
    test.each([
      [{}, [1024, 2048, 4096]],
      [{ growFactor: 1, growIncrement: 10, blockSize: 1 }, [10, 20, 30]],
      [{ growFactor: 3, growIncrement: 0, blockSize: 4 }, [4, 12, 36]],
      [{ maxSize: 3000 }, [1024, 2048, 3000]],
    ])('grows by the policy %j', (policy, capacities) => {
      const buffer = make(ManagedBuffer, policy);
      expect(capacities.map(() => (buffer.reserve(buffer.capacity + 1), buffer.capacity))).toEqual(
        capacities,
      );
    });

    test('tells the maximum from a lack of memory', () => {
      const buffer = make(ManagedBuffer, { maxSize: '8KB' });
      buffer.write('é');
      expect(buffer.reserveWritable('8KB')).toBe('over-maximum');
      expect(() => buffer.write(new Uint8Array(8192))).toThrow(RangeError);
      addon.injectFault('allocate', { times: 1, errno: errno.ENOMEM });
      expect(buffer.reserve('8KB')).toBe('out-of-memory');
      key.limit = '4KB';
      expect([buffer.reserve('8KB'), buffer.capacity, ...buffer]).toEqual([
        'out-of-memory',
        1024,
        0xc3,
        0xa9,
      ]);
      expect(buffer.reserve('4KB')).toBe('ok');
    });

    test.each([16, new Uint8Array(16)])(
      'keeps its default buffer through a reset (%#)',
      (defaultBuffer) => {
        const buffer = make(ManagedBuffer, { defaultBuffer });
        const first = buffer.writable.buffer;
        buffer.write('0123456789');
        for (let i = 0; i < 8; i++) buffer.write(buffer.written);
        expect(Buffer.from(buffer.written).toString()).toBe('0123456789'.repeat(256));
        buffer.reset();
        expect(buffer.writable.buffer).toBe(defaultBuffer.buffer ?? first);
        expect([buffer.position, buffer.capacity, charged()]).toEqual([
          0,
          16,
          defaultBuffer === 16 ? 16 : 0,
        ]);
      },
    );
  });

  test('a BoundedQueue outlasts a comparison that throws or meddles', () => {
    let meddle;
    const queue = make(BoundedQueue, 'u8', 20, { compare: (a, b) => (meddle?.(), a - b) });
    for (const i of upTo(20)) queue.push(i + 9);
    let calls = 0;
    meddle = () => ++calls === 4 && JSON.parse('{');
    expect(() => queue.push(0)).toThrow(SyntaxError);
    for (const name of ['toArray', 'pop']) {
      meddle = () => ((meddle = undefined), queue[name]());
      expect(() => queue.push(0)).toThrow('changed during a comparison');
    }
    expect(queue.toArray()).toEqual(upTo(19).map((i) => i + 9));
    expect(make(BoundedQueue, 'u8', 0).push(1)).toBe(false);
  });

  test('console.log shows the contents', () => {
    const list = make(Vector, 'u8');
    list.append(upTo(200));
    const deque = make(Deque, { x: 'i64' });
    deque.push({ x: 1n });
    expect(inspect(list, { maxArrayLength: 2 })).toBe(
      'Vector<u8>(200) [ 0, 1, ... 198 more items ]',
    );
    expect(inspect(deque)).toBe('Deque<{ x: i64 }>(1) [ { x: 1n } ]');
    expect(inspect(make(HashMap, 'string', 'u8').set('a', 1))).toBe(
      "HashMap<string, u8>(1) { 'a' => 1 }",
    );
    expect(inspect(make(SortedSet, 'u8').add(2).add(1))).toBe('SortedSet<u8>(2) { 1, 2 }');
    expect(inspect([make(HashSet, 'u8')], { depth: 0 })).toBe('[ [HashSet<u8>] ]');
  });
});

test('a map far larger than the heap works, and the collector frees it', () => {
  const result = inChild(
    async ({ HashMap, memoryKey }) => {
      const key = memoryKey('forgotten');
      const found = (() => {
        const map = new HashMap('string', 'f64', { key });
        for (let i = 0; i < 1e6; i++) map.set(`a key on no heap, number ${i}`, i);
        return map.get('a key on no heap, number 777777');
      })();
      for (let turn = 0; turn < 500 && key.stats().currentBytes; turn++) {
        global.gc();
        await new Promise((resolve) => setTimeout(resolve, 5));
      }
      return [found, key.stats().peakBytes > 2 ** 25, key.stats().currentBytes];
    },
    undefined,
    { flags: ['--expose-gc', '--max-old-space-size=16'] },
  );
  expect(result).toEqual([777777, true, 0]);
});
