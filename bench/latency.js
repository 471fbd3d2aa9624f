// How soon a signal ends a sort at any stage, and how long the event loop is ever held.
const fs = require('node:fs');
const { monitorEventLoopDelay } = require('node:perf_hooks');
const { setTimeout: sleep } = require('node:timers/promises');
const { sortFile } = require('..');
const inputs = require('./lib/inputs');
const { atMost, table } = require('./lib/report');

async function slowestCancel(sort, fullMs) {
  let slowest = 0;
  for (let tenth = 1; tenth < 10; tenth++) {
    const controller = new AbortController();
    const ended = sort(controller.signal).then(
      () => undefined,
      () => performance.now(),
    );
    await sleep((fullMs * tenth) / 10);
    const aborted = performance.now();
    controller.abort();
    slowest = Math.max(slowest, ((await ended) ?? aborted) - aborted);
  }
  return slowest;
}

module.exports = async () => {
  const [input, output] = [inputs.csv(), inputs.inFolder('ours.out')];
  const rows = [];
  for (const options of [
    { memory: '4MB' },
    { memory: '64MB' },
    { memory: '2GB' },
    { memory: '64MB', gzip: true },
  ]) {
    const sort = async (signal) => {
      await fs.promises.rm(output, { force: true });
      return sortFile(input, output, { by: ['city', 'amount'], signal, ...options });
    };
    const delays = monitorEventLoopDelay({ resolution: 1 });
    const started = performance.now();
    delays.enable();
    await sort();
    delays.disable();
    const fullMs = performance.now() - started;
    const name = `${options.memory}${options.gzip ? ', gzip' : ''}`;
    rows.push({
      budget: name,
      'slowest cancel': atMost(`cancel, ${name}`, await slowestCancel(sort, fullMs), 100, ' ms'),
      'event loop held': atMost(`event loop, ${name}`, delays.max / 1e6, 20, ' ms'),
    });
  }
  fs.rmSync(output, { force: true });
  table('The CSV sort, cancelled at each tenth of its time', rows);
};
