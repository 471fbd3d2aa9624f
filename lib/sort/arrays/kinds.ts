/** Tells the kinds of typed array apart, whatever their realm or subclass. */
import { wrongType } from '../../core/arguments';
import { LAYOUT } from '../../core/boundary/arrays';

export type TypedArray =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array
  | BigInt64Array
  | BigUint64Array;

export interface Kind {
  readonly layout: number;
  readonly isFloat: boolean;
  readonly type: Constructor;
  /** The same elements, as the addon takes them. */
  view(array: TypedArray): ArrayBufferView;
}

interface Constructor {
  new (length: number): TypedArray;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): TypedArray;
  readonly BYTES_PER_ELEMENT: number;
}

/** The methods that all kinds share, which a subclass cannot have replaced. */
export const builtIn = Object.getPrototypeOf(Int8Array.prototype) as Int8Array;

function getter<T>(name: PropertyKey): (this: unknown) => T {
  return (Object.getOwnPropertyDescriptor(builtIn, name) as { get: () => T }).get;
}

const nameOf = getter<string | undefined>(Symbol.toStringTag);
const length = getter<number>('length');

export const lengthOf = (array: TypedArray): number => length.call(array);

function kind(type: Constructor, family: number, view: Kind['view'] = (array) => array): Kind {
  const layout = family + Math.log2(type.BYTES_PER_ELEMENT);
  return { layout, isFloat: family === LAYOUT.float, type, view };
}

const { Float16Array } = globalThis as { Float16Array?: Constructor };

const KINDS = new Map<string | undefined, Kind | undefined>([
  ['Int8Array', kind(Int8Array, LAYOUT.signed)],
  ['Uint8Array', kind(Uint8Array, LAYOUT.unsigned)],
  ['Uint8ClampedArray', kind(Uint8ClampedArray, LAYOUT.unsigned)],
  ['Int16Array', kind(Int16Array, LAYOUT.signed)],
  ['Uint16Array', kind(Uint16Array, LAYOUT.unsigned)],
  ['Int32Array', kind(Int32Array, LAYOUT.signed)],
  ['Uint32Array', kind(Uint32Array, LAYOUT.unsigned)],
  ['Float32Array', kind(Float32Array, LAYOUT.float)],
  ['Float64Array', kind(Float64Array, LAYOUT.float)],
  ['BigInt64Array', kind(BigInt64Array, LAYOUT.signed)],
  ['BigUint64Array', kind(BigUint64Array, LAYOUT.unsigned)],
  [
    'Float16Array',
    // Node-API does not know this kind in every version of Node that has it.
    Float16Array &&
      kind(Float16Array, LAYOUT.float, (a) => new Uint16Array(a.buffer, a.byteOffset, lengthOf(a))),
  ],
]);

export const isTypedArray = (value: unknown): value is TypedArray =>
  nameOf.call(value) !== undefined;

/** Checks that `value` is a typed array that still has its memory. */
export function kindOf(value: unknown, name: string): Kind {
  const found = KINDS.get(nameOf.call(value));
  if (!found) throw wrongType(name, 'a typed array', value);
  if (length.call(value) === 0) {
    try {
      builtIn.at.call(value, 0);
    } catch {
      throw new TypeError(`The buffer of ${name} has been detached, or has shrunk past it.`);
    }
  }
  return found;
}
