// Run as `node workloads.js WORKLOAD CONTAINER COUNT`, so that each container has a process
// to itself. Prints the milliseconds of each phase, and a checksum that the rivals must share.
const Denque = require('denque');
const { Deque, HashMap, Vector } = require('../..');

const CONTAINERS = {
  Array: () => [],
  Vector: () => new Vector('f64'),
  denque: () => new Denque(),
  Deque: () => new Deque('f64'),
  Map: () => new Map(),
  HashMap: (keyType) => new HashMap(keyType, 'u32'),
};

/** Distinct scattered integers below 2^30, which V8 stores unboxed: the best case for Map. */
function scatter(i) {
  const mixed = Math.imul(i ^ (i >>> 15), 0x2c1b3c6d) & 0x3fffffff;
  return Math.imul(mixed ^ (mixed >>> 14), 0x297a2d39) & 0x3fffffff;
}

function push(list, count) {
  for (let i = 0; i < count; i++) list.push(i + 0.5);
  return list.length;
}

function read(list, count) {
  let sum = 0;
  if (Array.isArray(list)) for (let i = 0; i < count; i++) sum += list[i];
  else for (let i = 0; i < count; i++) sum += list.get(i);
  return sum;
}

function pop(list, count) {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += list.pop();
  return sum;
}

function shift(queue, count) {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += queue.shift();
  return sum;
}

/** A short queue that all the numbers pass through. */
function flow(queue, count) {
  let sum = push(queue, 1000);
  for (let i = 0; i < count; i++) {
    queue.push(i + 0.5);
    sum += queue.shift();
  }
  return sum;
}

const mapPhases = (keyOf) => ({
  set(map, count) {
    for (let i = 0; i < count; i++) map.set(keyOf(i), i);
    return map.size;
  },
  /** In an order unlike that of insertion. */
  get(map, count) {
    let right = 0;
    for (let i = 0; i < count; i++) {
      const value = scatter(i) % count;
      if (map.get(keyOf(value)) === value) right++;
    }
    return right;
  },
  miss(map, count) {
    let found = 0;
    for (let i = 0; i < count; i++) if (map.has(keyOf(count + i))) found++;
    return found;
  },
});

const WORKLOADS = {
  stack: { phases: { push, read, pop } },
  queue: { phases: { push, read, shift, flow } },
  integers: { keyType: 'u32', phases: mapPhases(scatter) },
  strings: { keyType: 'string', phases: mapPhases((i) => `user-${scatter(i)}`) },
};

const [workload, name, count] = process.argv.slice(2);
const { keyType, phases } = WORKLOADS[workload];
const container = CONTAINERS[name](keyType);
const result = { ms: {}, checksum: [] };
for (const [phase, run] of Object.entries(phases)) {
  const started = performance.now();
  result.checksum.push(run(container, Number(count)));
  result.ms[phase] = performance.now() - started;
}
console.log(JSON.stringify(result));
