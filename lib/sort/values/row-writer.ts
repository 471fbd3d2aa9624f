import { types } from 'node:util';
import { Serializer } from 'node:v8';
import { wrongType } from '../../core/arguments';
import type { ChunkWriter } from './chunk-writer';
import { rowError } from './key-values';
import { type AnyCodec, type Shape, type Shapes, Tag } from './row-format';

/** V8 is the quicker for a row with more objects or a longer array than these. */
const MOST_OBJECTS = 64;
const MOST_ELEMENTS = 256;

function writeString(out: ChunkWriter, text: string): void {
  const start = out.size;
  out.byte(Tag.ShortText);
  out.byte(text.length);
  if (out.shortAscii(text)) return;
  out.size = start;
  const wellFormed = text.isWellFormed();
  out.byte(wellFormed ? Tag.Utf8 : Tag.Utf16);
  const sized = out.beginSized();
  out.text(text, wellFormed ? 'utf8' : 'utf16le');
  out.endSized(sized);
}

function writeCloned(out: ChunkWriter, row: unknown, index: number): void {
  const serializer = Object.assign(new Serializer(), {
    // Node may call this with `new`.
    _getDataCloneError: function (reason: string) {
      const advice = 'Leave that value out of the row, or give a codec.';
      return rowError('ERR_UNSUPPORTED', index, `${reason} ${advice}`);
    },
  });
  serializer.writeHeader();
  serializer.writeValue(row);
  out.sized(Tag.Cloned, serializer.releaseBuffer());
}

/**
 * Serializes rows. A tree of plain data is written here, and any other row by V8, which is what
 * `structuredClone` uses.
 */
export class RowWriter {
  readonly #shapes: Shapes;
  readonly #codec: AnyCodec | undefined;
  readonly #seen = Array<object | undefined>(MOST_OBJECTS).fill(undefined);
  #seenCount = 0;

  constructor(shapes: Shapes, codec?: AnyCodec) {
    this.#shapes = shapes;
    this.#codec = codec;
  }

  /** Writes the row after its size. */
  write(out: ChunkWriter, row: unknown, index: number): void {
    const start = out.beginSized();
    this.#seenCount = 0;
    if (this.#codec) {
      const encoded = this.#codec.encode(row);
      if (typeof encoded === 'string') writeString(out, encoded);
      else if (types.isUint8Array(encoded)) out.sized(Tag.Bytes, encoded);
      else
        throw wrongType(
          `what codec.encode returns for row ${index + 1}`,
          'a Uint8Array or a string',
          encoded,
        );
    } else if (!this.#value(out, row)) {
      out.size = start;
      writeCloned(out, row, index);
    }
    out.endSized(start);
  }

  /** These return false for what is not plain. */
  #value(out: ChunkWriter, value: unknown): boolean {
    if (typeof value === 'string') writeString(out, value);
    else if (typeof value === 'number') {
      if (Object.is(value | 0, value)) out.int(Tag.Int, value);
      else out.double(Tag.Double, value);
    } else if (value === null) out.byte(Tag.Null);
    else if (typeof value === 'object')
      return this.#isFirstSight(value) && this.#object(out, value);
    else if (typeof value === 'boolean') out.byte(value ? Tag.True : Tag.False);
    else if (value === undefined) out.byte(Tag.Undefined);
    else if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) {
      out.double(Tag.Bigint, 0);
      out.view.setBigInt64(out.size - 8, value, true);
    } else return false;
    return true;
  }

  #isFirstSight(value: object): boolean {
    const seen = this.#seen;
    const count = this.#seenCount++;
    if (count >= MOST_OBJECTS) return false;
    for (let i = 0; i < count; i++) if (seen[i] === value) return false;
    seen[count] = value;
    return true;
  }

  #object(out: ChunkWriter, value: object): boolean {
    if (types.isProxy(value)) return false;
    if (Array.isArray(value)) return this.#array(out, value);
    const kind = Object.prototype.toString.call(value);
    if (kind === '[object Object]') return this.#properties(out, value as Record<string, unknown>);
    if (types.isDate(value)) out.double(Tag.Date, Date.prototype.getTime.call(value));
    // V8 would write the whole of the pool that a small Buffer is cut from.
    else if (Buffer.isBuffer(value)) out.sized(Tag.Bytes, value);
    else return false;
    return true;
  }

  #array(out: ChunkWriter, items: unknown[]): boolean {
    const { length } = items;
    if (length > MOST_ELEMENTS || Object.keys(items).length !== length) return false;
    out.int(Tag.Array, length);
    for (let i = 0; i < length; i++) {
      const item = items[i];
      if ((item === undefined && !(i in items)) || !this.#value(out, item)) return false;
    }
    return true;
  }

  #properties(out: ChunkWriter, object: Record<string, unknown>): boolean {
    out.int(Tag.Object, 0);
    const place = out.size - 4;
    let shape: Shape | undefined = this.#shapes.empty;
    for (const name in object) {
      if (!Object.prototype.hasOwnProperty.call(object, name)) continue;
      shape = this.#shapes.extend(shape, name);
      if (!shape || !this.#value(out, object[name])) return false;
    }
    const id = this.#shapes.idOf(shape);
    out.view.setInt32(place, id, true);
    return id >= 0;
  }
}
