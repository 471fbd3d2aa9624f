import {
  type Check,
  checkOptions,
  integer,
  isObject,
  path,
  text,
  wrongType,
} from '../core/arguments';
import '../core/dispose';
import { MB, type Size, sizeOfAtLeast } from '../core/sizes';
import { formatChecks } from '../formats/format';
import { keyOption, type MemoryKey } from '../memory/key';
import { Engine } from './execute/engine';
import {
  ParsedStatement,
  type QueryOptions,
  type QueryResult,
  type RowOf,
  type SqlParameters,
  type Statement,
} from './statement';
import { type ColumnTypes, columnTypes } from './storage/declared-types';
import type { FileSource } from './storage/file-sources';
import {
  customRelation,
  type CustomSource,
  type RowBatch,
  rowsRelation,
} from './storage/js-sources';

export interface DatabaseOptions {
  /** The budget of all tables and queries together. By default a quarter of the container's memory, and at most 2 GB. */
  memory?: Size;
  /** What the memory is charged to, `spillway/sql` by default. Its limit caps the budget. */
  key?: MemoryKey | string;
  /** Where to spill. */
  tempDir?: string | URL;
  /** The most threads for one query. By default one for each core. */
  threads?: number;
  /** Which files SQL may name: all, the default, none, or those in some folders. */
  files?: boolean | readonly (string | URL)[];
}

const files: Check<boolean | string[]> = (value, name) => {
  if (Array.isArray(value)) return value.map((folder, i) => path(folder, `${name}[${i}]`));
  if (typeof value !== 'boolean') throw wrongType(name, 'true, false or a list of folders', value);
  return value;
};

/** @internal */
export const databaseChecks = {
  memory: sizeOfAtLeast(16 * MB),
  key: keyOption,
  tempDir: path,
  threads: integer(1, 1024),
  files,
};

/**
 * SQL over files, arrays and tables, within a memory budget. The dialect is MySQL 8's.
 * It lives as long as its object: there are no transactions and no database file.
 *
 * @example
 * const db = new Database({ memory: '64MB' });
 * await db.register('users', [{ id: 1, name: 'Ada' }]);
 * const { rows } = await db.query(
 *   "SELECT name, SUM(amount) AS total FROM 'orders.csv' o JOIN users u ON u.id = o.user GROUP BY 1",
 * );
 * await db.close();
 */
export class Database implements AsyncDisposable {
  readonly #engine: Engine;

  constructor(options?: DatabaseOptions) {
    this.#engine = new Engine(checkOptions(options, databaseChecks));
  }

  /**
   * Gives a name to some rows, in the place of whatever had it. Arrays are copied into a table.
   * Files and custom sources are read by each query that uses them.
   *
   * @example
   * await db.register('points', { x: new Float64Array(xs), y: new Float64Array(ys) });
   * await db.register('orders', { file: 'orders/*.csv.gz', columns: { amount: 'DECIMAL(12,2)' } });
   */
  async register(
    name: string,
    source: RowBatch | FileSource | CustomSource,
    options?: { columns?: ColumnTypes },
  ): Promise<void> {
    text(name, 'name');
    const { columns: declared } = checkOptions(options, { columns: columnTypes });
    const engine = this.#engine;
    const given: unknown = source;
    await engine.inTurn(true, {}, async (session) => {
      if (isObject(given) && typeof given.batches === 'function') {
        const columns = [...(declared ?? columnTypes(given.columns, 'source.columns'))].map(
          ([column, type]) => ({ name: column, type }),
        );
        engine.put(
          name,
          customRelation(name, columns, (request) => (source as CustomSource).batches(request)),
          session,
        );
      } else if (
        isObject(given) &&
        (typeof given.file === 'string' || (isObject(given.file) && 'href' in given.file))
      ) {
        const checked = checkOptions(
          given,
          { ...formatChecks, file: path, columns: columnTypes },
          'source',
        );
        engine.put(
          name,
          await engine.files(checked.file as string, { columns: declared, ...checked }),
          session,
        );
      } else {
        await engine.copy(
          await rowsRelation(name, source as RowBatch, declared ?? new Map<string, never>()),
          session,
        );
      }
    });
  }

  /**
   * Runs one statement and collects its rows.
   *
   * @example
   * const { rows } = await db.query('SELECT * FROM users WHERE id = ?', [1]);
   */
  async query<const Options extends QueryOptions>(
    sql: string,
    parameters?: SqlParameters,
    options?: Options,
  ): Promise<QueryResult<RowOf<Options>>> {
    return await new ParsedStatement(this.#engine, sql).query(parameters, options);
  }

  /**
   * Yields the rows of a query as they are read, so the result may be larger than the heap.
   * Leaving the loop ends the query.
   *
   * @example
   * for await (const row of db.stream("SELECT * FROM 'orders.csv' ORDER BY amount")) console.log(row);
   */
  stream<const Options extends QueryOptions>(
    sql: string,
    parameters?: SqlParameters,
    options?: Options,
  ): AsyncGenerator<RowOf<Options>, void> {
    return new ParsedStatement(this.#engine, sql).stream(parameters, options);
  }

  /**
   * Parses a statement once and checks its names. Each run sees the tables as they then are.
   *
   * @example
   * const byId = await db.prepare('SELECT name FROM users WHERE id = :id');
   * const { rows } = await byId.query({ id: 1 });
   */
  async prepare(sql: string): Promise<Statement> {
    const statement = new ParsedStatement(this.#engine, sql);
    await statement.check();
    return statement;
  }

  /** Ends the queries that are under way, and gives back all memory and disk space. */
  close(): Promise<void> {
    return this.#engine.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
