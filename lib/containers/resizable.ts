import { count } from './container';
import type { Element, Packed } from './elements/element';
import type { ElementType, ValueOf } from './elements/types';
import { Sequence } from './sequence';
import type { Storage } from './storage';

/** @internal Sets `length` elements from `start` to a value, or to zeros. */
export function fillElements(
  element: Element,
  { bytes, view }: Storage,
  start: number,
  length: number,
  value: Packed | undefined,
): void {
  const [at, total] = [start * element.size, length * element.size];
  if (value === undefined || total <= 0) return void bytes.fill(0, at, at + Math.max(total, 0));
  element.write(view, at, value);
  for (let done = element.size; done < total; done *= 2)
    bytes.copyWithin(at + done, at, at + Math.min(done, total - done));
}

/** What Vector and StableVector have in common. */
export abstract class Resizable<Type extends ElementType> extends Sequence<Type> {
  /** How many elements it can hold without allocating. */
  abstract get capacity(): number;

  /** Cuts it short, or adds copies of `value`, or zeros if there is none. */
  resize(length: number, value?: ValueOf<Type>): void {
    const packed = value === undefined ? undefined : this.element.check(value, 'value');
    this.setLength(count(length, 'length'), packed);
  }

  clear(): void {
    this.setLength(0, undefined);
  }

  /** @internal */
  protected abstract setLength(length: number, fill: Packed | undefined): void;
}
