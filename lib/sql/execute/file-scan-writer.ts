/** Writes what native/query/operators/file-scan.cc reads. */
import type { Files } from '../storage/relations';
import { type TypeKind, typeText } from '../values/types';
import type { ByteWriter } from './byte-writer';

// In the order of the enumerations in native/.
const TYPES: TypeKind[] = [
  'bigint',
  'double',
  'decimal',
  'boolean',
  'date',
  'datetime',
  'text',
  'json',
];
const FORMATS = ['lines', 'delimited', 'json'];

/** `positions` are those of the columns to read. */
export function writeFileScan(writer: ByteWriter, files: Files, positions: number[]): void {
  const { paths, dialect, columns } = files;
  writer.list(paths, (path) => writer.text(path));
  writer.count(FORMATS.indexOf(dialect.format));
  writer.text(dialect.lineEnd);
  for (const setting of [
    dialect.trimsReturn,
    dialect.skipsBlankLines,
    dialect.delimiter,
    dialect.quote,
  ])
    writer.count(setting ?? 0);
  writer.list(dialect.header ?? [], (name) => writer.text(name));
  writer.count(columns.length);
  writer.list(positions, (position) => {
    const { name, type, inferred = false } = columns[position];
    writer.text(name);
    writer.text(typeText(type));
    for (const setting of [TYPES.indexOf(type.name), type.scale, position, inferred])
      writer.count(setting);
  });
}
