/** Rough numbers of rows, from the sizes of tables and their unique keys. */
import { inputsOf, type Plan } from '../plan/plan';
import { type Expr, isCall } from '../values/expression';

export const selectivity = (condition: Expr): number => (isCall(condition, '=') ? 0.1 : 0.4);

export function estimateRows(plan: Plan): number {
  const inputs = inputsOf(plan).map(estimateRows);
  switch (plan.kind) {
    case 'scan':
      return Math.max(plan.relation.rows, 1);
    case 'values':
      return plan.rows.length;
    case 'filter':
      return Math.max(
        1,
        plan.conditions.reduce((rows, each) => rows * selectivity(each), inputs[0]),
      );
    case 'join':
      return plan.conditions.length ? Math.max(...inputs) : inputs[0] * inputs[1];
    case 'aggregate':
      return plan.keys.length ? Math.ceil(inputs[0] / 4) : 1;
    case 'sort':
    case 'limit':
      return Math.min(inputs[0], plan.limit + 1);
    default:
      return inputs.reduce((sum, rows) => sum + rows, inputs.length ? 0 : 1);
  }
}

/** How many values an expression takes, if it is a column that a unique key of a table covers. */
export function distinctIfUnique(expr: Expr, plan: Plan): number | undefined {
  while (plan.kind === 'filter') plan = plan.input;
  if (plan.kind !== 'scan' || plan.relation.kind !== 'table' || expr.kind !== 'column')
    return undefined;
  const position = plan.columns.findIndex(({ id }) => id === expr.id);
  const unique = plan.relation.indexes.some(
    ({ unique, columns }) => unique && columns.length === 1 && columns[0].position === position,
  );
  return unique ? Math.max(plan.relation.rows, 1) : undefined;
}
