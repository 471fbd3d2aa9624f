// Each service that the addon takes from the system or the runtime, once. Unlike the other tests,
// these need no shell, /proc or GNU tool, so they run on every platform.
const { once } = require('node:events');
const fs = require('node:fs');
const { errno } = require('node:os').constants;
const { Worker } = require('node:worker_threads');
const { gunzipSync, gzipSync } = require('node:zlib');
const { allocate, argsort, Database, mapFile, sort, sortFile } = require('../..');
const support = require('../support');

const { addon, cli, expectSame, failure, joinLines, randomLines, seeded, SIMD_PATHS } = support;
const folder = support.useFolder();
const LINES = randomLines(120_000, 50);
const [UNSORTED, SORTED] = [LINES, LINES.toSorted()].map(joinLines);
// Wine has no ICU, and cannot make a shared view of a file private.
const exceptWine = process.env.SPILLWAY_TEST_WINE ? test.skip : test;

describe('files', () => {
  test('a sort spills, replaces its own input and leaves nothing else', async () => {
    const file = folder.write('Zoë 日本.txt', UNSORTED);
    const report = await sortFile(file, file, { memory: '4MB', tempDir: folder.path() });
    expect(report.strategy).toBe('external');
    expectSame(folder.read('Zoë 日本.txt'), SORTED);
    expect(folder.list()).toEqual(['Zoë 日本.txt']);
  });

  test('a path may be longer than 260 characters', async () => {
    const deep = `${'d'.repeat(150)}/${'e'.repeat(150)}`;
    fs.mkdirSync(folder.path(deep), { recursive: true });
    await sortFile(folder.write(`${deep}/in`, 'b\na\n'), folder.path(`${deep}/out`));
    expect(folder.read(`${deep}/out`)).toBe('a\nb\n');
  });

  test.each(['write', 'rename'])('a failed %s keeps the old output', async (call) => {
    const [input, output] = [folder.write('in', 'b\na\n'), folder.write('out', 'old')];
    addon.injectFault(call, { errno: errno.ENOSPC });
    expect(await failure(sortFile(input, output))).toMatchObject({
      code: 'ERR_DISK_FULL',
      systemCode: 'ENOSPC',
    });
    expect([folder.read('out'), folder.list()]).toEqual(['old', ['in', 'out']]);
  });

  test('errors carry the name that the system gives them', async () => {
    const codeOf = async (input, output) => (await failure(sortFile(input, output))).systemCode;
    const input = folder.write('in', 'a\n');
    expect(await codeOf(folder.path('missing'), folder.path('out'))).toBe('ENOENT');
    expect(await codeOf(input, folder.path('missing/out'))).toBe('ENOENT');
    expect(await codeOf(input, folder.path())).toBe('EISDIR');
  });

  test('the command reads and writes pipes', () => {
    expectSame(cli(['sort'], { input: UNSORTED }).stdout, SORTED);
  });

  test('a query scans its standard input twice', () => {
    const sql = 'SELECT SUM(a.n * b.n) AS total FROM stdin a, stdin b';
    const { stdout } = cli(['query', sql, '--format', 'csv'], { input: 'n,s\n1,x\n2,y\n' });
    expect(stdout).toBe('total\n9\n');
  });
});

describe("the runtime's libraries", () => {
  test('zlib', async () => {
    const text = joinLines(LINES.slice(0, 20_000));
    await sortFile(folder.write('in.gz', gzipSync(text)), folder.path('out.gz'));
    const sorted = gunzipSync(folder.read('out.gz', null)).toString();
    expectSame(sorted, joinLines(LINES.slice(0, 20_000).sort()));
  });

  exceptWine('ICU', async () => {
    const by = (locale) => ({ by: { key: 'w', locale } });
    expect(await folder.sort('in.csv', 'w\nz\nä\nb\n', by('de'))).toBe('w\nä\nb\nz\n');
    expect(await folder.sort('in.csv', 'w\nz\nä\nb\n', by('sv'))).toBe('w\nb\nz\nä\n');
  });
});

describe('memory', () => {
  test('a block is aligned and zeroed, grows, and may be touched after free()', () => {
    const block = allocate('2MB', { alignment: 2 ** 20, pages: 'prefer-huge' });
    new Uint8Array(block.buffer).fill(7, 5);
    block.resize('8MB');
    const bytes = new Uint8Array(block.buffer);
    expect([bytes[4], bytes[5], bytes[2 ** 21 - 1], bytes[2 ** 21]]).toEqual([0, 7, 7, 0]);
    block.free();
    expect(bytes.fill(1).at(-1)).toBe(1);
  });

  exceptWine('a mapped file takes writes until it is freed', () => {
    const file = folder.write('mapped', '.'.repeat(80_000));
    const written = support.inChild(({ mapFile }, path) => {
      const block = mapFile(path, { offset: 70_001, length: 3, writable: true });
      const bytes = Buffer.from(block.buffer);
      bytes.write('abc');
      block.free();
      bytes.write('xyz');
      return require('node:fs').readFileSync(path, 'latin1').slice(70_000, 70_005);
    }, file);
    expect(written).toBe('.abc.');
    expect(() => mapFile(file, { offset: 80_000, length: 1 })).toThrow();
  });

  test('a worker may end during a job', async () => {
    const body = ({ sortFile }, [input, output]) => {
      sortFile(input, output, { memory: '4MB' });
      require('node:worker_threads').parentPort.postMessage('started');
    };
    const files = [folder.write('in', UNSORTED), folder.path('out')];
    const worker = new Worker(support.programFor(body, files), { eval: true });
    await once(worker, 'message');
    await worker.terminate();
    expect(folder.list().filter((name) => name !== 'out')).toEqual(['in']);
  });
});

test("this processor's vector instructions are found", () => {
  if (process.arch === 'arm64') expect(SIMD_PATHS).toEqual(['portable', 'neon']);
  else expect(SIMD_PATHS).not.toContain('neon');
});

describe.each(SIMD_PATHS)('%s', (simd) => {
  beforeEach(() => addon.limitSimd(simd));

  test.each([Int32Array, Float32Array, Float64Array])('sorts %p', (Kind) => {
    const random = seeded(3);
    for (const length of [...Array(70).keys(), 1000, 20_001]) {
      const values = Kind.from({ length }, () => (random() - 0.5) * 1e6);
      const expected = values.toSorted().join();
      expectSame(Array.from(argsort(values), (i) => values[i]).join(), expected);
      expectSame(sort(values).join(), expected);
    }
  });

  test('finds fields at every place in a block', async () => {
    const rows = Array.from({ length: 200 }, (_, i) => `"${'é'.repeat(i % 67)},\n",${i}\n`);
    const sorted = await folder.sort('in.csv', `a,b\n${rows.toReversed().join('')}`, { by: 'b' });
    expectSame(sorted, `a,b\n${rows.join('')}`);
  });
});

test('SQL computes the same numbers everywhere', async () => {
  const db = new Database();
  await db.register('t', [{ x: 0.1, text: '1.2345678901234567e-5', word: 'Éa' }]);
  const { rows } = await db.query(
    `SELECT x * 10 - 1, CAST(x * 3 AS CHAR), CAST(text AS DOUBLE), word > 'z',
      CAST(CAST('123456789012345678901234' AS DECIMAL(30, 2)) % 1000003 AS CHAR) FROM t`,
    [],
    { rowMode: 'array' },
  );
  await db.close();
  const remainder = `${123456789012345678901234n % 1000003n}.00`;
  const [[product, printed, parsed, after, wide]] = rows;
  expect([product, printed, parsed]).toEqual([0, String(0.1 * 3), Number('1.2345678901234567e-5')]);
  expect([Number(after), wide]).toEqual([1, remainder]);
});
