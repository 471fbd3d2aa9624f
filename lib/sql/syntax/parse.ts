import { SpillwayError } from '../../core/errors';
import type {
  Change,
  ColumnDefinition,
  Definition,
  Explain,
  IndexDefinition,
  Query,
  Statement,
  TypeName,
} from './ast';
import { QueryParser } from './query-parser';
import { LIMITS, SqlText } from './sql-text';

class StatementParser extends QueryParser {
  statement(): Statement {
    const { at } = this.peek();
    switch (this.acceptOne('CREATE', 'DROP', 'EXPLAIN', 'TRUNCATE', 'SHOW', 'DESCRIBE', 'DESC')) {
      case 'CREATE':
        return this.#create();
      case 'DROP':
        return this.#drop();
      case 'EXPLAIN':
        return {
          kind: 'explain',
          analyze: this.accept('ANALYZE'),
          format: this.#explainFormat(),
          statement: this.#queryOrChange(),
          at,
        };
      case 'TRUNCATE':
        this.accept('TABLE');
        return { kind: 'delete', table: this.name() };
      case 'SHOW':
        this.expect('TABLES');
        return { kind: 'show tables' };
      case 'DESCRIBE':
      case 'DESC':
        return {
          kind: 'describe',
          query: { kind: 'query', with: [], body: this.wholeTable(), orderBy: [], at },
        };
      default:
        return this.#queryOrChange();
    }
  }

  finish(): void {
    this.accept(';');
    if (this.peek().kind !== 'end') throw this.unexpected('the end of the statement');
  }

  #explainFormat(): Explain['format'] {
    if (!this.accept('FORMAT')) return 'tree';
    this.expect('=');
    const format = this.acceptOne('TREE', 'JSON', 'MERMAID', 'TRACE');
    if (!format) throw this.unexpected('TREE, JSON, MERMAID or TRACE');
    return format.toLowerCase() as Explain['format'];
  }

  #queryOrChange(): Query | Change {
    switch (this.acceptOne('INSERT', 'UPDATE', 'DELETE')) {
      case 'INSERT':
        this.accept('INTO');
        return {
          kind: 'insert',
          table: this.name(),
          columns: this.columnNames(),
          query: this.query(),
        };
      case 'UPDATE':
        return this.#update();
      case 'DELETE':
        this.expect('FROM');
        return {
          kind: 'delete',
          table: this.name(),
          alias: this.alias(),
          where: this.accept('WHERE') ? this.expression() : undefined,
        };
      default:
        return this.query();
    }
  }

  #update(): Change {
    const [table, alias] = [this.name(), this.alias()];
    this.expect('SET');
    const assignments = this.list(() => {
      let column = this.name();
      if (this.accept('.')) column = this.name();
      this.expect('=');
      return { column, value: this.accept('DEFAULT') ? undefined : this.expression() };
    });
    return {
      kind: 'update',
      table,
      alias,
      assignments,
      where: this.accept('WHERE') ? this.expression() : undefined,
    };
  }

  #create(): Definition {
    const replace = this.accept('OR', 'REPLACE');
    this.accept('TEMPORARY');
    const unique = this.accept('UNIQUE');
    const what = replace
      ? this.acceptOne('VIEW')
      : unique
        ? this.acceptOne('INDEX')
        : this.acceptOne('TABLE', 'INDEX', 'VIEW');
    if (!what) throw this.unexpected(replace ? 'VIEW' : unique ? 'INDEX' : 'TABLE, INDEX or VIEW');
    const head = { ifAbsent: this.accept('IF', 'NOT', 'EXISTS'), name: this.name() };
    if (what === 'VIEW') {
      const columns = this.columnNames();
      this.expect('AS');
      return { kind: 'create view', ...head, replace, columns, query: this.query() };
    }
    if (what === 'INDEX') {
      this.expect('ON');
      return {
        kind: 'create index',
        ...head,
        table: this.name(),
        index: { name: head.name.name, unique, primary: false, columns: this.#indexColumns() },
      };
    }
    const columns: ColumnDefinition[] = [];
    const indexes: IndexDefinition[] = [];
    if (this.accept('AS') || this.startsQuery() || this.opensQuery())
      return { kind: 'create table', ...head, columns, indexes, query: this.query() };
    this.parenthesized(() =>
      this.list(() => {
        const index = this.#tableIndex();
        if (index) indexes.push(index);
        else columns.push(this.#column(indexes));
      }),
    );
    return { kind: 'create table', ...head, columns, indexes };
  }

  #indexColumns(): IndexDefinition['columns'] {
    return this.parenthesized(() =>
      this.list(() => ({ ...this.name(), descending: this.acceptOne('ASC', 'DESC') === 'DESC' })),
    );
  }

  #refuseConstraint(): void {
    const { key } = this.peek();
    if (['FOREIGN', 'REFERENCES', 'CHECK', 'AUTO_INCREMENT', 'GENERATED', 'AS'].includes(key))
      throw this.unsupported(`${key} in a table's definition`);
  }

  #tableIndex(): IndexDefinition | undefined {
    let name = this.accept('CONSTRAINT') && this.isName() ? this.name().name : undefined;
    if (!this.isName()) this.#refuseConstraint();
    const primary = this.accept('PRIMARY', 'KEY');
    const unique = primary || this.accept('UNIQUE');
    // A column may be called key or index, and is then followed by a type and no name in parentheses.
    const listsColumns = this.is('(', 1) || (this.is('(', 2) && this.peek(3).kind !== 'number');
    if (!(listsColumns && this.acceptOne('KEY', 'INDEX')) && !unique) return undefined;
    if (this.isName()) name = this.name().name;
    return { name, unique, primary, columns: this.#indexColumns() };
  }

  #column(indexes: IndexDefinition[]): ColumnDefinition {
    const column: ColumnDefinition = {
      ...this.name("a column's name"),
      type: this.typeName(),
      notNull: false,
    };
    const key = (primary: boolean): number =>
      indexes.push({
        unique: true,
        primary,
        columns: [{ name: column.name, at: column.at, descending: false }],
      });
    for (;;) {
      this.#refuseConstraint();
      if (this.accept('NOT', 'NULL')) column.notNull = true;
      else if (this.accept('DEFAULT')) column.default = this.expression();
      else if (this.accept('PRIMARY', 'KEY')) key(true);
      else if (this.accept('UNIQUE', 'KEY') || this.accept('UNIQUE')) key(false);
      else if (!this.acceptOne('NULL', 'UNSIGNED', 'SIGNED')) return column;
    }
  }

  #drop(): Definition {
    const what = this.acceptOne('TABLE', 'VIEW', 'INDEX');
    if (!what) throw this.unexpected('TABLE, INDEX or VIEW');
    const ifExists = this.accept('IF', 'EXISTS');
    if (what === 'INDEX')
      return {
        kind: 'drop index',
        ifExists,
        name: this.name(),
        table: this.accept('ON') ? this.name() : undefined,
      };
    const names = this.list(() => this.name());
    this.acceptOne('CASCADE', 'RESTRICT');
    return { kind: 'drop', what, ifExists, names };
  }
}

export interface Parsed {
  sql: SqlText;
  statement: Statement;
  /** How many `?` it has. */
  positionalCount: number;
}

export function parse(text: string): Parsed {
  if (text.length > LIMITS.length) {
    throw new SpillwayError(
      'ERR_SQL_LIMIT',
      `A statement may be ${LIMITS.length} characters long. Pass many rows through register().`,
    );
  }
  const parser = new StatementParser(new SqlText(text));
  const statement = parser.statement();
  parser.finish();
  return { sql: parser.sql, statement, positionalCount: parser.positionalCount };
}

export function parseTypeName(text: string): TypeName {
  const parser = new StatementParser(new SqlText(text));
  const type = parser.typeName();
  parser.finish();
  return type;
}
