// Preloaded into a measured Node process, to tell its peak RSS on descriptor 3.
const fs = require('node:fs');

process.on('exit', () => fs.writeSync(3, fs.readFileSync('/proc/self/status')));
