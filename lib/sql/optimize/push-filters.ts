/** Moves each condition as far down as it can go, and orders the inner joins that it passes. */
import { filter, mapInputs, type Node, type Plan, uses } from '../plan/plan';
import {
  columnsIn,
  type Expr,
  hasSubquery,
  substitute,
  termsOf,
  varies,
} from '../values/expression';
import { factorOr } from './factor-or';
import { orderJoins } from './order-joins';

function split<T>(items: readonly T[], test: (item: T) => boolean): [T[], T[]] {
  const results: [T[], T[]] = [[], []];
  for (const item of items) results[test(item) ? 0 : 1].push(item);
  return results;
}

function throughInnerJoins(plan: Node<'join'>, given: readonly Expr[]): Plan {
  const inputs: Plan[] = [];
  const conditions = [...given];
  const flatten = (part: Plan): void => {
    if (part.kind !== 'join' || part.type !== 'inner') return void inputs.push(part);
    conditions.push(...part.conditions.flatMap(factorOr));
    [part.left, part.right].forEach(flatten);
  };
  flatten(plan);

  const owners = new Map(
    inputs.flatMap(({ columns }, input) => columns.map(({ id }) => [id, input] as const)),
  );
  const own = inputs.map((): Expr[] => []);
  const [kept, movable] = split(conditions, varies);
  const shared = movable.filter((condition) => {
    const [first = 0, ...others] = new Set(
      [...columnsIn([condition]).keys()].flatMap((id) => owners.get(id) ?? []),
    );
    if (others.length === 0) own[first].push(condition);
    return others.length > 0;
  });
  const joined = filter(
    orderJoins(
      inputs.map((input, i) => pushFilters(input, own[i])),
      shared,
    ),
    kept,
  );
  return { kind: 'project', input: joined, exprs: plan.columns, columns: plan.columns };
}

/** Neither may a condition of WHERE go to the side that gets nulls, nor one of ON to the other. */
function throughOtherJoin(plan: Node<'join'>, conditions: readonly Expr[]): Plan {
  const added = { ...plan, columns: plan.columns.slice(plan.left.columns.length) };
  const [forLeft, kept] = split(
    conditions,
    (each) => plan.type !== 'full' && !varies(each) && !uses(each, added),
  );
  const [forRight, on] = split(
    plan.conditions.flatMap(factorOr),
    (each) => plan.type === 'left' && !varies(each) && !uses(each, plan.left),
  );
  return filter(
    {
      ...plan,
      left: pushFilters(plan.left, forLeft),
      right: pushFilters(plan.right, forRight),
      conditions: on,
    },
    kept,
  );
}

export function pushFilters(plan: Plan, conditions: readonly Expr[] = []): Plan {
  switch (plan.kind) {
    case 'filter':
      return pushFilters(plan.input, [...plan.conditions.flatMap(factorOr), ...conditions]);
    case 'join':
      return plan.type === 'inner'
        ? throughInnerJoins(plan, conditions)
        : throughOtherJoin(plan, conditions);
    case 'project': {
      // What is dear or differs each time is not computed a second time.
      const dear = {
        ...plan,
        columns: conditions.length
          ? plan.columns.filter((_, i) => varies(plan.exprs[i]) || hasSubquery(plan.exprs[i]))
          : [],
      };
      const [kept, movable] = split(conditions, (each) => uses(each, dear));
      const moved = movable.flatMap((each) =>
        termsOf('and', substitute(each, plan.columns, plan.exprs)),
      );
      return filter({ ...plan, input: pushFilters(plan.input, moved) }, kept);
    }
    default:
      return filter(
        mapInputs(plan, (input) => pushFilters(input)),
        conditions,
      );
  }
}
