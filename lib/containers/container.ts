import { inspect, type InspectOptions } from 'node:util';
import { callback, checkOptions, type Check, type Checked, integer } from '../core/arguments';
import '../core/dispose';
import { defaultKey, keyOption, type MemoryKey } from '../memory/key';

export interface ContainerOptions {
  /** What the memory is charged to. `'default'` by default. */
  key?: MemoryKey | string;
}

/** @internal Checks the options of a container, all of which take `key`. */
export function containerOptions<Checks extends Record<string, Check<unknown>>>(
  options: unknown,
  checks: Checks,
): Checked<Checks> & { key: MemoryKey } {
  const checked = checkOptions(options, { key: keyOption, ...checks });
  return { key: defaultKey(), ...checked };
}

/** @internal */
export const count = integer(0);

/** @internal */
export const visitor = callback<(...parameters: unknown[]) => unknown>();

/** @internal */
export function changedError(owner: string, during: string): TypeError {
  return new TypeError(`The ${owner} was changed during ${during}.`);
}

/** @internal What `console.log` shows of a container. */
export interface Preview {
  length: number;
  items: Iterable<unknown>;
  /** The items of a map are pairs. */
  shape: 'list' | 'set' | 'map';
}

/** @internal What holds the memory of a container. */
export interface Backing {
  readonly key: MemoryKey;
  readonly freed: boolean;
}

const verbatim = (text: string): object => ({ [inspect.custom]: () => text });

function show({ length, items, shape }: Preview, options: InspectOptions): string {
  const most = options.maxArrayLength ?? Infinity;
  const depth = (options.depth ?? Infinity) - 1;
  const shown: unknown[] = [];
  for (const item of items) {
    if (shown.length >= most) break;
    if (shape === 'map') {
      const parts = (item as unknown[]).map((part) => inspect(part, { ...options, depth }));
      shown.push(verbatim(parts.join(' => ')));
    } else {
      shown.push(item);
    }
  }
  const more = length - shown.length;
  if (more > 0) shown.push(verbatim(`... ${more} more item${more > 1 ? 's' : ''}`));
  const text = inspect(shown, { ...options, maxArrayLength: Math.max(most, shown.length) });
  return shape === 'list' ? text : `{${text.slice(1, -1)}}`;
}

/** Once a container is freed, everything but `free()`, `freed` and `key` throws a TypeError. */
export abstract class Container implements Disposable {
  readonly #title: string;

  /** @internal */
  constructor(title: string) {
    this.#title = title;
  }

  /** The key that the memory is charged to. */
  get key(): MemoryKey {
    return this.backing.key;
  }

  get freed(): boolean {
    return this.backing.freed;
  }

  /** Gives the memory back at once. A second call does nothing. */
  abstract free(): void;

  /** @internal */
  protected abstract get backing(): Backing;

  /** @internal Undefined if the memory is gone. */
  protected abstract preview(): Preview | undefined;

  [Symbol.dispose](): void {
    this.free();
  }

  [inspect.custom](depth: number | null, options: InspectOptions): string {
    const title = this.#title;
    const preview = this.preview();
    if (!preview) return `${title} <${this.freed ? 'freed' : 'transferred'}>`;
    if (depth !== null && depth < 0) return `[${title}]`;
    return `${title}(${preview.length}) ${show(preview, { ...options, depth })}`;
  }
}
