/** Files as tables. */
import { addon } from '../../core/addon';
import { SpillwayError } from '../../core/errors';
import { KB, MB } from '../../core/sizes';
import {
  type FormatOptions,
  formatOfNames,
  isGzipName,
  type ReadOptions,
} from '../../formats/format';
import { type Head, type HeadSource, readHead } from '../../formats/head';
import { findColumn, looksLikeValue } from '../../formats/header';
import type { Key } from '../../memory/key';
import { Job } from '../../sort/job';
import { LIMITS } from '../syntax/sql-text';
import { type SqlType, TEXT } from '../values/types';
import type { ColumnTypes } from './declared-types';
import { type Confinement, findFiles } from './file-paths';
import { inferDelimited, inferJson } from './infer-types';
import { type ColumnSchema, distinctNames, type Files, fold } from './relations';

export interface FileSource extends FormatOptions {
  /** A path or a glob. */
  file: string | URL;
  /** Types for some or all columns. The others are inferred. */
  columns?: ColumnTypes;
}

export interface FileOptions extends ReadOptions {
  columns?: Map<string, SqlType>;
  /** Whether a declared column that the file lacks is passed over. */
  lenient?: boolean;
}

const SAMPLE_BYTES = 256 * KB;
const SAMPLE_CELLS = 8000;
const SAMPLE_ROWS = 1000;
const GZIP_RATIO = 4;

interface Sample {
  head: Head;
  columns: [name: string, type: SqlType][];
  recordBytes: number;
  rows: (string | null)[][];
}

/** Unlike a sort, a query needs names. So the first record has them, unless it looks like data. */
const NEEDS = { fields: true, header: (first: string[]) => !first.some(looksLikeValue) };

function jsonRow(line: string, columns: Sample['columns']): Sample['rows'] {
  try {
    const record = JSON.parse(line) as Record<string, unknown>;
    const text = (value: unknown): string | null =>
      value === null || value === undefined
        ? null
        : typeof value === 'string'
          ? value
          : JSON.stringify(value);
    return [columns.map(([name]) => text(record[name]))];
  } catch {
    return [];
  }
}

async function readSample(source: HeadSource, options: FileOptions): Promise<Sample> {
  const head = await readHead(source, options, NEEDS);
  const { dialect } = head;
  let bytes: Buffer;
  let complete: boolean;
  let wanted = SAMPLE_BYTES;
  do {
    bytes = await source.peek(wanted);
    complete = bytes.length < wanted;
    bytes = bytes.subarray(head.preamble.length);
  } while (
    !complete &&
    !bytes.includes(dialect.lineEnd.at(-1) as string) &&
    (wanted *= 4) <= source.mostBytes
  );
  if (complete) bytes = Buffer.concat([bytes, Buffer.from(dialect.lineEnd)]);

  if (dialect.format === 'json') {
    const lines = bytes
      .toString()
      .split(dialect.lineEnd.at(-1) as string)
      .slice(0, -1);
    const columns = [...inferJson(lines)];
    const rows = lines.slice(0, SAMPLE_ROWS).flatMap((line) => jsonRow(line, columns));
    return { head, columns, recordBytes: bytes.length / lines.length, rows };
  }
  if (head.format === 'lines' && options.delimiter === undefined) {
    return { head, columns: [[head.columns?.[0] ?? 'line', TEXT]], recordBytes: 80, rows: [] };
  }
  const records = addon.readRecords(
    bytes,
    { ...dialect, header: undefined },
    source.name,
    Math.ceil(SAMPLE_CELLS / head.width) + 20,
    source.key,
  );
  const width = head.columns?.length ?? head.width;
  const types = inferDelimited(records, width);
  const names = distinctNames(
    types.map((_, i) => head.columns?.[i].trim() || `column${i + 1}`),
    fold,
  );
  return {
    head,
    columns: names.map((name, i) => [name, types[i]]),
    recordBytes: (records.at(-1)?.end ?? 1) / (records.length || 1),
    rows: records.slice(0, SAMPLE_ROWS).map(({ fields }) =>
      types.map((type, i) => {
        const text = String(fields[i] ?? '');
        return (type === TEXT ? text : text.trim()) || null;
      }),
    ),
  };
}

/** Goes through a job that only gets as far as its plan, so the start is read as a sort reads it. */
async function sampleOf(
  path: string,
  options: FileOptions,
  key: Key,
  memory: number,
): Promise<Sample> {
  let sample: Sample | undefined;
  const planner = async ([source]: HeadSource[]): Promise<never> => {
    sample = await readSample(source, options);
    throw new Error('The sample is all that was wanted');
  };
  const job = new Job({
    operation: 'check',
    inputs: [{ name: path }],
    options: { key, memory: Math.max(memory / 2, 4 * MB) },
    planner,
  });
  const failure: unknown = await job.report.catch((error: unknown) => error);
  if (!sample) throw failure;
  return sample;
}

function withDeclared(
  { head, columns: inferred }: Sample,
  file: string,
  { columns: declared, lenient }: FileOptions,
): ColumnSchema[] {
  const columns: ColumnSchema[] = head.empty
    ? []
    : inferred.map(([name, type]) => ({ name, type, inferred: true }));
  const names = columns.map(({ name }) => name);
  // With no header, a declaration that names none of column1, column2 and so on gives the names.
  const renames =
    head.dialect.format !== 'json' &&
    !head.columns &&
    !lenient &&
    !names.some((name) => declared?.has(name));
  [...(declared ?? [])].forEach(([name, type], order) => {
    const known = names.some((other) => fold(other) === fold(name));
    if (renames) columns[order] = { name, type };
    else if (!known && head.dialect.format === 'json' && !lenient) columns.push({ name, type });
    else if (known || !lenient)
      Object.assign(columns[findColumn(names, name, file)], { type, inferred: false });
  });
  if (columns.length === 0 || columns.length > LIMITS.columns) {
    const problem = columns.length
      ? `has more than ${LIMITS.columns} columns`
      : 'has no record that tells its columns. Declare them with register()';
    throw new SpillwayError('ERR_COLUMN', `${file} ${problem}.`, { file });
  }
  return columns;
}

export async function filesRelation(
  pattern: string,
  options: FileOptions,
  context: { confinement: Confinement; key: Key; memory: number },
): Promise<Files> {
  const found = await findFiles(pattern, context.confinement);
  const paths = found.map(({ path }) => path);
  const format = options.format ?? formatOfNames([pattern]) ?? formatOfNames(paths);
  let sample: Sample | undefined;
  for (let i = 0; i < paths.length && (!sample || sample.head.empty); i++) {
    sample = await sampleOf(paths[i], { ...options, format }, context.key, context.memory);
  }
  const { head, recordBytes } = sample as Sample;
  const bytes = found.reduce((sum, file) => sum + file.bytes, 0);
  const rows = Math.ceil((bytes * (isGzipName(paths[0]) ? GZIP_RATIO : 1)) / recordBytes) || 1;
  const columns = withDeclared(sample as Sample, pattern, options);
  return {
    kind: 'files',
    name: pattern,
    columns,
    sample: (sample as Sample).rows.map((row) => columns.map((_, i) => row[i] ?? null)),
    paths,
    dialect: head.dialect,
    bytes,
    rows,
  };
}
