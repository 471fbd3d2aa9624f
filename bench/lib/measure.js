// Times whole processes, start-up included, and reads their peak RSS.
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');

const CLI = path.join(__dirname, '../../bin/spillway.js');

const peakIn = (status) => Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? 0) / 1024;

async function measureOnce([command, ...args]) {
  const isNode = command === process.execPath;
  const preload = isNode ? ['--require', path.join(__dirname, 'print-peak.js')] : [];
  const started = performance.now();
  const child = spawn(command, [...preload, ...args], {
    stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
    env: { ...process.env, LC_ALL: 'C' },
  });
  let [megabytes, stdout] = [0, ''];
  const note = (status) => (megabytes = Math.max(megabytes, peakIn(status)));
  const poll = () => fs.readFile(`/proc/${child.pid}/status`, (_, status) => note(status));
  const timer = isNode ? undefined : setInterval(poll, 50);
  child.stdio[3].on('data', note);
  child.stdout.on('data', (data) => (stdout += data));
  const [code] = await once(child, 'close');
  clearInterval(timer);
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${code}`);
  return { seconds: (performance.now() - started) / 1000, megabytes, stdout };
}

/** The fastest of some runs, with the highest peak RSS of any. `output` is removed before each. */
async function measure(command, { runs = 3, output } = {}) {
  const results = [];
  for (let run = 0; run < runs; run++) {
    if (output) fs.rmSync(output, { force: true });
    // No run pays for writing out what the one before it left in the page cache.
    execFileSync('sync');
    results.push(await measureOnce(command));
  }
  const [best] = results.toSorted((a, b) => a.seconds - b.seconds);
  return { ...best, megabytes: Math.max(...results.map((result) => result.megabytes)) };
}

const node = (...args) => [process.execPath, ...args];
const spillway = (...args) => node(CLI, ...args);
const idleMegabytes = async () => (await measure(node('-e', ''), { runs: 1 })).megabytes;
const describe = (result) =>
  result && `${result.seconds.toFixed(2)} s (${result.megabytes.toFixed(0)} MB)`;

module.exports = { describe, idleMegabytes, measure, node, spillway };
