import type { NativeKey } from '../core/boundary/sort';

/** No later code point has a case. */
const LAST_CASED = 0x1ffff;
const DOTLESS_I = '\u0131';

let table: Uint32Array | undefined;

function single(text: string): string | undefined {
  return [...text].length === 1 ? text : undefined;
}

function foldLetter(letter: string): string {
  const upper = single(letter.toUpperCase()) ?? letter;
  return letter === DOTLESS_I ? letter : (single(upper.toLowerCase()) ?? letter);
}

const foldedLetters = new Map<string, string>();

/** What native code makes of the text with the table below. */
export function foldCase(text: string): string {
  // Up to here, but for the micro sign, the lower case is the folded form.
  if (!/[^\0-\xb4\xb6-\xff]/.test(text)) return text.toLowerCase();
  return text.replace(/\p{Changes_When_Casemapped}/gu, (letter) => {
    if (!foldedLetters.has(letter)) foldedLetters.set(letter, foldLetter(letter));
    return foldedLetters.get(letter) ?? letter;
  });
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
      const folded = foldLetter(letter);
      if (folded !== letter) pairs.push(point, folded.codePointAt(0) ?? point);
    }
  }
  return Uint32Array.from(pairs);
}

/** Pairs of a code point beyond ASCII and its lower-case form, if one of the keys needs them. */
export function foldTableFor(keys: readonly NativeKey[]): Uint32Array | undefined {
  return keys.some((key) => key.caseInsensitive) ? (table ??= build()) : undefined;
}
