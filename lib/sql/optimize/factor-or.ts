import { type Expr, isCall, junction, same, termsOf } from '../values/expression';

/** Takes out what every branch of an OR shares: (a AND b) OR (a AND c) gives a, and b OR c. */
export function factorOr(condition: Expr): readonly Expr[] {
  if (!isCall(condition, 'or')) return [condition];
  const branches = condition.args.map((branch) => termsOf('and', branch));
  const shared = branches[0].filter((term) =>
    branches.every((branch) => branch.some((other) => same(term, other))),
  );
  if (shared.length === 0) return [condition];
  const rests = branches.map((branch) =>
    branch.filter((term) => !shared.some((other) => same(term, other))),
  );
  return rests.some((rest) => rest.length === 0)
    ? shared
    : [
        ...shared,
        junction(
          'or',
          rests.map((rest) => junction('and', rest)),
        ),
      ];
}
