/** The typed array of each kind of number. */
export interface TypedArrays {
  i8: Int8Array;
  u8: Uint8Array;
  u8c: Uint8ClampedArray;
  i16: Int16Array;
  u16: Uint16Array;
  i32: Int32Array;
  u32: Uint32Array;
  f32: Float32Array;
  f64: Float64Array;
  i64: BigInt64Array;
  u64: BigUint64Array;
}

export type NumberKind = keyof TypedArrays;

/** @internal */
export const TYPED_ARRAYS: {
  [Kind in NumberKind]: {
    new (buffer: ArrayBufferLike, byteOffset: number, length: number): TypedArrays[Kind];
    readonly BYTES_PER_ELEMENT: number;
  };
} = {
  i8: Int8Array,
  u8: Uint8Array,
  u8c: Uint8ClampedArray,
  i16: Int16Array,
  u16: Uint16Array,
  i32: Int32Array,
  u32: Uint32Array,
  f32: Float32Array,
  f64: Float64Array,
  i64: BigInt64Array,
  u64: BigUint64Array,
};

/** @internal */
export const NUMBER_KINDS = Object.keys(TYPED_ARRAYS) as NumberKind[];
