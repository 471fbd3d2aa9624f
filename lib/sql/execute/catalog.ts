/** A database's names, and the statements that change what they stand for. One runs at a time. */
import { addon } from '../../core/addon';
import type { Handle } from '../../core/boundary/handle';
import { SpillwayError } from '../../core/errors';
import { suggestion } from '../../core/nearest';
import { type BoundChange, type ChangeBinder, duplicateKeys, stored } from '../plan/bind-change';
import { type Plan, project } from '../plan/plan';
import { type SqlValue, unpack } from '../storage/packing';
import {
  type ColumnSchema,
  fold,
  type Index,
  type Relation,
  type Table,
} from '../storage/relations';
import type { Definition, IndexDefinition, Name } from '../syntax/ast';
import { convert } from '../values/convert';
import { resolveType, TEXT } from '../values/types';
import { compile } from './plan-writer';
import type { Session } from './session';

type Of<Kind extends Definition['kind']> = Extract<Definition, { kind: Kind }>;

export class Catalog {
  readonly relations = new Map<string, Relation>();

  constructor(private readonly store: Handle<'store'>) {}

  /** Without a relation, drops the name. */
  put(name: string, relation?: Relation): void {
    const old = this.relations.get(fold(name));
    if (relation) this.relations.set(fold(name), relation);
    else this.relations.delete(fold(name));
    if (old?.kind === 'table' && (relation?.kind !== 'table' || relation.handle !== old.handle))
      addon.releaseTable(old.handle);
  }

  /** Returns how many rows were affected. The table only changes if all goes well. */
  async change({ purpose, table, plan, indexes }: BoundChange, session: Session): Promise<number> {
    const outcome = await session.run(compile(plan, purpose, table));
    const handle = outcome.table as Handle<'table'>;
    const next = { ...table, handle, ...addon.describeTable(handle) };
    try {
      for (const index of outcome.rows > 0 ? indexes : [])
        await checkUnique(next, index, outcome.firstNewSegment, session);
      session.check();
    } catch (error) {
      addon.releaseTable(handle);
      throw error;
    }
    this.put(table.name, next);
    return outcome.rows;
  }

  /** Makes a table of a plan's rows, in the place of whatever has that name. */
  async fill(name: string, columns: ColumnSchema[], plan: Plan, session: Session): Promise<number> {
    const table = this.#emptyTable(name, columns, []);
    try {
      return await this.change({ purpose: 'insert', table, plan, indexes: [] }, session);
    } finally {
      addon.releaseTable(table.handle);
    }
  }

  /** Returns how many rows were stored. */
  async define(statement: Definition, binder: ChangeBinder, session: Session): Promise<number> {
    if (statement.kind === 'drop') this.#drop(statement, binder);
    else if (statement.kind === 'drop index') this.#dropIndex(statement, binder);
    else if (statement.kind === 'create index') await this.#createIndex(statement, binder, session);
    else if (!this.#isFree(statement, binder)) return 0;
    else if (statement.kind === 'create table')
      return this.#createTable(statement, binder, session);
    else this.#createView(statement, binder);
    return 0;
  }

  #emptyTable(name: string, columns: ColumnSchema[], indexes: Index[]): Table {
    return { kind: 'table', name, columns, indexes, handle: addon.emptyTable(this.store), rows: 0 };
  }

  #isFree(statement: Of<'create table' | 'create view'>, binder: ChangeBinder): boolean {
    const old = this.relations.get(fold(statement.name.name));
    if (!old || (statement.kind === 'create view' && statement.replace && old.kind === 'view'))
      return true;
    if (statement.ifAbsent) return false;
    throw binder.error('ERR_SQL_NAME', statement.name, `"${old.name}" exists already.`);
  }

  #createView({ name, query, columns }: Of<'create view'>, binder: ChangeBinder): void {
    if (binder.parameters && Object.keys(binder.parameters).length > 0)
      throw binder.error('ERR_SQL_SYNTAX', query, 'A view cannot have parameters.');
    const view = { kind: 'view', name: name.name, sql: binder.sql, query, columns } as const;
    refuseRepeats(
      binder.view(view).names.map((column) => ({ name: column, at: query.at })),
      binder,
    );
    this.put(name.name, view);
  }

  async #createTable(
    { name, query, ...definition }: Of<'create table'>,
    binder: ChangeBinder,
    session: Session,
  ): Promise<number> {
    if (query) {
      const { plan, names } = binder.query(query);
      refuseRepeats(
        names.map((column) => ({ name: column, at: query.at })),
        binder,
      );
      const columns = plan.columns.map(({ type }, i) => ({
        name: names[i],
        type: type.name === 'null' ? TEXT : { name: type.name, scale: type.scale },
      }));
      return await this.fill(
        name.name,
        columns,
        project(
          plan,
          plan.columns.map((column, i) => convert(column, columns[i].type)),
        ),
        session,
      );
    }
    refuseRepeats(definition.columns, binder);
    const columns = definition.columns.map((column): ColumnSchema => ({
      name: column.name,
      type: binder.located(column.type, () => resolveType(column.type)),
      notNull: column.notNull,
      default: column.default && { sql: binder.sql, expression: column.default },
    }));
    for (const column of columns) stored(binder.defaultOf(column), column, name.name);
    const indexes = definition.indexes.map((index) => toIndex(index, columns, binder));
    const [primary, second] = indexes.filter((index) => index.primary);
    if (second || columns.length === 0)
      throw binder.error(
        'ERR_SQL_NAME',
        name,
        'A table has at least one column and at most one primary key.',
      );
    for (const { position } of primary?.columns ?? []) columns[position].notNull = true;
    this.put(name.name, this.#emptyTable(name.name, columns, indexes));
    return 0;
  }

  async #createIndex(
    statement: Of<'create index'>,
    binder: ChangeBinder,
    session: Session,
  ): Promise<void> {
    const table = binder.table(statement.table);
    const index = toIndex(statement.index, table.columns, binder);
    if (table.indexes.some(({ name }) => fold(name) === fold(index.name))) {
      if (statement.ifAbsent) return;
      throw binder.error(
        'ERR_SQL_NAME',
        statement.name,
        `The index "${index.name}" exists already.`,
      );
    }
    if (index.unique) await checkUnique(table, index, 0, session);
    this.put(table.name, { ...table, indexes: [...table.indexes, index] });
  }

  #drop({ what, names, ifExists }: Of<'drop'>, binder: ChangeBinder): void {
    const present = names.filter((name) => !ifExists || this.relations.has(fold(name.name)));
    for (const name of present) {
      if ((binder.relation(name).kind === 'view') !== (what === 'VIEW'))
        throw binder.error('ERR_SQL_NAME', name, `"${name.name}" is not a ${what.toLowerCase()}.`);
    }
    for (const { name } of present) this.put(name);
  }

  #dropIndex({ name, table: owner, ifExists }: Of<'drop index'>, binder: ChangeBinder): void {
    const tables = owner
      ? [binder.table(owner)]
      : [...this.relations.values()].filter((relation) => relation.kind === 'table');
    const isWanted = (index: Index): boolean => fold(index.name) === fold(name.name);
    const [table, other] = tables.filter(({ indexes }) => indexes.some(isWanted));
    if (other)
      throw binder.error(
        'ERR_SQL_NAME',
        name,
        `Several tables have an index "${name.name}". Say which with ON.`,
      );
    if (table)
      return this.put(table.name, {
        ...table,
        indexes: table.indexes.filter((index) => !isWanted(index)),
      });
    const known = tables.flatMap(({ indexes }) => indexes.map((index) => index.name));
    if (!ifExists)
      throw binder.error(
        'ERR_SQL_NAME',
        name,
        `Unknown index "${name.name}".${suggestion(name.name, known)}`,
      );
  }
}

function refuseRepeats(names: Name[], binder: ChangeBinder): void {
  const seen = new Set<string>();
  const repeated = names.find(({ name }) => seen.size === seen.add(fold(name)).size);
  if (repeated)
    throw binder.error('ERR_SQL_NAME', repeated, `Two columns are called "${repeated.name}".`);
}

function toIndex(
  { name, columns, unique, primary }: IndexDefinition,
  schema: ColumnSchema[],
  binder: ChangeBinder,
): Index {
  const parts = columns.map((column) => ({
    position: binder.position(schema, column),
    descending: column.descending,
  }));
  return { name: primary ? 'PRIMARY' : (name ?? columns[0].name), columns: parts, unique, primary };
}

async function checkUnique(
  table: Table,
  index: Index,
  firstNewSegment: number,
  session: Session,
): Promise<void> {
  const plan = duplicateKeys(table, index, firstNewSegment);
  let key: SqlValue[] | undefined;
  await session.run(
    compile(plan),
    (batch) =>
      ([key] = unpack(
        batch,
        plan.columns.map(({ type }) => type),
        true,
      )),
  );
  if (key)
    throw new SpillwayError(
      'ERR_SQL_CONSTRAINT',
      `Duplicate entry (${key.join(', ')}) for the key ${table.name}.${index.name}`,
    );
}
