/** Lends connections with known settings, streams their rows, and ends what is no longer wanted. */
import { randomUUID } from 'node:crypto';
import { abortError, SpillwayError } from '../core/errors';
import { called, command, type Connection, fromDriver, isRefusal, type Pool } from './driver';
import { SORTED_BYTES, type Statement } from './statement';

/** Those that the server has are set. */
const SETTINGS = new Map([
  ['time_zone', '+00:00'],
  ['sql_mode', ''],
  ['sql_auto_is_null', 'OFF'],
  ['sql_select_limit', '18446744073709551615'],
  // The length of a text takes some of it.
  ['max_sort_length', String(SORTED_BYTES + 8)],
  // The reader of a stream may take its time.
  ['net_write_timeout', '86400'],
]);

const BATCH_ROWS = 2048;
const BATCH_BYTES = 2 ** 20;

const rowsOf = (connection: Connection, sql: string): Promise<unknown[][]> =>
  called((done) => connection.query(command(sql), done));

function assign(connection: Connection, values: Iterable<[string, string]>): Promise<unknown> {
  const assignments = [...values].map(
    ([name, value]) => `${name} = ${/^\d+$/.test(value) ? value : connection.escape(value)}`,
  );
  return rowsOf(connection, `SET SESSION ${assignments.join(', ')}`);
}

/** Returns the values that were replaced. */
async function configure(connection: Connection): Promise<Map<string, string>> {
  const names = [...SETTINGS.keys(), 'optimizer_switch', 'character_set_client'];
  const sql = `SHOW SESSION VARIABLES WHERE Variable_name IN ('${names.join("', '")}')`;
  const rows = await rowsOf(connection, sql);
  const before = new Map(rows.map(([name, value]) => [String(name), String(value)]));
  const charset = before.get('character_set_client');
  if (charset !== 'utf8mb4') {
    const message = `The connection's charset is ${charset}. It has to be utf8mb4.`;
    throw new SpillwayError('ERR_UNSUPPORTED', message);
  }
  const wanted = new Map([...SETTINGS].filter(([name]) => before.has(name)));
  // MariaDB would give 'A' the result that a subquery had for 'a'.
  if (before.get('optimizer_switch')?.includes('subquery_cache=on'))
    wanted.set('optimizer_switch', 'subquery_cache=off');
  await assign(connection, wanted);
  return new Map([...before].filter(([name]) => wanted.has(name)));
}

function drop(connection: Connection): void {
  connection.destroy();
  // That only closes our half, and the server would go on waiting to write.
  connection.stream.destroy();
}

interface Loan {
  connection: Connection;
  giveBack(): Promise<void>;
}

export class Connections {
  readonly #configured = new WeakSet<Connection>();
  readonly #stoppers = new Set<(reason: unknown) => void>();
  readonly #chores = new Set<Promise<unknown>>();
  #closed?: Promise<void>;

  /** A pool that is not our own gets its connections back as they were, and is never ended. */
  constructor(
    private readonly pool: Pool,
    private readonly isOwn: boolean,
  ) {}

  /** For a small result. */
  async all({ sql, parameters }: Statement): Promise<unknown[][]> {
    const rows: unknown[][] = [];
    for await (const batch of this.stream({ sql, parameters })) rows.push(...batch);
    return rows;
  }

  /** Has the server check a statement. Gives its objection, if it has one. */
  async objection({ sql }: Statement): Promise<string | undefined> {
    const loan = await this.#borrow();
    try {
      const { connection } = loan;
      const prepared = await this.#chore(
        called<{ close(): void }>((done) => connection.prepare(command(sql), done)),
      );
      if (!connection.unprepare(command(sql))) prepared.close();
      return undefined;
    } catch (error) {
      if (isRefusal(error)) return error.message;
      throw fromDriver(error);
    } finally {
      await this.#chore(loan.giveBack());
    }
  }

  /** The socket is not read while a full batch waits. */
  async *stream({ sql, parameters }: Statement, signal?: AbortSignal): AsyncGenerator<unknown[][]> {
    const loan = await this.#borrow();
    const { connection } = loan;
    const tag = `/* spillway ${randomUUID()} */`;
    const tagged = command(`${tag} ${sql}`);
    let [batch, bytes]: [unknown[][], number] = [[], 0];
    let ending: { error?: unknown } | undefined;
    let wake = (): void => {};

    const end = (isAnswered: boolean, error?: unknown): void => {
      if (ending) return;
      ending = { error };
      signal?.removeEventListener('abort', abort);
      connection.off('error', stop);
      this.#stoppers.delete(stop);
      void this.#chore(isAnswered ? finish() : this.#abandon(connection, tag));
      wake();
    };
    const stop = (error?: unknown): void => end(false, error);
    const abort = (): void => stop(abortError(signal as AbortSignal));
    const finish = async (): Promise<void> => {
      // The driver is still in the middle of the last packet.
      await Promise.resolve();
      connection.resume();
      connection.unprepare(tagged);
      await loan.giveBack();
    };

    if (signal?.aborted || this.#closed) {
      await this.#chore(loan.giveBack());
      throw signal?.aborted ? abortError(signal) : closedError();
    }
    signal?.addEventListener('abort', abort);
    connection.on('error', stop);
    this.#stoppers.add(stop);
    try {
      connection
        .execute(tagged, parameters)
        .on('result', (row: unknown[]) => {
          for (const cell of row) bytes += Buffer.isBuffer(cell) ? cell.length + 100 : 8;
          if (batch.push(row) >= BATCH_ROWS || bytes >= BATCH_BYTES) connection.pause();
          wake();
        })
        .on('error', (error) => end(isRefusal(error), error))
        .on('end', () => end(true));
      while (!ending || ending.error || batch.length > 0) {
        if (ending?.error) throw fromDriver(ending.error);
        if (batch.length === 0) await new Promise<void>((resolve) => (wake = resolve));
        else {
          const full = batch;
          [batch, bytes] = [[], 0];
          if (!ending) connection.resume();
          yield full;
        }
      }
    } finally {
      stop();
    }
  }

  close(): Promise<void> {
    return (this.#closed ??= (async () => {
      for (const stop of [...this.#stoppers]) stop(closedError());
      while (this.#chores.size > 0) await Promise.all(this.#chores);
      // A connection that has been lost needs no ending.
      if (this.isOwn) await called<void>((done) => this.pool.end(done)).catch(() => {});
    })());
  }

  /** close() waits for it. */
  #chore<T>(work: Promise<T>): Promise<T> {
    const forget = (): boolean => this.#chores.delete(settled);
    const settled: Promise<unknown> = work.then(forget, forget);
    this.#chores.add(settled);
    return work;
  }

  async #borrow(): Promise<Loan> {
    if (this.#closed) throw closedError();
    let connection: Connection | undefined;
    try {
      connection = await called<Connection>((done) => this.pool.getConnection(done));
      const before = this.#configured.has(connection) ? undefined : await configure(connection);
      if (this.isOwn) this.#configured.add(connection);
      const lent = connection;
      const giveBack = async (): Promise<void> => {
        try {
          if (before && !this.isOwn) await assign(lent, before);
          lent.release();
        } catch {
          drop(lent);
        }
      };
      return { connection, giveBack };
    } catch (error) {
      if (connection) drop(connection);
      throw this.#closed ? closedError() : fromDriver(error);
    }
  }

  /** The server only notices a lost client when it next writes, so it is told to stop. */
  async #abandon(connection: Connection, tag: string): Promise<void> {
    const id = Number(connection.threadId);
    drop(connection);
    const other = await called<Connection>((done) => this.pool.getConnection(done));
    try {
      // Behind a proxy, the number may be that of somebody else's connection.
      const sql = `SELECT 1 FROM information_schema.PROCESSLIST WHERE ID = ${id} AND INFO LIKE '${tag}%'`;
      if ((await rowsOf(other, sql)).length > 0) await rowsOf(other, `KILL ${id}`);
    } finally {
      other.release();
    }
  }
}

function closedError(): SpillwayError {
  return new SpillwayError('ERR_CLOSED', 'The MysqlServer has been closed.');
}
