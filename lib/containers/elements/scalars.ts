/**
 * Numbers in memory. A DataView and a switch keep every access monomorphic, whereas indexing typed
 * arrays would slow all containers down once a program had used more than four kinds.
 */
import type { NumberKind } from '../../memory/number-kinds';

export type Scalar = number | bigint;

export const enum Code {
  F64,
  F32,
  I32,
  U32,
  I16,
  U16,
  I8,
  U8,
  I64,
  U64,
  Struct,
}

/** How a kind is stored. Those that take only integers have a range, and the others round. */
export interface Format {
  code: Code;
  least: Scalar | undefined;
  most: Scalar | undefined;
}

const format = (code: Code, least?: Scalar, most?: Scalar): Format => ({ code, least, most });

export const FORMATS: Record<NumberKind, Format> = {
  i8: format(Code.I8, -128, 127),
  u8: format(Code.U8, 0, 255),
  u8c: format(Code.U8),
  i16: format(Code.I16, -32768, 32767),
  u16: format(Code.U16, 0, 65535),
  i32: format(Code.I32, -(2 ** 31), 2 ** 31 - 1),
  u32: format(Code.U32, 0, 2 ** 32 - 1),
  f32: format(Code.F32),
  f64: format(Code.F64),
  i64: format(Code.I64, -(2n ** 63n), 2n ** 63n - 1n),
  u64: format(Code.U64, 0n, 2n ** 64n - 1n),
};

const clamped = new Uint8ClampedArray(1);

/** See `Element.fit`. */
export function fitScalar(format: Format, value: unknown, exact: boolean): Scalar | undefined {
  const { code, least, most } = format;
  if (typeof least === 'bigint')
    return typeof value === 'bigint' && value >= least && value <= most! ? value : undefined;
  if (typeof value !== 'number') return undefined;
  if (least !== undefined)
    return Number.isInteger(value) && value >= least && value <= most! ? value : undefined;
  let kept = value;
  if (code === Code.F32) {
    kept = Math.fround(value);
    if (Number.isFinite(kept) !== Number.isFinite(value)) return undefined;
  } else if (code === Code.U8) {
    clamped[0] = value;
    kept = clamped[0];
  }
  if (!exact) return kept;
  // Adding zero turns -0 into 0.
  return kept === value ? kept + 0 : Number.isNaN(kept) ? NaN : undefined;
}

// The common kinds have functions of their own, small enough for V8 always to inline.

/** Whether a kind takes a value as it is. It may say no where `fitScalar` would say yes. */
export function takes(code: Code, value: unknown): value is number {
  if (typeof value !== 'number') return false;
  if (code === Code.F64) return true;
  return code === Code.U32 ? value >>> 0 === value : code === Code.I32 && (value | 0) === value;
}

export function readScalar(code: Code, view: DataView, at: number): Scalar {
  if (code === Code.F64) return view.getFloat64(at, true);
  return code === Code.U32 ? view.getUint32(at, true) : readOther(code, view, at);
}

export function writeScalar(code: Code, view: DataView, at: number, value: Scalar): void {
  if (code === Code.F64) view.setFloat64(at, value as number, true);
  else if (code === Code.U32) view.setUint32(at, value as number, true);
  else writeOther(code, view, at, value);
}

function readOther(code: Code, view: DataView, at: number): Scalar {
  switch (code) {
    case Code.I32:
      return view.getInt32(at, true);
    case Code.F32:
      return view.getFloat32(at, true);
    case Code.I16:
      return view.getInt16(at, true);
    case Code.U16:
      return view.getUint16(at, true);
    case Code.I8:
      return view.getInt8(at);
    case Code.U8:
      return view.getUint8(at);
    case Code.I64:
      return view.getBigInt64(at, true);
    default:
      return view.getBigUint64(at, true);
  }
}

function writeOther(code: Code, view: DataView, at: number, value: Scalar): void {
  switch (code) {
    case Code.I32:
      return view.setInt32(at, value as number, true);
    case Code.F32:
      return view.setFloat32(at, value as number, true);
    case Code.I16:
    case Code.U16:
      return view.setUint16(at, value as number, true);
    case Code.I8:
    case Code.U8:
      return view.setUint8(at, value as number);
    default:
      return view.setBigUint64(at, value as bigint, true);
  }
}

/** NaN comes last and equals itself. The two zeros are equal. */
export function compareScalars(a: Scalar, b: Scalar): number {
  return a < b ? -1 : a > b ? 1 : Number(a !== a) - Number(b !== b);
}
