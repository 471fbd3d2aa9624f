/** Checks of what users pass in. Every argument error is worded here. */
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { suggestion } from './nearest';

/** Checks a value, which is called `name` in an error, and returns it in its working form. */
export type Check<T> = (value: unknown, name: string) => T;

/** A value as a message shows it. */
export function brief(value: unknown): string {
  return inspect(value, {
    depth: 0,
    maxArrayLength: 5,
    maxStringLength: 60,
    breakLength: Infinity,
  });
}

function describe(name: string, expected: string, received: unknown): string {
  return `Expected ${name} to be ${expected}, but received ${brief(received)}.`;
}

export function wrongType(name: string, expected: string, received: unknown, hint = ''): TypeError {
  return new TypeError(describe(name, expected, received) + hint);
}

export function outOfRange(name: string, expected: string, received: unknown): RangeError {
  return new RangeError(describe(name, expected, received));
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export const boolean: Check<boolean> = (value, name) => {
  if (typeof value !== 'boolean') throw wrongType(name, 'true or false', value);
  return value;
};

export const text: Check<string> = (value, name) => {
  if (typeof value !== 'string') throw wrongType(name, 'a string', value);
  return value;
};

export function integer(least: number, most = Number.MAX_SAFE_INTEGER): Check<number> {
  const range =
    most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  return (value, name) => {
    if (typeof value !== 'number') throw wrongType(name, `an integer ${range}`, value);
    if (!Number.isInteger(value) || value < least || value > most) {
      throw outOfRange(name, `an integer ${range}`, value);
    }
    return value;
  };
}

export function oneOf<const T extends string>(...choices: readonly T[]): Check<T> {
  return (value, name) => {
    if (choices.includes(value as T)) return value as T;
    const expected = `one of ${choices.map((choice) => `'${choice}'`).join(', ')}`;
    throw wrongType(
      name,
      expected,
      value,
      typeof value === 'string' ? suggestion(value, choices) : '',
    );
  };
}

export function callback<F extends (...parameters: never[]) => unknown>(): Check<F> {
  return (value, name) => {
    if (typeof value !== 'function') throw wrongType(name, 'a function', value);
    return value as F;
  };
}

// Shapes are checked in place of classes, which differ between realms such as jest's.

export const abortSignal: Check<AbortSignal> = (value, name) => {
  if (
    !isObject(value) ||
    typeof value.aborted !== 'boolean' ||
    typeof value.addEventListener !== 'function'
  ) {
    throw wrongType(name, 'an AbortSignal', value);
  }
  return value as unknown as AbortSignal;
};

export const path: Check<string> = (value, name) => {
  const given =
    isObject(value) && typeof value.href === 'string' ? fileURLToPath(value.href) : value;
  if (typeof given !== 'string' || given === '' || given.includes('\0')) {
    throw wrongType(name, 'a path or a file URL', value);
  }
  return given;
};

export type Checked<Checks> = {
  [Name in keyof Checks]?: Checks[Name] extends Check<infer T> ? T : never;
};

/** Checks an options object. `undefined` counts as left out, and an unknown name is an error. */
export function checkOptions<Checks extends Record<string, Check<unknown>>>(
  options: unknown,
  checks: Checks,
  name = 'options',
): Checked<Checks> {
  const checked: Record<string, unknown> = {};
  if (options === undefined) return checked as Checked<Checks>;
  if (!isObject(options)) throw wrongType(name, 'an object', options);
  for (const option in options) {
    if (!Object.hasOwn(checks, option)) {
      const known = Object.keys(checks);
      const hint = suggestion(option, known) || ` The options are ${known.join(', ')}.`;
      throw new TypeError(`Unknown option ${JSON.stringify(option)} in ${name}.${hint}`);
    }
    const value = options[option];
    const label = name === 'options' ? option : `${name}.${option}`;
    if (value !== undefined) checked[option] = checks[option](value, label);
  }
  return checked as Checked<Checks>;
}
