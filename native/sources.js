// Prints the C++ sources, for binding.gyp.
const { readdirSync } = require('node:fs');

const sources = readdirSync(__dirname, { recursive: true }).filter((name) => name.endsWith('.cc'));
console.log(
  sources
    .sort()
    .map((name) => `native/${name.replaceAll('\\', '/')}`)
    .join(' '),
);
