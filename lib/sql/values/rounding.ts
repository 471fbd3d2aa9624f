/** ROUND and TRUNCATE. */
import { convert, retyped } from './convert';
import { call, double, type Expr, integer } from './expression';
import { numeric } from './operators';
import { BIGINT, decimal, DOUBLE, isExact, isInteger, MOST_SCALE, QUOTIENT } from './types';

/** What is nearer to a half than one such part is taken for it. Scaling by it loses nothing. */
const PARTS = double(2 ** 30);

/** A half goes away from zero, as for a decimal, where that of a double goes to the even digit. */
function roundQuotient(value: Expr, places: number): Expr {
  const op = (name: string, ...args: Expr[]): Expr => call(name, QUOTIENT, ...args);
  const whole = (name: string, operand: Expr): Expr => op(name, operand, integer(0));
  const unit = double(Number(`1e${Math.abs(places)}`));
  const scaled = op(places < 0 ? '/' : '*', value, unit);
  const clean = op('/', whole('round', op('*', scaled, PARTS)), PARTS);
  const rounded = op('-', whole('truncate', op('*', clean, double(2))), whole('truncate', clean));
  return op(places < 0 ? '*' : '/', rounded, unit);
}

export function round(name: 'round' | 'truncate', operand: Expr, digits: Expr = integer(0)): Expr {
  const value = numeric(operand);
  const places = convert(digits, BIGINT);
  const known = places.kind === 'literal' && places.value !== null;
  if (
    name === 'round' &&
    value.type.isQuotient &&
    known &&
    Math.abs(Number(places.value)) <= MOST_SCALE
  )
    return roundQuotient(value, Number(places.value));
  if (!isExact(value.type)) return call(name, DOUBLE, value, places);
  const { scale } = value.type;
  const cleared = call(
    name,
    decimal(scale),
    convert(value, decimal(scale)),
    call('-', BIGINT, integer(scale), places),
  );
  if (isInteger(value.type)) return convert(cleared, BIGINT);
  return known
    ? convert(cleared, decimal(Math.min(Math.max(Number(places.value), 0), scale)))
    : retyped(cleared, value.type);
}
