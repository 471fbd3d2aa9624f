/** How the keys, or the values, of a table are checked, stored and compared. */
import { isUint8Array } from 'node:util/types';
import { wrongType } from '../../core/arguments';
import type { MemoryKey } from '../../memory/key';
import { type Element, elementOf, type Packed } from '../elements/element';
import { Code, readScalar, takes } from '../elements/scalars';
import { Blobs } from './blobs';
import { hashBytes, hashPair, hashWord, isWord, type Seed } from './hash';
import { Span } from './span';

/** A key in the form in which it is hashed and compared. */
export type Probe = Packed | Span;

/**
 * A value is checked, which may run the user's getters; then held, which may allocate; then written,
 * which cannot fail.
 */
export interface Column<P extends Probe = Probe> {
  readonly name: string;
  /** `Struct` for all but single numbers. */
  readonly code: Code;
  /** The bytes that it takes in an entry. */
  readonly size: number;
  /** Whether a hash costs enough to be worth storing. */
  readonly hashIsDear: boolean;
  /** Whether `check` and `probe` fill a span that all tables share, and so must come last. */
  readonly sharesSpan: boolean;

  /** For a value. */
  check(value: unknown): P;
  /** For a key: undefined if the column cannot hold exactly that. */
  probe(key: unknown): P | undefined;
  misfit(key: unknown, name: string): Error;
  /** For an end of a range, which lasts, and which need only be comparable with the keys. */
  bound(key: unknown, name: string): P;

  hold(checked: P): Packed;
  /** Undoes the last `hold`. */
  drop(held: Packed): void;
  write(view: DataView, at: number, held: Packed): void;
  read(view: DataView, at: number): unknown;
  /** A probe for a stored key, which lasts. It may take over the memory of an `old` one. */
  probeAt(view: DataView, at: number, old?: P): P;
  /** Lets go of what a stored value holds. */
  release(view: DataView, at: number): void;
  clear(): void;

  hash(probe: P, seed: Seed): number;
  equals(view: DataView, at: number, probe: P): boolean;
  compare(view: DataView, at: number, probe: P): number;
}

class FixedColumn implements Column<Packed> {
  readonly name: string;
  readonly code: Code;
  readonly size: number = 0;
  readonly hashIsDear: boolean;
  readonly sharesSpan = false;
  protected readonly element: Element;

  constructor(element: Element) {
    this.element = element;
    this.name = element.name;
    this.code = element.code;
    this.size = element.size;
    this.hashIsDear = element.code === Code.Struct;
  }

  check(value: unknown): Packed {
    return this.element.check(value, 'value');
  }

  probe(key: unknown): Packed | undefined {
    return this.element.fit(key, true);
  }

  misfit(key: unknown, name: string): Error {
    return this.element.misfit(key, name, true);
  }

  bound(key: unknown, name: string): Packed {
    const isScalar = typeof key === 'number' || typeof key === 'bigint';
    const probe = isScalar && this.code !== Code.Struct ? key : this.probe(key);
    if (probe === undefined) throw this.misfit(key, name);
    return probe;
  }

  hold(checked: Packed): Packed {
    return checked;
  }

  drop(): void {}

  write(view: DataView, at: number, held: Packed): void {
    this.element.write(view, at, held);
  }

  read(view: DataView, at: number): unknown {
    return this.element.read(view, at);
  }

  probeAt(view: DataView, at: number): Packed {
    return this.element.readPacked(view, at);
  }

  release(): void {}

  clear(): void {}

  hash(probe: Packed, seed: Seed): number {
    const view = this.element.stage(probe);
    return this.size === 8 ? hashPair(view, seed) : hashBytes(view, this.size, seed);
  }

  equals(view: DataView, at: number, probe: Packed): boolean {
    return this.compare(view, at, probe) === 0;
  }

  compare(view: DataView, at: number, probe: Packed): number {
    return this.element.compareAt(view, at, probe);
  }
}

const double = elementOf('f64', 'type');

/** Shorter ways for the kinds that are JavaScript numbers. */
class NumberColumn extends FixedColumn {
  override probe(key: unknown): Packed | undefined {
    // Adding zero turns -0 into 0.
    return takes(this.code, key) ? key + 0 : super.probe(key);
  }

  override hash(probe: number, seed: Seed): number {
    if (isWord(probe)) return hashWord(probe | 0, seed);
    return Number.isNaN(probe) ? 0 : hashPair(double.stage(probe), seed);
  }

  override equals(view: DataView, at: number, probe: number): boolean {
    const stored = readScalar(this.code, view, at);
    return stored === probe || (stored !== stored && probe !== probe);
  }
}

const [keySpan, valueSpan] = [new Span(), new Span()];

/** An entry holds the number of a blob. */
class BlobColumn implements Column<Span> {
  readonly name: 'string' | 'bytes';
  readonly code = Code.Struct;
  readonly size = 8;
  readonly hashIsDear = true;
  readonly sharesSpan = true;
  readonly #blobs: Blobs;

  constructor(name: 'string' | 'bytes', key: MemoryKey) {
    this.name = name;
    this.#blobs = new Blobs(key);
  }

  check(value: unknown): Span {
    return this.#require(value, 'value', valueSpan);
  }

  probe(key: unknown): Span | undefined {
    return this.#fill(keySpan, key);
  }

  misfit(key: unknown, name: string): Error {
    return wrongType(name, this.name === 'string' ? 'a string' : 'a Uint8Array', key);
  }

  bound(key: unknown, name: string): Span {
    return this.#require(key, name, new Span());
  }

  hold(checked: Span): number {
    return this.#blobs.add(checked);
  }

  drop(held: number): void {
    this.#blobs.remove(held, true);
  }

  write(view: DataView, at: number, held: number): void {
    view.setFloat64(at, held, true);
  }

  read(view: DataView, at: number): unknown {
    return this.#blobs.read(view.getFloat64(at, true), this.name === 'string');
  }

  probeAt(view: DataView, at: number, old = new Span()): Span {
    return this.#blobs.readInto(view.getFloat64(at, true), old);
  }

  release(view: DataView, at: number): void {
    this.#blobs.remove(view.getFloat64(at, true), false);
  }

  clear(): void {
    this.#blobs.clear();
  }

  hash(probe: Span, seed: Seed): number {
    return hashBytes(probe.view, probe.length, seed);
  }

  equals(view: DataView, at: number, probe: Span): boolean {
    return this.compare(view, at, probe) === 0;
  }

  compare(view: DataView, at: number, probe: Span): number {
    return this.#blobs.compare(view.getFloat64(at, true), probe);
  }

  #fill(span: Span, value: unknown): Span | undefined {
    if (this.name === 'string') return typeof value === 'string' ? span.setText(value) : undefined;
    return isUint8Array(value) ? span.setBytes(value) : undefined;
  }

  #require(value: unknown, name: string, span: Span): Span {
    if (!this.#fill(span, value)) throw this.misfit(value, name);
    return span;
  }
}

export function columnOf(type: unknown, name: string, key: MemoryKey): Column {
  if (type === 'string' || type === 'bytes') return new BlobColumn(type, key);
  const element = elementOf(type, name, ['string', 'bytes']);
  return element.code < Code.I64 ? new NumberColumn(element) : new FixedColumn(element);
}
