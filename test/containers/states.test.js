// Every operation of every container against every state of its receiver.
const { inspect } = require('node:util');
const spillway = require('../..');
const { addon } = require('../support');
const { useKey } = require('./support');

const key = useKey('states');
const { Arena, BoundedQueue, Deque, HashMap, HashSet, ManagedBuffer } = spillway;
const { SortedMap, SortedSet, StableVector, Vector } = spillway;

const filled = (container, add, count = 100) => {
  for (let i = 0; i < count; i++) add(container, i);
  return container;
};
const pushed = (list, count) => filled(list, (target, i) => target.push(i), count);
const added = (set) => filled(set, (target, i) => target.add(i));
const mapped = (map) => filled(map, (target, i) => target.set(i, i));

/** How to make each, and how to reach its buffer if a user can. */
const SUBJECTS = {
  Arena: [() => new Arena({ key }), (arena) => arena.allocate(1)],
  Vector: [() => pushed(new Vector('u32', { key })), (list) => list.view()],
  'small Vector': [() => pushed(new Vector('u32', { key }), 3), (list) => list.view()],
  StableVector: [() => pushed(new StableVector('u32', { key })), (list) => list.view(0)],
  ManagedBuffer: [() => filled(new ManagedBuffer({ key }), (b) => b.write('x')), (b) => b.written],
  Deque: [() => pushed(new Deque('u32', { key }))],
  BoundedQueue: [() => pushed(new BoundedQueue('u32', 9, { key }))],
  HashMap: [() => mapped(new HashMap('u32', 'u32', { key }))],
  HashSet: [() => added(new HashSet('u32', { key }))],
  SortedMap: [() => mapped(new SortedMap('u32', 'u32', { key }))],
  SortedSet: [() => added(new SortedSet('u32', { key }))],
};

const ARGUMENTS = {
  append: [[1]],
  array: ['u8', 1],
  clone: [],
  forEach: [() => {}],
  range: [],
  sort: [],
  write: ['x'],
  set: [1, 1],
  insert: [1, 1],
};
const ALWAYS_ALLOWED = ['key', 'freed', 'free', Symbol.dispose, inspect.custom];
/** Marked internal, and so absent from the type declarations. */
const INTERNAL = [
  'constructor',
  'backing',
  'checkAll',
  'compareAt',
  'intact',
  'lease',
  'live',
  'preview',
  'setLength',
  'watch',
];

/** Each method, getter and setter, as `[name, (receiver, parameters) => result]`. */
function operationsOf(container) {
  const operations = [];
  for (let level = container; Object.getPrototypeOf((level = Object.getPrototypeOf(level)));) {
    for (const name of Reflect.ownKeys(level).filter((name) => !INTERNAL.includes(name))) {
      const { value, get, set } = Object.getOwnPropertyDescriptor(level, name);
      const usual = (receiver) => (name === 'swap' ? [receiver] : (ARGUMENTS[name] ?? [1]));
      for (const call of [value, get, set].filter(Boolean))
        operations.push([name, (receiver, given = usual(receiver)) => call.apply(receiver, given)]);
    }
  }
  return operations;
}

function outcome(call) {
  try {
    const result = call();
    if (result?.next) [...result];
    return 'returned';
  } catch (error) {
    return `${error.name}: ${error.message}`;
  }
}

const outcomes = (operations, use) =>
  operations.map(([name, call]) => `${String(name)} ${outcome(() => use(call))}`);

describe.each(Object.entries(SUBJECTS))('%s', (title, [create, expose]) => {
  const sample = create();
  const all = operationsOf(sample);
  const guarded = all.filter(([name]) => !ALWAYS_ALLOWED.includes(name));
  sample.free();

  function withFresh(use) {
    const container = create();
    try {
      const result = use(container);
      if (result !== container) result?.free?.();
      return result?.next ? [...result] : undefined;
    } finally {
      container.free();
    }
  }

  test('takes every operation while it is live', () => {
    const results = outcomes(guarded, (call) => withFresh(call));
    expect(results.length).toBeGreaterThan(5);
    expect(results.filter((text) => !text.endsWith('returned'))).toEqual([]);
  });

  test('refuses every operation once it is freed', () => {
    const container = create();
    const iterator = container[Symbol.iterator]?.();
    container[Symbol.dispose]();
    container.free();
    const results = outcomes(guarded, (call) => call(container));
    expect(results.filter((text) => !/TypeError: .* has been freed/.test(text))).toEqual([]);
    if (iterator) expect(() => iterator.next()).toThrow('has been freed');
    expect([container.freed, container.key]).toEqual([true, key]);
    expect(inspect(container)).toMatch(/<freed>$/);
  });

  if (expose) {
    test('refuses to use a buffer that has been transferred, and can still be freed', () => {
      const results = outcomes(guarded, (call) =>
        withFresh((container) => {
          addon.detachBuffer(expose(container).buffer);
          expect(inspect(container)).toContain(container.constructor.name);
          const result = call(container);
          return result?.next ? [...result] : result;
        }),
      );
      // Its other chunks are sound, so a StableVector refuses only what needs the one that is gone.
      const unaffected =
        title === 'StableVector'
          ? /^(length|capacity|reserve|resize|clear|shrinkToFit) returned/
          : /^$/;
      const expected = /TypeError: .* has been transferred/;
      expect(results.filter((text) => !expected.test(text) && !unaffected.test(text))).toEqual([]);
    });
  }

  test('refuses a receiver of another type', () => {
    const other = title === 'Arena' ? new Vector('u8') : new Arena();
    const strangers = [undefined, null, 1, {}, [], new Map(), Object.create(sample), other];
    // These two only call another method by its name, which a stranger may have too.
    const methods = all.filter(([name]) => name !== Symbol.dispose && name !== Symbol.iterator);
    const results = strangers.flatMap((stranger) => outcomes(methods, (call) => call(stranger)));
    expect(results.filter((text) => !text.includes(' TypeError: '))).toEqual([]);
  });

  test('takes any argument or throws a TypeError or RangeError of its own', () => {
    const odd = [undefined, null, NaN, -1, 1.5, 2 ** 53 - 1, Infinity, 'x', 1n, {}, Symbol('odd')];
    // From Node 22 a buffer may be as long as the greatest of them, so it is the system that refuses.
    const fine = /returned$|(Type|Range)Error: (Expected|Unknown option)|SpillwayError: .*8192TB/;
    for (const value of odd) {
      for (const given of [[value], [0, value]]) {
        const results = outcomes(guarded, (call) =>
          withFresh((container) => call(container, given)),
        );
        expect(results.filter((text) => !fine.test(text))).toEqual([]);
      }
    }
  });
});

test('a deque ends with the arena that it borrows from', () => {
  for (const end of ['reset', 'free']) {
    const arena = new Arena({ key });
    const deque = pushed(new Deque('u32', { arena }));
    arena[end]();
    expect(deque.freed).toBe(true);
    expect(() => deque.get(0)).toThrow('has been freed');
    arena.free();
  }
});

test('a deque whose arena has lost its buffer throws a TypeError', () => {
  const arena = new Arena({ key, blockSize: '1MB' });
  const deque = pushed(new Deque('u32', { arena }));
  addon.detachBuffer(arena.allocate(1).buffer);
  for (const name of ['get', 'push', 'unshift', 'pop', 'shift', 'insert', 'erase', 'toArray'])
    expect(outcome(() => deque[name](1, 1))).toMatch(/^TypeError: .*(transferred|detached)/);
  expect(deque.length).toBe(100);
  expect(inspect(deque)).toBe('Deque<u32> <transferred>');
  arena.free();
});
