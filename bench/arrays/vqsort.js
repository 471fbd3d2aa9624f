// Builds and runs the peer, where Highway is installed.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { inFolder } = require('../lib/inputs');

/** Returns what times vqsort on an array, or undefined after saying why it cannot. */
function buildVqsort() {
  const program = inFolder('vqsort');
  const source = path.join(__dirname, 'vqsort.cc');
  const flags = ['-std=c++17', '-O2', source, '-o', program, '-lhwy_contrib', '-lhwy'];
  if (spawnSync(process.env.CXX ?? 'c++', flags).status !== 0) {
    console.log('\nvqsort is left out: it needs a C++ compiler and Highway (libhwy-dev).');
    return undefined;
  }
  return (type, array, runs) => {
    const file = inFolder('vqsort.in');
    fs.writeFileSync(file, array);
    const time = (...more) => Number(execFileSync(program, [type, file, runs, ...more]));
    const [best, avx2] = [time(), time('avx2')];
    fs.rmSync(file);
    // Highway 1.0's AVX-512 code is the slower of the two on some processors, and then no fair peer.
    return { best: Math.min(best, avx2), avx2 };
  };
}

module.exports = { buildVqsort };
