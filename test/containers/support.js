// Random values of every type, and a driver that compares a container with a plain model.
const { isDeepStrictEqual } = require('node:util');
const { errno } = require('node:os').constants;
const { memoryKey } = require('../..');
const { addon, property, seeded } = require('../support');

const POINT = { tag: 'u8', at: { x: 'f64', y: 'i16' }, id: 'i64' };
const KINDS = ['i8', 'u8', 'u8c', 'i16', 'u16', 'i32', 'u32', 'f32', 'f64', 'i64', 'u64'];
const FLOATS = [NaN, -0, 0, Infinity, -Infinity, -1, 2 ** 31, 2 ** 32, 2 ** 60];
const LETTERS = [...'ab\0é\u0800\ud7ff\ufeff\ufffd\uff61😀', '\ud83d', '\ude00', '\udfff'];

const pick = (random, choices) => choices[random(choices.length)];

/** A key that every test of the file must leave with nothing charged. */
function useKey(name) {
  const key = memoryKey(name);
  afterEach(() => {
    addon.clearFaults();
    key.limit = Infinity;
    expect(key.stats()).toMatchObject({ currentBytes: 0, currentCount: 0 });
  });
  return key;
}

function randomLength(random) {
  if (random(12)) return random(5);
  return random(60) ? random(300) : 66_000 + random(9);
}

/** Values repeat often, and lie at both ends of the type's range. */
function randomValue(type, random, spread = 200) {
  if (typeof type === 'object') {
    const fields = Object.entries(type);
    return Object.fromEntries(fields.map(([name, of]) => [name, randomValue(of, random, 3)]));
  }
  if (type === 'string' || type === 'bytes') {
    const length = randomLength(random);
    const tail = Array.from({ length: Math.min(length, 4) }, () => random(LETTERS.length));
    if (type === 'string')
      return tail
        .map((i) => LETTERS[i])
        .join('')
        .padStart(length, 'p');
    const bytes = new Uint8Array(length);
    bytes.set(
      tail.map((i) => i * 21),
      length - tail.length,
    );
    return bytes;
  }
  if (type[0] === 'f') return random(8) ? (random(spread) - 2) / 4 : pick(random, FLOATS);
  const wrap = type[0] === 'i' ? BigInt.asIntN : BigInt.asUintN;
  const bits = parseInt(type.slice(1));
  const value = wrap(bits, (BigInt(random(2)) << BigInt(bits - 1)) + BigInt(random(spread) - 2));
  return bits === 64 ? value : Number(value);
}

/** The order that the manual states, written without regard to speed. */
function compare(a, b) {
  if (typeof a === 'string') {
    if (a.length > 999 && b.length > 999 && a.length === b.length)
      [a, b] = [a.slice(-9), b.slice(-9)];
    const points = (text, other) =>
      Array.from(text.slice(0, other.length + 2), (letter) => letter.codePointAt(0));
    return compare(points(a, b), points(b, a));
  }
  if (ArrayBuffer.isView(a)) return Buffer.compare(a, b);
  if (typeof a !== 'object') return a < b ? -1 : a > b ? 1 : Number.isNaN(a) - Number.isNaN(b);
  const [left, right] = [Object.values(a), Object.values(b)];
  for (let i = 0; i < Math.min(left.length, right.length); i++) {
    const order = compare(left[i], right[i]);
    if (order) return order;
  }
  return left.length - right.length;
}

/** `expect` is too slow to call at every step. */
function same(actual, expected, context) {
  if (!isDeepStrictEqual(actual, expected))
    expect({ context, value: actual }).toStrictEqual({ context, value: expected });
}

/**
 * Applies random operations, some while allocations fail. An operation is `() => [real, modelled]`,
 * two functions whose results must agree. After a refusal, only the first has run, and neither the
 * contents nor the charge may have changed.
 */
function compareWithModel({ key, steps, start }) {
  const { seed, numRuns } = property(1);
  let refusals = 0;
  for (let run = 0; run < numRuns; run++) {
    const random = seeded(seed + run);
    const { container, operations, contents } = start(random);
    const names = Object.keys(operations);
    for (let step = 0; step < steps; step++) {
      const name = pick(random, names);
      const context = `${name}, step ${step} of seed ${seed + run}`;
      const [real, modelled] = operations[name](step / steps);
      const trouble = random(4);
      const charged = trouble < 2 ? key.stats().currentBytes : undefined;
      if (trouble === 0) key.limit = charged + random(2) * random(2000);
      if (trouble === 1)
        addon.injectFault('allocate', { after: random(3), times: 1000, errno: errno.ENOMEM });
      let [result, refused] = [undefined, false];
      try {
        result = real();
      } catch (error) {
        if (error.code !== ['ERR_MEMORY_LIMIT', 'ERR_OUT_OF_MEMORY'][trouble] || trouble > 1)
          throw error;
        refused = true;
        refusals++;
      }
      if (trouble === 0) key.limit = Infinity;
      addon.clearFaults();
      if (refused) same(key.stats().currentBytes, charged, context);
      else same(result, modelled(), context);
      if (refused || step % 97 === 0) same(...contents(), context);
    }
    same(...contents(), 'the end');
    container.free();
  }
  expect(refusals).toBeGreaterThan(0);
}

/** An operation that is the same call on the container and on the model. */
const onBoth = (container, model, call) => [() => call(container), () => call(model)];

module.exports = {
  compare,
  compareWithModel,
  KINDS,
  onBoth,
  pick,
  POINT,
  randomValue,
  same,
  useKey,
};
