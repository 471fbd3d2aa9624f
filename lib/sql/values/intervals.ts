/** Adds units of time to a date, and counts them between two. */
import { convert, DAY_MICROS } from './convert';
import { call, type Expr, integer } from './expression';
import { arithmetic } from './operators';
import { BIGINT, DATE, DATETIME, isInteger } from './types';

const MONTHS = new Map(Object.entries({ MONTH: 1, QUARTER: 3, YEAR: 12 }));
const MICROS = new Map(
  Object.entries({
    MICROSECOND: 1n,
    SECOND: 10n ** 6n,
    MINUTE: 60_000_000n,
    HOUR: 3_600_000_000n,
    DAY: DAY_MICROS,
    WEEK: 7n * DAY_MICROS,
  }),
);

/** A date that is written as a text is still a date. */
function isDate(expr: Expr): boolean {
  return (
    expr.type.name === 'date' ||
    (expr.kind === 'literal' && /^\d{4}-\d\d?-\d\d?$/.test(String(expr.value)))
  );
}

export function addInterval(date: Expr, amount: Expr, unit: string, sign: 1 | -1): Expr {
  const start = convert(date, DATETIME);
  const fractional = unit === 'SECOND' && !isInteger(amount.type);
  const count = convert(fractional ? arithmetic('*', amount, integer(1e6)) : amount, BIGINT);
  const months = MONTHS.get(unit);
  const micros = fractional ? 1n : (MICROS.get(unit) ?? DAY_MICROS);
  const moved = months
    ? call('add_months', DATETIME, start, call('*', BIGINT, count, integer(sign * months)))
    : call('add_time', DATETIME, start, count, integer(BigInt(sign) * micros));
  return isDate(date) && micros >= DAY_MICROS ? convert(moved, DATE) : moved;
}

export function unitsBetween(unit: string, from: Expr, to: Expr): Expr {
  const [start, end] = [convert(from, DATETIME), convert(to, DATETIME)];
  const months = MONTHS.get(unit);
  const span = months ? call('months_between', BIGINT, start, end) : call('-', BIGINT, end, start);
  return call('div', BIGINT, span, integer(months ?? MICROS.get(unit) ?? 1));
}
