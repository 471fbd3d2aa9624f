import { types } from 'node:util';
import { wrongType } from '../core/arguments';

export type Bytes = ArrayBufferView | ArrayBufferLike;

export function toBuffer(value: unknown, name: string): Buffer {
  if (ArrayBuffer.isView(value))
    return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (types.isAnyArrayBuffer(value)) return Buffer.from(value);
  throw wrongType(name, 'a typed array, a DataView or an ArrayBuffer', value);
}

/**
 * Whether every byte is zero.
 *
 * @example
 * isZeros(new Float64Array(1000)); // true
 */
export function isZeros(bytes: Bytes): boolean {
  const buffer = toBuffer(bytes, 'bytes');
  // If the first is zero and each equals the next, all are. The comparison is vectorized.
  return (
    buffer.length === 0 || (buffer[0] === 0 && buffer.subarray(1).equals(buffer.subarray(0, -1)))
  );
}
