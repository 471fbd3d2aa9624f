/** Runs what makes the next version of a table. Its caller puts that in the catalog, or releases it. */
import { addon } from '../../core/addon';
import type { Handle } from '../../core/boundary/handle';
import { SpillwayError } from '../../core/errors';
import { unpack } from '../storage/packing';
import type { Index, Table } from '../storage/relations';
import { compileDroppedIndex, compileNewIndex, type Program } from './program';
import type { Session } from './session';

/** Gives the version, and how many rows were affected. `table` has the indexes that it will have. */
export async function nextVersion(
  table: Table,
  program: Program,
  session: Session,
): Promise<[Handle<'table'>, number]> {
  const batches: Buffer[] = [];
  const {
    table: handle,
    rows,
    brokenIndex = 0,
  } = await session.run(program, (batch) => batches.push(batch));
  if (!handle) {
    const { name, columns } = table.indexes[brokenIndex];
    const [key] = unpack(
      batches[0],
      columns.map(({ position }) => table.columns[position].type),
      true,
    );
    throw new SpillwayError(
      'ERR_SQL_CONSTRAINT',
      `Duplicate entry (${key.join(', ')}) for the key ${table.name}.${name}`,
    );
  }
  try {
    session.check();
  } catch (error) {
    addon.releaseTable(handle);
    throw error;
  }
  return [handle, rows];
}

export async function withIndex(table: Table, index: Index, session: Session): Promise<Table> {
  const next = { ...table, indexes: [...table.indexes, index] };
  const [handle] = await nextVersion(next, compileNewIndex(table, index), session);
  return { ...next, handle };
}

export async function withoutIndex(table: Table, index: number, session: Session): Promise<Table> {
  const next = { ...table, indexes: table.indexes.toSpliced(index, 1) };
  const [handle] = await nextVersion(next, compileDroppedIndex(table, index), session);
  return { ...next, handle };
}
