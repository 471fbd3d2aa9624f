/** What native/bind reads and makes for a sort of files. */
import type { NativeFailure } from '../errors';
import type { Handle } from './handle';

export interface Dialect {
  format: 'lines' | 'delimited' | 'json';
  /** Its last byte ends a record. The whole of it is given to a last record that has no end. */
  lineEnd: string;
  trimsReturn?: boolean;
  skipsBom?: boolean;
  skipsBlankLines?: boolean;
  delimiter?: number;
  quote?: number;
  /** The names that each input's header has to hold. */
  header?: Uint8Array[];
}

export interface GnuPlace {
  field: number;
  characters: number;
  skipsBlanks: boolean;
}

export interface GnuKey {
  start: GnuPlace;
  end?: GnuPlace;
  separator?: number;
  order: 'text' | 'numeric' | 'general' | 'human' | 'version';
  foldsCase: boolean;
}

export interface NativeKey {
  type: 'auto' | 'text' | 'number' | 'date' | 'line' | 'gnu';
  /** A column, or an index into the plan's paths. Without it, the whole record. */
  field?: number;
  label?: string;
  /** The error for when no record has the field. */
  absentMessage?: string;
  descending?: boolean;
  nullsFirst?: boolean;
  natural?: boolean;
  caseInsensitive?: boolean;
  locale?: string;
  gnu?: GnuKey;
}

export interface Plan {
  dialect: Dialect;
  keys: NativeKey[];
  paths: string[];
  foldTable?: Uint32Array;
  preamble: Uint8Array;
  firstInput: number;
  carry: 'auto' | 'records' | 'positions';
}

/** A path, unless `descriptor` or `stream` is set. */
export interface Endpoint {
  name: string;
  descriptor?: number;
  stream?: boolean;
}

export interface Tuning {
  batchBytes?: number;
  fanIn?: number;
  mostRuns?: number;
  sliceBytes?: number;
  spills?: boolean;
}

export interface Settings {
  tempDir: string;
  threads: number;
  offset: number;
  limit?: number;
  unique: boolean;
  tuning: Tuning;
}

export interface JobOptions {
  operation: 'sort' | 'merge' | 'check';
  inputs: Endpoint[];
  output?: Endpoint;
  gzip: boolean;
  key: Handle<'key'>;
  memory: number;
  settings: Settings;
}

export interface JobResult {
  rowsRead: number;
  rowsWritten: number;
  runs: number;
  mergePasses: number;
  spilledBytes: number;
  peakMemory: number;
  carriedPositions: number;
}

export type JobEvent =
  | [name: 'head', bytes: Buffer]
  | [name: 'drain' | 'readable', nothing: undefined]
  | [name: 'done', result: JobResult]
  | [name: 'failed', failure: NativeFailure];

export type JobProgress = Record<
  'merging' | 'totalBytes' | 'bytesRead' | 'rowsRead' | 'rowsWritten',
  number
>;

export interface SortAddon {
  readRecords(
    bytes: Uint8Array,
    dialect: Dialect,
    file: string,
    most: number,
    key: Handle<'key'>,
  ): { fields: Buffer[]; quoted: boolean[]; end: number }[];

  startJob(options: JobOptions, listener: (...event: JobEvent) => void): Handle<'job'>;
  peekJob(job: Handle<'job'>, input: number, bytes: number): void;
  planJob(job: Handle<'job'>, plan: Plan): void;
  cancelJob(job: Handle<'job'>): void;
  holdJob(job: Handle<'job'>, held: boolean): void;
  jobProgress(job: Handle<'job'>): JobProgress;
  writeJob(job: Handle<'job'>, bytes: Uint8Array): number;
  endJobInput(job: Handle<'job'>): void;
  readJob(job: Handle<'job'>): Buffer | undefined;
}
