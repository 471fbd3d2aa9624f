/** The aggregate functions, each in terms of the few that native/query has. */
import { convert } from './convert';
import { call, type Expr, integer, isNull, junction, literal } from './expression';
import { arithmetic, choose, numeric } from './operators';
import { BIGINT, decimal, DOUBLE, isExact, type SqlType, TEXT, TypeProblem } from './types';

export type NativeAggregate = 'count' | 'sum' | 'min' | 'max' | 'variance' | 'group_concat';

/** Asks for a native aggregate of `argument`, and gives the column that will hold it. */
export type Gather = (
  name: NativeAggregate,
  argument: Expr,
  type: SqlType,
  separator?: string,
) => Expr;

type Build = (args: Expr[], gather: Gather) => Expr;

export interface Aggregate {
  least: number;
  most: number;
  takesDistinct: boolean;
  build: Build;
}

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

const concatenation: Build = (args, gather) =>
  gather(
    'group_concat',
    args.map((arg) => convert(arg, TEXT)).reduce((a, b) => call('concat', TEXT, a, b)),
    TEXT,
  );

export const AGGREGATES = new Map<string, Aggregate>();

function define(names: string, build: Build, settings?: Partial<Aggregate>): void {
  for (const name of names.split(' '))
    AGGREGATES.set(name, { least: 1, most: 1, takesDistinct: true, build, ...settings });
}

define('COUNT', count, { least: 0, most: 250 });
define('SUM', sum);
define('AVG', (args, gather) => arithmetic('/', sum(args, gather), count(args, gather)));
define('MIN ANY_VALUE', extreme('min'));
define('MAX', extreme('max'));
define('VARIANCE VAR_POP', variance);
define('VAR_SAMP', sampleVariance);
define('STD STDDEV STDDEV_POP', root(variance));
define('STDDEV_SAMP', root(sampleVariance));
define('GROUP_CONCAT', concatenation, { most: 250 });
