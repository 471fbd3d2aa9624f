import { type Check, outOfRange } from '../core/arguments';
import { GB, size } from '../core/sizes';
import type { Element } from './elements/element';

export const chunkSizeOption: Check<number> = (value, name) => {
  const bytes = size(value, name);
  if (bytes < 1 || bytes > GB) throw outOfRange(name, 'from 1 byte to 1GB', value);
  return bytes;
};

/** The logarithm of how many elements a chunk holds: a power of two, and at least one. */
export function chunkShift(chunkBytes: number, element: Element): number {
  return 31 - Math.clz32(Math.max(Math.floor(chunkBytes / element.size), 1));
}
