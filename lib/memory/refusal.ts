/** Carrying on when a limit, or the system, refuses memory. */
import { constants } from 'node:buffer';
import { SpillwayError } from '../core/errors';
import { type Size, size } from '../core/sizes';

/** The longest ArrayBuffer. */
export const MOST_BLOCK_BYTES = constants.MAX_LENGTH;

/** Whether an error says that memory was refused. */
export function isRefusal(error: unknown): boolean {
  return (
    error instanceof SpillwayError &&
    (error.code === 'ERR_MEMORY_LIMIT' || error.code === 'ERR_OUT_OF_MEMORY')
  );
}

/** What `attempt` returns, or null if memory was refused. */
export function unlessRefused<T>(attempt: () => T): T | null {
  try {
    return attempt();
  } catch (error) {
    if (isRefusal(error)) return null;
    throw error;
  }
}

/** For the forms that try: a size that no block can have counts as refused. */
export function tryWithSize<T>(bytes: Size, attempt: () => T): T | null {
  return size(bytes, 'size') > MOST_BLOCK_BYTES ? null : unlessRefused(attempt);
}

/**
 * Obtains `wanted` bytes, or fewer down to `needed` while that is refused, so that growth
 * by a factor can use the whole of a limit.
 */
export function obtainUpTo<T>(wanted: number, needed: number, obtain: (bytes: number) => T): T {
  let spare = Math.min(wanted, MOST_BLOCK_BYTES) - needed;
  for (; spare > 0; spare = Math.floor(spare / 4)) {
    const obtained = unlessRefused(() => obtain(needed + spare));
    if (obtained !== null) return obtained;
  }
  return obtain(needed);
}
