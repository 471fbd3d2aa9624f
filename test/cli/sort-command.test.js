const { gunzipSync } = require('node:zlib');
const {
  cli,
  exceptQemu,
  joinLines,
  randomLines,
  ROOT,
  run,
  shell,
  useFolder,
} = require('../support');

const folder = useFolder();
const CSV = 'city,amount\nOslo,9\nlima,\nOslo,10\n';

test.each([
  ['--by city --by amount:number:desc', 'Oslo,10 Oslo,9 lima,'],
  ['--by city:ignore-case --unique', 'lima, Oslo,9'],
  ['--by city --locale en', 'lima, Oslo,9 Oslo,10'],
  ['--by 2:nulls-first --limit 2', 'lima, Oslo,9'],
  ['--by amount -r --offset 1', 'Oslo,9 lima,'],
  ['--format csv', 'Oslo,9 Oslo,10 lima,'],
])('%s', (args, rows) => {
  const expected = joinLines(['city,amount', ...rows.split(' ')]);
  expect(cli(['sort', ...args.split(' ')], { input: CSV })).toEqual({
    status: 0,
    stdout: expected,
    stderr: '',
  });
});

test('the extension gives the format, unless GNU flags mean lines', () => {
  const file = folder.write('a.csv', CSV);
  expect(cli(['sort', file]).stdout).toMatch(/^city,amount\nOslo,9/);
  expect(cli(['sort', '-t,', '-k1,1', file]).stdout).toMatch(/^Oslo,10\nOslo,9\ncity/);
});

test('a key with no name is the line', () => {
  expect(cli(['sort', '--by', ':natural'], { input: 'a10\na2\n' }).stdout).toBe('a2\na10\n');
});

test('-o gzips by name, and --stats reports', () => {
  const { stderr } = cli(['sort', '--stats', '-o', folder.path('out.gz')], { input: 'b\na\n' });
  expect(String(gunzipSync(folder.read('out.gz', null)))).toBe('a\nb\n');
  expect(stderr).toMatch(/rows read +2\n[^]*strategy +memory\n/);
});

test.each([
  ['sort --by town', /no column "town".*"city", "amount"/],
  ['sort --by city -n', /--numeric-sort .* does not go with --by/],
  ['sort --memroy 4MB', /Did you mean "--memory"/],
  ['sort --memory lots', /memory .* '64MB'/],
  ['sort --limit -1', /--limit needs a whole number/],
  ['srot', /Did you mean "sort"/],
])('%s is refused', (args, message) => {
  expect(cli(args.split(' '), { input: CSV })).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});

test('--help has examples, and --version a version', () => {
  expect(cli(['sort', '--help'])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Examples:'),
  });
  expect(cli(['--version']).stdout).toBe(`${require('../../package.json').version}\n`);
});

test('a reader that leaves early ends it quietly', () => {
  const lines = randomLines(200_000);
  const result = shell(
    `set -o pipefail; spillway sort "${folder.write('big.txt', joinLines(lines))}" | head -1`,
  );
  expect(result).toEqual({ status: 0, stdout: `${lines.sort()[0]}\n`, stderr: '' });
});

exceptQemu('a terminal gets a progress bar, which is erased at the end', () => {
  const command = `(echo b; sleep 1; echo a) | "${process.execPath}" bin/spillway.js sort`;
  const { stdout } = run(
    'python3',
    ['-c', 'import pty, sys; pty.spawn(["sh", "-c", sys.argv[1]])', command],
    { cwd: ROOT, input: '' },
  );
  expect(stdout).toContain('reading 2B');
  expect(stdout).toContain('a\r\nb\r\n');
  expect(stdout.lastIndexOf('\x1b[K')).toBeGreaterThan(stdout.lastIndexOf('reading'));
});
