/** Tells files, custom sources and the inputs of a UNION ALL how many rows will be read. */
import { limit, type Plan } from '../../plan/plan';
import { upward } from '../../plan/walk';
import type { Context, Rule } from '../context';

function limited(plan: Plan, rows: number, context: Context): Plan {
  if (plan.kind === 'project') {
    const input = limited(plan.input, rows, context);
    return input === plan.input ? plan : { ...plan, input };
  }
  const isSource = plan.kind === 'scan' && plan.relation.kind !== 'table';
  if (!isSource && plan.kind !== 'union') return plan;
  context.note('push-limits', (names) => `at most ${rows} rows of ${names.sources(plan)}`);
  if (plan.kind === 'scan') return { ...plan, limit: rows };
  return {
    ...plan,
    inputs: plan.inputs.map((input) => limit(limited(input, rows, context), rows)),
  };
}

export const pushLimits: Rule = {
  name: 'push-limits',
  apply: (root, context) =>
    upward(root, (plan) =>
      plan.kind === 'limit' && plan.limit < Infinity
        ? { ...plan, input: limited(plan.input, plan.offset + plan.limit, context) }
        : plan,
    ),
};
