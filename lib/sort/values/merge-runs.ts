/** A stable merge sort of indexes that makes use of the order that is already there. */

/** Returns a small integer. */
export type CompareAt = (i: number, j: number) => number;

export interface RunSorter {
  /** Where the rows from `start` stop ascending. */
  ascendingEnd(start: number, count: number, compare: CompareAt): number;
  /** Where the rows stop descending strictly, given that they do until `end`. */
  descendingEnd(end: number, count: number, compare: CompareAt): number;
  /**
   * Sorts the indexes below `count`, given the two ends above for the start of the rows. Returns
   * `order` or the array that `spare` gave, or nothing if there are more than `mostRuns` runs.
   */
  mergeRuns(
    order: Uint32Array,
    spare: (count: number) => Uint32Array,
    count: number,
    ascending: number,
    descending: number,
    mostRuns: number,
    compare: CompareAt,
  ): Uint32Array | undefined;
}

/** Refers to nothing outside itself, so that a copy can be compiled for one comparison. */
export function makeRunSorter(): RunSorter {
  /** Shorter runs are lengthened by insertion. */
  const LEAST_RUN = 8;

  function reverse(order: Uint32Array, start: number, end: number): void {
    for (let i = start, j = end - 1; i < j; i++, j--) {
      const index = order[i];
      order[i] = order[j];
      order[j] = index;
    }
  }

  function ascendingEnd(start: number, count: number, compare: CompareAt): number {
    let end = start + 1;
    while (end < count && compare(end - 1, end) <= 0) end++;
    return end;
  }

  function descendingEnd(end: number, count: number, compare: CompareAt): number {
    while (end < count && compare(end - 1, end) > 0) end++;
    return end;
  }

  /** Puts the run from `start`, which ascends until `end`, in order. Returns its end. */
  function takeRun(
    order: Uint32Array,
    start: number,
    end: number,
    descending: number,
    count: number,
    compare: CompareAt,
  ): number {
    for (let i = start; i < end; i++) order[i] = i;
    if (end < count && (end === start + 1 || compare(start, end - 1) === 0)) {
      // It descends. Ties are reversed twice, and so keep their order.
      let tieStart = start;
      for (let step = 1; step >= 0;) {
        order[end] = end;
        if (step > 0) {
          if (end - tieStart > 1) reverse(order, tieStart, end);
          tieStart = end;
        }
        step = ++end < descending ? 1 : end < count ? compare(end - 1, end) : -1;
      }
      reverse(order, tieStart, end);
      reverse(order, start, end);
    }
    for (const least = Math.min(start + LEAST_RUN, count); end < least; end++) {
      let at = end;
      for (; at > start && compare(order[at - 1], end) > 0; at--) order[at] = order[at - 1];
      order[at] = end;
    }
    return end;
  }

  /** Merges `from[start, middle)` and `from[middle, end)` into the same places of `to`. */
  function merge(
    from: Uint32Array,
    to: Uint32Array,
    start: number,
    middle: number,
    end: number,
    compare: CompareAt,
  ): void {
    let left = start;
    let right = middle;
    let at = start;
    while (left < middle && right < end) {
      // With no branch, as the outcome cannot be predicted.
      const a = from[left];
      const b = from[right];
      const takesRight = (0 - compare(a, b)) >>> 31;
      to[at++] = a ^ ((a ^ b) & -takesRight);
      right += takesRight;
      left += takesRight ^ 1;
    }
    while (left < middle) to[at++] = from[left++];
    while (right < end) to[at++] = from[right++];
  }

  const mergeRuns: RunSorter['mergeRuns'] = (
    order,
    spare,
    count,
    ascending,
    descending,
    mostRuns,
    compare,
  ) => {
    let end = takeRun(order, 0, ascending, descending, count, compare);
    if (end === count) return order;
    const ends = [end];
    while (end < count) {
      if (ends.length === mostRuns) return undefined;
      ends.push((end = takeRun(order, end, ascendingEnd(end, count, compare), 0, count, compare)));
    }
    let from = order;
    let to = spare(count);
    for (let runs = ends.length; runs > 1; runs = (runs + 1) >> 1) {
      for (let run = 0, start = 0; run < runs; run += 2) {
        end = ends[Math.min(run + 1, runs - 1)];
        merge(from, to, start, ends[run], end, compare);
        ends[run >> 1] = start = end;
      }
      const merged = to;
      to = from;
      from = merged;
    }
    return from;
  };

  return { ascendingEnd, descendingEnd, mergeRuns };
}
