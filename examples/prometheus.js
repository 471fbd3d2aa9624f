// Publishes the memory of every key to Prometheus. Needs `npm install prom-client`.
const { Gauge, register } = require('prom-client');
const { allocate, memoryKey, memoryReport } = require('spillway');

const GAUGES = {
  currentBytes: ['spillway_memory_bytes', 'Bytes that a key holds, with the keys under it'],
  peakBytes: ['spillway_memory_peak_bytes', 'The most that it has held'],
  leaks: ['spillway_memory_leaks', 'Blocks that the garbage collector had to free'],
};

for (const [stat, [name, help]] of Object.entries(GAUGES)) {
  new Gauge({
    name,
    help,
    labelNames: ['key'],
    collect() {
      for (const row of memoryReport()) this.set({ key: row.name }, row[stat]);
    },
  });
}

const block = allocate('1MB', { key: memoryKey('app/cache') });
register.metrics().then((text) => {
  console.log(text);
  block.free();
});
