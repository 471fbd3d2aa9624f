import type { NativeKey } from '../core/boundary/sort';

/** No later code point has a case. */
const LAST_CASED = 0x1ffff;
const DOTLESS_I = 0x131;

let table: Uint32Array | undefined;

function single(text: string): string | undefined {
  return [...text].length === 1 ? text : undefined;
}

function build(): Uint32Array {
  const pairs: number[] = [];
  const points = Array<number>(256);
  for (let first = 0x80; first < LAST_CASED; first += points.length) {
    for (let i = 0; i < points.length; i++) points[i] = first + i;
    // Most blocks have no case at all, which one look shows.
    const block = String.fromCodePoint(...points);
    if (block.toLowerCase() === block && block.toUpperCase() === block) continue;
    for (const point of points) {
      const letter = String.fromCodePoint(point);
      const upper = single(letter.toUpperCase()) ?? letter;
      const folded = single(upper.toLowerCase()) ?? letter;
      if (folded !== letter && point !== DOTLESS_I)
        pairs.push(point, folded.codePointAt(0) ?? point);
    }
  }
  return Uint32Array.from(pairs);
}

/** Pairs of a code point beyond ASCII and its lower-case form, if one of the keys needs them. */
export function foldTableFor(keys: readonly NativeKey[]): Uint32Array | undefined {
  return keys.some((key) => key.caseInsensitive) ? (table ??= build()) : undefined;
}
