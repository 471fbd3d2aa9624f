/** Orders inner joins greedily: always the two connected parts that give the fewest rows. */
import { filter, join, type Plan } from '../plan/plan';
import { columnsIn, type Expr, hasSubquery, isCall } from '../values/expression';
import { distinctIfUnique, estimateRows, selectivity } from './estimates';

interface Part {
  plan: Plan;
  rows: number;
}

interface Edge {
  condition: Expr;
  /** The inputs that it uses, by position. */
  inputs: number[];
  selectivity: number;
}

function toEdge(
  condition: Expr,
  inputs: readonly Plan[],
  owners: Map<number, number>,
  rows: number[],
): Edge {
  const used = [
    ...new Set([...columnsIn([condition]).keys()].flatMap((id) => owners.get(id) ?? [])),
  ];
  if (!isCall(condition, '=') || used.length !== 2)
    return { condition, inputs: used, selectivity: selectivity(condition) };
  const known = condition.args.flatMap((arg) =>
    used.flatMap((input) => distinctIfUnique(arg, inputs[input]) ?? []),
  );
  // With no key to go by, values repeat on both sides.
  const distinct = known.length
    ? Math.max(...known)
    : Math.min(rows[used[0]], rows[used[1]]) ** 0.75;
  return { condition, inputs: used, selectivity: 1 / distinct };
}

/** Each condition uses at least two of the inputs. */
export function orderJoins(inputs: readonly Plan[], conditions: readonly Expr[]): Plan {
  const owners = new Map(
    inputs.flatMap(({ columns }, input) => columns.map(({ id }) => [id, input] as const)),
  );
  const sizes = inputs.map(estimateRows);
  let edges = conditions.map((condition) => toEdge(condition, inputs, owners, sizes));
  // The part that holds each input.
  let parts = inputs.map((plan, i): Part => ({ plan, rows: sizes[i] }));

  for (let left = inputs.length; left > 1; left--) {
    const pairs = new Map<number, { pair: Part[]; edges: Edge[]; rows: number }>();
    for (const edge of edges) {
      const pair = [...new Set(edge.inputs.map((input) => parts[input]))];
      if (pair.length !== 2) continue;
      const [a, b] = pair.map((part) => parts.indexOf(part)).sort((x, y) => x - y);
      const entry = pairs.get(a * inputs.length + b) ?? {
        pair: [parts[a], parts[b]],
        edges: [],
        rows: pair[0].rows * pair[1].rows,
      };
      entry.edges.push(edge);
      entry.rows *= edge.selectivity;
      pairs.set(a * inputs.length + b, entry);
    }
    const smallest = (): Part[] => [...new Set(parts)].sort((a, b) => a.rows - b.rows).slice(0, 2);
    const best = pairs.size
      ? [...pairs.values()].reduce((a, b) => (b.rows < a.rows ? b : a))
      : {
          pair: smallest(),
          edges: [] as Edge[],
          rows: smallest().reduce((rows, part) => rows * part.rows, 1),
        };

    // The smaller side goes into the hash table.
    const [probe, build] = best.pair.toSorted((a, b) => b.rows - a.rows);
    const all = best.edges.map(({ condition }) => condition);
    const joined = join(
      'inner',
      probe.plan,
      build.plan,
      all.filter((each) => !hasSubquery(each)),
    );
    const merged = { plan: filter(joined, all.filter(hasSubquery)), rows: Math.max(best.rows, 1) };
    parts = parts.map((part) => (best.pair.includes(part) ? merged : part));
    edges = edges.filter((edge) => !best.edges.includes(edge));
  }
  return parts[0].plan;
}
