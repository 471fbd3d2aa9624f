import { types } from 'node:util';
import { integer, outOfRange, wrongType } from '../core/arguments';
import { SpillwayError } from '../core/errors';
import { type Bytes, toBuffer } from './bytes';
import { waitFor } from './wait-for';

// In 32-bit words. A buffer may start anywhere in a cache line, so a whole line pads each end.
const LINE = 16;
const SEQUENCE = LINE;
const LENGTH = LINE + 1;
const DATA = LINE + 2;

/** Far longer than any write takes. A writer that is terminated halfway never finishes. */
const STUCK_MS = 10_000;

const bufferBytes = (byteLength: number): number => 4 * (DATA + Math.ceil(byteLength / 4) + LINE);

/**
 * A few bytes that threads share. A reader never holds up a writer and never sees half a write: it
 * tries again when one came between.
 *
 * @example
 * const lock = new SeqLock(16);
 * lock.write(Float64Array.of(bid, ask));
 * // In a worker that was sent lock.buffer:
 * const [bid, ask] = new SeqLock(buffer).read(new Float64Array(2));
 */
export class SeqLock {
  /** Send it to a worker, and make a SeqLock of it there. */
  readonly buffer: SharedArrayBuffer;
  readonly byteLength: number;

  readonly #words: Int32Array;
  readonly #copy: Int32Array;

  /** From the number of bytes to hold, which start as zeros, or from another SeqLock's buffer. */
  constructor(source: number | SharedArrayBuffer) {
    const given = types.isSharedArrayBuffer(source);
    this.buffer = given
      ? source
      : new SharedArrayBuffer(bufferBytes(integer(1, 2 ** 24)(source, 'byteLength')));
    this.#words = new Int32Array(this.buffer, 0, this.buffer.byteLength >> 2);
    if (!given) this.#words[LENGTH] = source;
    this.byteLength = this.#words[LENGTH];
    if (!(this.byteLength > 0) || this.buffer.byteLength !== bufferBytes(this.byteLength))
      throw wrongType('source', 'the buffer of a SeqLock', source);
    this.#copy = new Int32Array(Math.ceil(this.byteLength / 4));
  }

  /** How many writes there have been, wrapping at 2^31. */
  get version(): number {
    return Atomics.load(this.#words, SEQUENCE) >>> 1;
  }

  /** Writers take turns. */
  write(bytes: Bytes): void {
    const [words, copy] = [this.#words, this.#copy];
    new Uint8Array(copy.buffer).set(this.#whole(bytes));
    // The sequence is odd during a write.
    attempt(() => (Atomics.or(words, SEQUENCE, 1) & 1) === 0);
    for (let i = 0; i < copy.length; i++) Atomics.store(words, DATA + i, copy[i]);
    Atomics.add(words, SEQUENCE, 1);
  }

  /** Fills `into` and returns it, or else returns new bytes. */
  read(): Uint8Array;
  read<T extends Bytes>(into: T): T;
  read(into: Bytes = new Uint8Array(this.byteLength)): Bytes {
    const [words, copy, target] = [this.#words, this.#copy, this.#whole(into)];
    attempt(() => {
      const before = Atomics.load(words, SEQUENCE);
      if (before & 1) return false;
      for (let i = 0; i < copy.length; i++) copy[i] = Atomics.load(words, DATA + i);
      return Atomics.load(words, SEQUENCE) === before;
    });
    target.set(new Uint8Array(copy.buffer, 0, this.byteLength));
    return into;
  }

  #whole(bytes: Bytes): Buffer {
    const buffer = toBuffer(bytes, 'bytes');
    if (buffer.length !== this.byteLength)
      throw outOfRange('the number of bytes', String(this.byteLength), buffer.length);
    return buffer;
  }
}

function attempt(succeeds: () => boolean): void {
  if (succeeds() || waitFor(succeeds, { timeout: STUCK_MS })) return;
  throw new SpillwayError(
    'ERR_TIMEOUT',
    `A SeqLock has been held for ${STUCK_MS} ms. Its writer may have been terminated.`,
  );
}
