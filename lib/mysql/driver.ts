/** The part of mysql2 that is used. It is an optional peer, so neither it nor its types are imported. */
import type { EventEmitter } from 'node:events';
import { SpillwayError } from '../core/errors';

export type Done<T> = (error: Error | null, value: T) => void;

export interface Command {
  sql: string;
}

export interface Connection extends EventEmitter {
  readonly threadId: number;
  readonly stream: { destroy(): void };
  escape(value: string): string;
  query(command: Command, done: Done<unknown[][]>): void;
  prepare(command: Command, done: Done<{ close(): void }>): void;
  execute(command: Command, values: unknown[], done?: Done<unknown[][]>): EventEmitter;
  /** Closes and returns a statement, if it is in the connection's cache. */
  unprepare(command: Command): unknown;
  pause(): void;
  resume(): void;
  release(): void;
  destroy(): void;
}

export interface Pool {
  getConnection(done: Done<Connection>): void;
  end(done: Done<void>): void;
}

interface Driver {
  createPool(options: object): Pool;
}

export function loadDriver(): Driver {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return require('mysql2') as Driver;
  } catch (cause) {
    const message = 'spillway/mysql needs the package mysql2. Install it, or pass in a pool.';
    throw new SpillwayError('ERR_LOAD', message, { cause });
  }
}

export function called<T>(start: (done: Done<T>) => void): Promise<T> {
  return new Promise((resolve, reject) =>
    start((error, value) => (error ? reject(error) : resolve(value))),
  );
}

const passOn = (_: unknown, next: () => unknown): unknown => next();

/** With the options that a pool might have otherwise. Only a function outweighs its typeCast. */
export function command(sql: string): Command {
  const options = { rowsAsArray: true, nestTables: false, namedPlaceholders: false };
  return { sql, ...options, ...{ typeCast: passOn } };
}

/** Whether the server has answered with this error, and the connection is still good. */
export function isRefusal(error: unknown): error is Error & { sqlState: string } {
  const { sqlState, fatal } = error as { sqlState?: string; fatal?: boolean };
  return sqlState !== undefined && !fatal;
}

export function fromDriver(error: unknown): SpillwayError {
  if (error instanceof SpillwayError) return error;
  const { message, code } = error as { message: string; code?: string };
  const state = isRefusal(error) ? error.sqlState : '';
  const ours = /^2[12]/.test(state)
    ? 'ERR_SQL_VALUE'
    : /^42S/.test(state)
      ? 'ERR_SQL_NAME'
      : 'ERR_IO';
  return new SpillwayError(ours, `From the MySQL server: ${message || code}`, { cause: error });
}
