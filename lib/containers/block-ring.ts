import type { Arena } from '../memory/arena';
import { viewOf } from './storage';

/** The blocks of a deque, in order, and the spare ones that it has finished with. */
export class BlockRing {
  length = 0;
  #ring: (DataView | undefined)[] = [undefined];
  #first = 0;
  #mask = 0;
  readonly #spare: DataView[] = [];
  readonly #arena: Arena;
  readonly #blockBytes: number;

  constructor(arena: Arena, blockBytes: number) {
    this.#arena = arena;
    this.#blockBytes = blockBytes;
  }

  at(index: number): DataView {
    return this.#ring[(this.#first + index) & this.#mask]!;
  }

  bytesAt(index: number): Uint8Array {
    const { buffer, byteOffset, byteLength } = this.at(index);
    return new Uint8Array(buffer, byteOffset, byteLength);
  }

  /** Adds `count` blocks at one end. It allocates at most once, so nothing changes if it throws. */
  add(count: number, atFront: boolean): void {
    const size = this.#blockBytes;
    if (count > this.#spare.length) {
      const bytes = this.#arena.allocate((count - this.#spare.length) * size);
      for (let at = bytes.length; at > 0; at -= size)
        this.#spare.push(viewOf(bytes.subarray(at - size, at)));
    }
    for (; count > 0; count--) {
      if (this.length > this.#mask) this.#widen();
      if (atFront) this.#first = (this.#first - 1) & this.#mask;
      this.#ring[(this.#first + (atFront ? 0 : this.length)) & this.#mask] = this.#spare.pop();
      this.length++;
    }
  }

  dropFirst(): void {
    this.#spare.push(this.at(0));
    this.#first = (this.#first + 1) & this.#mask;
    this.length--;
  }

  dropLast(): void {
    this.#spare.push(this.at(--this.length));
  }

  #widen(): void {
    this.#ring = Array.from({ length: 2 * this.length }, (_, index) => this.at(index));
    this.#first = 0;
    this.#mask = this.#ring.length - 1;
  }
}
