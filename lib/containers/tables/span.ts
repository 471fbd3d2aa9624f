/**
 * Text is stored as WTF-8: UTF-8 in which a lone surrogate is encoded like any other code point.
 * Every string then comes back as it went in, and bytes compare as code points do.
 */
import { copyBytes, viewOf } from '../storage';

/** Below this length, a loop is faster than a call into Node. */
const SHORT = 48;
const MOST_IDLE_BYTES = 64 * 1024;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** The bytes of one string or byte array, in a buffer that is used again. */
export class Span {
  bytes = Buffer.alloc(SHORT);
  view = viewOf(this.bytes);
  length = 0;

  setBytes(bytes: Uint8Array): this {
    this.#reserve((this.length = bytes.length));
    if (bytes.length > 0) this.bytes.set(bytes);
    return this;
  }

  setRange(view: DataView, at: number, length: number): this {
    this.#reserve((this.length = length));
    copyBytes(this.view, 0, view, at, length);
    return this;
  }

  setText(text: string): this {
    this.#reserve(text.length > MOST_IDLE_BYTES ? Buffer.byteLength(text) : 3 * text.length);
    const native = text.length > SHORT && !LONE_SURROGATE.test(text);
    this.length = native ? this.bytes.write(text) : encode(text, this.bytes);
    return this;
  }

  copyTo(bytes: Uint8Array, view: DataView, at: number): void {
    if (this.length > 4 * SHORT) bytes.set(this.bytes.subarray(0, this.length), at);
    else copyBytes(view, at, this.view, 0, this.length);
  }

  /** Negative if the bytes at `at` come before these. */
  compareWith(view: DataView, at: number, length: number): number {
    const own = this.view;
    const shared = Math.min(length, this.length);
    let i = 0;
    while (i + 4 <= shared && view.getInt32(at + i, true) === own.getInt32(i, true)) i += 4;
    for (; i < shared; i++) {
      const order = view.getUint8(at + i) - own.getUint8(i);
      if (order !== 0) return order;
    }
    return length - this.length;
  }

  #reserve(length: number): void {
    const held = this.bytes.length;
    if (length <= held && held <= Math.max(MOST_IDLE_BYTES, 4 * length)) return;
    this.bytes = Buffer.alloc(Math.max(length, Math.min(2 * held, MOST_IDLE_BYTES)));
    this.view = viewOf(this.bytes);
  }
}

function encode(text: string, bytes: Uint8Array): number {
  let at = 0;
  for (let i = 0; i < text.length; i++) {
    let point = text.charCodeAt(i);
    if (point < 0x80) {
      bytes[at++] = point;
      continue;
    }
    point = text.codePointAt(i)!;
    const following = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    if (following === 3) i++;
    bytes[at++] = (0xff80 >> following) | (point >> (6 * following));
    for (let shift = 6 * following - 6; shift >= 0; shift -= 6)
      bytes[at++] = 0x80 | ((point >> shift) & 0x3f);
  }
  return at;
}

export function decode(bytes: Buffer, start: number, end: number): string {
  const whole = bytes.toString('utf8', start, end);
  if (!whole.includes('\ufffd')) return whole;
  let text = '';
  for (let at = start; at < end; at++) {
    if (bytes[at] !== 0xed || bytes[at + 1] < 0xa0) continue;
    const surrogate = 0xd000 | ((bytes[at + 1] & 0x3f) << 6) | (bytes[at + 2] & 0x3f);
    text += bytes.toString('utf8', start, at) + String.fromCharCode(surrogate);
    start = at + 3;
  }
  return text + bytes.toString('utf8', start, end);
}
