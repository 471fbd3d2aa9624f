/** 32-bit hashes. Without a table's seed, nobody can pick keys that collide in it. */

export interface Seed {
  low: number;
  high: number;
}

/** Whether a number is a 32-bit integer, with or without a sign. */
export function isWord(number: number): boolean {
  return (number | 0) === number || number >>> 0 === number;
}

/** A different one-to-one scramble for each seed. */
export function hashWord(word: number, seed: Seed): number {
  let hash = word ^ seed.low;
  hash = Math.imul(hash ^ (hash >>> 16), 0x21f0aaad) ^ seed.high;
  hash = Math.imul(hash ^ (hash >>> 15), 0x735a2d97);
  return hash ^ (hash >>> 15);
}

/** For the eight bytes at the start of a view. */
export function hashPair(view: DataView, seed: Seed): number {
  return hashWord(hashWord(view.getInt32(0, true), seed) ^ view.getInt32(4, true), seed);
}

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** Rounds after HalfSipHash-1-3. Faster hashes of bytes have collisions that hold for any seed. */
export function hashBytes(view: DataView, length: number, seed: Seed): number {
  let a = seed.low;
  let b = seed.high;
  let c = a ^ 0x6c796765;
  let d = b ^ 0x74656462;
  const words = length >>> 2;
  for (let round = 0; round < words + 4; round++) {
    let word = 0;
    if (round < words) {
      word = view.getInt32(4 * round, true);
    } else if (round === words) {
      word = length << 24;
      for (let at = 4 * words; at < length; at++) word |= view.getUint8(at) << (8 * (at & 3));
    } else if (round === words + 1) {
      c ^= 0xff;
    }
    d ^= word;
    a = (a + b) | 0;
    b = rotate(b, 5) ^ a;
    c = (c + d) | 0;
    d = rotate(d, 8) ^ c;
    a = (rotate(a, 16) + d) | 0;
    d = rotate(d, 7) ^ a;
    c = (c + b) | 0;
    b = rotate(b, 13) ^ c;
    c = rotate(c, 16);
    a ^= word;
  }
  return b ^ d;
}
