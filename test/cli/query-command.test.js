const { gunzipSync } = require('node:zlib');
const { cli, ROOT, run, shell, useFolder } = require('../support');

const folder = useFolder();
const CSV = 'city,amount\n"Oslo, N",1.10\n=1+1,-2\n';
const query = (args, input = CSV) => cli(['query', ...args], { input, cwd: folder.path() });
const ALL = [
  'SELECT *, NULL AS n, JSON_EXTRACT("[{}]", "$") AS j FROM stdin',
  '--type',
  'amount=DECIMAL(5,2)',
];

test.each([
  [[], 'city,amount,n,j\n"Oslo, N",1.10,,[{}]\n=1+1,-2.00,,[{}]\n'],
  [['--excel'], '\xef\xbb\xbfcity,amount,n,j\n"Oslo, N",1.10,,[{}]\n\'=1+1,-2.00,,[{}]\n'],
  [
    ['--format', 'ndjson'],
    '{"city":"Oslo, N","amount":1.10,"n":null,"j":[{}]}\n{"city":"=1+1","amount":-2.00,"n":null,"j":[{}]}\n',
  ],
  [
    ['--format', 'table'],
    'city     amount     n  j\n-------  ------  ----  ----\nOslo, N    1.10  NULL  [{}]\n=1+1      -2.00  NULL  [{}]\n(2 rows)\n',
  ],
])('prints with %j', (flags, stdout) => {
  expect(query([...ALL, ...flags])).toEqual({ status: 0, stdout, stderr: '' });
});

test('-o takes its format from the name, and leaves the old file after a failure', () => {
  folder.write('in.csv', CSV);
  query(['SELECT amount FROM t', '--table', 't=in.csv', '-o', 'out.json.gz']);
  const written = () => JSON.parse(gunzipSync(folder.read('out.json.gz', null)));
  expect(written()).toEqual([{ amount: 1.1 }, { amount: -2 }]);
  expect(query(["SELECT 1; SELECT * FROM 'absent.csv'", '-o', 'out.json.gz']).status).toBe(2);
  expect([written().length, folder.list()]).toEqual([2, ['in.csv', 'out.json.gz']]);
});

test('standard input can be read twice, and is named in errors', () => {
  expect(query(["SELECT COUNT(*) AS n FROM stdin a, '/dev/stdin' b"]).stdout).toBe('n\n4\n');
  expect(query(['TABLE stdin', '--type', 'city=INT'])).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/^spillway: stdin:2: /),
  });
});

test('with no SQL it runs what it reads', () => {
  expect(
    query([], "CREATE TABLE t (s TEXT);\nINSERT INTO t\nVALUES ('a;\nb'); TABLE t").stdout,
  ).toBe('s\n"a;\nb"\n');
});

test('a reader that leaves early ends it quietly', () => {
  folder.write('n.csv', `i\n${'1\n'.repeat(5000)}`);
  const result = shell(
    `set -o pipefail; spillway query "SELECT a.i FROM 'n.csv' a, 'n.csv' b" | head -1`,
    { cwd: folder.path() },
  );
  expect(result).toEqual({ status: 0, stdout: 'i\n', stderr: '' });
});

test('a terminal gets a prompt that outlives an error, and a table with no control characters', () => {
  const input = "SELCT 1;\nSELECT '\\Z[2J' AS s;\nexit\n";
  const program = 'import pty, sys; pty.spawn([sys.argv[1], "bin/spillway.js", "query"])';
  const { stdout } = run('python3', ['-c', program, process.execPath], { cwd: ROOT, input });
  expect(stdout).toMatch(/spillway> [^]*Did you mean "SELECT"[^]*\\u001a\[2J\r\n\(1 row\)/);
});
