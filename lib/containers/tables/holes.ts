/** A hash table marks its deleted entries in a bitmap, until it closes them up. */

export function isHole(holes: Int32Array, entry: number): boolean {
  return (holes[entry >>> 5] & (1 << entry)) !== 0;
}

export function markHole(holes: Int32Array, entry: number): void {
  holes[entry >>> 5] |= 1 << entry;
}

/** The first entry from `entry` on that is not a hole, or `end` or more. */
export function skipHoles(holes: Int32Array, entry: number, end: number): number {
  while (entry < end && isHole(holes, entry))
    entry += holes[entry >>> 5] === -1 ? 32 - (entry & 31) : 1;
  return entry;
}

/**
 * A time in which entries keep their numbers. An iterator that finds its era ended follows the chain
 * to its new place. The table holds only the latest, so the others last no longer than iterators do.
 */
export class Era {
  next: Era | undefined;
  #holes: Int32Array | undefined;

  /** Ends it by closing up these holes, or by removing every entry. Returns the next. */
  end(holes?: Int32Array): Era {
    this.#holes = holes?.slice();
    return (this.next = new Era());
  }

  /** What a position in this era comes to in the next. */
  translate(position: number): number {
    const holes = this.#holes;
    let kept = 0;
    for (let entry = 0; holes && entry < position; entry++) if (!isHole(holes, entry)) kept++;
    return kept;
  }
}
