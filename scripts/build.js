// Builds the addon for this machine into build/Release. Only what changed is compiled again.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.join(__dirname, '..');

/** A clone has a node-gyp of its own. Elsewhere the package manager puts one on the PATH. */
function runNodeGyp(words, options) {
  try {
    const script = require.resolve('node-gyp/bin/node-gyp.js');
    return spawnSync(process.execPath, [script, ...words], options);
  } catch {
    return spawnSync(['node-gyp', ...words].join(' '), { ...options, shell: true });
  }
}

/** Spares node-gyp a download where Node came with its headers, unless the build is for another runtime. */
function localHeaders() {
  const prefix = path.join(process.execPath, '../..');
  const usable = !process.env.npm_config_target && fs.existsSync(`${prefix}/include/node/zlib.h`);
  return usable ? { npm_config_nodedir: prefix } : {};
}

/** Returns whether it succeeded. */
function build() {
  const { status } = runNodeGyp(['configure', 'build', '--jobs', 'max', '--loglevel=error'], {
    cwd: ROOT,
    // `npm pack` prints the tarball's name on standard output.
    stdio: ['ignore', 2, 2],
    env: { SPILLWAY_UNITS: 'merged', ...localHeaders(), ...process.env },
  });
  return status === 0;
}

if (require.main === module && !build()) process.exitCode = 1;

module.exports = { build, ROOT };
