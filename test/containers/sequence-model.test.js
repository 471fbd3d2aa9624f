const { Arena, BoundedQueue, Deque, ManagedBuffer, StableVector, Vector } = require('../..');
const {
  compare,
  compareWithModel,
  KINDS,
  onBoth,
  POINT,
  randomValue,
  useKey,
} = require('./support');

const key = useKey('sequence-model');
const TYPES = [...KINDS, POINT];

function zeroOf(type) {
  if (typeof type !== 'object') return /[iu]64/.test(type) ? 0n : 0;
  return Object.fromEntries(Object.entries(type).map(([name, of]) => [name, zeroOf(of)]));
}

/** Runs the operations that all sequences have, and those that `more` gives. */
function checkSequence(type, create, more) {
  const start = (random) => {
    const [list, model] = [create(), []];
    const value = () => randomValue(type, random);
    const values = () => Array.from({ length: random(3) ? 1 : random(60) }, value);
    const both = (call) => onBoth(list, model, call);
    const place = () => random(model.length + 1);
    const resizeModel = (length, fill = zeroOf(type)) => {
      while (model.length < length) model.push(fill);
      model.length = length;
    };
    const operations = {
      push: (_, added = values()) => both((target) => target.push(...added)),
      pop: () => both((target) => target.pop()),
      get: (_, index = place() - 1) => [() => list.get(index), () => model[index]],
      at: (_, index = 2 * place() - model.length) => both((target) => target.at(index)),
      includes: (_, sought = value(), from = place() - 3) => [
        () => list.includes(sought, from),
        () => model.slice(from).some((held) => compare(held, sought) === 0),
      ],
      clear: () => (random(12) ? both(() => 0) : [() => list.clear(), () => resizeModel(0)]),
      ...more({ list, model, random, value, values, both, place, resizeModel }),
    };
    return {
      container: list,
      operations,
      contents: () => [
        [list.length, ...list],
        [model.length, ...model],
      ],
    };
  };
  compareWithModel({ key, steps: 1500, start });
}

const splicing = ({ list, model, random, values, place }) => ({
  insert: (_, index = place(), added = values()) => [
    () => list.insert(index, ...added),
    () => (model.splice(index, 0, ...added), model.length),
  ],
  erase: (_, start = place(), count = random(40)) => [
    () => list.erase(start, count),
    () => model.splice(start, count).length,
  ],
});

const resizing = ({ list, model, random, value, resizeModel }) => ({
  set: (_, index = random(model.length + 30), item = value()) => [
    () => list.set(index, item) === list,
    () => (resizeModel(Math.max(model.length, index + 1)), (model[index] = item), true),
  ],
  resize: (_, length = random(model.length + 99), fill = random(2) ? value() : undefined) => [
    () => list.resize(length, fill),
    () => resizeModel(length, fill),
  ],
  reserve: (_, capacity = random(600)) => [
    () => (list.reserve(capacity), list.capacity >= capacity),
    () => true,
  ],
  shrinkToFit: () => [() => list.shrinkToFit(), () => undefined],
});

describe.each(TYPES)('of %j', (type) => {
  test('Vector agrees with an Array', () => {
    const zerosApart = (a, b) => compare(a, b) || Object.is(b, -0) - Object.is(a, -0);
    const backward = (a, b) => compare(b, a);
    checkSequence(
      type,
      () => new Vector(type, { key }),
      (tools, { list, model, values } = tools) => ({
        ...splicing(tools),
        ...resizing(tools),
        append: (_, added = values()) => [() => list.append(added), () => model.push(...added)],
        sort: () => [() => void list.sort(), () => void model.sort(zerosApart)],
        sortBy: () => tools.both((target) => void target.sort(backward)),
        cloneAndSwap: () => [
          () => {
            const copy = list.clone();
            list.swap(copy);
            copy.free();
          },
          () => undefined,
        ],
      }),
    );
  });

  test('a sorted Vector agrees with a sorted Array', () => {
    const start = (random) => {
      const [list, model] = [new Vector(type, { key, inlineCapacity: 0 }), []];
      const call = (name, modelled) => () => {
        const value = randomValue(type, random);
        const index = model.filter((held) => compare(held, value) < 0).length;
        const found = index < model.length && compare(model[index], value) === 0;
        return [() => list[name](value), () => modelled(found, index, value)];
      };
      const operations = {
        insert: call('insertUnique', (found, at, value) => !found && !!model.splice(at, 0, value)),
        erase: call('eraseUnique', (found, at) => found && !!model.splice(at, 1)),
        count: call('countUnique', Number),
        shrink: () => [() => list.shrinkToFit(), () => undefined],
      };
      return { container: list, operations, contents: () => [list.toArray(), model] };
    };
    compareWithModel({ key, steps: 600, start });
  });

  test('StableVector agrees with an Array', () => {
    checkSequence(type, () => new StableVector(type, { key, chunkSize: 100 }), resizing);
  });

  test.each([1, 100])('Deque with blocks of %i bytes agrees with an Array', (blockSize) => {
    checkSequence(
      type,
      () => new Deque(type, { key, blockSize }),
      (tools, { list, model, value, values, both, random } = tools) => ({
        ...splicing(tools),
        unshift: (_, added = values()) => both((target) => target.unshift(...added)),
        shift: () => both((target) => target.shift()),
        set: (_, index = random(model.length), item = value()) =>
          model.length
            ? [() => list.set(index, item).get(index), () => (model[index] = item)]
            : both(() => 0),
      }),
    );
  });
});

describe.each(['f64', 'i8', 'u64', POINT])('BoundedQueue of %j', (type) => {
  const coarsely = (a, b) => String(a.tag ?? a).length - String(b.tag ?? b).length;
  test.each([
    [1, {}],
    [20, { order: 'desc' }],
    [70, { compare: coarsely }],
    [500, { compare: coarsely, order: 'desc' }],
  ])('keeps the first %i of a stable sort with %j', (capacity, options) => {
    const order = (a, b) => (options.order ? -1 : 1) * (options.compare ?? compare)(a, b);
    const start = (random) => {
      const [queue, model] = [new BoundedQueue(type, capacity, { key, ...options }), []];
      const push = (_, value = randomValue(type, random)) => [
        () => queue.push(value),
        () => {
          const index = model.findLastIndex((held) => order(held, value) <= 0) + 1;
          model.splice(index, 0, value);
          model.splice(capacity);
          return index < capacity;
        },
      ];
      const operations = {
        ...Array(5).fill(push),
        pop: () => onBoth(queue, model, (target) => target.pop()),
        peek: () => [() => queue.peek(), () => model.at(-1)],
        clear: (progress) =>
          progress < 0.5 && !random(4) ? [() => queue.clear(), () => void model.splice(0)] : push(),
      };
      return { container: queue, operations, contents: () => [queue.toArray(), model] };
    };
    compareWithModel({ key, steps: 1500, start });
  });
});

test.each([0, 40, new Uint8Array(40)])(
  'ManagedBuffer agrees with an Array (default %#)',
  (defaultBuffer) => {
    const start = (random) => {
      const buffer = new ManagedBuffer({ key, defaultBuffer, growIncrement: 1, blockSize: 8 });
      const model = [];
      const bytes = () => Uint8Array.from({ length: random(50) }, () => random(256));
      const operations = {
        write: (_, data = bytes()) => [
          () => buffer.write(data),
          () => (model.push(...data), data.length),
        ],
        fill: (_, data = bytes().subarray(0, buffer.writable.length)) => [
          () => (buffer.writable.set(data), buffer.advance(data.length), buffer.position),
          () => model.push(...data),
        ],
        reserve: (_, more = random(99)) => [
          () => (buffer.reserveWritable(more) === 'ok') === buffer.writable.length >= more,
          () => true,
        ],
        back: (_, position = random(model.length + 1)) => [
          () => (buffer.position = position),
          () => (model.length = position),
        ],
        reset: () => [() => buffer.reset(), () => void model.splice(0)],
      };
      return { container: buffer, operations, contents: () => [[...buffer.written], model] };
    };
    compareWithModel({ key, steps: 1500, start });
  },
);

test('Arena gives zeroed, aligned pieces that never overlap', () => {
  const start = (random) => {
    const [arena, pieces] = [new Arena({ key, blockSize: 64, maxBlockSize: 2000 }), []];
    const allocate = (_, size = random(random(9) ? 99 : 3000), alignment = 2 ** random(8)) => [
      () => {
        const bytes = arena.allocate(size, { alignment });
        const facts = [bytes.length, bytes.byteOffset % alignment, bytes.some(Boolean)];
        pieces.push(bytes.fill(pieces.length + 1));
        return facts;
      },
      () => [size, 0, false],
    ];
    const reset = () => [() => arena.reset(), () => void pieces.splice(0)];
    const contents = () => [
      [
        arena.byteLength,
        arena.capacity,
        pieces.every((piece, i) => piece.every((byte) => byte === (i + 1) % 256)),
      ],
      [pieces.reduce((sum, piece) => sum + piece.length, 0), key.stats().currentBytes, true],
    ];
    return { container: arena, operations: { ...Array(30).fill(allocate), reset }, contents };
  };
  compareWithModel({ key, steps: 2000, start });
});
