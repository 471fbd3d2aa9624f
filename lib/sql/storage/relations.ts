/** What a name in FROM can stand for. */
import type { Handle } from '../../core/boundary/handle';
import type { Dialect, Spelling, StatedCharset } from '../../core/boundary/text';
import type { Expression, Name, Query } from '../syntax/ast';
import type { SqlText } from '../syntax/sql-text';
import type { Value } from '../values/expression';
import type { SqlType } from '../values/types';
import type { CustomSource } from './js-sources';

export interface ColumnSchema {
  name: string;
  type: SqlType;
  notNull?: boolean;
  default?: { sql: SqlText; expression: Expression };
  /** For a file: whether the type was guessed from its first records. */
  inferred?: boolean;
}

export interface Index {
  name: string;
  columns: { position: number; descending: boolean }[];
  unique: boolean;
  primary: boolean;
}

/** One version of a table. A change makes the next. */
export interface Table {
  kind: 'table';
  name: string;
  columns: ColumnSchema[];
  indexes: Index[];
  handle: Handle<'table'>;
  rows: number;
  /** Versions that differ in few rows share this, and with it what samples have shown. */
  era: { changedRows: number };
}

/** A column whose values come from folders named key=value. */
export interface FolderKey {
  position: number;
  /** One for each file, as a literal of the column's type holds it. */
  values: Value[];
  texts: (string | null)[];
}

export interface Files {
  kind: 'files';
  name: string;
  columns: ColumnSchema[];
  paths: string[];
  /** The bytes of each file. */
  sizes: number[];
  folderKeys: FolderKey[];
  dialect: Dialect;
  encoding?: StatedCharset;
  /** Whether `""` is how the files write a null, as when even their numbers stand in quotes. */
  quotesNulls: boolean;
  /** One for each column that the records hold. Those come first. */
  spellings: Spelling[];
  bytes: number;
  /** An estimate. */
  rows: number;
  /** The first records, at most 1,000. Values are spelt as in 1234.5 and 2020-04-03. */
  sample: readonly (readonly (string | null)[])[];
}

/** What a row has to satisfy to be of any use. */
export interface SourceFilter {
  position: number;
  operator: '=' | '<>' | '<' | '<=' | '>' | '>=' | 'in' | 'is null' | 'is not null';
  values: Value[];
}

export interface SourceRequest {
  positions: readonly number[];
  filters: readonly SourceFilter[];
  limit?: number;
}

export interface Custom {
  kind: 'custom';
  name: string;
  columns: ColumnSchema[];
  /** As it was registered. */
  source?: CustomSource;
  /** Packed batches of some of its columns. */
  read(request: SourceRequest, signal: AbortSignal): AsyncIterator<Uint8Array>;
  rows: number;
}

export interface View {
  kind: 'view';
  name: string;
  sql: SqlText;
  query: Query;
  columns?: Name[];
}

export type Relation = Table | Files | Custom | View;

/** Names of tables and columns match in any case. */
export const fold = (name: string): string => name.toLowerCase();

/** Gives each repeated name a number, as in `id`, `id_2`. */
export function distinctNames(
  names: readonly string[],
  normalize = (name: string): string => name,
): string[] {
  const given = new Set(names.map(normalize));
  const next = new Map<string, number>();
  return names.map((name) => {
    let number = next.get(normalize(name)) ?? 1;
    while (number > 1 && given.has(normalize(`${name}_${number}`))) number++;
    next.set(normalize(name), number + 1);
    return number === 1 ? name : `${name}_${number}`;
  });
}
