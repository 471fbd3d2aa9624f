/** Keeps RAND() to one value where an operator uses its operand several times, as BETWEEN does. */
import { type Expr, isCall, newColumn, operandsOf, rewrite, varies } from '../values/expression';
import { ONE_ROW, project } from './plan';
import { subquery } from './walk';

function repeatsDraw(expr: Expr, seen = new Set<Expr>()): boolean {
  if (seen.size === seen.add(expr).size) return varies(expr);
  return operandsOf(expr).some((operand) => repeatsDraw(operand, seen));
}

/** The draws become the arguments of a subquery, which are computed once for each row. */
export function drawnOnce(expr: Expr): Expr {
  if (!repeatsDraw(expr)) return expr;
  const draws = new Map<number, Expr>();
  const body = rewrite(expr, (part) => {
    if (!isCall(part, 'rand')) return undefined;
    const column = newColumn(part.type);
    draws.set(column.id, part);
    return column;
  });
  const whole = subquery({ mode: 'scalar', plan: project(ONE_ROW, [body]) });
  return { ...whole, args: whole.parameters.map((column) => draws.get(column.id) ?? column) };
}
