/**
 * Moves the conditions of an ON to the one side that they use. In `a LEFT JOIN b ON a.x = 1`, the
 * condition stays: the other rows of `a` are kept. The search attaches those of WHERE.
 */
import { filter } from '../../plan/plan';
import { uses } from '../../plan/walk';
import { columnsIn, type Expr, partition } from '../../values/expression';
import type { Rule } from '../context';
import { mapRegions, Owners } from '../facts/region';

export const pushFilters: Rule = {
  name: 'push-filters',
  apply: (plan, context) =>
    mapRegions(plan, (region) => {
      if (!region.leaves.some(({ join }) => join)) return undefined;
      const owners = new Owners(region.leaves);
      const conditions = [...region.conditions];
      let changed = false;
      const leaves = region.leaves.map((leaf, i) => {
        const { join } = leaf;
        if (!join || join.type === 'mark in') return leaf;
        const usesLeft = (each: Expr): boolean =>
          [...columnsIn([each]).values()].some((column) => (owners.ofColumn(column) ?? i) !== i);
        const [shared, forRight] = partition(join.conditions, usesLeft);
        const [on, forLeft] = partition(
          shared,
          (each) => join.type !== 'semi' || uses(each, leaf.plan),
        );
        if (on.length === join.conditions.length) return leaf;
        changed = true;
        context.note(
          'push-filters',
          (names) => `${names.all([...forLeft, ...forRight])} leaves its ON`,
        );
        conditions.push(...forLeft);
        return { plan: filter(leaf.plan, forRight), join: { ...join, conditions: on } };
      });
      return changed ? { leaves, conditions } : undefined;
    }),
};
