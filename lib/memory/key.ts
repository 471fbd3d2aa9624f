import { inspect } from 'node:util';
import { threadId } from 'node:worker_threads';
import { addon } from '../core/addon';
import { type Check, checkOptions, wrongType } from '../core/arguments';
import type { Handle } from '../core/boundary/handle';
import type { MemoryStats } from '../core/boundary/memory';
import { type Size, size } from '../core/sizes';

export type { MemoryStats };

/** A name that memory is charged to. It is the same key in every worker. */
export interface MemoryKey {
  readonly name: string;
  /** In bytes, or `Infinity`. A limit below what the key holds only refuses more. */
  get limit(): number;
  set limit(value: Size);
  stats(): MemoryStats;
  /** Sets the low and high marks of this key, and of those under it, to what they hold now. */
  resetMarks(): void;
}

const limit: Check<number> = (value, name) => (value === Infinity ? value : size(value, name));

export class Key implements MemoryKey {
  readonly #name: string;
  readonly #handle: Handle<'key'>;

  constructor(name: string) {
    this.#name = name;
    this.#handle = addon.openKey(name, threadId);
  }

  get name(): string {
    return this.#name;
  }

  get handle(): Handle<'key'> {
    return this.#handle;
  }

  get limit(): number {
    return this.stats().limit ?? Infinity;
  }

  set limit(value: Size) {
    const bytes = limit(value, 'limit');
    addon.setKeyLimit(this.#handle, bytes === Infinity ? undefined : bytes);
  }

  stats(): MemoryStats {
    return addon.keyStats(this.#handle);
  }

  resetMarks(): void {
    addon.resetKeyMarks(this.#handle);
  }

  [inspect.custom](): string {
    return `MemoryKey(${inspect(this.#name)})`;
  }
}

const MOST_NAME_LENGTH = 256;
const keys = new Map<string, Key>();

/** @internal Checks the `key` option, which takes a key or its name. */
export const keyOption: Check<Key> = (value, name) => {
  if (value instanceof Key) return value;
  let key = keys.get(value as string);
  if (key) return key;
  if (
    typeof value !== 'string' ||
    value.length > MOST_NAME_LENGTH ||
    !/^[^/\p{C}]+(\/[^/\p{C}]+)*$/u.test(value)
  ) {
    throw wrongType(name, "a memory key, or a name such as 'app/cache'", value);
  }
  keys.set(value, (key = new Key(value)));
  return key;
};

/** @internal The key of whatever is given none. */
export function defaultKey(): Key {
  return keyOption('default', 'key');
}

/**
 * Finds or makes the key of that name. What is charged to `a/b` also counts toward `a`, and toward
 * its limit. Keys last as long as the process.
 *
 * @example
 * const key = memoryKey('app/cache', { limit: '256MB' });
 * allocate('1MB', { key });
 * key.stats().currentBytes; // 1048576
 */
export function memoryKey(name: string, options?: { limit?: Size }): MemoryKey {
  const checked = checkOptions(options, { limit });
  const key = keyOption(name, 'name');
  if (checked.limit !== undefined) key.limit = checked.limit;
  return key;
}
