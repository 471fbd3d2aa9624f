import type { MemoryKey } from '../../memory/key';
import type { Packed } from '../elements/element';
import { Steps } from '../steps';
import { freedError, Storage } from '../storage';
import { type Column, columnOf, type Probe } from './columns';

export const NOT_FOUND = -1;

/** Gives the offset of each entry in turn, then NOT_FOUND. It copes with any change in between. */
export type Cursor = () => number;

export type Part = 'keys' | 'values' | 'entries';

export interface TableShape {
  /** The name of the public class. */
  owner: string;
  key: MemoryKey;
  /** As the user gave them. A set has one, and a map two. */
  types: unknown[];
}

/** What maps and sets do with their entries, however those are found. An entry is key, then value. */
export abstract class Table {
  readonly title: string;
  readonly keys: Column;
  /** A set has none. */
  readonly values: Column | undefined;
  readonly storage: Storage;
  readonly owner: string;
  freed = false;
  protected count = 0;

  constructor({ owner, key, types }: TableShape) {
    const isMap = types.length > 1;
    this.owner = owner;
    this.keys = columnOf(types[0], isMap ? 'keyType' : 'type', key);
    this.values = isMap ? columnOf(types[1], 'valueType', key) : undefined;
    this.title = `${owner}<${this.keys.name}${this.values ? `, ${this.values.name}` : ''}>`;
    this.storage = new Storage(owner, key);
  }

  get size(): number {
    this.assertLive();
    return this.count;
  }

  assertLive(): void {
    if (this.freed) throw freedError(this.owner);
  }

  /** The offset of a key's entry. A key that the table could not hold is simply not there. */
  locate(key: unknown): number {
    const probe = this.keys.probe(key);
    this.assertLive();
    return probe === undefined ? NOT_FOUND : this.find(probe);
  }

  get(key: unknown): unknown {
    const at = this.locate(key);
    return at === NOT_FOUND ? undefined : this.values!.read(this.storage.view, at + this.keys.size);
  }

  /** Nothing changes if it throws. */
  set(key: unknown, value: unknown): void {
    const { keys, values } = this;
    // The getters of a struct may use another table, so they run before any span is filled.
    let checked = keys.sharesSpan ? values?.check(value) : undefined;
    const probe = keys.probe(key);
    if (probe === undefined) throw keys.misfit(key, values ? 'key' : 'value');
    checked ??= values?.check(value);
    this.assertLive();
    const at = this.find(probe);
    const held = values?.hold(checked!);
    if (at === NOT_FOUND) return this.#addNew(probe, held);
    values?.release(this.storage.view, at + keys.size);
    values?.write(this.storage.view, at + keys.size, held!);
  }

  delete(key: unknown): boolean {
    const at = this.locate(key);
    if (at === NOT_FOUND) return false;
    this.keys.release(this.storage.view, at);
    this.values?.release(this.storage.view, at + this.keys.size);
    this.count--;
    this.removeFound();
    return true;
  }

  /** Gives back all the memory. */
  clear(): void {
    this.assertLive();
    this.keys.clear();
    this.values?.clear();
    this.storage.resize(0);
    this.count = 0;
    this.reset();
  }

  free(): void {
    if (!this.freed) this.clear();
    this.freed = true;
  }

  /** In a set, the value of an entry is its key. */
  read(at: number, part: Part): unknown {
    const { keys, values } = this;
    if (at === NOT_FOUND) return undefined;
    if (part === 'entries') return [this.read(at, 'keys'), this.read(at, 'values')];
    const { view } = this.storage;
    return part === 'values' && values ? values.read(view, at + keys.size) : keys.read(view, at);
  }

  iterate<T>(part: Part, cursor = this.cursor()): IterableIterator<T> {
    return new Steps(() => this.read(cursor(), part) as T | undefined);
  }

  abstract cursor(): Cursor;

  /** Returns the offset of the entry, and remembers the place for `add` or `removeFound`. */
  protected abstract find(probe: Probe): number;
  /** Adds the key that `find` just missed. Nothing changes if it throws. */
  protected abstract add(key: Packed, value: Packed | undefined): void;
  protected abstract removeFound(): void;
  /** Forgets every entry. */
  protected abstract reset(): void;

  protected writeEntry(at: number, key: Packed, value: Packed | undefined): void {
    const { view } = this.storage;
    this.keys.write(view, at, key);
    this.values?.write(view, at + this.keys.size, value!);
  }

  #addNew(probe: Probe, value: Packed | undefined): void {
    let key;
    try {
      this.add((key = this.keys.hold(probe)), value);
    } catch (error) {
      if (key !== undefined) this.keys.drop(key);
      this.values?.drop(value!);
      throw error;
    }
    this.count++;
  }
}
