/** Standard input as a table. A query may read a table twice, so it is kept in a file. */
import { randomUUID } from 'node:crypto';
import { closeSync, createWriteStream, openSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { tokenize } from '../sql/syntax/lexer';
import { SqlText } from '../sql/syntax/sql-text';

export const STDIN_PATHS = ['-', '/dev/stdin'];

export function readsStandardInput(sql: string): boolean {
  const tokens = tokenize(new SqlText(sql));
  return tokens.some(({ kind, key, value }, i) => {
    const isStdin = key === 'STDIN' || (kind === 'string' && STDIN_PATHS.includes(value));
    return (
      isStdin &&
      (['FROM', 'JOIN', 'DESCRIBE', 'DESC', 'TABLE'].includes(tokens[i - 1]?.key) ||
        (tokens[i - 1]?.key === ',' && value !== '-'))
    );
  });
}

export async function keepStandardInput(folder: string): Promise<{ path: string; close(): void }> {
  const name = join(folder, `.spillway-${randomUUID()}`);
  const descriptor = openSync(name, 'wx+', 0o600);
  // Windows has no path to a file without a name.
  const keepsName = process.platform === 'win32';
  if (!keepsName) unlinkSync(name);
  const close = (): void => {
    closeSync(descriptor);
    if (keepsName) unlinkSync(name);
  };
  await pipeline(process.stdin, createWriteStream('', { fd: descriptor, autoClose: false })).catch(
    (error: unknown) => {
      if (keepsName) unlinkSync(name);
      throw error;
    },
  );
  return { path: keepsName ? name : `/dev/fd/${descriptor}`, close };
}
