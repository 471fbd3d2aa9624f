/** Finds the order of a region's joins: by dynamic programming while that is affordable, else greedily. */
import type { Context } from '../context';
import type { JoinGraph } from '../estimate/join-graph';
import { joinMethods } from './join-methods';
import { joinParts, type Part, relation } from './join-steps';

const MOST_VERTICES = 12;
/** Each takes some microseconds to price. */
const MOST_PAIRS = 4000;

/** With a vertex that has a join on the right, and otherwise in the order of the query. */
function oriented(a: Part, b: Part): [Part, Part] {
  const first = ({ graph: { vertices } }: Part): bigint => vertices & -vertices;
  return a.vertex?.join || (!b.vertex?.join && first(b) < first(a)) ? [b, a] : [a, b];
}

/** Joins every connected set in every way. Gives the largest that it reached, which cover the graph. */
function exhaustively(singles: Part[], graph: JoinGraph, context: Context): Part[] | undefined {
  const best: (Part | undefined)[] = Array<undefined>(1 << singles.length);
  singles.forEach((part, i) => (best[1 << i] = part));
  let pairs = 0;
  for (let set = 3; set < best.length; set++) {
    const lowest = set & -set;
    for (let some = (set - 1) & set; some > 0; some = (some - 1) & set) {
      const [one, other] = [some & lowest ? best[some] : undefined, best[set ^ some]];
      if (!one || !other) continue;
      const [a, b] = oriented(one, other);
      if (relation(a, b) !== 'connected') continue;
      if (++pairs > MOST_PAIRS) return undefined;
      // A single vertex may be looked into, and then costs less than reading it.
      const least = (b.vertex ? 0 : b.side.cost) + (a.vertex ? 0 : a.side.cost);
      if (least >= (best[set]?.side.cost ?? Infinity)) continue;
      const joined = joinParts(a, b, graph, context, joinMethods) as Part;
      if (joined.side.cost < (best[set]?.side.cost ?? Infinity)) best[set] = joined;
    }
  }
  const cover: Part[] = [];
  for (let set = best.length - 1, taken = 0; set > 0; set--) {
    const part = set & taken ? undefined : best[set];
    if (part) taken |= set;
    if (part) cover.push(part);
  }
  return cover;
}

/** Always joins the two connected parts that give the fewest rows. */
function greedily(start: Part[], graph: JoinGraph, context: Context): Part {
  let parts: Part[] = [];
  let pairs: { a: Part; b: Part; rows: number }[] = [];
  const pairsWith = (part: Part, others: Part[], wanted: string): typeof pairs =>
    others.flatMap((other) => {
      const [a, b] = oriented(other, part);
      return relation(a, b) === wanted ? { a, b, rows: graph.rowsOfBoth(a.graph, b.graph) } : [];
    });
  const add = (part: Part): void => {
    pairs.push(...pairsWith(part, parts, 'connected'));
    parts.push(part);
  };
  start.forEach(add);
  while (parts.length > 1) {
    const smallest = (): Part[] =>
      parts.filter(({ vertex }) => !vertex?.join).sort((x, y) => x.graph.rows - y.graph.rows);
    const choices =
      pairs.length > 0 ? pairs : pairsWith(smallest()[0], smallest().slice(1, 2), 'cross');
    const { a, b } = choices.reduce((fewest, pair) =>
      pair.rows < fewest.rows * (1 - 1e-9) ? pair : fewest,
    );
    parts = parts.filter((part) => part !== a && part !== b);
    pairs = pairs.filter((pair) => pair.a !== a && pair.a !== b && pair.b !== a && pair.b !== b);
    add(joinParts(a, b, graph, context, joinMethods) as Part);
  }
  return parts[0];
}

export function orderJoins(singles: Part[], graph: JoinGraph, context: Context): Part {
  const mayTryAll = singles.length <= MOST_VERTICES && context.isOn('dynamic-programming');
  const cover = mayTryAll ? exhaustively(singles, graph, context) : undefined;
  const count = (): string => `${singles.length} tables`;
  if (cover && singles.length > 2) context.note('dynamic-programming', count);
  if (cover) return greedily(cover, graph, context);
  if (context.isOn('greedy-order')) {
    context.note('greedy-order', count);
    return greedily(singles, graph, context);
  }
  return singles
    .toSorted((a, b) => (a.graph.vertices < b.graph.vertices ? -1 : 1))
    .reduce((all, next) => joinParts(all, next, graph, context, joinMethods) as Part);
}
