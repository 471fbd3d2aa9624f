/** The scalar functions, each in terms of the native kernels. docs/sql.md lists them. */
import { convert, retyped, toCommonType } from './convert';
import { call, type Expr, integer, isNull, junction, literal, not, text } from './expression';
import {
  addInterval,
  arithmetic,
  choose,
  coalesce,
  compare,
  numeric,
  round,
  unitsBetween,
} from './operators';
import {
  BIGINT,
  DATE,
  DATETIME,
  decimal,
  DOUBLE,
  isInteger,
  isNumeric,
  JSON_TYPE,
  MOST_SCALE,
  NULL_TYPE,
  type SqlType,
  TEXT,
  TypeProblem,
} from './types';

export interface ScalarFunction {
  least: number;
  most: number;
  /** `now` is when the statement began. */
  build(args: Expr[], now: Expr): Expr;
}

export const FUNCTIONS = new Map<string, ScalarFunction>();

/** Functions of a list are built as chains, which must not get too deep. */
const MANY = 250;
const NULL = literal(null, NULL_TYPE);
const ONE = integer(1);
const ALL = integer(2n ** 62n);

function define(names: string, least: number, most: number, build: ScalarFunction['build']): void {
  for (const name of names.split(' ')) FUNCTIONS.set(name, { least, most, build });
}

/** A kernel whose arguments are converted to `types`. The last ones may be left to `defaults`. */
function kernel(names: string, types: SqlType[], result: SqlType, ...defaults: Expr[]): void {
  const least = types.length - defaults.length;
  define(names, least, types.length, (args) =>
    call(
      names.split(' ')[0].toLowerCase(),
      result,
      ...types.map((type, i) => convert(args[i] ?? defaults[i - least], type)),
    ),
  );
}

/** One function in terms of another. */
function use(name: string, ...args: Expr[]): Expr {
  return (FUNCTIONS.get(name) as ScalarFunction).build(args, NULL);
}

function constantText(expr: Expr, what: string): string {
  if (expr.kind !== 'literal' || typeof expr.value !== 'string')
    throw new TypeProblem(`${what} has to be a constant text.`);
  return expr.value;
}

// Choices
define('COALESCE', 1, Infinity, coalesce);
define('IFNULL', 2, 2, coalesce);
define('IF', 3, 3, choose);
define('NULLIF', 2, 2, ([a, b]) => choose([compare('=', a, b), NULL, a]));
define('ISNULL', 1, 1, ([a]) => isNull(a));
for (const name of ['least', 'greatest']) {
  define(name.toUpperCase(), 2, MANY, (args) =>
    toCommonType(args).reduce((a, b) => call(name, a.type, a, b)),
  );
}
define('FIELD', 2, MANY, ([a, ...rest]) =>
  choose([...rest.flatMap((item, i) => [compare('=', a, item), integer(i + 1)]), integer(0)]),
);
define('ELT', 2, MANY, ([a, ...rest]) =>
  choose([
    ...rest.flatMap((item, i) => [compare('=', a, integer(i + 1)), convert(item, TEXT)]),
    NULL,
  ]),
);

// Numbers
const double = (value: number): Expr => literal(value, DOUBLE);
for (const name of ['SQRT', 'EXP', 'LN', 'LOG2', 'LOG10', 'SIN', 'COS', 'TAN', 'ASIN', 'ACOS'])
  kernel(name, [DOUBLE], DOUBLE);
kernel('POW POWER', [DOUBLE, DOUBLE], DOUBLE);
kernel('ATAN2 ATAN', [DOUBLE, DOUBLE], DOUBLE, double(1));
kernel('SIGN', [DOUBLE], BIGINT);
kernel('RAND', [], DOUBLE);
define('PI', 0, 0, () => double(Math.PI));
define('DEGREES', 1, 1, ([a]) => arithmetic('*', a, double(180 / Math.PI)));
define('RADIANS', 1, 1, ([a]) => arithmetic('*', a, double(Math.PI / 180)));
define('LOG', 1, 2, ([a, b]) => (b ? arithmetic('/', use('LN', b), use('LN', a)) : use('LN', a)));
define('MOD', 2, 2, ([a, b]) => arithmetic('%', a, b));
define('ABS', 1, 1, ([a]) => call('abs', numeric(a).type, numeric(a)));
define('ROUND', 1, 2, ([a, digits]) => round('round', a, digits));
define('TRUNCATE', 2, 2, ([a, digits]) => round('truncate', a, digits));
for (const [names, name] of [
  ['FLOOR', 'floor'],
  ['CEIL CEILING', 'ceil'],
]) {
  define(names, 1, 1, ([a]) => {
    const value = numeric(a);
    if (value.type.name === 'decimal')
      return call(name, decimal(0), value, integer(value.type.scale));
    return isInteger(value.type) ? value : call(name, DOUBLE, value);
  });
}

// Text
kernel('LENGTH OCTET_LENGTH', [TEXT], BIGINT);
kernel('CHAR_LENGTH CHARACTER_LENGTH', [TEXT], BIGINT);
kernel('ASCII', [TEXT], BIGINT);
for (const names of ['LOWER LCASE', 'UPPER UCASE', 'REVERSE']) kernel(names, [TEXT], TEXT);
kernel('SUBSTRING SUBSTR MID', [TEXT, BIGINT, BIGINT], TEXT, ALL);
kernel('SUBSTRING_INDEX', [TEXT, TEXT, BIGINT], TEXT);
for (const name of ['RIGHT', 'REPEAT']) kernel(name, [TEXT, BIGINT], TEXT);
for (const name of ['LTRIM', 'RTRIM']) kernel(name, [TEXT, TEXT], TEXT, text(' '));
for (const name of ['LPAD', 'RPAD']) kernel(name, [TEXT, BIGINT, TEXT], TEXT);
for (const name of ['STRCMP', 'FIND_IN_SET']) kernel(name, [TEXT, TEXT], BIGINT);
kernel('REPLACE', [TEXT, TEXT, TEXT], TEXT);
kernel('LOCATE', [TEXT, TEXT, BIGINT], BIGINT, ONE);
define('HEX', 1, 1, ([a]) => call('hex', TEXT, convert(a, isNumeric(a.type) ? BIGINT : TEXT)));
define('FORMAT', 2, 2, ([a, places]) => {
  if (places.kind !== 'literal' || !isInteger(places.type))
    throw new TypeProblem('FORMAT takes a constant number of places.');
  const scale = Math.min(Math.max(Number(places.value), 0), MOST_SCALE);
  return places.value === null
    ? NULL
    : call('group_digits', TEXT, convert(convert(a, decimal(scale)), TEXT));
});
define('INSTR', 2, 2, ([a, b]) => use('LOCATE', b, a));
define('LEFT', 2, 2, ([a, length]) => use('SUBSTRING', a, ONE, length));
define('SPACE', 1, 1, ([count]) => use('REPEAT', text(' '), count));
define('TRIM', 1, 2, ([a, ...part]) => use('RTRIM', use('LTRIM', a, ...part), ...part));
define('CONCAT', 1, MANY, (args) =>
  args.map((arg) => convert(arg, TEXT)).reduce((a, b) => call('concat', TEXT, a, b)),
);
define('CONCAT_WS', 2, MANY, (args) => {
  const [separator, ...parts] = args.map((arg) => convert(arg, TEXT));
  return choose([
    isNull(separator),
    NULL,
    coalesce([parts.reduce((a, b) => call('join', TEXT, separator, a, b)), text('')]),
  ]);
});

function regexp(
  name: string,
  result: SqlType,
  subject: Expr,
  pattern: Expr,
  flags: Expr | undefined,
  ...numbers: Expr[]
): Expr & { args: readonly Expr[] } {
  const fallback = text(
    /level[12]$/.test(subject.type.collation ?? pattern.type.collation ?? '') ? 'i' : '',
  );
  const texts = [subject, pattern, flags ?? fallback].map((arg) => convert(arg, TEXT));
  return call(name, result, ...texts, ...numbers.map((arg) => convert(arg, BIGINT)));
}
define('REGEXP_LIKE', 2, 3, ([a, pattern, flags]) =>
  regexp('regexp_like', BIGINT, a, pattern, flags),
);
define('REGEXP_SUBSTR', 2, 5, ([a, pattern, from = ONE, nth = ONE, flags]) =>
  regexp('regexp_substr', TEXT, a, pattern, flags, from, nth),
);
define('REGEXP_INSTR', 2, 4, ([a, pattern, from = ONE, nth = ONE]) =>
  regexp('regexp_instr', BIGINT, a, pattern, undefined, from, nth),
);
define('REGEXP_REPLACE', 3, 6, ([a, pattern, to, from = ONE, nth = integer(0), flags]) =>
  call(
    'regexp_replace',
    TEXT,
    ...regexp('', TEXT, a, pattern, flags, from, nth).args,
    convert(to, TEXT),
  ),
);

// Dates
for (const names of 'YEAR,QUARTER,MONTH,DAY DAYOFMONTH,HOUR,MINUTE,SECOND,MICROSECOND,WEEKDAY,DAYOFWEEK,DAYOFYEAR,WEEKOFYEAR'.split(
  ',',
)) {
  kernel(names, [DATETIME], BIGINT);
}
define('WEEK', 1, 2, ([a, mode = integer(0)]) => {
  if (mode.kind !== 'literal' || (mode.value !== 0n && mode.value !== 3n))
    throw new TypeProblem('WEEK takes the mode 0 or 3.');
  return call(mode.value ? 'weekofyear' : 'week', BIGINT, convert(a, DATETIME));
});
kernel('LAST_DAY', [DATETIME], DATE);
kernel('DATE_FORMAT', [DATETIME, TEXT], TEXT);
define('DAYNAME', 1, 1, ([a]) => use('DATE_FORMAT', a, text('%W')));
define('MONTHNAME', 1, 1, ([a]) => use('DATE_FORMAT', a, text('%M')));
define('DATE', 1, 1, ([a]) => convert(a, DATE));
define('TIMESTAMP', 1, 1, ([a]) => convert(a, DATETIME));
define('NOW CURRENT_TIMESTAMP UTC_TIMESTAMP', 0, 0, (_, now) => now);
define('CURDATE CURRENT_DATE UTC_DATE', 0, 0, (_, now) => convert(now, DATE));
define('TO_DAYS', 1, 1, ([a]) => call('+', BIGINT, convert(a, DATE), integer(719_528)));
define('DATEDIFF', 2, 2, ([a, b]) => call('-', BIGINT, convert(a, DATE), convert(b, DATE)));
define('DATE_ADD ADDDATE', 2, 2, ([a, days]) => addInterval(a, days, 'DAY', 1));
define('DATE_SUB SUBDATE', 2, 2, ([a, days]) => addInterval(a, days, 'DAY', -1));
define('TIMESTAMPADD', 3, 3, ([unit, count, a]) =>
  addInterval(a, count, constantText(unit, 'The unit'), 1),
);
define('TIMESTAMPDIFF', 3, 3, ([unit, a, b]) => unitsBetween(constantText(unit, 'The unit'), a, b));
define('UNIX_TIMESTAMP', 0, 1, ([a], now) =>
  unitsBetween('SECOND', literal(0n, DATETIME), a ?? now),
);
define('FROM_UNIXTIME', 1, 2, ([seconds, pattern]) => {
  const moment = addInterval(literal(0n, DATETIME), seconds, 'SECOND', 1);
  return pattern ? use('DATE_FORMAT', moment, pattern) : moment;
});
define('STR_TO_DATE', 2, 2, ([a, pattern]) => {
  const moment = call('str_to_date', DATETIME, convert(a, TEXT), convert(pattern, TEXT));
  return pattern.kind === 'literal' && !/%[HhIiklfprSsT]/.test(String(pattern.value))
    ? convert(moment, DATE)
    : moment;
});

// JSON
function dottedPath(path: string): string {
  const steps = [...path.slice(1).matchAll(/\.([\p{L}\p{N}_$]+)|\."([^"\\]+)"|\[(\d+)\]/guy)];
  if (
    path[0] !== '$' ||
    steps.reduce((length, [whole]) => length + whole.length, 1) !== path.length
  ) {
    throw new TypeProblem(
      `Expected a JSON path such as '$.user.tags[0]', with no wildcard, but found '${path}'.`,
    );
  }
  return steps.map(([, name, quoted, index]) => name ?? quoted ?? index).join('.');
}
define('JSON_EXTRACT', 2, 2, ([a, path]) =>
  path.type === NULL_TYPE
    ? literal(null, JSON_TYPE)
    : call(
        'json_extract',
        JSON_TYPE,
        convert(a, TEXT),
        text(dottedPath(constantText(path, 'A JSON path'))),
      ),
);
define('JSON_VALUE', 2, 2, (args) =>
  use('JSON_UNQUOTE', use('NULLIF', retyped(use('JSON_EXTRACT', ...args), TEXT), text('null'))),
);
define('JSON_LENGTH', 1, 2, ([a, path]) =>
  call('json_length', BIGINT, path ? use('JSON_EXTRACT', a, path) : convert(a, TEXT)),
);
define('JSON_CONTAINS_PATH', 3, MANY, ([a, mode, ...paths]) => {
  const found = paths.map((path) => call('not', BIGINT, isNull(use('JSON_EXTRACT', a, path))));
  return choose([
    isNull(a),
    NULL,
    junction(constantText(mode, "'one' or 'all'").toLowerCase() === 'all' ? 'and' : 'or', found),
  ]);
});
for (const name of ['JSON_QUOTE', 'JSON_UNQUOTE', 'JSON_TYPE']) kernel(name, [TEXT], TEXT);
kernel('JSON_VALID', [TEXT], BIGINT);

export function asJson(value: Expr): Expr {
  const { type } = value;
  const word = (): Expr => choose([value, text('true'), not(value), text('false'), NULL]);
  const written =
    type.name === 'boolean'
      ? word()
      : isNumeric(type) || type.name === 'json'
        ? convert(value, TEXT)
        : use('JSON_QUOTE', value);
  return coalesce([written, text('null')]);
}

function enclose(open: string, parts: Expr[], close: string): Expr {
  return retyped(
    use(
      'CONCAT',
      text(open),
      ...parts.flatMap((part, i) => (i ? [text(', '), part] : part)),
      text(close),
    ),
    JSON_TYPE,
  );
}

define('JSON_ARRAY', 0, MANY / 2, (args) => enclose('[', args.map(asJson), ']'));
define('JSON_OBJECT', 0, MANY, (args) => {
  if (args.length % 2) throw new TypeProblem('JSON_OBJECT takes names and values in pairs.');
  const nameOf = (name: Expr): Expr =>
    coalesce([
      use('JSON_QUOTE', name),
      call('fail_value', TEXT, text('A name in JSON_OBJECT is NULL')),
    ]);
  return enclose(
    '{',
    args.flatMap((name, i) =>
      i % 2 ? [] : use('CONCAT', nameOf(name), text(': '), asJson(args[i + 1])),
    ),
    '}',
  );
});
