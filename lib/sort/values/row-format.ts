/** What the writer and the reader of the rows of one sort agree on. */

/** The first byte of a value. */
export const enum Tag {
  Undefined,
  Null,
  False,
  True,
  Int,
  Double,
  /** A size of one byte, then ASCII. */
  ShortText,
  Utf8,
  /** For text with a lone surrogate. */
  Utf16,
  Bigint,
  Date,
  Bytes,
  Array,
  /** The number of its shape, then the values of its properties. */
  Object,
  /** A whole row, as V8 serializes it. */
  Cloned,
}

/**
 * Turns rows into bytes or text and back, in place of the structured clone.
 *
 * @example
 * const codec = { encode: (row) => JSON.stringify(row), decode: (text) => JSON.parse(text) };
 */
export type RowCodec<Row> =
  | { encode(row: Row): Uint8Array; decode(bytes: Buffer): Row }
  | { encode(row: Row): string; decode(text: string): Row };

export interface AnyCodec {
  encode(row: unknown): unknown;
  decode(encoded: unknown): unknown;
}

/** Rows whose property names are data would make the table grow with the input. */
const MOST_NAMES = 1 << 15;
const MOST_NAME_LENGTH = 128;

/** A list of property names, as a node in a tree of all such lists. */
export class Shape {
  id = -1;
  /** The child that was last asked for, which is nearly always the next one too. */
  last: Shape | undefined;
  children: Map<string, Shape> | undefined;

  constructor(
    readonly parent?: Shape,
    readonly name = '',
  ) {}
}

/** Rows carry the numbers of shapes in place of names. Once it is full, it numbers no more. */
export class Shapes {
  readonly empty = new Shape();
  /** By the number of the shape. */
  readonly names: string[][] = [];
  #cost = 0;

  get full(): boolean {
    return this.#cost >= MOST_NAMES;
  }

  extend(shape: Shape, name: string): Shape | undefined {
    if (shape.last?.name === name) return shape.last;
    let child = shape.children?.get(name);
    if (!child) {
      if (this.full || name.length > MOST_NAME_LENGTH) return undefined;
      (shape.children ??= new Map<string, Shape>()).set(name, (child = new Shape(shape, name)));
      this.#cost += 2;
    }
    return (shape.last = child);
  }

  /** Negative if it cannot have one. */
  idOf(shape: Shape): number {
    if (shape.id >= 0 || this.full) return shape.id;
    const names: string[] = [];
    for (let at = shape; at.parent; at = at.parent) names.push(at.name);
    this.#cost += names.length;
    return (shape.id = this.names.push(names.reverse()) - 1);
  }
}
