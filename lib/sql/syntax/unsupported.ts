/** Parts of MySQL that are missing here, so that an error can name them. */

const words = (phrases: string): string[][] =>
  phrases.split(/,\s+/).map((phrase) => phrase.split(' '));

const STATEMENTS = words(
  'ALTER, BEGIN, CALL, COMMIT, LOAD DATA, RENAME, REPLACE, ROLLBACK, SET, START TRANSACTION, USE',
);
const CLAUSES = words(
  `INSERT IGNORE, UPDATE IGNORE, ON DUPLICATE KEY UPDATE, ON UPDATE, USE INDEX, FORCE INDEX,
  IGNORE INDEX, FOR UPDATE, FOR SHARE, INTO OUTFILE, CHARACTER SET, MEMBER OF, SOUNDS LIKE,
  SHOW COLUMNS, SHOW CREATE, JSON_TABLE`,
);

/**
 * The one that a parser has stopped in. It may have taken the first words for names.
 * `keyAt` gives the key of the token at a position in the statement.
 */
export function unsupportedAt(
  position: number,
  keyAt: (position: number) => string | undefined,
): string | undefined {
  const startsAt = (phrase: string[], start: number): boolean =>
    phrase.every((word, i) => keyAt(start + i) === word);
  const statement = position === 0 ? STATEMENTS.find((each) => startsAt(each, 0)) : undefined;
  const clause = CLAUSES.find((each) => [0, 1, 2].some((back) => startsAt(each, position - back)));
  return (statement ?? clause)?.join(' ');
}
