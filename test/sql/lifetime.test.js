// How queries end, and how they live with the process around them.
const { once } = require('node:events');
const { setTimeout: sleep } = require('node:timers/promises');
const { Worker } = require('node:worker_threads');
const { charged, failure, inChild, programFor } = require('../support');
const { useDatabase } = require('../support/database');

const { open } = useDatabase();
const ENDLESS = 'SELECT a.i FROM n a, n b, n c, n d';
const NEVER = `SELECT COUNT(*) FROM (${ENDLESS}) t`;

async function numbers(options) {
  const db = await open(options);
  await db.register('n', { i: Int32Array.from({ length: 3000 }, (_, i) => i) });
  return db;
}

test.each([
  NEVER,
  `INSERT INTO n ${NEVER}`,
  'SELECT (SELECT COUNT(*) FROM n b, n c WHERE b.i + c.i > a.i) FROM n a',
])('a signal or a timeout ends %s', async (sql) => {
  const db = await numbers();
  const before = charged();
  expect(await failure(db.query(sql, [], { timeout: 30 }))).toMatchObject({ code: 'ERR_TIMEOUT' });
  expect(await failure(db.query(sql, [], { signal: AbortSignal.timeout(30) }))).toMatchObject({
    name: 'AbortError',
  });
  expect(await failure(db.query(sql, [], { signal: AbortSignal.abort() }))).toMatchObject({
    name: 'AbortError',
  });
  expect(charged()).toBe(before);
});

test('a query that waits for its turn can time out', async () => {
  const db = await numbers({ memory: '32MB' });
  const running = [0, 1].map(() => failure(db.query(NEVER)));
  expect((await failure(db.query('SELECT 1', [], { timeout: 20 }))).code).toBe('ERR_TIMEOUT');
  await db.close();
  expect(await Promise.all(running)).toMatchObject([
    { code: 'ERR_CLOSED' },
    { code: 'ERR_CLOSED' },
  ]);
});

test('a stream waits for its reader, keeps its snapshot, and ends when the loop is left', async () => {
  const db = await numbers({ memory: '32MB' });
  let count = 0;
  for await (const { i } of db.stream(ENDLESS)) {
    if (count === 0) await Promise.all([db.query('DROP TABLE n'), sleep(50)]);
    expect(i).toBeLessThan(3000);
    if (++count === 10_000) break;
  }
  expect(charged()).toBe(0);
});

test('close() ends an open stream and refuses what comes later', async () => {
  const db = await numbers();
  const [stream, statement] = [db.stream(ENDLESS), await db.prepare('SELECT 1')];
  await stream.next();
  await db[Symbol.asyncDispose]();
  expect(charged()).toBe(0);
  for (const late of [
    stream.next(),
    db.query('SELECT 1'),
    statement.query(),
    db.register('x', [{ a: 1 }]),
    db.stream('SELECT 1').next(),
  ].map(failure)) {
    expect((await late).code).toBe('ERR_CLOSED');
  }
});

test('a database and a stream that are abandoned keep neither the process nor their memory', () => {
  const left = inChild(
    async ({ Database, memoryKey }, sql) => {
      await (async () => {
        const db = new Database();
        await db.register('n', { i: new Int32Array(3000) });
        await db.stream(sql).next();
      })();
      const charged = () => memoryKey('spillway').stats().currentBytes;
      const before = charged();
      for (let i = 0; i < 500 && charged() > 0; i++)
        await new Promise((resolve) => setTimeout(resolve, 10, globalThis.gc()));
      const db = (globalThis.kept = new Database({ key: 'kept' }));
      await db.register('n', { i: new Int32Array(3000) });
      await (globalThis.stream = db.stream(sql)).next();
      return [before > 0, charged()];
    },
    ENDLESS,
    { flags: ['--expose-gc'] },
  );
  expect(left).toEqual([true, 0]);
});

test('a worker that is terminated takes its queries with it', async () => {
  for (const delay of [0, 5, 30]) {
    const worker = new Worker(
      programFor(async ({ Database }, sql) => {
        const db = new Database();
        await db.register('n', { i: new Int32Array(3000) });
        db.query(sql);
        require('node:worker_threads').parentPort.postMessage('started');
      }, NEVER),
      { eval: true },
    );
    await once(worker, 'message');
    await sleep(delay);
    await worker.terminate();
    expect(charged()).toBe(0);
  }
});
