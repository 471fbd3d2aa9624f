import { setImmediate } from 'node:timers/promises';

/** A few pacers may be at work in one turn of the event loop. */
const SLICE_MS = 3;
const MOST_STRIDE = 32;

/** Tells a loop when to let the event loop turn. It looks at the clock less when steps are quick. */
export class Pacer {
  #sliceStart = performance.now();
  #lastLook = this.#sliceStart;
  #stride = 1;
  #left = 1;

  /** To be called once for each step. */
  due(): boolean {
    if (--this.#left > 0) return false;
    const now = performance.now();
    const quick = now - this.#lastLook < SLICE_MS / 16;
    this.#stride = quick ? Math.min(2 * this.#stride, MOST_STRIDE) : 1;
    this.#lastLook = now;
    const due = now - this.#sliceStart > SLICE_MS;
    this.#left = due ? 0 : this.#stride;
    return due;
  }

  async pause(): Promise<void> {
    await setImmediate();
    this.#sliceStart = this.#lastLook = performance.now();
  }
}
