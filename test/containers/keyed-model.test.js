const { HashMap, HashSet, SortedMap, SortedSet } = require('../..');
const { seeded } = require('../support');
const { compare, compareWithModel, KINDS, POINT, randomValue, same, useKey } = require('./support');

const key = useKey('keyed-model');

/** So wide that a node holds few entries, and the tree gets deep. */
const WIDE = Object.fromEntries([...'abcdefgh'].map((name) => [name, 'f64']));
const SHAPES = [
  ...KINDS.map((kind) => [kind, kind]),
  ['u32', WIDE],
  ['string', 'bytes'],
  ['bytes', 'string'],
  ['f64', 'string'],
  [POINT, 'u8'],
  [{ a: 'i32', b: 'f32' }, POINT],
  ...['u8', 'u32', 'f64', 'i64', 'string', 'bytes', POINT].map((type) => [type]),
];

/** A key as a container gives it back. */
function withoutMinusZero(value) {
  if (typeof value !== 'object' || ArrayBuffer.isView(value)) return value === 0 ? 0 : value;
  return Object.fromEntries(
    Object.entries(value).map(([name, of]) => [name, withoutMinusZero(of)]),
  );
}

/** What stands for a key in a Map. */
function identity(value) {
  if (ArrayBuffer.isView(value)) return Buffer.from(value).toString('latin1');
  return typeof value === 'object' ? Object.values(value).map(identity).join() : value;
}

function checkKeyed([keyType, valueType], create, more) {
  const start = (random) => {
    const [table, model] = [create(), new Map()];
    const anyKey = () => randomValue(keyType, random, 400);
    const set = (_, k = anyKey(), value = valueType && randomValue(valueType, random)) => [
      () => (valueType ? table.set(k, value) : table.add(k)) === table,
      () => !!model.set(identity(k), [withoutMinusZero(k), value ?? withoutMinusZero(k)]),
    ];
    const remove = (k) => [() => table.delete(k), () => model.delete(identity(k))];
    const heldKey = () => [...model.values()][random(model.size)]?.[0] ?? anyKey();
    const { entries, ...own } = more({ table, model, random, anyKey });
    const operations = {
      // It fills and drains twice.
      ...Array(6).fill((progress) => (progress % 0.5 < 0.3 ? set() : remove(heldKey()))),
      set,
      delete: () => remove(anyKey()),
      has: (_, k = anyKey()) => [() => table.has(k), () => model.has(identity(k))],
      get: (_, k = heldKey()) =>
        valueType ? [() => table.get(k), () => model.get(identity(k))?.[1]] : set(),
      clear: (progress) =>
        progress < 0.05 ? [() => table.clear(), () => model.clear()] : remove(anyKey()),
      ...own,
    };
    const contents = () => [
      [table.size, ...table.entries()],
      [model.size, ...entries()],
    ];
    return { container: table, operations, contents };
  };
  compareWithModel({ key, steps: 2000, start });
}

test.each(SHAPES.map((shape) => [shape]))('a hashed %j agrees with a Map', (shape) => {
  const Class = shape.length > 1 ? HashMap : HashSet;
  checkKeyed(
    shape,
    () => new Class(...shape, { key, seed: 7 }),
    ({ table, model, random }) => {
      let [ours, theirs] = [table.entries(), model.values()];
      const next = () => [
        () => ours.next(),
        (step = theirs.next()) => {
          if (step.done) [ours, theirs] = [table.entries(), model.values()];
          return { ...step };
        },
      ];
      const resize = () => (random(2) ? table.reserve(random(900)) : table.shrinkToFit());
      return {
        entries: () => model.values(),
        next,
        resize: () => (random(9) ? next() : [resize, () => undefined]),
      };
    },
  );
});

test.each(SHAPES.map((shape) => [shape]))('a sorted %j agrees with a sorted Map', (shape) => {
  const Class = shape.length > 1 ? SortedMap : SortedSet;
  const item = (entry) => (shape.length > 1 ? entry : entry?.[0]);
  const TESTS = { gt: (o) => o > 0, gte: (o) => o >= 0, lt: (o) => o < 0, lte: (o) => o <= 0 };
  checkKeyed(
    shape,
    () => new Class(...shape, { key }),
    ({ table, model, random, anyKey }) => {
      const within = (range) => {
        const ends = Object.keys(TESTS).filter((end) => range[end] !== undefined);
        const fits = ([k]) => ends.every((end) => TESTS[end](compare(k, range[end])));
        return [...model.values()].filter(fits);
      };
      const inOrder = (range) =>
        within(range).sort(([a], [b]) => (range.reverse ? compare(b, a) : compare(a, b)));
      const extreme = (range, sign) =>
        within(range).reduce((a, b) => (a && sign * compare(a[0], b[0]) < 0 ? a : b), undefined);
      const anyRange = () => ({
        [random(2) ? 'gt' : 'gte']: random(3) ? anyKey() : undefined,
        [random(2) ? 'lt' : 'lte']: random(3) ? anyKey() : undefined,
        reverse: !random(2),
      });
      let [left, iterator] = [{}, table.range()];
      const next = () => [
        () => iterator.next().value,
        (entry = extreme(left, left.reverse ? -1 : 1)) => {
          if (entry) Object.assign(left, { [left.reverse ? 'lt' : 'gt']: entry[0] });
          else iterator = table.range((left = anyRange()));
          return item(entry);
        },
      ];
      const queries = (k = anyKey(), range = anyRange()) => [
        () => [
          table.first(),
          table.last(),
          table.floor(k),
          table.ceiling(k),
          ...table.range(range),
        ],
        () =>
          [
            extreme({}, 1),
            extreme({}, -1),
            extreme({ lte: k }, -1),
            extreme({ gte: k }, 1),
            ...inOrder(range),
          ].map(item),
      ];
      return { entries: () => inOrder({}), query: () => (random(6) ? next() : queries()) };
    },
  );
});

describe.each([HashMap, SortedMap])('%p', (Class) => {
  test.each(['ascending', 'descending', 'random'])('holds many keys that come %s', (order) => {
    const [map, model, random] = [new Class('i32', 'f64', { key }), new Map(), seeded(5)];
    const keyAt = (i) => ({ ascending: i, descending: -1 - i, random: random(60_000) })[order];
    const check = () => {
      const keys = Int32Array.from(model.keys());
      same(Int32Array.from(map.keys()), Class === SortedMap ? keys.sort() : keys, order);
      expect(keys.every((k) => map.get(k) === model.get(k))).toBe(true);
    };
    for (const target of [1, 2]) {
      for (let i = 0, k; i < 50_000; i++)
        (map.set((k = keyAt(i)), i * target), model.set(k, i * target));
      check();
      for (let i = 49_999, k; i > 900; i--) same(map.delete((k = keyAt(i))), model.delete(k), k);
      check();
    }
    map.free();
  });
});
