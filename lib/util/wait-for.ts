import { callback, checkOptions, integer } from '../core/arguments';

export interface WaitOptions {
  /** In milliseconds. By default there is none. */
  timeout?: number;
  /** How often to look before the first sleep. 1,000 by default. */
  spins?: number;
}

const FIRST_SLEEP_MS = 0.05;
const LONGEST_SLEEP_MS = 2;

let neverWoken: Int32Array | undefined;

/**
 * Blocks this thread until `condition` holds, and returns false if the timeout comes first. It
 * spins, then sleeps for longer and longer. Only another thread can change anything meanwhile.
 *
 * @example
 * waitFor(() => Atomics.load(shared, 0) === 1, { timeout: 5000 });
 */
export function waitFor(condition: () => boolean, options?: WaitOptions): boolean {
  callback()(condition, 'condition');
  const { timeout = Infinity, spins = 1000 } = checkOptions(options, {
    timeout: integer(0),
    spins: integer(0),
  });
  const deadline = performance.now() + timeout;
  for (let looks = 0, sleep = FIRST_SLEEP_MS; !condition(); looks++) {
    const left = deadline - performance.now();
    if (left <= 0) return false;
    if (looks < spins) continue;
    Atomics.wait(
      (neverWoken ??= new Int32Array(new SharedArrayBuffer(4))),
      0,
      0,
      Math.min(sleep, left),
    );
    sleep = Math.min(2 * sleep, LONGEST_SLEEP_MS);
  }
  return true;
}
