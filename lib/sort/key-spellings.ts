/** Which keys may hold numbers and dates as people spell them, and how. */
import { isObject } from '../core/arguments';
import type { NativeKey } from '../core/boundary/sort';
import type { ReadOptions } from '../formats/format';
import type { Head } from '../formats/head';
import { parseJson, valueAt } from '../formats/json-layout';
import { type SampledColumn, SpellingFinder } from '../formats/spelling';

const isString = (value: unknown): value is string => typeof value === 'string';

/** Other columns than these are not asked to settle a doubt. */
const MOST_WITNESSES = 100;

/** `paths` are those of JSON keys. */
export function withSpellings(
  keys: NativeKey[],
  paths: string[],
  head: Head,
  options: ReadOptions,
): NativeKey[] {
  const parses = ({ type }: NativeKey): boolean => ['auto', 'number', 'date'].includes(type);
  if (!keys.some(parses)) return keys;
  const json = head.dialect.format === 'json';
  const records = json ? head.rows.map(([text]) => parseJson(text)) : [];
  const columnAt = (place: number | string): SampledColumn => ({
    values: isString(place)
      ? records.map((record) => valueAt(record, place)).filter(isString)
      : head.rows.map((fields) => fields[place] ?? ''),
  });
  const places = json
    ? Object.keys(isObject(records[0]) ? records[0] : {})
    : Array.from({ length: head.width }, (_, index) => index);
  const finder = new SpellingFinder(
    places.slice(0, MOST_WITNESSES).map(columnAt),
    head.dialect,
    options,
  );
  return keys.map((key) => {
    if (!parses(key)) return key;
    const { kind, spelling } = finder.read({
      ...columnAt(json ? paths[key.field ?? 0] : (key.field ?? 0)),
      stated: key.type === 'number' || key.type === 'date' ? key.type : undefined,
    });
    return kind === 'text' && !spelling.markStated ? key : { ...key, spelling };
  });
}
