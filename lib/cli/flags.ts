/** Reads a command line as getopt does. */
import { parseArgs } from 'node:util';
import { suggestion } from '../core/nearest';

/** A mistake on the command line. */
export class UsageError extends Error {}

export interface FlagSpec {
  short?: string;
  /** An optional value has to be joined to its flag by `=`. */
  value?: 'required' | 'optional';
  /** Known from another program, and not taken here. */
  refused?: string;
}

export class Flags<Name extends string> {
  readonly operands: string[] = [];
  readonly #values = new Map<string, string[]>();

  constructor(args: string[], specs: Record<Name, FlagSpec>) {
    const known = new Map(Object.entries<FlagSpec>(specs));
    const options = Object.fromEntries(
      [...known].map(([name, { short, value }]) => [
        name,
        {
          type: value === 'required' ? ('string' as const) : ('boolean' as const),
          ...(short && { short }),
        },
      ]),
    );
    for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
      if (token.kind === 'positional') this.operands.push(token.value);
      if (token.kind !== 'option') continue;
      const { name, rawName, value } = token;
      const spec = known.get(name);
      if (!spec) {
        const hint = rawName.startsWith('--')
          ? suggestion(
              rawName,
              [...known.keys()].map((flag) => `--${flag}`),
            )
          : '';
        throw new UsageError(`Unknown flag ${rawName}.${hint}`);
      }
      if (spec.refused)
        throw new UsageError(
          `${spec.short ? `-${spec.short} (--${name})` : rawName} ${spec.refused}`,
        );
      if (spec.value === 'required' && value === undefined)
        throw new UsageError(`${rawName} needs a value.`);
      if (!spec.value && value !== undefined) throw new UsageError(`${rawName} takes no value.`);
      this.#values.set(name, [...(this.#values.get(name) ?? []), value ?? '']);
    }
  }

  has(name: Name): boolean {
    return this.#values.has(name);
  }

  all(name: Name): string[] {
    return this.#values.get(name) ?? [];
  }

  last(name: Name): string | undefined {
    return this.all(name).at(-1);
  }

  /** For a flag that may be repeated, but only with the same value. */
  only(name: Name): string | undefined {
    if (new Set(this.all(name)).size > 1)
      throw new UsageError(`--${name} is given with different values.`);
    return this.last(name);
  }

  count(name: Name): number | undefined {
    const value = this.last(name);
    if (value === undefined) return undefined;
    if (!/^\d+$/.test(value))
      throw new UsageError(`--${name} needs a whole number, not "${value}".`);
    return Number(value);
  }
}

/** The flags that say how delimited text is read, as options. */
export function dialectOptions(
  flags: Pick<Flags<'header' | 'no-header' | 'delimiter' | 'quote' | 'no-quote'>, 'has' | 'last'>,
): object {
  return {
    header: flags.has('header') || (flags.has('no-header') ? false : undefined),
    delimiter: flags.last('delimiter')?.replace(/^\\t$/, '\t'),
    quote: flags.has('no-quote') ? false : flags.last('quote'),
  };
}
