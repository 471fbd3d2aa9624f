/** XXH64, so the values are the same in every process, release and language. Not cryptographic. */
import { outOfRange, text, wrongType } from '../core/arguments';
import { type Bytes, toBuffer } from './bytes';

type Integer = number | bigint;

const P1 = 0x9e3779b185ebca87n;
const P2 = 0xc2b2ae3d27d4eb4fn;
const P3 = 0x165667b19e3779f9n;
const P4 = 0x85ebca77c2b2ae63n;
const P5 = 0x27d4eb2f165667c5n;

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint): bigint =>
  wrap(value << bits) | (value >> (64n - bits));
const round = (lane: bigint, word: bigint): bigint =>
  wrap(rotate(wrap(lane + word * P2), 31n) * P1);
const takeWord = (hash: bigint, word: bigint): bigint =>
  wrap(rotate(hash ^ round(0n, word), 27n) * P1 + P4);

function finish(hash: bigint): bigint {
  hash = wrap((hash ^ (hash >> 33n)) * P2);
  hash = wrap((hash ^ (hash >> 29n)) * P3);
  return hash ^ (hash >> 32n);
}

function toWord(value: unknown, name: string): bigint {
  if (typeof value !== 'number' && typeof value !== 'bigint')
    throw wrongType(name, 'an integer', value);
  const fits =
    typeof value === 'number'
      ? Number.isSafeInteger(value)
      : value >= -(2n ** 63n) && value < 2n ** 64n;
  if (!fits) throw outOfRange(name, 'a safe integer, or a bigint of 64 bits', value);
  return wrap(BigInt(value));
}

/** Takes 32 bytes at a time, in four lanes. */
function takeStripes(bytes: Buffer, seed: bigint): bigint {
  const lanes = BigUint64Array.of(seed + P1 + P2, seed + P2, seed, seed - P1);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (
    let at = 0, lane = 0;
    at < bytes.length - (bytes.length % 32);
    at += 8, lane = (lane + 1) & 3
  ) {
    lanes[lane] = round(lanes[lane], view.getBigUint64(at, true));
  }
  const sum = wrap(
    rotate(lanes[0], 1n) + rotate(lanes[1], 7n) + rotate(lanes[2], 12n) + rotate(lanes[3], 18n),
  );
  return lanes.reduce((hash, lane) => wrap((hash ^ round(0n, lane)) * P1 + P4), sum);
}

/**
 * @example
 * hashBytes(Uint8Array.of(1, 2, 3)) % 16n; // which of 16 shards
 */
export function hashBytes(bytes: Bytes, seed: Integer = 0): bigint {
  const [buffer, start] = [toBuffer(bytes, 'bytes'), toWord(seed, 'seed')];
  const { length } = buffer;
  let hash = wrap((length >= 32 ? takeStripes(buffer, start) : start + P5) + BigInt(length));
  let at = length - (length % 32);
  for (; at + 8 <= length; at += 8) hash = takeWord(hash, buffer.readBigUInt64LE(at));
  for (; at + 4 <= length; at += 4)
    hash = wrap(rotate(hash ^ wrap(BigInt(buffer.readUInt32LE(at)) * P1), 23n) * P2 + P3);
  for (; at < length; at++) hash = wrap(rotate(hash ^ wrap(BigInt(buffer[at]) * P5), 11n) * P1);
  return finish(hash);
}

/**
 * The hash of its UTF-8 bytes.
 *
 * @example
 * hashString('abc'); // 0x44bc2cf5ad770999n
 */
export function hashString(value: string, seed: Integer = 0): bigint {
  return hashBytes(Buffer.from(text(value, 'value')), seed);
}

/**
 * The hash of its eight bytes, the lowest first.
 *
 * @example
 * hashInteger(42) === hashInteger(42n); // true
 */
export function hashInteger(value: Integer, seed: Integer = 0): bigint {
  return finish(takeWord(wrap(toWord(seed, 'seed') + P5 + 8n), toWord(value, 'value')));
}

/**
 * The hash of the sixteen bytes of two integers. Either may be a hash itself.
 *
 * @example
 * hashPair(hashString(city), year);
 */
export function hashPair(first: Integer, second: Integer, seed: Integer = 0): bigint {
  const start = wrap(toWord(seed, 'seed') + P5 + 16n);
  return finish(takeWord(takeWord(start, toWord(first, 'first')), toWord(second, 'second')));
}
