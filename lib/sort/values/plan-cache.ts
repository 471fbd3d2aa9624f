/**
 * Checking `by` takes longer than sorting a short array, so `sortBy` recognizes one that it has
 * seen, even when the objects and functions in it are new.
 */
import type { Handle } from '../../core/boundary/handle';
import type { KeyOptions } from '../keys';
import { specializeColumns } from './column-code';
import { fromCopyOf } from './generate';
import { takeColumns, type TakeColumns } from './key-columns';
import { makeRunSorter, type RunSorter } from './merge-runs';
import { type KeyFunction, type Selector, ValueKey, valueKeys } from './value-key';

/** As it was given, with FUNCTION in the place of a function. */
type Given = Omit<KeyOptions<never>, 'key'> & { key: unknown };

export interface ArrayPlan {
  readonly given: Given[];
  readonly keys: ValueKey[];
  readonly hasFunctions: boolean;
  native: Handle<'keys'> | undefined;
  rowsSorted: number;
  takeColumns: TakeColumns;
  runs: RunSorter;
}

const FUNCTION = Symbol('function');
const MOST_PLANS = 512;
/** Code is generated for a plan once it has this many rows behind it. */
const HOT_ROWS = 2000;

const sharedRuns = makeRunSorter();

/** By their first selector. */
const plans = new Map<unknown, ArrayPlan[]>();
let planCount = 0;

const markOf = (selector: unknown): unknown =>
  typeof selector === 'function' ? FUNCTION : selector;
const selectorOf = (item: unknown): unknown =>
  typeof item === 'object' && item !== null ? (item as Given).key : item;

function isOption(name: string): boolean {
  return (
    name === 'key' ||
    name === 'order' ||
    name === 'type' ||
    name === 'nulls' ||
    name === 'locale' ||
    name === 'caseInsensitive'
  );
}

const NO_OPTIONS: Partial<Given> = {};

function matches(item: unknown, given: Given): boolean {
  let options = NO_OPTIONS;
  if (typeof item === 'object') {
    if (item === null || Array.isArray(item)) return false;
    for (const name in item) if (!isOption(name)) return false;
    options = item;
  } else if (item === undefined) {
    return false;
  }
  return (
    markOf(selectorOf(item)) === given.key &&
    options.order === given.order &&
    options.type === given.type &&
    options.nulls === given.nulls &&
    options.locale === given.locale &&
    options.caseInsensitive === given.caseInsensitive
  );
}

function makePlan(by: unknown, items: readonly unknown[]): ArrayPlan {
  const checked = valueKeys(by, 'by');
  const keys = checked.map((key, place) => new ValueKey(key, place));
  const given = checked.map(({ key, order, type, nulls, locale, caseInsensitive }, place) => ({
    key: markOf(key),
    order,
    type,
    nulls,
    locale: locale && (items[place] as Given).locale,
    caseInsensitive,
  }));
  const hasFunctions = keys.some(({ source }) => source === 'function');
  const plan = {
    given,
    keys,
    hasFunctions,
    native: undefined,
    rowsSorted: 0,
    takeColumns,
    runs: sharedRuns,
  };
  if (++planCount > MOST_PLANS) {
    plans.clear();
    planCount = 1;
  }
  plans.set(given[0].key, [...(plans.get(given[0].key) ?? []), plan]);
  return plan;
}

/** `items` is `by` as a list. */
export function planFor(by: unknown, items: readonly unknown[]): ArrayPlan {
  const candidates = plans.get(markOf(selectorOf(items[0])));
  for (let i = 0; candidates !== undefined && i < candidates.length; i++) {
    const { given } = candidates[i];
    let same = given.length === items.length;
    for (let k = 0; same && k < given.length; k++) same = matches(items[k], given[k]);
    if (same) return candidates[i];
  }
  return makePlan(by, items);
}

/** To be called before a plan sorts `count` rows. */
export function warm(plan: ArrayPlan, count: number): void {
  if (plan.rowsSorted >= HOT_ROWS || (plan.rowsSorted += count) < HOT_ROWS) return;
  plan.takeColumns = specializeColumns(plan.keys);
  plan.runs = fromCopyOf(makeRunSorter);
}

/** At the places of the keys that are functions, those functions. */
export function functionsOf(
  items: readonly (Selector<never> | KeyOptions<unknown>)[],
): KeyFunction[] {
  return items.map(selectorOf) as KeyFunction[];
}
