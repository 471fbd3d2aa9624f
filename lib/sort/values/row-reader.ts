import { Deserializer } from 'node:v8';
import { ChunkWriter, SIZE_BYTES } from './chunk-writer';
import { generate } from './generate';
import { type AnyCodec, type Shapes, Tag } from './row-format';

type ReadObject = (reader: RowReader) => object;

/** V8 copies a slice this short. A longer one would keep its whole chunk alive with the row. */
const LONGEST_COPIED_SLICE = 12;
/** A longer string would get new pages of its own. */
const WINDOW_BYTES = 2 ** 13;
/** Code is generated for a shape once this many objects have had it. */
const HOT_SHAPE = 500;

/** What the readers of one sort share. */
export class ObjectReaders {
  readonly #readers: (ReadObject | undefined)[] = [];

  constructor(
    readonly shapes: Shapes,
    readonly codec?: AnyCodec,
  ) {}

  of(id: number): ReadObject {
    return (this.#readers[id] ??= this.#make(id));
  }

  #make(id: number): ReadObject {
    const names = this.shapes.names[id];
    // Assigning to a copy of this never reaches a setter, such as that of `__proto__`.
    const template = Object.fromEntries(names.map((name) => [name, null]));
    let uses = 0;
    return (reader) => {
      if (++uses === HOT_SHAPE) this.#specialize(id, names);
      const object: Record<string, unknown> = { ...template };
      for (const name of names) object[name] = reader.value();
      return object;
    };
  }

  #specialize(id: number, names: string[]): void {
    const fields = names.map((_, i) => `[names[${i}]]: reader.value()`).join();
    const read = generate<ReadObject>({ names }, `return (reader) => ({ ${fields} });`);
    if (read) this.#readers[id] = read;
  }
}

/** Reads the rows that a RowWriter wrote. They share no memory with the chunk. */
export class RowReader {
  /** Where the next row starts. */
  at = 0;

  readonly #objects: ObjectReaders;
  #chunk = new ChunkWriter();
  #end = 0;
  /** A part of the chunk as Latin-1, since a slice of it costs less than a call into Node. */
  #window = '';
  #windowStart = 0;

  constructor(objects: ObjectReaders) {
    this.#objects = objects;
  }

  open(chunk: ChunkWriter): void {
    this.#chunk = chunk;
    this.#end = chunk.size;
    this.#window = '';
    this.at = this.#windowStart = 0;
  }

  /** The bytes of the next row with its size or, if that is cut off, of the size alone. */
  get nextBytes(): number {
    const cut = this.at + SIZE_BYTES > this.#end;
    return SIZE_BYTES + (cut ? 0 : this.#chunk.view.getUint32(this.at, true));
  }

  get hasRow(): boolean {
    return this.at + this.nextBytes <= this.#end;
  }

  next(): unknown {
    this.at += SIZE_BYTES;
    const { codec } = this.#objects;
    if (!codec) return this.value();
    const isBytes = (this.#chunk.bytes[this.at] as Tag) === Tag.Bytes;
    if (isBytes) this.at++;
    return codec.decode(isBytes ? Buffer.from(this.#sized()) : this.value());
  }

  value(): unknown {
    const { bytes, view } = this.#chunk;
    const at = ++this.at;
    const tag = bytes[at - 1] as Tag;
    switch (tag) {
      case Tag.ShortText:
        return this.#ascii(at + 1, (this.at = at + 1 + bytes[at]));
      case Tag.Int:
        return this.#int();
      case Tag.Double:
        this.at += 8;
        return view.getFloat64(at, true);
      case Tag.Object:
        return this.#objects.of(this.#int())(this);
      default:
        return this.#rarer(tag, view, at);
    }
  }

  #rarer(tag: Tag, view: DataView, at: number): unknown {
    switch (tag) {
      case Tag.Null:
        return null;
      case Tag.False:
      case Tag.True:
        return tag === Tag.True;
      case Tag.Utf8:
      case Tag.Utf16: {
        const size = this.#int();
        const encoding = tag === Tag.Utf8 ? 'utf8' : 'utf16le';
        return this.#chunk.bytes.toString(encoding, this.at, (this.at += size));
      }
      case Tag.Date:
        this.at += 8;
        return new Date(view.getFloat64(at, true));
      case Tag.Bigint:
        this.at += 8;
        return view.getBigInt64(at, true);
      case Tag.Array: {
        const items = [];
        for (let left = this.#int(); left > 0; left--) items.push(this.value());
        return items;
      }
      case Tag.Bytes:
        return new Uint8Array(this.#sized());
      case Tag.Cloned: {
        const deserializer = new Deserializer(this.#sized());
        deserializer.readHeader();
        return deserializer.readValue();
      }
      default:
        return undefined;
    }
  }

  #int(): number {
    return this.#chunk.view.getInt32((this.at += 4) - 4, true);
  }

  #sized(): Buffer {
    const size = this.#int();
    return this.#chunk.bytes.subarray(this.at, (this.at += size));
  }

  #ascii(start: number, end: number): string {
    const { bytes } = this.#chunk;
    if (end - start > LONGEST_COPIED_SLICE) return bytes.toString('latin1', start, end);
    if (end > this.#windowStart + this.#window.length) {
      this.#windowStart = start;
      this.#window = bytes.toString('latin1', start, Math.min(start + WINDOW_BYTES, this.#end));
    }
    return this.#window.slice(start - this.#windowStart, end - this.#windowStart);
  }
}
