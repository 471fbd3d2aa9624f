import type { NumberKind, TypedArrays } from '../../memory/number-kinds';

/** The fields of a struct, which are laid out in this order as C would lay them out. */
export interface StructType {
  readonly [field: string]: ElementType;
}

/** A kind of number such as `'f64'`, or a struct such as `{ id: 'u32', price: 'f64' }`. */
export type ElementType = NumberKind | StructType;

/** What the keys and values of maps and sets can be. */
export type EntryType = ElementType | 'string' | 'bytes';

/** The JavaScript type of what a container of `Type` takes and gives. */
export type ValueOf<Type> = Type extends 'i64' | 'u64'
  ? bigint
  : Type extends NumberKind
    ? number
    : Type extends 'string'
      ? string
      : Type extends 'bytes'
        ? Uint8Array
        : { -readonly [Field in keyof Type]: ValueOf<Type[Field]> };

/** Structs are viewed as their bytes. */
export type ViewOf<Type> = Type extends NumberKind ? TypedArrays[Type] : Uint8Array;

/** As for `Array.prototype.sort`: negative if `a` comes first. */
export type Compare<T> = (a: T, b: T) => number;
