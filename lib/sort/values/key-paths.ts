/** Finds a key in a row by its name, index or dotted path. */
import type { Field } from '../keys';

/** The properties to step through. */
export type Route = readonly Field[];

type Fields = Record<Field, unknown> | null | undefined;

/** A longer path is either one name or a step at every dot. */
const MOST_AMBIGUOUS_PARTS = 6;

function joinings([first, ...rest]: string[]): string[][] {
  if (rest.length === 0) return [[first]];
  return joinings(rest).flatMap(([next, ...others]) => [
    [first, next, ...others],
    [`${first}.${next}`, ...others],
  ]);
}

/** A dot is a step or a part of a name. These are all the readings, the fewest steps first. */
export function routesOf(path: Field): Route[] {
  if (typeof path === 'number' || !path.includes('.')) return [[path]];
  const parts = path.split('.');
  if (parts.length > MOST_AMBIGUOUS_PARTS) return [[path], parts];
  return joinings(parts).sort((a, b) => a.length - b.length);
}

function follow(row: unknown, route: Route, steps = route.length): unknown {
  let value = row;
  for (let i = 0; i < steps; i++) value = (value as Fields)?.[route[i]];
  return value;
}

export function valueAt(row: unknown, routes: Route[]): unknown {
  for (const route of routes) {
    const value = follow(row, route);
    if (value !== undefined) return value;
  }
  return undefined;
}

/** Whether the property is there, even if it holds `undefined`. */
export function hasPath(row: unknown, routes: Route[]): boolean {
  return routes.some((route) => {
    const last = route.length - 1;
    return route[last] in Object(follow(row, route, last) ?? Object.create(null));
  });
}
