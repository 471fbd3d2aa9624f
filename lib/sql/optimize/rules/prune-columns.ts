/** Drops the columns that nothing reads, down to the scans. */
import { exprsOf, inputsOf, mapInputs, type Plan, withColumns } from '../../plan/plan';
import { type Column, columnsIn } from '../../values/expression';
import type { Context, Rule } from '../context';
import { pruneSelectNode } from './prune-select-nodes';

type Wanted = ReadonlyMap<number, Column>;

/** The result has at least the wanted ones of the plan's columns, in their order. */
function prune(plan: Plan, wanted: Wanted, context: Context): Plan {
  const isWanted = (_: unknown, i: number): boolean => wanted.has(plan.columns[i].id);
  const columns = plan.columns.filter(isWanted);
  const isWhole = columns.length === plan.columns.length;
  const descend = (node: Plan, passed?: Wanted): Plan => {
    const needed = columnsIn(exprsOf(node), new Map(passed));
    return mapInputs(node, (input) => prune(input, needed, context));
  };
  switch (plan.kind) {
    case 'scan':
      if (isWhole) return plan;
      context.note(
        'prune-columns',
        () => `${plan.alias}: ${columns.length} of ${plan.columns.length} columns`,
      );
      return { ...plan, columns, positions: plan.positions.filter(isWanted) };
    case 'values':
      return isWhole
        ? plan
        : { ...plan, columns, rows: plan.rows.map((row) => row.filter(isWanted)) };
    case 'project':
      return descend(isWhole ? plan : { ...plan, columns, exprs: plan.exprs.filter(isWanted) });
    case 'aggregate': {
      const { length } = plan.keys;
      const calls = plan.calls.filter((each, i) => isWanted(each, length + i));
      const kept = plan.columns.filter((each, i) => i < length || isWanted(each, i));
      return descend(calls.length === plan.calls.length ? plan : { ...plan, calls, columns: kept });
    }
    case 'union': {
      const inputs = plan.inputs.map((input) =>
        exactly(input, input.columns.filter(isWanted), context),
      );
      return { ...plan, inputs, columns };
    }
    case 'filter':
    case 'sort':
    case 'limit':
    case 'join': {
      const next = descend(plan, wanted);
      if (next === plan) return plan;
      const given = new Set(inputsOf(next).flatMap((input) => input.columns.map(({ id }) => id)));
      const mark = plan.kind === 'join' && plan.type.startsWith('mark') && plan.columns.at(-1);
      return {
        ...next,
        columns: plan.columns.filter((each) => given.has(each.id) || each === mark),
      };
    }
    case 'window':
    case 'levels':
    case 'lateral':
      return pruneSelectNode(plan, wanted, (input, needed) => prune(input, needed, context));
    default:
      return mapInputs(plan, (input) => exactly(input, input.columns, context));
  }
}

function exactly(plan: Plan, columns: readonly Column[], context: Context): Plan {
  return withColumns(prune(plan, columnsIn(columns), context), columns);
}

export const pruneColumns: Rule = {
  name: 'prune-columns',
  apply: (plan, context) => exactly(plan, plan.columns, context),
};
