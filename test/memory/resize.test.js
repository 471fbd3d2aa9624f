// Before Linux 6.17, only pages that lie in one area of the kernel's can be moved.
const fs = require('node:fs');
const { allocate } = require('../..');

const MB = 2 ** 20;

function areasOf({ address, byteLength }) {
  return fs
    .readFileSync('/proc/self/maps', 'utf8')
    .match(/^\w+-\w+/gm)
    .map((range) => range.split('-').map((hex) => BigInt(`0x${hex}`)))
    .filter(([start, end]) => end > address && start < address + BigInt(byteLength)).length;
}

test('a large block stays one area, however often it is resized', () => {
  const block = allocate(2 * MB);
  for (const size of [3 * MB + 5, 6 * MB, 2 * MB + 9, 4 * MB]) {
    const expected = Buffer.alloc(size);
    Buffer.from(block.buffer).fill(`${size},`).copy(expected);
    block.resize(size);
    expect([areasOf(block.mapping), expected.equals(Buffer.from(block.buffer))]).toEqual([1, true]);
  }
  block.free();
});
