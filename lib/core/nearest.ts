import { distance } from 'fastest-levenshtein';

/** A sentence that suggests the candidate nearest to `name`, or nothing if none is near. */
export function suggestion(name: string, candidates: readonly string[]): string {
  const lower = name.toLowerCase();
  let best: string | undefined;
  let least = Math.max(2, name.length / 2) + 0.1;
  for (const candidate of candidates) {
    const other = candidate.toLowerCase();
    const contained =
      Math.min(lower.length, other.length) > 2 && (lower.includes(other) || other.includes(lower));
    const edits = Math.min(distance(lower, other), contained ? 2 : Infinity);
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best === undefined ? '' : ` Did you mean ${JSON.stringify(best)}?`;
}
