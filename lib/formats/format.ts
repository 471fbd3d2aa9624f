/** Which format an input has, and the options that say how to read it. */
import { boolean, type Check, type Checked, oneOf, text, wrongType } from '../core/arguments';

export type Format = 'lines' | 'csv' | 'tsv' | 'ndjson';

export interface FormatOptions {
  /** By default from the file's extension, then from the other options and the first line. */
  format?: Format;
  /** Whether a CSV or TSV input starts with column names. It does if a key names a column. */
  header?: boolean;
  /** One ASCII character between fields. */
  delimiter?: string;
  /** One ASCII character around fields, `"` by default, or `false` if quotes are ordinary text. */
  quote?: string | false;
  encoding?: 'utf8' | 'utf-8';
}

const character: Check<string> = (value, name) => {
  const given = text(value, name);
  if (given.length !== 1 || given > '\x7f' || '\r\n\0'.includes(given)) {
    throw wrongType(name, 'one ASCII character that ends no line', value);
  }
  return given;
};

export const formatChecks = {
  format: oneOf('lines', 'csv', 'tsv', 'ndjson'),
  header: boolean,
  delimiter: character,
  quote: (value: unknown, name: string) => (value === false ? value : character(value, name)),
  encoding: oneOf('utf8', 'utf-8'),
};

export type ReadOptions = Checked<typeof formatChecks>;

const EXTENSIONS = new Map<string, Format>([
  ['csv', 'csv'],
  ['tsv', 'tsv'],
  ['tab', 'tsv'],
  ['ndjson', 'ndjson'],
  ['jsonl', 'ndjson'],
  ['json', 'ndjson'],
]);

export function isGzipName(name: string): boolean {
  return /\.gz$/i.test(name);
}

/** The format that the names of some files agree on, if they tell one. */
export function formatOfNames(names: readonly string[]): Format | undefined {
  const formats = new Map<Format, string>();
  for (const name of names) {
    const format = EXTENSIONS.get(
      /\.(\w+)$/.exec(name.toLowerCase().replace(/\.gz$/, ''))?.[1] ?? '',
    );
    if (format) formats.set(format, name);
  }
  if (formats.size > 1) {
    const [first, second] = formats.values();
    throw new TypeError(
      `${first} and ${second} differ in format. If not, say which they have with the format option (--format).`,
    );
  }
  return [...formats.keys()][0];
}

/** For an input with fields, whose name tells nothing. */
export function formatOfContent(start: string): Format {
  const line = start.trimStart().split('\n', 1)[0];
  if (/^[{[]/.test(line)) return 'ndjson';
  return line.includes('\t') ? 'tsv' : 'csv';
}
