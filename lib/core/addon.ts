import { join } from 'node:path';
import bindings from 'bindings';
import { oneOf } from './arguments';
import type { ArraysAddon } from './boundary/arrays';
import type { MemoryAddon } from './boundary/memory';
import type { QueryAddon } from './boundary/query';
import type { RowsAddon } from './boundary/rows';
import type { SortAddon } from './boundary/sort';
import type { SwitchesAddon } from './boundary/switches';
import { fromNative, SpillwayError } from './errors';

type Addon = ArraysAddon & MemoryAddon & QueryAddon & RowsAddon & SortAddon & SwitchesAddon;

function load(): Addon {
  const root = join(__dirname, '..', '..');
  try {
    // With module_root, `bindings` need not search a stack trace for the package.
    const options = { bindings: 'spillway', module_root: root };
    return bindings(options) as Addon;
  } catch (cause) {
    throw new SpillwayError(
      'ERR_LOAD',
      `Cannot load spillway's native addon for ${process.platform}-${process.arch}. Build it with ` +
        '"npm rebuild spillway", which needs Python 3, make and a C++20 compiler. If your ' +
        'package manager blocks install scripts, allow those of spillway.',
      { cause },
    );
  }
}

/** Makes every function throw SpillwayErrors. */
function withErrors(native: Addon): Addon {
  const entries = Object.entries(native) as [string, (...parameters: unknown[]) => unknown][];
  const wrapped = entries.map(([name, call]) => [
    name,
    (...parameters: unknown[]): unknown => {
      try {
        return call(...parameters);
      } catch (thrown) {
        throw fromNative(thrown);
      }
    },
  ]);
  return Object.fromEntries(wrapped) as Addon;
}

export const addon = withErrors(load());

if (process.env.SPILLWAY_SIMD) {
  addon.limitSimd(oneOf('portable', 'avx2', 'avx512')(process.env.SPILLWAY_SIMD, 'SPILLWAY_SIMD'));
}
