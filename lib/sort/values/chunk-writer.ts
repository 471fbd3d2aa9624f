/// <reference lib="es2024.string" />
import { type Chunk, CHUNK_SLACK } from '../../core/boundary/rows';

/** Of the size that comes before a text, a run of bytes or a row. */
export const SIZE_BYTES = 4;

/** Up to this length, a loop beats a call into Node. */
const SHORT_TEXT = 48;
const NOTHING = Buffer.alloc(0);
const NO_VIEW = new DataView(NOTHING.buffer, 0, 0);

/** Bytes that grow as they are written. Native code may read them once writing has stopped. */
export class ChunkWriter implements Chunk {
  bytes = NOTHING;
  view = NO_VIEW;
  size = 0;
  capacity = -1;

  /** Makes room for `count` more bytes. */
  reserve(count: number): void {
    if (this.size + count > this.capacity) this.#grow(this.size + count);
  }

  /** Empties it, and lets go of a buffer that a wide row has stretched far beyond `usualBytes`. */
  reset(usualBytes: number): void {
    this.size = 0;
    if (this.capacity > 4 * usualBytes)
      [this.bytes, this.view, this.capacity] = [NOTHING, NO_VIEW, -1];
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.size++] = value;
  }

  double(tag: number, value: number): void {
    this.reserve(9);
    this.bytes[this.size] = tag;
    this.view.setFloat64(this.size + 1, value, true);
    this.size += 9;
  }

  int(tag: number, value: number): void {
    this.reserve(5);
    this.bytes[this.size] = tag;
    this.view.setInt32(this.size + 1, value, true);
    this.size += 5;
  }

  /** Leaves room for the size of what follows, and returns what {@link endSized} needs. */
  beginSized(): number {
    this.reserve(SIZE_BYTES);
    return (this.size += SIZE_BYTES);
  }

  endSized(start: number): void {
    this.view.setUint32(start - SIZE_BYTES, this.size - start, true);
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.size);
    this.size += bytes.length;
  }

  sized(tag: number, bytes: Uint8Array): void {
    this.int(tag, bytes.length);
    this.append(bytes);
  }

  /** Copies the row that starts at `start` of another chunk, with its size. */
  copyRow(from: ChunkWriter, start: number): void {
    const count = SIZE_BYTES + from.view.getUint32(start, true);
    if (count > 256) return this.append(from.bytes.subarray(start, start + count));
    this.reserve(count);
    for (let i = 0; i < count; i += 4) {
      this.view.setInt32(this.size + i, from.view.getInt32(start + i, true), true);
    }
    this.size += count;
  }

  /** Appends the text if it is short and all ASCII, and says whether it was. */
  shortAscii(text: string): boolean {
    const { length } = text;
    if (length > SHORT_TEXT) return false;
    this.reserve(length);
    const { bytes, size } = this;
    let all = 0;
    for (let i = 0; i < length; i++) {
      const unit = text.charCodeAt(i);
      bytes[size + i] = unit;
      all |= unit;
    }
    if (all >= 0x80) return false;
    this.size = size + length;
    return true;
  }

  text(text: string, encoding: 'utf8' | 'utf16le'): void {
    this.reserve(text.length < 2 ** 16 ? 3 * text.length : Buffer.byteLength(text, encoding));
    this.size += this.bytes.write(text, this.size, encoding);
  }

  #grow(needed: number): void {
    this.capacity = Math.max(needed, Math.min(2 * this.capacity, needed + 2 ** 20), 1024);
    // Never from Node's pool, whose buffer other code can reach.
    const bytes = Buffer.allocUnsafeSlow(this.capacity + CHUNK_SLACK);
    this.bytes.copy(bytes, 0, 0, this.size);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }
}
