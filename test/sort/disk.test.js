// Nothing is left behind or half written, whatever the disk does.
const fs = require('node:fs');
const { errno } = require('node:os').constants;
const { sortFile } = require('../..');
const {
  addon,
  expectSame,
  failure,
  inChild,
  joinLines,
  randomLines,
  run,
  shell,
  start,
  until,
  useFolder,
} = require('../support');

const folder = useFolder();
const lines = randomLines(200_000);
const [content, sorted] = [joinLines(lines), joinLines(lines.toSorted())];
const spilling = () => ({ memory: '4MB', tempDir: folder.path() });

test.each(['unnamed', 'named'])(
  'the output may be the input, and keeps its mode: %s files',
  async (kind) => {
    if (kind === 'named') addon.injectFault('open-unnamed', { errno: errno.EOPNOTSUPP });
    const file = folder.write('data', content);
    fs.chmodSync(file, 0o640);
    await sortFile(file, file, spilling());
    expectSame(folder.read('data'), sorted);
    expect(fs.statSync(file).mode & 0o777).toBe(0o640);
    expect(folder.list()).toEqual(['data']);
  },
);

test.each(['old', undefined])('a symlink is followed to a file that holds %s', async (old) => {
  if (old) folder.write('real', old);
  fs.symlinkSync('real', folder.path('sorted'));
  await folder.sort('in', 'b\na\n');
  expect(fs.lstatSync(folder.path('sorted')).isSymbolicLink()).toBe(true);
  expect(folder.read('real')).toBe('a\nb\n');
});

test('FIFOs and devices are read and written directly', async () => {
  run('mkfifo', [folder.path('in'), folder.path('out')]);
  const [, actual] = await Promise.all([
    sortFile(folder.path('in'), folder.path('out'), spilling()),
    fs.promises.readFile(folder.path('out'), 'utf8'),
    fs.promises.writeFile(folder.path('in'), content),
  ]);
  expectSame(actual, sorted);
  expect(fs.statSync(folder.path('out')).isFIFO()).toBe(true);
  shell('(echo top; echo -e "b\\na" | spillway sort -o /dev/stdout) > log', { cwd: folder.path() });
  expect(folder.read('log')).toBe('top\na\nb\n');
});

test.each(['SIGKILL', 'SIGINT'])(
  '%s while spilling leaves the old output and nothing else',
  async (signal) => {
    const child = start([
      'sort',
      '--memory',
      '4MB',
      '-T',
      folder.path(),
      '-o',
      folder.write('out', 'old'),
    ]);
    await new Promise((resolve) => child.stdin.write(content, resolve));
    const descriptors = `/proc/${child.pid}/fd`;
    const held = () =>
      fs
        .readdirSync(descriptors)
        .filter((fd) => fs.readlinkSync(`${descriptors}/${fd}`).startsWith(folder.path()));
    await until(() => held().length === 2);
    child.kill(signal);
    expect(await child.ended).toEqual([null, signal]);
    expect(folder.list()).toEqual(['out']);
    expect(folder.read('out')).toBe('old');
  },
);

test('two sorts share a temporary folder', async () => {
  const input = folder.write('in', content);
  await Promise.all(['a', 'b'].map((name) => sortFile(input, folder.path(name), spilling())));
  for (const name of ['a', 'b']) expectSame(folder.read(name), sorted);
});

test.each(['', '-m', '--carry positions'])('1,000 inputs under ulimit -n 64: sort %s', (flags) => {
  for (let i = 0; i < 1000; i++)
    folder.write(`in${i}`, joinLines(lines.slice(200 * i, 200 * (i + 1)).sort()));
  const { stdout, stderr } = shell(`ulimit -n 64; spillway sort ${flags} --memory 4MB in*`, {
    cwd: folder.path(),
  });
  expect(stderr).toBe('');
  expectSame(stdout, sorted);
});

test('a full disk names the folder and the option', async () => {
  const input = folder.write('in', content);
  addon.injectFault('write', { after: 3, errno: errno.ENOSPC });
  const error = await failure(sortFile(input, folder.path('out'), spilling()));
  expect(error).toMatchObject({
    code: 'ERR_DISK_FULL',
    file: folder.path(),
    message: expect.stringContaining('tempDir'),
  });
  addon.clearFaults();
  expect(await failure(sortFile(input, '/dev/full'))).toMatchObject({
    code: 'ERR_DISK_FULL',
    file: '/dev/full',
  });
});

test('a folder that takes no new file is told from an output that may not be written', async () => {
  const file = folder.write('data', 'b\na\n');
  addon.injectFault('open-unnamed', { errno: errno.EACCES });
  addon.injectFault('open', { after: 1, errno: errno.EACCES });
  expect(await failure(sortFile(file, file))).toMatchObject({
    systemCode: 'EACCES',
    file,
    message: expect.stringContaining(`Cannot create a file beside ${file}`),
  });
  expect(folder.read('data')).toBe('b\na\n');
});

test('what is missing is named', async () => {
  const [input, absent, output] = [
    folder.write('in', content),
    folder.path('absent'),
    folder.path('out'),
  ];
  const missing = (file) => ({ code: 'ERR_IO', systemCode: 'ENOENT', file });
  expect(await failure(sortFile([input, absent], output))).toMatchObject(missing(absent));
  expect(await failure(sortFile(input, `${absent}/out`))).toMatchObject(missing(`${absent}/out`));
  expect(await failure(sortFile(input, output, { memory: '4MB', tempDir: absent }))).toMatchObject(
    missing(absent),
  );
  expect(await failure(sortFile(folder.path(), output))).toMatchObject({ systemCode: 'EISDIR' });
  expect(await failure(sortFile(input, folder.path()))).toMatchObject({ systemCode: 'EISDIR' });
});

test('the default temporary folder is not tmpfs', () => {
  const chosen = inChild(() => require('./dist/core/machine').defaultTempDir(), null, {
    env: { TMPDIR: '/dev/shm' },
  });
  expect(chosen).not.toBe('/dev/shm');
  fs.accessSync(chosen, fs.constants.W_OK);
});
