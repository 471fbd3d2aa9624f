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
  readonly holdsBigints: boolean;
  readonly type: Constructor;
  /** Views of the room for short arrays, by length. Making one costs as much as sorting it. */
  readonly rooms: TypedArray[];
  /** The same elements, as the addon takes them. */
  view(array: TypedArray): ArrayBufferView;
}

interface Constructor {
  new (length: number): TypedArray;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): TypedArray;
  readonly name: string;
  readonly BYTES_PER_ELEMENT: number;
}

/** The methods that all kinds share, which a subclass cannot have replaced. */
export const builtIn = Object.getPrototypeOf(Int8Array.prototype) as Int8Array;

function getter<T>(name: PropertyKey): (this: unknown) => T {
  return (Object.getOwnPropertyDescriptor(builtIn, name) as { get: () => T }).get;
}

const tag = getter<string | undefined>(Symbol.toStringTag);
const length = getter<number>('length');

/** Undefined for what is no typed array. */
export const nameOf = (value: unknown): string | undefined => tag.call(value);
export const lengthOf = (array: TypedArray): number => length.call(array);

function describe(type: Constructor): Kind {
  const { name, BYTES_PER_ELEMENT } = type;
  const family = name.startsWith('Float') ? 'float' : name.includes('Uint') ? 'unsigned' : 'signed';
  return {
    type,
    holdsBigints: name.startsWith('Big'),
    layout: LAYOUT[family] + Math.log2(BYTES_PER_ELEMENT),
    rooms: [],
    // Node-API does not know this kind in every version of Node that has it.
    view:
      name === 'Float16Array'
        ? (array) => new Uint16Array(array.buffer, array.byteOffset, lengthOf(array))
        : (array) => array,
  };
}

const TYPES = [
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
  (globalThis as { Float16Array?: Constructor }).Float16Array,
].filter((type) => type !== undefined);

const KINDS = new Map<string | undefined, Kind>(TYPES.map((type) => [type.name, describe(type)]));

// The look-up would show in the time of a short sort.
let lastName: string | undefined;
let lastKind: Kind | undefined;

export const isTypedArray = (value: unknown): value is TypedArray => nameOf(value) !== undefined;

/** Checks that `value` is a typed array that still has its memory. */
export function kindOf(value: unknown, name: string): Kind {
  const type = nameOf(value);
  if (type !== lastName) lastKind = KINDS.get((lastName = type));
  if (!lastKind) throw wrongType(name, 'a typed array', value);
  if (length.call(value) === 0) {
    try {
      builtIn.at.call(value, 0);
    } catch {
      throw new TypeError(`The buffer of ${name} has been detached, or has shrunk past it.`);
    }
  }
  return lastKind;
}
