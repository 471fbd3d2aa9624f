// Ten times the input must keep the budget, and take little more time for each byte.
// Needs 16 GB of disk.
const assert = require('node:assert');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const inputs = require('./lib/inputs');
const { describe, idleMegabytes, measure, spillway } = require('./lib/measure');
const { atMost, table } = require('./lib/report');

/** The same for any order of the 100-byte lines. */
async function fingerprint(file) {
  let sum = 0;
  for await (const bytes of fs.createReadStream(file, { highWaterMark: 1e6 })) {
    const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
    for (let at = 0; at < words.length; at += 25) {
      let hash = 0;
      for (let i = at; i < at + 25; i++)
        hash = Math.imul(hash ^ (hash >>> 15) ^ words[i], 0x9e3779b1);
      sum = (sum + hash) | 0;
    }
  }
  return sum;
}

module.exports = async () => {
  const idle = await idleMegabytes();
  const output = inputs.inFolder('ours.out');
  const rows = [];
  let base;
  for (const [times, budget] of [
    [1, 64],
    [10, 64],
    [1, 4],
    [1, 1024],
  ]) {
    const input = inputs.lines(times * inputs.ROWS);
    const expected = await fingerprint(input);
    const result = await measure(spillway('sort', input, '--memory', `${budget}MB`, '-o', output), {
      output,
    });
    execFileSync('sort', ['-c', output], { env: { ...process.env, LC_ALL: 'C' } });
    assert.equal(await fingerprint(output), expected);
    base ??= result.seconds;
    const name = `${times * 500} MB with ${budget} MB`;
    const perByte = result.seconds / times / base;
    rows.push({
      input: name,
      spillway: describe(result),
      'time for each byte': times > 1 ? atMost(name, perByte, 1.5) : `${perByte.toFixed(2)}x`,
      'RSS over idle Node': atMost(
        `${name}, RSS over idle`,
        result.megabytes - idle,
        budget + 24,
        ' MB',
      ),
    });
  }
  fs.rmSync(output);
  table('Lines, by size and budget', rows);
};
