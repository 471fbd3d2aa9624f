// Input that is already in some order must be no slower than random input.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const inputs = require('./lib/inputs');
const { describe, measure, spillway } = require('./lib/measure');
const { atMost, table } = require('./lib/report');

const shell = (script, ...args) =>
  execFileSync('bash', ['-c', script, '-', ...args], { env: { ...process.env, LC_ALL: 'C' } });

module.exports = async () => {
  const random = inputs.lines();
  const derive = (name, script) =>
    inputs.cached(`${name}.txt`, (file) => shell(`${script} > "$2"`, random, file));
  const sorted = derive('sorted', 'sort "$1"');
  const equal = derive('equal', `yes "$(head -1 "$1")" | head -${inputs.ROWS}`);
  const shapes = [
    ['random', random, sorted],
    ['sorted', sorted, sorted],
    ['reversed', derive('reversed', 'sort -r "$1"'), sorted],
    ['all equal', equal, equal],
  ];
  const output = inputs.inFolder('ours.out');
  const rows = [];
  let base;
  for (const [name, input, expected] of shapes) {
    const result = await measure(spillway('sort', input, '--memory', '64MB', '-o', output), {
      output,
      runs: 7,
    });
    shell('cmp "$1" "$2"', output, expected);
    base ??= result.seconds;
    rows.push({
      input: name,
      spillway: describe(result),
      'against random': atMost(name, result.seconds / base, 1),
    });
  }
  fs.rmSync(output);
  table('500 MB of lines, by their order, with 64 MB', rows);
};
