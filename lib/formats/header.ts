/** Tells a header from a first record, and finds columns in it. */
import { errorAt, SpillwayError } from '../core/errors';
import { suggestion } from '../core/nearest';

const NUMBER_OR_DATE =
  /^\s*([-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|\d{4}[-/]\d\d?[-/]\d\d?([T ].*)?)\s*$/i;

export function looksLikeValue(field: string): boolean {
  return NUMBER_OR_DATE.test(field);
}

/** Decides from the first records, and throws where they do not tell. */
export function looksLikeHeader([first, ...rest]: string[][], file: string): boolean {
  const namesValues = (name: string, column: number): boolean => {
    const below = rest.map((fields) => fields[column] ?? '').filter((field) => field.trim());
    return (
      name.trim() !== '' && !looksLikeValue(name) && below.length > 0 && below.every(looksLikeValue)
    );
  };
  if (first.some(namesValues)) return true;
  if (first.some(looksLikeValue) || rest.length === 0) return false;
  throw errorAt(
    'ERR_COLUMN',
    file,
    1,
    `cannot tell whether the first record (${listNames(first)}) is a header. Name a column to ` +
      'sort by, or set the header option (--header or --no-header)',
  );
}

export function listNames(names: readonly string[]): string {
  const shown = names.slice(0, 100).map((name) => JSON.stringify(name.slice(0, 60)));
  return shown.join(', ') + (names.length > shown.length ? ', ...' : '');
}

/** The column of that name or, failing that, of that name in another case or with spaces. */
export function findColumn(columns: readonly string[], name: string, file: string): number {
  const loose = (text: string): string => text.trim().toLowerCase().normalize();
  const indexesOf = (matches: (column: string) => boolean): number[] =>
    columns.flatMap((column, index) => (matches(column) ? [index] : []));
  const exact = indexesOf((column) => column === name);
  const found = exact.length > 0 ? exact : indexesOf((column) => loose(column) === loose(name));
  if (found.length === 1) return found[0];
  const quoted = JSON.stringify(name);
  const problem = found.length
    ? `has ${found.length} columns named ${quoted}. Choose one by its position.`
    : `has no column ${quoted}.${suggestion(name, columns)}`;
  throw new SpillwayError(
    'ERR_COLUMN',
    `${file} ${problem} Its columns are ${listNames(columns)}.`,
    { file },
  );
}
