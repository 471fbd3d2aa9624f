import { integer, wrongType } from '../core/arguments';
import { Container, type Preview, visitor } from './container';
import type { Element, Packed } from './elements/element';
import type { ElementType, ValueOf } from './elements/types';
import { Steps } from './steps';

/** @internal What `get` returns for an index that names no element. */
export function absent(index: unknown): undefined {
  if (typeof index !== 'number') throw wrongType('index', 'a number', index);
  return undefined;
}

/** @internal Checks the arguments of `erase`, and returns how many elements there are to erase. */
export function erasable(start: number, count: number, length: number): number {
  integer(0, length)(start, 'start');
  return Math.min(count === Infinity ? count : integer(0)(count, 'count'), length - start);
}

/** What Vector, StableVector and Deque have in common with each other and with Array. */
export abstract class Sequence<Type extends ElementType>
  extends Container
  implements Iterable<ValueOf<Type>>
{
  /** @internal */
  declare protected readonly element: Element;

  /** @internal */
  constructor(name: string, element: Element) {
    super(`${name}<${element.name}>`);
    Object.defineProperty(this, 'element', { value: element });
  }

  abstract get length(): number;

  /** Undefined outside the elements, as for an Array. A struct is a copy. */
  abstract get(index: number): ValueOf<Type> | undefined;

  /** @internal Whether it can be read. */
  protected abstract get live(): boolean;

  /** Like `get`, but a negative index counts from the end. */
  at(index: number): ValueOf<Type> | undefined {
    return this.get(this.#resolve(index, 'index'));
  }

  values(): IterableIterator<ValueOf<Type>> {
    const watch = this.watch();
    let index = 0;
    return new Steps(() => {
      watch?.();
      return this.get(index++);
    });
  }

  keys(): IterableIterator<number> {
    return this.#map((_, index) => index);
  }

  entries(): IterableIterator<[number, ValueOf<Type>]> {
    return this.#map((value, index) => [index, value]);
  }

  [Symbol.iterator](): IterableIterator<ValueOf<Type>> {
    return this.values();
  }

  /** As for an Array, elements that are added meanwhile are not visited. */
  forEach(
    visit: (value: ValueOf<Type>, index: number, container: this) => void,
    thisArg?: unknown,
  ): void {
    const watch = this.watch();
    visitor(visit, 'callback');
    for (let index = 0, end = this.length; index < end; index++) {
      const value = this.get(index);
      if (value !== undefined) visit.call(thisArg, value, index, this);
      watch?.();
    }
  }

  /** As for an Array, NaN is never found. Structs are compared by their fields. */
  indexOf(value: ValueOf<Type>, fromIndex = 0): number {
    const index = this.#find(value, fromIndex);
    return Number.isNaN(value) ? -1 : index;
  }

  includes(value: ValueOf<Type>, fromIndex = 0): boolean {
    return this.#find(value, fromIndex) >= 0;
  }

  /** A copy on V8's heap. */
  toArray(): ValueOf<Type>[] {
    return Array.from(this.#map((value) => value));
  }

  /** @internal Compares the element at a valid index with a value. */
  protected abstract compareAt(index: number, value: Packed): number;

  /** @internal Starts an iteration. What it returns is called at each step, and may throw. */
  protected watch(): (() => void) | undefined {
    this.get(0);
    return undefined;
  }

  /** @internal */
  protected checkAll(values: unknown[]): Packed[] {
    return values.map((value) => this.element.check(value, 'value'));
  }

  /** @internal */
  protected preview(): Preview | undefined {
    return this.live ? { length: this.length, items: this, shape: 'list' } : undefined;
  }

  #map<T>(make: (value: ValueOf<Type>, index: number) => T): IterableIterator<T> {
    const values = this.values();
    let index = 0;
    return new Steps(() => {
      const next = values.next();
      return next.done ? undefined : make(next.value, index++);
    });
  }

  /** Takes an index as the methods of Array do. */
  #resolve(index: unknown, name: string): number {
    if (typeof index !== 'number') throw wrongType(name, 'a number', index);
    const whole = Math.trunc(index) || 0;
    return whole < 0 ? whole + this.length : whole;
  }

  #find(value: unknown, fromIndex: number): number {
    const packed = this.element.fit(value, true);
    const length = this.length;
    const start = Math.max(this.#resolve(fromIndex, 'fromIndex'), 0);
    if (packed === undefined) return -1;
    for (let index = start; index < length; index++)
      if (this.compareAt(index, packed) === 0) return index;
    return -1;
  }
}
