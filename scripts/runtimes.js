// Runs the tests against the prebuilt binaries, under other builds of Node from npm.
// Usage, after tsc: node scripts/runtimes.js [RUNTIME...] [-- JEST ARGUMENTS]
// A runtime is a major version, such as 22, or a platform and one, such as linux-arm64@20.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { platformName } = require('../dist/core/platform');
const { ROOT } = require('./build');

const FOLDER = path.join(ROOT, 'build/runtimes');
const LEFT_OUT = ['.git', 'build', 'node_modules', 'toolchain'];
/** From Debian's qemu-user with g++-aarch64-linux-gnu, and from its wine. */
const EMULATORS = {
  'linux-arm64': ['qemu-aarch64', '-L', '/usr/aarch64-linux-gnu'],
  'win32-x64': ['wine'],
};

function installNode(platform, major) {
  const name = `node-${platform.replace('win32', 'win')}`;
  const prefix = path.join(FOLDER, `${platform}-${major}`);
  const program = platform.startsWith('win') ? 'node.exe' : 'node';
  const node = path.join(prefix, 'node_modules', name, 'bin', program);
  if (!fs.existsSync(node)) {
    // Without --force, npm refuses a package for another platform.
    const flags = ['--prefix', prefix, '--force', '--no-save', '--ignore-scripts', '--silent'];
    execFileSync('npm', ['install', ...flags, `${name}@${major}`]);
  }
  return node;
}

/** A copy of the package with no build/, so that it loads a prebuilt binary. */
function copyPackage(platform) {
  const folder = path.join(FOLDER, `package-${platform}`);
  const filter = (file) => !LEFT_OUT.includes(path.basename(file));
  fs.rmSync(folder, { recursive: true, force: true });
  for (const name of fs.readdirSync(ROOT).filter(filter)) {
    fs.cpSync(path.join(ROOT, name), path.join(folder, name), { recursive: true, filter });
  }
  return folder;
}

/** What Jest needs in its environment under an emulator. */
function emulatedEnvironment(command) {
  const resolver = { NAPI_RS_NATIVE_LIBRARY_PATH: require.resolve('./runtimes/resolver') };
  if (command[0] === 'wine') {
    const wine = { WINEPREFIX: path.join(FOLDER, 'wine'), WINEDEBUG: '-all' };
    // A new prefix claims to be a Windows that is too old for Node.
    execFileSync('winecfg', ['-v', 'win10'], { env: { ...process.env, ...wine }, stdio: 'ignore' });
    return { ...resolver, ...wine, SPILLWAY_TEST_WINE: '1' };
  }
  // The tests start process.execPath, which has to start qemu.
  const [script, preload] = ['node.sh', 'exec-path.js'].map((name) => path.join(FOLDER, name));
  const words = command.map((word) => `'${word}'`).join(' ');
  fs.writeFileSync(script, `#!/bin/sh\nexec ${words} "$@"\n`, { mode: 0o755 });
  fs.writeFileSync(preload, `process.execPath = ${JSON.stringify(script)};\n`);
  return {
    ...resolver,
    SPILLWAY_TEST_QEMU: '1',
    NODE_OPTIONS: `--require ${JSON.stringify(preload)}`,
  };
}

function passes(runtime, jestWords) {
  const [major, platform = platformName()] = runtime.split('@').reverse();
  const emulator = platform === platformName() ? [] : EMULATORS[platform];
  if (!emulator || !/^\d+$/.test(major)) throw new Error(`Cannot run ${runtime} here`);
  execFileSync(process.execPath, [path.join(__dirname, 'prebuild.js'), platform]);
  const command = [...emulator, installNode(platform, major)];
  const patience = emulator.length ? ['--testTimeout=3000000'] : [];
  const [program, ...words] = [...command, require.resolve('jest/bin/jest'), ...patience];
  // Under Wine, Node cannot write to a pipe of Linux's.
  const log = path.join(FOLDER, 'wine.log');
  const output = program === 'wine' ? fs.openSync(log, 'w') : 'inherit';
  const { status, error } = spawnSync(program, [...words, ...jestWords], {
    cwd: copyPackage(platform),
    stdio: ['ignore', output, output],
    env: { ...process.env, ...(emulator.length ? emulatedEnvironment(command) : {}) },
  });
  if (error) throw error;
  if (program === 'wine') console.error(fs.readFileSync(log, 'utf8'));
  console.log(`Node ${major} on ${platform}: ${status === 0 ? 'passed' : 'FAILED'}`);
  return status === 0;
}

const words = process.argv.slice(2);
const divide = words.includes('--') ? words.indexOf('--') : words.length;
for (const runtime of divide > 0 ? words.slice(0, divide) : ['20', '22', '24']) {
  if (!passes(runtime, words.slice(divide + 1))) process.exitCode = 1;
}
