/** Works out how to read an input from its first bytes. */
import { addon } from '../core/addon';
import type { Handle } from '../core/boundary/handle';
import type { Dialect } from '../core/boundary/sort';
import { errorAt } from '../core/errors';
import { formatSize, KB, MB } from '../core/sizes';
import { type Format, formatOfContent, type ReadOptions } from './format';
import { looksLikeHeader } from './header';

export interface HeadSource {
  name: string;
  /** The first `bytes` bytes, or all if there are fewer. */
  peek(bytes: number): Promise<Buffer>;
  /** The most that may be asked of `peek`. */
  mostBytes: number;
  /** Is charged for parsing those bytes. */
  key: Handle<'key'>;
}

/** What the caller will look up in each record. */
export interface Needs {
  fields: boolean;
  /** Whether the first record, given its fields, has to be a header. */
  header(first: string[]): boolean;
}

export interface Head {
  format: Format;
  dialect: Dialect;
  /** The byte-order mark and the header, which stay on top. */
  preamble: Buffer;
  /** Whether the input holds nothing at all that could be a record or a header. */
  empty: boolean;
  /** The header of delimited text. */
  columns?: string[];
  /** How many fields the first records of delimited text have. */
  width: number;
  /** The first bytes, as text. */
  sample: string;
}

const BOM = Buffer.from('\ufeff');
const FIRST_BYTES = 32 * KB;
const SAMPLED_RECORDS = 50;

class Start {
  bytes: Buffer = Buffer.alloc(0);
  /** Whether `bytes` is the whole input. */
  complete = false;

  constructor(readonly source: HeadSource) {}

  get bom(): Buffer {
    return this.bytes.subarray(0, BOM.length).equals(BOM) ? BOM : Buffer.alloc(0);
  }

  get body(): Buffer {
    return this.bytes.subarray(this.bom.length);
  }

  /** Reads further, if it can without passing `most`. */
  async extend(most = Infinity): Promise<boolean> {
    const wanted = Math.min(
      Math.max(FIRST_BYTES, 4 * this.bytes.length),
      this.source.mostBytes,
      most,
    );
    if (this.complete || wanted <= this.bytes.length) return false;
    this.bytes = await this.source.peek(wanted);
    this.complete = this.bytes.length < wanted;
    return true;
  }
}

function refuseUtf16(start: Start): void {
  if (!['fffe', 'feff'].includes(start.bytes.toString('hex', 0, 2))) return;
  const message = 'the text is UTF-16, by its byte-order mark. Convert it to UTF-8';
  throw errorAt('ERR_UNSUPPORTED', start.source.name, 1, message);
}

async function findLineEnd(
  start: Start,
  format: Format,
  quote: string | undefined,
): Promise<string> {
  while (!start.body.includes('\n') && (await start.extend(MB)));
  let text = start.body.toString('latin1');
  if (quote)
    text = text
      .split(quote)
      .filter((_, index) => index % 2 === 0)
      .join(quote);
  // A lone carriage return is ordinary in a line of text, unless nothing else ends a line.
  const delimited = format === 'csv' || format === 'tsv';
  const pattern = delimited || !text.includes('\n') ? /\r\n|\n|\r(?=.)/s : /\r?\n/;
  return pattern.exec(text)?.[0] ?? '\n';
}

async function readDelimited(
  start: Start,
  head: Head,
  header: boolean | undefined,
  needs: Needs,
): Promise<Head> {
  const { name } = start.source;
  const { dialect } = head;
  let body: Buffer;
  let records: { fields: Buffer[]; end: number }[];
  do {
    const ended = !start.complete || start.body.at(-1) === dialect.lineEnd.at(-1)?.charCodeAt(0);
    body = ended ? start.body : Buffer.concat([start.body, Buffer.from(dialect.lineEnd)]);
    records = addon.readRecords(body, dialect, name, SAMPLED_RECORDS, start.source.key);
  } while (records.length < 2 && (await start.extend(records.length ? MB : Infinity)));

  const rows = records.map((record) => record.fields.map(String));
  if (rows.length === 0) {
    if (head.empty || !(header ?? needs.header([]))) return head;
    const reach = start.complete
      ? ''
      : ` within ${formatSize(start.bytes.length)}, the most that this budget allows`;
    throw errorAt(
      'ERR_PARSE',
      name,
      1,
      `the header does not end${reach}. Look for a quote that never closes`,
    );
  }
  // In a single column, a blank line is a record with an empty field.
  const width = Math.max(...rows.map((fields) => fields.length));
  dialect.skipsBlankLines = width > 1;
  if (!(header ?? (needs.header(rows[0]) || looksLikeHeader(rows, name))))
    return { ...head, width };
  dialect.header = records[0].fields;
  const preamble = Buffer.concat([start.bom, body.subarray(0, records[0].end)]);
  return { ...head, preamble, columns: rows[0], width };
}

export async function readHead(
  source: HeadSource,
  options: ReadOptions,
  needs: Needs,
): Promise<Head> {
  const start = new Start(source);
  await start.extend();
  refuseUtf16(start);
  const sample = start.body.toString();
  const described = options.delimiter !== undefined || options.quote !== undefined;
  const format =
    options.format ??
    (described ? 'csv' : needs.fields || options.header ? formatOfContent(sample) : 'lines');

  const delimited =
    format === 'csv' || format === 'tsv' || (format === 'lines' && options.delimiter !== undefined);
  const quote =
    !delimited || options.quote === false
      ? undefined
      : (options.quote ?? (format === 'lines' ? undefined : '"'));
  const delimiter = options.delimiter ?? (format === 'tsv' ? '\t' : ',');
  if (quote === delimiter) throw new TypeError('The delimiter and the quote have to differ.');
  if (format === 'ndjson' ? described || options.header : !delimited && options.quote) {
    throw new TypeError(`The format ${format} has no header, delimiter or quote.`);
  }

  const lineEnd = await findLineEnd(start, format, quote);
  const plain = format === 'lines' && !delimited;
  const head: Head = {
    format,
    dialect: {
      format: format === 'ndjson' ? 'json' : delimited || options.header ? 'delimited' : 'lines',
      lineEnd,
      trimsReturn: !plain || lineEnd === '\r\n',
      skipsBom: true,
      skipsBlankLines: format !== 'lines',
      // Lines under a header are read as one column.
      delimiter: (plain ? '\0' : delimiter).charCodeAt(0),
      quote: quote?.charCodeAt(0),
    },
    preamble: start.bom,
    empty:
      start.complete &&
      (format === 'lines'
        ? start.body.length === 0
        : /^[\r\n]*$/.test(start.body.toString('latin1'))),
    width: 1,
    sample,
  };
  if (head.dialect.format !== 'delimited') return head;
  head.dialect.skipsBlankLines = true;
  const read = await readDelimited(
    start,
    head,
    format === 'lines' ? (options.header ?? false) : options.header,
    needs,
  );
  read.dialect.skipsBlankLines &&= format !== 'lines';
  return read;
}
