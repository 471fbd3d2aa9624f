/** Parses the name of a type, with its sizes. */
import type { TypeName } from './ast';
import type { Tokens } from './tokens';

function size(parser: Tokens): number {
  if (parser.peek().kind !== 'number' || !/^\d+$/.test(parser.peek().value))
    throw parser.unexpected('a whole number');
  return Number(parser.next().value);
}

export function typeName(parser: Tokens): TypeName {
  const { name, at } = parser.name('a type');
  parser.acceptOne('PRECISION', 'VARYING', 'INTEGER', 'INT');
  const sizes = parser.is('(') ? parser.parenthesized(() => parser.list(() => size(parser))) : [];
  return { name, at, sizes };
}
