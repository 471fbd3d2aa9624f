const { once } = require('node:events');
const { Readable, Writable } = require('node:stream');
const { text } = require('node:stream/consumers');
const { pipeline } = require('node:stream/promises');
const { setTimeout: sleep } = require('node:timers/promises');
const { createGunzip, gzipSync } = require('node:zlib');
const { createSortStream } = require('../..');
const {
  charged,
  expectSame,
  failure,
  inChild,
  joinLines,
  randomLines,
  useFolder,
} = require('../support');

useFolder();
const lines = randomLines(300_000);
const byteByByte = (content) =>
  Readable.from([...Buffer.from(content)].map((byte) => Buffer.of(byte)));
const collect = async (source) => Buffer.concat(await Readable.from(source).toArray()).toString();

test.each([
  ['\ufeff"k"\n2\n1\n', { format: 'csv', by: 'k' }, '\ufeff"k"\n1\n2\n'],
  ['{"k":"\u{1f600}"}\n{"k":"é"}', { by: 'k' }, '{"k":"é"}\n{"k":"\u{1f600}"}\n'],
  ['', {}, ''],
])('%j arrives a byte at a time', async (content, options, expected) => {
  expect(await pipeline(byteByByte(content), createSortStream(options), collect)).toBe(expected);
});

test('gzip goes in and comes out', async () => {
  const input = Buffer.concat([gzipSync('b\n'), gzipSync('a\n')]);
  expect(
    await pipeline(byteByByte(input), createSortStream({ gzip: true }), createGunzip(), text),
  ).toBe('a\nb\n');
});

test('a slow consumer holds the job back', async () => {
  const stream = createSortStream({ memory: '4MB' });
  stream.end(joinLines(lines));
  await once(stream, 'readable');
  await sleep(100);
  expect(stream.readableLength).toBeLessThan(2 ** 20);
  expect(charged()).toBeGreaterThan(0);
  expectSame(await text(stream), joinLines(lines.toSorted()));
  expect(stream.report).toMatchObject({ strategy: 'external', rowsWritten: lines.length });
});

test('a fault in the data fails the pipeline with its line', async () => {
  const error = await failure(
    pipeline(Readable.from(['{"k":1}\n{oops}\n']), createSortStream({ by: 'k' }), text),
  );
  expect(error).toMatchObject({ code: 'ERR_PARSE', line: 2 });
});

test.each(['source', 'sink', 'signal'])('all is freed when the %s ends it', async (culprit) => {
  const controller = new AbortController();
  async function* source() {
    yield joinLines(lines);
    if (culprit === 'source') throw new Error(culprit);
    if (culprit === 'signal') controller.abort();
  }
  const stream = createSortStream({ memory: '4MB', signal: controller.signal });
  const closed = new Promise((resolve) => stream.on('close', resolve));
  const sink = new Writable({ write: (chunk, encoding, done) => done(new Error('sink')) });
  const error = await failure(pipeline(source, stream, sink));
  expect(error.message).toMatch(culprit === 'signal' ? 'aborted' : culprit);
  await closed;
});

test('one that is abandoned keeps neither the process nor its memory', () => {
  inChild(({ createSortStream }) => void createSortStream().write('a\n'));
  const charges = inChild(
    async ({ createSortStream, memoryKey }) => {
      const charged = () => memoryKey('spillway').stats().currentBytes;
      createSortStream().write('a\n');
      const before = charged();
      for (let i = 0; i < 500 && charged() > 0; i++) {
        await new Promise((resolve) => setTimeout(resolve, 10));
        globalThis.gc();
      }
      return [before > 0, charged()];
    },
    null,
    { flags: ['--expose-gc'] },
  );
  expect(charges).toEqual([true, 0]);
});
