/** Guesses the types of a file's columns from its first records. */
import { isObject } from '../../core/arguments';
import { fitsBigint, toValue, typeOfValue } from '../values/js-values';
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DATETIME,
  decimal,
  DOUBLE,
  isNumeric,
  MOST_DIGITS,
  NULL_TYPE,
  type SqlType,
  TEXT,
} from '../values/types';
import { widen } from './js-sources';

function typeOfDateText(text: string): SqlType {
  if (!/^\d{4}-/.test(text) || toValue(text, DATETIME) === undefined) return TEXT;
  return text.length === 10 ? DATE : DATETIME;
}

function typeOfField(field: string): SqlType {
  const text = field.trim();
  if (text === '') return NULL_TYPE;
  // Digits after a zero or a plus are a code, such as 007 or a telephone number.
  if (/^-?(0|[1-9]\d*)$/.test(text))
    return text.length > MOST_DIGITS ? TEXT : fitsBigint(BigInt(text)) ? BIGINT : decimal(0);
  if (/^-?((0|[1-9]\d*)(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(text))
    return Number.isFinite(Number(text)) ? DOUBLE : TEXT;
  return /^(true|false)$/i.test(text) ? BOOLEAN : typeOfDateText(text);
}

function merge(a: SqlType, b: SqlType): SqlType {
  const mixesBooleans =
    a !== b &&
    a !== NULL_TYPE &&
    b !== NULL_TYPE &&
    isNumeric(a) &&
    isNumeric(b) &&
    (a === BOOLEAN || b === BOOLEAN);
  return mixesBooleans ? TEXT : widen(a, b);
}

const settled = (type: SqlType): SqlType => (type === NULL_TYPE ? TEXT : type);

export function inferDelimited(
  records: { fields: Buffer[]; quoted: boolean[] }[],
  width: number,
): SqlType[] {
  return Array.from({ length: width }, (_, column) => {
    const cells = records.map(({ fields, quoted }) => ({
      text: String(fields[column] ?? ''),
      quoted: quoted[column],
    }));
    // Among bare values, "" is a text. Where every value is quoted, it is how a null is written.
    if (
      cells.some(({ text, quoted }) => quoted && !text) &&
      cells.some(({ text, quoted }) => text && !quoted)
    )
      return TEXT;
    return settled(cells.reduce((type, { text }) => merge(type, typeOfField(text)), NULL_TYPE));
  });
}

function typeOfJson(value: unknown, line: string): SqlType {
  if (typeof value === 'string') return typeOfDateText(value);
  // JSON.parse has rounded a long integer, and the scan will read it exactly.
  if (
    typeof value === 'number' &&
    Math.abs(value) >= 2 ** 53 &&
    Math.abs(value) < 1e37 &&
    /\d{16}/.test(line)
  ) {
    return Math.abs(value) < 9e18 ? BIGINT : decimal(0);
  }
  return typeOfValue(value) ?? TEXT;
}

/** The members of the objects, in the order in which they first come. */
export function inferJson(lines: string[]): Map<string, SqlType> {
  const types = new Map<string, SqlType>();
  for (const line of lines) {
    let record: unknown;
    try {
      record = JSON.parse(line);
    } catch {
      // The scan reports it, with its place.
    }
    for (const [name, value] of isObject(record) ? Object.entries(record) : []) {
      if (name) types.set(name, merge(types.get(name) ?? NULL_TYPE, typeOfJson(value, line)));
    }
  }
  return new Map([...types].map(([name, type]) => [name, settled(type)]));
}
