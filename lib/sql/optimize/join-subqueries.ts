/** Turns IN and EXISTS into joins, which hash and spill, where that keeps their meaning. */
import { filter, freeColumns, join, nestedOf, type Node, type Plan, uses } from '../plan/plan';
import {
  type Expr,
  hasSubquery,
  isCall,
  rewrite,
  type Subquery,
  substitute,
  varies,
} from '../values/expression';

type Optimize = (plan: Plan) => Plan;

/** The subquery as a plan that needs nothing of the outer row, and the conditions that do. */
function detach(expr: Subquery): { plan: Plan; conditions: Expr[] } | undefined {
  const nested = nestedOf(expr);
  let { plan } = nested;
  let conditions = nested.mode === 'any' ? [nested.condition] : [];
  while (freeColumns(plan).size > 0) {
    if (plan.kind === 'project') {
      const { columns, exprs } = plan;
      conditions = conditions.map((each) => substitute(each, columns, exprs));
      plan = plan.input;
    } else if (plan.kind === 'filter' && freeColumns(plan.input).size === 0) {
      const outer = { ...plan, columns: expr.parameters };
      conditions.push(...plan.conditions.filter((each) => uses(each, outer)));
      plan = filter(
        plan.input,
        plan.conditions.filter((each) => !uses(each, outer)),
      );
    } else {
      return undefined;
    }
  }
  if (conditions.length === 0 || conditions.some(varies)) return undefined;
  return {
    plan,
    conditions: conditions.map((each) => substitute(each, expr.parameters, expr.args)),
  };
}

/** A whole condition that is IN, EXISTS or NOT EXISTS. */
function asSemiJoin(input: Plan, condition: Expr, optimize: Optimize): Plan | undefined {
  const negated = isCall(condition, 'not');
  const expr = negated ? condition.args[0] : condition;
  if (
    expr.kind !== 'subquery' ||
    nestedOf(expr).mode === 'scalar' ||
    (negated && nestedOf(expr).mode === 'any')
  )
    return undefined;
  const detached = uses(expr, input) ? detach(expr) : undefined;
  return (
    detached && join(negated ? 'anti' : 'semi', input, optimize(detached.plan), detached.conditions)
  );
}

/** Anywhere in `exprs`: EXISTS, and IN with one column and a subquery that stands alone. */
function withMarks(
  start: Plan,
  exprs: readonly Expr[],
  optimize: Optimize,
): { input: Plan; exprs: Expr[] } {
  let input = start;
  const done = new Map<Expr, Expr>();
  const mark = (part: Expr): Expr | undefined => {
    if (part.kind !== 'subquery' || !uses(part, start)) return undefined;
    const nested = nestedOf(part);
    const isIn =
      nested.mode === 'any' && isCall(nested.condition, '=') && freeColumns(nested.plan).size === 0;
    const detached = isIn || nested.mode === 'exists' ? detach(part) : undefined;
    if (!detached) return undefined;
    input = join(isIn ? 'mark in' : 'mark', input, optimize(detached.plan), detached.conditions);
    return input.columns.at(-1);
  };
  const marked = exprs.map((expr) => rewrite(expr, mark, done));
  return { input, exprs: marked };
}

function inFilter(plan: Node<'filter'>, optimize: Optimize): Plan {
  let input = filter(
    plan.input,
    plan.conditions.filter((each) => !hasSubquery(each)),
  );
  const rest = plan.conditions.filter(hasSubquery).filter((each) => {
    const joined = asSemiJoin(input, each, optimize);
    input = joined ?? input;
    return !joined;
  });
  const marked = withMarks(input, rest, optimize);
  return {
    kind: 'project',
    input: filter(marked.input, marked.exprs),
    exprs: plan.columns,
    columns: plan.columns,
  };
}

/** For one node. The joins that it adds may have subqueries in their conditions. */
export function joinSubqueries(plan: Plan, optimize: Optimize): Plan {
  if (plan.kind === 'filter' && plan.conditions.some(hasSubquery)) return inFilter(plan, optimize);
  if (plan.kind === 'project' && plan.exprs.some(hasSubquery))
    return { ...plan, ...withMarks(plan.input, plan.exprs, optimize) };
  return plan;
}
