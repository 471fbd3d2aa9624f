import { limit, mapInputs, type Nested, type Plan, project } from '../plan/plan';
import { groupBy } from '../plan/aggregation';
import { call, integer, isNull, literal, newColumn } from '../values/expression';
import { BIGINT } from '../values/types';
import { joinSubqueries } from './join-subqueries';
import { pushFilters } from './push-filters';

/** The plans of subqueries that stay in expressions are left to {@link asScalar}. */
export function optimize(plan: Plan): Plan {
  const upward = (node: Plan): Plan => joinSubqueries(mapInputs(node, upward), optimize);
  return upward(pushFilters(plan));
}

/** A plan of one column that gives a subquery's value in its one row, or null by having none. */
export function asScalar(nested: Nested): Plan {
  if (nested.mode === 'scalar') return optimize(limit(nested.plan, 2));
  const found = newColumn(BIGINT);
  if (nested.mode !== 'any')
    return optimize(
      groupBy(limit(nested.plan, 1), [], [{ name: 'count', argument: integer(1) }], [found]),
    );
  // True outweighs unknown, which outweighs false.
  const weight = call(
    'coalesce',
    BIGINT,
    call('*', BIGINT, nested.condition, integer(2)),
    integer(1),
  );
  const heaviest = groupBy(nested.plan, [], [{ name: 'max', argument: weight }], [found]);
  const unknown = call('=', BIGINT, found, integer(1));
  return optimize(
    project(heaviest, [
      call(
        'case',
        BIGINT,
        isNull(found),
        integer(0),
        unknown,
        literal(null, BIGINT),
        call('>', BIGINT, found, integer(0)),
      ),
    ]),
  );
}
