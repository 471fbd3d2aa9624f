/** The aggregate functions, each in terms of the few that native/query has. */
import { convert } from './convert';
import { call, type Expr, integer, isNull, junction, literal } from './expression';
import { arithmetic, choose, numeric } from './operators';
import { BIGINT, decimal, DOUBLE, isExact, type SqlType, TEXT, TypeProblem } from './types';

export type NativeAggregate = 'count' | 'sum' | 'min' | 'max' | 'variance' | 'group_concat';

/** Asks for a native aggregate of `argument`, and gives the column that will hold it. */
export type Gather = (name: NativeAggregate, argument: Expr, type: SqlType) => Expr;

type Build = (args: Expr[], gather: Gather) => Expr;

const count: Build = (args, gather) => {
  const present =
    args.length > 1
      ? choose([junction('or', args.map(isNull)), literal(null, BIGINT), integer(1)])
      : (args[0] ?? integer(1));
  return gather('count', present, BIGINT);
};

const sum: Build = ([argument], gather) => {
  const value = numeric(argument);
  return gather('sum', value, isExact(value.type) ? decimal(value.type.scale) : DOUBLE);
};

const extreme =
  (name: 'min' | 'max'): Build =>
  ([value], gather) => {
    if (value.type.collation)
      throw new TypeProblem('MIN and MAX do not take COLLATE. Use ORDER BY with LIMIT 1.');
    return gather(name, value, value.type);
  };

const variance: Build = ([argument], gather) =>
  gather('variance', convert(argument, DOUBLE), DOUBLE);

const sampleVariance: Build = (args, gather) => {
  const n = count(args, gather);
  return arithmetic(
    '/',
    arithmetic('*', variance(args, gather), n),
    arithmetic('-', n, integer(1)),
  );
};

const root =
  (build: Build): Build =>
  (args, gather) =>
    call('sqrt', DOUBLE, build(args, gather));

const BUILDS: Record<string, Build> = {
  COUNT: count,
  SUM: sum,
  AVG: (args, gather) => arithmetic('/', sum(args, gather), count(args, gather)),
  'MIN ANY_VALUE': extreme('min'),
  MAX: extreme('max'),
  'VARIANCE VAR_POP': variance,
  VAR_SAMP: sampleVariance,
  'STD STDDEV STDDEV_POP': root(variance),
  STDDEV_SAMP: root(sampleVariance),
  GROUP_CONCAT: (args, gather) =>
    gather(
      'group_concat',
      args.map((arg) => convert(arg, TEXT)).reduce((a, b) => call('concat', TEXT, a, b)),
      TEXT,
    ),
};

export const AGGREGATES = new Map(
  Object.entries(BUILDS).flatMap(([names, build]) =>
    names.split(' ').map((name) => [name, build] as const),
  ),
);
