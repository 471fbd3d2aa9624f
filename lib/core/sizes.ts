import { type Check, outOfRange, wrongType } from './arguments';

/** A number of bytes, or text such as `'64MB'`. `K`, `KB` and `KiB` all mean 1024. */
export type Size = number | string;

export const KB = 1024;
export const MB = 1024 * KB;
export const GB = 1024 * MB;

const PREFIXES = 'KMGT';
const EXPECTED = "a number of bytes or a size such as '64MB'";

export const size: Check<number> = (value, name) => {
  let bytes = value;
  if (typeof value === 'string') {
    const match = /^\s*(\d+\.?\d*|\.\d+)\s*(?:([KMGT])(?:i?B)?|B)?\s*$/i.exec(value);
    const power = match?.[2] ? PREFIXES.indexOf(match[2].toUpperCase()) + 1 : 0;
    if (match) bytes = Math.floor(Number(match[1]) * KB ** power);
  }
  if (typeof bytes !== 'number') throw wrongType(name, EXPECTED, value);
  if (!Number.isSafeInteger(bytes) || bytes < 0) throw outOfRange(name, EXPECTED, value);
  return bytes;
};

export function sizeOfAtLeast(least: number): Check<number> {
  return (value, name) => {
    const bytes = size(value, name);
    if (bytes < least) throw outOfRange(name, `at least ${formatSize(least)}`, value);
    return bytes;
  };
}

export function formatSize(bytes: number): string {
  let power = 0;
  while (power < PREFIXES.length && Math.abs(bytes) >= KB ** (power + 1)) power++;
  return `${Number((bytes / KB ** power).toFixed(1))}${power ? PREFIXES[power - 1] : ''}B`;
}
