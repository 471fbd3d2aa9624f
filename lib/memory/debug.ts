/** Switches for finding blocks that are never freed, and views that are used after a free. */
import { addon } from '../core/addon';
import { boolean, checkOptions, oneOf } from '../core/arguments';
import type { MemoryLeak } from '../core/boundary/memory';

export type { MemoryLeak };

/** @internal */
export const debug = { leaks: false, detach: false };

for (const name of process.env.SPILLWAY_DEBUG?.split(',').filter(Boolean) ?? []) {
  debug[oneOf('leaks', 'detach')(name, 'SPILLWAY_DEBUG')] = true;
}

/**
 * Turns debug switches on or off for this thread. `SPILLWAY_DEBUG=leaks,detach` does so for all.
 *
 * - `leaks` records where each block is made, for {@link memoryLeaks}.
 * - `detach` makes `free()` and `resize()` detach the old buffer, so a stale view shows itself.
 *   That slows every typed array in the process.
 *
 * @example
 * debugMemory({ leaks: true });
 */
export function debugMemory(switches: { leaks?: boolean; detach?: boolean }): void {
  Object.assign(debug, checkOptions(switches, { leaks: boolean, detach: boolean }));
}

/**
 * Where the blocks were made that the garbage collector had to free, the most bytes first. Only
 * knows of those made while the `leaks` switch was on.
 *
 * @example
 * for (const { key, bytes, stack } of memoryLeaks()) console.log(key, bytes, stack);
 */
export function memoryLeaks(): MemoryLeak[] {
  return addon.memoryLeaks().sort((a, b) => b.bytes - a.bytes);
}

/** @internal The caller's stack if leaks are traced, or else nothing. */
export function origin(): string {
  return debug.leaks ? (new Error().stack ?? '').split('\n').slice(2).join('\n') : '';
}
