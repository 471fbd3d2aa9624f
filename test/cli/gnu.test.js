// GNU sort is the oracle for its own flags.
const fc = require('fast-check');
const { main } = require('../../dist/cli/main');
const { cli, property, run, tune, useFolder } = require('../support');
const { joined, machinery, optional } = require('../support/arbitraries');

const folder = useFolder();

const PIECES = [
  ...'0019  \t,,..-+aAbZkKMG~_e\r\0\x01\xe9\xff',
  '10',
  '.tar',
  '.gz',
  '0x1f',
  '1e3',
  'inf',
  '1e-4940',
  '\n',
];
const line = joined(PIECES, 9);
const letters = fc
  .tuple(fc.constantFrom('', '', 'n', 'g', 'h', 'V'), fc.subarray(['b', 'f', 'r']))
  .map(([order, others]) => order + others.join(''));
const place = (least) =>
  fc
    .tuple(fc.integer({ min: 1, max: 4 }), optional(fc.integer({ min: least, max: 4 })))
    .map((parts) => parts.filter((part) => part !== undefined).join('.'));
const key = fc
  .tuple(place(1), optional(letters), optional(place(0)), fc.constantFrom('', '', 'b'))
  .map(([start, own = '', end, blank]) => `-k${start}${own}${end ? `,${end}${blank}` : ''}`);
const flags = fc
  .tuple(
    letters,
    fc.subarray(['-s', '-u', '-z']),
    fc.constantFrom([], ['-t,'], ['-t', ' '], ['-t', '\\0']),
    fc.array(key, { maxLength: 3 }),
  )
  .map(([global, ...others]) => [...(global ? [`-${global}`] : []), ...others.flat()]);

test('random lines under random flags', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(line, { maxLength: 120, size: 'max' }),
      flags,
      machinery,
      async (lines, args, { switches }) => {
        tune(switches);
        const input = folder.write(
          'in',
          Buffer.from(lines.join(args.includes('-z') ? '\0' : '\n'), 'latin1'),
        );
        const gnu = (...more) => run('sort', [...args, ...more]);
        const ours = async (...more) => [
          await main(['sort', ...args, ...more, '-o', folder.path('out')]),
          folder.read('out', 'latin1'),
        ];
        const expected = gnu(input).stdout;
        expect(await ours(input)).toEqual([0, expected]);

        const sorted = folder.write('sorted', Buffer.from(expected, 'latin1'));
        expect(await ours('-m', sorted, sorted)).toEqual([0, gnu('-m', sorted, sorted).stdout]);
        expect(await main(['sort', ...args, '-C', input])).toBe(gnu('-C', input).status);
      },
    ),
    property(250),
  );
});

test.each([
  ['-g', 'nan\n1\n-inf\nx\n-nan\n0x10\n1e5000\n'],
  ['-V', '.a\n..\n.\n\na~\na\na.b\n.1\n.a.b\n1.0~rc1\n1.0\n1.0.tar.gz\n'],
  ['-c', 'a\nc\nb\n'],
  ['-cu', 'a\na\n'],
  ['--check=quiet', 'b\na\n'],
  ['-S 1 --parallel=2 -T /tmp --reverse -', '\xef\xbb\xbfb\r\na'],
  ['-S 50% --key=2 --field-separator=- --numeric-sort', 'a-10\nb-9\n'],
  ['-k99999999999999999999', 'b\na\n'],
])('%s', (args, content) => {
  const options = { input: Buffer.from(content, 'latin1') };
  const expected = run('sort', args.split(' '), options);
  expect(cli(['sort', ...args.split(' ')], options)).toEqual({
    ...expected,
    stderr: expected.stderr.replace(/^sort/, 'spillway'),
  });
});

test.each([
  '-k0',
  '-k1.0',
  '-k1,0',
  '-kx',
  '-ng',
  '-k1nh',
  '-tab',
  '-t, -t;',
  '-c a b',
  '-c -o a',
  '-o a -o b',
  '-S x',
  '--parallel=0',
  '-k',
  'absent',
  '--bogus',
])('%s is trouble for both', (args) => {
  const options = { input: '', cwd: folder.path() };
  expect(run('sort', args.split(' '), options).status).toBe(2);
  expect(cli(['sort', ...args.split(' ')], options)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/^spillway: /),
  });
});

test.each([
  ['-M', '-M'],
  ['-nR', '-R'],
  ['-k1d', 'option d'],
  ['--debug', '--debug'],
  ['--files0-from=x', '--files0-from'],
])('%s is refused by name', (flag, name) => {
  expect(cli(['sort', flag], { input: '' })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(`${name} .*support`),
  });
});
