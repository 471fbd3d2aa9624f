import { isObject, oneOf, outOfRange, wrongType } from '../../core/arguments';
import {
  NUMBER_KINDS,
  type NumberKind,
  TYPED_ARRAYS,
  type TypedArrays,
} from '../../memory/number-kinds';
import {
  Code,
  compareScalars,
  fitScalar,
  type Format,
  FORMATS,
  readScalar,
  type Scalar,
  takes,
  writeScalar,
} from './scalars';

/**
 * A value that has been checked: a number, or the numbers of a struct in order. Checking runs the
 * user's getters and may throw, so it comes first. Writing does neither.
 */
export type Packed = Scalar | Scalar[];

interface Field {
  name: string;
  element: Element;
  offset: number;
}

const MOST_NESTING = 16;
const roundUp = (bytes: number, unit: number): number => Math.ceil(bytes / unit) * unit;

/** Checks, reads, writes and compares the values of one type of a fixed size. */
export class Element {
  readonly name: string;
  readonly size: number;
  readonly code: Code;
  /** A struct has none. */
  readonly #format: Format | undefined;
  readonly #alignment: number;
  readonly #fields: Field[] = [];
  /** Every number of a struct, those of the structs inside it included. */
  readonly #leaves: { code: Code; offset: number }[] = [];
  /** Copies of this have their shape from the start, and `__proto__` as an ordinary field. */
  readonly #blank: object;
  #scratch: DataView | undefined;

  constructor(type: NumberKind | Omit<Field, 'offset'>[]) {
    if (typeof type === 'string') {
      this.name = type;
      this.#format = FORMATS[type];
      this.size = this.#alignment = TYPED_ARRAYS[type].BYTES_PER_ELEMENT;
      this.code = this.#format.code;
      this.#leaves.push({ code: this.code, offset: 0 });
    } else {
      let [end, alignment] = [0, 1];
      for (const { name, element } of type) {
        const offset = roundUp(end, element.#alignment);
        this.#fields.push({ name, element, offset });
        for (const leaf of element.#leaves)
          this.#leaves.push({ code: leaf.code, offset: offset + leaf.offset });
        end = offset + element.size;
        alignment = Math.max(alignment, element.#alignment);
      }
      this.name = `{ ${type.map(({ name, element }) => `${name}: ${element.name}`).join(', ')} }`;
      this.size = roundUp(end, alignment);
      this.#alignment = alignment;
      this.code = Code.Struct;
    }
    this.#blank = Object.fromEntries(this.#fields.map(({ name }) => [name, undefined]));
  }

  check(value: unknown, name: string): Packed {
    return takes(this.code, value) ? value : this.#pack(value, name);
  }

  /**
   * The value as it will read back, or undefined if it does not fit. With `exact`, as for keys,
   * nothing is rounded, and there is one zero and one NaN.
   */
  fit(value: unknown, exact: boolean): Packed | undefined {
    if (this.#format) return fitScalar(this.#format, value, exact);
    const numbers: Scalar[] = [];
    return this.#flatten(value, exact, numbers) ? numbers : undefined;
  }

  /** Says why {@link fit} refused a value. */
  misfit(value: unknown, name: string, exact: boolean): Error {
    if (!this.#format) {
      if (isObject(value)) {
        for (const { name: field, element } of this.#fields) {
          if (element.fit(value[field], exact) === undefined)
            return element.misfit(value[field], `${name}.${field}`, exact);
        }
      }
      return wrongType(name, `an object of the form ${this.name}`, value);
    }
    const { least, most } = this.#format;
    const type = typeof least === 'bigint' ? 'bigint' : 'number';
    const expected =
      least === undefined
        ? `a number that ${this.name} holds${exact ? ' exactly' : ''}`
        : `${type === 'bigint' ? 'a bigint' : 'an integer'} from ${least} to ${most}`;
    return (typeof value === type ? outOfRange : wrongType)(name, expected, value);
  }

  read(view: DataView, at: number): unknown {
    const code = this.code;
    return code === Code.Struct ? this.#readStruct(view, at) : readScalar(code, view, at);
  }

  readPacked(view: DataView, at: number): Packed {
    if (this.code !== Code.Struct) return readScalar(this.code, view, at);
    return this.#leaves.map(({ code, offset }) => readScalar(code, view, at + offset));
  }

  /** What `read` would give for it. */
  unpack(value: Packed): unknown {
    return typeof value === 'object' ? this.#readStruct(this.stage(value), 0) : value;
  }

  /** The value's bytes, with zeros for padding. They are valid until the next call. */
  stage(value: Packed): DataView {
    this.write((this.#scratch ??= new DataView(new ArrayBuffer(this.size))), 0, value);
    return this.#scratch;
  }

  write(view: DataView, at: number, value: Packed): void {
    const code = this.code;
    if (code === Code.Struct) this.#writeStruct(view, at, value as Scalar[]);
    else writeScalar(code, view, at, value as Scalar);
  }

  /** Compares what is stored with a value. Structs compare field by field. */
  compareAt(view: DataView, at: number, value: Packed): number {
    if (typeof value !== 'object') return compareScalars(readScalar(this.code, view, at), value);
    let order = 0;
    for (let i = 0; order === 0 && i < value.length; i++) {
      const { code, offset } = this.#leaves[i];
      order = compareScalars(readScalar(code, view, at + offset), value[i]);
    }
    return order;
  }

  /** A typed array over `count` elements, starting at element `start` of `bytes`. */
  typedView(bytes: Uint8Array, start: number, count: number): TypedArrays[NumberKind] {
    const offset = bytes.byteOffset + start * this.size;
    if (!this.#format) return new Uint8Array(bytes.buffer, offset, count * this.size);
    return new TYPED_ARRAYS[this.name as NumberKind](bytes.buffer, offset, count);
  }

  #pack(value: unknown, name: string): Packed {
    const packed = this.fit(value, false);
    if (packed === undefined) throw this.misfit(value, name, false);
    return packed;
  }

  #flatten(value: unknown, exact: boolean, numbers: Scalar[]): boolean {
    if (this.#format) {
      const number = fitScalar(this.#format, value, exact);
      if (number !== undefined) numbers.push(number);
      return number !== undefined;
    }
    return (
      isObject(value) &&
      this.#fields.every(({ name, element }) => element.#flatten(value[name], exact, numbers))
    );
  }

  #readStruct(view: DataView, at: number): object {
    const struct: Record<string, unknown> = { ...this.#blank };
    for (const { name, element, offset } of this.#fields)
      struct[name] = element.read(view, at + offset);
    return struct;
  }

  #writeStruct(view: DataView, at: number, numbers: Scalar[]): void {
    for (let i = 0; i < numbers.length; i++) {
      const { code, offset } = this.#leaves[i];
      writeScalar(code, view, at + offset, numbers[i]);
    }
  }
}

const numbers = new Map(NUMBER_KINDS.map((kind) => [kind, new Element(kind)]));

/** Checks a type as the user gives it. `others` are further names that the caller takes. */
export function elementOf(type: unknown, name: string, others: string[] = [], depth = 0): Element {
  if (typeof type === 'string') {
    const element = numbers.get(type as NumberKind);
    if (element) return element;
    oneOf(...NUMBER_KINDS, ...others)(type, name);
  }
  const fields = isObject(type) && depth < MOST_NESTING ? Object.entries(type) : [];
  if (fields.length === 0)
    throw wrongType(name, "a kind such as 'f64', or a struct such as { id: 'u32' }", type);
  return new Element(
    fields.map(([field, inner]) => ({
      name: field,
      element: elementOf(inner, `${name}.${field}`, [], depth + 1),
    })),
  );
}
