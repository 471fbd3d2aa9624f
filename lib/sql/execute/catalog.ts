/** A database's names, and the statements that change what they stand for. One runs at a time. */
import { addon } from '../../core/addon';
import type { Handle } from '../../core/boundary/handle';
import { suggestion } from '../../core/nearest';
import { optimize, type Settings } from '../optimize/optimize';
import { type BoundChange, type ChangeBinder, insertion, stored } from '../plan/bind-change';
import { MOST_KEY_PARTS } from '../plan/physical';
import { type Plan, project } from '../plan/plan';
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
import { compileChange } from './program';
import type { Session } from './session';
import { nextVersion, withIndex, withoutIndex } from './versions';

type Of<Kind extends Definition['kind']> = Extract<Definition, { kind: Kind }>;

export class Catalog {
  readonly relations = new Map<string, Relation>();

  /** Counts the changes to anything but the rows of tables. */
  schemaVersion = 0;

  constructor(
    private readonly store: Handle<'store'>,
    private readonly settingsFor: (session: Session) => Settings,
  ) {}

  /** Without a relation, drops the name. */
  put(name: string, relation?: Relation): void {
    const old = this.relations.get(fold(name));
    const hasSameSchema =
      old?.kind === 'table' && relation?.kind === 'table' && old.indexes === relation.indexes;
    if (!hasSameSchema) this.schemaVersion++;
    if (relation) this.relations.set(fold(name), relation);
    else this.relations.delete(fold(name));
    if (old?.kind === 'table' && (relation?.kind !== 'table' || relation.handle !== old.handle))
      addon.releaseTable(old.handle);
  }

  /** Returns how many rows were affected. The table only changes if all goes well. */
  async change(change: BoundChange, session: Session): Promise<number> {
    const { table, purpose } = change;
    const plan = optimize(change.plan, this.settingsFor(session));
    const [handle, count] = await nextVersion(table, compileChange({ ...change, plan }), session);
    const rows = table.rows + { insert: count, update: 0, delete: -count }[purpose];
    const era = (table.era.changedRows += count) > rows / 10 ? { changedRows: 0 } : table.era;
    this.put(table.name, { ...table, handle, rows, era });
    return count;
  }

  /** Makes a table of a plan's rows, in the place of whatever has that name. */
  async fill(name: string, columns: ColumnSchema[], plan: Plan, session: Session): Promise<number> {
    const table = this.#emptyTable(name, columns);
    try {
      return await this.change(insertion(table, plan), session);
    } finally {
      addon.releaseTable(table.handle);
    }
  }

  /** Returns how many rows were stored. */
  async define(statement: Definition, binder: ChangeBinder, session: Session): Promise<number> {
    if (statement.kind === 'drop') this.#drop(statement, binder);
    else if (statement.kind === 'drop index') await this.#dropIndex(statement, binder, session);
    else if (statement.kind === 'create index') await this.#createIndex(statement, binder, session);
    else if (!this.#isFree(statement, binder)) return 0;
    else if (statement.kind === 'create table')
      return this.#createTable(statement, binder, session);
    else this.#createView(statement, binder);
    return 0;
  }

  #emptyTable(name: string, columns: ColumnSchema[]): Table {
    const handle = addon.emptyTable(this.store);
    return { kind: 'table', name, columns, indexes: [], handle, rows: 0, era: { changedRows: 0 } };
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
    let table = this.#emptyTable(name.name, columns);
    for (const index of indexes) {
      const { handle } = table;
      table = await withIndex(table, index, session).finally(() => addon.releaseTable(handle));
    }
    this.put(name.name, table);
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
    this.put(table.name, await withIndex(table, index, session));
  }

  #drop({ what, names, ifExists }: Of<'drop'>, binder: ChangeBinder): void {
    const present = names.filter((name) => !ifExists || this.relations.has(fold(name.name)));
    for (const name of present) {
      if ((binder.relation(name).kind === 'view') !== (what === 'VIEW'))
        throw binder.error('ERR_SQL_NAME', name, `"${name.name}" is not a ${what.toLowerCase()}.`);
    }
    for (const { name } of present) this.put(name);
  }

  async #dropIndex(
    { name, table: owner, ifExists }: Of<'drop index'>,
    binder: ChangeBinder,
    session: Session,
  ): Promise<void> {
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
      return this.put(
        table.name,
        await withoutIndex(table, table.indexes.findIndex(isWanted), session),
      );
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
  if (columns.length > MOST_KEY_PARTS)
    throw binder.error(
      'ERR_SQL_LIMIT',
      columns[MOST_KEY_PARTS],
      `An index may have ${MOST_KEY_PARTS} columns.`,
    );
  refuseRepeats(columns, binder);
  const parts = columns.map((column) => ({
    position: binder.position(schema, column),
    descending: column.descending,
  }));
  return { name: primary ? 'PRIMARY' : (name ?? columns[0].name), columns: parts, unique, primary };
}
