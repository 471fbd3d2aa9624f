import type { SpillwayError } from '../../core/errors';
import { suggestion } from '../../core/nearest';
import type { Name } from './ast';
import { type Token, tokenize } from './lexer';
import { LIMITS, type SqlText } from './sql-text';
import { unsupportedAt } from './unsupported';

/** These are names only in backquotes, or after a dot. */
const RESERVED = new Set(
  `ALL AND AS ASC BETWEEN BY CASE CHECK COLLATE CONSTRAINT CREATE CROSS DEFAULT DELETE DESC DISTINCT DIV DROP ELSE EXCEPT EXISTS FALSE
  FOR FOREIGN FROM FULL GROUP HAVING IN INNER INSERT INTERSECT INTERVAL INTO IS JOIN LATERAL LEFT LIKE LIMIT MOD NATURAL NOT NULL ON OR
  ORDER OUTER OVER PRIMARY REGEXP RIGHT RLIKE SELECT SET STRAIGHT_JOIN TABLE THEN TRUE UNION UNIQUE UPDATE USING VALUES WHEN WHERE
  WINDOW WITH XOR`.split(/\s+/),
);

/** A place in a statement's tokens. */
export class Tokens {
  readonly #tokens: Token[];
  #index = 0;
  #nesting = 0;
  /** The keywords that would have fitted at the last two tokens, for a suggestion. */
  #tried: string[] = [];
  #triedBefore: string[] = [];

  constructor(readonly sql: SqlText) {
    this.#tokens = tokenize(sql);
  }

  peek(ahead = 0): Token {
    return this.#tokens[Math.max(0, Math.min(this.#index + ahead, this.#tokens.length - 1))];
  }

  next(): Token {
    const token = this.peek();
    this.#index++;
    [this.#triedBefore, this.#tried] = [this.#tried, []];
    return token;
  }

  is(key: string, ahead = 0): boolean {
    if (ahead === 0) this.#tried.push(key);
    return this.peek(ahead).key === key;
  }

  /** Takes these tokens if they all come next. */
  accept(...keys: string[]): boolean {
    if (!keys.every((key, ahead) => this.is(key, ahead))) return false;
    keys.forEach(() => this.next());
    return true;
  }

  /** Takes one of these tokens if it comes next. */
  acceptOne<const Key extends string>(...keys: Key[]): Key | undefined {
    return keys.find((key) => this.accept(key));
  }

  expect(...keys: string[]): void {
    for (const key of keys)
      if (!this.accept(key)) throw this.unexpected(/\w/.test(key) ? key : `"${key}"`);
  }

  isName(): boolean {
    const { kind, key } = this.peek();
    return kind === 'name' || (kind === 'word' && !RESERVED.has(key));
  }

  name(what = 'a name'): Name {
    if (!this.isName()) throw this.unexpected(what);
    const { value, at } = this.next();
    return { name: value, at };
  }

  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  nested<T>(inner: () => T): T {
    if (++this.#nesting > LIMITS.nesting) {
      throw this.sql.error(
        'ERR_SQL_LIMIT',
        this.peek().at,
        `A statement may be nested ${LIMITS.nesting} deep.`,
      );
    }
    const result = inner();
    this.#nesting--;
    return result;
  }

  parenthesized<T>(inner: () => T): T {
    this.expect('(');
    const result = this.nested(inner);
    this.expect(')');
    return result;
  }

  startsQuery(ahead = 0): boolean {
    return ['SELECT', 'WITH', 'VALUES', 'TABLE'].includes(this.peek(ahead).key);
  }

  /** Whether the parenthesis that comes next holds a query, and not something that starts with one. */
  opensQuery(): boolean {
    let opened = 0;
    while (opened <= LIMITS.nesting && this.peek(opened).key === '(') opened++;
    if (opened === 0 || !this.startsQuery(opened)) return false;
    for (
      let ahead = opened, depth = opened;
      opened > 1 && this.peek(ahead).kind !== 'end';
      ahead++
    ) {
      const { key } = this.peek(ahead);
      depth += key === '(' ? 1 : key === ')' ? -1 : 0;
      if (depth >= opened) continue;
      if (
        ![')', 'UNION', 'INTERSECT', 'EXCEPT', 'ORDER', 'LIMIT'].includes(this.peek(ahead + 1).key)
      )
        return false;
      opened--;
    }
    return true;
  }

  unsupported(what: string, at = this.peek().at): SpillwayError {
    return this.sql.error('ERR_UNSUPPORTED', at, `${what} is not supported.`);
  }

  unexpected(wanted: string): SpillwayError {
    const missing = unsupportedAt(this.#index, (position) => this.#tokens[position]?.key);
    if (missing) return this.unsupported(missing);
    const token = this.peek();
    const found =
      token.kind === 'end'
        ? 'the end'
        : JSON.stringify(this.sql.text.slice(token.at, Math.min(token.end, token.at + 40)));
    const near = ({ kind, key }: Token, tried: string[]): string =>
      kind === 'word' && key.length > 3 && !RESERVED.has(key) && !tried.includes(key)
        ? suggestion(
            key,
            tried.filter((word) => word.length > 3),
          )
        : '';
    // A misspelt keyword is often taken for an alias, and only the next token is refused.
    const hint =
      near(token, this.#tried) || near(this.peek(-1), [...this.#triedBefore, ...this.#tried]);
    const reserved =
      RESERVED.has(token.key) && wanted.includes('name')
        ? ' To use a keyword as a name, put it in backquotes.'
        : '';
    return this.sql.error(
      'ERR_SQL_SYNTAX',
      token.at,
      `Expected ${wanted}, but found ${found}.${hint}${reserved}`,
    );
  }
}
