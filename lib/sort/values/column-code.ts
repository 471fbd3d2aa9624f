/** Generates what key-columns.ts does, for one list of keys. No name of a property is in its text. */
import { generate } from './generate';
import { takeColumns, type TakeColumns } from './key-columns';
import { dateAt, type KeyValue, writeKeyValue } from './key-values';
import { compareCodePoints, HIGH_UNIT, SHORT_TEXT, type ValueKey } from './value-key';

type Column = KeyValue[] | Float64Array;

/** V8 would allocate a longer array twice, once for integers and again for doubles. */
const LONG_COLUMN = 8192;
/** A longer one is compared here too few times to repay a look at each text. */
const SHORT_COLUMN = 128;

/** For a column that turns out to hold more than numbers, or more than dates. */
function widen(column: Column, count: number, holdsTimes: boolean): KeyValue[] {
  const values = Array.isArray(column) ? column : Array<KeyValue>(column.length);
  for (let i = 0; i < count; i++) {
    const value = column[i];
    values[i] = holdsTimes && value !== null ? dateAt(value as number) : value;
  }
  return values;
}

/** As `value?.[name]`. V8 leaves out a call that has never been made, and so need not box a double. */
const stepCode = (name: string): string =>
  `value = value === undefined || value === null ? nothing() : value[${name}];`;

function readCode({ source, routes }: ValueKey, k: number): string {
  if (source !== 'path') return source === 'row' ? 'value = row;' : `value = function${k}(row);`;
  const read = (route: readonly unknown[], r: number): string =>
    `value = row; ${route.map((_, step) => stepCode(`step${k}_${r}_${step}`)).join(' ')}`;
  return `{ ${routes.map(read).join(' } if (value === undefined) { ')} }`;
}

/**
 * While a column has only dates and nulls, it holds the dates as their times. It is narrow if it
 * is short and `<` can order its long texts.
 *
 * Numbers and short texts are compared with those of the row before while they are at hand, which
 * spares ordered input a second pass. `order` becomes NaN where that cannot tell.
 */
function takeCode(key: ValueKey, k: number): string {
  const pair = (last: string): string[] => (key.sign > 0 ? [last, 'value'] : ['value', last]);
  return `${readCode(key, k)}
    if (i > 0 && !times${k} && ${key.takesNumbers} && typeof value === 'number') {
      if (order === 0 && value !== lastNumber${k}) order = ${pair(`lastNumber${k}`).join(' - ')};
      taken${k}[i] = lastNumber${k} = value;
      lastText${k} = '';
      break key${k};
    }
    if (i > 0 && !times${k} && !typed${k} && ${key.takesText} && typeof value === 'string' &&
        value.length > 0 && value.length <= ${SHORT_TEXT}) {
      if (order === 0 && value !== lastText${k}) {
        order = lastText${k}.length ? compareCodePoints(${pair(`lastText${k}`).join()}) : NaN;
      }
      taken${k}[i] = lastText${k} = value;
      lastNumber${k} = NaN;
      break key${k};
    }
    if (order === 0) order = NaN;
    lastNumber${k} = i === 0 && typeof value === 'number' ? value : NaN;
    lastText${k} = i === 0 && typeof value === 'string' ? value : '';
    time = times${k} && value?.getTime === getTime ? getTime.call(value) : NaN;
    if (i === 0) {
      typed${k} = rows.length > ${LONG_COLUMN} && (typeof value === 'number' || time === time);
      taken${k} = typed${k} ? new Float64Array(rows.length) : new Array(rows.length);
    }
    if (times${k} && time !== time && value !== null && value !== undefined) {
      if (i > 0) taken${k} = widen(taken${k}, i, true), typed${k} = false;
      times${k} = false;
    }
    if (time === time) {
      taken${k}[i] = time;
    } else if (${key.takesNumbers} && typeof value === 'number') {
      taken${k}[i] = value;
    } else {
      if (typed${k}) taken${k} = widen(taken${k}, i, false), typed${k} = false;
      const ready = typeof value === 'string'
        ? ${key.takesText} && value.length > 0
        : ${key.takesNumbers} && typeof value === 'bigint';
      const taken = taken${k}[i] = ready ? value : taker.convert(${k}, value, row, i);
      if (narrow${k} && typeof taken === 'string' && taken.length > ${SHORT_TEXT}) {
        narrow${k} = !HIGH_UNIT.test(taken);
      }
    }`;
}

/** Kept short, or V8 would not inline it. */
function compareCode(key: ValueKey, k: number): string {
  const [first, second] = key.sign > 0 ? ['a', 'b'] : ['b', 'a'];
  const text = `if (typeof a === 'string' && typeof b === 'string') {
    if ((a.length > ${SHORT_TEXT} || a !== b) &&
      (order = compareText(${first}, ${second}, isNarrow${k}))) return order;
  } else`;
  return `a = column${k}[i], b = column${k}[j];
    if (typeof a === 'number' && typeof b === 'number' && a === a && b === b) {
      if (a !== b) return 2 * +(${first} > ${second}) - 1;
    } else ${key.collator ? '' : text} if (order = key${k}.compare(a, b)) return order;`;
}

function compareText(a: string, b: string, narrow: boolean): number {
  if (narrow && a.length > SHORT_TEXT) return a < b ? -1 : Number(a !== b);
  return compareCodePoints(a, b);
}

export function specializeColumns(keys: readonly ValueKey[]): TakeColumns {
  const scope: Record<string, unknown> = {
    compareCodePoints,
    compareText,
    HIGH_UNIT,
    nothing: () => undefined,
    widen,
    writeKeyValue,
  };
  keys.forEach((key, k) => {
    scope[`key${k}`] = key;
    key.routes.forEach((route, r) =>
      route.forEach((name, step) => (scope[`step${k}_${r}_${step}`] = name)),
    );
  });
  const each = (code: (key: ValueKey, k: number) => string): string => keys.map(code).join('\n');
  const declare = ({ source, type }: ValueKey, k: number): string =>
    `let taken${k}, typed${k} = false, times${k} = ${type === 'auto' || type === 'date'};` +
    `let lastNumber${k} = NaN, lastText${k} = '';` +
    `let narrow${k} = rows.length <= ${SHORT_COLUMN};` +
    (source === 'function' ? `const function${k} = taker.functions[${k}];` : '');
  const body = `const { getTime } = Date.prototype;
  return (rows, taker) => {
    ${each(declare)}
    let ascending = 1, descending = 1;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      let value, time, order = i === ascending || i === descending ? 0 : NaN;
      ${each((key, k) => `key${k}: { ${takeCode(key, k)} }`)}
      if (order <= 0 && i === ascending) ascending++;
      else if (order > 0 && i === descending) descending++;
    }
    ${each((_, k) => `const column${k} = taken${k}, isNarrow${k} = narrow${k};`)}
    return {
      ascending,
      descending,
      texts: ${!keys[0].collator} && typeof column0?.[0] === 'string' ? column0 : undefined,
      compare(i, j) {
        var a, b, order;
        ${each(compareCode)}
        return 0;
      },
      write(out, i, bytes) {
        for (; i < rows.length && out.size < bytes; i++) {
          ${each((_, k) => `writeKeyValue(out, column${k}[i]);`)}
        }
        return i;
      },
    };
  };`;
  return generate<TakeColumns>(scope, body) ?? takeColumns;
}
