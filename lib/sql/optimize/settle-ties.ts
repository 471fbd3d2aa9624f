/** Fixes how ties are settled, before any rule can change what an input looks like. */
import type { AggregateCall, Plan } from '../plan/plan';
import { inputsOf, isOrdered, upward } from '../plan/walk';

const concatenates = ({ name }: AggregateCall): boolean => name === 'group_concat';

function byOwnValue(each: AggregateCall): AggregateCall {
  const last = { expr: each.argument, descending: false, nullsFirst: true };
  return concatenates(each) ? { ...each, order: [...(each.order ?? []), last] } : each;
}

export function settleTies(root: Plan): Plan {
  return upward(root, (plan) => {
    if (plan.kind === 'sort' && plan.stable === undefined)
      return { ...plan, stable: isOrdered(plan.input) };
    if ((plan.kind === 'window' || plan.kind === 'recursion') && plan.ordered === undefined)
      return { ...plan, ordered: inputsOf(plan).every(isOrdered) };
    if (plan.kind !== 'aggregate' || plan.settled || !plan.calls.some(concatenates)) return plan;
    return {
      ...plan,
      calls: isOrdered(plan.input) ? plan.calls : plan.calls.map(byOwnValue),
      settled: true,
    };
  });
}
